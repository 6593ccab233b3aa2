//! The facts that were derived from one input, and the way from them to its trees.

use std::time::Duration;

use super::route::Route;
use super::tokens::{Tokens, spans_along};
use crate::datalog::RelationId;
use crate::engine::AnyChart;
use crate::engine::chain::Position;
use crate::forest::{Derivation, Forest, GainingCycle, InputEdges, Recipes};
use crate::lex::LexerCache;
use crate::source::{Budget, LimitExceeded, Span};
use crate::tree::Tree;

/// How much of an evaluation will be looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Only whether the input is a sentence.
    Verdict,
    /// Its facts or its trees.
    Facts,
}

/// A view of a session's last evaluation. After [`Need::Verdict`], only the verdict and the costs
/// mean anything.
pub struct Evaluation<'s> {
    /// The program that ran, and its engine.
    pub route: &'s Route,
    /// What it took.
    pub costs: Costs,
    /// What reading its forest may take.
    pub budget: Budget,
    cache: &'s LexerCache,
    outcome: &'s mut Outcome,
    chart: &'s mut AnyChart,
    recipes: Option<&'s mut Recipes>,
}

/// What a session keeps of an evaluation, beside its chart.
pub(super) struct Outcome {
    /// Only their spans, if they were streamed.
    pub tokens: Tokens,
    pub input: InputEdges,
    /// The positions at which a sentence ends with the text.
    pub ends: Vec<Position>,
    pub need: Need,
    pub costs: Costs,
    pub budget: Budget,
}

/// What an evaluation took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    /// The tokens lexed.
    pub tokens: usize,
    /// The time in the lexer.
    pub lexing: Duration,
    /// The time in the engine.
    pub evaluation: Duration,
    /// The memory that the engine held at the end.
    pub bytes: usize,
    /// The engine's own count of its work, the same on every run.
    pub steps: u64,
    /// The columns that the sweep stored as rows of bits.
    pub dense_columns: u64,
    /// The shortcuts that the sweep took.
    pub shortcuts: u64,
}

impl Costs {
    /// With the figures that the sweep keeps itself.
    pub(super) fn with_work_of(mut self, chart: &AnyChart) -> Self {
        if let Some((bytes, work)) = chart.sweep_costs() {
            (self.bytes, self.steps) = (bytes, work.steps);
            (self.dense_columns, self.shortcuts) = (work.dense_columns, work.shortcuts);
        }
        self
    }
}

impl<'s> Evaluation<'s> {
    pub(super) fn new(
        route: &'s Route,
        cache: &'s LexerCache,
        outcome: &'s mut Outcome,
        chart: &'s mut AnyChart,
        recipes: Option<&'s mut Recipes>,
    ) -> Self {
        Self { route, costs: outcome.costs, budget: outcome.budget, cache, outcome, chart, recipes }
    }

    /// Whether the input is a sentence.
    pub fn is_accepted(&self) -> bool {
        !self.outcome.ends.is_empty()
    }

    /// The facts, the plan's prefixes included.
    pub fn chart(&mut self) -> &mut AnyChart {
        self.chart
    }

    /// Visits every derived fact of the program, `m(J)` as `(J,J)`.
    pub fn for_each_fact(&mut self, mut visit: impl FnMut(RelationId, Position, Position)) {
        let of_program = self.route.compiled.plan.program_relations;
        self.chart().for_each_fact(&mut |relation, from, to| {
            if relation.index() < of_program {
                visit(relation, from, to);
            }
        });
    }

    /// How many facts the engine stored: all, but for those that the sweep's shortcuts passed over.
    pub fn stored_facts(&mut self) -> u64 {
        let plan = &self.route.compiled.plan;
        if plan.relation_count() == plan.program_relations
            && let Some(stored) = self.chart.stored_facts()
        {
            return stored;
        }
        let mut count = 0;
        self.for_each_fact(|_, _, _| count += 1);
        count
    }

    /// All the input's trees.
    pub fn forest(&mut self) -> Forest<'_> {
        let Outcome { input, ends, .. } = &*self.outcome;
        let forest = self.route.forest(self.chart, input, ends, self.budget);
        forest.with_recipes(self.recipes.as_deref_mut())
    }

    /// How many tokens were lexed, unless they form a lattice.
    pub fn string_length(&self) -> Option<Position> {
        matches!(self.outcome.tokens, Tokens::String(_))
            .then(|| self.outcome.tokens.count() as Position)
    }

    /// The text between two positions.
    pub fn span(&self, from: Position, to: Position) -> Span {
        self.outcome.tokens.span(from, to)
    }

    /// One of the forest's derivations as a tree over the text.
    pub fn tree<'t>(&self, derivation: Derivation, text: &'t str) -> Tree<'t> {
        tree_over(&self.outcome.tokens, self.cache, derivation, text)
    }

    /// Visits the first `most` trees, each as soon as it is found, and says whether there are more.
    pub fn for_each_tree<'t, E: From<LimitExceeded>>(
        &mut self,
        text: &'t str,
        most: usize,
        mut visit: impl FnMut(Tree<'t>) -> Result<(), E>,
    ) -> Result<bool, E> {
        // The forest borrows all of `self`. Each tree copies its tokens anyway.
        let (tokens, cache) = (self.outcome.tokens.clone(), self.cache);
        let mut forest = self.forest();
        let mut trees = forest.trees()?;
        for derivation in trees.by_ref().take(most) {
            visit(tree_over(&tokens, cache, derivation?, text))?;
        }
        Ok(trees.next().transpose()?.is_some())
    }

    /// Visits the `most` most probable trees, each with the logarithm of its probability.
    pub fn for_each_likeliest<'t, E: From<LimitExceeded>>(
        &mut self,
        text: &'t str,
        most: usize,
        mut visit: impl FnMut(Tree<'t>, f64) -> Result<(), E>,
    ) -> Result<Result<(), GainingCycle>, E> {
        let (tokens, cache) = (self.outcome.tokens.clone(), self.cache);
        let mut forest = self.forest();
        let trees = match forest.likeliest()? {
            Ok(trees) => trees,
            Err(cycle) => return Ok(Err(cycle)),
        };
        for found in trees.take(most) {
            let (derivation, log_probability) = found?;
            visit(tree_over(&tokens, cache, derivation, text), log_probability)?;
        }
        Ok(Ok(()))
    }

    /// As [`Evaluation::tree`], without copying the tokens. The evaluation is spent.
    pub fn into_tree(self, derivation: Derivation, text: &str) -> Tree<'_> {
        match &mut self.outcome.tokens {
            Tokens::String(string) => derivation.into_tree(text, std::mem::take(&mut string.spans)),
            Tokens::Lattice(_) => self.tree(derivation, text),
        }
    }
}

fn tree_over<'t>(
    tokens: &Tokens,
    cache: &LexerCache,
    derivation: Derivation,
    text: &'t str,
) -> Tree<'t> {
    let spans = match tokens {
        Tokens::String(string) => string.spans.clone(),
        Tokens::Lattice(lattice) => spans_along(lattice, cache, derivation.path()),
    };
    derivation.into_tree(text, spans)
}
