//! The compiler: clauses, lookahead and precedence.

#[path = "../common/mod.rs"]
mod common;

mod bison;
mod clauses;
mod conflicts;
mod layers;
mod operators;
mod shift;

use dlparse::internal::compile::{CompileOptions, Compiled, Strategy, compile};
use dlparse::internal::grammar::{Grammar, ReadOptions, read};
use dlparse::internal::source::{Budget, Source};

fn grammar(text: &str) -> Grammar {
    let reading = read(&Source::new("grammar.txt", text), &ReadOptions::default());
    reading.unwrap_or_else(|problem| panic!("{problem}\n{text}")).grammar
}

fn naive(grammar: &Grammar) -> Compiled {
    compile(
        grammar,
        &CompileOptions { strategy: Strategy::Naive, ..CompileOptions::default() },
        &Budget::default(),
    )
    .unwrap()
}
