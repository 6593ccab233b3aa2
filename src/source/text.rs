//! Decoded text, and places in it.

use std::ops::Range;
use std::sync::OnceLock;

use super::encoding::Encoding;
use super::lines::{LineColumn, LineIndex};
use super::totals::RunningTotals;

/// A named, decoded text: a grammar, an input, a program or a graph. Messages about it bear its
/// name, and offsets that are written out count bytes of the file that it was decoded from.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// How the file spelled the text.
    encoding: Encoding,
    /// The length of the byte-order mark that the file began with.
    bom_len: usize,
    /// How many lines of the file come before the text, if it is only a part.
    pub(super) lines_before: usize,
    /// How many decoded bytes do.
    pub(super) bytes_before: usize,
    /// For a text that was made up from tokens: offsets in it, each with its offset in the file.
    anchors: Vec<(u32, usize)>,
    // Both indexes are built on first use: most texts never need them.
    lines: OnceLock<LineIndex>,
    file_bytes: OnceLock<RunningTotals>,
}

impl Source {
    /// The most bytes of one text, both as a file and decoded.
    pub const MAX_BYTES: usize = super::MAX_TEXT_BYTES;

    /// Wraps text that is already decoded.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::decoded(name.into(), text.into(), Encoding::UTF_8, 0)
    }

    /// The name that messages give it, usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and column of a byte offset in the text. The first call indexes the text; later
    /// ones take logarithmic time, however long the line.
    pub fn position(&self, offset: usize) -> LineColumn {
        let within = self.line_index().position(&self.text, self.text.floor_char_boundary(offset));
        LineColumn { line: self.lines_before + within.line, ..within }
    }

    /// Where a byte offset in the decoded text lies in the file that it was decoded from.
    #[inline]
    pub fn file_offset(&self, offset: usize) -> usize {
        if self.encoding == Encoding::UTF_8 && self.anchors.is_empty() {
            return self.bom_len + offset;
        }
        match self.anchors[..self.anchors.partition_point(|it| it.0 as usize <= offset)].last() {
            Some(&(anchor, in_file)) => in_file + (offset - anchor as usize),
            None => self.bom_len + self.encoded_len_before(offset),
        }
    }

    /// The other way round, unless no character starts or ends at that offset in the file.
    pub(crate) fn text_offset(&self, file_offset: usize) -> Option<usize> {
        let (mut low, mut high) = (0, self.text.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.file_offset(middle) < file_offset { low = middle + 1 } else { high = middle }
        }
        (self.text.is_char_boundary(low) && self.file_offset(low) == file_offset).then_some(low)
    }

    /// The text, with these offsets in it known to lie at those in its file.
    pub(crate) fn anchored(self, mut anchors: Vec<(u32, usize)>) -> Self {
        anchors.sort_by_key(|anchor| anchor.0);
        anchors.dedup_by_key(|&mut (offset, in_file)| in_file.wrapping_sub(offset as usize));
        Self { anchors, ..self }
    }

    pub(super) fn decoded(name: String, text: String, encoding: Encoding, bom_len: usize) -> Self {
        let (lines_before, bytes_before, anchors, lines, file_bytes) = Default::default();
        Self {
            name,
            text,
            encoding,
            bom_len,
            lines_before,
            bytes_before,
            anchors,
            lines,
            file_bytes,
        }
    }

    /// The text as a part of its file, after so many lines and decoded bytes.
    pub(super) fn after(self, lines_before: usize, bytes_before: u64) -> Self {
        Self { lines_before, bytes_before: bytes_before as usize, ..self }
    }

    /// Stands in for the text when a message is about none.
    pub(crate) fn nowhere() -> Self {
        Self::new("dlparse", "")
    }

    /// Text from a caller, who may have left a byte-order mark in place, as `fs::read_to_string` does.
    pub(crate) fn unmarked(name: &str, text: &str) -> Self {
        Self::new(name, text.strip_prefix('\u{feff}').unwrap_or(text))
    }

    pub(super) fn line_index(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }

    fn encoded_len_before(&self, offset: usize) -> usize {
        let measure = |text: &str| self.encoding.encoded_len(text);
        let totals = self.file_bytes.get_or_init(|| RunningTotals::new(&self.text, measure));
        totals.before(&self.text, self.text.floor_char_boundary(offset), measure)
    }
}

/// A range of bytes in decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The span of `start..end`. The limit on the size of a text keeps both within `u32`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The span as an index into the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
