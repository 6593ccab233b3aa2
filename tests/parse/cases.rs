//! The cases in `tests/cases/`, on every program and every engine.

use std::collections::BTreeSet;
use std::fs;

use dlparse::internal::grammar::Grammar;
use dlparse::internal::grammar::analysis::productive;
use dlparse::internal::parse::{Evaluation, Settings};
use dlparse::{Node, Parser, SyntaxError, Tree};

use crate::common::project;
use crate::support::{check_tree, engines, evaluate, facts, first_tree, programs, read, session};

#[derive(serde::Deserialize)]
struct File {
    case: Vec<Case>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    grammar: String,
    input: String,
    /// The count, or `infinite`.
    trees: String,
    /// The count without precedence.
    trees_unfiltered: Option<String>,
    /// The first tree.
    tree: Option<String>,
    /// Every tree, without names, empty nodes and nodes of one child.
    shapes: Option<BTreeSet<String>>,
    /// The line and column of the syntax error.
    error: Option<String>,
    /// Parts of its message.
    #[serde(default)]
    says: Vec<String>,
}

fn shape(node: Node) -> String {
    if node.is_leaf() {
        return node.text().into();
    }
    let mut parts: Vec<_> = node.children().map(shape).filter(|it| !it.is_empty()).collect();
    if parts.len() > 1 { format!("({})", parts.join(" ")) } else { parts.pop().unwrap_or_default() }
}

fn check(case: &Case, grammar: &Grammar, settings: Settings, error: Option<&SyntaxError>) {
    let (input, context) = (&case.input, format!("{} under {settings:?}", case.name));
    let mut parser = session(grammar, settings);
    let mut run = evaluate(&mut parser, input);
    assert_eq!(run.forest().count().unwrap().to_string(), case.trees, "{context}");
    let tree = first_tree(&mut run, input);
    assert_eq!(tree.is_some(), case.trees != "0", "{context}");
    if case.tree.is_some() {
        assert_eq!(tree.as_ref().map(Tree::to_string), case.tree, "{context}");
    }
    if let Some(expected) = &case.shapes {
        let all: Result<Vec<_>, _> = run.forest().trees().unwrap().collect();
        let trees = all.unwrap().into_iter().map(|it| run.tree(it, input)).inspect(check_tree);
        assert_eq!(&BTreeSet::from_iter(trees.map(|it| shape(it.root()))), expected, "{context}");
    }
    // Lookahead stops items short of the error, and a production that can never end runs past it.
    if tree.is_none() && settings.textbook && !productive(grammar).contains(&false) {
        check_stop(&mut run, error.expect("a case without a tree has an error"), &context);
    }
    if let Some(expected) = &case.trees_unfiltered {
        let mut bare = session(&grammar.clone().without_precedence(), settings);
        let count = evaluate(&mut bare, input).forest().count().unwrap();
        assert_eq!(&count.to_string(), expected, "{context}");
    }
}

/// The message is held to the case once, since the same sweep explains an error whatever the engine.
fn checked_error(case: &Case) -> Option<SyntaxError> {
    let error = Parser::new(&case.grammar).unwrap().inspect(&case.input).error().unwrap()?;
    let (message, name) = (error.to_string(), &case.name);
    let place = case.error.as_ref().expect("a rejected case says where");
    assert!(message.starts_with(&format!("input:{place}: error: ")), "{name}\n{message}");
    for part in &case.says {
        assert!(message.contains(part), "{name}: no {part:?} in\n{message}");
    }
    Some(error)
}

/// What does depend on the engine: its own Earley items must stop just where the error is.
fn check_stop(run: &mut Evaluation, error: &SyntaxError, context: &str) {
    let furthest = facts(run).iter().map(|fact| fact.2).max().unwrap();
    let read = run.span(0, furthest).end as usize;
    assert!(furthest == 0 || read <= error.span().start, "{context}: read to {read}");
    if run.string_length().is_some_and(|tokens| furthest < tokens) {
        assert_eq!(run.span(furthest, furthest + 1).range(), error.span(), "{context}");
    }
}

fn check_file(name: &str) {
    let text = fs::read_to_string(project().join("tests/cases").join(name)).unwrap();
    for case in toml::from_str::<File>(&text).unwrap().case {
        let (grammar, error) = (read(&case.grammar), checked_error(&case));
        programs()
            .into_iter()
            .flat_map(engines)
            .for_each(|it| check(&case, &grammar, it, error.as_ref()));
    }
}

#[test]
fn pitfalls() {
    check_file("pitfalls.toml");
}

#[test]
fn recursion() {
    check_file("recursion.toml");
}

#[test]
fn lexing() {
    check_file("lexing.toml");
}

#[test]
fn context() {
    check_file("context.toml");
}

#[test]
fn errors() {
    check_file("errors.toml");
}
