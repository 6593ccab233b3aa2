//! Constants in a form that every process agrees on, whatever integers it has computed so far.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::datalog::{Constant, Constants, Program, Value};
use crate::source::LimitExceeded;

/// An integer, or from [`FIRST_TEXT`] on a text by its rank. Their order is that of the constants.
pub(super) type Datum = i64;

/// A fact's arguments, a key, or the values of some variables.
pub(super) type Row = SmallVec<[Datum; 2]>;

/// Leaves room above it for every text that a [`Value`] can stand for.
const FIRST_TEXT: Datum = i64::MAX - (1 << 31);

/// The error for an integer that would be taken for a text.
pub(super) const TOO_LARGE: LimitExceeded =
    LimitExceeded::Size { what: "for integers on dataflow", limit: FIRST_TEXT as u64 - 1 };

pub(super) fn is_integer(datum: Datum) -> bool {
    datum < FIRST_TEXT
}

/// Translates a program's values.
pub(super) struct Dictionary<'p> {
    constants: &'p Constants,
    ranks: HashMap<Value, Datum>,
    /// The texts, by rank.
    pub(super) texts: Vec<Value>,
}

impl<'p> Dictionary<'p> {
    pub(super) fn new(program: &'p Program) -> Result<Self, LimitExceeded> {
        let constants = &program.constants;
        let mut texts = Vec::new();
        for value in constants.values() {
            match constants.integer(value) {
                Some(integer) if is_integer(integer) => {}
                Some(_) => return Err(TOO_LARGE),
                None => texts.push(value),
            }
        }
        texts.sort_unstable_by(|&left, &right| constants.compare(left, right));
        Ok(Self {
            constants,
            ranks: texts.iter().copied().zip(FIRST_TEXT..=i64::MAX).collect(),
            texts,
        })
    }

    pub(super) fn datum(&self, value: Value) -> Datum {
        self.constants.integer(value).unwrap_or_else(|| self.ranks[&value])
    }
}

/// The inverse of [`Dictionary::datum`], given its texts.
pub(super) fn value_of(datum: Datum, texts: &[Value], constants: &mut Constants) -> Value {
    if is_integer(datum) {
        constants.intern(Constant::Integer(datum))
    } else {
        texts[(datum - FIRST_TEXT) as usize]
    }
}
