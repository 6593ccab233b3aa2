//! `--html FILE`.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use dlparse::Input;
use dlparse::internal::report::html_page;
use dlparse::wording::escape_for_terminal;

use super::Args;
use super::parsing::Parsing;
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
    // `dlparse g.txt --html input.txt` lacks the page's name.
    if existing.is_file() && holds_other_text(&existing) && !is_named_as_page(page) {
        let name = escape_for_terminal(&page.to_string_lossy()).into_owned();
        let failure = Failure::new(format!("--html would replace {name}, which is not a page"));
        return Err(failure.hint("the page's name comes first, as in --html run.html INPUT"));
    }
    Ok(())
}

fn is_named_as_page(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["html", "htm"].iter().any(|it| extension.eq_ignore_ascii_case(it))
}

fn holds_other_text(path: &Path) -> bool {
    const START: &[u8] = b"<!DOCTYPE html>";
    let mut start = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(START.len() as u64).read_to_end(&mut start));
    read.is_ok_and(|length| length > 0) && start != START
}

impl Parsing<'_> {
    pub fn write_page(&self, input: Input) -> Result<(), Failure> {
        let Some(path) = &self.args.html else { return Ok(()) };
        write_file(path, html_page(self.parser, input)?.as_bytes())
    }
}
