//! The outside test sets.

use std::fs;
use std::path::Path;

use crate::Twins;
use crate::common::{corpus, project};

fn text(path: impl AsRef<Path>) -> String {
    path.as_ref().to_str().unwrap().into()
}

/// One column of a table of known answers.
fn column(table: &Path, index: usize) -> Vec<String> {
    let table = String::from_utf8_lossy(&fs::read(table).unwrap()).into_owned();
    let cells = Vec::from_iter(table.lines().map(|row| row.split('\t').nth(index).unwrap().into()));
    assert!(cells.len() > 10);
    cells
}

#[test]
fn json_and_toml_file_by_file() {
    let Some(((twins, json), toml)) = Twins::new().zip(corpus("json")).zip(corpus("toml")) else {
        return;
    };
    let grammars = [project().join("examples/json.txt"), toml.join("toml-1.0.0.abnf")];
    for (folder, grammar) in [json, toml].iter().zip(grammars) {
        let files =
            column(&folder.join("expected.tsv"), 0).into_iter().map(|it| text(folder.join(it)));
        let operands = Vec::from_iter([text(grammar)].into_iter().chain(files));
        // Each file has a line of its own, and `--count` tells a rejected one from a failed one.
        for view in ["--format json", "--count"] {
            let run = twins.agree(view, &Vec::from_iter(operands.iter().map(String::as_str)));
            assert_eq!(run.stdout.lines().count(), operands.len() - 1);
        }
    }
}

#[test]
fn english_and_uris_line_by_line() {
    let Some(((twins, atis), rfc)) = Twins::new().zip(corpus("atis")).zip(corpus("rfc")) else {
        return;
    };
    twins.files.write("sentences", column(&atis.join("expected.tsv"), 1).join("\n"));
    twins.files.write("uris", column(&rfc.join("rfc3986-examples.tsv"), 0).join("\n"));
    for view in ["--format sexp", "--count"] {
        twins.agree(view, &[&text(atis.join("atis.cfg")), "--lines", "sentences"]);
        let uri = text(rfc.join("rfc3986-uri.abnf"));
        twins.agree(view, &[&uri, "--start", "URI-reference", "--lines", "uris"]).ok();
    }
}

#[test]
fn large_files() {
    let Some(((twins, c), json)) = Twins::new().zip(corpus("c")).zip(corpus("real-json")) else {
        return;
    };
    let of_c = ["lalr", "ambiguous"]
        .map(|name| ["bnf", "tokens"].map(|it| c.join(name).with_extension(it)));
    let grammar = project().join("examples/json.txt");
    let of_json = json.read_dir().unwrap().map(|file| [grammar.clone(), file.unwrap().path()]);
    for [grammar, input] in of_c.into_iter().chain(of_json) {
        for view in ["--format sexp", "-q"] {
            twins.agree(view, &[&text(&grammar), &text(&input)]).ok();
        }
    }
}

#[test]
fn graphs_and_points_to() {
    let Some(((twins, graphs), facts)) =
        Twins::new().zip(corpus("graphs")).zip(corpus("points-to"))
    else {
        return;
    };
    let [edges, grammars] = [0, 1].map(|index| column(&graphs.join("expected.tsv"), index));
    for (edges, grammar) in edges.iter().zip(&grammars).skip(1) {
        twins.agree("paths", &[&text(graphs.join(grammar)), &text(graphs.join(edges))]).ok();
    }
    twins.agree("run", &[&text(facts.join("andersen.dl")), "-F", &text(facts.join("leela"))]).ok();
}
