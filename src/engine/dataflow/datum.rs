//! Constants and facts in a form that every process agrees on.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::source::LimitExceeded;

/// An integer, or from [`FIRST_TEXT`] on a text. Their order is that of the constants.
pub(super) type Datum = i64;

/// A fact's arguments, a key, or the values of some variables.
pub(super) type Datums = SmallVec<[Datum; 2]>;

/// A fact, tagged with its relation; a partial match, with the stage that it waits for; or a key,
/// with its index. The tags of stages follow those of the relations.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Tagged {
    pub(super) tag: u32,
    pub(super) datums: Datums,
}

/// How many texts there is room for. They take the top 2⁴⁰ values of an `i64`: a million million
/// mentions, for a range that integers seldom need.
pub(super) const MAX_TEXTS: u64 = 1 << 40;

pub(super) const FIRST_TEXT: Datum = i64::MAX - MAX_TEXTS as i64;

/// The error for an integer that would be taken for a text.
pub(super) const TOO_LARGE: LimitExceeded =
    LimitExceeded::Size { what: "for integers on dataflow", limit: FIRST_TEXT as u64 - 1 };

pub(super) fn is_integer(datum: Datum) -> bool {
    datum < FIRST_TEXT
}

pub(super) fn of_integer(integer: i64) -> Result<Datum, LimitExceeded> {
    if is_integer(integer) { Ok(integer) } else { Err(TOO_LARGE) }
}

/// Written out because `SmallVec::clone` goes an element at a time, and `from_slice` copies at once.
impl Clone for Tagged {
    #[inline]
    fn clone(&self) -> Self {
        Self { tag: self.tag, datums: Datums::from_slice(&self.datums) }
    }
}
