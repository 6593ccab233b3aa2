//! Every way to parse, and what a parse gives.

use std::sync::Arc;

use dlparse::internal::engine::sweep::Tuning;
use dlparse::internal::grammar::{self, Grammar, ReadOptions};
use dlparse::internal::parse::{Evaluation, Need, Pipeline, Session, Settings};
use dlparse::internal::source::{Budget, Source};
use dlparse::{Engine, Event, Strategy, Tree};

/// Facts as their relation's number and their span, sorted.
pub type Facts = Vec<(u32, u32, u32)>;

pub fn read(text: &str) -> Grammar {
    let reading = grammar::read(&Source::new("grammar", text), &ReadOptions::default());
    reading.unwrap_or_else(|problem| panic!("{problem}\n{text}")).grammar
}

pub fn session(grammar: &Grammar, settings: Settings) -> Session {
    Session::new(Arc::new(Pipeline::new(grammar.clone(), settings, &Budget::default()).unwrap()))
}

pub fn evaluate<'s>(session: &'s mut Session, text: &str) -> Evaluation<'s> {
    session.evaluate(text, Need::Facts, Budget::default()).unwrap()
}

/// The three programs of a grammar.
pub fn programs() -> [Settings; 3] {
    let magic = Settings::default();
    [magic, Settings { textbook: true, ..magic }, Settings { strategy: Strategy::Naive, ..magic }]
}

/// Every engine for one program, and the sweep with each optimisation off and at its most eager.
pub fn engines(program: Settings) -> Vec<Settings> {
    let usual = Tuning::default();
    let plain = Tuning { single_span_loop: false, shortcut_from: None, rows_from: None, ..usual };
    let tunings = [
        usual,
        plain,
        Tuning { memo_capacity: 1, ..usual },
        Tuning { shortcut_from: Some(1), ..plain },
        Tuning { rows_from: Some(0), ..plain },
        Tuning { shortcut_from: Some(2), rows_from: Some(0), memo_capacity: 1, ..usual },
    ];
    let others = [Engine::General, Engine::Matrix].map(|engine| Settings { engine, ..program });
    let sweeps = tunings.map(|tuning| Settings { engine: Engine::Sweep, tuning, ..program });
    others.into_iter().chain(sweeps).collect()
}

pub fn facts(run: &mut Evaluation) -> Facts {
    let mut facts = Facts::new();
    run.for_each_fact(|relation, from, to| facts.push((relation.raw(), from, to)));
    facts.sort_unstable();
    facts
}

pub fn first_tree<'t>(run: &mut Evaluation, text: &'t str) -> Option<Tree<'t>> {
    let tree = run.forest().first_tree().unwrap().map(|derivation| run.tree(derivation, text));
    tree.inspect(check_tree)
}

/// What holds for any tree: children lie in order inside their parent.
pub fn check_tree(tree: &Tree) {
    let mut reached = 0;
    for event in tree.root().walk() {
        let (node, offset) = match event {
            Event::Enter(node) | Event::Leaf(node) => (node, node.span().start),
            Event::Leave(node) => (node, node.span().end),
            _ => continue,
        };
        if !node.span().is_empty() {
            assert!(offset >= reached, "{node:?} is out of place in {tree}");
            reached = offset;
        }
    }
}
