//! The DFA of a pattern with look-around, by the subset construction.
//!
//! A state is a list of *threads*, each a place in the pattern's NFA. A thread that passes a
//! look-ahead goes on at once, and carries a *check*: the threads of the look-ahead itself, which
//! read the same characters. When the check comes out, it is dropped, or the thread is. For a
//! look-behind, the state also has the NFA's places for each offset at which it could have begun.
//!
//! Threads are in the order in which backtracking would try them, and a match ends those after it.
//!
//! A check may outlast the token. In `\.(?!\.)` only the character after the dot shows that the dot
//! was a match. The DFA reads that character too, and then reports a [`Late`] match.
//!
//! There is no DFA if the pattern has a back-reference, looks behind the token's start, looks too
//! far past its end, or is too large. Then [`backtrack`](super::backtrack) matches it.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};
use regex_syntax::hir::{ClassUnicode, Dot, Hir, HirKind, Repetition};

use super::alphabet::Alphabet;
use super::char_dfa::{CharDfa, CharState};
use super::outline;
use super::pattern;
use crate::grammar::regex::Mark;

/// The most characters that the DFA reads past a match before it reports it.
const MAX_LATE: u8 = 16;
/// Bounds on the construction, which keep a vain attempt to some milliseconds.
const MAX_NODES: usize = 20_000;
const MAX_STATES: usize = 2_000;
const MAX_STEPS: usize = 500_000;

/// A DFA that may read past the end of the token.
pub(super) struct AroundDfa {
    /// Its accepting states are those of the matches that need nothing more.
    pub(super) dfa: CharDfa,
    pub(super) late: Vec<Late>,
    /// The DFA of the texts that match if the right text follows them.
    pub(super) outline: CharDfa,
}

/// A match that is known only after its end.
pub(super) struct Late {
    pub(super) state: usize,
    /// How many characters before that state it ended.
    pub(super) back: u8,
    /// Whether it counts only if the text ends in that state.
    pub(super) needs_end: bool,
}

impl AroundDfa {
    /// Determinises a pattern whose anchors are written as look-around.
    pub(super) fn new(hir: &Hir) -> Option<Self> {
        let alphabet = Alphabet::of(&Hir::concat(vec![hir.clone(), Hir::dot(Dot::AnyChar)]));
        let mut nfa = Nfa { nodes: vec![Node::Done], behinds: Vec::new() };
        let start = nfa.add(&alphabet.translate(hir), DONE)?;
        let mut subsets = Subsets { nfa: &nfa, behind: Vec::new(), steps: 0 };
        let mut found = IndexSet::from([subsets.first(start)?]);
        let (mut states, mut late, mut classes) = (Vec::new(), Vec::new(), HashMap::new());
        while let Some(subset) = found.get_index(states.len()).cloned() {
            let mut steps: IndexMap<usize, Vec<char>> = IndexMap::new();
            for &letter in alphabet.letters() {
                let next = subsets.next(&subset, letter)?;
                if !next.threads.is_empty() || next.report.is_some() {
                    steps.entry(found.insert_full(next).0).or_default().push(letter);
                }
            }
            (found.len() <= MAX_STATES).then_some(())?;
            let state = states.len();
            let at_end = subsets.advance(&subset.threads, None, 0)?.first().map(|it| it.age);
            late.extend(at_end.map(|back| Late { state, back, needs_end: true }));
            let report = subset.report.filter(|&back| back > 0);
            late.extend(report.map(|back| Late { state, back, needs_end: false }));
            let mut class = |letters: Vec<char>| {
                let known = classes.entry(letters);
                Arc::clone(known.or_insert_with_key(|it| Arc::new(alphabet.characters(it))))
            };
            let steps = steps.into_iter().map(|(to, letters)| (class(letters), to)).collect();
            states.push(CharState { accepts: subset.report == Some(0), steps });
        }
        let outline = states.iter().zip(&found).map(|(state, subset)| CharState {
            accepts: state.accepts
                || subset.threads.iter().any(|it| it.node == DONE && it.age == 0),
            steps: state.steps.clone(),
        });
        let outline = CharDfa { states: outline.collect() }.trimmed();
        let dfa = CharDfa { states };
        Some(Self { dfa: if late.is_empty() { dfa.trimmed() } else { dfa }, late, outline })
    }
}

type NodeId = usize;
const DONE: NodeId = 0;

enum Node {
    /// The end of the pattern, or of a look-around.
    Done,
    Letters(ClassUnicode, NodeId),
    /// Ways to go on, the preferred first.
    Fork(Vec<NodeId>),
    Ahead {
        negated: bool,
        start: NodeId,
        next: NodeId,
    },
    Behind {
        negated: bool,
        index: usize,
        next: NodeId,
    },
}

struct Nfa {
    nodes: Vec<Node>,
    /// The start and the nodes of each look-behind.
    behinds: Vec<(NodeId, Range<NodeId>)>,
}

impl Nfa {
    /// Adds the nodes that match `hir` and then go to `next`, and gives the first.
    fn add(&mut self, hir: &Hir, next: NodeId) -> Option<NodeId> {
        let node = match (Mark::of(hir), hir.kind()) {
            (Some((Mark::Reference(_), _)), _) | (_, HirKind::Look(_)) => return None,
            (Some((Mark::Ahead { negated }, sub)), _) => {
                Node::Ahead { negated, start: self.add(sub, DONE)?, next }
            }
            (Some((Mark::Behind { negated }, sub)), _) => {
                (!outline::looks_around(sub)).then_some(())?;
                let first = self.nodes.len();
                let start = self.add(sub, DONE)?;
                self.behinds.push((start, first..self.nodes.len()));
                Node::Behind { negated, index: self.behinds.len() - 1, next }
            }
            (_, HirKind::Empty) => Node::Fork(vec![next]),
            (_, HirKind::Capture(capture)) => return self.add(&capture.sub, next),
            (_, HirKind::Class(class)) => Node::Letters(pattern::characters(class), next),
            (_, HirKind::Literal(literal)) => {
                let letters = String::from_utf8_lossy(&literal.0);
                let add = |next, letter| self.push(Node::Letters(pattern::only(letter), next));
                return letters.chars().rev().try_fold(next, add);
            }
            (_, HirKind::Concat(subs)) => {
                return subs.iter().rev().try_fold(next, |next, sub| self.add(sub, next));
            }
            (_, HirKind::Alternation(subs)) => {
                Node::Fork(subs.iter().map(|sub| self.add(sub, next)).collect::<Option<_>>()?)
            }
            (_, HirKind::Repetition(repetition)) => return self.repeat(repetition, next),
        };
        self.push(node)
    }

    fn repeat(&mut self, repetition: &Repetition, next: NodeId) -> Option<NodeId> {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let fork = |more| Node::Fork(if greedy { vec![more, next] } else { vec![next, more] });
        let optional = match max {
            Some(max) => (min..max).try_fold(next, |after, _| {
                let more = self.add(sub, after)?;
                self.push(fork(more))
            })?,
            // After an empty round, subsets and backtracking prefer different ways to go on.
            None if outline::may_be_empty(sub) => return None,
            None => {
                let again = self.push(Node::Done)?;
                self.nodes[again] = fork(self.add(sub, again)?);
                again
            }
        };
        (0..min).try_fold(optional, |after, _| self.add(sub, after))
    }

    fn push(&mut self, node: Node) -> Option<NodeId> {
        self.nodes.push(node);
        (self.nodes.len() <= MAX_NODES).then_some(self.nodes.len() - 1)
    }

    fn after(&self, node: NodeId, letter: char) -> Option<NodeId> {
        match &self.nodes[node] {
            Node::Letters(class, next) if pattern::contains(class, letter) => Some(*next),
            _ => None,
        }
    }
}

/// A state of the DFA.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    /// The preferred first.
    threads: Vec<Thread>,
    behind: Vec<Places>,
    /// How many characters ago a match ended, if one has just become certain.
    report: Option<u8>,
}

/// The nodes that a look-behind is at, each with whether it got there within the token. If not, that
/// depends on the text before the token.
type Places = Vec<(NodeId, bool)>;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Thread {
    /// For a thread at [`DONE`], the characters read since.
    age: u8,
    node: NodeId,
    checks: Vec<Check>,
}

impl Thread {
    fn is_match(&self) -> bool {
        self.node == DONE && self.checks.is_empty()
    }
}

/// A look-ahead that has not come out yet.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Check {
    negated: bool,
    threads: Vec<Thread>,
}

/// Adds a look-ahead to the checks if it is still open, and tells whether their thread lives.
fn require(checks: &mut Vec<Check>, negated: bool, mut threads: Vec<Thread>) -> bool {
    if threads.is_empty() || threads.iter().any(Thread::is_match) {
        return threads.is_empty() == negated;
    }
    threads.sort_unstable();
    let check = Check { negated, threads };
    if let Err(place) = checks.binary_search(&check) {
        checks.insert(place, check);
    }
    true
}

/// Works out states. Its methods give `None` when there is to be no DFA.
struct Subsets<'a> {
    nfa: &'a Nfa,
    /// The look-behinds in the state being made.
    behind: Vec<Places>,
    steps: usize,
}

impl Subsets<'_> {
    fn first(&mut self, start: NodeId) -> Option<Subset> {
        for (start, nodes) in &self.nfa.behinds {
            let anywhere = nodes.clone().chain([DONE]).map(|node| (node, false));
            let places = self.places(anywhere.chain([(*start, true)]).collect())?;
            self.behind.push(places);
        }
        let threads = self.close(vec![Thread { age: 0, node: start, checks: Vec::new() }])?;
        self.settle(threads)
    }

    fn next(&mut self, from: &Subset, letter: char) -> Option<Subset> {
        let nfa = self.nfa;
        self.behind.clear();
        for (places, (start, _)) in from.behind.iter().zip(&nfa.behinds) {
            let moved = places.iter().filter_map(|it| Some((nfa.after(it.0, letter)?, it.1)));
            let places = self.places(moved.chain([(*start, true)]).collect())?;
            self.behind.push(places);
        }
        let threads = self.advance(&from.threads, Some(letter), 1)?;
        self.settle(threads)
    }

    /// Drops the threads that a match has beaten, and reports that match.
    fn settle(&mut self, mut threads: Vec<Thread>) -> Option<Subset> {
        let mut report = None;
        if let Some(first) = threads.iter().position(Thread::is_match) {
            threads.truncate(first + 1);
            // The walker keeps the longest report, so a preferred but shorter match is waited for.
            if threads.iter().all(|it| it.age <= threads[first].age) {
                report = threads.pop().map(|it| it.age);
            }
        }
        let behind = if threads.is_empty() { Vec::new() } else { std::mem::take(&mut self.behind) };
        threads.iter().all(|it| it.age < MAX_LATE).then_some(Subset { threads, behind, report })
    }

    /// The threads after a letter, or at the end of the text. Finished ones grow older by `aging`.
    fn advance(&mut self, from: &[Thread], letter: Option<char>, aging: u8) -> Option<Vec<Thread>> {
        let mut moved = Vec::new();
        'threads: for thread in from {
            self.spend(1)?;
            let (age, node) = match letter.and_then(|it| self.nfa.after(thread.node, it)) {
                Some(next) => (0, next),
                None if thread.node == DONE => (thread.age + aging, DONE),
                None => continue,
            };
            let mut checks = Vec::new();
            for check in &thread.checks {
                if !require(&mut checks, check.negated, self.advance(&check.threads, letter, 0)?) {
                    continue 'threads;
                }
            }
            moved.push(Thread { age, node, checks });
        }
        self.close(moved)
    }

    /// Takes each thread on until it needs a letter or is done, keeping the order of preference.
    fn close(&mut self, mut pending: Vec<Thread>) -> Option<Vec<Thread>> {
        let (mut closed, mut seen) = (Vec::new(), HashSet::new());
        pending.reverse();
        while let Some(mut thread) = pending.pop() {
            self.spend(1 + thread.checks.iter().map(|it| it.threads.len()).sum::<usize>())?;
            if !seen.insert(thread.clone()) {
                continue;
            }
            match self.nfa.nodes[thread.node] {
                Node::Done | Node::Letters(..) => closed.push(thread),
                Node::Fork(ref ways) => {
                    pending
                        .extend(ways.iter().rev().map(|&node| Thread { node, ..thread.clone() }));
                }
                Node::Ahead { negated, start, next } => {
                    let own =
                        self.close(vec![Thread { age: 0, node: start, checks: Vec::new() }])?;
                    if require(&mut thread.checks, negated, own) {
                        pending.push(Thread { node: next, ..thread });
                    }
                }
                Node::Behind { negated, index, next } => {
                    let matches = self.behind[index].contains(&(DONE, true));
                    (matches || !self.behind[index].contains(&(DONE, false))).then_some(())?;
                    if matches != negated {
                        pending.push(Thread { node: next, ..thread });
                    }
                }
            }
        }
        Some(closed)
    }

    /// As [`Subsets::close`], for a look-behind.
    fn places(&mut self, mut pending: Places) -> Option<Places> {
        let (mut places, mut seen) = (Vec::new(), HashSet::new());
        while let Some((node, is_sure)) = pending.pop() {
            self.spend(1)?;
            match &self.nfa.nodes[node] {
                _ if !seen.insert((node, is_sure)) => {}
                Node::Fork(ways) => pending.extend(ways.iter().map(|&way| (way, is_sure))),
                _ => places.push((node, is_sure)),
            }
        }
        places.sort_unstable();
        Some(places)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        (self.steps <= MAX_STEPS).then_some(())
    }
}
