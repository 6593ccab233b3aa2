//! The repair of last resort: skip tokens, and insert the start of the shortest way to finish.
//!
//! It always finds one, since skipping everything and inserting all of that way is a repair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::{Edit, PROOF, Repairer, Script, Trial};
use crate::compile::Meaning;
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::grammar::analysis::Shortest;
use crate::grammar::{Symbol, TerminalId};
use crate::source::LimitExceeded;

/// The most tokens inserted before the end of the input. Each is tried against every token skipped.
const MAX_CLOSING: usize = 24;
/// The most inserted at its end, beyond so many for each token that it has. A grammar's shortest
/// sentence can be exponentially long.
const MAX_FINISHING: usize = 1 << 16;
const FINISHING_PER_TOKEN: usize = 8;

/// An item that has to be finished on the way to a sentence: what is left of its production, and the item that it came from.
struct Leg<'g> {
    rest: &'g [Symbol],
    from: Option<usize>,
}

impl Repairer<'_> {
    /// `None` only if no sentence goes on from here, or none of a sane length.
    pub(super) fn skip(&mut self) -> Result<Option<Script>, LimitExceeded> {
        let at = self.position();
        let mut closing = self.way_out(MAX_CLOSING)?.0;
        closing.truncate(MAX_CLOSING);
        let mut checkpoints = vec![self.recogniser.checkpoint(at)];
        for &terminal in &closing {
            self.recogniser.feed_any(&[terminal])?;
            checkpoints.push(self.recogniser.checkpoint(at + checkpoints.len() as Position));
        }
        let mut best: Option<(usize, usize)> = None;
        let mut deleting = Trial::at(self.next);
        for resumed in self.next.. {
            let skipped = resumed - self.next;
            let cheaper = best.map_or(usize::MAX, |best| (best.0 + best.1).saturating_sub(skipped));
            if cheaper == 0 || !self.has_token(resumed)? {
                break;
            }
            self.trial = deleting.clone();
            for (inserted, checkpoint) in checkpoints.iter().enumerate().take(cheaper) {
                self.recogniser.branch(checkpoint, at + closing.len() as Position);
                let reached = self.read_on(resumed..resumed + PROOF)?;
                if self.proves(resumed, reached) {
                    best = Some((skipped, inserted));
                    break;
                }
                if let Some(&terminal) = closing.get(inserted) {
                    self.note(Edit::Insert(terminal), resumed);
                }
            }
            self.trial = deleting;
            self.note(Edit::Delete, resumed);
            deleting = std::mem::take(&mut self.trial);
        }
        self.recogniser.rewind(at);
        let (skipped, inserted) = match best {
            Some((skipped, inserted)) => (skipped, closing[..inserted].to_vec()),
            None => match self.way_out(MAX_FINISHING + FINISHING_PER_TOKEN * at as usize)? {
                (finishing, true) => (self.stream.len() - self.next, finishing),
                (_, false) => return Ok(None),
            },
        };
        let edits = std::iter::repeat_n(Edit::Delete, skipped);
        Ok(Some(Script {
            at,
            edits: edits.chain(inserted.into_iter().map(Edit::Insert)).collect(),
        }))
    }

    /// The shortest text that finishes a sentence, and `true`; or if that is longer than `most`,
    /// the start of one that heads that way. Dijkstra's algorithm, over the items that wait.
    fn way_out(&mut self, most: usize) -> Result<(Vec<TerminalId>, bool), LimitExceeded> {
        let route = self.recogniser.route.clone();
        let (compiled, grammar) = (&route.compiled, &route.compiled.layout.grammar);
        let shortest = self.shortest.get_or_insert_with(|| Shortest::of(grammar));
        let start = [Symbol::Nonterminal(grammar.start)];
        let (mut legs, mut queue, mut seen) = (Vec::new(), BinaryHeap::new(), HashSet::new());
        let item = |(relation, origin): (RelationId, Position)| match compiled.meaning(relation) {
            Meaning::Item { production, dot } => {
                let production = &grammar.productions[production];
                (&production.rhs[dot..], (production.lhs, origin))
            }
            _ => unreachable!("steps and joins derive items"),
        };
        let mut items: Vec<_> = self.recogniser.pending().map(item).collect();
        if self.tokens.is_empty() {
            items.push((&start, (grammar.start, 0)));
        }
        let (mut length, mut last, mut is_whole) = (0usize, None, false);
        while !is_whole {
            for (rest, finished) in items.drain(..) {
                let Some(more) = shortest.length_of(rest) else { continue };
                queue.push(Reverse((length.saturating_add(more), legs.len(), finished)));
                legs.push(Leg { rest, from: last });
            }
            let next = std::iter::from_fn(|| queue.pop()).find(|next| seen.insert(next.0.2));
            let Some(Reverse((total, leg, (nonterminal, origin)))) = next else { break };
            if total > most {
                break;
            }
            (length, last, is_whole) =
                (total, Some(leg), (nonterminal, origin) == (grammar.start, 0));
            if !is_whole {
                let awaiting =
                    self.recogniser.awaiting(origin, compiled.layout.relation[nonterminal]);
                items.extend(awaiting.into_iter().map(item));
            }
            if seen.len() % 4096 == 0 {
                self.budget.check(legs.len() * 96)?;
            }
        }
        let path: Vec<_> = std::iter::successors(last, |&leg| legs[leg].from).collect();
        let mut text = Vec::new();
        path.iter().rev().for_each(|&leg| shortest.push_text(grammar, legs[leg].rest, &mut text));
        Ok((text, is_whole))
    }
}
