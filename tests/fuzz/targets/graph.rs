//! The reader of edge lists and N-Triples.
#![no_main]

use dlparse::internal::input::{Graph, GraphOptions};
use dlparse_fuzz::{GRAMMAR, budget, check_diagnostics, checked};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = GraphOptions { columns: None, inverse: (text.len() % 2 == 1).then_some("_r") };
    if let Some(graph) = checked(Graph::read(text, &GRAMMAR, options, &budget()), text) {
        check_diagnostics(&graph.diagnostics, text);
        assert_eq!(graph.in_name_order().len(), graph.vertices.len());
    }
});
