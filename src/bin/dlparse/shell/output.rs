//! Standard output, and output files.

use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use super::{Failure, Outcome, Verdict, backstop, progress};

/// Buffered standard output. `main` flushes it, so that a full disk is never missed.
pub struct Output(BufWriter<Stdout>);

impl Output {
    pub fn new() -> Self {
        Self(BufWriter::with_capacity(1 << 16, Stdout))
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Replaces the file with `contents` all at once: a failure leaves what was there before.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    backstop::uninterrupted(|| replace(path, contents))
        .map_err(|error| Failure::writing(path, &error))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        // A device or a pipe is written to, never replaced.
        return fs::write(path, contents);
    }
    // SAFETY: ignoring a signal installs no handler. Passing `ulimit -f` is then an error like any
    // other, where it would kill the process and leave the temporary file behind.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
    // Through a link, to the file behind it.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // A plain new file, so that it gets the permissions that the user's umask allows.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file_mut().write_all(contents)?;
    file.persist(&path)?;
    Ok(())
}

struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if io::stdout().is_terminal() {
            progress::dismiss();
        }
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Writes out what is still buffered, reports any failure, and gives the exit code.
pub fn conclude(outcome: Outcome, mut out: Output) -> ExitCode {
    let unwritten = out.flush().err().map(Failure::from).filter(|it| !it.is_closed_pipe());
    backstop::relax();
    ExitCode::from(match (outcome, unwritten) {
        (Err(failure), _) | (Ok(_), Some(failure)) => failure.report(),
        (Ok(Verdict::Accepted), None) => 0,
        (Ok(Verdict::Rejected), None) => 1,
    })
}
