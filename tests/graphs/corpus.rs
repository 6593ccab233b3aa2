//! Published counts on real graphs.

use std::fs;

use crate::common::{corpus, dlparse};

/// Above this many bytes of grammar, a graph is too much for the plain engines in a debug build.
/// The benchmarks check those.
const SMALL_GRAMMAR: u64 = 1000;

#[test]
fn every_count_is_the_published_one() {
    let Some(folder) = corpus("graphs") else { return };
    let expected = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(expected.lines().count() > 1, "expected.tsv has no row below its header");
    for line in expected.lines().skip(1) {
        let [graph, grammar, pairs, _] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (grammar, graph) = (folder.join(grammar), folder.join(graph));
        let mut ways = vec!["--naive"];
        if fs::metadata(&grammar).unwrap().len() < SMALL_GRAMMAR {
            ways.extend(["--magic", "--engine=general"]);
        }
        for way in ways {
            let files = [&grammar, &graph].map(|path| path.to_str().unwrap());
            let count = dlparse(&["paths", files[0], files[1], "--count", way]).ok();
            assert_eq!(count.trim(), pairs, "{line}: {way}");
        }
    }
}
