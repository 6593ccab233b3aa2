//! The names of a graph's vertices, and how they get their numbers.

use std::ops::Range;

use hashbrown::HashSet;

use super::arena::{Interner, TextArena};
use crate::engine::chain::Position;
use crate::input::Transition;

/// Numerals have at most nine digits, so are below this. The words from here up index texts.
const FIRST_TEXT: u32 = 1 << 30;
/// Stands for no vertex in the table of numerals.
const VACANT: Position = Position::MAX;

/// What a vertex is called. Numbers sort first and by value, then the rest as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum VertexName<'t> {
    /// A natural number of up to nine digits, in its one plain spelling.
    Number(u32),
    /// Any other name.
    Text(&'t str),
}

/// The name of each vertex, in one word if it is a number.
#[derive(Clone, Debug, Default)]
pub struct VertexNames {
    words: Vec<u32>,
    texts: TextArena,
}

/// Numbers vertices in the order of their first mention.
pub(super) struct Numbering {
    words: Vec<u32>,
    /// Most graphs number their vertices, and those need no hashing.
    of_numeral: Vec<Position>,
    /// Keeps that table within the size of the file.
    numeral_limit: u32,
    texts: Interner,
    of_text: Vec<Position>,
}

impl<'t> VertexName<'t> {
    /// The name that is written so.
    #[inline]
    pub fn of(written: &'t str) -> Self {
        numeral(written).map_or(Self::Text(written), Self::Number)
    }
}

impl VertexNames {
    /// How many vertices there are.
    pub fn count(&self) -> usize {
        self.words.len()
    }

    /// Visits the name of each vertex in turn, as it is written.
    pub fn for_each(&self, mut visit: impl FnMut(&str)) {
        let mut digits = itoa::Buffer::new();
        for vertex in self.all() {
            match self.name(vertex) {
                VertexName::Number(number) => visit(digits.format(number)),
                VertexName::Text(text) => visit(text),
            }
        }
    }

    /// The vertices that are written so.
    pub fn find(&self, written: &[String]) -> Vec<Position> {
        let names: HashSet<_> = written.iter().map(|name| VertexName::of(name)).collect();
        let found = self.all().filter(|&vertex| names.contains(&self.name(vertex)));
        found.take(names.len()).collect()
    }

    /// The vertices in the order of their names.
    pub fn sorted(&self) -> Vec<Position> {
        let mut named: Vec<_> = self.all().map(|vertex| (self.name(vertex), vertex)).collect();
        named.sort_unstable();
        named.into_iter().map(|(_, vertex)| vertex).collect()
    }

    pub(super) fn sort_forward(&mut self, transitions: &mut [Transition]) {
        crate::input::transition::sort_forward(&mut self.words, transitions);
    }

    fn name(&self, vertex: Position) -> VertexName<'_> {
        let word = self.words[vertex as usize];
        match word.checked_sub(FIRST_TEXT) {
            None => VertexName::Number(word),
            Some(text) => VertexName::of(self.texts.get(text)),
        }
    }

    fn all(&self) -> Range<Position> {
        0..self.count() as Position
    }
}

impl Numbering {
    pub(super) fn new(file_bytes: u64) -> Self {
        let (words, of_numeral, texts, of_text) = Default::default();
        let numeral_limit = (file_bytes / size_of::<Position>() as u64).min(FIRST_TEXT.into());
        Self { words, of_numeral, numeral_limit: numeral_limit as u32, texts, of_text }
    }

    /// The vertex that is written so.
    #[inline(always)]
    pub(super) fn vertex(&mut self, written: &str) -> Position {
        let Some(number) = numeral(written).filter(|&number| number < self.numeral_limit) else {
            return self.vertex_of_text(written);
        };
        if self.of_numeral.len() <= number as usize {
            self.of_numeral.resize((number as usize + 1).next_multiple_of(1024), VACANT);
        }
        let vertex = &mut self.of_numeral[number as usize];
        if *vertex == VACANT {
            *vertex = self.words.len() as Position;
            self.words.push(number);
        }
        *vertex
    }

    pub(super) fn count(&self) -> usize {
        self.words.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let words = self.words.len() + self.of_numeral.len() + self.of_text.len();
        words * size_of::<u32>() + self.texts.bytes()
    }

    pub(super) fn into_names(self) -> VertexNames {
        VertexNames { words: self.words, texts: self.texts.into_texts() }
    }

    #[inline(never)]
    fn vertex_of_text(&mut self, written: &str) -> Position {
        let text = self.texts.find(written).unwrap_or_else(|| {
            let text = self.texts.add(written);
            self.of_text.push(self.words.len() as Position);
            self.words.push(FIRST_TEXT + text);
            text
        });
        self.of_text[text as usize]
    }
}

/// The value of a natural number of up to nine digits, in its one plain spelling.
#[inline(always)]
pub(super) fn numeral(word: &str) -> Option<u32> {
    if !matches!(word.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) || word.len() > 9 {
        return None;
    }
    word.bytes().try_fold(0, |number, digit| {
        digit.is_ascii_digit().then(|| number * 10 + u32::from(digit - b'0'))
    })
}
