//! The distinct sentences of a forest over an automaton, shortest first.
//!
//! Listing trees would not do, as one sentence may have infinitely many. Instead each vertex has a
//! lazy list of the non-empty sentences that it derives, as in Huang and Chiang's lazy k-best
//! parsing. For `S -> A B`, the list of `S` pairs the i-th sentence of `A` with the j-th of `B`, and
//! keeps the next pairs to try in a heap, by length.
//!
//! A unit production, or a pair with an empty half, adds no token. Such edges are followed when a
//! list is opened, so both halves of every pair are shorter than what they make. A list that
//! depends on itself thus needs only sentences that it has already.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::reading::Forest;
use super::shortest::ShortestTrees;
use super::vertex::{Operand, Prefix, Vertex};
use crate::grammar::TerminalId;
use crate::source::LimitExceeded;

/// The length of a sentence that does not exist.
const NEVER: u64 = u64::MAX;
/// The most tokens in a sentence. A small grammar can double its shortest with each nonterminal.
const MAX_TOKENS: u64 = 1 << 31;
/// Stands for any greater length, so that none adds up to [`NEVER`].
const TOO_LONG: u64 = MAX_TOKENS + 1;

/// The sentences of a forest. See [`Forest::sentences`].
pub struct Sentences<'f, 'a> {
    forest: &'f mut Forest<'a>,
    shortest: ShortestTrees,
    /// Each under its *owner*, whose sentences it holds. `None` is all the roots together.
    lists: IndexMap<Option<Operand>, List, DefaultHashBuilder>,
    /// What is known of the vertices that derive the empty sentence: whether they derive another.
    has_tokens: HashMap<Operand, bool>,
    /// Whether the empty sentence is still to be listed.
    owes_empty: bool,
    bytes: usize,
}

struct List {
    found: IndexSet<Box<[TerminalId]>, DefaultHashBuilder>,
    /// `None` until the list is first asked for a sentence.
    candidates: Option<BinaryHeap<Reverse<Pairing>>>,
    /// No sentence is shorter.
    least: u64,
}

/// A sentence of one list followed by one of another, neither of which need be found yet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pairing {
    /// A lower bound on its length.
    length: u64,
    /// Each half's list, and its rank there.
    halves: [(u32, u32); 2],
}

impl<'a> Forest<'a> {
    /// Lists every sentence once, however many trees it has. None is shorter than the one before.
    pub fn sentences(&mut self) -> Result<Sentences<'_, 'a>, LimitExceeded> {
        let shortest = self.shortest()?;
        let is_empty = |&root| matches!(shortest.cost(Vertex::Whole(root)), Some((0, _)));
        let owes_empty = self.roots.iter().any(is_empty);
        let (lists, has_tokens) = Default::default();
        Ok(Sentences { forest: self, shortest, lists, has_tokens, owes_empty, bytes: 0 })
    }
}

impl Iterator for Sentences<'_, '_> {
    type Item = Result<Vec<TerminalId>, LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        if std::mem::take(&mut self.owes_empty) {
            return Some(Ok(Vec::new()));
        }
        let root = self.list_of(None);
        let rank = self.lists[root as usize].found.len();
        match self.extend(root) {
            Ok(()) => self.lists[root as usize].found.get_index(rank).map(|it| Ok(it.to_vec())),
            Err(limit) => Some(Err(limit)),
        }
    }
}

impl Sentences<'_, '_> {
    /// Adds a list's next sentence, if it has one. That may need sentences of other lists first, so
    /// there is a stack of requests: a list, a rank, and the most tokens of interest. A request is
    /// done when the sentence is found, or known to be longer than that.
    fn extend(&mut self, list: u32) -> Result<(), LimitExceeded> {
        let next = (list, self.lists[list as usize].found.len() as u32);
        let mut requests = vec![(next, NEVER - 1)];
        while let Some(&(wanted @ (list, _), longest)) = requests.last() {
            self.forest.spend(1, self.bytes)?;
            if self.is_found(wanted) || self.bound(wanted) > longest {
                requests.pop();
                continue;
            }
            let Some(candidates) = &self.lists[list as usize].candidates else {
                self.open(list)?;
                continue;
            };
            let Some(&Reverse(best)) = candidates.peek() else {
                unreachable!("its bound is finite")
            };
            let length = match best.halves.map(|half| self.bound(half)) {
                [NEVER, _] | [_, NEVER] => NEVER,
                [left, right] => (left + right).min(TOO_LONG),
            };
            if length > best.length {
                self.replace_best(list, [Pairing { length, ..best }]);
            } else if length == TOO_LONG {
                let what = "tokens in one sentence";
                return Err(LimitExceeded::Size { what, limit: MAX_TOKENS });
            } else if let Some(&half) = best.halves.iter().find(|&&half| !self.is_found(half)) {
                requests.push((half, self.bound(half)));
            } else {
                self.accept(list, best)?;
            }
        }
        Ok(())
    }

    /// Adds the candidate's sentence unless it is a repeat, and puts its successors in its place.
    fn accept(&mut self, list: u32, best: Pairing) -> Result<(), LimitExceeded> {
        let [left, right] = best.halves;
        self.bytes += size_of::<Pairing>() + best.length as usize * size_of::<TerminalId>();
        self.forest.spend(best.length as usize, self.bytes)?;
        let halves =
            best.halves.map(|(list, rank)| &*self.lists[list as usize].found[rank as usize]);
        let sentence = halves.concat().into_boxed_slice();
        if !self.lists[list as usize].found.insert(sentence) {
            self.bytes -= best.length as usize * size_of::<TerminalId>();
        }
        // (i, j) leads to (i, j+1), and only (i, 0) to (i+1, 0), so no pair is queued twice.
        let next_left = (right.1 == 0).then_some([(left.0, left.1 + 1), right]);
        let successors = next_left.into_iter().chain([[left, (right.0, right.1 + 1)]]);
        self.replace_best(list, successors.map(|halves| Pairing { halves, ..best }));
        Ok(())
    }

    fn replace_best(&mut self, list: u32, others: impl IntoIterator<Item = Pairing>) {
        let candidates = self.lists[list as usize].candidates.get_or_insert_default();
        candidates.pop();
        candidates.extend(others.into_iter().filter(|other| other.length != NEVER).map(Reverse));
    }

    /// Makes a list's first candidates, from every vertex that can derive all of its owner's span.
    fn open(&mut self, list: u32) -> Result<(), LimitExceeded> {
        let roots = self.forest.roots.iter().map(|&root| Operand::Vertex(Vertex::Whole(root)));
        let mut todo =
            self.lists.keys()[list as usize].map_or_else(|| roots.collect(), |it| vec![it]);
        let (mut seen, mut pairs) = (HashSet::new(), Vec::new());
        while let Some(owner) = todo.pop() {
            match owner {
                _ if !seen.insert(owner) => {}
                Operand::Vertex(vertex) => self.follow(vertex, &mut todo, &mut pairs),
                token => pairs.push([token, Operand::Empty]),
            }
        }
        pairs.retain(|pair| pair.iter().all(|&it| it == Operand::Empty || self.has_tokens(it)));
        let least = self.lists[list as usize].least;
        let candidate = |pair: [Operand; 2]| {
            Reverse(Pairing {
                length: least,
                halves: pair.map(|owner| (self.list_of(Some(owner)), 0)),
            })
        };
        let candidates: BinaryHeap<_> = pairs.into_iter().map(candidate).collect();
        self.bytes += candidates.len() * size_of::<Pairing>();
        self.lists[list as usize].candidates = Some(candidates);
        self.forest.spend(seen.len(), self.bytes)
    }

    /// Whether the owner has a non-empty sentence. If not, a pair that waits for its first would
    /// stay in the heap for ever.
    fn has_tokens(&mut self, owner: Operand) -> bool {
        if self.least(owner) > 0 {
            return true;
        }
        let (mut todo, mut seen, mut pairs) = (vec![owner], HashSet::new(), Vec::new());
        while let Some(next) = todo.pop() {
            match (next, self.has_tokens.get(&next)) {
                (_, Some(false)) => {}
                (Operand::Vertex(vertex), None) if self.least(next) == 0 => {
                    if seen.insert(next) {
                        self.follow(vertex, &mut todo, &mut pairs);
                        todo.extend(pairs.drain(..).flatten());
                    }
                }
                _ => {
                    self.has_tokens.insert(owner, true);
                    return true;
                }
            }
        }
        self.has_tokens.extend(seen.into_iter().map(|empty| (empty, false)));
        false
    }

    /// Adds to `pairs` the two operands of each of the vertex's edges, and to `whole` those operands
    /// that can derive all of its span, so that their sentences are its own too.
    fn follow(&mut self, vertex: Vertex, whole: &mut Vec<Operand>, pairs: &mut Vec<[Operand; 2]>) {
        let prefix = match vertex {
            Vertex::Prefix(Prefix { dot: 0, .. }) => return,
            Vertex::Prefix(prefix) => prefix,
            Vertex::Whole(node) => {
                let alternatives = self.forest.guide.alternatives[node.nonterminal].iter().rev();
                let finished = alternatives
                    .map(|it| Vertex::Prefix(self.forest.finished(it.production, node)));
                whole.extend(
                    finished.filter(|&it| self.shortest.cost(it).is_some()).map(Operand::Vertex),
                );
                return;
            }
        };
        let mut splits = Vec::new();
        self.forest.prefix_splits(prefix, &mut splits);
        for split in splits {
            let (shorter, right) = self.forest.cut_prefix(prefix, split);
            let left = Operand::Vertex(Vertex::Prefix(shorter));
            whole.extend((self.least(left) == 0).then_some(right));
            whole.extend((self.least(right) == 0).then_some(left));
            pairs.extend((shorter.dot > 0).then_some([left, right]));
        }
    }

    fn list_of(&mut self, owner: Option<Operand>) -> u32 {
        let least = owner.map_or(1, |owner| self.least(owner).max(1));
        let entry = self.lists.entry(owner);
        let index = entry.index() as u32;
        entry.or_insert_with(|| {
            self.bytes += 2 * size_of::<(Operand, List)>();
            let mut list = List { found: IndexSet::default(), candidates: None, least };
            match owner {
                Some(Operand::Empty) => list.found.insert([].into()),
                Some(Operand::Terminal(terminal)) => list.found.insert([terminal].into()),
                _ => return list,
            };
            list.candidates = Some(BinaryHeap::new());
            list
        });
        index
    }

    /// The length of an owner's shortest sentence, or [`TOO_LONG`] if it is longer than that.
    fn least(&self, owner: Operand) -> u64 {
        match owner {
            Operand::Vertex(vertex) => {
                self.shortest.cost(vertex).map_or(NEVER, |(length, _)| length.min(TOO_LONG))
            }
            Operand::Terminal(_) => 1,
            Operand::Empty => 0,
        }
    }

    fn is_found(&self, (list, rank): (u32, u32)) -> bool {
        (rank as usize) < self.lists[list as usize].found.len()
    }

    /// The length of a list's sentence of this rank, or a lower bound if it is not yet found.
    fn bound(&self, (list, rank): (u32, u32)) -> u64 {
        let list = &self.lists[list as usize];
        match (list.found.get_index(rank as usize), &list.candidates) {
            (Some(sentence), _) => sentence.len() as u64,
            (None, Some(candidates)) => candidates.peek().map_or(NEVER, |best| best.0.length),
            (None, None) => list.least,
        }
    }
}
