//! From a grammar and a labelled graph to its forest, by each way of evaluating.

use dlparse::internal::compile::{CompileOptions, Compiled, InputKind, Strategy, compile};
use dlparse::internal::datalog::Program;
use dlparse::internal::engine::chain::{Automaton, Edge, Position};
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{AnyChart, Engine, choose};
pub use dlparse::internal::forest::Forest;
use dlparse::internal::forest::{Derivation, Guide, InputEdges, write_forest};
use dlparse::internal::grammar::{Grammar, ReadOptions, TerminalId, read};
use dlparse::internal::source::{Budget, Source, Span};
use dlparse::internal::tree::Tree;

/// Reads a grammar whose terminals are single characters.
pub fn grammar(text: &str) -> Grammar {
    let source = Source::new("grammar", text);
    read(&source, &ReadOptions::default()).unwrap_or_else(|error| panic!("{text}\n{error}")).grammar
}

/// An input that starts at position 0, and whose labels are characters.
#[derive(Clone, Debug)]
pub struct Graph {
    pub positions: u32,
    pub edges: Vec<(Position, char, Position)>,
    pub accepting: Vec<Position>,
    pub is_string: bool,
}

impl Graph {
    pub fn string(text: &str) -> Self {
        let edges: Vec<_> = (0..).zip(text.chars()).map(|(at, c)| (at, c, at + 1)).collect();
        let end = edges.len() as u32;
        Self { positions: end + 1, edges, accepting: vec![end], is_string: true }
    }

    /// The edges that some terminal reads.
    pub fn steps(&self, grammar: &Grammar) -> Vec<(Position, TerminalId, Position)> {
        let terminal = |c: char| grammar.terminals.position(|it| it.name.chars().eq([c]));
        self.edges.iter().filter_map(|&(from, c, to)| Some((from, terminal(c)?, to))).collect()
    }
}

/// A program and the engine that evaluates it.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub strategy: Strategy,
    pub textbook: bool,
    pub engine: Engine,
}

pub const USUAL: Way = Way { strategy: Strategy::Magic, textbook: false, engine: Engine::Auto };

pub const WAYS: [Way; 7] = [
    Way { strategy: Strategy::Naive, textbook: false, engine: Engine::General },
    Way { strategy: Strategy::Naive, textbook: false, engine: Engine::Matrix },
    Way { strategy: Strategy::Magic, textbook: false, engine: Engine::General },
    Way { strategy: Strategy::Magic, textbook: false, engine: Engine::Matrix },
    Way { strategy: Strategy::Magic, textbook: true, engine: Engine::Matrix },
    Way { strategy: Strategy::Magic, textbook: true, engine: Engine::Auto },
    USUAL,
];

type Wrapper<'w> = &'w dyn Fn(AnyChart) -> AnyChart;

impl Way {
    /// Evaluates, and lets `ask` question the forest.
    pub fn forest<T>(
        self,
        grammar: &Grammar,
        graph: &Graph,
        ask: impl FnOnce(&mut Forest<'_>, &Compiled) -> T,
    ) -> T {
        self.through(grammar, graph, None, ask)
    }

    /// The same, with the chart seen through a wrapper.
    pub fn through<T>(
        self,
        grammar: &Grammar,
        graph: &Graph,
        wrap: Option<Wrapper>,
        ask: impl FnOnce(&mut Forest<'_>, &Compiled) -> T,
    ) -> T {
        let input = if graph.is_string { InputKind::Tokens } else { InputKind::Edges };
        let Way { strategy, textbook, .. } = self;
        let options = CompileOptions { strategy, textbook, input, ..CompileOptions::default() };
        let compiled = compile(grammar, &options, &Budget::default()).unwrap();
        let automaton = automaton(&compiled, graph);
        let plan = &compiled.plan;
        let choice = choose(self.engine, Ok(plan), automaton.runs_forward(plan)).unwrap();
        let (program, budget) = (|| program(&compiled, graph), Budget::default());
        let evaluated = choice.evaluator.evaluate(plan, &automaton, program, Wanted::All, &budget);
        let chart = &mut wrap.unwrap_or(&|chart| chart)(evaluated.unwrap().0);
        let input =
            if graph.is_string { InputEdges::string() } else { InputEdges::automaton(&automaton) };
        let (layout, spans) = (&compiled.layout, graph.accepting.iter().map(|&end| (0, end)));
        let guide = Guide::new(layout, grammar);
        let mut forest = Forest::new(chart, layout, &guide, &input, spans, Budget::default());
        ask(&mut forest, &compiled)
    }
}

fn program(compiled: &Compiled, graph: &Graph) -> Program {
    let steps = graph.steps(&compiled.layout.grammar);
    if graph.is_string {
        let token = |at| steps.iter().find(|step| step.0 == at).map(|step| step.1);
        compiled.with_tokens((0..graph.positions - 1).map(token))
    } else {
        compiled.with_edges(graph.positions, steps, 0, &graph.accepting)
    }
}

fn automaton(compiled: &Compiled, graph: &Graph) -> Automaton {
    let layout = &compiled.layout;
    let steps = graph.steps(&layout.grammar).into_iter().map(|(i, t, j)| (i, layout.label[t], j));
    let step = u32::from(graph.is_string);
    let ends = graph.accepting.iter().map(|&end| (end, layout.end_label, end + step));
    let edge = |(from, label, to): (_, Option<_>, _)| Some(Edge { from, to, label: label? });
    let edges = steps.chain(ends).filter_map(edge).collect();
    Automaton { positions: graph.positions + step * u32::from(layout.end_label.is_some()), edges }
}

/// The tree over a text whose every byte is a token.
pub fn tree(derivation: Derivation, text: &str) -> Tree<'_> {
    derivation.into_tree(text, (0..text.len()).map(|at| Span::new(at, at + 1)).collect())
}

/// The forest as a grammar.
pub fn forest_text(forest: &mut Forest<'_>) -> String {
    let mut out = Vec::new();
    write_forest(&mut out, forest, &|position| position.to_string()).unwrap();
    String::from_utf8(out).unwrap()
}
