//! Lines and columns. A line ends at LF, CRLF or CR.

use std::fmt;
use std::ops::Range;

use super::Span;
use super::totals::RunningTotals;

/// A place as an editor names it. Displays as `LINE:COLUMN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineColumn {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl fmt::Display for LineColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// The lines of a text, without their ends. Like [`str::lines`], but CR alone ends a line too.
pub fn line_spans(text: &str) -> impl Iterator<Item = Span> + Clone + Send + Sync + '_ {
    let mut start = 0;
    let ended = line_ends(text).map(Some).chain([None]);
    ended.filter_map(move |end| match end {
        Some(end) => Some(Span::new(std::mem::replace(&mut start, end.end), end.start)),
        None => (start < text.len()).then(|| Span::new(start, text.len())),
    })
}

/// Where the lines of one text start.
#[derive(Clone, Debug)]
pub(super) struct LineIndex {
    starts: Vec<u32>,
    characters: RunningTotals,
}

impl LineIndex {
    pub(super) fn new(text: &str) -> Self {
        let starts = [0].into_iter().chain(line_ends(text).map(|end| end.end as u32)).collect();
        Self { starts, characters: RunningTotals::new(text, count_characters) }
    }

    pub(super) fn position(&self, text: &str, offset: usize) -> LineColumn {
        let line = self.line_of(offset);
        let before = |offset| self.characters.before(text, offset, count_characters);
        LineColumn { line, column: before(offset) - before(self.starts[line - 1] as usize) + 1 }
    }

    /// The line that holds `offset`, from 1.
    pub(super) fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset)
    }

    /// The bytes of a line, without its end.
    pub(super) fn line_range(&self, text: &str, line: usize) -> Range<usize> {
        let start = self.starts[line - 1] as usize;
        let next = self.starts.get(line).map_or(text.len(), |&next| next as usize);
        start..start + text[start..next].trim_end_matches(['\n', '\r']).len()
    }
}

fn line_ends(text: &str) -> impl Iterator<Item = Range<usize>> + Clone + '_ {
    let bytes = text.as_bytes();
    // A mask for each block, since a search for each line is slow where lines are short.
    let breaks = bytes.chunks(BLOCK).zip((0..).step_by(BLOCK)).flat_map(|(block, start)| {
        let mut mask = line_breaks(block);
        std::iter::from_fn(move || {
            let at = (mask != 0).then(|| start + mask.trailing_zeros() as usize)?;
            mask &= mask - 1;
            Some(at)
        })
    });
    breaks.filter_map(|at| {
        if bytes[at..].starts_with(b"\r\n") {
            Some(at..at + 2)
        } else {
            (!bytes[..=at].ends_with(b"\r\n")).then_some(at..at + 1)
        }
    })
}

/// As many bytes as a mask of line breaks has bits.
const BLOCK: usize = 32;

/// A bit for each LF or CR.
fn line_breaks(block: &[u8]) -> u32 {
    let mask = |bytes: &[u8]| {
        let bits = bytes
            .iter()
            .enumerate()
            .map(|(at, &byte)| u32::from((byte == b'\n') | (byte == b'\r')) << at);
        bits.fold(0, |mask, bit| mask | bit)
    };
    // A known length lets it be vectorised.
    block.as_array::<BLOCK>().map_or_else(|| mask(block), |whole| mask(whole))
}

fn count_characters(text: &str) -> usize {
    text.chars().count()
}
