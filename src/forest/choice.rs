//! The reading that the preference gives a fork: a walk from left to right.
//!
//! # The problem
//!
//! Under `s -> w*` and `w -> 'a'+`, the helper is `w* -> ε | w* w`. Its first symbol is all the
//! rounds but the last, so the longest first symbol cuts `aaa` into `a|a|a`. The tree does not show
//! the helper: there the first child is the first `w`. And under `%prefer first`, where a child ends
//! depends on the order of the alternatives inside it. Either way the choice must look into a child.
//!
//! # The walk
//!
//! It starts with the ends that a rule may have, and finds the [`Ways`] to them. Then it goes
//! forward, and takes the preferred step among those that lead on, so it never backs up. A child
//! that may end at several places takes the farthest, unless its [`Manner`] is *open*: then the walk
//! goes into it, with those places as its ends.
//!
//! ```text
//! %prefer first    s -> a b    a -> 'x' | 'x' 'x'    b -> 'x'*       input: x x
//! ```
//!
//! `s` must end at 2. `b` can start at 1 or 2, so the walk enters `a` with those ends. The earlier
//! production reaches one of them, and `a` ends at 1. That leaves `b` one end, so it is not entered.
//!
//! Both preferences order trees by their leftmost difference, so a part of the first tree is the
//! first tree of its own node. The walk keeps each reading that it passes, and none is sought twice.

use smallvec::SmallVec;

use super::constituent::{Bounds, Constituent, Productions, Reading};
use super::cuts::Rivals;
use super::manner::{Manner, same_alternative, starts_with_itself, written_symbol};
use super::reading::Forest;
use super::ways::{Point, Ways, is_among};
use crate::engine::chain::Position;
use crate::grammar::NonterminalId;
use crate::source::LimitExceeded;

/// Nodes of one rule with one start, sorted by their ends and then their nonterminals.
type Nodes = SmallVec<[Constituent; 4]>;

/// The walk's place in one rule.
struct Frame {
    /// What the rule may come to be.
    nodes: Nodes,
    manner: Manner,
    ways: Ways,
    /// The productions that fit the steps so far. They are all of one alternative, so there are
    /// several only through precedence.
    productions: Productions,
    /// Where the symbols so far end.
    bounds: Bounds,
    /// The production must end here or later.
    floor: Position,
    /// Where the next symbol may end, in each of the productions.
    options: SmallVec<[Point; 4]>,
}

/// What a frame needs, or has come to.
enum Step {
    /// Which of these a child is.
    Enter(Nodes),
    /// The rule ends here.
    Leave(Position),
    /// Precedence has left only ways with an empty round.
    Stuck,
}

impl Forest<'_> {
    /// The node's reading under the preference, and whether it has another. If the node can derive
    /// itself, the reading may do so.
    pub(super) fn preferred_reading(
        &mut self,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let (earliest, rivals) = self.earliest_reading(node)?;
        if rivals == Rivals::None || !self.needs_walk(node, &earliest, rivals) {
            return Ok((earliest, rivals != Rivals::None));
        }
        if !self.chosen.contains_key(&node) {
            self.walk(node)?;
        }
        Ok((self.chosen.entry(node).or_insert(earliest).clone(), true))
    }

    /// Whether the preference may give a fork another reading than its earliest.
    fn needs_walk(&self, node: Constituent, earliest: &Reading, rivals: Rivals) -> bool {
        let manners = self.guide.manners(self.layout);
        let (manner, production) =
            (manners[node.nonterminal], &self.layout.grammar.productions[earliest.production]);
        let has_open_child = || production.nonterminals().any(|child| manners[child].is_open);
        !manner.is_plain
            && (manner.is_loop
                || production.written_out.is_some()
                || (rivals == Rivals::Cuts && has_open_child()))
    }

    /// Finds the node's reading, and keeps it in `chosen` with those that it passes on the way.
    fn walk(&mut self, node: Constituent) -> Result<(), LimitExceeded> {
        let mut frame = Frame::new(self, Nodes::from_elem(node, 1), 0)?;
        let (mut parents, mut held) = (Vec::new(), 0);
        let mut step = frame.start(self);
        loop {
            step = match step {
                None => frame.step(self),
                Some(Step::Enter(nodes)) => {
                    held += frame.bytes();
                    let child = Frame::new(self, nodes, held)?;
                    parents.push(std::mem::replace(&mut frame, child));
                    frame.start(self)
                }
                Some(Step::Leave(end)) => {
                    let Some(parent) = parents.pop() else { return Ok(()) };
                    frame = parent;
                    held -= frame.bytes();
                    frame.advance(end);
                    None
                }
                Some(Step::Stuck) => return Ok(()),
            };
            self.spend(1, held + frame.bytes() + self.chosen.allocation_size())?;
        }
    }
}

impl Frame {
    fn new(forest: &mut Forest<'_>, nodes: Nodes, held: usize) -> Result<Self, LimitExceeded> {
        let manner = forest.guide.manners(forest.layout)[nodes[0].nonterminal];
        let ways = Ways::to(forest, &nodes, manner.is_loop, held)?;
        let (productions, bounds, options) = Default::default();
        Ok(Self { nodes, manner, ways, productions, bounds, floor: 0, options })
    }

    /// Takes the first production. Like the other steps, it gives `None` if the frame can go on.
    fn start(&mut self, forest: &Forest<'_>) -> Option<Step> {
        if let Some(at) = self.ways.resumes_at {
            return self.next_round(forest, at, None);
        }
        let from = self.nodes[0].from;
        let firsts = self.ways.between(from, from).iter().filter(|point| point.dot == 0);
        let firsts: SmallVec<[Point; 4]> = firsts.copied().collect();
        let Some(farthest) = firsts.iter().map(|point| point.goal).max() else {
            return Some(Step::Stuck);
        };
        let may_be_left_out = firsts.iter().any(|point| {
            let production = &forest.layout.grammar.productions[point.production];
            production.rhs.is_empty() && production.written_out.is_none()
        });
        self.floor = match self.manner {
            _ if forest.guide.by_order => from,
            Manner { is_lazy: true, .. } if may_be_left_out => from,
            Manner { has_choice: [true, _], .. } => farthest,
            _ if may_be_left_out => farthest.min(from + 1),
            _ => from,
        };
        self.take_earliest(forest, &firsts, &[from]);
        None
    }

    /// Ends the rule `at` the end of a production, or begins a round there. `derived` is what the
    /// production has derived, if the walk came through it.
    fn next_round(
        &mut self,
        forest: &Forest<'_>,
        at: Position,
        derived: Option<&[NonterminalId]>,
    ) -> Option<Step> {
        let from = self.nodes[0].from;
        let is_wanted = |&nonterminal: &NonterminalId| {
            is_among(Constituent { nonterminal, from, to: at }, &self.nodes)
        };
        let may_end = derived.is_some_and(|derived| derived.iter().any(is_wanted));
        let is_round = |point: &&Point| {
            let before = || forest.rhs(point.production)[0].nonterminal();
            (point.dot == 1 && point.goal > at && self.manner.is_loop)
                && starts_with_itself(forest.layout, point.production)
                && derived.is_none_or(|derived| before().is_some_and(|it| derived.contains(&it)))
        };
        let rounds: SmallVec<[Point; 4]> =
            self.ways.between(at, at).iter().filter(is_round).copied().collect();
        let farthest = rounds.iter().map(|point| point.goal).max();
        let Some(farthest) = farthest.filter(|_| !(may_end && self.manner.is_lazy)) else {
            return Some(if may_end { Step::Leave(at) } else { Step::Stuck });
        };
        let is_one_piece = self.manner.has_choice[1] && !forest.guide.by_order;
        self.floor = if is_one_piece { farthest } else { at + 1 };
        self.take_earliest(forest, &rounds, &[from, at]);
        None
    }

    /// Begins the earliest alternative that gets to the floor from one of these points.
    fn take_earliest(&mut self, forest: &Forest<'_>, points: &[Point], bounds: &[Position]) {
        let fitting = points.iter().filter(|it| it.goal >= self.floor).map(|it| it.production);
        let earliest = fitting.clone().min_by_key(|&id| forest.layout.written_production[id]);
        let earliest = earliest.expect("the floor is no higher than the farthest goal");
        self.productions =
            fitting.filter(|&id| same_alternative(forest.layout, earliest, id)).collect();
        self.bounds = Bounds::from_slice(bounds);
    }

    /// Passes the next symbol, or the production's end.
    fn step(&mut self, forest: &mut Forest<'_>) -> Option<Step> {
        let (layout, dot) = (forest.layout, self.bounds.len() - 1);
        let (productions, at) = (&layout.grammar.productions, self.bounds[dot]);
        // Where the productions that an alternative was written out as part, their order decides.
        let next = |id| forest.rhs(id).get(dot).map(|&symbol| written_symbol(layout, symbol));
        let leader = self.productions.iter().min_by_key(|&&id| productions[id].written_out);
        let symbol = next(*leader.expect("some production has made each step"));
        self.productions.retain(|&mut id| next(id) == symbol);
        if symbol.is_none() {
            return self.finish(forest, at);
        }
        let child = forest.rhs(self.productions[0])[dot].nonterminal();
        let is_open = child.is_some_and(|child| forest.guide.manners(layout)[child].is_open);
        self.find_options(forest, is_open);
        let farthest = self.options[0].at;
        if !is_open || self.options.iter().all(|point| point.at == farthest) {
            self.advance(farthest);
            return None;
        }
        let child = |it: &Point| Constituent::of(forest.rhs(it.production)[dot], at, it.at);
        let mut children: Nodes = self.options.iter().filter_map(child).collect();
        children.sort_unstable_by_key(|child| (child.to, child.nonterminal));
        children.dedup();
        Some(Step::Enter(children))
    }

    /// Lists where the next symbol may end, the farthest first. Unless `all`, just the farthest.
    fn find_options(&mut self, forest: &mut Forest<'_>, all: bool) {
        let dot = self.bounds.len() - 1;
        let at = self.bounds[dot];
        let is_at = |point: &Point, dot| {
            point.dot as usize == dot && self.productions.contains(&point.production)
        };
        let here = self.ways.between(at, at).iter().filter(|point| is_at(point, dot));
        let reach = here.map(|point| point.reach).max().expect("the walk is at a point");
        self.options.clear();
        for point in self.ways.between(at, reach).iter().rev() {
            if !all && self.options.first().is_some_and(|farthest| farthest.at > point.at) {
                break;
            }
            let is_known = point.at == reach && self.productions.len() == 1;
            if is_at(point, dot + 1)
                && point.goal >= self.floor
                && (is_known || forest.derives(forest.rhs(point.production)[dot], at, point.at))
            {
                self.options.push(*point);
            }
        }
    }

    /// Lets the next symbol end at one of its options.
    fn advance(&mut self, end: Position) {
        let fitting = self.options.iter().rev().filter(|point| point.at == end);
        self.productions = fitting.map(|point| point.production).collect();
        self.bounds.push(end);
    }

    /// Keeps the reading that ends `at` this position, and goes on from there.
    fn finish(&mut self, forest: &mut Forest<'_>, at: Position) -> Option<Step> {
        let mut derived = SmallVec::<[NonterminalId; 4]>::new();
        for &production in &self.productions {
            for nonterminal in self.ways.derived_by(production, at) {
                let node = Constituent { nonterminal, from: self.bounds[0], to: at };
                let reading = || Reading { production, bounds: self.bounds.clone() };
                forest.chosen.entry(node).or_insert_with(reading);
                derived.push(nonterminal);
            }
        }
        self.next_round(forest, at, Some(&derived))
    }

    fn bytes(&self) -> usize {
        let lists = size_of_val(&self.nodes[..]) + size_of_val(&self.options[..]);
        size_of::<Self>() + lists + self.ways.bytes()
    }
}
