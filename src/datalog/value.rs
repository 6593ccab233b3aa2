//! Constants, packed into one word each.

use std::cmp::Ordering;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

/// A constant as facts hold it. Equal constants have equal values, but the order of values is not
/// the order of constants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

/// Integers below this stand for themselves; the values from here up index [`Constants`].
const POOLED: u32 = 1 << 31;

impl Value {
    /// The value of an integer below 2³¹, such as a position.
    pub fn small(integer: u32) -> Value {
        debug_assert!(integer < POOLED);
        Value(integer)
    }

    /// The integer, if it is one that [`Value::small`] takes.
    pub fn as_small(self) -> Option<u32> {
        (self.0 < POOLED).then_some(self.0)
    }

    /// The word itself, which sorts as the value does.
    pub fn bits(self) -> u32 {
        self.0
    }
}

/// A constant as the user writes it. Integers sort before text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constant<T = Box<str>> {
    /// `42`
    Integer(i64),
    /// `a` or `'a'`
    Text(T),
}

/// A [`Constant`] whose text is borrowed.
pub type ConstantRef<'t> = Constant<&'t str>;

impl From<ConstantRef<'_>> for Constant {
    fn from(constant: ConstantRef) -> Self {
        match constant {
            ConstantRef::Integer(integer) => Self::Integer(integer),
            ConstantRef::Text(text) => Self::Text(text.into()),
        }
    }
}

/// The constants that do not fit a [`Value`] by themselves.
#[derive(Clone, Debug, Default)]
pub struct Constants(IndexSet<Constant, DefaultHashBuilder>);

impl Constants {
    /// The value of a constant.
    #[inline]
    pub fn intern(&mut self, constant: Constant) -> Value {
        match constant {
            Constant::Integer(small) if (0..i64::from(POOLED)).contains(&small) => {
                Value(small as u32)
            }
            _ => Value(POOLED + self.0.insert_full(constant).0 as u32),
        }
    }

    /// The value of a text.
    pub fn text(&mut self, text: &str) -> Value {
        self.intern(Constant::Text(text.into()))
    }

    /// The constant behind a value, without a copy.
    pub fn borrowed(&self, value: Value) -> ConstantRef<'_> {
        match self.pooled(value) {
            None => ConstantRef::Integer(value.0.into()),
            Some(Constant::Integer(integer)) => ConstantRef::Integer(*integer),
            Some(Constant::Text(text)) => ConstantRef::Text(text),
        }
    }

    /// The integer behind a value, unless it is a text.
    #[inline]
    pub fn integer(&self, value: Value) -> Option<i64> {
        match self.pooled(value) {
            None => Some(value.0.into()),
            Some(Constant::Integer(integer)) => Some(*integer),
            Some(Constant::Text(_)) => None,
        }
    }

    /// The order of the constants behind two values.
    pub fn compare(&self, left: Value, right: Value) -> Ordering {
        match (self.pooled(left), self.pooled(right)) {
            (None, None) => left.cmp(&right),
            _ => self.borrowed(left).cmp(&self.borrowed(right)),
        }
    }

    /// The order of two facts of one relation.
    pub fn compare_facts(&self, left: &[Value], right: &[Value]) -> Ordering {
        let differing = left.iter().zip(right).find(|(left, right)| left != right);
        differing.map_or(Ordering::Equal, |(&left, &right)| self.compare(left, right))
    }

    /// The texts, and the integers that are negative or large.
    pub fn pooled_constants(&self) -> impl Iterator<Item = ConstantRef<'_>> {
        (POOLED..).take(self.count()).map(|word| self.borrowed(Value(word)))
    }

    /// How many constants are pooled.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    fn pooled(&self, value: Value) -> Option<&Constant> {
        value.0.checked_sub(POOLED).map(|index| &self.0[index as usize])
    }
}
