//! Reading files, standard input and `-e TEXT`, and the arguments that name them.

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use dlparse::wording::nearest_name;
use dlparse::{DecodeError, Encoding, Message, Source, TextReader};

use super::outcome::reason;
use super::{Failure, show, to_stderr};

// Plain comments on the argument groups: clap would take doc comments for a command's own help.

// `--encoding`.
#[derive(clap::Args, Clone, Copy)]
pub struct EncodingArgs {
    /// The input's encoding, strictly [default: by its BOM, else UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

// `[INPUT]`, `-e TEXT` and `--encoding`, for a command that takes one input.
#[derive(clap::Args)]
pub struct InputArgs {
    /// The file to read; `-` is standard input
    #[arg(value_name = "INPUT", conflicts_with = "text")]
    file: Option<PathBuf>,
    /// The input itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<OsString>,
    #[command(flatten)]
    encoding: EncodingArgs,
}

impl InputArgs {
    /// Whether the user named an input.
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.text.is_some()
    }

    /// Reads the input, which is standard input if none was named.
    pub fn read(&self) -> Result<Source, Failure> {
        let origin = match (&self.text, &self.file) {
            (Some(text), _) => Origin::Text(text),
            (None, file) => Origin::Path(file.as_deref().unwrap_or(Path::new(STDIN))),
        };
        Operand { origin, encoding: self.encoding.encoding }.read()
    }
}

// `[INPUT...]`, `-e TEXT`, `--lines` and `--encoding`, for a command that takes many inputs.
#[derive(clap::Args)]
pub struct InputsArgs {
    /// The files to read; `-` or none is standard input
    #[arg(value_name = "INPUT")]
    files: Vec<PathBuf>,
    /// An input itself, in place of a file; may be repeated
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<OsString>,
    /// Take each line as an input of its own
    #[arg(long)]
    pub(super) lines: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
}

impl InputsArgs {
    /// Whether there may be more than one result.
    pub fn are_many(&self) -> bool {
        self.lines || self.texts.len() + self.files.len() > 1
    }

    /// The inputs, not yet read: the texts, then the files. There is at least one.
    pub fn inputs(&self) -> Vec<Operand<'_>> {
        let texts = self.texts.iter().map(Origin::Text);
        let mut origins: Vec<_> =
            texts.chain(self.files.iter().map(|it| Origin::Path(it))).collect();
        if origins.is_empty() {
            origins.push(Origin::Path(Path::new(STDIN)));
        }
        origins
            .into_iter()
            .map(|origin| Operand { origin, encoding: self.encoding.encoding })
            .collect()
    }
}

/// An input that is yet to be read.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    origin: Origin<'a>,
    encoding: Option<Encoding>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Path(&'a Path),
    Text(&'a OsString),
}

impl Operand<'_> {
    /// Reads and decodes it. A guess at its encoding is noted on standard error.
    pub fn read(&self) -> Result<Source, Failure> {
        self.read_with_note().map(show_note)
    }

    /// Its file, if it has one.
    pub fn path(&self) -> Option<&Path> {
        let Origin::Path(path) = self.origin else { return None };
        (path != Path::new(STDIN)).then_some(path)
    }

    /// Its bytes, if it is a large file that may be UTF-8.
    pub fn stream(&self) -> Option<impl Read> {
        let path = self.path().filter(|_| self.encoding.is_none_or(|it| it == Encoding::UTF_8))?;
        let (mut file, mut head) = (open_if_larger(path, STREAMED_INPUT)?, [0; HEAD_BYTES]);
        file.read_exact(&mut head).ok()?;
        // UTF-16 without a byte-order mark is valid UTF-8 too, as long as its text is ASCII.
        (!head.contains(&0)).then(|| io::Cursor::new(head).chain(file))
    }

    /// As [`Operand::read`], leaving the note to the caller.
    pub fn read_with_note(&self) -> Result<Noted, Failure> {
        match self.origin {
            Origin::Path(path) => read_noted(path, self.encoding).map_err(|failure| {
                if !may_be_text(path) {
                    return failure;
                }
                let quoted = path.to_string_lossy().replace('\'', r"'\''");
                failure.hint(&format!("to give the text itself, write -e '{quoted}'"))
            }),
            // Text that reached us as Unicode is decoded already, whatever the files are in.
            Origin::Text(text) => {
                let encoding =
                    if text.to_str().is_some() { Some(Encoding::UTF_8) } else { self.encoding };
                decode("<text>", text.as_encoded_bytes().to_vec(), encoding)
            }
        }
    }
}

/// A text, and the note on a guess at its encoding.
type Noted = (Source, Option<Message>);

const STDIN: &str = "-";

/// Smaller files are read whole: they would be a single piece anyway.
const STREAMED_INPUT: usize = 128 << 10;
const STREAMED_TABLE: usize = 32 << 10;
/// As much of a file's start as decoding looks at to guess its encoding.
const HEAD_BYTES: usize = 1024;

/// Reads and decodes any file: a grammar, a program, a graph. `-` is standard input. A guess at
/// its encoding is noted on standard error.
pub fn read_file(path: &Path, encoding: Option<Encoding>) -> Result<Source, Failure> {
    read_noted(path, encoding).map(show_note)
}

/// Only a regular file counts, since the callers may read it twice and a pipe cannot be.
fn open_if_larger(path: &Path, least: usize) -> Option<File> {
    let is_large = |it: Metadata| it.is_file() && it.len() > least as u64;
    (path != STDIN && path.metadata().is_ok_and(is_large)).then(|| File::open(path).ok())?
}

fn read_noted(path: &Path, encoding: Option<Encoding>) -> Result<Noted, Failure> {
    if path == Path::new(STDIN) {
        return decode("<stdin>", read_stdin()?, encoding);
    }
    let name = path.to_string_lossy();
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > Source::MAX_BYTES as u64 {
        return Err(DecodeError::too_long(&name).into());
    }
    let bytes = read_bounded(file, size as usize).map_err(|error| unreadable(path, &error))?;
    decode(&name, bytes, encoding)
}

fn read_stdin() -> Result<Vec<u8>, Failure> {
    static SPENT: AtomicBool = AtomicBool::new(false);
    if SPENT.swap(true, Ordering::Relaxed) {
        let failure = Failure::new("standard input can be read only once");
        return Err(failure.hint("name a file, or give the input with -e TEXT"));
    }
    if io::stdin().is_terminal() && io::stderr().is_terminal() {
        let key = if cfg!(windows) { "Ctrl-Z" } else { "Ctrl-D" };
        to_stderr(&format!("dlparse: reading standard input; end it with {key}\n"));
    }
    read_bounded(io::stdin().lock(), 0)
        .map_err(|error| Failure::new(format!("cannot read standard input: {}", reason(&error))))
}

/// Stops one byte past the limit, which decoding then reports.
fn read_bounded(reader: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    reader.take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decode(name: &str, bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Noted, Failure> {
    Ok(Source::decode(name, bytes, encoding)?)
}

fn show_note((source, note): Noted) -> Source {
    if let Some(note) = note {
        show(&note);
    }
    source
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    let name = path.display();
    if path.is_dir() {
        return Failure::new(format!("`{name}` is a directory"))
            .hint(&format!("name a file in it, such as {}", path.join("FILE").display()));
    }
    let failure = Failure::reading(path, error);
    match similar_file(path).filter(|_| error.kind() == io::ErrorKind::NotFound) {
        Some(similar) => failure.hint(&format!("did you mean `{}`?", similar.display())),
        None => failure,
    }
}

fn similar_file(path: &Path) -> Option<PathBuf> {
    let folder = Path::new(".").join(path.parent()?);
    let entries = folder.read_dir().ok()?.take(10_000);
    let mut names: Vec<String> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    names.sort_unstable();
    let nearest = nearest_name(path.file_name()?.to_str()?, names.iter().map(String::as_str))?;
    Some(path.with_file_name(nearest))
}

/// Whether a would-be path names nothing, and does not end as file names do.
fn may_be_text(path: &Path) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "._-/\\".contains(c);
    let has_extension =
        path.extension().is_some_and(|it| it.to_string_lossy().starts_with(char::is_alphabetic));
    let looks_like_file = has_extension && path.to_string_lossy().chars().all(is_plain);
    path != Path::new(STDIN) && !path.exists() && !looks_like_file
}

/// Opens an edge list or a table, or `-` for standard input. A guess at its encoding is noted on
/// standard error.
pub fn open_table(path: &Path, encoding: Option<Encoding>) -> Result<TextReader, Failure> {
    let Some(file) = open_if_larger(path, STREAMED_TABLE) else {
        return Ok(read_file(path, encoding)?.into());
    };
    let (text, note) = TextReader::open(&path.to_string_lossy(), file, encoding)?;
    note.iter().for_each(show);
    Ok(text)
}
