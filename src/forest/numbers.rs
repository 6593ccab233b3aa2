//! Natural numbers of any size, all in one block, as a [`Fold`].
//!
//! A dense forest needs millions of products of a few words each. With a `BigUint` for each, the
//! time goes into allocating them and into following their pointers.

use std::num::NonZeroU32;

use num_bigint::BigUint;
use smallvec::SmallVec;

use super::fold::Fold;
use crate::source::{LimitExceeded, SizeLimit};

/// The longest number. A small grammar can square its count with each nonterminal that derives ε.
pub(super) const BITS: SizeLimit = SizeLimit { what: "bits in a count of trees", most: 1 << 24 };
/// All that a [`Number`] can point into.
const WORDS: SizeLimit = SizeLimit { what: "words in counts of trees", most: u32::MAX as usize };
/// Factors longer than this, in words, go to `BigUint`, whose multiplication is less than quadratic.
const LONG: usize = 64;

/// The stored numbers.
#[derive(Debug)]
pub(super) struct Numbers {
    /// Each number's words, the least significant first.
    words: Vec<u64>,
}

/// One of the [`Numbers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    /// Never 0, so that an `Option<Number>` takes no more room.
    start: NonZeroU32,
    len: u32,
}

/// A number being added to.
#[derive(Debug, Default)]
pub(super) struct Sum {
    /// The last of them may be zero.
    words: SmallVec<[u64; 3]>,
    /// The sum, while it is one stored number times one, and `words` is empty. So a chain of nodes
    /// with one reading each shares a long number, and does not copy it at every node.
    only: Option<Number>,
}

impl Numbers {
    pub(super) fn new() -> Self {
        Self { words: vec![0, 1] }
    }

    pub(super) fn value(&self, number: Number) -> BigUint {
        BigUint::new(
            self.get(number).iter().flat_map(|&it| [it as u32, (it >> 32) as u32]).collect(),
        )
    }

    fn get(&self, number: Number) -> &[u64] {
        &self.words[number.start.get() as usize..][..number.len as usize]
    }
}

impl Fold for Numbers {
    type Value = Number;
    type Sum = Sum;

    const ONE: Number = Number { start: NonZeroU32::MIN, len: 1 };
    #[inline]
    fn add_product(&mut self, Sum { words, only }: &mut Sum, left: Number, right: Number) {
        if words.is_empty() {
            match (only.take(), [left, right]) {
                (None, [Self::ONE, other] | [other, Self::ONE]) => return *only = Some(other),
                (None, _) => {}
                (Some(first), _) => add_product(words, &[1], self.get(first)),
            }
        }
        let (short, long) = if left.len <= right.len { (left, right) } else { (right, left) };
        if short.len as usize > LONG {
            let product = (self.value(short) * self.value(long)).to_u64_digits();
            add_product(words, &[1], &product);
        } else {
            add_product(words, self.get(short), self.get(long));
        }
    }

    fn total(&mut self, Sum { words, only }: Sum) -> Result<Number, LimitExceeded> {
        if let Some(only) = only {
            return Ok(only);
        }
        let len = words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        BITS.check(64 * len)?;
        WORDS.check(self.words.len())?;
        let start = NonZeroU32::new(self.words.len() as u32).expect("the first word is unused");
        self.words.extend_from_slice(&words[..len]);
        Ok(Number { start, len: len as u32 })
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}

/// Long multiplication, into the sum.
fn add_product(sum: &mut SmallVec<[u64; 3]>, short: &[u64], long: &[u64]) {
    // One spare word is room for the carries of 2⁶⁴ terms.
    let needed = short.len() + long.len() + 1;
    if sum.len() < needed {
        sum.resize(needed, 0);
    }
    let sum = sum.as_mut_slice();
    for (shift, &factor) in short.iter().enumerate() {
        let (low, high) = sum[shift..].split_at_mut(long.len());
        let mut carry = 0;
        for (word, &other) in low.iter_mut().zip(long) {
            (*word, carry) = factor.carrying_mul_add(other, *word, carry);
        }
        for word in high {
            let overflowed;
            (*word, overflowed) = word.overflowing_add(carry);
            if !overflowed {
                break;
            }
            carry = 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_products_equal_those_of_big_integers() {
        let (mut rng, mut numbers) = (fastrand::Rng::with_seed(1), Numbers::new());
        let mut random = |numbers: &mut Numbers| {
            let Some(&len) = [1, 2, 5, LONG + 3].get(rng.usize(..5)) else { return Numbers::ONE };
            let word = |_| [0, 1, u64::MAX, u64::MAX, rng.u64(..)][rng.usize(..5)];
            numbers.total(Sum { words: (0..len).map(word).collect(), only: None }).unwrap()
        };
        for terms in 0..60 {
            let (mut sum, mut expected) = (Sum::default(), BigUint::ZERO);
            for _ in 0..terms % 12 {
                let (left, right) = (random(&mut numbers), random(&mut numbers));
                numbers.add_product(&mut sum, left, right);
                expected += numbers.value(left) * numbers.value(right);
            }
            let sum = numbers.total(sum).unwrap();
            assert_eq!(numbers.value(sum), expected);
        }
    }
}
