//! A query on a graph as a Datalog program, for an engine that is handed the edges one by one and
//! knows vertices by their names.

use index_vec::IndexVec;

use super::{PathQuery, VertexName, WrittenEdge};
use crate::compile::{CompileOptions, InputKind, Meaning, Strategy, compile};
use crate::datalog::{
    Atom, Clause, ConstantRef, Literal, Program, Query, RelationId, Term, magic_sets,
};
use crate::grammar::{Grammar, TerminalId};
use crate::source::{Budget, Problem};

/// The label of an edge that is on no path. Those of terminals are texts.
const NO_TERMINAL: ConstantRef = ConstantRef::Integer(0);

/// The clauses of a query, without the graph.
pub struct PathProgram {
    /// Its one query matches the pairs.
    pub program: Program,
    /// How to add the graph.
    pub edges: EdgeFacts,
}

/// Says what the edges of a file are as facts.
pub struct EdgeFacts {
    relation: RelationId,
    labels: IndexVec<TerminalId, Box<str>>,
    /// Whether the empty path is needed, which even a vertex with no edge of a terminal has.
    needs_every_vertex: bool,
}

impl PathProgram {
    /// The sources and targets are names, as the graph writes them.
    pub fn new(
        grammar: &Grammar,
        query: &PathQuery<String>,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let (strategy, input) = (Strategy::Naive, InputKind::Edges);
        let options = CompileOptions { strategy, input, ..CompileOptions::default() };
        let compiled = compile(grammar, &options, budget)?;
        let input = |arity| {
            let mut relations = compiled.program.relations.iter_enumerated();
            let found = relations
                .find(|&(id, it)| compiled.meaning(id) == Meaning::Input && it.arity == arity);
            found.map(|(id, _)| id)
        };
        let (relation, positions) = (input(3).expect("the clauses read edges"), input(1));
        let label = |id| match compiled.program.constants.borrowed(compiled.constant(id)) {
            ConstantRef::Text(text) => text.into(),
            ConstantRef::Integer(_) => unreachable!("a terminal's constant is a text"),
        };
        let labels = grammar.terminals.indices().map(label).collect();
        let start = compiled.layout.relation[compiled.layout.grammar.start];

        let mut program = compiled.program;
        let ends = ["I", "J"].map(|name| Term::Variable(program.variable(name)));
        let pairs = restricted(&mut program, start, &ends, query);
        program.queries = vec![Query { atom: Atom::new(pairs, ends.clone()) }];
        if query.strategy() == Strategy::Magic {
            // Demand flows from left to right.
            if query.starts_at_targets() {
                program.clauses.iter_mut().for_each(|clause| clause.body.reverse());
            }
            program = magic_sets(&program, &program.queries, budget)?.program;
        }
        for (positions, end) in
            positions.into_iter().flat_map(|it| ends.clone().map(|end| (it, end)))
        {
            let edge = Atom::new(relation, [ends[0].clone(), Term::Wildcard, ends[1].clone()]);
            let head = Atom::new(positions, [end]);
            program.clauses.push(Clause { head, body: vec![Literal::Positive(edge)] });
        }
        let edges = EdgeFacts { relation, labels, needs_every_vertex: positions.is_some() };
        Ok(Self { program, edges })
    }
}

impl EdgeFacts {
    /// Visits the facts that stand for an edge.
    pub fn of<E>(
        &self,
        edge: WrittenEdge,
        mut visit: impl FnMut(RelationId, &[ConstantRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (from, to) = (constant_of(edge.from), constant_of(edge.to));
        if edge.crossings.is_empty() && self.needs_every_vertex {
            return visit(self.relation, &[from, NO_TERMINAL, to]);
        }
        edge.crossings.iter().try_for_each(|crossing| {
            let (from, to) = crossing.ends(from, to);
            visit(self.relation, &[from, ConstantRef::Text(&self.labels[crossing.terminal]), to])
        })
    }
}

/// Constants sort as the names do.
fn constant_of(vertex: &str) -> ConstantRef<'_> {
    match VertexName::of(vertex) {
        VertexName::Number(number) => ConstantRef::Integer(number.into()),
        VertexName::Text(text) => ConstantRef::Text(text),
    }
}

/// The relation of the wanted pairs: `pairs(I,J) :- source(I), start(I,J), target(J).`
fn restricted(
    program: &mut Program,
    start: RelationId,
    ends: &[Term; 2],
    query: &PathQuery<String>,
) -> RelationId {
    // No nonterminal's relation has a space in its name.
    let mut allowed = |name: &str, vertices: &[String], end: &Term| {
        let relation = (!vertices.is_empty()).then(|| program.add_relation(name.into(), 1))?;
        vertices.iter().for_each(|vertex| program.add_fact(relation, &[constant_of(vertex)]));
        Some(Atom::new(relation, [end.clone()]))
    };
    let source = allowed("path source", &query.sources, &ends[0]);
    let target = allowed("path target", &query.targets, &ends[1]);
    if source.is_none() && target.is_none() {
        return start;
    }
    let atoms = [source, Some(Atom::new(start, ends.clone())), target].into_iter().flatten();
    let pairs = program.add_relation("path ends".into(), 2);
    let head = Atom::new(pairs, ends.clone());
    program.clauses.push(Clause { head, body: atoms.map(Literal::Positive).collect() });
    pairs
}
