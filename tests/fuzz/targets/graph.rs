//! The reader of edge lists and N-Triples.
#![no_main]

use dlparse::internal::graph::{Graph, GraphOptions};
use dlparse_fuzz::{GRAMMAR, budget, scanned};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let inverse = (text.len() % 2 == 1).then_some("_r");
    let options = GraphOptions { columns: None, inverse, keeps_labels: true };
    if let Some(graph) = scanned(text, |text| Graph::read(text, &GRAMMAR, options, &budget())) {
        assert_eq!(graph.vertices.sorted().len(), graph.vertices.count());
        assert_eq!(graph.labelled().count(), graph.transitions.len());
    }
});
