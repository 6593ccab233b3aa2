//! Standard error, and whether to use colour.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use dlparse::internal::source::{Diagnostic, Source};

use super::progress;

/// Shows a diagnostic about this text on standard error.
pub fn report(diagnostic: &Diagnostic, source: &Source) {
    to_stderr(&diagnostic.render(source, colour_on_stderr()));
}

/// Writes to standard error, clear of any progress indicator. Unlike `eprint!`, it never panics.
pub fn to_stderr(text: &str) {
    // There is nowhere left to report that this failed.
    progress::suspended(|| drop(io::stderr().write_all(text.as_bytes())));
}

/// Whether standard error is a terminal, and `NO_COLOR` is unset.
pub fn colour_on_stderr() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// Whether standard output is a terminal, and `NO_COLOR` is unset.
pub fn colour_on_stdout() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}
