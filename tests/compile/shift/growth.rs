//! Counted work, which is linear where the open conflicts would make it cubic.

use dlparse::Grammar;
use dlparse::internal::parse::Settings;
use dlparse::tools::SentenceOptions;

use super::support::{evaluate, session};
use super::{rounds, with_conflicts};
use crate::grammar;

/// The steps of the engine, and those of the forest in building the tree.
fn steps(text: &str, input: &str) -> [u64; 2] {
    let mut session = session(&grammar(text), Settings::default());
    let mut run = evaluate(&mut session, input);
    let mut forest = run.forest();
    assert!(forest.first_tree().unwrap().is_some(), "{text}");
    let of_forest = forest.steps();
    drop(forest);
    [run.chart().decoding().steps, of_forest]
}

#[track_caller]
fn assert_linear(rules: &str, input: impl Fn(usize) -> String) {
    let text = format!("{rules}\n%prefer shift");
    let [small, large] = [300, 3000].map(|size| steps(&text, &input(size)));
    assert!((0..2).all(|it| large[it] <= small[it] * 11), "{small:?} steps, then {large:?}");
}

#[test]
fn ten_times_the_input_is_ten_times_the_work() {
    assert_linear("E -> E - E | n", |n| "n-".repeat(n) + "n");
    assert_linear("E -> E + E | E * E | - E | ( E ) | n", |n| "-n*(n+n)+".repeat(n) + "n");
    assert_linear("E -> E + E | E * E | E E | n\n%left +", |n| "n+n*n n+".repeat(n) + "n");
    assert_linear("S -> S S | a", |n| "a".repeat(n));
    assert_linear("S -> i S | i S e S | x", |n| "i".repeat(2 * n) + &"xe".repeat(n) + "x");
    assert_linear("S -> i S | i S e S | x", |n| "ixe".repeat(n) + "x");
    assert_linear("s -> w*\nw -> 'a'+ | 'b'", |n| "a".repeat(n) + &"ab".repeat(n));
    assert_linear("S -> A | B\nA -> a A | a\nB -> a B | a\n%table lr1", |n| "a".repeat(n));
}

#[test]
fn the_work_for_a_token_does_not_grow_under_random_grammars() {
    let mut compared = 0;
    for seed in 0..rounds(150) {
        let text = with_conflicts(&mut fastrand::Rng::with_seed(seed)).text() + "%prefer shift";
        let grammar = Grammar::new(&text).unwrap();
        let sentence = |tokens| {
            let drawn = grammar.sentences(&SentenceOptions::new().max_tokens(tokens)).unwrap();
            drawn.take(4).map(Result::unwrap).max_by_key(String::len).unwrap_or_default()
        };
        let [short, long] = [60, 600].map(sentence);
        if !short.is_empty() && long.len() > 6 * short.len() {
            let [before, after] = [short, long]
                .map(|input| steps(&text, &input).iter().sum::<u64>() as f64 / input.len() as f64);
            // The two sentences differ in shape, so the bound is loose. Quadratic would be 6 or more.
            assert!(after <= 3.0 * before, "{before} steps a byte, then {after}\n{text}");
            compared += 1;
        }
    }
    assert!(compared > 30, "only {compared} grammars have long sentences");
}
