//! Random patterns against a regex engine, and their sentences against trying every short word.

use std::collections::BTreeSet;

use dlparse::graph::Pattern;
use dlparse::internal::grammar::TerminalId;
use dlparse::{Engine, Grammar, Options, Source, Strategy};
use fastrand::Rng;
use regex_automata::meta::Regex;

use crate::support::{LETTERS, grammar, is_sentence, random_grammar, terminal};

const LONGEST: usize = 4;

/// A pattern that, without its spaces, is a regex too.
fn random_pattern(random: &mut Rng, depth: u32) -> String {
    let item = |_| {
        let operand = match random.u8(..8) {
            0..2 if depth > 0 => {
                let [first, second] = [(); 2].map(|()| random_pattern(random, depth - 1));
                format!("({first} | {second})")
            }
            0..4 => ".".into(),
            4 => ["[a b]", "[^ a]"][random.usize(..2)].into(),
            _ => LETTERS[random.usize(..3)].into(),
        };
        operand + ["", "", "*", "*", "+", "?", "{2}", "{0}", "{0,2}", "{2,}"][random.usize(..10)]
    };
    (0..=depth).map(item).collect::<Vec<_>>().join(" ")
}

fn short_words() -> Vec<Vec<TerminalId>> {
    let mut words = vec![Vec::new()];
    let mut next = 0;
    while words[next].len() < LONGEST {
        words.extend([0, 1, 2].map(|id| [&words[next][..], &[TerminalId::new(id)]].concat()));
        next += 1;
    }
    words
}

/// The word of each tree, under a grammar that has one tree for each short word.
fn words_of_trees(pattern: &str) -> Vec<String> {
    let grammar = Grammar::new("S -> ε | L | L L | L L L | L L L L\nL -> 'a' | 'b' | 'c'").unwrap();
    let (pattern, mut words) = (Pattern::new(&grammar, pattern).unwrap(), Vec::new());
    let listed = pattern.for_each_tree(usize::MAX, |tree| {
        words.push(tree.root().text().replace(' ', ""));
        Ok::<_, dlparse::Error>(())
    });
    assert!(!listed.unwrap());
    assert_eq!(pattern.count().unwrap().to_u128(), Some(words.len() as u128));
    words
}

#[test]
fn sentences_are_the_words_that_both_accept() {
    let (words, mut total) = (short_words(), 0);
    for seed in 0..100 {
        let mut random = Rng::with_seed(seed);
        let text = random_grammar(&mut random);
        let pattern = random_pattern(&mut random, seed as u32 % 2);
        let regex = Regex::new(&format!("^(?:{})$", pattern.replace(' ', ""))).unwrap();

        let (model, trees, mut expected) =
            (grammar(&text), words_of_trees(&pattern), BTreeSet::new());
        for word in &words {
            let text: String = word.iter().map(|terminal| LETTERS[terminal.index()]).collect();
            let (matches, count) =
                (regex.is_match(&text), trees.iter().filter(|&it| *it == text).count());
            assert_eq!(count, usize::from(matches), "{pattern} on {text}");
            if matches && is_sentence(&model, word) {
                expected.insert(word.clone());
            }
        }
        total += expected.len();

        for (strategy, engine) in [
            (Strategy::Naive, Engine::Auto),
            (Strategy::Magic, Engine::Auto),
            (Strategy::Naive, Engine::General),
        ] {
            let options = Options::new().strategy(strategy).engine(engine);
            let grammar = Grammar::read(Source::new("grammar", &text), &options).unwrap();
            let mut listed: Vec<Vec<_>> = Vec::new();
            let ended = Pattern::new(&grammar, &pattern).unwrap().for_each_sentence(
                expected.len() + 1,
                |sentence| {
                    if sentence.terminals.len() > LONGEST {
                        return Ok(());
                    }
                    listed.push(
                        sentence
                            .terminals
                            .iter()
                            .map(|it| terminal(it.trim_matches('\'')))
                            .collect(),
                    );
                    Ok::<_, dlparse::Error>(())
                },
            );
            assert!(ended.is_ok() && listed.is_sorted_by_key(Vec::len), "seed {seed}");
            listed.sort();
            assert!(listed.iter().eq(&expected), "seed {seed}: {listed:?}");
        }
    }
    assert!(total > 150, "too few sentences to test anything: {total}");
}
