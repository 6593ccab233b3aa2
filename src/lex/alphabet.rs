//! The few *letters* that one pattern tells apart, each a set of characters.
//!
//! For `[a-z]+ing` they are `i`, `n`, `g`, the rest of `a-z`, and everything else. These are known
//! as the pattern's minterms, or equivalence classes. Over bytes, `\w` takes some three hundred
//! states each time it is repeated. As one letter it takes one.

use hashbrown::HashMap;
use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::pattern;

/// Letters are written as the first characters of Unicode, so that most take one byte.
pub(crate) struct Alphabet {
    /// Ranges that no class or literal of the pattern cuts, in order, each with its letter.
    ranges: Vec<(ClassUnicodeRange, char)>,
    letters: Vec<char>,
}

impl Alphabet {
    pub(crate) fn of(hir: &Hir) -> Self {
        let sets = sets_of_characters(hir);
        let ranges = uncut_ranges(&sets);
        // Partition refinement: the ranges start as one block, and each set splits the blocks that
        // it meets.
        let mut block_of = vec![0; ranges.len()];
        let mut blocks = HashMap::new();
        for (index, set) in sets.iter().enumerate() {
            for &(low, high) in set {
                let within = ranges.partition_point(|range| range.start() < low)
                    ..ranges.partition_point(|range| range.start() <= high);
                for block in &mut block_of[within] {
                    let fresh = blocks.len() + 1;
                    *block = *blocks.entry((*block, index)).or_insert(fresh);
                }
            }
        }
        let distinct: IndexSet<usize> = block_of.iter().copied().collect();
        let letters: Vec<char> = ('\0'..).take(distinct.len()).collect();
        let letter_of: HashMap<_, _> = distinct.into_iter().zip(letters.clone()).collect();
        let lettered = ranges.into_iter().zip(block_of.iter().map(|block| letter_of[block]));
        let ranges = lettered.collect();
        Self { ranges, letters }
    }

    /// In the order of their first characters.
    pub(crate) fn letters(&self) -> &[char] {
        &self.letters
    }

    /// The characters that some letters stand for, given in order.
    pub(crate) fn characters(&self, letters: &[char]) -> ClassUnicode {
        let ranges = self.ranges.iter().filter(|(_, letter)| letters.binary_search(letter).is_ok());
        ClassUnicode::new(ranges.map(|&(range, _)| range))
    }

    /// The pattern over letters.
    pub(crate) fn translate(&self, hir: &Hir) -> Hir {
        pattern::map_leaves(hir, &|leaf| match leaf.kind() {
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                let letters = text.chars().flat_map(|it| self.letters_within(it, it));
                Hir::literal(letters.collect::<String>().into_bytes())
            }
            HirKind::Class(class) => {
                let class = pattern::characters(class);
                let letters = class.iter().flat_map(|it| self.letters_within(it.start(), it.end()));
                let ranges = letters.map(|letter| ClassUnicodeRange::new(letter, letter));
                Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
            }
            _ => leaf.clone(),
        })
    }

    fn letters_within(&self, low: char, high: char) -> impl Iterator<Item = char> {
        let first = self.ranges.partition_point(|(range, _)| range.start() < low);
        self.ranges[first..].iter().take_while(move |it| it.0.start() <= high).map(|it| it.1)
    }
}

/// The ranges of each distinct class, and each character of a literal.
fn sets_of_characters(hir: &Hir) -> IndexSet<Vec<(char, char)>> {
    let mut sets = IndexSet::new();
    let mut pending = vec![hir];
    while let Some(hir) = pending.pop() {
        match hir.kind() {
            HirKind::Literal(literal) => {
                sets.extend(String::from_utf8_lossy(&literal.0).chars().map(|it| vec![(it, it)]));
            }
            HirKind::Class(class) => {
                let class = pattern::characters(class);
                sets.insert(class.iter().map(|range| (range.start(), range.end())).collect());
            }
            other => pending.extend(other.subs()),
        }
    }
    sets
}

fn uncut_ranges(sets: &IndexSet<Vec<(char, char)>>) -> Vec<ClassUnicodeRange> {
    const SURROGATES: [u32; 2] = [0xD800, 0xE000];
    let ends = sets.iter().flatten().flat_map(|&(low, high)| [low as u32, high as u32 + 1]);
    let mut cuts: Vec<u32> = ends.chain(SURROGATES).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let range = |pair: &[u32]| {
        Some(ClassUnicodeRange::new(char::from_u32(pair[0])?, char::from_u32(pair[1] - 1)?))
    };
    cuts.windows(2).filter_map(range).collect()
}
