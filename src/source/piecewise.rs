//! A file that is decoded a piece at a time, and never held whole.

use std::io::{self, Read, Seek, SeekFrom};
use std::mem::take;

use super::decode::{as_fallback, refuse, zero_bytes_note};
use super::encoding::Malformed;
use super::{
    DecodeError, Diagnostic, Encoding, MAX_TEXT_BYTES, Message, Problem, Scan, ScanError, Source,
    TextPiece, text_too_long,
};

/// Enough of a file's start to tell a byte-order mark, or UTF-16 without one.
const HEAD_BYTES: usize = 1024;

/// A file that reads as [`Source::decode`] would read it, through a window of bounded size.
pub struct Piecewise<F> {
    file: F,
    size: u64,
    encoding: Encoding,
    bom_len: usize,
    /// How many bytes are read at a time.
    stride: usize,
    /// Whole lines, decoded.
    window: String,
    /// Where the window lies in the decoded text.
    start: u64,
    /// The bytes that have been read past the window.
    undecoded: Vec<u8>,
    is_spent: bool,
}

/// Why the window did not grow.
enum Stall {
    Malformed(Malformed),
    Failed(Problem),
}

impl<F: Read + Seek> Piecewise<F> {
    /// Reads the file once through, to settle its encoding. A guess at that comes with a note.
    /// Pieces will have about `stride` bytes.
    pub fn open(
        name: &str,
        mut file: F,
        encoding: Option<Encoding>,
        stride: usize,
    ) -> Result<(Self, Option<Message>), DecodeError> {
        let nowhere = || Source::new(name, "");
        let failed = |problem| DecodeError::of(problem, &nowhere());
        let (head, size) = head_and_size(&mut file).map_err(|error| failed(unreadable(error)))?;
        let marked = Encoding::by_bom(&head);
        let known = encoding.map_or(marked, |it| Some(it.applied_to(&head)));
        let (encoding, bom_len) = known.unwrap_or((Encoding::UTF_8, 0));
        let (window, start, undecoded, is_spent) = Default::default();
        let mut text =
            Self { file, size, encoding, bom_len, stride, window, start, undecoded, is_spent };

        if let Some(utf16) = Encoding::by_zero_bytes(&head).filter(|_| known.is_none())
            && text.first_malformed(utf16).map_err(failed)?.is_none()
        {
            return Ok((text, Some(zero_bytes_note(utf16).locate(&nowhere()))));
        }
        let Some(bad) = text.first_malformed(encoding).map_err(failed)? else {
            return Ok((text, None));
        };
        let (lines, bytes) = text.read_so_far();
        if known.is_some() {
            return Err(refuse(name, encoding, marked, bad, (lines, bytes)));
        }
        text.encoding = Encoding::FALLBACK;
        text.rewind().map_err(failed)?;
        let (noted, note) = as_fallback(bad)
            .map_err(|bad| refuse(name, text.encoding, None, bad, (lines, bytes)))?;
        Ok((text, Some(note.locate(&Source::new(name, noted).after(lines, bytes)))))
    }

    /// Decodes all of the file, and stops at the first piece that is not in the encoding.
    fn first_malformed(&mut self, encoding: Encoding) -> Result<Option<Malformed>, Problem> {
        self.encoding = encoding;
        self.rewind()?;
        while !self.is_spent {
            self.slide(self.window.len());
            match self.grow() {
                Ok(()) => {}
                Err(Stall::Malformed(bad)) => return Ok(Some(bad)),
                Err(Stall::Failed(problem)) => return Err(problem),
            }
        }
        Ok(None)
    }

    /// How many lines and decoded bytes come before the window.
    fn read_so_far(&mut self) -> (usize, u64) {
        let start = self.start;
        ((self as &mut dyn Scan).line_at(start).map_or(0, |(lines, _)| lines), start)
    }

    fn rewind(&mut self) -> Result<(), Problem> {
        self.file.seek(SeekFrom::Start(self.bom_len as u64)).map_err(unreadable)?;
        self.window.clear();
        self.undecoded.clear();
        (self.start, self.is_spent) = (0, false);
        Ok(())
    }

    fn slide(&mut self, bytes: usize) {
        self.window.drain(..bytes);
        self.start += bytes as u64;
    }

    /// Reads on to the end of a line, and adds that to the window.
    fn grow(&mut self) -> Result<(), Stall> {
        let length = loop {
            let held = self.undecoded.len();
            if self.window.len() + held > MAX_TEXT_BYTES {
                return Err(Stall::Failed(text_too_long().into()));
            }
            // Within one long line, read twice as much each time, so that the search for its
            // end stays linear.
            self.undecoded.resize(held + held.max(self.stride), 0);
            let count = read_fully(&mut self.file, &mut self.undecoded[held..]);
            let count = count.map_err(|error| Stall::Failed(unreadable(error)))?;
            self.is_spent = held + count < self.undecoded.len();
            self.undecoded.truncate(held + count);
            if self.is_spent {
                break self.undecoded.len();
            }
            if let Some(length) = self.encoding.whole_lines(&self.undecoded) {
                break length;
            }
        };
        let rest = self.undecoded.split_off(length);
        let text = self.encoding.decode(take(&mut self.undecoded));
        let mut text = text.map_err(Stall::Malformed)?;
        if self.window.is_empty() {
            std::mem::swap(&mut self.window, &mut text);
        } else {
            self.window.push_str(&text);
        }
        // The two buffers take turns, so that no new memory is touched.
        self.undecoded = text.into_bytes();
        self.undecoded.clear();
        self.undecoded.extend(rest);
        Ok(())
    }
}

impl<F: Read + Seek> Scan for Piecewise<F> {
    fn size(&self) -> u64 {
        self.size
    }

    fn piece(&mut self, start: u64, least: usize) -> Result<TextPiece<'_>, ScanError> {
        if start < self.start {
            self.rewind()?;
        }
        loop {
            let before = (start - self.start).min(self.window.len() as u64) as usize;
            self.slide(self.window.floor_char_boundary(before));
            if self.is_spent || (self.start == start && self.window.len() > least) {
                return Ok(TextPiece { text: &self.window, start, is_last: self.is_spent });
            }
            self.grow().map_err(|stall| match stall {
                Stall::Failed(problem) => problem,
                Stall::Malformed(_) => Diagnostic::error("the file has changed").into(),
            })?;
        }
    }
}

fn head_and_size(file: &mut (impl Read + Seek)) -> io::Result<(Vec<u8>, u64)> {
    let mut head = vec![0; HEAD_BYTES];
    let count = read_fully(file, &mut head)?;
    head.truncate(count);
    Ok((head, file.seek(SeekFrom::End(0))?))
}

/// Fills the buffer, unless the file ends first.
fn read_fully(file: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match file.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

fn unreadable(error: io::Error) -> Problem {
    Diagnostic::error(format!("cannot read the file: {error}")).into()
}
