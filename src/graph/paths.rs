//! Context-free queries on a graph: which vertices a sentence leads from and to, and by what path.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::{Graph, Intersection};
use crate::compile::{Strategy, in_layers};
use crate::datalog::RelationId;
use crate::engine::chain::Position;
use crate::engine::matrix::{MatrixChart, Wanted};
use crate::engine::{AnyChart, Choice, Engine};
use crate::grammar::{Grammar, Transition};
use crate::source::{Budget, LimitExceeded, Problem};

/// Where a path starts and where it ends.
pub type Pair = (Position, Position);

/// Which pairs are wanted, and how to find them. A vertex is a position, or else a name.
#[derive(Clone, Debug)]
pub struct PathQuery<V = Position> {
    /// Where paths may start; anywhere if there are none.
    pub sources: Vec<V>,
    /// Where paths may end; anywhere if there are none.
    pub targets: Vec<V>,
    /// By default, magic sets if there are sources or targets.
    pub strategy: Option<Strategy>,
    /// Who evaluates.
    pub engine: Engine,
}

/// A query, turned so that magic sets can start from the end that it fixes.
pub struct PathSearch<'a> {
    grammar: Cow<'a, Grammar>,
    transitions: Cow<'a, [Transition]>,
    vertices: usize,
    query: PathQuery,
    /// Whether the grammar, the edges and the query are all read right to left.
    is_mirrored: bool,
}

/// The answer to a query.
pub struct Pairs {
    /// The engine that found them and why.
    pub choice: Choice,
    store: PairStore,
}

enum PairStore {
    /// All of a relation, left in its rows of bits.
    Rows(Box<MatrixChart>, RelationId),
    /// Sorted.
    Listed(Vec<Pair>),
}

impl<V> PathQuery<V> {
    /// The same query, with the sources and the targets in another form.
    pub fn map<W>(self, convert: impl Fn(Vec<V>) -> Vec<W>) -> PathQuery<W> {
        let Self { sources, targets, strategy, engine } = self;
        PathQuery { sources: convert(sources), targets: convert(targets), strategy, engine }
    }

    pub(super) fn strategy(&self) -> Strategy {
        self.strategy.unwrap_or(if self.is_bound() { Strategy::Magic } else { Strategy::Naive })
    }

    /// Whether demand has to flow backwards along the paths.
    pub(super) fn starts_at_targets(&self) -> bool {
        self.strategy() == Strategy::Magic && self.is_bound() && self.sources.is_empty()
    }

    fn is_bound(&self) -> bool {
        !self.sources.is_empty() || !self.targets.is_empty()
    }
}

impl<'a> PathSearch<'a> {
    /// Prepares a query.
    pub fn new(
        grammar: &'a Grammar,
        graph: &'a Graph,
        mut query: PathQuery,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        // The sweep can only follow the edges the way that they run.
        let is_mirrored = query.starts_at_targets() && query.engine != Engine::Sweep;
        let (mut grammar, mut transitions) =
            (Cow::Borrowed(grammar), Cow::from(&graph.transitions));
        if is_mirrored {
            grammar = Cow::Owned(mirror_image(&grammar, budget)?);
            transitions.to_mut().iter_mut().for_each(|it| (it.from, it.to) = (it.to, it.from));
            std::mem::swap(&mut query.sources, &mut query.targets);
        }
        Ok(Self { grammar, transitions, vertices: graph.vertices.count(), query, is_mirrored })
    }

    /// Finds the pairs.
    pub fn pairs(&self, budget: &Budget) -> Result<Pairs, Problem> {
        let intersection = self.intersection(budget)?;
        let Intersection { choice, compiled, input, .. } = &intersection;
        let (start, is_wanted) = (intersection.start(), self.filter());
        let (wanted, program) = (Wanted::Only(&[start]), || intersection.program());
        let mut chart = match choice
            .evaluator
            .evaluate(&compiled.plan, input, program, wanted, budget)?
            .0
        {
            AnyChart::Matrix(rows) if !self.query.is_bound() => {
                return Ok(Pairs { choice: choice.clone(), store: PairStore::Rows(rows, start) });
            }
            chart => chart,
        };
        let mut pairs = Vec::new();
        chart.for_each_fact(&mut |relation, from, to| {
            if relation == start && is_wanted((from, to)) {
                pairs.push(self.turned((from, to)));
            }
        });
        pairs.sort_unstable();
        Ok(Pairs { choice: choice.clone(), store: PairStore::Listed(pairs) })
    }

    /// Visits a shortest path for each of the pairs, which must be among the answers, in order.
    pub fn witnesses<E: From<LimitExceeded>>(
        &self,
        pairs: &[Pair],
        budget: &Budget,
        mut visit: impl FnMut(Pair, &[Transition]) -> Result<(), E>,
    ) -> Result<Result<(), E>, Problem> {
        let spans = pairs.iter().map(|&pair| self.turned(pair));
        self.intersection(budget)?.with_forest(spans, budget, |forest| {
            let shortest = forest.shortest()?;
            for &pair in pairs {
                let (from, to) = self.turned(pair);
                let tree = shortest.tree(forest, from, to)?.expect("an answer has a derivation");
                let transition = |&Transition { from, to, label: terminal }: &Transition| {
                    let (from, to) = self.turned((from, to));
                    Transition { from, label: terminal, to }
                };
                let mut path: Vec<_> = tree.path().iter().map(transition).collect();
                if self.is_mirrored {
                    path.reverse();
                }
                visit(pair, &path)?;
            }
            Ok(())
        })
    }

    fn intersection(&self, budget: &Budget) -> Result<Intersection<'_>, Problem> {
        let PathQuery { sources, engine, .. } = &self.query;
        let demanded = (self.query.strategy() == Strategy::Magic).then(|| match sources[..] {
            [] => (0..self.vertices as Position).collect(),
            _ => sources.clone(),
        });
        Intersection::new(
            &self.grammar,
            self.vertices,
            &self.transitions,
            demanded,
            *engine,
            budget,
        )
    }

    /// Magic sets derive the start symbol wherever it is needed, which is not only at the sources.
    fn filter(&self) -> impl Fn(Pair) -> bool + use<> {
        let set = |ends: &[Position]| ends.iter().map(|&end| end as usize).collect::<FixedBitSet>();
        let (sources, targets) = (set(&self.query.sources), set(&self.query.targets));
        let allows = |set: &FixedBitSet, end| set.is_empty() || set.contains(end as usize);
        move |(from, to)| allows(&sources, from) && allows(&targets, to)
    }

    fn turned(&self, (from, to): Pair) -> Pair {
        if self.is_mirrored { (to, from) } else { (from, to) }
    }
}

impl Pairs {
    /// How many there are.
    pub fn count(&mut self) -> u64 {
        match &mut self.store {
            PairStore::Rows(chart, relation) => chart.count(*relation),
            PairStore::Listed(pairs) => pairs.len() as u64,
        }
    }

    /// Appends the end of each pair that starts at this vertex.
    pub fn ends(&mut self, from: Position, out: &mut Vec<Position>) {
        match &mut self.store {
            PairStore::Rows(chart, relation) => chart.row(*relation, from, out),
            PairStore::Listed(pairs) => {
                let row = pairs[pairs.partition_point(|pair| pair.0 < from)..].iter();
                out.extend(row.take_while(|pair| pair.0 == from).map(|pair| pair.1));
            }
        }
    }
}

/// The grammar of the reversed sentences. Precedence has no mirror image, so it is compiled first.
fn mirror_image(grammar: &Grammar, budget: &Budget) -> Result<Grammar, LimitExceeded> {
    let mut mirrored = in_layers(grammar, budget)?;
    mirrored.productions.iter_mut().for_each(|production| production.rhs.reverse());
    Ok(mirrored)
}
