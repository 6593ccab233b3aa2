//! Context-free queries on a graph: which vertices a sentence leads from and to, and by what path.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::Intersection;
use crate::compile::{Strategy, in_layers};
use crate::datalog::{Program, RelationId, Value};
use crate::engine::chain::Position;
use crate::engine::matrix::{self, MatrixChart, Wanted};
use crate::engine::{Choice, Engine, Evaluator, general};
use crate::grammar::Grammar;
use crate::input::{Graph, Transition};
use crate::source::{Budget, LimitExceeded, Problem};

/// Where a path starts and where it ends.
pub type Pair = (Position, Position);

/// Which pairs are wanted, and how to find them.
#[derive(Clone, Debug, Default)]
pub struct PathQuery {
    /// Where paths may start; anywhere if there are none.
    pub sources: Vec<Position>,
    /// Where paths may end; anywhere if there are none.
    pub targets: Vec<Position>,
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
    /// The engine that found them and why, if it was chosen here.
    pub choice: Option<Choice>,
    store: Store,
}

enum Store {
    /// All of a relation, left in its rows of bits.
    Rows(Box<MatrixChart>, RelationId),
    /// Sorted.
    Listed(Vec<Pair>),
}

impl<'a> PathSearch<'a> {
    /// Prepares a query.
    pub fn new(
        grammar: &'a Grammar,
        graph: &'a Graph,
        mut query: PathQuery,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let is_bound = !query.sources.is_empty() || !query.targets.is_empty();
        let strategy =
            *query.strategy.get_or_insert(if is_bound { Strategy::Magic } else { Strategy::Naive });
        // The sweep can only follow the edges the way that they run.
        let is_mirrored = strategy == Strategy::Magic
            && is_bound
            && query.sources.is_empty()
            && query.engine != Engine::Sweep;
        let (mut grammar, mut transitions) =
            (Cow::Borrowed(grammar), Cow::from(&graph.transitions));
        if is_mirrored {
            grammar = Cow::Owned(mirror_image(&grammar, budget)?);
            transitions.to_mut().iter_mut().for_each(|it| (it.from, it.to) = (it.to, it.from));
            std::mem::swap(&mut query.sources, &mut query.targets);
        }
        Ok(Self { grammar, transitions, vertices: graph.vertices.len(), query, is_mirrored })
    }

    /// Finds the pairs.
    pub fn pairs(&self, budget: &Budget) -> Result<Pairs, Problem> {
        let intersection = self.intersection(budget)?;
        let Intersection { choice, compiled, input, .. } = &intersection;
        let (start, is_wanted) = (intersection.start(), self.filter());
        let wanted = Wanted::Only(&[start]);
        let mut pairs = Vec::new();
        let mut keep = |pair| pairs.extend(Some(pair).filter(|&pair| is_wanted(pair)));
        if let (Evaluator::Matrix, [], []) =
            (&choice.evaluator, &self.query.sources[..], &self.query.targets[..])
        {
            let chart = matrix::evaluate(&compiled.plan, input, wanted, budget)?;
            return Ok(Pairs {
                choice: Some(choice.clone()),
                store: Store::Rows(chart.into(), start),
            });
        }
        if let Some(mut chart) = choice.evaluator.chart(&compiled.plan, input, wanted, budget)? {
            chart.for_each_fact(&mut |relation, from, to| {
                if relation == start {
                    keep((from, to));
                }
            });
        } else {
            let model = general::evaluate(&intersection.program(), budget)?;
            model.facts(start).map(pair_of).for_each(keep);
        }
        Ok(Pairs { choice: Some(choice.clone()), store: self.listed(pairs) })
    }

    /// For evaluating elsewhere: the clauses with the graph as their facts, and the relation to
    /// hand to [`PathSearch::pairs_among`].
    pub fn program(&self, budget: &Budget) -> Result<(Program, RelationId), Problem> {
        let intersection = self.intersection(budget)?;
        Ok((intersection.program(), intersection.start()))
    }

    /// The pairs, given the facts of the start symbol.
    pub fn pairs_among<'f>(&self, facts: impl Iterator<Item = &'f [Value]>) -> Pairs {
        let is_wanted = self.filter();
        let pairs = facts.map(pair_of).filter(|&pair| is_wanted(pair));
        Pairs { choice: None, store: self.listed(pairs.collect()) }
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
                let transition = |&Transition { from, to, terminal }: &Transition| {
                    let (from, to) = self.turned((from, to));
                    Transition { from, terminal, to }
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
        let PathQuery { sources, strategy, engine, .. } = &self.query;
        let demanded = (*strategy == Some(Strategy::Magic)).then(|| match sources[..] {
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

    fn listed(&self, mut pairs: Vec<Pair>) -> Store {
        pairs.iter_mut().for_each(|pair| *pair = self.turned(*pair));
        pairs.sort_unstable();
        Store::Listed(pairs)
    }

    fn turned(&self, (from, to): Pair) -> Pair {
        if self.is_mirrored { (to, from) } else { (from, to) }
    }
}

impl Pairs {
    /// How many there are.
    pub fn count(&mut self) -> u64 {
        match &mut self.store {
            Store::Rows(chart, relation) => chart.count(*relation),
            Store::Listed(pairs) => pairs.len() as u64,
        }
    }

    /// Appends the end of each pair that starts at this vertex.
    pub fn ends(&mut self, from: Position, out: &mut Vec<Position>) {
        match &mut self.store {
            Store::Rows(chart, relation) => chart.row(*relation, from, out),
            Store::Listed(pairs) => {
                let row = pairs[pairs.partition_point(|pair| pair.0 < from)..].iter();
                out.extend(row.take_while(|pair| pair.0 == from).map(|pair| pair.1));
            }
        }
    }
}

fn pair_of(fact: &[Value]) -> Pair {
    let position = |value: Value| value.as_small().expect("the clauses derive positions");
    (position(fact[0]), position(fact[1]))
}

/// The grammar of the reversed sentences. Precedence has no mirror image, so it is compiled first.
fn mirror_image(grammar: &Grammar, budget: &Budget) -> Result<Grammar, LimitExceeded> {
    let mut mirrored = in_layers(grammar, budget)?;
    mirrored.productions.iter_mut().for_each(|production| production.rhs.reverse());
    Ok(mirrored)
}
