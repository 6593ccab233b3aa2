//! A path query on the dataflow engine. No process holds the whole graph or numbers its vertices, so
//! the query becomes a Datalog program over their names, and the edges stream by as its facts.

use std::borrow::Cow;
use std::fmt;

use index_vec::IndexVec;

use super::edges::{EdgeList, VertexName, WrittenEdge};
use super::ends::spell_ends;
use super::options::{GraphOptions, PathQuery};
use crate::compile::{CompileOptions, InputKind, Meaning, Strategy, compile};
use crate::datalog::{
    Atom, Clause, ConstantRef, Literal, Program, Query, RelationId, Term, magic_sets,
};
use crate::engine::dataflow::{Answer, Gather, Request};
use crate::error::Error;
use crate::grammar::{self, TerminalId};
use crate::parse::Grammar;
use crate::query::{Member, RunStats};
use crate::source::{Budget, Message, Problem, TextReader};

/// The label of an edge that is on no path. Those of terminals are texts.
const NO_TERMINAL: ConstantRef = ConstantRef::Integer(0);

/// What one process of a cluster has of the answer to a path query: process 0 all of it, and the
/// others none. It needs the cargo feature `dataflow`.
///
/// ```
/// use dlparse::graph::{GraphOptions, PathQuery};
/// use dlparse::{Grammar, Limits, query::Cluster};
///
/// let (grammar, edges) = (Grammar::new("S -> a a")?, "1 a 2\n2 a 3");
/// let member = Cluster::new(2).join(Limits::new())?;
/// let paths = member.paths(&grammar, edges, &GraphOptions::new(), &PathQuery::new())?;
/// assert!(paths.pairs().unwrap().eq([("1".into(), "3".into())]));
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct GatheredPaths {
    answer: Option<Answer>,
    /// The relation of the pairs, unless they were only counted.
    relation: Option<RelationId>,
    warnings: Vec<Message>,
    statistics: RunStats,
}

impl Member {
    /// As [`Graph::read`](super::Graph::read) and then [`Graph::paths`](super::Graph::paths), but this
    /// process keeps only its share of the edges. The query's engine is ignored.
    ///
    /// # Errors
    /// As for those two, or [`Error::Invalid`] if another process has another job or is lost.
    pub fn paths(
        self,
        grammar: &Grammar,
        edges: impl Into<TextReader>,
        options: &GraphOptions,
        query: &PathQuery,
    ) -> Result<GatheredPaths, Error> {
        self.gather_paths(Gather::Facts, grammar, &mut edges.into(), options, query)
    }

    /// As [`Member::paths`], but only the number of pairs is gathered, so they need not fit in one
    /// process.
    ///
    /// # Errors
    /// As for [`Member::paths`].
    pub fn count_paths(
        self,
        grammar: &Grammar,
        edges: impl Into<TextReader>,
        options: &GraphOptions,
        query: &PathQuery,
    ) -> Result<GatheredPaths, Error> {
        self.gather_paths(Gather::Counts, grammar, &mut edges.into(), options, query)
    }

    fn gather_paths(
        self,
        gather: Gather,
        grammar: &Grammar,
        edges: &mut TextReader,
        options: &GraphOptions,
        query: &PathQuery,
    ) -> Result<GatheredPaths, Error> {
        let (budget, name) = (grammar.budget(), edges.name().to_owned());
        let mut list = EdgeList::open(grammar, edges, options)?;
        let query = spell_ends(query, Some(&name), |visit| {
            list.for_each(|edge| {
                [edge.from, edge.to].into_iter().for_each(&mut *visit);
                Ok(())
            })
        })?;
        let (program, facts) =
            path_program(&grammar.model, &query, &budget).map_err(|it| grammar.error(it))?;
        let pairs = &program.queries[0].atom;
        let relation = matches!(gather, Gather::Facts).then_some(pairs.relation);
        let request = Request { patterns: vec![pairs.clone()], gather };
        let (answer, statistics) =
            self.evaluate(&program, &grammar.source, &request, "pairs", &budget, |visit| {
                list.for_each(|edge| facts.of(edge, &mut *visit))
            })?;
        Ok(GatheredPaths { answer, relation, warnings: list.into_warnings(), statistics })
    }
}

impl GatheredPaths {
    /// How many pairs there are, if this is process 0.
    pub fn count(&self) -> Option<u64> {
        Some(self.answer.as_ref()?.counts[0])
    }

    /// The pairs, in the order of [`Paths::pairs`](super::Paths::pairs). `None` if they were only
    /// counted, or this is not process 0.
    pub fn pairs(&self) -> Option<impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)>> {
        let program = &self.answer.as_ref()?.program;
        let name = |vertex| match program.constants.borrowed(vertex) {
            ConstantRef::Integer(number) => number.to_string().into(),
            ConstantRef::Text(name) => name.into(),
        };
        Some(program.relations[self.relation?].facts().map(move |it| (name(it[0]), name(it[1]))))
    }

    /// As [`Graph::warnings`](super::Graph::warnings).
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// What this process held, and how long it took.
    pub fn statistics(&self) -> &RunStats {
        &self.statistics
    }
}

impl fmt::Debug for GatheredPaths {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("GatheredPaths").field("count", &self.count()).finish_non_exhaustive()
    }
}

/// Says what the edges of a file are as facts.
struct EdgeFacts {
    relation: RelationId,
    labels: IndexVec<TerminalId, Box<str>>,
    /// Whether the empty path is needed, which even a vertex with no edge of a terminal has.
    needs_every_vertex: bool,
}

/// The clauses of a query, whose one query matches the pairs, and how to add the graph to them.
fn path_program(
    grammar: &grammar::Grammar,
    query: &PathQuery,
    budget: &Budget,
) -> Result<(Program, EdgeFacts), Problem> {
    let (strategy, input) = (Strategy::Naive, InputKind::Edges);
    let options = CompileOptions { strategy, input, ..CompileOptions::default() };
    let compiled = compile(grammar, &options, budget)?;
    let input = |arity| {
        let mut relations = compiled.program.relations.iter_enumerated();
        let found =
            relations.find(|&(id, it)| compiled.meaning(id) == Meaning::Input && it.arity == arity);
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
    if query.is_magic() {
        // Demand flows from left to right, so it can start at the targets only in reversed bodies.
        if query.starts_at_targets() {
            program.clauses.iter_mut().for_each(|clause| clause.body.reverse());
        }
        program = magic_sets(&program, &program.queries, budget)?.program;
    }
    // For the empty path: `pos(I) :- edge(I,_,J).` and `pos(J) :- edge(I,_,J).`
    for (positions, end) in positions.into_iter().flat_map(|it| ends.clone().map(|end| (it, end))) {
        let edge = Atom::new(relation, [ends[0].clone(), Term::Wildcard, ends[1].clone()]);
        let head = Atom::new(positions, [end]);
        program.clauses.push(Clause { head, body: vec![Literal::Positive(edge)] });
    }
    let edges = EdgeFacts { relation, labels, needs_every_vertex: positions.is_some() };
    Ok((program, edges))
}

impl EdgeFacts {
    /// Visits the facts that stand for an edge.
    fn of<E>(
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
    query: &PathQuery,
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
