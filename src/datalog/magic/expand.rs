//! Follows demand from the queries, and cuts each clause that it reaches.

use std::cell::OnceCell;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::names::name_relations;
use super::scope::{Scope, Terms};
use super::{AdornedCall, Adornment, ClauseOrigin, Expansion, RelationOrigin, Rewritten};
use crate::datalog::strata::Dependencies;
use crate::datalog::{
    Atom, Bound, Clause, ClauseId, Literal, Program, Query, Relation, RelationId, Term, Value,
    schedule,
};
use crate::source::{LimitExceeded, Meter};

/// A relation of n arguments has 2ⁿ adornments. This allows all those of five arguments. Past it, a
/// call reuses an adornment that binds fewer, which derives more facts but the same answers.
const MAX_ADORNMENTS: usize = 32;

/// The capacity of a supplementary clause's body. It has up to two literals, and the rest lets a
/// later pass, such as lookahead, add tests without reallocating.
const PREFIX_ROOM: usize = 4;

pub(super) struct Rewriter<'p> {
    source: &'p Program,
    unchanged: &'p IndexVec<RelationId, bool>,
    /// Relations that are complete without being demanded: given, unchanged, or queried whole.
    complete: IndexVec<RelationId, bool>,
    dependencies: OnceCell<Dependencies>,
    /// Every call so far, which is also the list of work to do.
    calls: Vec<AdornedCall>,
    calls_to: IndexVec<RelationId, SmallVec<[AdornedCall; 1]>>,
    scope: Scope,
    out: Rewritten,
    /// About what the clauses of `out` hold.
    bytes: usize,
    meter: &'p mut Meter,
}

impl<'p> Rewriter<'p> {
    pub(super) fn new(
        source: &'p Program,
        unchanged: &'p IndexVec<RelationId, bool>,
        meter: &'p mut Meter,
    ) -> Self {
        let literals: usize = source.clauses.iter().map(|clause| clause.body.len()).sum();
        let clauses = 2 * (literals + source.clauses.len());
        let relations = literals + source.clauses.len() + source.relations.len();
        let mut program = source.without_clauses();
        program.clauses.reserve(clauses);
        program.relations.reserve(relations);
        let mut relation_origins = IndexVec::with_capacity(relations + source.relations.len());
        relation_origins.resize(source.relations.len(), RelationOrigin::Source);
        let derived = source.derived();
        Self {
            source,
            unchanged,
            complete: derived.iter().zip(unchanged).map(|(&is, &whole)| !is || whole).collect(),
            dependencies: OnceCell::new(),
            calls: Vec::with_capacity(source.relations.len()),
            calls_to: IndexVec::from_vec(vec![SmallVec::new(); source.relations.len()]),
            scope: Scope::new(source),
            bytes: 0,
            meter,
            out: Rewritten {
                program,
                clause_origins: IndexVec::with_capacity(clauses),
                relation_origins,
                expansions: Vec::with_capacity(source.clauses.len()),
            },
        }
    }

    pub(super) fn rewrite(mut self, queries: &[Query]) -> Result<Rewritten, LimitExceeded> {
        for (id, clause) in self.source.clauses.iter_enumerated() {
            if self.unchanged[clause.head.relation] {
                self.copy(id);
            }
        }
        self.seed(queries);
        let definitions = self.source.definitions();
        let mut done = 0;
        while let Some(&call) = self.calls.get(done) {
            for &clause in &definitions[call.relation] {
                self.expand(clause, call)?;
            }
            done += 1;
        }
        name_relations(self.source, &self.calls, &mut self.out);
        self.out.program.queries = queries.to_vec();
        Ok(self.out)
    }

    fn seed(&mut self, queries: &[Query]) {
        for Query { atom } in queries {
            if self.complete[atom.relation] {
                continue;
            }
            let known = Adornment::new(atom.terms.iter().map(|term| term.as_constant().is_some()));
            let AdornedCall { adornment, demand, .. } = self.call(atom.relation, known);
            let seed: Vec<Value> =
                adornment.select(&atom.terms, true).filter_map(Term::as_constant).collect();
            self.out.program.relations[demand].add_fact(&seed);
            self.complete[atom.relation] = adornment == Adornment::FREE;
        }
    }

    /// The call that binds the `known` arguments, or at least some of them.
    fn call(&mut self, relation: RelationId, known: Adornment) -> AdornedCall {
        let calls = &mut self.calls_to[relation];
        let adornment = if calls.len() < MAX_ADORNMENTS {
            known
        } else {
            let usable = calls.iter().map(|call| call.adornment).filter(|it| it.is_within(known));
            usable.max_by_key(|it| it.bound_count()).unwrap_or(Adornment::FREE)
        };
        calls.iter().copied().find(|call| call.adornment == adornment).unwrap_or_else(|| {
            let demand = self.out.program.add_relation(String::new(), adornment.bound_count());
            self.out.relation_origins.push(RelationOrigin::Demand { relation });
            let call = AdornedCall { relation, adornment, demand };
            calls.push(call);
            self.calls.push(call);
            call
        })
    }

    fn copy(&mut self, id: ClauseId) {
        let Clause { head, body } = self.source.clauses[id].clone();
        self.emit(head, body, ClauseOrigin::Unchanged { clause: id });
    }

    fn emit(&mut self, head: Atom, body: Vec<Literal>, origin: ClauseOrigin) {
        // Each relation that the rewrite adds is the head of about one clause.
        let arguments = head.terms.len() + body.iter().flat_map(Literal::terms).count();
        self.bytes += size_of::<(Clause, ClauseOrigin, Relation)>()
            + body.capacity() * size_of::<Literal>()
            + arguments * size_of::<Term>();
        self.out.program.clauses.push(Clause { head, body });
        self.out.clause_origins.push(origin);
    }

    fn expand(&mut self, id: ClauseId, call: AdornedCall) -> Result<(), LimitExceeded> {
        let clause = &self.source.clauses[id];
        let mut atoms = clause.body.iter().filter_map(Literal::atom);
        if call.adornment == Adornment::FREE
            && self.complete[call.relation]
            && atoms.all(|atom| self.complete[atom.relation])
        {
            self.copy(id);
            return Ok(());
        }
        let head = &clause.head;
        // A demand for `p(6)` gives no values to X and Y in the head `p(X*Y)`, so such an argument
        // is treated as free.
        let is_passed =
            |(index, term): (usize, &Term)| call.adornment.is_bound(index) && !term.is_arithmetic();
        let passed = Adornment::new(head.terms.iter().enumerate().map(is_passed));
        let body = ordered_body(clause, passed);
        let terms = (passed.select(&head.terms, true))
            .chain(body.iter().flat_map(|literal| literal.terms()))
            .chain(passed.select(&head.terms, false));
        self.scope.enter(terms, &mut self.out.program);

        let first = self.out.program.relations.next_idx();
        for length in 0..=clause.body.len() {
            self.out.program.add_relation(String::new(), 0);
            self.out.relation_origins.push(RelationOrigin::Prefix { clause: id, length });
        }
        let expansion = Expansion { clause: id, demand: call.demand, first };
        self.out.expansions.push(expansion);

        self.emit_start(expansion, call.adornment);
        for (length, literal) in body.iter().enumerate() {
            self.emit_demand(expansion, call, length, literal);
            self.emit_step(expansion, length, literal);
            let width = self.out.program.relations[first + length].arity;
            self.meter.spend(1 + width, self.bytes)?;
        }
        self.emit_answer(expansion, passed);
        self.meter.spend(1, self.bytes)
    }

    fn emit_start(&mut self, expansion: Expansion, adornment: Adornment) {
        let head = &self.source.clauses[expansion.clause].head;
        let mut demanded = Terms::new();
        let mut columns = Terms::new();
        for term in adornment.select(&head.terms, true) {
            if term.is_arithmetic() {
                demanded.push(Term::Wildcard);
            } else {
                self.scope.note_demanded(term);
                let term = self.scope.translate(term);
                demanded.push(term.clone());
                columns.push(term);
            }
        }
        let body = [Literal::Positive(self.atom(expansion, expansion.demand, demanded))];
        self.emit_prefix(expansion, 0, columns, body);
    }

    fn emit_demand(
        &mut self,
        expansion: Expansion,
        call: AdornedCall,
        length: usize,
        literal: &Literal,
    ) {
        let Some(atom) = literal.atom().filter(|atom| !self.complete[atom.relation]) else {
            return;
        };
        if call.adornment == Adornment::FREE && atom.relation == call.relation {
            return;
        }
        let is_recursive = || {
            let dependencies = self.dependencies.get_or_init(|| Dependencies::new(self.source));
            dependencies.are_recursive(call.relation, atom.relation)
        };
        let known = Adornment::new(atom.terms.iter().map(|term| {
            self.scope.knows(term) && (self.scope.is_finite_demand(term) || !is_recursive())
        }));
        let AdornedCall { adornment, demand: relation, .. } = self.call(atom.relation, known);
        let bound = adornment.select(&atom.terms, true);
        let terms: Terms = bound.map(|term| self.scope.spell(term)).collect();
        let mut columns = self.scope.columns();
        for column in &mut columns {
            let is_used = |(variable, _)| terms.iter().any(|term| term.mentions(variable));
            if !column.as_offset().is_some_and(is_used) {
                *column = Term::Wildcard;
            }
        }
        let body = vec![Literal::Positive(self.atom(expansion, expansion.first + length, columns))];
        let origin = ClauseOrigin::Demand { clause: expansion.clause, length };
        self.emit(Atom { relation, terms, span: atom.span }, body, origin);
    }

    fn emit_step(&mut self, expansion: Expansion, length: usize, literal: &Literal) {
        let before = self.atom(expansion, expansion.first + length, self.scope.columns());
        self.scope.note_ranges(literal, &self.source.constants);
        let literal = literal.map_terms(|term| self.scope.translate(term));
        let columns = self.scope.head_columns().collect();
        self.emit_prefix(expansion, length + 1, columns, [Literal::Positive(before), literal]);
    }

    fn emit_prefix(
        &mut self,
        expansion: Expansion,
        length: usize,
        head: Terms,
        literals: impl IntoIterator<Item = Literal>,
    ) {
        let mut body = Vec::with_capacity(PREFIX_ROOM);
        body.extend(literals);
        let terms = self.scope.carry(head);
        let head = self.atom(expansion, expansion.first + length, terms);
        self.out.program.relations[head.relation].arity = head.terms.len();
        self.emit(head, body, ClauseOrigin::Prefix { clause: expansion.clause, length });
    }

    fn emit_answer(&mut self, expansion: Expansion, passed: Adornment) {
        let clause = &self.source.clauses[expansion.clause];
        let whole = self.atom(expansion, expansion.first + clause.body.len(), self.scope.columns());
        let mut columns = whole.terms.iter();
        let terms = clause.head.terms.iter().enumerate().map(|(index, term)| {
            let column = passed.is_bound(index).then(|| columns.next()).flatten();
            column.cloned().unwrap_or_else(|| self.scope.translate(term))
        });
        let head = Atom { terms: terms.collect(), ..clause.head };
        let origin = ClauseOrigin::Answer { clause: expansion.clause };
        self.emit(head, vec![Literal::Positive(whole)], origin);
    }

    /// A new atom. An error in its arithmetic is shown at the source clause's head.
    fn atom(&self, expansion: Expansion, relation: RelationId, terms: Terms) -> Atom {
        Atom { relation, terms, span: self.source.clauses[expansion.clause].head.span }
    }
}

/// The body in the order in which bindings flow: the *sideways information passing strategy*.
fn ordered_body(clause: &Clause, passed: Adornment) -> SmallVec<[&Literal; 8]> {
    if clause.body.iter().all(Literal::is_plain) {
        return clause.body.iter().collect();
    }
    let mut bound = Bound::default();
    bound.bind(passed.select(&clause.head.terms, true));
    schedule(&clause.body, &mut bound).into_iter().map(|index| &clause.body[index]).collect()
}
