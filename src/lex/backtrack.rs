//! Matches a regex that has no DFA, by backtracking.
//!
//! It tries the ways through the pattern in Python's order, and stops at the first match. The lexer
//! needs two things that crates for this do not tell: how many steps an attempt took, and whether
//! it looked at the end of the text, past which a stream may go on.

use std::sync::Arc;

use hashbrown::HashMap;
use regex_syntax::hir::{ClassUnicode, Hir, HirKind, Repetition};
use smallvec::{SmallVec, smallvec};

use super::effort::{Effort, Found, STEPS};
use super::{outline, pattern};
use crate::grammar::regex::Mark;
use crate::source::{LimitExceeded, SizeLimit};

/// Counted repetitions are written out, which can make a short pattern huge.
const NODES: SizeLimit =
    SizeLimit { what: "parts in a regex that is matched by backtracking", most: 250_000 };

/// Each takes 16 bytes.
const CHOICES: SizeLimit = SizeLimit { what: "open choices in backtracking", most: 8_000_000 };

/// What is charged for each byte of an attempt that runs to the end of the text in vain. It is above
/// the true cost, so that a text of many unclosed brackets is soon refused.
const STEPS_OF_A_WASTED_BYTE: usize = 32;

type NodeId = u32;
/// A place for an offset: where a group starts or ends, or where a round of a repetition began.
type Slot = u32;
const DONE: NodeId = 0;
const UNSET: usize = usize::MAX;

#[derive(Clone, Debug)]
enum Node {
    /// The end of the pattern, or of a look-around.
    Done,
    Jump(NodeId),
    Literal(char, NodeId),
    Class(Arc<ClassUnicode>, NodeId),
    /// Two ways to go on, the preferred first.
    Fork(NodeId, NodeId),
    Save(Slot, NodeId),
    /// The end of a round that may be empty. An empty one is the last.
    Round {
        began: Slot,
        again: NodeId,
        next: NodeId,
    },
    /// The text between this slot and the one after it.
    Reference {
        group: Slot,
        ignores_case: bool,
        next: NodeId,
    },
    /// A look-behind has the fewest and the most characters that it matches.
    Around {
        behind: Option<(usize, usize)>,
        negated: bool,
        start: NodeId,
        next: NodeId,
    },
}

/// One regex, compiled.
#[derive(Clone, Debug)]
pub(super) struct Backtracker {
    nodes: Vec<Node>,
    start: NodeId,
    slots: Slot,
    pub(super) is_lazy: bool,
}

impl Backtracker {
    /// Compiles a pattern whose anchors are written as look-around.
    pub(super) fn new(hir: &Hir) -> Result<Self, LimitExceeded> {
        let mut compiler = Compiler { nodes: vec![Node::Done], ..Compiler::default() };
        let start = compiler.add(hir, DONE)?;
        let Compiler { nodes, slots, .. } = compiler;
        Ok(Self { nodes, start, slots, is_lazy: pattern::is_lazy(hir) })
    }

    pub(super) fn find(
        &self,
        text: &str,
        start: usize,
        effort: &mut Effort,
    ) -> Result<Found, LimitExceeded> {
        let mut attempt = Attempt {
            nodes: &self.nodes,
            text,
            slots: smallvec![UNSET; self.slots as usize],
            trail: SmallVec::new(),
            steps: 0,
            most_steps: effort.left(),
            saw_end: false,
        };
        let end = attempt.run(self.start, start, None);
        effort.work += attempt.steps;
        effort.spend(attempt.steps)?;
        let end = end?;
        let read_to = end.unwrap_or(start);
        let reach = if attempt.saw_end { text.len() } else { read_to };
        effort.spend((reach - read_to).saturating_mul(STEPS_OF_A_WASTED_BYTE))?;
        Ok(Found { end, reach })
    }
}

#[derive(Default)]
struct Compiler {
    nodes: Vec<Node>,
    slots: Slot,
    /// The first of each group's two slots.
    groups: HashMap<u32, Slot>,
    /// The copies of a repeated part share its classes, and the slot of a repetition in it.
    classes: HashMap<*const Hir, Arc<ClassUnicode>>,
    rounds: HashMap<*const Repetition, Slot>,
}

impl Compiler {
    /// Adds the nodes that match `hir` and then go to `next`, and gives the first.
    fn add(&mut self, hir: &Hir, next: NodeId) -> Result<NodeId, LimitExceeded> {
        let node = match (Mark::of(hir), hir.kind()) {
            (Some((Mark::Ahead { negated }, sub)), _) => {
                Node::Around { behind: None, negated, start: self.add(sub, DONE)?, next }
            }
            (Some((Mark::Behind { negated }, sub)), _) => {
                let start = self.add(sub, DONE)?;
                Node::Around { behind: Some(width(sub)), negated, start, next }
            }
            (Some((Mark::Group(group), sub)), _) => {
                let slot = self.group(group);
                let end = self.push(Node::Save(slot + 1, next))?;
                Node::Save(slot, self.add(sub, end)?)
            }
            (Some((Mark::Reference(group), letter)), _) => {
                let ignores_case = outline::ignores_case(letter);
                Node::Reference { group: self.group(group), ignores_case, next }
            }
            // This makes a node too, so that the limit on nodes bounds all repeating.
            (_, HirKind::Empty | HirKind::Look(_)) => Node::Jump(next),
            (_, HirKind::Capture(capture)) => return self.add(&capture.sub, next),
            (_, HirKind::Class(class)) => {
                let shared = self.classes.entry(hir);
                Node::Class(
                    shared.or_insert_with(|| pattern::characters(class).into()).clone(),
                    next,
                )
            }
            (_, HirKind::Literal(literal)) => {
                let text = String::from_utf8_lossy(&literal.0);
                return text
                    .chars()
                    .rev()
                    .try_fold(next, |to, it| self.push(Node::Literal(it, to)));
            }
            (_, HirKind::Concat(subs)) => {
                return subs.iter().rev().try_fold(next, |next, sub| self.add(sub, next));
            }
            (_, HirKind::Alternation(subs)) => {
                let (last, earlier) = subs.split_last().expect("an alternation has two or more");
                let last = self.add(last, next)?;
                return earlier.iter().rev().try_fold(last, |rest, sub| {
                    let way = self.add(sub, next)?;
                    self.push(Node::Fork(way, rest))
                });
            }
            (_, HirKind::Repetition(repetition)) => return self.repeat(repetition, next),
        };
        self.push(node)
    }

    fn repeat(&mut self, it: &Repetition, next: NodeId) -> Result<NodeId, LimitExceeded> {
        let fork = |more| if it.greedy { Node::Fork(more, next) } else { Node::Fork(next, more) };
        let mut first = next;
        if let Some(max) = it.max {
            for _ in it.min..max {
                let more = self.add(&it.sub, first)?;
                first = self.push(fork(more))?;
            }
        } else {
            first = self.push(Node::Done)?;
            self.nodes[first as usize] = fork(self.round(it, first, next)?);
        }
        (0..it.min).try_fold(first, |after, _| self.add(&it.sub, after))
    }

    fn group(&mut self, group: u32) -> Slot {
        *self.groups.entry(group).or_insert_with(|| {
            self.slots += 2;
            self.slots - 2
        })
    }

    fn push(&mut self, node: Node) -> Result<NodeId, LimitExceeded> {
        self.nodes.push(node);
        NODES.check(self.nodes.len()).map(|()| self.nodes.len() as NodeId - 1)
    }

    /// Adds a round of a repetition without bound, which must not go round for ever on no text.
    fn round(
        &mut self,
        it: &Repetition,
        again: NodeId,
        next: NodeId,
    ) -> Result<NodeId, LimitExceeded> {
        if !outline::may_be_empty(&it.sub) {
            return self.add(&it.sub, again);
        }
        let began = *self.rounds.entry(it).or_insert(self.slots);
        self.slots = self.slots.max(began + 1);
        let end = self.push(Node::Round { began, again, next })?;
        let start = self.add(&it.sub, end)?;
        self.push(Node::Save(began, start))
    }
}

/// The fewest and the most characters that a look-behind matches.
fn width(hir: &Hir) -> (usize, usize) {
    let parts = hir.kind().subs().iter().map(width);
    match (Mark::of(hir), hir.kind()) {
        (Some((Mark::Ahead { .. } | Mark::Behind { .. }, _)), _) => (0, 0),
        (_, HirKind::Class(_)) => (1, 1),
        (_, HirKind::Literal(literal)) => {
            let length = String::from_utf8_lossy(&literal.0).chars().count();
            (length, length)
        }
        (_, HirKind::Repetition(it)) => {
            let (least, most) = width(&it.sub);
            (least * it.min as usize, most * it.max.unwrap_or(0) as usize)
        }
        (_, HirKind::Alternation(_)) => {
            parts.fold((usize::MAX, 0), |all, it| (all.0.min(it.0), all.1.max(it.1)))
        }
        _ => parts.fold((0, 0), |all, it| (all.0 + it.0, all.1 + it.1)),
    }
}

/// What to do on the way back from a failure.
#[derive(Clone, Copy)]
enum Undo {
    /// Go on from this node and offset.
    Try(NodeId, usize),
    /// Give the slot its old offset.
    Restore(Slot, usize),
}

struct Attempt<'a> {
    nodes: &'a [Node],
    text: &'a str,
    slots: SmallVec<[usize; 8]>,
    trail: SmallVec<[Undo; 32]>,
    steps: usize,
    most_steps: usize,
    saw_end: bool,
}

/// The end of a match, if there is one.
type End = Result<Option<usize>, LimitExceeded>;

impl Attempt<'_> {
    /// The first match from a node, or the first that ends at `goal`. It recurs only for look-around.
    fn run(&mut self, mut node: NodeId, mut at: usize, goal: Option<usize>) -> End {
        let base = self.trail.len();
        loop {
            self.steps += 1;
            if self.steps > self.most_steps {
                return Err(STEPS.exceeded());
            }
            let next = match self.nodes[node as usize] {
                Node::Done if goal.is_none_or(|goal| goal == at) => return Ok(Some(at)),
                Node::Done => None,
                Node::Jump(next) => Some(next),
                Node::Literal(wanted, next) => {
                    (self.read(&mut at, goal) == Some(wanted)).then_some(next)
                }
                Node::Class(ref class, next) => self
                    .read(&mut at, goal)
                    .filter(|&it| pattern::contains(class, it))
                    .map(|_| next),
                Node::Fork(first, second) => {
                    self.note(Undo::Try(second, at))?;
                    Some(first)
                }
                Node::Save(slot, next) => {
                    let old = std::mem::replace(&mut self.slots[slot as usize], at);
                    self.note(Undo::Restore(slot, old))?;
                    Some(next)
                }
                Node::Round { began, again, next } => {
                    Some(if self.slots[began as usize] == at { next } else { again })
                }
                Node::Reference { group, ignores_case, next } => {
                    self.read_again(group as usize, ignores_case, &mut at).then_some(next)
                }
                Node::Around { behind, negated, start, next } => {
                    (self.looks(start, at, behind)? != negated).then_some(next)
                }
            };
            let Some(way) = next.map(|next| (next, at)).or_else(|| self.back(base)) else {
                return Ok(None);
            };
            (node, at) = way;
        }
    }

    fn note(&mut self, undo: Undo) -> Result<(), LimitExceeded> {
        self.trail.push(undo);
        CHOICES.check(self.trail.len())
    }

    /// Goes back to the last open choice, unless the trail has none after `base`.
    fn back(&mut self, base: usize) -> Option<(NodeId, usize)> {
        while self.trail.len() > base {
            match self.trail.pop()? {
                Undo::Try(node, at) => return Some((node, at)),
                Undo::Restore(slot, old) => self.slots[slot as usize] = old,
            }
        }
        None
    }

    fn read(&mut self, at: &mut usize, goal: Option<usize>) -> Option<char> {
        if goal == Some(*at) {
            return None;
        }
        let character = self.text[*at..].chars().next();
        self.saw_end |= character.is_none();
        character.inspect(|it| *at += it.len_utf8())
    }

    /// Reads what a group has matched. One that has not matched fails.
    fn read_again(&mut self, group: usize, ignores_case: bool, at: &mut usize) -> bool {
        let Some(earlier) = self.text.get(self.slots[group]..self.slots[group + 1]) else {
            return false;
        };
        earlier.chars().all(|wanted| {
            self.steps += 1;
            let is_same = |it: char| it.to_lowercase().eq(wanted.to_lowercase());
            self.read(at, None).is_some_and(|it| it == wanted || ignores_case && is_same(it))
        })
    }

    /// Whether a look-around's own pattern matches. Its groups stay set, but its choices are closed.
    fn looks(
        &mut self,
        start: NodeId,
        at: usize,
        behind: Option<(usize, usize)>,
    ) -> Result<bool, LimitExceeded> {
        let (base, (least, most)) = (self.trail.len(), behind.unwrap_or_default());
        let earlier = self.text[..at].char_indices().rev().map(|it| it.0);
        self.steps += least;
        for from in std::iter::once(at).chain(earlier).take(most + 1).skip(least) {
            if self.run(start, from, behind.map(|_| at))?.is_some() {
                let is_kept = |it: &Undo| matches!(it, Undo::Restore(..));
                let kept: SmallVec<[_; 8]> = self.trail.drain(base..).filter(is_kept).collect();
                self.trail.extend(kept);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
