//! Every engine and strategy against the oracle, on random grammars and graphs.

use dlparse::internal::graph::{Graph, GraphOptions, PathQuery, PathSearch};
use dlparse::internal::source::{Budget, LimitExceeded};
use dlparse::{Engine, Strategy};
use fastrand::Rng;

use crate::support::{LETTERS, grammar, is_sentence, random_grammar, shortest_paths};

fn random_edges(random: &mut Rng, is_acyclic: bool) -> String {
    let vertices = random.u32(2..8);
    let edge = |_| {
        let (from, label) = (random.u32(..vertices), LETTERS[random.usize(..3)]);
        let to = if is_acyclic { from + random.u32(1..3) } else { random.u32(..vertices) };
        format!("v{from} {label} v{to}\n")
    };
    (0..2 * vertices).map(edge).collect()
}

#[test]
fn pairs_and_witnesses_agree_with_ascent() {
    let (budget, mut total) = (Budget::default(), 0);
    for seed in 0..180 {
        let mut random = Rng::with_seed(seed);
        let (grammar, is_acyclic) = (grammar(&random_grammar(&mut random)), seed % 3 == 0);
        let text = random_edges(&mut random, is_acyclic);
        let (mut graph, _) =
            Graph::read(&mut text.as_str(), &grammar, GraphOptions::default(), &budget).unwrap();
        graph.sort_forward();
        let vertices = graph.vertices.count() as u32;
        let mut some =
            || (0..random.u8(..4).saturating_sub(1)).map(|_| random.u32(..vertices)).collect();
        let (sources, targets): (Vec<u32>, Vec<u32>) = (some(), some());
        let mut expected = shortest_paths(&grammar, vertices, &graph.transitions);
        let allows = |ends: &[u32], end: &u32| ends.is_empty() || ends.contains(end);
        expected.retain(|(from, to), _| allows(&sources, from) && allows(&targets, to));
        total += expected.len();

        let engines = [Engine::Auto, Engine::General, Engine::Matrix, Engine::Sweep];
        for &engine in &engines[..3 + usize::from(is_acyclic)] {
            for strategy in [Some(Strategy::Naive), Some(Strategy::Magic)] {
                let (sources, targets) = (sources.clone(), targets.clone());
                let query = PathQuery { sources, targets, strategy, engine };
                let search = PathSearch::new(&grammar, &graph, query, &Budget::default()).unwrap();
                let mut found = search.pairs(&budget).unwrap();
                let mut pairs = Vec::new();
                for from in 0..vertices {
                    let mut ends = Vec::new();
                    found.ends(from, &mut ends);
                    pairs.extend(ends.into_iter().map(|to| (from, to)));
                }
                assert!(pairs.iter().eq(expected.keys()), "seed {seed}, {engine}, {strategy:?}");
                assert_eq!(found.count(), pairs.len() as u64);

                let checked = search.witnesses(&pairs, &budget, |(from, to), path| {
                    assert_eq!(path.len(), expected[&(from, to)], "seed {seed}, {engine}");
                    let end = path.iter().fold(from, |at, step| {
                        assert!(step.from == at && graph.transitions.contains(step));
                        step.to
                    });
                    let word: Vec<_> = path.iter().map(|step| step.label).collect();
                    assert!(end == to && (engine != Engine::Auto || is_sentence(&grammar, &word)));
                    Ok::<(), LimitExceeded>(())
                });
                checked.unwrap().unwrap();
            }
        }
    }
    assert!(total > 400, "too few pairs to test anything: {total}");
}
