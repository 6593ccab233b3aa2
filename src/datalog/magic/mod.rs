//! Magic sets: a rewrite after which bottom-up evaluation derives only what the queries demand.
//!
//! A call to `p` with some arguments bound (an *adornment*) becomes a fact of the *demand* relation
//! `want_p`. Each clause of `p` is cut into *supplementary* relations, one for each prefix of its
//! body, which pass values from left to right:
//!
//! ```text
//! path(X,Z) :- edge(X,Y), path(Y,Z).     want_path(1).
//! ?- path(1,Z).                          path_1_0(I,I) :- want_path(I).
//!                                        path_1_1(I,K) :- path_1_0(I,J), edge(J,K).
//!                                        want_path(J) :- path_1_1(_,J).
//!                                        path_1_2(I,K) :- path_1_1(I,J), path(J,K).
//!                                        path(I,J) :- path_1_2(I,J).
//! ```
//!
//! All adornments of a relation put their answers in the relation itself. Every such fact is true
//! of the source program, so given facts and queries carry over unchanged.

mod expand;
mod names;
mod scope;

use index_vec::IndexVec;

use super::strata::Dependencies;
use super::{ClauseId, Literal, Program, Query, RelationId};
use crate::source::{Budget, LimitExceeded, Meter};
use expand::Rewriter;

/// A rewritten program, and what each part of it came from.
#[derive(Clone, Debug)]
pub struct Rewritten {
    /// The program. The source's relations keep their ids, and its constants their values. The
    /// seeds are the given facts of the demand relations.
    pub program: Program,
    /// What each clause came from.
    pub clause_origins: IndexVec<ClauseId, ClauseOrigin>,
    /// What each relation came from.
    pub relation_origins: IndexVec<RelationId, RelationOrigin>,
    /// One for each source clause and adornment that the queries reach.
    expansions: Vec<Expansion>,
}

/// A source clause under one adornment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Expansion {
    /// The source clause.
    clause: ClauseId,
    /// The demand relation of the adornment.
    demand: RelationId,
    /// The supplementary relation of the empty prefix. That of `k` literals is this id plus `k`.
    /// Outside the rewrite, [`Rewritten::relation_origins`] says which is which.
    first: RelationId,
}

/// The part that a rewritten clause plays for the source's `clause`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum ClauseOrigin {
    /// Derives the supplementary relation of the first `length` literals.
    Prefix { clause: ClauseId, length: usize },
    /// Demands the literal that follows the first `length`.
    Demand { clause: ClauseId, length: usize },
    /// Derives the head from the whole body.
    Answer { clause: ClauseId },
    /// Is the clause itself, because all of its relation is needed.
    Unchanged { clause: ClauseId },
}

impl ClauseOrigin {
    /// The source clause.
    pub fn clause(self) -> ClauseId {
        let (Self::Prefix { clause, .. }
        | Self::Demand { clause, .. }
        | Self::Answer { clause }
        | Self::Unchanged { clause }) = self;
        clause
    }
}

/// What a relation of the rewritten program holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum RelationOrigin {
    /// Facts of the source's relation of the same id.
    Source,
    /// The bound arguments of calls to `relation`.
    Demand { relation: RelationId },
    /// The matches of the first `length` literals of the source's `clause`.
    Prefix { clause: ClauseId, length: usize },
}

/// Rewrites a stratified program for `queries`, whose constants are the bound arguments. The result
/// is stratified too, and gives those queries the same answers.
///
/// Every clause must be safe once its head's bound arguments have values.
///
/// # Errors
/// If it passes the budget. A long body that keeps many variables grows quadratically.
pub fn magic_sets(
    source: &Program,
    queries: &[Query],
    budget: &Budget,
) -> Result<Rewritten, LimitExceeded> {
    let mut meter = Meter::new(*budget);
    let negates = (source.clauses.iter().flat_map(|clause| &clause.body))
        .any(|literal| matches!(literal, Literal::Negative(_)));
    let mut unchanged = IndexVec::from_vec(vec![false; source.relations.len()]);
    loop {
        let rewritten = Rewriter::new(source, &unchanged, &mut meter).rewrite(queries)?;
        if !negates || !exempt_recursive_negations(source, &rewritten.program, &mut unchanged) {
            return Ok(rewritten);
        }
    }
}

/// A demand relation depends on its callers, so the rewrite may make a negated relation depend on
/// the clause that negates it, and the result would have no strata. This marks each such relation,
/// and all that it uses, to be left `unchanged`. Returns whether it marked any.
fn exempt_recursive_negations(
    source: &Program,
    rewritten: &Program,
    unchanged: &mut IndexVec<RelationId, bool>,
) -> bool {
    let uses = Dependencies::new(source);
    let mut found = false;
    for (_, negated) in Dependencies::new(rewritten).recursive_negations(rewritten) {
        found |= !unchanged[negated.relation];
        uses.mark_cone(negated.relation, unchanged);
    }
    found
}

/// Which arguments of a call are bound. Those past the 64th always count as free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Adornment(u64);

impl Adornment {
    const FREE: Adornment = Adornment(0);

    fn new(bound: impl Iterator<Item = bool>) -> Self {
        Self(bound.zip(0..u64::BITS).map(|(bound, bit)| u64::from(bound) << bit).sum())
    }

    fn is_bound(self, argument: usize) -> bool {
        argument < u64::BITS as usize && self.0 >> argument & 1 == 1
    }

    fn is_within(self, other: Adornment) -> bool {
        self.0 & !other.0 == 0
    }

    fn bound_count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The arguments that are bound, or else those that are free.
    fn select<T>(self, arguments: &[T], bound: bool) -> impl Iterator<Item = &T> {
        let numbered = arguments.iter().enumerate();
        numbered.filter(move |(index, _)| self.is_bound(*index) == bound).map(|(_, each)| each)
    }
}

/// An adornment of a relation, and its demand relation.
#[derive(Clone, Copy, Debug)]
struct AdornedCall {
    relation: RelationId,
    adornment: Adornment,
    demand: RelationId,
}
