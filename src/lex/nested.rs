//! Matches a recursive pattern, piece by piece.
//!
//! The rules become a network of nodes. A *thread* is a node and a *frame*, which says where to go
//! on when the node's rule ends. Threads that call one rule at one offset share the frame, as in
//! GLL's graph-structured stack. Only the longest pieces count, so all threads are at one offset.
//!
//! In an unclosed `/* /* /* …`, each opener would read to the end of the text. So a failed attempt
//! notes the places from which a rule never ended. What called the rule made no difference there,
//! and a later attempt that gets to such a place stops at once.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;
use indexmap::IndexSet;
use regex_automata::PatternID;
use regex_syntax::hir::Hir;
use smallvec::{SmallVec, smallvec};

use super::automaton::TokenAutomaton;
use super::effort::{Effort, Found};
use super::outline::{self, Outliner};
use super::pattern;
use super::walk::{CHECKPOINT, Walker};
use crate::grammar::{Nested, NestedRuleId, Pattern, Shape};
use crate::source::{Diagnostic, LimitExceeded, Span};

/// What is charged for each caller of a frame. They are kept, so this bounds the memory too.
const STEPS_OF_A_CALL: usize = 8;

type NodeId = u32;
type FrameId = u32;
const END: NodeId = 0;

#[derive(Clone, Debug)]
enum Node {
    /// The end of any rule.
    End,
    Piece(PatternID, NodeId),
    Fork(Vec<NodeId>),
    Call(NestedRuleId, NodeId),
}

/// The rules of a recursive pattern.
#[derive(Clone, Debug)]
pub(super) struct Network {
    nodes: Vec<Node>,
    starts: IndexVec<NestedRuleId, NodeId>,
    /// The distinct pieces, numbered as the nodes have them.
    pub(super) pieces: IndexSet<Pattern>,
}

impl Network {
    pub(super) fn new(nested: &Nested, span: Span) -> Result<Self, Diagnostic> {
        let (starts, pieces) = Default::default();
        let mut network = Self { nodes: vec![Node::End], starts, pieces };
        for (_, body) in &nested.rules {
            let start = network.add(body, END, span)?;
            network.starts.push(start);
        }
        Ok(network)
    }

    /// See [`outline`]: the gates of the pieces that can come first.
    pub(super) fn gate(&self, parse: impl Fn(&Pattern) -> Hir) -> Hir {
        let mut stack = Stack::default();
        stack.begin(self);
        stack.close(self, 0, &mut Effort::new(usize::MAX)).expect("it has no limit");
        let first: IndexSet<_> = stack.ready.iter().map(|it| it.0.as_usize()).collect();
        let pieces = first.into_iter().map(|piece| parse(&self.pieces[piece]));
        Hir::alternation(pieces.map(|hir| Outliner::new(&hir).gate(&hir)).collect())
    }

    /// Adds the nodes that match `shape` and then go to `next`, and gives the first.
    fn add(&mut self, shape: &Shape, next: NodeId, span: Span) -> Result<NodeId, Diagnostic> {
        let node = match shape {
            Shape::Piece(piece) => {
                let number = PatternID::must(self.pieces.insert_full(piece.clone()).0);
                let node = self.push(Node::Piece(number, next));
                // The walker finds no empty match.
                let hir = pattern::parse(piece, span)?;
                if !outline::may_be_empty(&Outliner::new(&hir).outline(&hir)) {
                    return Ok(node);
                }
                if pattern::sees_context(&hir) {
                    return Err(empty_piece(span));
                }
                Node::Fork(vec![node, next])
            }
            Shape::Call(rule) => Node::Call(*rule, next),
            Shape::Sequence(parts) => {
                return parts.iter().rev().try_fold(next, |next, part| self.add(part, next, span));
            }
            Shape::Choice(parts) => {
                let ways = parts.iter().map(|part| self.add(part, next, span));
                Node::Fork(ways.collect::<Result<_, _>>()?)
            }
            Shape::Optional(part) => Node::Fork(vec![self.add(part, next, span)?, next]),
            Shape::Star(part) | Shape::Plus(part) => {
                let again = self.push(Node::End);
                let first = self.add(part, again, span)?;
                self.nodes[again as usize] = Node::Fork(vec![first, next]);
                return Ok(if matches!(shape, Shape::Star(_)) { again } else { first });
            }
        };
        Ok(self.push(node))
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }
}

fn empty_piece(span: Span) -> Diagnostic {
    let message = "a part of a recursive token that can be empty cannot look at the text around it";
    Diagnostic::error(message).at(span).hint("join it to the part before or after it, in one regex")
}

/// A recursive pattern, compiled.
#[derive(Clone, Debug)]
pub(super) struct NestedMatcher {
    pub(super) network: Network,
    /// Its patterns are the pieces.
    pub(super) pieces: TokenAutomaton,
}

/// What a [`NestedMatcher`] works with.
#[derive(Clone, Debug)]
pub(super) struct NestedCache {
    walker: Walker,
    stack: Stack,
    /// The offsets and nodes from which a rule never ends, each with the reach of that attempt.
    dead_ends: HashMap<Place, usize>,
}

/// An offset, and the nodes of its threads, which all have one frame.
type Place = (usize, SmallVec<[NodeId; 4]>);

impl NestedCache {
    pub(super) fn new(matcher: &NestedMatcher) -> Self {
        let (stack, dead_ends) = Default::default();
        Self { walker: Walker::new(&matcher.pieces), stack, dead_ends }
    }

    /// See [`Effort::allow`].
    pub(super) fn allow(&mut self, text_length: usize) {
        self.walker.allow(text_length);
    }

    /// Drops what is known about the last text.
    pub(super) fn start_text(&mut self, text: &str) {
        self.walker.resume(text, 0);
        (self.stack, self.dead_ends) = Default::default();
    }
}

impl NestedMatcher {
    /// The longest match, and the end of the last piece if more could come after it.
    pub(super) fn find(
        &self,
        NestedCache { walker, stack, dead_ends }: &mut NestedCache,
        (text, start): (&str, usize),
        uses_notes: bool,
        effort: &mut Effort,
    ) -> Result<(Found, usize), LimitExceeded> {
        let (mut at, mut reach) = (start, start);
        let mut passed: Vec<(FrameId, Place)> = Vec::new();
        stack.begin(&self.network);
        loop {
            stack.close(&self.network, at, effort)?;
            if stack.ready.is_empty() {
                break;
            }
            let before = walker.work;
            let walk = walker.run(&self.pieces, text, at, uses_notes);
            reach = reach.max(walk.reach);
            let end = stack.shift(&self.network, &walk.matches);
            effort.work += walker.work - before;
            walker.check()?;
            let Some(end) = end else { break };
            // Attempts look for notes on entering a rule, and at intervals within one.
            let frame = stack.threads[0].1;
            let is_due = frame >= stack.fresh || at / CHECKPOINT != end / CHECKPOINT;
            at = end;
            if uses_notes && is_due && stack.threads.iter().all(|it| it.1 == frame) {
                let place = (at, stack.threads.iter().map(|it| it.0).collect());
                if let Some(&earlier) = dead_ends.get(&place) {
                    reach = reach.max(earlier);
                    break;
                }
                passed.push((frame, place));
            }
        }
        if at > start + CHECKPOINT {
            passed.retain(|(frame, place)| stack.frames[*frame as usize].ended < Some(place.0));
            dead_ends.extend(passed.into_iter().map(|it| (it.1, reach)));
        }
        let open_to = if stack.ready.is_empty() { start } else { at };
        Ok((Found { end: stack.frames[0].ended, reach }, open_to))
    }
}

/// The threads of one attempt, and their frames.
#[derive(Clone, Debug, Default)]
struct Stack {
    /// The first is that of the whole pattern.
    frames: Vec<Frame>,
    /// The frames from this one on were made at the current offset.
    fresh: FrameId,
    /// The rule of each of those.
    called: Vec<NestedRuleId>,
    threads: Vec<(NodeId, FrameId)>,
    seen: HashSet<(NodeId, FrameId)>,
    /// The pieces that can come next, each with the thread that goes on after it.
    ready: Vec<(PatternID, (NodeId, FrameId))>,
}

#[derive(Clone, Debug, Default)]
struct Frame {
    callers: SmallVec<[(NodeId, FrameId); 2]>,
    /// The last offset at which its rule ended.
    ended: Option<usize>,
}

impl Stack {
    fn begin(&mut self, network: &Network) {
        self.frames.clear();
        self.frames.push(Frame::default());
        self.threads.clear();
        self.threads.extend(network.starts.first().map(|&start| (start, 0)));
    }

    /// Takes the threads on until each needs a piece.
    fn close(
        &mut self,
        network: &Network,
        at: usize,
        effort: &mut Effort,
    ) -> Result<(), LimitExceeded> {
        self.fresh = self.frames.len() as FrameId;
        self.called.clear();
        self.seen.clear();
        self.ready.clear();
        let mut steps = 0;
        while let Some((node, frame)) = self.threads.pop() {
            steps += 1;
            match network.nodes[node as usize] {
                Node::Piece(piece, next) => self.ready.push((piece, (next, frame))),
                _ if !self.seen.insert((node, frame)) => {}
                Node::Fork(ref ways) => self.threads.extend(ways.iter().map(|&way| (way, frame))),
                Node::End => {
                    let frame = &mut self.frames[frame as usize];
                    frame.ended = Some(at);
                    self.threads.extend(&frame.callers);
                }
                // A call in last place needs no frame, which keeps right recursion linear.
                Node::Call(rule, END) => self.threads.push((network.starts[rule], frame)),
                Node::Call(rule, next) => {
                    steps += STEPS_OF_A_CALL;
                    self.call(rule, network.starts[rule], (next, frame));
                }
            }
        }
        effort.work += steps;
        effort.spend(steps)
    }

    fn call(&mut self, rule: NestedRuleId, start: NodeId, caller: (NodeId, FrameId)) {
        let Some(index) = self.called.iter().position(|&it| it == rule) else {
            self.called.push(rule);
            self.threads.push((start, self.frames.len() as FrameId));
            return self.frames.push(Frame { callers: smallvec![caller], ended: None });
        };
        let frame = &mut self.frames[self.fresh as usize + index];
        frame.callers.push(caller);
        self.threads.extend(frame.ended.map(|_| caller));
    }

    /// Reads the longest of the pieces that can come next, and gives its end. Literals win a tie.
    fn shift(&mut self, network: &Network, matches: &[(PatternID, usize)]) -> Option<usize> {
        let rank = |piece: PatternID| {
            let end = matches.iter().find(|it| it.0 == piece)?.1;
            Some((end, !network.pieces[piece.as_usize()].texts().is_empty()))
        };
        let best @ (end, _) = self.ready.iter().filter_map(|it| rank(it.0)).max()?;
        self.threads.extend(self.ready.iter().filter(|it| rank(it.0) == Some(best)).map(|it| it.1));
        self.threads.sort_unstable();
        self.threads.dedup();
        if self.threads.iter().all(|it| it.1 < self.fresh) {
            self.frames.truncate(self.fresh as usize);
        }
        Some(end)
    }
}
