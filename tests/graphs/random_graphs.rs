//! Every engine and strategy against the oracle, on random grammars and graphs.

use dlparse::graph::{Graph, GraphOptions, PathQuery};
use dlparse::internal::grammar::Transition;
use dlparse::{Engine, Grammar, Strategy};
use fastrand::Rng;

use crate::support::{LETTERS, grammar, is_sentence, random_grammar, shortest_paths, terminal};

/// With one digit, names sort as their numbers do.
const MOST_VERTICES: u32 = 10;

fn random_edges(random: &mut Rng, is_acyclic: bool) -> Vec<Transition> {
    let vertices = random.u32(2..8);
    let edge = |_| {
        let (from, label) = (random.u32(..vertices), terminal(LETTERS[random.usize(..3)]));
        let to = if is_acyclic { from + random.u32(1..3) } else { random.u32(..vertices) };
        Transition { from, label, to }
    };
    (0..2 * vertices).map(edge).collect()
}

fn number(vertex: &str) -> u32 {
    vertex[1..].parse().unwrap()
}

#[test]
fn pairs_and_witnesses_agree_with_ascent() {
    let mut total = 0;
    for seed in 0..180 {
        let mut random = Rng::with_seed(seed);
        let (text, is_acyclic) = (random_grammar(&mut random), seed % 3 == 0);
        let (model, grammar) = (grammar(&text), Grammar::new(&text).unwrap());
        let edges = random_edges(&mut random, is_acyclic);
        let named = edges
            .iter()
            .map(|it| (format!("v{}", it.from), LETTERS[it.label.index()], format!("v{}", it.to)));
        let graph = if seed % 2 == 0 {
            Graph::from_edges(&grammar, named, &GraphOptions::new())
        } else {
            let lines: String =
                named.map(|(from, label, to)| format!("{from} {label} {to}\n")).collect();
            Graph::read(&grammar, lines.as_str(), &GraphOptions::new())
        };
        let graph = graph.unwrap();
        let vertices: Vec<_> = graph.vertices().collect();
        let mut some = || {
            (0..random.u8(..4).saturating_sub(1))
                .map(|_| *random.choice(&vertices).unwrap())
                .collect()
        };
        let (sources, targets): (Vec<_>, Vec<_>) = (some(), some());
        let query = sources.iter().fold(PathQuery::new(), |query, it| query.source(it));
        let query = targets.iter().fold(query, |query, it| query.target(it));

        let mut expected = shortest_paths(&model, MOST_VERTICES, &edges);
        let allows = |ends: &[&str], end: u32| {
            if ends.is_empty() { &vertices[..] } else { ends }.iter().any(|it| number(it) == end)
        };
        expected.retain(|&(from, to), _| allows(&sources, from) && allows(&targets, to));
        total += expected.len();

        let engines = [Engine::Auto, Engine::General, Engine::Matrix, Engine::Sweep];
        for &engine in &engines[..3 + usize::from(is_acyclic)] {
            for strategy in [Strategy::Naive, Strategy::Magic] {
                let mut paths =
                    graph.paths(&query.clone().engine(engine).strategy(strategy)).unwrap();
                let pairs: Vec<_> =
                    paths.pairs().map(|(from, to)| (number(from), number(to))).collect();
                assert!(pairs.iter().eq(expected.keys()), "seed {seed}, {engine}, {strategy:?}");
                assert_eq!(paths.count(), pairs.len() as u64);

                let mut pairs = pairs.into_iter();
                let checked = paths.for_each_witness(|path| {
                    let (from, to) = pairs.next().unwrap();
                    assert_eq!((number(path.from()), number(path.to())), (from, to));
                    assert_eq!(path.steps().len(), expected[&(from, to)], "seed {seed}, {engine}");
                    path.steps().iter().fold(from, |from, &(label, to)| {
                        assert!(edges.contains(&Transition {
                            from,
                            label: terminal(label),
                            to: number(to)
                        }));
                        number(to)
                    });
                    let word: Vec<_> = path.steps().iter().map(|step| terminal(step.0)).collect();
                    assert!(engine != Engine::Auto || is_sentence(&model, &word));
                    Ok::<_, dlparse::Error>(())
                });
                assert!(checked.is_ok() && pairs.next().is_none());
            }
        }
    }
    assert!(total > 400, "too few pairs to test anything: {total}");
}
