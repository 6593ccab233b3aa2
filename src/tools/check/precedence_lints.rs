//! Precedence declarations that settle no conflict, and operators that need one.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::grammar::analysis::nullable;
use crate::grammar::lr::LrActions;
use crate::grammar::{Grammar, Precedence, Preference, Production, Symbol, TerminalId};
use crate::source::Diagnostic;

/// A warning for each declaration with symbols whose precedence settles nothing in the grammar's
/// LALR(1) table.
pub(super) fn lint_precedence(grammar: &Grammar, lalr: &LrActions) -> Vec<Diagnostic> {
    let mut compared = Compared::default();
    for (id, state) in lalr.automaton.states.iter_enumerated() {
        for (production, lookaheads) in lalr.reductions(id) {
            let production = &grammar.productions[production];
            if grammar.precedence_of(production).is_some() {
                let shifted = state.shifts.iter().map(|&(terminal, _)| terminal);
                let rivals = shifted.filter(|&terminal| lookaheads.contains(terminal));
                compared.note(
                    production,
                    rivals.filter(|&it| grammar.terminals[it].precedence.is_some()),
                );
            }
        }
    }
    compared.unused(grammar).into_values().map(warn).collect()
}

/// Under `first`, which gives no warning of ambiguity, a warning for each rule that has an infix
/// operator with no precedence.
pub(super) fn lint_bare_operators(grammar: &Grammar) -> Vec<Diagnostic> {
    if grammar.prefer != Some(Preference::First) {
        return Vec::new();
    }
    let (nullable, mut seen) = (nullable(grammar), HashSet::new());
    let is_bare = |production: &&Production| {
        let itself = Symbol::Nonterminal(production.lhs);
        let is_required = |symbol: &&Symbol| {
            **symbol == itself || !symbol.nonterminal().is_some_and(|it| nullable[it])
        };
        let rest = production.rhs.strip_prefix(&[itself]).unwrap_or_default();
        rest.iter().rfind(is_required) == Some(&itself)
            && grammar.precedence_of(production).is_none()
    };
    let warn = |production: &Production| {
        Diagnostic::warning("under `%prefer first`, this operator has no precedence")
            .mark(production.span, "a chain of these takes cubic time, and may group wrongly")
            .hint("declare it with %left or %right: the order of alternatives is no precedence")
    };
    grammar.productions.iter().filter(is_bare).filter(|it| seen.insert(it.lhs)).map(warn).collect()
}

/// The precedences that have met in a conflict.
#[derive(Default)]
struct Compared {
    /// The terminals whose precedence was used: as the next token, or as the last in a production.
    terminals: HashSet<TerminalId>,
    /// The levels that were used through a `%prec`.
    levels: HashSet<u32>,
}

impl Compared {
    fn note(&mut self, production: &Production, rivals: impl Iterator<Item = TerminalId>) {
        let mut rivals = rivals.peekable();
        if rivals.peek().is_none() {
            return;
        }
        self.terminals.extend(rivals);
        let last_terminal = production.rhs.iter().rfind(|symbol| symbol.nonterminal().is_none());
        if let Some(precedence) = production.prec {
            self.levels.insert(precedence.level);
        } else if let Some(Symbol::Terminal(terminal)) = last_terminal {
            self.terminals.insert(*terminal);
        }
    }

    /// By level, each declaration with its terminals that have not been compared.
    fn unused(&self, grammar: &Grammar) -> BTreeMap<u32, (Precedence, Vec<String>)> {
        let mut unused = BTreeMap::new();
        let is_idle = |it: &Precedence| *it != Precedence::NONE && !self.levels.contains(&it.level);
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            if let Some(precedence) = terminal.precedence.filter(is_idle)
                && !self.terminals.contains(&id)
            {
                let (_, symbols) =
                    unused.entry(precedence.level).or_insert((precedence, Vec::new()));
                symbols.push(terminal.to_string());
            }
        }
        let of_terminals: HashSet<_> =
            grammar.terminals.iter().filter_map(|it| it.precedence).collect();
        for precedence in grammar.productions.iter().filter_map(|production| production.prec) {
            if is_idle(&precedence) && !of_terminals.contains(&precedence) {
                unused.entry(precedence.level).or_insert((precedence, Vec::new()));
            }
        }
        unused
    }
}

fn warn((precedence, symbols): (Precedence, Vec<String>)) -> Diagnostic {
    let message = match symbols[..] {
        [] => "this precedence is never used".into(),
        _ => format!("the precedence of {} is never used", symbols.join(" ")),
    };
    let hint = "precedence only chooses between an operator and a production that both have one";
    Diagnostic::warning(message).mark(precedence.span, "settles no conflict").hint(hint)
}
