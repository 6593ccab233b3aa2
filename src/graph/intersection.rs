//! A grammar's clauses over an automaton or a graph, in place of a string.

use std::borrow::Cow;

use crate::compile::{CompileOptions, Compiled, InputKind, Strategy, compile};
use crate::datalog::RelationId;
use crate::engine::chain::{Automaton, Position};
use crate::engine::matrix::Wanted;
use crate::engine::{AnyChart, Choice, Engine, choose};
use crate::error::Error;
use crate::forest::{Forest, Guide, InputEdges};
use crate::grammar::Transition;
use crate::parse::Grammar;
use crate::source::{Budget, Diagnostic};

/// The program, its input and its engine.
pub(super) struct Intersection<'a> {
    /// The engine, and why.
    pub(super) choice: Choice,
    compiled: Compiled,
    input: Automaton,
    grammar: &'a Grammar,
    transitions: Cow<'a, [Transition]>,
}

impl<'a> Intersection<'a> {
    /// With `sources`, magic sets demand the start symbol at just those positions. Without, the
    /// clauses apply everywhere.
    pub(super) fn new(
        grammar: &'a Grammar,
        positions: usize,
        transitions: Cow<'a, [Transition]>,
        sources: Option<Vec<Position>>,
        engine: Engine,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let options = CompileOptions {
            strategy: if sources.is_some() { Strategy::Magic } else { Strategy::Naive },
            sources: sources.unwrap_or_default(),
            input: InputKind::Edges,
            lookahead: false,
            ..CompileOptions::default()
        };
        let compiled = compile(&grammar.model, &options, budget).map_err(|it| grammar.error(it))?;
        let edge = |step: &Transition| Some(step.labelled(compiled.layout.label[step.label]?));
        let mut edges = Vec::with_capacity(transitions.len());
        edges.extend(transitions.iter().filter_map(edge));
        let input = Automaton { positions: positions as u32, edges };
        let choice = choose(engine, Ok(&compiled.plan), input.runs_forward(&compiled.plan));
        let choice = choice.map_err(|refusal| {
            let error = Diagnostic::error(refusal.to_string());
            Error::unplaced(error.hint("the matrix engine takes cycles too"))
        })?;
        Ok(Self { choice, compiled, input, grammar, transitions })
    }

    /// Evaluates the clauses.
    pub(super) fn evaluate(&self, wanted: Wanted, budget: &Budget) -> Result<AnyChart, Error> {
        // Only the general engine needs the input as facts.
        let program = || {
            let edges = self.transitions.iter().map(|step| (step.from, step.label, step.to));
            self.compiled.with_edges(self.input.positions, edges, 0, &[])
        };
        let (evaluator, plan) = (&self.choice.evaluator, &self.compiled.plan);
        let evaluated = evaluator.evaluate(plan, &self.input, program, wanted, budget);
        Ok(evaluated.map_err(|problem| self.grammar.error(problem))?.0)
    }

    /// Evaluates the clauses, and reads the forest of these spans.
    pub(super) fn with_forest<T>(
        &self,
        spans: impl IntoIterator<Item = (Position, Position)>,
        budget: &Budget,
        read: impl FnOnce(&mut Forest<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (mut chart, layout) = (self.evaluate(Wanted::All, budget)?, &self.compiled.layout);
        let (guide, input) =
            (Guide::new(layout, &self.grammar.model), InputEdges::automaton(&self.input));
        read(&mut Forest::new(&mut chart, layout, &guide, &input, spans, *budget))
    }

    /// The start symbol's relation.
    pub(super) fn start(&self) -> RelationId {
        let layout = &self.compiled.layout;
        layout.relation[layout.grammar.start]
    }
}
