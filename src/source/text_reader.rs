//! A table or an edge list as users of the library hand it over.

use std::fmt;
use std::io::{Read, Seek};

use super::{DecodeError, Encoding, Message, Piecewise, Remark, Scan, Source};

/// A table or an edge list, which may be larger than memory: it is read a piece at a time, and more
/// than once. One that is in memory already converts from a [`Source`] or a string.
///
/// ```
/// let file = std::io::Cursor::new(b"ann,parent,bob\n".to_vec());
/// let (edges, note) = dlparse::TextReader::open("family.csv", file, None)?;
/// assert!(edges.name() == "family.csv" && note.is_none());
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct TextReader {
    name: String,
    contents: Contents,
}

enum Contents {
    Piecewise(Box<dyn Scan + Send>),
    Held(Source),
}

impl TextReader {
    /// The bytes that are read at a time: few enough to stay in cache.
    pub(crate) const PIECE_BYTES: usize = 32 << 10;

    /// Reads a file once through, to settle its encoding as [`Source::decode`] does. A guess at
    /// that comes with a note.
    ///
    /// # Errors
    /// The first byte that is not valid in the encoding, or that reading failed.
    pub fn open(
        name: &str,
        file: impl Read + Seek + Send + 'static,
        encoding: Option<Encoding>,
    ) -> Result<(Self, Option<Message>), DecodeError> {
        let (text, note) = Piecewise::open(name, file, encoding, Self::PIECE_BYTES)?;
        Ok((Self { name: name.into(), contents: Contents::Piecewise(Box::new(text)) }, note))
    }

    /// The name that messages give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Lends the text to a reader. `Error::of_scan` gives that reader's error its place.
    pub(crate) fn scan<T>(&mut self, read: impl FnOnce(&mut dyn Scan) -> T) -> T {
        match &mut self.contents {
            Contents::Piecewise(text) => read(&mut **text),
            Contents::Held(source) => read(&mut source.text()),
        }
    }

    /// The message for what a reader remarked.
    pub(crate) fn locate(&mut self, remark: Remark) -> Message {
        let name = self.name.clone();
        self.scan(|text| remark.locate(&name, text))
    }
}

impl From<Source> for TextReader {
    fn from(source: Source) -> Self {
        Self { name: source.name().into(), contents: Contents::Held(source) }
    }
}

impl From<&str> for TextReader {
    fn from(text: &str) -> Self {
        Source::unmarked("input", text).into()
    }
}

impl fmt::Debug for TextReader {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("TextReader").field("name", &self.name).finish_non_exhaustive()
    }
}
