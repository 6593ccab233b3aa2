//! The programs in `rules/`.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::common::dlparse;
use crate::common::random_grammar::RandomGrammar;
use crate::support::assert_answers;

/// Each production is its nonterminal and its symbols. The start symbol is `A`.
type Productions = Vec<(char, Vec<char>)>;

/// Every sentence of up to four tokens, by brute force.
fn sentences(productions: &Productions) -> BTreeSet<String> {
    let mut known: BTreeSet<_> = ['a', 'b', 'c'].map(|it| (it, it.to_string())).into();
    loop {
        let before = known.len();
        for (lhs, rhs) in productions {
            let extend = |starts: BTreeSet<String>, symbol: &char| {
                let texts = known.iter().filter(|(of, _)| of == symbol);
                let joined =
                    texts.flat_map(|(_, text)| starts.iter().map(move |it| format!("{it}{text}")));
                joined.filter(|text| text.len() <= 4).collect()
            };
            let texts = rhs.iter().fold([String::new()].into(), extend);
            known.extend(texts.into_iter().map(|text| (*lhs, text)));
        }
        if known.len() == before {
            return known.into_iter().filter(|(of, _)| *of == 'A').map(|(_, text)| text).collect();
        }
    }
}

/// Holds `rules` against brute force, on grammars whose right sides `reshape` makes fit, and `facts` spells.
fn recognises(
    rules: &str,
    reshape: fn(Vec<char>) -> Vec<char>,
    facts: fn(usize, char, &[char]) -> String,
) {
    let mut rng = Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..60 {
        let production = |(lhs, rhs): (u8, Vec<u8>)| {
            (lhs.into(), reshape(rhs.into_iter().map(char::from).collect()))
        };
        let drawn = RandomGrammar::new(&mut rng).with_a_sentence().productions;
        let productions: Productions = drawn.into_iter().map(production).collect();
        let grammar = productions.iter().enumerate().map(|(id, (lhs, rhs))| facts(id, *lhs, rhs));
        let grammar: String = grammar.collect();
        let sentences = sentences(&productions);
        let random: String = (0..rng.usize(..5)).map(|_| rng.char('a'..='b')).collect();
        for input in rng.choice(&sentences).into_iter().chain([&random]) {
            let tokens: String =
                input.char_indices().map(|(at, it)| format!("tok({at},{it}). ")).collect();
            let expected = if sentences.contains(input) { "accept." } else { "" };
            accepted += usize::from(!expected.is_empty());
            assert_answers(&format!("{rules} start('A'). {grammar} {tokens}"), expected);
        }
    }
    assert!(accepted > 30);
}

#[test]
fn cyk_recognises_random_grammars_in_normal_form() {
    recognises(
        include_str!("../../rules/cyk.dl"),
        |rhs| match rhs[..] {
            [] => vec!['b'],
            [terminal] if terminal.is_lowercase() => rhs,
            _ => rhs.iter().cycle().take(2).map(char::to_ascii_uppercase).collect(),
        },
        |_, lhs, rhs| match rhs {
            [terminal] => format!("unary('{lhs}',{terminal}). "),
            _ => format!("binary('{lhs}','{}','{}'). ", rhs[0], rhs[1]),
        },
    );
}

#[test]
fn earley_recognises_any_random_grammar() {
    recognises(
        include_str!("../../rules/earley.dl"),
        |rhs| rhs,
        |id, lhs, rhs| {
            let symbols = rhs.iter().enumerate().map(|(at, it)| format!("rhs({id},{at},'{it}'). "));
            format!("lhs({id},'{lhs}'). {}", symbols.collect::<String>())
        },
    );
}

#[test]
fn the_examples_run() {
    assert_eq!(dlparse(&["run", "rules/cyk.dl", "-F", "examples/facts/cyk"]).ok(), "accept.\n");
    assert_eq!(
        dlparse(&["run", "rules/earley.dl", "-F", "examples/facts/earley"]).ok(),
        "accept.\n"
    );
    for strategy in ["--naive", "--magic"] {
        assert_eq!(
            dlparse(&["run", strategy, "rules/same_generation.dl"]).ok(),
            "same_generation(dan,dan).\nsame_generation(dan,dot).\n"
        );
    }
}
