//! Other people's grammars, unedited, on their own test sets.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use dlparse::internal::grammar::{self, ReadOptions};
use dlparse::internal::parse::{Need, Pipeline, Session, Settings};
use dlparse::internal::source::{Budget, Source};

use crate::common::corpus;
use crate::support::{accepts, count, session};

fn load(path: &Path, start: Option<&str>) -> Session {
    let (source, _) =
        Source::decode(path.to_str().unwrap(), fs::read(path).unwrap(), None).unwrap();
    let options = ReadOptions { start: start.map(String::from), ..ReadOptions::default() };
    let grammar = grammar::read(&source, &options).unwrap().grammar;
    Session::new(Arc::new(Pipeline::new(grammar, Settings::default(), &Budget::default()).unwrap()))
}

fn table(path: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().map(|line| line.split('\t').map(String::from).collect()).collect()
}

/// Asserts the verdict in the third column of `expected.tsv` for each file in its first.
fn assert_verdicts(session: &mut Session, folder: &Path) {
    let rows = table(&folder.join("expected.tsv"));
    assert!(rows.len() > 200);
    let utf8 = Some("utf-8".parse().unwrap());
    let is_wrong = |row: &&Vec<String>| {
        let decoded = Source::decode("input", fs::read(folder.join(&row[0])).unwrap(), utf8);
        decoded.is_ok_and(|(source, _)| accepts(session, source.text())) != (row[2] == "accept")
    };
    assert_eq!(rows.iter().filter(is_wrong).collect::<Vec<_>>(), Vec::<&Vec<String>>::new());
}

#[test]
fn atis_counts() {
    let Some(folder) = corpus("atis") else { return };
    let mut session = load(&folder.join("atis.cfg"), None);
    let rows = table(&folder.join("expected.tsv"));
    assert_eq!((rows.len(), session.pipeline().grammar.productions.len()), (98, 5517));
    for row in rows {
        assert_eq!(count(&mut session, &row[1]), row[0], "{}", row[1]);
    }
}

#[test]
fn toml_verdicts() {
    let Some(folder) = corpus("toml") else { return };
    assert_verdicts(&mut load(&folder.join("toml-1.0.0.abnf"), None), &folder);
}

#[test]
fn json_verdicts_under_its_rfc() {
    let (Some(rfc), Some(folder)) = (corpus("rfc"), corpus("json")) else { return };
    assert_verdicts(&mut load(&rfc.join("rfc8259-json.abnf"), None), &folder);
}

#[test]
fn example_uris() {
    let Some(folder) = corpus("rfc") else { return };
    let mut session = load(&folder.join("rfc3986-uri.abnf"), Some("uri-reference"));
    for row in table(&folder.join("rfc3986-examples.tsv")) {
        assert_eq!(accepts(&mut session, &row[0]), row[1] == "accept", "{}", row[0]);
    }
    for text in ["http://a b/", "http://[1::2::3]/", "%zz", "1a:b"] {
        assert!(!accepts(&mut session, text), "{text}");
    }
}

#[test]
fn the_grammar_of_abnf_parses_itself_and_the_others() {
    let Some(folder) = corpus("rfc") else { return };
    let mut session = load(&folder.join("rfc5234-abnf.abnf"), None);
    for name in ["rfc5234-abnf.abnf", "rfc3986-uri.abnf", "rfc8259-json.abnf"] {
        assert!(accepts(&mut session, &fs::read_to_string(folder.join(name)).unwrap()), "{name}");
    }
}

#[test]
fn work_is_linear_though_white_space_is_ambiguous() {
    let (Some(rfc), Some(toml)) = (corpus("rfc"), corpus("toml")) else { return };
    let json = (rfc.join("rfc8259-json.abnf"), ["[", "\n  {  \"a\" : [ 1 , [ ] ]  } ,  ", "2]"]);
    let toml = toml.join("toml-1.0.0.abnf");
    let tables = (toml.clone(), ["", "  [t]  # c\n   \n a = [ 1 ,  2 , ]  \n", ""]);
    let array = (toml, ["a = [", "\n  1 , # c\n", "]"]);
    for (grammar, [opening, item, closing]) in [json, tables, array] {
        let mut session = load(&grammar, None);
        let [short, long] = [100, 1000].map(|items| {
            let text = [opening, &item.repeat(items), closing].concat();
            let mut evaluation = session.evaluate(&text, Need::Facts, Budget::default()).unwrap();
            assert!(evaluation.forest().first_tree().unwrap().is_some());
            evaluation.costs.steps
        });
        assert!(short > 0 && long <= 11 * short, "{short} and {long} steps for {item:?}");
    }
}

#[test]
fn a_grammar_of_thirty_thousand_productions() {
    let rule = |index: usize| {
        let [left, right] = [1, 2].map(|child| (2 * index + child) % 10_000);
        format!("N{index} -> N{left} N{right} | 'w{index}' | 'of' N{index}\n")
    };
    let mut session = session("g.cfg", &(0..10_000).map(rule).collect::<String>());
    assert_eq!(count(&mut session, "w3 w4 of w2"), "1");
}
