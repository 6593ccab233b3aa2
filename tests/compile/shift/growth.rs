//! Counted work, which is linear where the open conflicts would make it cubic.

use dlparse::internal::grammar::analysis::Shortest;
use dlparse::internal::grammar::{Grammar, Symbol};
use dlparse::internal::parse::Settings;
use fastrand::Rng;

use super::support::{evaluate, session};
use super::{rounds, with_conflicts};
use crate::{grammar, naive};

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
    let [small, large] = [100, 1000].map(|size| steps(&text, &input(size)));
    assert!(
        (0..2).all(|it| large[it] <= small[it] * 11),
        "{small:?} steps, then {large:?}\n{text}\n{}",
        input(3)
    );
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
fn so_it_is_under_random_grammars() {
    let mut compared = 0;
    for seed in 0..rounds(100) {
        let rng = &mut Rng::with_seed(seed);
        let rules = with_conflicts(rng).text();
        let settled = naive(&grammar(&format!("{rules}%prefer shift"))).layout.grammar;
        for [u, v, x, y, z] in (0..2).filter_map(|_| pumpable(&settled, rng)) {
            assert_linear(&rules, |n| format!("{u}{}{x}{}{z}", v.repeat(n), y.repeat(n)));
            compared += 1;
        }
    }
    assert!(compared > 30, "only {compared} families of sentences");
}

/// Texts such that `u v…v x y…y z` is a sentence for any number of `v` and as many `y`. They lie
/// beside a random path down from the start symbol, between two visits to one nonterminal.
fn pumpable(grammar: &Grammar, rng: &mut Rng) -> Option<[String; 5]> {
    let (shortest, alternatives) = (Shortest::of(grammar), grammar.alternatives());
    let text = |symbols: &[Symbol]| {
        let mut terminals = Vec::new();
        shortest.push_text(grammar, symbols, &mut terminals);
        String::from_iter(terminals.iter().map(|&it| &*grammar.terminals[it].name))
    };
    let (mut path, mut last) = (Vec::new(), grammar.start);
    for _ in 0..rng.usize(2..9) {
        let sides = alternatives[last].iter().map(|&id| &grammar.productions[id].rhs);
        let places = sides.flat_map(|rhs| {
            (0..rhs.len()).filter_map(move |at| Some((rhs, at, rhs[at].nonterminal()?)))
        });
        let Some((rhs, at, child)) = rng.choice(Vec::from_iter(places)) else { break };
        path.push((last, text(&rhs[..at]), text(&rhs[at + 1..])));
        last = child;
    }
    let (outer, cycle) = path.split_at(path.iter().position(|step| step.0 == last)?);
    let [u, v] = [outer, cycle].map(|steps| String::from_iter(steps.iter().map(|it| &*it.1)));
    let [z, y] = [outer, cycle].map(|steps| String::from_iter(steps.iter().rev().map(|it| &*it.2)));
    Some([u, v, text(&[Symbol::Nonterminal(last)]), y, z])
}
