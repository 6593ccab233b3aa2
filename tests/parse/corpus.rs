//! Outside test sets with known answers.

use std::fs;

use crate::common::{corpus, dlparse};

#[test]
fn json_verdicts() {
    let Some(folder) = corpus("json") else { return };
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 200);
    for row in table.lines() {
        let [file, _, verdict] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let path = folder.join(file);
        let run = dlparse(&["--format", "summary", "examples/json.txt", path.to_str().unwrap()]);
        let codes = match verdict {
            "accept" => 0..=0,
            "reject" => 1..=1,
            _ => 1..=2,
        };
        assert!(codes.contains(&run.code), "{row}: {run:?}");
    }
}

#[test]
fn both_c_grammars_accept_their_tokens() {
    let Some(folder) = corpus("c") else { return };
    for name in ["lalr", "ambiguous"] {
        let [grammar, tokens] = ["bnf", "tokens"].map(|it| folder.join(name).with_extension(it));
        let files = [grammar.to_str().unwrap(), tokens.to_str().unwrap()];
        let summary = dlparse(&["--format", "summary", files[0], files[1]]).ok();
        assert!(summary.contains("75898 tokens"), "{summary}");
        assert_eq!(dlparse(&["-q", files[0], files[1]]).ok(), "");
    }
}
