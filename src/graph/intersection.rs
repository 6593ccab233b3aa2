//! A grammar's clauses over an automaton or a graph, in place of a string.

use crate::compile::{CompileOptions, Compiled, InputKind, Strategy, compile};
use crate::datalog::{Program, RelationId};
use crate::engine::chain::{Automaton, Position};
use crate::engine::matrix::Wanted;
use crate::engine::{Choice, Engine, choose};
use crate::forest::{Forest, Guide, InputEdges};
use crate::grammar::{Grammar, Transition};
use crate::source::{Budget, Diagnostic, Problem};

/// The program, its input and its engine.
pub struct Intersection<'a> {
    /// The engine, and why.
    pub choice: Choice,
    pub(super) compiled: Compiled,
    pub(super) input: Automaton,
    grammar: &'a Grammar,
    transitions: &'a [Transition],
}

impl<'a> Intersection<'a> {
    /// With `sources`, magic sets demand the start symbol at just those positions. Without, the
    /// clauses apply everywhere.
    pub fn new(
        grammar: &'a Grammar,
        positions: usize,
        transitions: &'a [Transition],
        sources: Option<Vec<Position>>,
        engine: Engine,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let options = CompileOptions {
            strategy: if sources.is_some() { Strategy::Magic } else { Strategy::Naive },
            sources: sources.unwrap_or_default(),
            input: InputKind::Edges,
            lookahead: false,
            ..CompileOptions::default()
        };
        let compiled = compile(grammar, &options, budget)?;
        let edge = |step: &Transition| Some(step.labelled(compiled.layout.label[step.label]?));
        let mut edges = Vec::with_capacity(transitions.len());
        edges.extend(transitions.iter().filter_map(edge));
        let input = Automaton { positions: positions as u32, edges };
        let choice = choose(engine, Ok(&compiled.plan), input.runs_forward(&compiled.plan));
        let choice = choice.map_err(|refusal| {
            Diagnostic::error(refusal.to_string()).hint("the matrix engine takes cycles too")
        })?;
        Ok(Self { choice, compiled, input, grammar, transitions })
    }

    /// Evaluates the clauses, and reads the forest of these spans.
    pub fn with_forest<T>(
        &self,
        spans: impl IntoIterator<Item = (Position, Position)>,
        budget: &Budget,
        read: impl FnOnce(&mut Forest<'_>) -> T,
    ) -> Result<T, Problem> {
        let Compiled { plan, layout, .. } = &self.compiled;
        let (evaluator, program) = (&self.choice.evaluator, || self.program());
        let mut chart = evaluator.evaluate(plan, &self.input, program, Wanted::All, budget)?.0;
        let (guide, input) = (Guide::new(layout, self.grammar), InputEdges::automaton(&self.input));
        Ok(read(&mut Forest::new(&mut chart, layout, &guide, &input, spans, *budget)))
    }

    /// The clauses, with the input as their facts.
    pub(super) fn program(&self) -> Program {
        let edges = self.transitions.iter().map(|step| (step.from, step.label, step.to));
        self.compiled.with_edges(self.input.positions, edges, 0, &[])
    }

    /// The start symbol's relation.
    pub(super) fn start(&self) -> RelationId {
        let layout = &self.compiled.layout;
        layout.relation[layout.grammar.start]
    }
}
