//! The text that a list of tokens lies in.
//!
//! Trees and messages need one. Where the tokens come without it, it is made up: each token is
//! written at its line and column, with blanks between. So `x` at 1:1 and `=` at 2:3 give
//! `"x\n  ="`, in which an error at `=` has the place that its lexer gave it.

use std::borrow::Cow;

use super::OwnToken;
use crate::grammar::TerminalId;
use crate::lex::Gaps;
use crate::source::{Diagnostic, LineColumn, Problem, SizeLimit, Source, Span, quote};

/// One number in a file can ask for any amount of them.
const BLANKS: SizeLimit = SizeLimit { what: "blanks and line ends between tokens", most: 1 << 26 };

/// A text, with a cursor that only moves forward.
pub(super) struct Page<'s> {
    /// The text that the tokens were cut from, if it is known.
    original: Option<&'s Source>,
    /// Finds the original's comments.
    gaps: Option<Gaps<'s>>,
    text: Cow<'s, str>,
    offset: usize,
    place: LineColumn,
    blanks: usize,
    /// Offsets in a made-up text, each with the one that a token gave for it.
    anchors: Vec<(u32, usize)>,
    /// The offset in their file that the tokens have reached, by what they say.
    file_offset: usize,
}

impl<'s> Page<'s> {
    pub(super) fn new(known: Option<(&'s Source, Gaps<'s>)>) -> Self {
        let (original, gaps) = known.unzip();
        let text = original.map_or("", Source::text).into();
        let place = LineColumn { line: 1, column: 1 };
        Self {
            original,
            gaps,
            text,
            offset: 0,
            place,
            blanks: 0,
            anchors: Vec::new(),
            file_offset: 0,
        }
    }

    /// The text that was made up.
    pub(super) fn into_source(self, name: &str) -> Source {
        Source::new(name, self.text).anchored(self.anchors)
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.anchors[..])
    }

    /// Finds or writes a token, and leaves the cursor at its start. One that has no place goes on
    /// `line`, if the text is not past that.
    pub(super) fn put(&mut self, token: &OwnToken, line: usize) -> Result<Span, Problem> {
        let text = token.text.as_deref().unwrap_or_default();
        if let Some(original) = self.original {
            return self.find(original, token);
        }
        // One that has no text may have any place, as in `seek`.
        let start = token.start.filter(|&start| start >= self.file_offset);
        if let (Some(given), None) = (token.start, start)
            && (!text.is_empty() || token.end.is_some_and(|end| given < end))
        {
            let reached = self.file_offset;
            let message = format!(
                "this token starts at byte {given}, but the last one reaches byte {reached}"
            );
            return Err(Diagnostic::error(message)
                .note("tokens come in the order of their text")
                .into());
        }
        let follows = start.is_some_and(|it| self.anchors.last() == Some(&(self.end(), it)));
        let is_apart = !(text.is_empty() || follows || self.place.column == 1);
        let next = LineColumn { column: self.place.column + usize::from(is_apart), ..self.place };
        let target = match (token.line, token.column) {
            (Some(line), Some(column)) => LineColumn { line, column },
            (Some(line), None) if line != next.line => LineColumn { line, column: 1 },
            (None, _) if line > next.line && !follows => LineColumn { line, column: 1 },
            _ => next,
        };
        self.seek(target, text)?;
        // In a lattice, other tokens have written some of it.
        let written = &self.text[self.offset..];
        if !written.starts_with(text) {
            let rest = text.strip_prefix(written).ok_or_else(|| self.mismatch(text))?;
            self.text.to_mut().push_str(rest);
        }
        let span = Span::new(self.offset, self.offset + text.len());
        self.anchors.extend(start.map(|start| (span.start, start)));
        self.anchors.extend(start.and(token.end).map(|end| (span.end, end)));
        self.file_offset = start.unwrap_or(self.file_offset);
        Ok(span)
    }

    /// Moves the cursor past the token that was just put.
    pub(super) fn pass_token(
        &mut self,
        token: &OwnToken,
        span: Span,
        terminal: Option<TerminalId>,
    ) -> Result<(), Problem> {
        self.pass(span.end as usize);
        // In any encoding, a character takes a byte at least.
        let least = |start: usize| start.saturating_add(self.text[span.range()].chars().count());
        let end = token.start.map(|start| token.end.unwrap_or_else(|| least(start)));
        self.file_offset = self.file_offset.max(end.unwrap_or(0));
        match (&mut self.gaps, terminal) {
            (Some(gaps), Some(terminal)) if !token.is_skipped => {
                gaps.pass_token(&self.text, span, terminal)?
            }
            (Some(gaps), _) => gaps.comments(&self.text, span, &mut |_| {})?,
            (None, _) => {}
        }
        Ok(())
    }

    /// Moves the cursor on to an offset.
    fn pass(&mut self, offset: usize) {
        while self.offset < offset && self.step() {}
    }

    fn end(&self) -> u32 {
        self.text.len() as u32
    }

    /// Finds a token in the original: by its offsets, or else its line and column, or else its text.
    fn find(&mut self, original: &Source, token: &OwnToken) -> Result<Span, Problem> {
        let text = token.text.as_deref().unwrap_or_default();
        let within = |offset| {
            original.text_offset(offset).ok_or_else(|| {
                Diagnostic::error(format!("no character of the text starts at byte {offset}"))
            })
        };
        match (token.start, token.line, token.column) {
            (Some(start), ..) => {
                let start = within(start)?;
                if start < self.offset && token.end != token.start {
                    return Err(self.out_of_order(original.position(start)).into());
                }
                self.pass(start);
            }
            (None, Some(line), Some(column)) => self.seek(LineColumn { line, column }, text)?,
            (None, line, _) => {
                if let Some(line) = line.filter(|&line| line > self.place.line) {
                    self.seek(LineColumn { line, column: 1 }, text)?;
                }
                let start = self.search(text, token.is_skipped)?;
                self.pass(start);
            }
        }
        let end = match (&token.text, token.start.and(token.end)) {
            (None, Some(end)) => within(end)?.max(self.offset),
            _ => {
                let length = matched_length(&self.text[self.offset..], text);
                self.offset + length.ok_or_else(|| self.mismatch(text))?
            }
        };
        Ok(Span::new(self.offset, end))
    }

    /// The next occurrence of a token's text that is not in a comment.
    fn search(&mut self, token: &str, is_skipped: bool) -> Result<usize, Problem> {
        let (mut at, mut follows_blank) = (self.offset, false);
        let is_layout = token.trim().is_empty();
        loop {
            let rest = &self.text[at..];
            let (length, is_blank) =
                (matched_length(rest, token), rest.starts_with(char::is_whitespace));
            // A comment may start as a token does, as `/*` and `/` do. Then the longer wins.
            let is_sure = length.is_some() && (is_skipped || is_layout);
            let is_passed = is_sure || is_blank && (follows_blank || is_layout);
            let comment = match self.gaps.as_mut().filter(|_| !is_passed) {
                Some(gaps) => gaps.pass_comment(&self.text, at, length.unwrap_or(0))?,
                None => None,
            };
            (at, follows_blank) = match (comment, length) {
                (Some(end), _) => (end, false),
                (None, Some(_)) => return Ok(at),
                (None, None) if rest.is_empty() => break,
                (None, None) => (self.text.ceil_char_boundary(at + 1), is_blank),
            };
        }
        let error =
            Diagnostic::error(format!("the text has no {} after {}", quote(token), self.place));
        Err(error
            .note("what the grammar ignores is passed over, unless the token has a place")
            .into())
    }

    /// Moves to where a token starts. Lexers give tokens that have no text, such as `DEDENT`, all
    /// kinds of places, so such a one goes as near to its place as it can.
    fn seek(&mut self, target: LineColumn, text: &str) -> Result<(), Problem> {
        // The two halves of a CRLF may be tokens of their own, on one line.
        let ends_crlf = text.starts_with('\n') && self.text[..self.offset].ends_with('\r');
        if ends_crlf && target.line + 1 == self.place.line {
            return Ok(());
        } else if target < self.place && !text.is_empty() {
            return Err(self.out_of_order(target).into());
        }
        while self.place < target || self.is_within_crlf() {
            let ends_line = self.text[self.offset..].starts_with(['\n', '\r']);
            if ends_line && self.place.line == target.line && !self.is_within_crlf() || !self.step()
            {
                break;
            }
        }
        if self.place < target && self.original.is_none() && self.offset == self.text.len() {
            self.pad(target)?;
        } else if self.place < target && !text.is_empty() {
            return Err(Diagnostic::error(format!("the text has no place {target}")).into());
        }
        Ok(())
    }

    fn pad(&mut self, target: LineColumn) -> Result<(), Problem> {
        let lines = target.line - self.place.line;
        let columns = target.column - if lines == 0 { self.place.column } else { 1 };
        self.blanks = self.blanks.saturating_add(lines).saturating_add(columns);
        BLANKS.check(self.blanks)?;
        let text = self.text.to_mut();
        // After a CR, an LF would end the same line.
        let line_end = if text.ends_with('\r') { '\r' } else { '\n' };
        text.extend(std::iter::repeat_n(line_end, lines).chain(std::iter::repeat_n(' ', columns)));
        (self.offset, self.place) = (text.len(), target);
        Ok(())
    }

    /// Moves over one character, if there is one.
    fn step(&mut self) -> bool {
        let Some(next) = self.text[self.offset..].chars().next() else { return false };
        match next {
            '\n' if self.is_within_crlf() => {}
            '\n' | '\r' => self.place = LineColumn { line: self.place.line + 1, column: 1 },
            _ => self.place.column += 1,
        }
        self.offset += next.len_utf8();
        true
    }

    fn is_within_crlf(&self) -> bool {
        self.text[..self.offset].ends_with('\r') && self.text[self.offset..].starts_with('\n')
    }

    fn out_of_order(&self, start: LineColumn) -> Diagnostic {
        let message =
            format!("this token starts at {start}, but the last one ends at {}", self.place);
        Diagnostic::error(message)
            .note("tokens come in the order of their text, and a column counts characters")
    }

    fn mismatch(&self, text: &str) -> Diagnostic {
        let there: String = self.text[self.offset..].chars().take(text.chars().count()).collect();
        let (there, text) = (quote(&there), quote(text));
        Diagnostic::error(format!("the text at {} is {there}, not {text}", self.place))
    }
}

/// The length of `token` at the start of `text`. Its LF stands for any line end, since many lexers
/// read their files so.
fn matched_length(text: &str, token: &str) -> Option<usize> {
    if text.starts_with(token) {
        return Some(token.len());
    }
    let mut lines = token.split('\n');
    let mut rest = text.strip_prefix(lines.next()?)?;
    for line in lines {
        let ended = ["\r\n", "\n", "\r"].iter().find_map(|end| rest.strip_prefix(end));
        rest = ended?.strip_prefix(line)?;
    }
    Some(text.len() - rest.len())
}
