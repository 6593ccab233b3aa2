//! The readers of edge lists, N-Triples and Turtle.
#![no_main]

use std::io::Cursor;

use dlparse::graph::{Graph, GraphOptions};
use dlparse::{Error, Source, TextReader};
use dlparse_fuzz::{GRAMMAR, check_messages};

/// What a `TextReader` reads at a time.
const PIECE_BYTES: usize = 32 << 10;

libfuzzer_sys::fuzz_target!(|case: &str| {
    let options = GraphOptions::new();
    let options = if case.len() % 2 == 1 { options.inverse("_r") } else { options };
    // Under this name, a text with no directive reaches the reader of Turtle too.
    let name = if case.len().is_multiple_of(3) { "case.ttl" } else { "case" };
    // A long comment makes the file's first piece end in the middle of the case.
    let text = "#".repeat(PIECE_BYTES.saturating_sub(case.len() / 2).max(1)) + "\n" + case;
    let outcome = |reader: TextReader| {
        let (messages, vertices) = match Graph::read(&GRAMMAR, reader, &options) {
            Ok(graph) => (graph.warnings().to_vec(), graph.vertices().map(String::from).collect()),
            Err(Error::Limit(_)) => return None,
            Err(error) => (error.messages().to_vec(), Vec::new()),
        };
        check_messages(&messages, &text);
        Some((Vec::from_iter(messages.iter().map(ToString::to_string)), vertices))
    };
    let file = TextReader::open(name, Cursor::new(format!("\u{feff}{text}")), None).expect("UTF-8");
    if let (Some(whole), Some(pieced)) = (outcome(Source::new(name, &text).into()), outcome(file.0))
    {
        assert_eq!(whole, pieced);
    }
});
