//! Evaluates a path query, with vertices as numbers.
//!
//! Magic sets pass demand from left to right, so they can start from sources but not from targets.
//! A query with only targets is therefore mirrored: `S -> a b` over `1 -a-> 2 -b-> 3` to 3 becomes
//! `S -> b a` over `3 -b-> 2 -a-> 1` from 3, and the answers are turned round again.

use std::borrow::Cow;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::edges::Edges;
use super::intersection::Intersection;
use super::options::PathQuery;
use crate::compile::in_layers;
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::engine::matrix::{MatrixChart, Wanted};
use crate::engine::{AnyChart, Choice, Engine};
use crate::error::Error;
use crate::grammar::Transition;
use crate::parse::Grammar;
use crate::source::Budget;

/// Where a path starts and where it ends.
type Pair = (Position, Position);

/// One query on one graph.
pub(super) struct PathSearch {
    /// Mirrored, if the search is. So are the sources and targets, but not the edges.
    pub(super) grammar: Grammar,
    pub(super) edges: Arc<Edges>,
    sources: Vec<Position>,
    targets: Vec<Position>,
    is_magic: bool,
    is_mirrored: bool,
    engine: Engine,
}

/// The answer to a query.
pub(super) enum Pairs {
    /// All of a relation, left in its rows of bits: as a list it could be far larger.
    Rows(Box<MatrixChart>, RelationId),
    /// Sorted.
    Listed(Vec<Pair>),
}

impl PathSearch {
    /// The query's vertices must be spelled as the graph writes them.
    pub(super) fn new(
        grammar: &Grammar,
        mut edges: Arc<Edges>,
        query: &PathQuery,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let (mut grammar, engine, is_magic) = (grammar.clone(), query.engine, query.is_magic());
        // The sweep only follows edges to higher numbers, which mirrored ones would not lead to.
        if engine == Engine::Sweep {
            Arc::make_mut(&mut edges).sort_forward();
        }
        let is_mirrored = query.starts_at_targets() && engine != Engine::Sweep;
        let [mut sources, mut targets] =
            [&query.sources, &query.targets].map(|it| edges.vertices.find(it));
        if is_mirrored {
            // Precedence has no mirror image, so it is compiled into the productions first.
            let mut mirrored = in_layers(&grammar.model, budget).map_err(|it| grammar.error(it))?;
            mirrored.productions.iter_mut().for_each(|production| production.rhs.reverse());
            grammar.model = mirrored.into();
            std::mem::swap(&mut sources, &mut targets);
        }
        Ok(Self { grammar, edges, sources, targets, is_magic, is_mirrored, engine })
    }

    /// Finds the pairs, and says which engine did.
    pub(super) fn pairs(&self, budget: &Budget) -> Result<(Choice, Pairs), Error> {
        let intersection = self.intersection(budget)?;
        let start = intersection.start();
        let mut chart = match intersection.evaluate(Wanted::Only(&[start]), budget)? {
            AnyChart::Matrix(rows) if self.sources.is_empty() && self.targets.is_empty() => {
                return Ok((intersection.choice, Pairs::Rows(rows, start)));
            }
            chart => chart,
        };
        // Magic sets derive the start symbol wherever it is needed, which is not only at the sources.
        let set = |ends: &[Position]| ends.iter().map(|&end| end as usize).collect::<FixedBitSet>();
        let (sources, targets) = (set(&self.sources), set(&self.targets));
        let allows = |set: &FixedBitSet, end| set.is_empty() || set.contains(end as usize);
        let mut pairs = Vec::new();
        chart.for_each_fact(&mut |relation, from, to| {
            if relation == start && allows(&sources, from) && allows(&targets, to) {
                pairs.push(self.turned((from, to)));
            }
        });
        pairs.sort_unstable();
        Ok((intersection.choice, Pairs::Listed(pairs)))
    }

    /// Visits the start and the edges of a shortest path for each of the pairs, which must be among
    /// the answers.
    pub(super) fn witnesses<E: From<Error>>(
        &self,
        pairs: &[Pair],
        budget: &Budget,
        mut visit: impl FnMut(Position, &[Transition]) -> Result<(), E>,
    ) -> Result<(), E> {
        let spans = pairs.iter().map(|&pair| self.turned(pair));
        self.intersection(budget)?.with_forest(spans, budget, |forest| {
            let shortest = forest.shortest()?;
            for &pair in pairs {
                let (from, to) = self.turned(pair);
                let tree = shortest.tree(forest, from, to)?.expect("an answer has a derivation");
                let mut path = Cow::from(tree.path());
                if self.is_mirrored {
                    path = path.iter().rev().map(backwards).collect();
                }
                if let Err(error) = visit(pair.0, &path) {
                    return Ok(Err(error));
                }
            }
            Ok(Ok(()))
        })?
    }

    fn intersection(&self, budget: &Budget) -> Result<Intersection<'_>, Error> {
        let vertices = self.edges.vertices.count();
        let demanded = self.is_magic.then(|| match self.sources[..] {
            [] => (0..vertices as Position).collect(),
            _ => self.sources.clone(),
        });
        let mut transitions = Cow::from(&self.edges.transitions);
        if self.is_mirrored {
            transitions = transitions.iter().map(backwards).collect();
        }
        Intersection::new(&self.grammar, vertices, transitions, demanded, self.engine, budget)
    }

    fn turned(&self, (from, to): Pair) -> Pair {
        if self.is_mirrored { (to, from) } else { (from, to) }
    }
}

fn backwards(&Transition { from, label, to }: &Transition) -> Transition {
    Transition { from: to, label, to: from }
}

impl Pairs {
    pub(super) fn count(&mut self) -> u64 {
        match self {
            Self::Rows(chart, relation) => chart.count(*relation),
            Self::Listed(pairs) => pairs.len() as u64,
        }
    }

    /// The pairs, sorted by where their vertices stand in `order`, which has every vertex once.
    pub(super) fn in_order(&mut self, order: Vec<Position>) -> impl Iterator<Item = Pair> {
        let mut ranks = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &vertex): (u32, _)| ranks[vertex as usize] = rank);
        let (mut starts, mut from, mut ends, mut listed) = (0..order.len(), 0, Vec::new(), 0);
        std::iter::from_fn(move || {
            while listed == ends.len() {
                (from, listed) = (order[starts.next()?], 0);
                ends.clear();
                self.ends(from, &mut ends);
                ends.iter_mut().for_each(|end| *end = ranks[*end as usize]);
                ends.sort_unstable();
            }
            listed += 1;
            Some((from, order[ends[listed - 1] as usize]))
        })
    }

    /// Appends the end of each pair that starts at this vertex.
    fn ends(&mut self, from: Position, out: &mut Vec<Position>) {
        match self {
            Self::Rows(chart, relation) => chart.row(*relation, from, out),
            Self::Listed(pairs) => {
                let row = pairs[pairs.partition_point(|pair| pair.0 < from)..].iter();
                out.extend(row.take_while(|pair| pair.0 == from).map(|pair| pair.1));
            }
        }
    }
}
