//! The names of a graph's vertices, and how they get their numbers.

use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::HashSet;

use super::arena::{Interner, TextArena};
use crate::engine::chain::Position;
use crate::grammar::Transition;

/// A name is stored as one `u32`: a numeral as its value, which has at most nine digits and so is
/// below this, and any other as this plus its number among the texts.
const FIRST_TEXT: u32 = 1 << 30;
/// Stands for no vertex in the table of numerals.
const VACANT: Position = Position::MAX;

/// What a vertex is called. Numbers sort first and by value, then the rest as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum VertexName<'t> {
    /// A natural number of up to nine digits, in its one plain spelling.
    Number(u32),
    /// Any other name.
    Text(&'t str),
}

/// The name of each vertex. See [`FIRST_TEXT`] for the words.
#[derive(Clone, Debug, Default)]
pub(crate) struct VertexNames {
    words: Vec<u32>,
    texts: TextArena,
    /// Every name as text. A mere count of pairs does not need it, so it is made on demand.
    written: OnceLock<TextArena>,
}

/// Numbers vertices in the order of their first mention.
pub(super) struct Numbering {
    words: Vec<u32>,
    /// The vertex of each numeral. Most graphs number their vertices, and a table beats hashing.
    of_numeral: Vec<Position>,
    /// Numerals from here up are hashed as texts, so that the table is never larger than the file.
    numeral_limit: u32,
    texts: Interner,
    of_text: Vec<Position>,
}

impl<'t> VertexName<'t> {
    /// The name that is written so.
    #[inline]
    pub(crate) fn of(written: &'t str) -> Self {
        numeral(written).map_or(Self::Text(written), Self::Number)
    }
}

impl VertexNames {
    /// How many vertices there are.
    pub(crate) fn count(&self) -> usize {
        self.words.len()
    }

    /// Visits the name of each vertex in turn, as it is written.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(&str)) {
        let mut digits = itoa::Buffer::new();
        for vertex in self.all() {
            match self.name(vertex) {
                VertexName::Number(number) => visit(digits.format(number)),
                VertexName::Text(text) => visit(text),
            }
        }
    }

    /// The name of each vertex, as it is written.
    pub(crate) fn written(&self) -> &TextArena {
        self.written.get_or_init(|| {
            let mut names = TextArena::default();
            self.for_each(|name| _ = names.push(name));
            names
        })
    }

    /// The vertices that are written so.
    pub(crate) fn find(&self, written: &[String]) -> Vec<Position> {
        let names: HashSet<_> = written.iter().map(|name| VertexName::of(name)).collect();
        let found = self.all().filter(|&vertex| names.contains(&self.name(vertex)));
        found.take(names.len()).collect()
    }

    /// The vertices in the order of their names.
    pub(crate) fn sorted(&self) -> Vec<Position> {
        let mut named: Vec<_> = self.all().map(|vertex| (self.name(vertex), vertex)).collect();
        named.sort_unstable();
        named.into_iter().map(|(_, vertex)| vertex).collect()
    }

    pub(super) fn sort_forward(&mut self, transitions: &mut [Transition]) {
        self.written.take();
        crate::graph::forward::sort_forward(&mut self.words, transitions);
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
            // In steps, since numerals mostly come in rising order.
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
        VertexNames { words: self.words, texts: self.texts.into_texts(), written: OnceLock::new() }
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
    let word = word.as_bytes();
    if let Some(bytes) = word.first_chunk().zip(word.last_chunk()).filter(|_| word.len() <= 8) {
        return middling_numeral(bytes, word.len());
    }
    if !matches!(word, [b'0'] | [b'1'..=b'9', ..]) || word.len() > 9 {
        return None;
    }
    let mut number = 0;
    for digit in word.iter().map(|byte| byte.wrapping_sub(b'0')) {
        if digit > 9 {
            return None;
        }
        number = number * 10 + u32::from(digit);
    }
    Some(number)
}

/// Reads four to eight digits all at once in a `u64`, from the first four and the last four, which
/// may overlap. `12345` becomes the bytes 0 0 0 1 2 3 4 5. Neighbours are then combined into 00 01
/// 23 45, into 0001 2345, and into the number.
#[inline(always)]
fn middling_numeral((first, last): (&[u8; 4], &[u8; 4]), length: usize) -> Option<u32> {
    let digits = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes) ^ 0x3030_3030);
    let all = (digits(first) << (8 * (8 - length))) | (digits(last) << 32);
    // Adding 0x76 sets the high bit of a byte from 10 up.
    let is_any_above_nine =
        (all | all.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0;
    if is_any_above_nine || first[0] == b'0' {
        return None;
    }
    let twos = (all * 10 + (all >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours as u32) * 10_000 + (fours >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use super::numeral;

    #[test]
    fn a_numeral_is_what_prints_the_same() {
        let mut random = fastrand::Rng::with_seed(1);
        let characters: Vec<char> = "00112233445566778899909/:a+é".chars().collect();
        for _ in 0..20_000 {
            let length = random.usize(..12);
            let word: String = (0..length).map(|_| characters[random.usize(..28)]).collect();
            let plain = word.parse().ok().filter(|it: &u32| it.to_string() == word && length < 10);
            assert_eq!(numeral(&word), plain, "{word}");
        }
    }
}
