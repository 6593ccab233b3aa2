//! What the memo tables hold, and the ids that they hold it by.

use index_vec::define_index_type;

use super::sets::SetId;

/// The *lookahead* at a position: the labels on the edges that leave it. For a string, those are
/// the terminals that its next token can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LabelSet(pub(super) SetId);

define_index_type! {
    /// A *state*: a set that belongs to one span, paired with the span's predicted joins. The set
    /// is of relations, except in [`Closure::waiting`], where it is of joins.
    pub(super) struct StateId = u32;
}

define_index_type! {
    /// The right operands that hold over a span, paired with the lookahead at its end.
    pub(super) struct FinishedId = u32;
}

define_index_type! {
    /// A [`Closure`].
    pub(super) struct ClosureId = u32;
}

define_index_type! {
    /// A [`Prediction`].
    pub(super) struct PredictionId = u32;
}

impl StateId {
    pub(super) const NONE: StateId = StateId::from_raw_unchecked(0);
}

impl FinishedId {
    pub(super) const NONE: FinishedId = FinishedId::from_raw_unchecked(0);
}

impl ClosureId {
    /// The closure of nothing.
    pub(super) const NONE: ClosureId = ClosureId::from_raw_unchecked(0);
}

/// All the relations of one closure or prediction, as a stretch of one shared array. Unlike the
/// sets that it starts from and hands on, this one is no table's key, so it is not interned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Members {
    pub start: usize,
    pub len: u32,
}

/// All that follows inside one span from a state, under one lookahead.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closure {
    /// Its relations that are the right operand of some join.
    pub finished: FinishedId,
    /// The joins whose left operand is among its relations.
    pub waiting: StateId,
    /// For the single-span loop: how the span goes on, and the state that it goes on in.
    pub action: Action,
    pub next: StateId,
    /// What holds one edge further.
    pub scanned: StateId,
    /// What it demands at its end.
    pub demanded: SetId,
    /// What it is the closure of.
    pub state: StateId,
    pub lookahead: LabelSet,
}

impl Closure {
    /// Whether its only effect is to finish something for an earlier span.
    pub(super) fn only_finishes(&self) -> bool {
        self.finished != FinishedId::NONE
            && (self.waiting, self.scanned) == (StateId::NONE, StateId::NONE)
            && self.demanded == SetId::EMPTY
    }
}

/// How a span goes on over the next token, if it is alone in its column: the counterpart of an LR
/// parser's action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// It reads the token itself, as `s -> ( s . )` reads `)`.
    Extend,
    /// It waits, and a span that it demanded starts with the token, as `s -> ( . s )` does at `x`.
    Descend,
    /// It does neither.
    End,
    /// It does both.
    Fork,
    /// Not worked out yet. That takes a prediction, which many closures never need.
    Unknown,
}

/// All that holds over the empty span at a position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prediction {
    pub relations: Members,
    /// The joins that wait over the empty span. Every state of a span that starts here has them.
    pub predicted: SetId,
    /// What holds one edge further.
    pub scanned: StateId,
}
