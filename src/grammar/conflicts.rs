//! What the conflicts of the LALR(1) automaton say about a grammar and its precedence.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::analysis::{Analysis, TerminalSet};
use super::lr::{Automaton, Overruled, State};
use super::{Grammar, Precedence, ProductionId, Symbol, TerminalId};
use crate::source::{Diagnostic, LimitExceeded};

/// The outcome of settling a grammar's conflicts by its precedence.
#[derive(Default)]
pub struct Conflicts {
    /// Whether precedence settles any.
    pub any_settled: bool,
    /// Whether any is left. If none is, no sentence has two trees.
    pub any_left: bool,
    /// The terminals whose precedence was compared, for themselves or for a production.
    compared_terminals: HashSet<TerminalId>,
    /// The levels that were compared for a `%prec`.
    compared_levels: HashSet<u32>,
}

impl Conflicts {
    /// Settles the conflicts.
    ///
    /// # Errors
    /// If the automaton is too large.
    pub fn of(grammar: &Grammar, analysis: &Analysis) -> Result<Self, LimitExceeded> {
        let automaton = Automaton::new(grammar, analysis)?;
        let lookaheads = automaton.lalr_lookaheads(grammar, analysis);
        let mut conflicts = Self::default();
        for ((id, state), lookaheads) in automaton.states.iter_enumerated().zip(&lookaheads) {
            let overruled = Overruled::in_state(grammar, state, lookaheads);
            conflicts.any_settled |= !overruled.is_empty();
            let accepts = id == Automaton::ACCEPT;
            conflicts.any_left =
                conflicts.any_left || has_conflict(state, lookaheads, &overruled, accepts);
            for (&production, lookahead) in state.reductions.iter().zip(lookaheads) {
                let shifted = state.shifts.iter().map(|&(terminal, _)| terminal);
                for terminal in shifted.filter(|&terminal| lookahead.contains(terminal)) {
                    conflicts.note_comparison(grammar, production, terminal);
                }
            }
        }
        Ok(conflicts)
    }

    /// A warning for each declaration with symbols whose precedence settles nothing.
    pub fn unused_precedence(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let mut unused: BTreeMap<u32, (Precedence, Vec<String>)> = BTreeMap::new();
        let is_compared =
            |precedence: &Precedence| self.compared_levels.contains(&precedence.level);
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            if let Some(precedence) = terminal.precedence.filter(|it| !is_compared(it))
                && !self.compared_terminals.contains(&id)
            {
                unused
                    .entry(precedence.level)
                    .or_insert((precedence, Vec::new()))
                    .1
                    .push(terminal.to_string());
            }
        }
        let of_terminals: HashSet<_> =
            grammar.terminals.iter().filter_map(|it| it.precedence).collect();
        for precedence in grammar.productions.iter().filter_map(|production| production.prec) {
            if precedence != Precedence::NONE
                && !is_compared(&precedence)
                && !of_terminals.contains(&precedence)
            {
                unused.entry(precedence.level).or_insert((precedence, Vec::new()));
            }
        }
        let warn = |(precedence, symbols): (Precedence, Vec<String>)| {
            let message = match symbols[..] {
                [] => "this precedence is never used".into(),
                _ => format!("the precedence of {} is never used", symbols.join(" ")),
            };
            let hint =
                "precedence only chooses between an operator and a production that both have one";
            Diagnostic::warning(message).mark(precedence.span, "settles no conflict").hint(hint)
        };
        unused.into_values().map(warn).collect()
    }

    fn note_comparison(
        &mut self,
        grammar: &Grammar,
        production: ProductionId,
        shifted: TerminalId,
    ) {
        let production = &grammar.productions[production];
        if grammar.terminals[shifted].precedence.is_none()
            || grammar.precedence_of(production).is_none()
        {
            return;
        }
        self.compared_terminals.insert(shifted);
        let last_terminal = production.rhs.iter().rfind(|symbol| symbol.nonterminal().is_none());
        if let Some(precedence) = production.prec {
            self.compared_levels.insert(precedence.level);
        } else if let Some(Symbol::Terminal(terminal)) = last_terminal {
            self.compared_terminals.insert(*terminal);
        }
    }
}

/// Whether two actions remain for one terminal, or for the end of the input.
fn has_conflict(
    state: &State,
    lookaheads: &[TerminalSet],
    overruled: &Overruled,
    accepts: bool,
) -> bool {
    if lookaheads.is_empty() {
        return false;
    }
    let shifts = state.shifts.iter().map(|&(terminal, _)| terminal);
    let mut taken: HashSet<_> =
        shifts.filter(|it| overruled.shifts.binary_search(it).is_err()).collect();
    let at_end = lookaheads.iter().filter(|lookahead| lookahead.contains_end()).count();
    at_end + usize::from(accepts) > 1
        || state.reductions.iter().zip(lookaheads).any(|(&production, lookahead)| {
            let is_kept =
                |&it: &TerminalId| overruled.reductions.binary_search(&(production, it)).is_err();
            lookahead.terminals().filter(is_kept).any(|terminal| !taken.insert(terminal))
        })
}
