//! What the memo tables hold, and the ids that they hold it by.

use index_vec::define_index_type;

use super::memo::Members;
use super::sets::SetId;

/// The labels on the edges that leave a position; for a string, those of its next token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LabelSet(pub(super) SetId);

define_index_type! {
    /// Relations that hold over a span, or joins that wait at its end, paired with the span's
    /// *context*: the joins that wait over the empty span at its origin.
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
    /// An [`Opening`].
    pub(super) struct OpeningId = u32;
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

/// All that follows inside one span from a state, under one lookahead.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closure {
    pub finished: FinishedId,
    pub waiting: StateId,
    /// What to do when this is the column's only live span, and the state that it leads to.
    pub onward: Onward,
    pub next: StateId,
    /// What holds one edge further.
    pub scanned: StateId,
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

/// How a span goes on over the next edge. Worked out when first needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Onward {
    /// It grows by the edge.
    Extend,
    /// It waits, and a span that it demanded starts with the edge.
    Descend,
    /// It does neither.
    End,
    /// It does both.
    Fork,
    Unknown,
}

/// All that holds over the empty span at a position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Opening {
    pub relations: Members,
    pub context: SetId,
    pub scanned: StateId,
}
