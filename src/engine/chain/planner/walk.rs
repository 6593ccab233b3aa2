//! Reads one clause as a walk from its head's first position to its last.
//!
//! `p(I,K+1) :- tok(K,b), q(I,K), m(I)` is the walk `m`, `q`, `b`: from I it stays put while `m`
//! tests the position, goes to K over a span of `q`, and to K+1 over a token. The atoms may come in
//! any order, but all must be used, and no variable may be reached twice.

use index_vec::{IndexSlice, IndexVec};
use smallvec::SmallVec;

use crate::datalog::{Atom, Clause, Literal, Program, RelationId, Term, Value, Variable};
use crate::engine::chain::LabelSource;

/// How far ahead in a body the next atom of the walk may stand. Without a bound, planning would be
/// quadratic in the length of a body. A clause that is shuffled further is left to the general
/// engine.
const SEARCH_WINDOW: usize = 64;

/// What keeps a relation out of a chain program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message says what it is")]
pub enum Obstacle {
    #[error("has a clause with a negation")]
    Negation,
    #[error("has a clause with a comparison")]
    Comparison,
    #[error("is derived, but has neither one argument nor two")]
    Arity,
    #[error("has a clause whose body is not one walk from the head's first argument to its last")]
    NoWalk,
    #[error("has a fact whose position is not a natural number")]
    Position,
    #[error("is used as the set of all positions, but its facts leave some out")]
    MissingPosition,
}

/// What a relation is to the clauses that use it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    pub(super) derived: bool,
    every_position: bool,
    /// `k`, if every fact has the form `p(I,I+k)`.
    width: Option<i32>,
}

pub(super) fn usages(program: &Program) -> IndexVec<RelationId, Usage> {
    let mut usages: IndexVec<RelationId, Usage> = (program.relations.iter())
        .map(|relation| Usage {
            derived: false,
            every_position: relation.arity == 1
                && (relation.facts().len() == 0 || relation.name == "pos"),
            width: None,
        })
        .collect();
    for clause in &program.clauses {
        let usage = &mut usages[clause.head.relation];
        let has_facts = program.relations[clause.head.relation].facts().len() > 0;
        let width = match clause.head.terms.as_slice() {
            [from, to] if !has_facts => width(from, to),
            _ => None,
        };
        let width = width.filter(|_| !usage.derived || usage.width == width);
        *usage = Usage { derived: true, every_position: false, width };
    }
    usages
}

/// One atom of a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stretch {
    /// A given fact leads to the next position.
    Edge(LabelSource),
    /// A derived relation leads to the next position.
    Span(RelationId),
    /// The current position must be in a relation of one argument.
    Filter(RelationId),
}

/// `input(K,T), set(T)` or `input(K,T,_), set(T)`, on the position where a walk ends. For
/// one label `t`, also `input(K,t)` or `input(K,t,_)` as the last atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GuardAtoms {
    pub(super) input: RelationId,
    pub(super) allowed: Allowed,
}

/// The labels that pass a [`GuardAtoms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Allowed {
    One(Value),
    Set(RelationId),
}

/// A position in a clause: a variable plus an offset, or `None` for `_`.
type Point = Option<(Variable, i32)>;

/// Reads clauses one after another, and appends their stretches to one list.
pub(super) struct WalkReader<'a> {
    usages: &'a IndexSlice<RelationId, [Usage]>,
    pub(super) stretches: Vec<Stretch>,
    /// The relations that were taken to hold at every position, with repeats.
    pub(super) every_position: Vec<RelationId>,
    /// For each variable, the number of the last clause whose walk met it.
    met: Vec<u32>,
    clause_number: u32,
}

impl<'a> WalkReader<'a> {
    pub(super) fn new(usages: &'a IndexSlice<RelationId, [Usage]>) -> Self {
        let (stretches, every_position, met) = Default::default();
        Self { usages, stretches, every_position, met, clause_number: 0 }
    }

    /// Appends the clause's stretches, and returns its lookahead.
    pub(super) fn read(&mut self, clause: &Clause) -> Result<Option<GuardAtoms>, Obstacle> {
        self.clause_number += 1;
        let mut atoms = SmallVec::<[&Atom; 8]>::new();
        for literal in &clause.body {
            match literal {
                Literal::Positive(atom) => atoms.push(atom),
                Literal::Negative(_) => return Err(Obstacle::Negation),
                Literal::Compare(..) => return Err(Obstacle::Comparison),
            }
        }
        let (start, end) = match clause.head.terms.as_slice() {
            [start, end] => (Some(start), end),
            [end] => (None, end),
            _ => return Err(Obstacle::Arity),
        };
        let lookahead = self.take_lookahead(&mut atoms, end);
        // A head of one argument keeps only the end of a walk, which starts where the body does.
        let start = start.or_else(|| atoms.first()?.terms.first()).unwrap_or(end);
        let reached = self.walk(&mut atoms, start)?;
        if reached.is_none() || reached != end.as_offset() {
            return Err(Obstacle::NoWalk);
        }
        Ok(lookahead)
    }

    /// Removes the atoms that test what follows `end`.
    fn take_lookahead(
        &mut self,
        atoms: &mut SmallVec<[&Atom; 8]>,
        end: &Term,
    ) -> Option<GuardAtoms> {
        let given = |atom: &Atom| !self.usages[atom.relation].derived;
        let last = *atoms.last()?;
        if let [from, Term::Constant(label)] | [from, Term::Constant(label), Term::Wildcard] =
            last.terms.as_slice()
            && from == end
            && *end != Term::Wildcard
            && given(last)
        {
            atoms.pop();
            return Some(GuardAtoms { input: last.relation, allowed: Allowed::One(*label) });
        }
        let (input_at, label) =
            atoms.iter().enumerate().rev().find_map(|(at, atom)| match atom.terms.as_slice() {
                [from, Term::Variable(label)] | [from, Term::Variable(label), Term::Wildcard]
                    if from == end && given(atom) =>
                {
                    Some((at, *label))
                }
                _ => None,
            })?;
        let is_set = |atom: &&Atom| atom.terms[..] == [Term::Variable(label)] && given(atom);
        let set_at = atoms.iter().rposition(is_set)?;
        let allowed = Allowed::Set(atoms[set_at].relation);
        let lookahead = GuardAtoms { input: atoms[input_at].relation, allowed };
        atoms.remove(input_at.max(set_at));
        atoms.remove(input_at.min(set_at));
        // The walk must not use the label for anything else.
        self.meet(label);
        Some(lookahead)
    }

    /// Follows all the atoms from `start`, and returns where they lead.
    fn walk(&mut self, atoms: &mut [&Atom], start: &Term) -> Result<Point, Obstacle> {
        let mut at = self.arrive(start)?;
        // `X+1` holds only if X is an integer, which a link cannot test. So a position with an
        // offset is allowed only if the walk leaves it over a token, whose positions are integers.
        let mut needs_integer = has_offset(at);
        for done in 0..atoms.len() {
            let rest = &mut atoms[done..];
            let (index, stretch, to) =
                self.next_atom(rest, at, done == 0).ok_or(Obstacle::NoWalk)?;
            rest[..=index].rotate_right(1);
            match to {
                Arrival::By(0) => {}
                Arrival::By(width) => {
                    let (variable, offset) = at.ok_or(Obstacle::NoWalk)?;
                    at = Some((variable, offset.checked_add(width).ok_or(Obstacle::NoWalk)?));
                    needs_integer = false;
                }
                Arrival::To(_) if needs_integer => return Err(Obstacle::NoWalk),
                Arrival::To(term) => {
                    at = self.arrive(term)?;
                    needs_integer = has_offset(at);
                }
            }
            match stretch {
                Stretch::Filter(set) if self.usages[set].every_position => {
                    self.every_position.push(set);
                }
                stretch => self.stretches.push(stretch),
            }
        }
        if needs_integer { Err(Obstacle::NoWalk) } else { Ok(at) }
    }

    /// The atom that goes on from `at`. One that stays there comes before one that leaves.
    fn next_atom<'c>(
        &self,
        atoms: &[&'c Atom],
        at: Point,
        is_first: bool,
    ) -> Option<(usize, Stretch, Arrival<'c>)> {
        // Each `_` is a position of its own, so only the atom that it stands in can leave it.
        let window = if at.is_some() { SEARCH_WINDOW } else { usize::from(is_first) };
        let mut leaving = None;
        for (index, atom) in atoms.iter().enumerate().take(window) {
            match self.follow(atom, at) {
                Some((stretch, Arrival::By(0))) => return Some((index, stretch, Arrival::By(0))),
                Some((stretch, to)) if leaving.is_none() => leaving = Some((index, stretch, to)),
                _ => {}
            }
        }
        leaving
    }

    fn follow<'c>(&self, atom: &'c Atom, at: Point) -> Option<(Stretch, Arrival<'c>)> {
        let relation = atom.relation;
        let usage = self.usages[relation];
        let here = |term: &Term| match term {
            Term::Wildcard => at.is_none(),
            _ => at.is_some() && term.as_offset() == at,
        };
        let edge = |source, to| Some((Stretch::Edge(source), to));
        match atom.terms.as_slice() {
            [only] if here(only) => Some((Stretch::Filter(relation), Arrival::By(0))),
            [from, to] if usage.derived && here(from) => {
                let fixed = usage.width.filter(|_| width(from, to) == usage.width);
                Some((Stretch::Span(relation), fixed.map_or(Arrival::To(to), Arrival::By)))
            }
            _ if usage.derived => None,
            [from, Term::Constant(label)] if here(from) => {
                edge(LabelSource::Token(relation, *label), Arrival::By(1))
            }
            [from, to] if here(from) => edge(LabelSource::Forward(relation), Arrival::To(to)),
            [to, from] if here(from) => edge(LabelSource::Backward(relation), Arrival::To(to)),
            [from, Term::Constant(label), to] if here(from) => {
                edge(LabelSource::Labelled(relation, *label), Arrival::To(to))
            }
            _ => None,
        }
    }

    /// The point for a term that the walk reaches. It must be `_` or have a new variable: to reach
    /// one again would test two positions for equality, which no link does.
    fn arrive(&mut self, term: &Term) -> Result<Point, Obstacle> {
        match term.as_offset() {
            Some((variable, _)) if self.meet(variable) => Ok(term.as_offset()),
            None if *term == Term::Wildcard => Ok(None),
            _ => Err(Obstacle::NoWalk),
        }
    }

    /// Whether the variable is new in this clause.
    fn meet(&mut self, variable: Variable) -> bool {
        if self.met.len() <= variable.index() {
            self.met.resize(variable.index() + 1, 0);
        }
        std::mem::replace(&mut self.met[variable.index()], self.clause_number) != self.clause_number
    }
}

/// Where an atom leads.
#[derive(Clone, Copy)]
enum Arrival<'c> {
    /// A known number of tokens on.
    By(i32),
    /// To a new variable.
    To(&'c Term),
}

/// `k`, if the terms are `X` and `X+k`.
fn width(from: &Term, to: &Term) -> Option<i32> {
    let ((left, start), (right, end)) = (from.as_offset()?, to.as_offset()?);
    end.checked_sub(start).filter(|_| left == right)
}

fn has_offset(place: Point) -> bool {
    place.is_some_and(|(_, offset)| offset != 0)
}
