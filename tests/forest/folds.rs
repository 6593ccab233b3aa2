//! Folds that the product does not have, to show that its drivers take any.

use std::collections::BTreeMap;

use dlparse::internal::forest::Fold;
use dlparse::internal::grammar::{Grammar, ProductionId, Symbol, TerminalId};
use dlparse::internal::source::LimitExceeded;
use fastrand::Rng;

use crate::oracle::{Node, Oracle};
use crate::random;
use crate::support::{Graph, USUAL, WAYS, grammar, tree};

/// The cost of a tree that does not exist.
const NEVER: u64 = u64::MAX;

/// The costs of the `K` cheapest trees, given a cost for each production and each terminal.
struct Cheapest<'a, const K: usize>(&'a [u64], &'a [u64]);

const fn only<const K: usize>(cost: u64) -> [u64; K] {
    let mut costs = [NEVER; K];
    costs[0] = cost;
    costs
}

impl<const K: usize> Fold for Cheapest<'_, K> {
    type Value = [u64; K];
    type Sum = Vec<u64>;

    const ONE: [u64; K] = only(0);

    fn production(&self, production: ProductionId) -> [u64; K] {
        only(self.0[production.index()])
    }

    fn terminal(&self, terminal: TerminalId) -> [u64; K] {
        only(self.1[terminal.index()])
    }

    fn add_product(&mut self, sum: &mut Vec<u64>, left: [u64; K], right: [u64; K]) {
        sum.extend(left.iter().flat_map(|left| right.map(|right| left.saturating_add(right))));
    }

    fn total(&mut self, sum: Vec<u64>) -> Result<[u64; K], LimitExceeded> {
        Ok(least(sum))
    }
}

fn least<const K: usize>(mut costs: Vec<u64>) -> [u64; K] {
    costs.sort_unstable();
    std::array::from_fn(|rank| costs.get(rank).copied().unwrap_or(NEVER))
}

/// The inside probability, given a probability for each production.
struct Inside<'a>(&'a [f64]);

impl Fold for Inside<'_> {
    type Value = f64;
    type Sum = f64;

    const ONE: f64 = 1.0;

    fn production(&self, production: ProductionId) -> f64 {
        self.0[production.index()]
    }

    fn add_product(&mut self, sum: &mut f64, left: f64, right: f64) {
        *sum += left * right;
    }

    fn total(&mut self, sum: f64) -> Result<f64, LimitExceeded> {
        Ok(sum)
    }

    fn has_converged(&self, before: f64, after: f64) -> bool {
        after - before <= after * 1e-13
    }
}

/// The cost of every tree, found by making ever higher ones. A node keeps at most `most`.
fn all_costs(oracle: &Oracle<'_>, productions: &[u64], terminals: &[u64], most: usize) -> Vec<u64> {
    let mut costs: BTreeMap<Node, Vec<u64>> = BTreeMap::new();
    loop {
        let of = |node: &Node| match node.0 {
            Symbol::Terminal(terminal) => vec![terminals[terminal.index()]],
            Symbol::Nonterminal(_) => costs.get(node).cloned().unwrap_or_default(),
        };
        let mut higher = BTreeMap::new();
        for (&node, readings) in &oracle.readings {
            let mut all = Vec::new();
            for (production, children) in readings {
                all.extend(children.iter().fold(
                    vec![productions[production.index()]],
                    |so_far, it| {
                        of(it)
                            .iter()
                            .flat_map(|one| so_far.iter().map(move |sum| sum + one))
                            .collect()
                    },
                ));
            }
            all.sort_unstable();
            all.truncate(most);
            higher.insert(node, all);
        }
        if higher == costs {
            return oracle.roots.iter().flat_map(of).collect();
        }
        costs = higher;
    }
}

#[test]
fn the_cheapest_trees_agree_with_brute_force() {
    let (mut rng, mut kinds) = (Rng::with_seed(7), [0; 3]);
    for round in 0..300 {
        let grammar = grammar(&random::grammar(&mut rng, false));
        let graph = match round % 2 {
            0 => Graph::string(&random::string(&mut rng)),
            _ => random::automaton(&mut rng),
        };
        let productions: Vec<_> = grammar.productions.iter().map(|_| rng.u64(0..9)).collect();
        let terminals: Vec<_> = grammar.terminals.iter().map(|_| rng.u64(0..3)).collect();
        let case = format!("{graph:?} at {productions:?} and {terminals:?} by\n{grammar}");
        let oracle = Oracle::new(&grammar, &graph);
        let most = if oracle.count().is_some_and(|count| count < 10_000) { usize::MAX } else { 3 };
        let expected: [u64; 3] = least(all_costs(&oracle, &productions, &terminals, most));

        WAYS[round % WAYS.len()].forest(&grammar, &graph, |forest, _| {
            let three = forest.fold(&mut Cheapest::<3>(&productions, &terminals)).unwrap();
            assert_eq!(three, expected, "{case}");
            let best = forest.best_first(&mut Cheapest::<1>(&productions, &terminals)).unwrap();
            let costs = graph.accepting.iter().filter_map(|&to| best.value(forest, 0, to));
            assert_eq!(costs.min().unwrap_or([NEVER]), [expected[0]], "{case}");
        });
        kinds[oracle.count().map_or(2, |count| usize::from(count > 1))] += 1;
    }
    assert!(kinds.iter().all(|&cases| cases >= 15), "at most one, several, endless: {kinds:?}");
}

#[test]
fn the_best_tree_follows_the_costs() {
    let grammar = grammar("S -> S | A a | a B\nA -> a\nB -> a");
    for (costs, expected) in
        [([0, 1, 1, 1, 5], r#"(S (A "a") "a")"#), ([0, 1, 1, 5, 1], r#"(S "a" (B "a"))"#)]
    {
        let best = USUAL.forest(&grammar, &Graph::string("aa"), |forest, _| {
            let best = forest.best_first(&mut Cheapest::<1>(&costs, &[0])).unwrap();
            best.best_tree(forest).unwrap().unwrap()
        });
        assert_eq!(tree(best, "aa").to_string(), expected);
    }
}

#[track_caller]
fn assert_inside(grammar: &Grammar, probabilities: &[f64], text: &str, expected: f64) {
    let found = USUAL.forest(grammar, &Graph::string(text), |forest, _| {
        forest.fold(&mut Inside(probabilities)).unwrap()
    });
    assert!((found / expected - 1.0).abs() < 1e-9, "{found}, not {expected}, by\n{grammar}");
}

#[test]
fn probabilities_sum_over_unit_and_empty_cycles() {
    // x = x/2 + 1/4
    assert_inside(&grammar("X -> X | a"), &[0.5, 0.25], "a", 0.5);
    // The least root of x = x²/4 + 1/2.
    assert_inside(&grammar("S -> S S | ε"), &[0.25, 0.5], "", 2.0 - 2f64.sqrt());
    // Dense. Each binary tree has 19 forks and 20 leaves, and `S -> S` may repeat above each.
    let (catalan, repeats) = (1_767_263_190.0, 1.0 / (1.0 - 0.2));
    let expected = catalan * f64::powi(0.3 * repeats, 19) * f64::powi(0.5 * repeats, 20);
    assert_inside(&grammar("S -> S S | S | a"), &[0.3, 0.2, 0.5], &"a".repeat(20), expected);
}
