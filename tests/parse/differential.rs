//! All engines derive the same facts, and so does the printed program.

use dlparse::Engine;
use dlparse::internal::compile::Meaning::{Input, Lookahead};
use dlparse::internal::datalog::{Relation, Value, read_program};
use dlparse::internal::engine::general;
use dlparse::internal::parse::{Evaluation, Need, Session};
use dlparse::internal::source::{Budget, LimitExceeded};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::support::{Facts, engines, evaluate, facts, first_tree, programs, read, session};

/// How often the sweep's special forms came up, so that a test can tell that it reached them.
#[derive(Debug, Default)]
struct Coverage {
    accepted: usize,
    dense: usize,
    with_shortcuts: usize,
}

fn count_and_some_trees(run: &mut Evaluation, input: &str) -> Vec<String> {
    let mut lines = vec![run.forest().count().unwrap().to_string()];
    let listing = run.for_each_tree(input, 4, |tree| {
        lines.push(tree.to_string());
        Ok::<(), LimitExceeded>(())
    });
    listing.unwrap();
    lines
}

/// Holds every engine against the first, and the trees of all three programs against one another.
/// The general engine and the counts are slow, so they take only short inputs.
fn compare_engines(grammar: &str, inputs: &[String], is_short: bool, seen: &mut Coverage) {
    let parsed = read(grammar);
    let mut trees = vec![None; inputs.len()];
    for program in programs() {
        let mut known = vec![None; inputs.len()];
        for settings in
            engines(program).into_iter().filter(|it| is_short || it.engine != Engine::General)
        {
            let mut session = session(&parsed, settings);
            for (at, input) in inputs.iter().enumerate() {
                let context = || format!("{input:?} under {settings:?}\n{grammar}");
                let verdict = session.evaluate(input, Need::Verdict, Budget::default());
                let accepted = verdict.unwrap().is_accepted();
                let mut run = evaluate(&mut session, input);
                assert_eq!(run.is_accepted(), accepted, "{}", context());
                seen.accepted += usize::from(accepted);
                seen.dense += usize::from(run.costs.dense_columns > 0);
                seen.with_shortcuts += usize::from(run.costs.shortcuts > 0);
                let tree = first_tree(&mut run, input).map(|tree| tree.to_string());
                let tree = (tree, is_short.then(|| count_and_some_trees(&mut run, input)));
                assert_eq!(trees[at].get_or_insert(tree.clone()), &tree, "{}", context());
                let facts = facts(&mut run);
                assert!(*known[at].get_or_insert_with(|| facts.clone()) == facts, "{}", context());
            }
        }
    }
}

#[test]
fn engines_agree_on_short_inputs() {
    let (mut rng, mut seen) = (Rng::with_seed(4), Coverage::default());
    for _ in 0..60 {
        let (letters, long) = RandomGrammar::with_long_input(&mut rng, 6..=10);
        let inputs = [String::new(), letters.input(&mut rng, 4), long];
        compare_engines(&letters.text(), &inputs, true, &mut seen);
    }
    assert!(seen.accepted > 1000 && seen.with_shortcuts > 20, "{seen:?}");
}

#[test]
fn engines_agree_on_inputs_longer_than_a_word_of_bits() {
    let (mut rng, mut seen) = (Rng::with_seed(5), Coverage::default());
    for _ in 0..8 {
        let (letters, input) = RandomGrammar::with_long_input(&mut rng, 66..=80);
        compare_engines(&letters.text(), &[input], false, &mut seen);
    }
    assert!(seen.dense > 0 && seen.with_shortcuts > 0, "{seen:?}");
}

#[test]
fn engines_agree_where_dense_and_recursive_stretches_mix() {
    let grammar = "L -> I L | I\nI -> '(' S ')' | 'x' | R 'r' 'r' '.'\nS -> S S | 'a' | '[' L ']'\nR -> 'r' R | ε";
    let (dense, run) = ("a".repeat(24), "r".repeat(24));
    let input = format!("x({dense}[{run}.xx]aa){}({dense}){run}.", "x".repeat(20));
    let mut seen = Coverage::default();
    compare_engines(grammar, &[input], false, &mut seen);
    assert!(seen.accepted > 0 && seen.dense > 0 && seen.with_shortcuts > 0, "{seen:?}");
}

#[test]
fn engines_agree_on_long_ambiguous_expressions() {
    let grammar = "E -> E '+' E | E '*' N E | 'n' | '(' E ')'\nN -> ε | '!'";
    let input = format!("{}(n+n)*!{}n", "n+n*".repeat(12), "n*n+".repeat(6));
    let mut seen = Coverage::default();
    compare_engines(grammar, &[input], false, &mut seen);
    assert!(seen.accepted > 0 && seen.dense > 0, "{seen:?}");
}

#[test]
fn engines_agree_on_lattices() {
    let (mut rng, mut seen) = (Rng::with_seed(6), Coverage::default());
    for _ in 0..50 {
        let letters = RandomGrammar::new(&mut rng);
        let grammar = letters.text().replace("'b'", "'aa'").replace("'c'", "'ab'") + "%lexer all";
        let spelled =
            |length| letters.input(&mut rng, length).replace('b', "aa").replace('c', "ab");
        compare_engines(&grammar, &[0, 3, 6].map(spelled), true, &mut seen);
    }
    assert!(seen.accepted > 500, "{seen:?}");
}

/// The facts that the general engine derives from the text of the program.
fn facts_of_printed_program(session: &mut Session, input: &str) -> Facts {
    let mut text = Vec::new();
    let program = session.program(input, &Budget::default()).unwrap();
    let compiled = &session.pipeline().route.compiled;
    compiled.write(&program, &mut text).unwrap();
    let reread = read_program(str::from_utf8(&text).unwrap()).unwrap();
    let model = general::evaluate(&reread, &Budget::default()).unwrap();
    let is_given = |name: &str| {
        matches!(compiled.meaning(program.find_relation(name).unwrap()), Input | Lookahead)
    };
    let derived = reread.relations.iter_enumerated().filter(|it| !is_given(&it.1.name));
    let facts =
        derived.flat_map(|(id, relation)| model.facts(id).map(move |fact| (relation, fact)));
    let fact = |(relation, fact): (&Relation, &[Value])| {
        let [from, to] = [fact[0], fact[fact.len() - 1]].map(|it| it.as_small().unwrap());
        (program.find_relation(&relation.name).unwrap().raw(), from, to)
    };
    let mut facts: Facts = facts.map(fact).collect();
    facts.sort_unstable();
    facts
}

#[test]
fn the_printed_program_derives_the_same_facts() {
    let (mut rng, mut specialised) = (Rng::with_seed(7), 0);
    for round in 0..200 {
        let letters = match round % 4 {
            0 => RandomGrammar::generous(&mut rng, 3).with_precedence(&mut rng),
            _ => RandomGrammar::new(&mut rng),
        };
        let grammar = letters.text() + if round % 3 == 0 { "%lexer all" } else { "" };
        for settings in programs() {
            let mut session = session(&read(&grammar), settings);
            let input = letters.input(&mut rng, 7);
            let printed = facts_of_printed_program(&mut session, &input);
            let derived = facts(&mut evaluate(&mut session, &input));
            assert_eq!(derived, printed, "{input:?} under {settings:?}\n{grammar}");
            let route = &session.pipeline().route;
            specialised += usize::from(
                route.compiled.layout.grammar.nonterminals.len() > route.written.nonterminals.len(),
            );
        }
    }
    assert!(specialised > 20, "precedence changed only {specialised} programs");
}
