//! Reading a text a piece at a time, so that its size does not matter, and finding again the
//! places that messages are about.

use super::{Diagnostic, LimitExceeded, Message, Problem, Source, Span, is_line_end, line_spans};

/// A text that gives itself out in pieces of whole lines, as often as it is asked.
pub trait Scan {
    /// About how many bytes it has.
    fn size(&self) -> u64;

    /// The piece that begins at `start`. It has more than `least` bytes, unless it is the last.
    fn piece(&mut self, start: u64, least: usize) -> Result<TextPiece<'_>, ScanError>;
}

/// A stretch of a text, up to the end of a line.
#[derive(Clone, Copy, Debug)]
pub struct TextPiece<'t> {
    /// The stretch.
    pub text: &'t str,
    /// How many bytes of the whole come before it.
    pub start: u64,
    /// Whether none come after it.
    pub is_last: bool,
}

/// A diagnostic about a scanned text, which may be too long for a [`Span`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// Where the diagnostic's spans count from.
    start: u64,
    diagnostic: Diagnostic,
}

/// Why a scan did not reach the end.
#[derive(Clone, Debug)]
pub enum ScanError {
    /// The text is at fault, or cannot be read.
    Invalid(Remark),
    /// A limit was reached.
    Limit(LimitExceeded),
}

/// A text in memory is one piece.
impl Scan for &str {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn piece(&mut self, start: u64, _: usize) -> Result<TextPiece<'_>, ScanError> {
        Ok(TextPiece { text: &self[start as usize..], start, is_last: true })
    }
}

impl dyn Scan + '_ {
    /// The piece that begins at `start`, made longer until it `is_enough` or the last.
    pub fn piece_until(
        &mut self,
        start: u64,
        mut is_enough: impl FnMut(TextPiece) -> bool,
    ) -> Result<TextPiece<'_>, ScanError> {
        let mut least = 0;
        loop {
            let piece = self.piece(start, least)?;
            if piece.is_last || is_enough(piece) {
                return self.piece(start, least);
            }
            least = 2 * piece.text.len();
        }
    }

    /// The first answer that `read` gives to the pieces from `start` on.
    pub fn find_map<T>(
        &mut self,
        start: u64,
        mut read: impl FnMut(TextPiece) -> Result<Option<T>, ScanError>,
    ) -> Result<Option<T>, ScanError> {
        let mut piece = self.piece(start, 0)?;
        loop {
            let answer = read(piece)?;
            if answer.is_some() || piece.is_last {
                return Ok(answer);
            }
            let end = piece.offset(piece.text.len());
            piece = self.piece(end, 0)?;
        }
    }

    /// The line that holds the byte at `offset`: how many lines come before it, and its start.
    pub(super) fn line_at(&mut self, offset: u64) -> Result<(usize, u64), ScanError> {
        let (mut lines, mut start) = (0, 0);
        self.find_map(0, |piece| {
            let length = (offset - piece.start).min(piece.text.len() as u64) as usize;
            let before = &piece.text[..piece.text.floor_char_boundary(length)];
            let ended = before.trim_end_matches(|character| !is_line_end(character));
            lines += line_spans(ended).count();
            start = piece.offset(ended.len());
            Ok((piece.offset(length) == offset).then_some(()))
        })?;
        Ok((lines, start))
    }
}

impl TextPiece<'_> {
    /// Where a byte of the piece lies in the whole.
    pub fn offset(&self, within: usize) -> u64 {
        self.start + within as u64
    }

    /// The remark of a diagnostic whose spans are in this piece.
    pub fn remark(&self, diagnostic: Diagnostic) -> Remark {
        Remark::new(self.start, diagnostic)
    }
}

impl Remark {
    /// The diagnostic's spans count from the byte `start` of the text.
    pub fn new(start: u64, diagnostic: Diagnostic) -> Self {
        Self { start, diagnostic }
    }

    /// The message, for which the lines that it marks are read again. If they cannot be, it loses
    /// its marks.
    pub fn locate(mut self, name: &str, text: &mut dyn Scan) -> Message {
        let marks = self.diagnostic.marks.iter().map(|mark| mark.span);
        let marked = marks.reduce(Span::to).and_then(|all| self.excerpt(all, name, text).ok());
        if marked.is_none() {
            self.diagnostic.marks.clear();
        }
        self.diagnostic.locate(&marked.unwrap_or_else(|| Source::new(name, "")))
    }

    /// Copies the lines around `all` the marks, and moves the marks onto the copy.
    fn excerpt(&mut self, all: Span, name: &str, text: &mut dyn Scan) -> Result<Source, ScanError> {
        let (lines, start) = text.line_at(self.start + u64::from(all.start))?;
        let moved = |offset: u32| (self.start + u64::from(offset) - start) as usize;
        let rest = text.piece(start, moved(all.end))?.text;
        let end = rest.ceil_char_boundary(moved(all.end));
        let end = rest[end..].find(is_line_end).map_or(rest.len(), |more| end + more);
        for mark in &mut self.diagnostic.marks {
            mark.span = Span::new(moved(mark.span.start), moved(mark.span.end));
        }
        Ok(Source::new(name, &rest[..end]).after(lines, start))
    }
}

/// A diagnostic about the text as a whole, so without marks.
impl From<Diagnostic> for Remark {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(0, Diagnostic { marks: Vec::new(), ..diagnostic })
    }
}

impl From<Remark> for ScanError {
    fn from(error: Remark) -> Self {
        Self::Invalid(error)
    }
}

impl From<LimitExceeded> for ScanError {
    fn from(limit: LimitExceeded) -> Self {
        Self::Limit(limit)
    }
}

/// A problem with something other than the text.
impl From<Problem> for ScanError {
    fn from(problem: Problem) -> Self {
        match problem {
            Problem::Limit(limit) => limit.into(),
            invalid => Self::Invalid(Diagnostic::error(invalid.to_string()).into()),
        }
    }
}
