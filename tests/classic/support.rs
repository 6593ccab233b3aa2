//! Short ways to run the classical parsers.

use dlparse::internal::classic::{ClassicParser, Run};
use dlparse::internal::grammar::{self, Grammar, ReadOptions};
use dlparse::internal::source::{Budget, Source};

pub fn read(name: &str, text: &str) -> Grammar {
    let reading = grammar::read(&Source::new(name, text), &ReadOptions::default());
    reading.unwrap_or_else(|problem| panic!("{problem}\nin\n{text}")).grammar
}

pub fn run(parser: &ClassicParser, text: &str) -> Run {
    parser.run(text, None, &Budget::default(), &mut |_| Ok(())).unwrap()
}
