//! Numbers each distinct field of an edge list.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Stands for no word in the table of numerals.
const VACANT: u32 = u32::MAX;

/// Words in the order of their first mention.
pub(super) struct Words<'t> {
    pub(super) texts: Vec<Cow<'t, str>>,
    /// Most graphs number their vertices, and those need no hashing.
    numerals: Vec<u32>,
    /// Keeps the table of numerals within a small multiple of the file's size.
    numeral_limit: usize,
    others: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<'t> Words<'t> {
    pub(super) fn new(file_bytes: usize) -> Self {
        let (texts, numerals, others, hasher) = Default::default();
        Self { texts, numerals, numeral_limit: file_bytes / 4, others, hasher }
    }

    #[inline]
    pub(super) fn intern(&mut self, word: Cow<'t, str>) -> u32 {
        let Self { texts, numerals, numeral_limit, others, hasher } = self;
        let next = texts.len() as u32;
        let id = match numeral(&word).filter(|number| number < numeral_limit) {
            Some(number) => {
                if numerals.len() <= number {
                    numerals.resize(number + 1, VACANT);
                }
                numerals[number] = numerals[number].min(next);
                numerals[number]
            }
            None => {
                let rehash = |&id: &u32| hasher.hash_one(&*texts[id as usize]);
                let is_same = |&id: &u32| texts[id as usize] == word;
                *others.entry(hasher.hash_one(&*word), is_same, rehash).or_insert(next).get()
            }
        };
        if id == next {
            texts.push(word);
        }
        id
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.texts) + (self.numerals.len() + 2 * self.others.len()) * size_of::<u32>()
    }
}

/// The value of a natural number in its one plain spelling.
#[inline]
pub(super) fn numeral(word: &str) -> Option<usize> {
    if !matches!(word.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) || word.len() > 9 {
        return None;
    }
    word.bytes().try_fold(0, |number, digit| {
        digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'))
    })
}
