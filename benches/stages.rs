//! Each stage of a parse by itself, on JSON.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dlparse::internal::compile::{self, Strategy};
use dlparse::internal::grammar::{self, Grammar, ReadOptions};
use dlparse::internal::parse::{Need, Pipeline, Session, Settings};
use dlparse::internal::source::{Budget, Source};

const GRAMMAR: &str = include_str!("grammars/json.txt");
const TEXT_BYTES: usize = 1 << 20;

fn read() -> Grammar {
    grammar::read(&Source::new("json.txt", GRAMMAR), &ReadOptions::default()).unwrap().grammar
}

/// What is done once for a grammar.
fn preparing(criterion: &mut Criterion) {
    let (mut group, grammar) = (criterion.benchmark_group("grammar"), read());
    group.bench_function("read", |bench| bench.iter(read));
    for (name, strategy) in [("compile", Strategy::Naive), ("compile and rewrite", Strategy::Magic)]
    {
        let options = compile::CompileOptions { strategy, ..Default::default() };
        group.bench_function(name, |bench| {
            bench.iter(|| compile::compile(&grammar, &options, &Budget::default()).unwrap())
        });
    }
}

/// What is done for each input. The memo tables are warm, as they are for most of a large file.
fn parsing(criterion: &mut Criterion) {
    let mut session = Session::new(Arc::new(
        Pipeline::new(read(), Settings::default(), &Budget::default()).unwrap(),
    ));
    let (text, budget) = (json_text(), Budget::default());
    let mut group = criterion.benchmark_group("input");
    group.throughput(Throughput::Bytes(text.len() as u64));

    group.bench_function("lex", |bench| bench.iter(|| session.tokens(&text, &budget).unwrap()));
    for (name, need) in [("evaluate for the verdict", Need::Verdict), ("evaluate", Need::Facts)] {
        group.bench_function(name, |bench| {
            bench.iter_custom(|runs| {
                let mut evaluate = || {
                    let evaluation = session.evaluate(&text, need, budget).unwrap();
                    assert!(evaluation.is_accepted());
                    evaluation.costs.evaluation
                };
                (0..runs).map(|_| evaluate()).sum()
            })
        });
    }
    group.bench_function("tree", |bench| {
        bench.iter_custom(|runs| {
            let mut build = || -> Duration {
                let mut evaluation = session.evaluate(&text, Need::Facts, budget).unwrap();
                let started = Instant::now();
                let derivation = evaluation.forest().first_tree().unwrap().unwrap();
                black_box(evaluation.into_tree(derivation, &text));
                started.elapsed()
            };
            (0..runs).map(|_| build()).sum()
        })
    });
}

fn json_text() -> String {
    let mut random = fastrand::Rng::with_seed(3);
    let mut text = String::from("[");
    while text.len() < TEXT_BYTES {
        text += &format!("{},\n", json_value(&mut random, 4));
    }
    text + "null]"
}

fn json_value(random: &mut fastrand::Rng, depth: usize) -> serde_json::Value {
    let word = |random: &mut fastrand::Rng| {
        (0..random.usize(1..16)).map(|_| random.lowercase()).collect::<String>()
    };
    let width = 0..random.usize(..8);
    match random.usize(..if depth == 0 { 4 } else { 6 }) {
        0 => random.bool().into(),
        1 => random.i32(..).into(),
        2 | 3 => word(random).into(),
        4 => width.map(|_| json_value(random, depth - 1)).collect(),
        _ => width.map(|_| (word(random), json_value(random, depth - 1))).collect(),
    }
}

criterion_group!(stages, preparing, parsing);
criterion_main!(stages);
