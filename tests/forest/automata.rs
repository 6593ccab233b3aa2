//! Forests over automata.

use dlparse::internal::forest::{Count, Derivation};
use dlparse::internal::grammar::Grammar;
use dlparse::internal::source::Span;
use fastrand::Rng;

use crate::oracle::Oracle;
use crate::random;
use crate::support::{Forest, Graph, USUAL, WAYS, forest_text, grammar};

/// The sentence of a derivation, whose path must be one of the graph's and fit its tree.
fn sentence(derivation: Derivation, grammar: &Grammar, graph: &Graph) -> String {
    let (steps, mut at, mut text) = (graph.steps(grammar), 0, String::new());
    for step in derivation.path() {
        assert!(step.from == at && steps.contains(&(step.from, step.label, step.to)));
        text += &grammar.terminals[step.label].name;
        at = step.to;
    }
    assert!(graph.accepting.contains(&at));
    let tokens = (0..text.len()).map(|at| Span::new(at, at + 1)).collect();
    derivation.into_tree(&text, tokens).root().fold(|node, children| {
        let spelled: String =
            if node.is_leaf() { node.symbol().into() } else { children.collect() };
        assert_eq!(spelled, node.text());
        spelled
    })
}

fn accepts(grammar: &Grammar, text: &str) -> bool {
    USUAL.forest(grammar, &Graph::string(text), |forest, _| !forest.is_empty())
}

#[test]
fn random_automata_agree_with_brute_force() {
    let (mut rng, mut kinds) = (Rng::with_seed(4), [0; 3]);
    for _ in 0..150 {
        let (grammar, graph) =
            (grammar(&random::grammar(&mut rng, false)), random::automaton(&mut rng));
        let (oracle, case) = (Oracle::new(&grammar, &graph), format!("{graph:?} by\n{grammar}"));
        let ask = |forest: &mut Forest<'_>, _: &_| {
            let spell = |derivation| sentence(derivation, &grammar, &graph);
            let listed: Vec<_> =
                forest.trees().unwrap().take(20).map(|it| spell(it.unwrap())).collect();
            let shortest = forest.first_tree().unwrap().map(spell);
            assert_eq!(shortest.as_ref(), listed.first(), "{case}");
            (forest.count().unwrap(), shortest, listed, forest_text(forest))
        };
        let found = USUAL.forest(&grammar, &graph, ask);
        for way in WAYS {
            assert_eq!(way.forest(&grammar, &graph, ask), found, "{way:?} {case}");
        }
        let (count, shortest, listed, _) = found;
        let expected = oracle.count();
        assert_eq!(
            count,
            expected.map_or(Count::Infinite, |it| Count::Finite(it.into())),
            "{case}"
        );
        assert_eq!(listed.len() as u128, expected.unwrap_or(20).min(20), "{case}");
        let least = oracle.roots.iter().map(|root| oracle.shortest[root]).min();
        assert_eq!(shortest.map(|text| text.len()), least, "{case}");
        kinds[expected.map_or(2, |count| count.min(1) as usize)] += 1;
    }
    assert!(kinds.iter().all(|&cases| cases >= 15), "none, some, infinitely many: {kinds:?}");
}

#[test]
fn an_automaton_filters_a_grammar() {
    let original = grammar("S -> E\nE -> E + E | n | ( E )");
    let mut edges = vec![(0, '(', 1), (1, ')', 2)];
    edges.extend((0..3).flat_map(|state| [(state, 'n', state), (state, '+', state)]));
    let graph = Graph { positions: 3, edges, accepting: vec![0, 2], is_string: false };
    let text = USUAL.forest(&original, &graph, |forest, _| forest_text(forest));
    assert_eq!(text.lines().count(), 13, "{text}");

    let filtered = grammar(&text);
    for (sentence, both) in
        [("n+n", true), ("n+(n+n)+n", true), ("((n))", false), ("(n)+(n)", false), ("n(+)", false)]
    {
        assert_eq!(accepts(&filtered, sentence), both, "{sentence}");
    }
}

#[test]
fn each_span_has_its_own_shortest_tree() {
    let grammar = grammar("S -> a S b | a b");
    let edges = vec![(0, 'a', 0), (0, 'b', 1), (1, 'b', 2), (2, 'b', 1)];
    let graph = Graph { positions: 3, edges, accepting: vec![0, 1, 2], is_string: false };
    let found = USUAL.forest(&grammar, &graph, |forest, _| {
        let shortest = forest.shortest().unwrap();
        [0, 1, 2].map(|to| Some(sentence(shortest.tree(forest, 0, to).unwrap()?, &grammar, &graph)))
    });
    assert_eq!(found, [None, Some("ab".into()), Some("aabb".into())]);
}
