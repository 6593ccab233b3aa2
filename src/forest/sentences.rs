//! The distinct sentences of a forest over an automaton, shortest first.
//!
//! Listing trees would not do, as one sentence may have infinitely many. Here each vertex has a lazy
//! list of the non-empty sentences that it derives, merged from pairs of other lists. Links that
//! add nothing to a sentence are followed in advance, so both halves of a pair are shorter than
//! what they make, and a list that depends on itself only needs what it already has.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::vertex::{Prefix, Vertex};
use super::{Forest, ShortestTrees};
use crate::grammar::{Symbol, TerminalId};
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
    lists: IndexMap<Owner, List, DefaultHashBuilder>,
    /// What is known of the vertices that derive the empty sentence: whether they derive another.
    has_tokens: HashMap<Owner, bool>,
    /// Whether the empty sentence is still to be listed.
    owes_empty: bool,
    bytes: usize,
}

/// What a list holds the sentences of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    /// All the roots together.
    Forest,
    Vertex(Vertex),
    /// One terminal, or with `None` the empty sentence, to pair it with.
    Token(Option<TerminalId>),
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
        let is_empty = |&root| shortest.length(Vertex::Whole(root)) == Some(0);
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
        let root = self.list_of(Owner::Forest);
        let rank = self.lists[root as usize].found.len();
        match self.extend(root) {
            Ok(()) => self.lists[root as usize].found.get_index(rank).map(|it| Ok(it.to_vec())),
            Err(limit) => Some(Err(limit)),
        }
    }
}

impl Sentences<'_, '_> {
    /// Adds a list's next sentence, if it has one. A request ends either with the sentence, or with
    /// the knowledge that it is longer than the request allows.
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
        // Each pair of ranks is reached in one way: along the left ranks, and then the right ones.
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
        let mut todo: Vec<Owner> = match *self.lists.get_index(list as usize).expect("a list").0 {
            Owner::Forest => {
                self.forest.roots.iter().map(|&it| Owner::Vertex(Vertex::Whole(it))).collect()
            }
            owner => vec![owner],
        };
        let (mut seen, mut pairs) = (HashSet::new(), Vec::new());
        while let Some(owner) = todo.pop() {
            match owner {
                _ if !seen.insert(owner) => {}
                Owner::Vertex(vertex) => self.follow(vertex, &mut todo, &mut pairs),
                token => pairs.push([token, Owner::Token(None)]),
            }
        }
        pairs.retain(|pair| pair.iter().all(|&it| it == Owner::Token(None) || self.has_tokens(it)));
        let least = self.lists[list as usize].least;
        let candidate = |pair: [Owner; 2]| {
            Reverse(Pairing { length: least, halves: pair.map(|owner| (self.list_of(owner), 0)) })
        };
        let candidates: BinaryHeap<_> = pairs.into_iter().map(candidate).collect();
        self.bytes += candidates.len() * size_of::<Pairing>();
        self.lists[list as usize].candidates = Some(candidates);
        self.forest.spend(seen.len(), self.bytes)
    }

    /// Whether the owner has a non-empty sentence. Waiting for one that never comes would not end.
    fn has_tokens(&mut self, owner: Owner) -> bool {
        if self.least(owner) > 0 {
            return true;
        }
        let (mut todo, mut seen, mut pairs) = (vec![owner], HashSet::new(), Vec::new());
        while let Some(next) = todo.pop() {
            match (next, self.has_tokens.get(&next)) {
                (_, Some(false)) => {}
                (Owner::Vertex(vertex), None) if self.least(next) == 0 => {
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

    /// Lists the pairs that a vertex is cut into, and the vertices whose sentences it takes whole.
    fn follow(&mut self, vertex: Vertex, whole: &mut Vec<Owner>, pairs: &mut Vec<[Owner; 2]>) {
        let prefix = match vertex {
            Vertex::Prefix(Prefix { dot: 0, .. }) => return,
            Vertex::Prefix(prefix) => prefix,
            Vertex::Whole(node) => {
                let alternatives = self.forest.guide.alternatives[node.nonterminal].iter().rev();
                let finished = alternatives
                    .map(|it| Vertex::Prefix(self.forest.finished(it.production, node)));
                whole.extend(
                    finished.filter(|&it| self.shortest.length(it).is_some()).map(Owner::Vertex),
                );
                return;
            }
        };
        let mut splits = Vec::new();
        self.forest.prefix_splits(prefix, &mut splits);
        for split in splits {
            let (shorter, last) = self.forest.cut_prefix(prefix, split);
            let left = Owner::Vertex(Vertex::Prefix(shorter));
            let right = match (last, self.forest.rhs(prefix.production)[shorter.dot as usize]) {
                (Some(node), _) => Owner::Vertex(Vertex::Whole(node)),
                (None, Symbol::Terminal(terminal)) => Owner::Token(Some(terminal)),
                (None, Symbol::Nonterminal(_)) => unreachable!("a nonterminal has a constituent"),
            };
            whole.extend((self.least(left) == 0).then_some(right));
            whole.extend((self.least(right) == 0).then_some(left));
            pairs.extend((shorter.dot > 0).then_some([left, right]));
        }
    }

    fn list_of(&mut self, owner: Owner) -> u32 {
        let least = self.least(owner).max(1);
        let entry = self.lists.entry(owner);
        let index = entry.index() as u32;
        entry.or_insert_with(|| {
            self.bytes += 2 * size_of::<(Owner, List)>();
            let mut list = List { found: IndexSet::default(), candidates: None, least };
            if let Owner::Token(terminal) = owner {
                list.found.insert(terminal.into_iter().collect());
                list.candidates = Some(BinaryHeap::new());
            }
            list
        });
        index
    }

    /// A lower bound on the length of an owner's sentences, exact for a vertex unless too long.
    fn least(&self, owner: Owner) -> u64 {
        match owner {
            Owner::Vertex(vertex) => {
                self.shortest.length(vertex).map_or(NEVER, |length| length.min(TOO_LONG))
            }
            Owner::Forest | Owner::Token(_) => 1,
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
