//! Counted work and memory as the input grows.

use dlparse::internal::compile::{CompileOptions, Compiled, Strategy, compile};
use dlparse::internal::engine::chain::{Automaton, Chart, Edge};
use dlparse::internal::engine::matrix::{MatrixChart, Wanted, evaluate};
use dlparse::internal::grammar::{ReadOptions, read};
use dlparse::internal::source::{Budget, LimitExceeded, Limits, Source};

fn compiled(grammar: &str, strategy: Strategy) -> Compiled {
    let grammar = read(&Source::new("grammar", grammar), &ReadOptions::default()).unwrap().grammar;
    compile(
        &grammar,
        &CompileOptions { strategy, textbook: true, ..CompileOptions::default() },
        &Budget::default(),
    )
    .unwrap()
}

/// Terminals are given by their numbers, in the order that the grammar first mentions them.
fn run(
    compiled: &Compiled,
    tokens: &[usize],
    limits: Limits,
) -> Result<MatrixChart, LimitExceeded> {
    let edge = |(from, &terminal): (u32, &usize)| Edge {
        from,
        to: from + 1,
        label: compiled.layout.label[terminal].unwrap(),
    };
    let edges = (0..).zip(tokens).map(edge).collect();
    let input = Automaton { positions: tokens.len() as u32 + 1, edges };
    evaluate(&compiled.plan, &input, Wanted::All, &Budget::new(limits))
}

#[test]
fn a_dense_relation_takes_one_row_operation_for_each_fact() {
    for strategy in [Strategy::Naive, Strategy::Magic] {
        let compiled = compiled("S -> S S | a", strategy);
        let mut chart = run(&compiled, &[0; 600], Limits::default()).unwrap();
        let facts = chart.count(compiled.layout.relation[0]);
        assert_eq!(facts, 600 * 601 / 2);
        assert!(chart.work() < 10 * facts, "{strategy:?}: {}", chart.work());
        assert!((chart.bytes() as u64) < 4 * facts, "{strategy:?}: {}", chart.bytes());
    }
}

#[test]
fn memory_follows_the_facts_of_a_sparse_relation() {
    let compiled = compiled("S -> ( S ) | ε", Strategy::Naive);
    let tokens = [[0; 20_000], [1; 20_000]].concat();
    let mut chart = run(&compiled, &tokens, Limits::default()).unwrap();
    assert!(chart.holds(compiled.layout.relation[0], 0, 40_000));
    assert!(chart.bytes() < 200 * tokens.len(), "{}", chart.bytes());
    assert!(chart.work() < 20 * tokens.len() as u64, "{}", chart.work());
}

#[test]
fn the_memory_limit_stops_evaluation() {
    let compiled = compiled("S -> S a | a", Strategy::Naive);
    let limits = Limits::new().max_memory(200_000);
    assert!(run(&compiled, &[0; 300], limits).is_ok());
    let refusal = run(&compiled, &[0; 30_000], limits).err();
    assert_eq!(refusal, Some(LimitExceeded::Memory { limit: 200_000 }));
}

#[test]
fn a_chart_that_cannot_fit_is_refused_while_it_is_small() {
    // Filling these 64 MiB would take 30,000 origins and 500 million row operations.
    let limits = Limits::new().max_memory(64 << 20);
    let refusal = run(&compiled("S -> S S | a", Strategy::Naive), &vec![0; 400_000], limits).err();
    assert_eq!(refusal, Some(LimitExceeded::Forecast { limit: 64 << 20 }));
}
