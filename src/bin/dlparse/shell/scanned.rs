//! Edge lists and tables, which are read a piece at a time because they may outgrow memory.

use std::fs::File;
use std::path::Path;

use dlparse::internal::source::{Encoding, Piecewise, Remark, Scan, ScanError, Source};

use super::{Failure, read_file, show};

/// Small enough to stay in cache, and to touch few pages.
const PIECE_BYTES: usize = 32 << 10;

/// A file that can be scanned any number of times.
pub struct ScannedFile {
    name: String,
    contents: Contents,
}

enum Contents {
    Piecewise(Piecewise<File>),
    /// A pipe cannot be read twice.
    Held(Source),
}

impl ScannedFile {
    /// Opens a file, or `-` for standard input. A guess at its encoding is noted on standard error.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, Failure> {
        let is_large = |it: std::fs::Metadata| it.is_file() && it.len() > PIECE_BYTES as u64;
        let is_piecewise = path != "-" && path.metadata().is_ok_and(is_large);
        let Some(file) = is_piecewise.then(|| File::open(path).ok()).flatten() else {
            let source = read_file(path, encoding)?;
            return Ok(Self { name: source.name().into(), contents: Contents::Held(source) });
        };
        let name = path.to_string_lossy().into_owned();
        let (text, note) = Piecewise::open(&name, file, encoding, PIECE_BYTES)?;
        note.iter().for_each(show);
        Ok(Self { name, contents: Contents::Piecewise(text) })
    }

    /// The name that messages give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Lends the text to a reader, and gives any error its place.
    pub fn scan<T>(
        &mut self,
        read: impl FnOnce(&mut dyn Scan) -> Result<T, ScanError>,
    ) -> Result<T, Failure> {
        self.contents.lend(read).map_err(|error| match error {
            ScanError::Limit(limit) => Failure::of(limit, &Source::new(&self.name, "")),
            ScanError::Invalid(error) => {
                self.contents.lend(|text| error.locate(&self.name, text)).into()
            }
        })
    }

    /// Shows a reader's notes and warnings on standard error.
    pub fn report(&mut self, remarks: Vec<Remark>) {
        for remark in remarks {
            show(&self.contents.lend(|text| remark.locate(&self.name, text)));
        }
    }
}

impl Contents {
    fn lend<T>(&mut self, read: impl FnOnce(&mut dyn Scan) -> T) -> T {
        match self {
            Contents::Piecewise(text) => read(text),
            Contents::Held(source) => read(&mut source.text()),
        }
    }
}
