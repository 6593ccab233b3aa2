//! Many short texts, in one allocation.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Texts, numbered in the order that they were added.
#[derive(Clone, Debug)]
pub(crate) struct TextArena {
    joined: String,
    /// Where each text starts, and then where the last one ends.
    bounds: Vec<usize>,
}

/// An arena that holds each text once.
#[derive(Default)]
pub(super) struct Interner {
    texts: TextArena,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl TextArena {
    /// Adds a text, and returns its number.
    pub(crate) fn push(&mut self, text: &str) -> u32 {
        self.joined.push_str(text);
        self.bounds.push(self.joined.len());
        self.len() as u32 - 1
    }

    /// The text of this number.
    #[inline]
    pub(crate) fn get(&self, number: u32) -> &str {
        &self.joined[self.range(number)]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len() as u32).map(|number| self.get(number))
    }

    /// Quicker than [`TextArena::get`], as it needs no check for the boundaries of characters.
    #[inline]
    fn bytes_of(&self, number: u32) -> &[u8] {
        &self.joined.as_bytes()[self.range(number)]
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(super) fn bytes(&self) -> usize {
        self.joined.len() + size_of_val(&*self.bounds)
    }

    #[inline]
    fn range(&self, number: u32) -> Range<usize> {
        self.bounds[number as usize]..self.bounds[number as usize + 1]
    }
}

impl Default for TextArena {
    fn default() -> Self {
        Self { joined: String::new(), bounds: vec![0] }
    }
}

impl Interner {
    /// The text's number, if it has been added.
    #[inline(always)]
    pub(super) fn find(&self, text: &str) -> Option<u32> {
        let is_same = |&number: &u32| self.texts.bytes_of(number) == text.as_bytes();
        self.numbers.find(hash(&self.hasher, text), is_same).copied()
    }

    /// Adds a text that is new, and returns its number.
    pub(super) fn add(&mut self, text: &str) -> u32 {
        let Self { texts, numbers, hasher } = self;
        let number = texts.push(text);
        let rehash = |&number: &u32| hash(hasher, texts.get(number));
        *numbers.insert_unique(rehash(&number), number, rehash).get()
    }

    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.texts.bytes() + self.numbers.allocation_size()
    }

    pub(super) fn into_texts(self) -> TextArena {
        self.texts
    }
}

/// Hashes the bytes alone. `Hash` for `str` adds an end mark, which only keys of several parts need.
#[inline(always)]
fn hash(hasher: &DefaultHashBuilder, text: &str) -> u64 {
    let mut hasher = hasher.build_hasher();
    hasher.write(text.as_bytes());
    hasher.finish()
}
