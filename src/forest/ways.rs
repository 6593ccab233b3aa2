//! The ways through one rule, from its start to any of several ends.
//!
//! A chart can only be read right to left, while the first tree is chosen from the left. So the
//! places from which an end can still be reached are gathered first, backward.
//!
//! In a repetition, that stops at the first boundary between rounds that all the ways pass. If
//! only the last three items of a list can be divided in two ways, only those three are looked at.

use smallvec::SmallVec;

use super::constituent::Constituent;
use super::manner::starts_with_itself;
use super::reading::Forest;
use crate::engine::chain::Position;
use crate::grammar::{NonterminalId, ProductionId, Symbol};
use crate::source::LimitExceeded;

/// A place on some way: the production's first `dot` symbols end `at` this position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub at: Position,
    pub dot: u32,
    pub production: ProductionId,
    /// The farthest that the next symbol can end.
    pub reach: Position,
    /// The farthest that the production can end.
    pub goal: Position,
}

/// All the points on the ways to some nodes, which have one rule and one start.
#[derive(Default)]
pub(super) struct Ways {
    /// Sorted by [`Point::key`].
    points: SmallVec<[Point; 8]>,
    /// Each production that ends at a position, with the nonterminal that it derives there. Sorted.
    finished: SmallVec<[(Position, ProductionId, NonterminalId); 4]>,
    /// The boundary between rounds that all the ways pass, if what lies before it was left out.
    pub resumes_at: Option<Position>,
}

/// The points that are found and not yet followed back, sorted by [`Point::key`].
#[derive(Default)]
struct Frontier(SmallVec<[Point; 8]>);

impl Point {
    fn key(&self) -> (Position, u32, ProductionId) {
        (self.at, self.dot, self.production)
    }

    fn widen(&mut self, other: Point) {
        (self.reach, self.goal) = (self.reach.max(other.reach), self.goal.max(other.goal));
    }
}

impl Ways {
    /// The ways to `nodes`, which are sorted by their ends. `held` is the caller's memory.
    pub(super) fn to(
        forest: &mut Forest<'_>,
        nodes: &[Constituent],
        is_loop: bool,
        held: usize,
    ) -> Result<Self, LimitExceeded> {
        let (mut ways, mut frontier, from) = (Self::default(), Frontier::default(), nodes[0].from);
        nodes.iter().for_each(|&node| ways.finish(forest, node, &mut frontier));
        let mut starts = std::mem::take(&mut forest.scratch);
        while let Some(point) = frontier.0.pop() {
            ways.points.push(point);
            let Point { at, dot, production, goal, .. } = point;
            starts.clear();
            if is_loop
                && dot == 1
                && starts_with_itself(forest.layout, production)
                && let Some(before) = Constituent::of(forest.rhs(production)[0], from, at)
            {
                if ways.has_followed(before, nodes) {
                    continue;
                }
                if frontier.0.is_empty() {
                    ways.resumes_at = Some(at);
                    break;
                }
                ways.finish(forest, before, &mut frontier);
            } else if let Some(dot) = dot.checked_sub(1) {
                forest.splits(production, dot as usize, (from, at), &mut starts);
                let earlier = |&start| Point { at: start, dot, production, reach: at, goal };
                frontier.extend(starts.iter().map(earlier));
            }
            forest.spend(1 + starts.len(), held + ways.bytes())?;
        }
        forest.scratch = starts;
        // They come out in descending order, except that an empty round leads to a point again.
        ways.points.reverse();
        ways.points.sort_by_key(Point::key);
        ways.points.dedup_by(|again, point| {
            (again.key() == point.key()).then(|| point.widen(*again)).is_some()
        });
        ways.finished.sort_unstable();
        Ok(ways)
    }

    /// The points from one position to another, both included.
    pub(super) fn between(&self, from: Position, to: Position) -> &[Point] {
        let rest = &self.points[self.points.partition_point(|point| point.at < from)..];
        &rest[..rest.partition_point(|point| point.at <= to)]
    }

    /// The nonterminals that the production derives up to `at`: several, if they are layers.
    pub(super) fn derived_by(
        &self,
        production: ProductionId,
        at: Position,
    ) -> impl Iterator<Item = NonterminalId> {
        let first = self.finished.partition_point(|it| (it.0, it.1) < (at, production));
        let rest = self.finished[first..].iter();
        rest.take_while(move |it| (it.0, it.1) == (at, production)).map(|it| it.2)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.points[..]) + size_of_val(&self.finished[..])
    }

    /// Adds the last point of each production that derives the node.
    fn finish(&mut self, forest: &mut Forest<'_>, node: Constituent, frontier: &mut Frontier) {
        for production in forest.productions(node) {
            let (at, dot) = (node.to, forest.rhs(production).len() as u32);
            self.finished.push((at, production, node.nonterminal));
            frontier.extend([Point { at, dot, production, reach: at, goal: at }]);
        }
    }

    /// Whether the node is one of `first`, or has just been met.
    fn has_followed(&self, node: Constituent, first: &[Constituent]) -> bool {
        let mut latest = self.finished.iter().rev().take_while(|it| it.0 == node.to);
        is_among(node, first) || latest.any(|it| it.2 == node.nonterminal)
    }
}

impl Frontier {
    /// The points must ascend. In a dense forest nearly all are known, and lie side by side.
    fn extend(&mut self, points: impl IntoIterator<Item = Point>) {
        let mut next = 0;
        for point in points {
            if self.0.get(next).is_some_and(|known| known.key() < point.key()) {
                next += self.0[next..].partition_point(|known| known.key() < point.key());
            }
            match self.0.get_mut(next) {
                Some(known) if known.key() == point.key() => known.widen(point),
                _ => self.0.insert(next, point),
            }
            next += 1;
        }
    }
}

impl Forest<'_> {
    /// Whether the symbol derives a span. Over a string, a terminal is taken to match.
    pub(super) fn derives(&mut self, symbol: Symbol, from: Position, to: Position) -> bool {
        match symbol {
            Symbol::Nonterminal(id) => self.chart.holds(self.layout.relation[id], from, to),
            Symbol::Terminal(id) => self.input.sources(self.label(id), to).any(|it| it == from),
        }
    }
}

/// `nodes` have one start, and are sorted by their ends and then their nonterminals.
pub(super) fn is_among(node: Constituent, nodes: &[Constituent]) -> bool {
    nodes.binary_search_by_key(&(node.to, node.nonterminal), |it| (it.to, it.nonterminal)).is_ok()
}
