//! The facts that were derived from one input, and the way from them to its trees.

use std::time::Duration;

use super::reader::TokenReader;
use super::tokens::spans_along;
use super::{Route, TokenString, Tokens};
use crate::datalog::RelationId;
use crate::engine::AnyChart;
use crate::engine::chain::{Automaton, Position};
use crate::forest::{Derivation, Forest, InputEdges};
use crate::lex::LexerCache;
use crate::source::{Budget, LimitExceeded, Span, Spans};
use crate::tree::Tree;

/// The result of [`Session::evaluate`](super::Session::evaluate). After
/// [`Need::Verdict`](super::Need::Verdict), only the verdict and the costs mean anything.
pub struct Evaluation<'s> {
    /// The program that ran, and its engine.
    pub route: &'s Route,
    /// What it took.
    pub costs: Costs,
    cache: &'s LexerCache,
    facts: ChartHolder<'s>,
    tokens: Tokens,
    input: InputEdges,
    /// The positions at which a sentence ends with the text.
    ends: Vec<Position>,
    /// What reading its forest may take.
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
    pub leaps: u64,
}

pub(super) enum ChartHolder<'s> {
    Sweep(&'s mut TokenReader),
    Other(AnyChart),
}

impl<'s> ChartHolder<'s> {
    fn chart(&mut self) -> &mut AnyChart {
        match self {
            ChartHolder::Sweep(reader) => &mut reader.chart,
            ChartHolder::Other(chart) => chart,
        }
    }
}

impl<'s> Evaluation<'s> {
    pub(super) fn new(
        route: &'s Route,
        cache: &'s LexerCache,
        mut facts: ChartHolder<'s>,
        (tokens, automaton): (Tokens, &Automaton),
        costs: Costs,
        budget: Budget,
    ) -> Self {
        let input = match tokens {
            Tokens::String(_) => InputEdges::string(),
            Tokens::Lattice(_) => InputEdges::lattice(automaton),
        };
        let mut ends = tokens.ends();
        ends.retain(|&end| facts.chart().holds(route.goal(), 0, end));
        Self { route, costs, cache, facts, tokens, input, ends, budget }.with_sweep_costs()
    }

    pub(super) fn of_string(
        route: &'s Route,
        cache: &'s LexerCache,
        reader: &'s mut TokenReader,
        spans: Spans,
        accepted: bool,
        costs: Costs,
        budget: Budget,
    ) -> Self {
        let ends = Vec::from_iter(accepted.then_some(spans.len() as Position));
        let tokens = Tokens::String(TokenString { spans, ..TokenString::default() });
        let (facts, input) = (ChartHolder::Sweep(reader), InputEdges::string());
        Self { route, costs, cache, facts, tokens, input, ends, budget }.with_sweep_costs()
    }

    /// Whether the input is a sentence.
    pub fn is_accepted(&self) -> bool {
        !self.ends.is_empty()
    }

    /// The facts, the plan's prefixes included.
    pub fn chart(&mut self) -> &mut AnyChart {
        self.facts.chart()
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
        if let ChartHolder::Sweep(TokenReader { chart: AnyChart::Sweep(sweep), .. }) =
            &mut self.facts
            && plan.relation_count() == plan.program_relations
        {
            return sweep.stored_facts();
        }
        let mut count = 0;
        self.for_each_fact(|_, _, _| count += 1);
        count
    }

    /// All the input's trees.
    pub fn forest(&mut self) -> Forest<'_> {
        let (layout, guide) = (&self.route.compiled.layout, self.route.guide());
        let spans = self.ends.iter().map(|&end| (0, end));
        let (chart, recipes) = match &mut self.facts {
            ChartHolder::Sweep(reader) => (&mut reader.chart, Some(&mut reader.recipes)),
            ChartHolder::Other(chart) => (chart, None),
        };
        Forest::new(chart, layout, guide, &self.input, spans, self.budget).with_recipes(recipes)
    }

    /// How many tokens were lexed, unless they form a lattice.
    pub fn string_length(&self) -> Option<Position> {
        matches!(self.tokens, Tokens::String(_)).then(|| self.tokens.count() as Position)
    }

    /// The text between two positions.
    pub fn span(&self, from: Position, to: Position) -> Span {
        self.tokens.span(from, to)
    }

    /// One of the forest's derivations as a tree over the text.
    pub fn tree<'t>(&self, derivation: Derivation, text: &'t str) -> Tree<'t> {
        tree_over(&self.tokens, self.cache, derivation, text)
    }

    /// Visits the first `most` trees, each as soon as it is found, and says whether there are more.
    pub fn for_each_tree<'t, E: From<LimitExceeded>>(
        &mut self,
        text: &'t str,
        most: usize,
        mut visit: impl FnMut(Tree<'t>) -> Result<(), E>,
    ) -> Result<bool, E> {
        // The forest borrows all of `self`. Each tree copies its tokens anyway.
        let (tokens, cache) = (self.tokens.clone(), self.cache);
        let mut forest = self.forest();
        let mut trees = forest.trees()?;
        for derivation in trees.by_ref().take(most) {
            visit(tree_over(&tokens, cache, derivation?, text))?;
        }
        Ok(trees.next().transpose()?.is_some())
    }

    /// As [`Evaluation::tree`], without copying the tokens.
    pub fn into_tree(self, derivation: Derivation, text: &str) -> Tree<'_> {
        match self.tokens {
            Tokens::String(string) => derivation.into_tree(text, string.spans),
            Tokens::Lattice(_) => self.tree(derivation, text),
        }
    }

    fn with_sweep_costs(mut self) -> Self {
        if let ChartHolder::Sweep(TokenReader { chart: AnyChart::Sweep(sweep), .. }) = &self.facts {
            let (work, costs) = (sweep.work(), &mut self.costs);
            (costs.bytes, costs.steps) = (sweep.bytes(), work.steps);
            (costs.dense_columns, costs.leaps) = (work.dense_columns, work.shortcuts);
        }
        self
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
