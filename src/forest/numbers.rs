//! Many natural numbers in one block, for sums of products.
//!
//! A dense forest needs millions of products of a few words each. With a `BigUint` for each, the
//! time goes into allocating them and into following their pointers.

use num_bigint::BigUint;
use smallvec::SmallVec;

use crate::source::{LimitExceeded, SizeLimit};

/// The longest number. A small grammar can square its count with each nonterminal that derives ε.
pub(super) const BITS: SizeLimit = SizeLimit { what: "bits in a count of trees", most: 1 << 24 };
/// All that a [`Number`] can point into.
const WORDS: SizeLimit = SizeLimit { what: "words in counts of trees", most: u32::MAX as usize };
/// Factors longer than this, in words, are multiplied quicker by `BigUint`.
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
    start: u32,
    len: u32,
}

/// A number being added to. Its last words may be zero.
#[derive(Debug, Default)]
pub(super) struct Sum(SmallVec<[u64; 3]>);

impl Number {
    pub(super) const ZERO: Number = Number { start: 0, len: 0 };
    pub(super) const ONE: Number = Number { start: 0, len: 1 };

    pub(super) fn words(self) -> usize {
        self.len as usize
    }
}

impl Sum {
    /// Whether nothing was added yet.
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Numbers {
    pub(super) fn new() -> Self {
        Self { words: vec![1] }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub(super) fn value(&self, number: Number) -> BigUint {
        BigUint::new(
            self.get(number).iter().flat_map(|&it| [it as u32, (it >> 32) as u32]).collect(),
        )
    }

    pub(super) fn add_product(&self, sum: &mut Sum, left: Number, right: Number) {
        let (short, long) = if left.len <= right.len { (left, right) } else { (right, left) };
        if short.len as usize > LONG {
            let product = (self.value(short) * self.value(long)).to_u64_digits();
            add_product(sum, &[1], &product);
        } else {
            add_product(sum, self.get(short), self.get(long));
        }
    }

    pub(super) fn store(&mut self, Sum(words): Sum) -> Result<Number, LimitExceeded> {
        let len = words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        if words[..len] == [1] {
            return Ok(Number::ONE);
        }
        BITS.check(64 * len)?;
        WORDS.check(self.words.len())?;
        let start = self.words.len() as u32;
        self.words.extend_from_slice(&words[..len]);
        Ok(Number { start, len: len as u32 })
    }

    fn get(&self, number: Number) -> &[u64] {
        &self.words[number.start as usize..][..number.len as usize]
    }
}

/// Long multiplication, into the sum.
fn add_product(Sum(sum): &mut Sum, short: &[u64], long: &[u64]) {
    // A spare word takes the carries of more terms than any memory holds.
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
            let len = [1, 2, 5, LONG + 3][rng.usize(..4)];
            let word = |_| [0, 1, u64::MAX, u64::MAX, rng.u64(..)][rng.usize(..5)];
            numbers.store(Sum((0..len).map(word).collect())).unwrap()
        };
        for terms in 0..60 {
            let (mut sum, mut expected) = (Sum::default(), BigUint::ZERO);
            for _ in 0..terms % 12 {
                let (left, right) = (random(&mut numbers), random(&mut numbers));
                numbers.add_product(&mut sum, left, right);
                expected += numbers.value(left) * numbers.value(right);
            }
            let sum = numbers.store(sum).unwrap();
            assert_eq!(numbers.value(sum), expected);
        }
    }
}
