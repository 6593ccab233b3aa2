//! Random patterns against a regex engine, and their sentences against trying every short word.

use std::collections::BTreeSet;

use dlparse::Engine;
use dlparse::internal::grammar::TerminalId;
use dlparse::internal::graph::{Acceptor, Intersection, Nfa};
use dlparse::internal::source::Budget;
use fastrand::Rng;
use regex_automata::meta::Regex;

use crate::support::{LETTERS, grammar, is_sentence, random_grammar};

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

fn accepting_paths(acceptor: &Acceptor, word: &[TerminalId]) -> usize {
    let ends = word.iter().fold(vec![0], |states, &terminal| {
        let steps = states.iter().flat_map(|&from| {
            acceptor.transitions.iter().filter(move |it| (it.from, it.label) == (from, terminal))
        });
        steps.map(|step| step.to).collect()
    });
    ends.iter().filter(|end| acceptor.accepting.contains(end)).count()
}

#[test]
fn sentences_are_the_words_that_both_accept() {
    let (budget, words, mut total) = (Budget::default(), short_words(), 0);
    for seed in 0..100 {
        let mut random = Rng::with_seed(seed);
        let grammar = grammar(&random_grammar(&mut random));
        let pattern = random_pattern(&mut random, seed as u32 % 2);
        let regex = Regex::new(&format!("^(?:{})$", pattern.replace(' ', ""))).unwrap();
        let nfa = Nfa::of_pattern(&pattern, &grammar).unwrap();
        let dfa = nfa.deterministic(&budget).unwrap();
        let Acceptor { states, transitions, accepting } = nfa.without_empty_moves(&budget).unwrap();

        let mut expected = BTreeSet::new();
        for word in &words {
            let text: String = word.iter().map(|terminal| LETTERS[terminal.index()]).collect();
            let matches = regex.is_match(&text);
            assert_eq!(accepting_paths(&dfa, word), usize::from(matches), "{pattern} on {text}");
            if matches && is_sentence(&grammar, word) {
                expected.insert(word.clone());
            }
        }
        total += expected.len();

        for (sources, engine) in
            [(None, Engine::Auto), (Some(vec![0]), Engine::Auto), (None, Engine::General)]
        {
            let intersection = Intersection::new(
                &grammar,
                states.len(),
                &transitions,
                sources,
                engine,
                &Budget::default(),
            );
            let spans = accepting.iter().map(|&end| (0, end));
            let listed = intersection.unwrap().with_forest(spans, &budget, |forest| {
                let sentences = forest.sentences().unwrap().map(Result::unwrap);
                sentences.take_while(|sentence| sentence.len() <= LONGEST).collect::<Vec<_>>()
            });
            let mut listed = listed.unwrap();
            assert!(listed.is_sorted_by_key(Vec::len), "seed {seed}");
            listed.sort();
            assert!(listed.iter().eq(&expected), "seed {seed}: {listed:?}");
        }
    }
    assert!(total > 150, "too few sentences to test anything: {total}");
}
