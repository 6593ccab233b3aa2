//! A file gives the same edges and messages at every size of piece.

use std::io::Cursor;
use std::ops::ControlFlow;

use fastrand::Rng;

use super::labels::EdgeLabels;
use super::layout::EdgeLayout;
use crate::graph::GraphOptions;
use crate::parse::Grammar;
use crate::source::{Piecewise, Scan, ScanError};

/// Of 200 texts, each an opening, some rows and an ending, how many are taken.
fn taken(openings: &[&str], rows: &[&str], endings: &[&str], separators: &[&str]) -> usize {
    let (grammar, options) = (Grammar::new("S -> a S b | a b").unwrap(), GraphOptions::new());
    let outcome = |text: &mut dyn Scan| {
        let (mut labels, mut said) = (EdgeLabels::new(&grammar, &options).unwrap(), Vec::new());
        let read = EdgeLayout::of(text, false, None, &mut labels).and_then(|layout| {
            layout.notation.for_each_edge(text, layout.start, |edge| {
                said.push(format!("{edge:?}"));
                ControlFlow::<()>::Continue(())
            })?;
            Ok(layout.notes)
        });
        let (is_taken, remarks) = match read {
            Ok(notes) => (true, notes),
            Err(ScanError::Invalid(error)) => (false, vec![error]),
            Err(ScanError::Limit(limit)) => panic!("{limit}"),
        };
        said.extend(remarks.into_iter().map(|remark| remark.locate("f", text).render(false)));
        (is_taken, said)
    };
    let is_taken = |&seed: &u64| {
        let mut random = Rng::with_seed(seed);
        let parts = [vec![openings], vec![rows; random.usize(..200)], vec![endings]].concat();
        let text: String = parts.into_iter().map(|part| *random.choice(part).unwrap()).collect();
        let text = text.replace(' ', random.choice(separators).unwrap());
        let whole = outcome(&mut text.as_str());
        for stride in [1, 13, 64] {
            let mut file = Piecewise::open("f", Cursor::new(&text), None, stride).unwrap().0;
            assert_eq!(outcome(&mut file), whole, "{text:?} by {stride}");
        }
        whole.0
    };
    (0..200).filter(is_taken).count()
}

#[test]
fn edge_lists_are_read_alike() {
    let openings = ["", "Title\n", "from label to\n", "caller kind callee\n", "# c\n\n3 2\r"];
    let rows = ["1 a 2\n", "20 b 333\r\n", "  4 b 1 # c\r", "7 other 123456789012\n", "// 1 a\n"];
    let endings = ["", "x a \"y z\"", "5 a\n1 a 2\n", "1 a\0 2\n"];
    assert!((50..180).contains(&taken(&openings, &rows, &endings, &[" ", "\t", ","])));
}

#[cfg(feature = "turtle")]
#[test]
fn turtle_is_read_alike() {
    let rows = [":x :a [ :b 1 ],\r\n(2) .\n", "_:y a \"\"\"é\n\nz\"\"\" .\r", "# c\n"];
    let endings = ["", ":x :a :y .", ":x :a \"open\n:x :b :y .\n", "no:x :a :y .\n"];
    assert!((50..180).contains(&taken(&["@prefix : <e#> .\n"], &rows, &endings, &[" ", "\n"])));
}
