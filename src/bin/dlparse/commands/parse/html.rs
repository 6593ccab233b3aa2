//! `--html FILE`.

use std::fs;
use std::path::Path;

use dlparse::internal::parser::Session;
use dlparse::internal::report::html_page;
use dlparse::internal::source::escape_for_terminal;

use super::Args;
use super::job::{Job, Text};
use crate::shell::{Failure, write_file};

/// Refuses what cannot be one page, and a page that would replace a file being read.
pub fn check(args: &Args) -> Result<(), Failure> {
    let Some(page) = &args.html else { return Ok(()) };
    let inputs = args.inputs.inputs();
    if inputs.len() > 1 {
        let failure =
            Failure::new(format!("--html shows one input, and there are {}", inputs.len()));
        return Err(failure.hint("run dlparse once for each"));
    }
    if page == Path::new("-") {
        let failure = Failure::new("--html needs a file, since the tree goes to standard output");
        return Err(failure.hint("for the page alone there, use -q --html /dev/stdout"));
    }
    let Ok(existing) = fs::canonicalize(page) else { return Ok(()) };
    let mut read = args.grammar.files().chain(inputs.iter().filter_map(|input| input.path()));
    if read.any(|file| fs::canonicalize(file).is_ok_and(|file| file == existing)) {
        let name = escape_for_terminal(&page.to_string_lossy()).into_owned();
        let failure = Failure::new(format!("--html would replace {name}, which is being read"));
        return Err(failure.hint("name a new file, as in --html run.html"));
    }
    Ok(())
}

impl Job<'_> {
    pub fn write_page(&self, text: Text, session: &Session) -> Result<(), Failure> {
        let Some(path) = &self.args.html else { return Ok(()) };
        let page = html_page(session.pipeline(), self.grammar, text.source, self.budget);
        write_file(path, page.map_err(|problem| self.failure(problem, text))?.as_bytes())
    }
}
