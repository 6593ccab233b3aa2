//! The most probable trees and the inside probability, against brute force and closed forms.

use std::collections::{BTreeMap, BTreeSet};

use dlparse::internal::grammar::{Grammar, Symbol};
use dlparse::{Error, Event, LexerMode, Options, Parse, Parser, Tree};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::oracle::{Node, Oracle};
use crate::support::{Graph, USUAL, WAYS, Way, grammar};

/// Gives each production a weight, and that weight's index as its label.
fn weighted(random: &RandomGrammar, rng: &mut Rng) -> (String, Vec<f64>) {
    let (mut text, mut weights) = (String::new(), Vec::new());
    let range = [0.0..0.5, 0.0..1.0, 0.8..1.0][rng.usize(..3)].clone();
    for line in random.text().lines() {
        text += line;
        if line.trim_end().ends_with("->") {
            text += " ε";
        }
        if line.contains("->") {
            let weight = [0.0, 1.0, 0.5]
                .get(rng.usize(..20))
                .copied()
                .unwrap_or(range.start + rng.f64() * (range.end - range.start));
            text += &format!(" [{weight:?}] => p{}", weights.len());
            weights.push(weight);
        }
        text.push('\n');
    }
    (text, weights)
}

fn parser(text: &str, way: Way, lexer: LexerMode) -> Parser {
    let options = Options::new().strategy(way.strategy).textbook(way.textbook).engine(way.engine);
    Parser::with_options(text, &options.lexer(lexer)).unwrap_or_else(|it| panic!("{text}\n{it}"))
}

/// A tree's productions in preorder, which tell it from all others, and its probability.
fn weigh(tree: &Tree, weights: &[f64]) -> (Vec<usize>, f64) {
    let nodes = tree.root().walk().filter_map(|event| match event {
        Event::Enter(node) => Some(node.label().unwrap()[1..].parse().unwrap()),
        _ => None,
    });
    let productions: Vec<usize> = nodes.collect();
    let probability = productions.iter().map(|&it| weights[it]).product();
    (productions, probability)
}

/// The best trees, each checked to be new, and to have the probability that comes with it.
fn best(parse: &mut Parse, most: usize, weights: &[f64]) -> Vec<(Vec<usize>, f64)> {
    let (mut all, mut seen) = (Vec::new(), BTreeSet::new());
    let listed = parse.for_each_best(most, |tree, log_probability| {
        let (productions, probability) = weigh(&tree, weights);
        assert!(is_near(log_probability.exp(), probability), "{tree} {log_probability}");
        assert!(seen.insert(productions.clone()), "{tree} is listed twice");
        all.push((productions, probability));
        Ok::<(), Error>(())
    });
    listed.map(|()| all).unwrap()
}

fn is_near(one: f64, other: f64) -> bool {
    one == other || (one / other - 1.0).abs() < 1e-9
}

fn are_near(found: &[(Vec<usize>, f64)], expected: &[f64]) -> bool {
    found.len() == expected.len() && found.iter().zip(expected).all(|(a, &b)| is_near(a.1, b))
}

/// The greatest probabilities, by making ever higher trees until no better one comes.
fn greatest(oracle: &Oracle, weights: &[f64], most: usize) -> Vec<f64> {
    let mut known: BTreeMap<Node, Vec<f64>> = BTreeMap::new();
    loop {
        let mut higher = BTreeMap::new();
        for (&node, readings) in &oracle.readings {
            let mut all = Vec::new();
            for (production, children) in readings {
                let mut products = vec![weights[production.index()]];
                for child in children.iter().filter(|it| matches!(it.0, Symbol::Nonterminal(_))) {
                    let below = known.get(child).into_iter().flatten();
                    products = below.flat_map(|a| products.iter().map(move |b| a * b)).collect();
                }
                all.extend(products);
            }
            all.sort_by(|a, b| b.total_cmp(a));
            all.truncate(most);
            higher.insert(node, all);
        }
        if higher == known {
            return known.remove(&oracle.roots[0]).unwrap();
        }
        known = higher;
    }
}

/// The sum over ever higher trees. `None` if it neither settles nor keeps growing fast.
fn sum(oracle: &Oracle, weights: &[f64]) -> Option<f64> {
    let mut sums: BTreeMap<Node, f64> = oracle.readings.keys().map(|&it| (it, 0.0)).collect();
    let mut growth = 1.0;
    for _ in 0..400 {
        let (mut has_settled, before) = (true, sums[&oracle.roots[0]]);
        for (node, readings) in &oracle.readings {
            let product = |(production, children): &(_, Vec<Node>)| {
                let weight = weights[usize::from(*production)];
                let factors = children.iter().map(|child| sums.get(child).copied().unwrap_or(1.0));
                factors.fold(weight, |product, factor| (product * factor).min(1e100))
            };
            let sum = readings.iter().map(product).sum::<f64>().min(1e100);
            has_settled &= sum <= sums.insert(*node, sum).unwrap() * (1.0 + 1e-14);
        }
        growth = sums[&oracle.roots[0]] / before;
        if has_settled {
            return Some(sums[&oracle.roots[0]])
                .map(|it| if it > 1e50 { f64::INFINITY } else { it });
        }
    }
    (growth > 1.05).then_some(f64::INFINITY)
}

#[test]
fn best_trees_and_sums_agree_with_brute_force() {
    let (mut rng, mut kinds) = (Rng::with_seed(15), [0; 3]);
    for round in 0..700 {
        let random = RandomGrammar::generous(&mut rng, 2);
        let ((text, weights), input) = (weighted(&random, &mut rng), random.input(&mut rng, 4));
        let model = grammar(&text);
        let (oracle, case) =
            (Oracle::new(&model, &Graph::string(&input)), format!("{input:?}\n{text}"));
        let parser = parser(&text, WAYS[round % WAYS.len()], LexerMode::Longest);
        let mut parse = parser.inspect(&*input);
        let inside = parse.inside().unwrap().exp();
        if oracle.roots.is_empty() {
            assert_eq!(inside, 0.0, "{case}");
            continue;
        }
        let (found, expected) = (best(&mut parse, 5, &weights), greatest(&oracle, &weights, 5));
        assert!(are_near(&found, &expected), "{found:?}, not {expected:?}, of {case}");
        if let Some(sum) = sum(&oracle, &weights) {
            assert!(is_near(inside, sum), "{inside}, not {sum}, of {case}");
            kinds[usize::from(oracle.count().is_none()) + usize::from(sum.is_infinite())] += 1;
        }
    }
    assert!(kinds.iter().all(|&cases| cases >= 15), "finite, endless, diverging: {kinds:?}");
}

#[test]
fn precedence_ranks_and_lattices_leave_the_trees_that_are_listed() {
    let (mut rng, mut ambiguous) = (Rng::with_seed(16), [0; 4]);
    for round in 0..800 {
        let (plain, kind) = (RandomGrammar::generous(&mut rng, 3), round % 4);
        let random = match kind {
            0 => plain.with_precedence(&mut rng),
            1 => plain.with_ranks(&mut rng),
            _ => plain,
        };
        let ((mut text, weights), mut input) =
            (weighted(&random, &mut rng), random.input(&mut rng, 6));
        let lexer =
            [LexerMode::Longest, LexerMode::Longest, LexerMode::All, LexerMode::Chars][kind];
        if lexer != LexerMode::Longest {
            (text, input) = (text.replace("'c'", "'ab'"), input.replace('c', "ab"));
        }
        let usual = parser(&text, USUAL, lexer);
        let mut parse = usual.inspect(&*input);
        if !parse.count().unwrap().to_u128().is_some_and(|count| (2..100).contains(&count)) {
            continue;
        }
        let mut expected = Vec::new();
        let listed = parse.for_each_tree(100, |tree| {
            expected.push(weigh(&tree, &weights).1);
            Ok::<(), Error>(())
        });
        assert!(!listed.unwrap());
        expected.sort_by(|a, b| b.total_cmp(a));
        let (found, inside) = (best(&mut parse, 100, &weights), parse.inside().unwrap());
        let case = format!("{input:?} in {lexer:?}\n{text}");
        assert!(are_near(&found, &expected), "{found:?}, not {expected:?}, of {case}");
        assert!(is_near(inside.exp(), expected.iter().sum()), "{inside} of {case}");
        for way in [0, 3].map(|it| WAYS[(ambiguous[kind] + it) % WAYS.len()]) {
            let parser = parser(&text, way, lexer);
            let mut parse = parser.inspect(&*input);
            assert_eq!(best(&mut parse, 100, &weights), found, "{way:?} on {case}");
            assert_eq!(parse.inside().unwrap(), inside, "{way:?} on {case}");
        }
        ambiguous[kind] += 1;
    }
    assert!(ambiguous.iter().all(|&cases| cases >= 10), "{ambiguous:?}");
}

fn inside(text: &str, input: &str) -> f64 {
    Parser::new(&format!("%quoted\n{text}")).unwrap().inspect(input).inside().unwrap()
}

#[test]
fn cycles_have_their_closed_forms() {
    let slow = inside("X -> X [0.999999] | 'a' [0.000001]", "a");
    assert!(slow.abs() < 1e-9, "{slow}");
    assert!(is_near(inside("S -> S S [0.25] | ε [0.5]", "").exp(), 2.0 - 2f64.sqrt()));
    // x = x²/2 + 1/2 has the double root 1, and any more weight would make the sum diverge.
    let critical = inside("S -> S S [0.5] | ε [0.5]", "");
    assert!(critical.abs() < 1e-6, "{critical}");
    for diverging in ["S -> S S [0.5] | ε [0.501]", "S -> S [0.3] | A [0.7] | ε\nA -> S"] {
        assert_eq!(inside(diverging, ""), f64::INFINITY, "{diverging}");
    }
    assert!(is_near(inside("S -> A [0.0] | 'a' [0.5]\nA -> A | 'a'", "a").exp(), 0.5));
}

#[test]
fn a_long_input_does_not_underflow() {
    // Each of the Catalan(99) binary trees has 99 forks and 100 leaves, and `S -> S` may repeat.
    let catalan: f64 = (2..=99).map(|k| (f64::from(99 + k) / f64::from(k)).ln()).sum();
    let expected = catalan + 99.0 * (0.3f64 / 0.8).ln() + 100.0 * (1e-9f64 / 0.8).ln();
    let found = inside("S -> S S [0.3] | S [0.2] | 'a' [1e-9]", &"a".repeat(100));
    assert!(is_near(found, expected) && found.exp() == 0.0, "{found}, not {expected}");
}

fn listed(text: &str, input: &str, most: usize) -> Result<Vec<String>, Error> {
    let mut all = Vec::new();
    Parser::new(&format!("%quoted\n{text}"))?.inspect(input).for_each_best(most, |tree, _| {
        all.push(tree.to_string());
        Ok::<(), Error>(())
    })?;
    Ok(all)
}

#[test]
fn ties_go_to_fewer_nodes_then_the_earlier_production_then_the_shorter_last_child() {
    let trees = listed("S -> S [1.0] | B [0.5] | A [0.5]\nA -> 'a'\nB -> 'a'", "a", 3).unwrap();
    assert_eq!(trees[..2], [r#"(S (B "a"))"#, r#"(S (A "a"))"#]);
    assert!(trees[2].starts_with("(S (S ("));
    let trees = listed("E -> E E [0.3] | 'a' [0.7]", "aaaa", 1).unwrap();
    assert_eq!(trees, [r#"(E (E (E (E "a") (E "a")) (E "a")) (E "a"))"#]);
}

#[test]
fn a_cycle_of_weight_one_is_no_gain_however_it_is_rounded() {
    let cycle = |there, back| format!("%quoted\nS -> A [{there}] | 'a' [0.5]\nA -> S [{back}]");
    for (there, back) in [("0.1", "10.0"), ("0.4", "2.5"), ("0.8", "1.25"), ("2e-300", "5e299")] {
        let (parser, mut found) = (Parser::new(&cycle(there, back)).unwrap(), Vec::new());
        let listing = parser.inspect("a").for_each_best(2, |tree, log| {
            found.push((tree.to_string(), log));
            Ok::<(), Error>(())
        });
        listing.unwrap();
        assert_eq!(found[0], (r#"(S "a")"#.into(), 0.5f64.ln()), "{there}");
        assert!(
            found[1].0 == r#"(S (A (S "a")))"# && is_near(found[1].1, 0.5f64.ln()),
            "{found:?}"
        );
    }
    assert!(listed("S -> A [0.1] | 'a'\nA -> S [10.0000000001]", "a", 1).is_err());
}

#[test]
fn a_cycle_that_gains_leaves_no_best_tree() {
    for text in ["S -> A [3.0] | 'a'\nA -> S [0.5]", "S -> S E | 'a'\nE -> ε [1.5]"] {
        let error = listed(text, "a", 1).unwrap_err();
        assert!(matches!(error, Error::Grammar(_)), "{error}");
        assert_eq!(error.messages()[0].text(), "no tree is the most probable");
    }
    let trees = listed("S -> A [3.0] | 'a'\nA -> S [0.25] | 'a' [0.5]", "a", 1).unwrap();
    assert_eq!(trees, [r#"(S (A "a"))"#]);
}

fn steps(grammar: &Grammar, input: &str) -> [u64; 2] {
    USUAL.forest(grammar, &Graph::string(input), |forest, _| {
        forest.inside().unwrap();
        let inside = forest.steps();
        forest.likeliest().unwrap().unwrap().next().unwrap().unwrap();
        [inside, forest.steps() - inside]
    })
}

#[test]
fn work_is_linear_where_ambiguity_is_local() {
    for text in ["S -> S W | W", "S -> W S | W", "S -> A 'a' 'a'\nA -> W A | ε"] {
        let grammar = grammar(&format!("%quoted\n{text}\nW -> W [0.999] | 'a' [0.001]"));
        let [small, large] = [300, 3000].map(|length| steps(&grammar, &"a".repeat(length)));
        assert!((0..2).all(|it| large[it] < 11 * small[it]), "{small:?} {large:?} by {text}");
    }
}

#[test]
fn productions_share_the_work_on_their_starts() {
    let with = |count: usize| {
        let rules = (0..count).map(|it| format!("S -> A A A A B{it} [0.1]\nB{it} -> 'b'\n"));
        let text = format!("%quoted\n{}A -> 'a'+", String::from_iter(rules));
        steps(&grammar(&text), &("a".repeat(30) + "b"))[0]
    };
    assert!(with(20) < with(1) + 100, "{} and {}", with(20), with(1));
}
