//! From the bytes of a file to text: the one place that settles which encoding they are in.

use super::encoding::{Encoding, Malformed};
use super::{Diagnostic, LimitExceeded, Message, Problem, Setting, Severity, Source, Span};

/// The longest text, both as a file and decoded. Offsets then fit in 31 bits.
pub const MAX_TEXT_BYTES: usize = 2_000_000_000;

/// The error for passing [`MAX_TEXT_BYTES`].
pub fn text_too_long() -> LimitExceeded {
    LimitExceeded::Size { what: "bytes in one text", limit: MAX_TEXT_BYTES as u64 }
}

/// Why bytes gave no text. It converts to an [`Error`](crate::Error).
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct DecodeError {
    pub(crate) message: Box<Message>,
    /// The limit that was passed, if the bytes are not at fault.
    pub(crate) limit: Option<LimitExceeded>,
}

impl DecodeError {
    /// What is wrong, and where.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The error for a text that has more than [`Source::MAX_BYTES`].
    pub fn too_long(name: &str) -> Self {
        Self::of(text_too_long().into(), &Source::new(name, ""))
    }

    /// `readable` is the text that the problem's marks refer to.
    pub(super) fn of(problem: Problem, readable: &Source) -> Self {
        let (error, limit) = match problem {
            Problem::Limit(limit) => (limit.diagnostic(), Some(limit)),
            Problem::Invalid(mut errors) => (errors.swap_remove(0), None),
        };
        Self { message: error.locate(readable).into(), limit }
    }
}

impl Source {
    /// Decodes a file, and drops its byte-order mark.
    ///
    /// A named encoding is strict. Without one, the mark decides; else the file is UTF-16 if every
    /// other byte is zero, else UTF-8 if it is valid, else Windows-1252. A guess other than UTF-8
    /// comes with a note for the user.
    ///
    /// ```
    /// let (source, note) = dlparse::Source::decode("menu.txt", b"caf\xE9".to_vec(), None)?;
    /// assert_eq!(source.text(), "café");
    /// assert_eq!(note.unwrap().places()[0].column(), 4);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// The first byte that is not valid in the encoding, or that the text is too long.
    pub fn decode(
        name: impl Into<String>,
        mut bytes: Vec<u8>,
        encoding: Option<Encoding>,
    ) -> Result<(Source, Option<Message>), DecodeError> {
        let name = name.into();
        check_size(&name, bytes.len())?;
        let marked = Encoding::by_bom(&bytes);
        let known = encoding.map_or(marked, |encoding| Some(encoding.applied_to(&bytes)));
        let (text, encoding, bom_len, note) = match known {
            Some((encoding, bom_len)) => {
                bytes.drain(..bom_len);
                let text = encoding
                    .decode(bytes)
                    .map_err(|bad| refuse(&name, encoding, marked, bad, (0, 0)))?;
                (text, encoding, bom_len, None)
            }
            None => {
                let (text, encoding, note) = guess(bytes)
                    .map_err(|bad| refuse(&name, Encoding::FALLBACK, None, bad, (0, 0)))?;
                (text, encoding, 0, note)
            }
        };
        check_size(&name, text.len())?;
        let source = Source::decoded(name, text, encoding, bom_len);
        let note = note.map(|note| note.locate(&source));
        Ok((source, note))
    }
}

fn guess(mut bytes: Vec<u8>) -> Result<(String, Encoding, Option<Diagnostic>), Malformed> {
    if let Some(utf16) = Encoding::by_zero_bytes(&bytes) {
        match utf16.decode(bytes) {
            Ok(text) => return Ok((text, utf16, Some(zero_bytes_note(utf16)))),
            Err(bad) => bytes = bad.bytes,
        }
    }
    match Encoding::UTF_8.decode(bytes) {
        Ok(text) => Ok((text, Encoding::UTF_8, None)),
        Err(bad) => as_fallback(bad).map(|(text, note)| (text, Encoding::FALLBACK, Some(note))),
    }
}

pub(super) fn zero_bytes_note(utf16: Encoding) -> Diagnostic {
    Diagnostic::new(Severity::Note, format!("read as {utf16}, since every other byte is zero"))
}

/// Decodes what turned out not to be UTF-8, with a note that says so.
pub(super) fn as_fallback(bad: Malformed) -> Result<(String, Diagnostic), Malformed> {
    let Malformed { bytes, at, .. } = bad;
    let (byte, encoding) = (bytes[at], Encoding::FALLBACK);
    let text = encoding.decode(bytes)?;
    // The code page has one character for each byte.
    let start = text.char_indices().nth(at).map_or(text.len(), |(start, _)| start);
    let message = format!("byte 0x{byte:02X} is not UTF-8, so the file was read as {encoding}");
    let note = Diagnostic::new(Severity::Note, message)
        .at(Span::new(start, text.ceil_char_boundary(start + 1)))
        .hint("if that is wrong, save the file as UTF-8, or name its encoding")
        .changed_by(Setting::Encoding);
    Ok((text, note))
}

/// `marked` is what the file's byte-order mark says, as [`Encoding::by_bom`] gives it.
pub(super) fn refuse(
    name: &str,
    encoding: Encoding,
    marked: Option<(Encoding, usize)>,
    bad: Malformed,
    (lines_before, bytes_before): (usize, u64),
) -> DecodeError {
    let Malformed { bytes, at, valid: mut text } = bad;
    let start = text.len();
    text.push(char::REPLACEMENT_CHARACTER);
    let error = Diagnostic::error(format!("byte 0x{:02X} is not valid {encoding}", bytes[at]))
        .at(Span::new(start, text.len()));
    let error = match marked.filter(|&(marked, _)| marked != encoding) {
        Some((marked, _)) => {
            error.hint(format!("the file starts with the byte-order mark of {marked}"))
        }
        None => error,
    };
    DecodeError::of(error.into(), &Source::new(name, text).after(lines_before, bytes_before))
}

fn check_size(name: &str, len: usize) -> Result<(), DecodeError> {
    if len <= MAX_TEXT_BYTES {
        return Ok(());
    }
    Err(DecodeError::too_long(name))
}

/// Refuses a text of more than [`MAX_TEXT_BYTES`].
pub(crate) fn check_length(text: &str) -> Result<(), LimitExceeded> {
    if text.len() > MAX_TEXT_BYTES { Err(text_too_long()) } else { Ok(()) }
}
