//! What the conflicts of the LALR(1) automaton say about a grammar and its precedence.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::analysis::{Analysis, Shortest, TerminalSet};
use super::lr::{LrAutomaton, LrState, Overruled};
use super::{Grammar, Precedence, ProductionId, Symbol, TerminalId};
use crate::source::{Diagnostic, LimitExceeded};

/// How many pairs of productions are kept for [`Conflicts::suspects`].
const MAX_RIVALS: usize = 400;

/// A warning for each declaration with symbols whose precedence settles nothing.
///
/// # Errors
/// If the LR automaton is too large.
pub fn lint_precedence(
    grammar: &Grammar,
    analysis: &Analysis,
) -> Result<Vec<Diagnostic>, LimitExceeded> {
    let is_declared = grammar.has_precedence()
        || grammar.productions.iter().any(|production| production.prec.is_some());
    if !is_declared {
        return Ok(Vec::new());
    }
    Ok(Conflicts::of(grammar, analysis, &[])?.unused_precedence(grammar))
}

/// The outcome of settling a grammar's conflicts by its precedence.
#[derive(Default)]
pub(crate) struct Conflicts {
    /// Whether precedence settles any.
    pub any_settled: bool,
    /// Whether any is left. If none is, no sentence has two trees.
    pub any_left: bool,
    /// Pairs of productions that are under way together where a conflict is left.
    rivals: BTreeSet<(ProductionId, ProductionId)>,
    /// The terminals whose precedence was compared, for themselves or for a production.
    compared_terminals: HashSet<TerminalId>,
    /// The levels that were compared for a `%prec`.
    compared_levels: HashSet<u32>,
}

impl Conflicts {
    /// Settles the conflicts. Each of `overlaps` is a set of terminals that one token may be.
    ///
    /// # Errors
    /// If the automaton is too large.
    pub fn of(
        grammar: &Grammar,
        analysis: &Analysis,
        overlaps: &[&[TerminalId]],
    ) -> Result<Self, LimitExceeded> {
        let automaton = LrAutomaton::new(grammar, analysis)?;
        let lookaheads = automaton.lalr_lookaheads(grammar, analysis);
        let mut conflicts = Self::default();
        for ((id, state), lookaheads) in automaton.states.iter_enumerated().zip(&lookaheads) {
            let overruled = Overruled::in_state(grammar, state, lookaheads);
            conflicts.any_settled |= !overruled.is_empty();
            let accepts = id == LrAutomaton::ACCEPT;
            if conflicts.rivals.len() < MAX_RIVALS
                && has_conflict(state, lookaheads, &overruled, accepts, overlaps)
            {
                conflicts.any_left = true;
                let pairs = state.reductions.iter().flat_map(|&reduced| {
                    state.kernel.iter().flat_map(move |item| {
                        [(reduced, item.production), (item.production, reduced)]
                    })
                });
                conflicts.rivals.extend(pairs.take(MAX_RIVALS / 8));
            }
            for (&production, lookahead) in state.reductions.iter().zip(lookaheads) {
                let shifted = state.shifts.iter().map(|&(terminal, _)| terminal);
                for terminal in shifted.filter(|&terminal| lookahead.contains(terminal)) {
                    conflicts.note_comparison(grammar, production, terminal);
                }
            }
        }
        Ok(conflicts)
    }

    fn unused_precedence(&self, grammar: &Grammar) -> Vec<Diagnostic> {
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

    /// Sentences of at most `max_tokens` that the remaining conflicts may make ambiguous, shortest
    /// first. Each has one of two rival productions inside the other, as the dangling else does.
    pub fn suspects(&self, grammar: &Grammar, max_tokens: usize) -> Vec<Vec<TerminalId>> {
        let shortest = Shortest::of(grammar);
        let from_start = shortest.contexts(grammar, grammar.start);
        let mut from_root = HashMap::new();
        let mut sentences = Vec::new();
        for &(outer, inner) in &self.rivals {
            let [around, inside] = [outer, inner].map(|id| &grammar.productions[id]);
            for (index, symbol) in around.rhs.iter().enumerate() {
                let Some(root) = symbol.nonterminal() else { continue };
                let between =
                    from_root.entry(root).or_insert_with(|| shortest.contexts(grammar, root));
                let lengths = [
                    from_start[around.lhs].map(|context| context.length),
                    shortest.length_of(&around.rhs[..index]),
                    shortest.length_of(&around.rhs[index + 1..]),
                    between[inside.lhs].map(|context| context.length),
                    shortest.length_of(&inside.rhs),
                ];
                if lengths
                    .into_iter()
                    .try_fold(max_tokens, |room, length| room.checked_sub(length?))
                    .is_some()
                {
                    let mut text = Vec::new();
                    shortest.push_text(grammar, &inside.rhs, &mut text);
                    let text = shortest.in_context(grammar, between, inside.lhs, text);
                    let text = shortest.in_production(grammar, outer, index, &text);
                    sentences.push(shortest.in_context(grammar, &from_start, around.lhs, text));
                }
            }
        }
        sentences.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        sentences.dedup();
        sentences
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

/// Whether two actions remain for one token, or for the end of the input.
fn has_conflict(
    state: &LrState,
    lookaheads: &[TerminalSet],
    overruled: &Overruled,
    accepts: bool,
    overlaps: &[&[TerminalId]],
) -> bool {
    #[derive(PartialEq)]
    enum Claim {
        Shift(TerminalId),
        Reduce(ProductionId),
    }
    if lookaheads.is_empty() && overlaps.is_empty() {
        return false;
    }
    let shifts = state.shifts.iter().filter(|(it, _)| overruled.shifts.binary_search(it).is_err());
    let mut actions: HashMap<_, _> = shifts.map(|&(it, _)| (it, Claim::Shift(it))).collect();
    for (&production, lookahead) in state.reductions.iter().zip(lookaheads) {
        let is_kept =
            |&it: &TerminalId| overruled.reductions.binary_search(&(production, it)).is_err();
        for terminal in lookahead.terminals().filter(is_kept) {
            if actions.insert(terminal, Claim::Reduce(production)).is_some() {
                return true;
            }
        }
    }
    let at_end = lookaheads.iter().filter(|lookahead| lookahead.contains_end()).count();
    at_end + usize::from(accepts) > 1
        || overlaps.iter().any(|terminals| {
            let mut actions = terminals.iter().filter_map(|terminal| actions.get(terminal));
            actions.next().is_some_and(|first| actions.any(|other| other != first))
        })
}
