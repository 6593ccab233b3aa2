//! The conflicts that precedence leaves in an LALR(1) table, and the sentences that they point to.
//!
//! The conflict of the dangling else is between `s -> if c s` and `s -> if c s else s`. Putting the
//! first inside the second, with a shortest text for all else, gives `if c if c x else x`. Such a
//! *suspect* is only a guess, which the parser has to confirm.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::grammar::analysis::{Contexts, SetMeter, Shortest};
use crate::grammar::lr::{LrActions, LrStateId};
use crate::grammar::{Grammar, NonterminalId, ProductionId, TerminalId};
use crate::source::{Budget, LimitExceeded};

/// The most pairs that are kept, since each leads to parses. The bound for one state keeps a large
/// state from crowding out the others.
const MAX_PAIRS: usize = 400;
const MAX_PAIRS_OF_A_STATE: usize = 50;

/// The inner production is tried at only this many symbols of the outer one. Each try goes over
/// the whole production, which would be quadratic in a long one.
const MAX_DEPTH_IN_PRODUCTION: usize = 64;

/// Finding the ways down from a nonterminal visits every production. This bounds those visits in all.
const MAX_VISITS: usize = 10_000_000;

/// Pairs of productions that are under way together where a conflict is left.
pub(super) struct Rivals(BTreeSet<(ProductionId, ProductionId)>);

impl Rivals {
    /// None if no conflict is left, so that no sentence has two trees. Each of `overlaps` is a set
    /// of terminals that one token may be.
    pub(super) fn find(
        grammar: &Grammar,
        lalr: &LrActions,
        overlaps: &[&[TerminalId]],
        budget: &Budget,
    ) -> Result<Option<Self>, LimitExceeded> {
        let mut meter = SetMeter::new(grammar, budget);
        let overlapping: usize = overlaps.iter().map(|terminals| terminals.len()).sum();
        let mut rivals = None;
        for (id, state) in lalr.automaton.states.iter_enumerated() {
            meter.test(overlapping.saturating_mul(1 + state.reductions.len()))?;
            if lalr.conflicts_in(id).total() == 0
                && overlaps.iter().all(|terminals| act_alike(lalr, id, terminals))
            {
                continue;
            }
            let Self(pairs) = rivals.get_or_insert(Self(BTreeSet::new()));
            let more = state.reductions.iter().flat_map(|&reduced| {
                let others = state.kernel.iter().map(|item| item.production);
                others.flat_map(move |other| [(reduced, other), (other, reduced)])
            });
            pairs.extend(more.take(MAX_PAIRS_OF_A_STATE));
            if pairs.len() >= MAX_PAIRS {
                break;
            }
        }
        Ok(rivals)
    }

    /// Sentences of at most `max_tokens` that the conflicts may make ambiguous, shortest first.
    /// Each has one of two rival productions inside the other, as the dangling else does.
    pub(super) fn suspects(
        &self,
        grammar: &Grammar,
        max_tokens: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<TerminalId>>, LimitExceeded> {
        let shortest = Shortest::of(grammar);
        let from_start = shortest.contexts(grammar, grammar.start);
        let mut from_root: HashMap<NonterminalId, Contexts> = HashMap::new();
        let (mut sentences, mut tokens) = (Vec::new(), 0_usize);
        for &(outer, inner) in &self.0 {
            let [around, inside] = [outer, inner].map(|id| &grammar.productions[id]);
            for (index, symbol) in around.rhs.iter().enumerate().take(MAX_DEPTH_IN_PRODUCTION) {
                let has_room = from_root.len() * grammar.productions.len() < MAX_VISITS;
                let root = symbol.nonterminal().filter(|it| has_room || from_root.contains_key(it));
                let Some(root) = root else { continue };
                let between =
                    from_root.entry(root).or_insert_with(|| shortest.contexts(grammar, root));
                let lengths = [
                    from_start[around.lhs].map(|context| context.length),
                    shortest.length_of(&around.rhs[..index]),
                    shortest.length_of(&around.rhs[index + 1..]),
                    between[inside.lhs].map(|context| context.length),
                    shortest.length_of(&inside.rhs),
                ];
                let room =
                    lengths.into_iter().try_fold(max_tokens, |room, it| room.checked_sub(it?));
                if let Some(room) = room {
                    tokens = tokens.saturating_add(max_tokens - room);
                    budget.check(tokens.saturating_mul(size_of::<TerminalId>()))?;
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
        Ok(sentences)
    }
}

/// Whether a state without conflicts has at most one action for a token that is all of `terminals`.
fn act_alike(lalr: &LrActions, state: LrStateId, terminals: &[TerminalId]) -> bool {
    let overruled = &lalr.overruled[state];
    let shifts = (terminals.iter())
        .filter(|&&it| lalr.automaton.shift(state, it).is_some() && !overruled.has_shift(it));
    let reductions = lalr.reductions(state).filter(|&(production, lookaheads)| {
        terminals
            .iter()
            .any(|&it| lookaheads.contains(it) && !overruled.has_reduction(production, it))
    });
    shifts.count() + reductions.count() <= 1
}
