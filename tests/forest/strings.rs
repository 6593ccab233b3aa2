//! Forests over strings.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dlparse::internal::compile::{Compiled, Meaning};
use dlparse::internal::datalog::RelationId;
use dlparse::internal::engine::AnyChart;
use dlparse::internal::engine::chain::{Chart, Position, Split};
use dlparse::internal::forest::{Count, Derivation};
use dlparse::internal::grammar::{Grammar, Symbol};
use dlparse::internal::source::LimitExceeded;
use dlparse::internal::tree::Event;
use fastrand::Rng;
use num_bigint::BigUint;

use crate::oracle::Oracle;
use crate::random;
use crate::support::{Forest, Graph, USUAL, WAYS, Way, forest_text, grammar, tree};

/// How many trees are listed.
const LISTED: usize = 40;

/// All that a forest says, which must not depend on how it was evaluated.
#[derive(Debug, PartialEq)]
struct Answers {
    count: Count,
    trees: Vec<String>,
    ambiguity: Option<(u32, u32)>,
    grammar: String,
}

fn answers(forest: &mut Forest<'_>, text: &str) -> Answers {
    let listed = forest.trees().unwrap().take(LISTED);
    let trees: Vec<_> = listed.map(|it| checked_sexp(it.unwrap(), text)).collect();
    let first = forest.first_tree().unwrap();
    let ambiguity = first.as_ref().and_then(|first| forest.ambiguity(first).unwrap());
    assert!(ambiguity.as_ref().is_none_or(|it| it.readings[0] != it.readings[1]));
    assert_eq!(first.map(|it| checked_sexp(it, text)).as_ref(), trees.first());
    let ambiguity = ambiguity.map(|it| (it.from, it.to));
    Answers { count: forest.count().unwrap(), trees, ambiguity, grammar: forest_text(forest) }
}

/// The leaves must spell the text, and the children of each node tile it.
fn checked_sexp(derivation: Derivation, text: &str) -> String {
    let (tree, mut at) = (tree(derivation, text), 0);
    for event in tree.root().walk() {
        match event {
            Event::Enter(node) => assert_eq!(node.span().start, at),
            Event::Leave(node) => assert_eq!(node.span().end, at),
            Event::Leaf(leaf) => {
                assert_eq!((leaf.span(), leaf.symbol()), (at..at + 1, &text[at..=at]));
                at += 1;
            }
            other => panic!("{other:?}"),
        }
    }
    assert_eq!(at, text.len());
    format!(" {tree}")
}

fn agreed(grammar: &Grammar, text: &str) -> Answers {
    let ask = |way: Way| way.forest(grammar, &Graph::string(text), |it, _| answers(it, text));
    let usual = ask(USUAL);
    for way in WAYS {
        assert_eq!(ask(way), usual, "{way:?} on {text:?} by\n{grammar}");
    }
    usual
}

fn count(grammar: &Grammar, text: &str) -> Count {
    USUAL.forest(grammar, &Graph::string(text), |forest, _| forest.count().unwrap())
}

/// Seeded grammars, each with a sentence.
fn cases(seed: u64, ranked: bool) -> impl Iterator<Item = (Grammar, String)> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || {
        let grammar = grammar(&random::grammar(&mut rng, ranked));
        let is_sentence =
            |text: &String| !Oracle::new(&grammar, &Graph::string(text)).roots.is_empty();
        let text = (0..4).map(|_| random::string(&mut rng)).find(is_sentence)?;
        Some((grammar, text))
    })
    .flatten()
}

fn check_against_oracle(grammar: &Grammar, text: &str) -> Answers {
    let (found, oracle) = (agreed(grammar, text), Oracle::new(grammar, &Graph::string(text)));
    let case = format!("{text:?} by\n{grammar}");
    let (root, height, expected) = (oracle.roots[0], oracle.readings.len(), oracle.count());
    assert_eq!(
        found.count,
        expected.map_or(Count::Infinite, |it| Count::Finite(it.into())),
        "{case}"
    );
    assert_eq!(
        found.trees.len() as u128,
        expected.unwrap_or(u128::MAX).min(LISTED as u128),
        "{case}"
    );
    assert_eq!(found.ambiguity, oracle.smallest_ambiguity(), "{case}");
    // Where the earliest readings make a finite tree, it is the first, cycles or not.
    if let Some(first) = oracle.trees(root, height, 1).first() {
        assert_eq!(&found.trees[0], first, "{case}");
    }
    if expected.is_some_and(|count| count <= LISTED as u128) {
        let (mut listed, mut all) = (found.trees.clone(), oracle.trees(root, height, usize::MAX));
        listed.sort();
        all.sort();
        assert_eq!(listed, all, "{case}");
    }
    assert_eq!(count(&self::grammar(&found.grammar), text), found.count, "{case}");
    found
}

#[test]
fn random_grammars_agree_with_brute_force() {
    let mut kinds = [0; 3];
    for (grammar, text) in cases(1, false).take(180) {
        let found = check_against_oracle(&grammar, &text);
        kinds[usize::from(found.trees.len() > 1) + usize::from(found.count == Count::Infinite)] +=
            1;
    }
    assert!(kinds.iter().all(|&cases| cases >= 20), "one, several, infinitely many: {kinds:?}");
}

#[test]
fn random_ranks_agree_with_brute_force_and_always_leave_a_tree() {
    let mut removed = 0;
    for (ranked, text) in cases(2, true).take(100) {
        let unranked = count(&ranked.without_precedence(), &text);
        if unranked == Count::Infinite {
            assert!(!agreed(&ranked, &text).trees.is_empty(), "{text:?} by\n{ranked}");
        } else {
            removed += usize::from(check_against_oracle(&ranked, &text).count != unranked);
        }
    }
    assert!(removed >= 5, "{removed}");
}

#[test]
fn precedence_leaves_some_of_the_trees_and_all_answers_agree_on_which() {
    let mut removed = 0;
    let declarations = ["%left 'a'\n%left 'b'", "%right 'b'\n%right 'a'", "%left 'a' 'b'"];
    for ((plain, text), declared) in cases(5, false).take(120).zip(declarations.iter().cycle()) {
        let oracle = Oracle::new(&plain, &Graph::string(&text));
        let Some(total) = oracle.count().filter(|&total| total <= LISTED as u128) else { continue };
        let ranked = grammar(&format!("{plain}{declared}"));
        let (found, case) = (agreed(&ranked, &text), format!("{text:?} by\n{ranked}"));
        let mut rest = oracle.trees(oracle.roots[0], oracle.readings.len(), usize::MAX);
        for tree in &found.trees {
            rest.remove(rest.iter().position(|it| it == tree).expect(&case));
        }
        assert_eq!(found.count, Count::Finite(found.trees.len().into()), "{case}");
        assert_eq!(found.ambiguity.is_some(), found.trees.len() > 1, "{case}");
        if !found.trees.is_empty() {
            assert_eq!(count(&grammar(&found.grammar), &text), found.count, "{case}");
        }
        removed += usize::from((found.trees.len() as u128) < total);
    }
    assert!(removed >= 5, "{removed}");
}

#[test]
fn useful_facts_are_those_in_some_tree() {
    for (grammar, text) in cases(3, false).take(80) {
        let graph = Graph::string(&text);
        let oracle = Oracle::new(&grammar, &graph);
        let ask = |forest: &mut Forest<'_>, compiled: &Compiled| {
            let (mut nodes, mut items) = (BTreeSet::new(), BTreeSet::new());
            for (relation, from, to) in forest.useful_facts().unwrap() {
                assert!(match compiled.meaning(relation) {
                    Meaning::Nonterminal(id) => nodes.insert((Symbol::Nonterminal(id), from, to)),
                    Meaning::Item { production, dot } => items.insert((production, dot, from, to)),
                    _ => false,
                });
            }
            (nodes, items)
        };
        let expected = (oracle.readings.keys().copied().collect(), oracle.items());
        for way in WAYS {
            assert_eq!(way.forest(&grammar, &graph, ask), expected, "{way:?} {text:?}\n{grammar}");
        }
    }
}

#[test]
fn binary_trees_are_counted_by_catalan() {
    let n = 200u32;
    let catalan = (0..n).fold(BigUint::from(1u32), |count, k| count * (4 * k + 2) / (k + 2));
    assert_eq!(count(&grammar("X -> X X | a"), &"a".repeat(201)), Count::Finite(catalan));
}

#[test]
fn dense_counts_follow_the_recurrence() {
    // The trees of n tokens, and the pairs of trees that have n between them.
    let (mut trees, mut pairs) = (vec![0u128, 1], vec![0u128, 0]);
    for n in 2..=30 {
        pairs.push((1..n).map(|k| trees[k] * trees[n - k]).sum());
        let triples: u128 = (1..n).map(|k| pairs[k] * trees[n - k]).sum();
        trees.push(triples + pairs[n] + pairs[n - 1]);
    }
    let grammar = grammar("S -> S S S | S S | S a S | a");
    assert_eq!(count(&grammar, &"a".repeat(30)), Count::Finite(trees[30].into()));
}

#[test]
fn separate_ambiguities_multiply() {
    let grammar = grammar("L -> L P | P\nP -> a | A | B\nA -> a\nB -> a");
    assert_eq!(count(&grammar, &"a".repeat(3000)), Count::Finite(BigUint::from(3u32).pow(3000)));
}

#[test]
fn a_count_that_squares_itself_is_refused() {
    let mut text: String = (0..40).map(|n| format!("A{n} -> A{0} A{0}\n", n + 1)).collect();
    text += "A40 -> ε | B\nB -> ε";
    let result = USUAL.forest(&grammar(&text), &Graph::string(""), |forest, _| forest.count());
    assert!(matches!(result, Err(LimitExceeded::Size { .. })));
}

#[test]
fn cycles_give_a_finite_first_tree() {
    for (text, input, first) in [
        ("X -> X | a", "a", r#" (X "a")"#),
        ("S -> X | a\nX -> X | a", "a", r#" (S (X "a"))"#),
        ("P -> Q | c\nQ -> c | P", "c", r#" (P (Q "c"))"#),
        ("P -> Q | c\nQ -> P | c", "c", r#" (P "c")"#),
        ("S -> S S | a | ε", "aa", r#" (S (S "a") (S "a"))"#),
        ("X -> X %dprec 2 | a %dprec 1", "a", r#" (X "a")"#),
    ] {
        let found = agreed(&grammar(text), input);
        assert_eq!((&found.count, &*found.trees[0]), (&Count::Infinite, first), "{text}");
    }
}

#[test]
fn listing_an_infinite_forest_is_fair() {
    let (grammar, graph) = (grammar("S -> X X\nX -> X | Y | a\nY -> a"), Graph::string("aa"));
    let listed: Vec<_> = USUAL.forest(&grammar, &graph, |forest, _| {
        forest.trees().unwrap().take(200).map(|it| checked_sexp(it.unwrap(), "aa")).collect()
    });
    assert_eq!(listed.iter().collect::<BTreeSet<_>>().len(), 200);
    let oracle = Oracle::new(&grammar, &graph);
    let low = oracle.trees(oracle.roots[0], 5, usize::MAX);
    assert_eq!(low.len(), 49);
    assert!(low.iter().all(|tree| listed.contains(tree)));
}

#[test]
fn the_cleaned_forest_has_only_what_is_in_a_tree() {
    let grammar = grammar("S -> A\nA -> Ba | Bb | Cab | Ad\nB -> a\nC -> a");
    let expected =
        "S -> S_0_3\nS_0_3 -> A_0_3\nA_0_3 -> A_0_2 'd'\nA_0_2 -> B_0_1 'a'\nB_0_1 -> 'a'\n";
    assert_eq!(agreed(&grammar, "aad").grammar, expected);
}

#[test]
fn long_productions_keep_the_forest_small() {
    let (grammar, text) = (grammar("S -> A A A A A A A A\nA -> A a | ε"), "a".repeat(24));
    let found = USUAL.forest(&grammar, &Graph::string(&text), |it, _| answers(it, &text));
    // 31 choose 7, each of which would be a production of its own.
    assert_eq!(found.count.to_string(), "2629575");
    assert!(found.grammar.lines().count() < 10_000);
    assert_eq!(count(&self::grammar(&found.grammar), &text), found.count);
}

/// Counts the questions put to a chart, and the splits that it lists.
struct Metered(AnyChart, Arc<AtomicUsize>);

impl Chart for Metered {
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        self.1.fetch_add(1, Relaxed);
        self.0.holds(relation, from, to)
    }

    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>) {
        let before = out.len();
        self.0.splits(join, from, to, out);
        self.1.fetch_add(1 + out.len() - before, Relaxed);
    }

    fn relations(&mut self, from: Position, to: Position, most: usize) -> Option<Vec<RelationId>> {
        let relations = self.0.relations(from, to, most);
        self.1.fetch_add(1 + relations.as_ref().map_or(0, Vec::len), Relaxed);
        relations
    }

    fn for_each_fact(&mut self, visit: &mut dyn FnMut(RelationId, Position, Position)) {
        self.0.for_each_fact(visit);
    }
}

/// The work of one tree and its warning, and of a count if asked.
fn work(text: &str, tokens: usize, counting: bool) -> usize {
    let work = Arc::new(AtomicUsize::new(0));
    USUAL.through(
        &grammar(text),
        &Graph::string(&"a".repeat(tokens)),
        Some(&|chart| AnyChart::Other(Box::new(Metered(chart, Arc::clone(&work))))),
        |forest, _| {
            let first = forest.first_tree().unwrap().unwrap();
            forest.ambiguity(&first).unwrap();
            counting.then(|| forest.count().unwrap());
        },
    );
    work.load(Relaxed)
}

#[test]
fn lists_take_linear_work() {
    for list in ["S -> S A | A\nA -> a", "S -> A S | A\nA -> a", "S -> S A | ε\nA -> a | a a"] {
        let (short, long) = (work(list, 1000, true), work(list, 4000, true));
        assert!(long < 5 * short, "{list}: {short}, {long}");
    }
}

#[test]
fn a_lexicon_is_not_searched_for_each_word() {
    let words: String = (0..300).map(|word| format!("'w{word}' | ")).collect();
    for list in ["S -> S W | W", "S -> W S | W", "S -> L 'a' 'a'\nL -> W L | ε"] {
        let work = work(&format!("{list}\nW -> {words}'a'"), 200, true);
        assert!(work < 40 * 200, "{list}: {work}");
    }
}

#[test]
fn wide_nonterminals_agree_with_brute_force() {
    for (narrow, text) in cases(6, false).take(30) {
        let unread =
            |name: &str| (0..30).map(|n| format!("{name} -> 'w{n}'\n")).collect::<String>();
        let padding: String = narrow.nonterminals.iter().map(|it| unread(&it.name)).collect();
        let found = USUAL.forest(
            &grammar(&format!("{narrow}{padding}")),
            &Graph::string(&text),
            |it, _| answers(it, &text),
        );
        let expected = check_against_oracle(&narrow, &text);
        assert_eq!(
            (found.count, found.trees),
            (expected.count, expected.trees),
            "{text:?} by\n{narrow}"
        );
    }
}

#[test]
fn one_tree_of_a_dense_forest_takes_quadratic_work() {
    for dense in ["S -> S S | a", "S -> S S S | S S | a"] {
        let work = work(dense, 150, false);
        assert!(work < 3 * 150 * 150, "{dense}: {work}");
    }
}

#[test]
fn cuts_keep_their_order_where_they_are_too_many_to_hold() {
    let grammar = grammar("S -> P A A\nP -> P a | a\nA -> A a | A b | a | b");
    let text = "a".repeat(150) + &"b".repeat(150);
    let cuts: Vec<_> = USUAL.forest(&grammar, &Graph::string(&text), |forest, _| {
        let cut = |derivation: Result<Derivation, _>| {
            let middle = tree(derivation.unwrap(), &text).root().children().nth(1).unwrap().span();
            (middle.start, middle.end)
        };
        forest.trees().unwrap().take(320).map(cut).collect()
    });
    let all = (1..=150).rev().flat_map(|start| (start + 1..300).rev().map(move |end| (start, end)));
    assert_eq!(cuts, all.take(320).collect::<Vec<_>>());
}
