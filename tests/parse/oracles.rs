//! Two recognisers that share nothing with dlparse, and dlparse held against them.

use std::collections::BTreeSet;

use ascent::ascent_run;
use dlparse::internal::compile::Meaning;
use dlparse::internal::parse::Settings;
use dlparse::internal::source::Budget;
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::support::{engines, evaluate, programs, read, session};

/// A production, a dot and an origin.
type Item = (usize, usize, usize);

/// Earley's sets as the textbooks give them: predict, scan and complete until nothing is new.
pub fn earley(grammar: &RandomGrammar, input: &[u8]) -> Vec<BTreeSet<Item>> {
    let productions = &grammar.productions;
    let next = |&(production, dot, _): &Item| productions[production].1.get(dot).copied();
    let starts = |head, at| {
        (0..productions.len())
            .filter(move |&it| productions[it].0 == head)
            .map(move |it| (it, 0, at))
    };
    let past = |set: &BTreeSet<Item>, symbol| -> Vec<Item> {
        let waiting = set.iter().filter(|item| next(item) == Some(symbol));
        waiting.map(|&(production, dot, origin)| (production, dot + 1, origin)).collect()
    };
    let mut sets = vec![BTreeSet::new(); input.len() + 1];
    sets[0].extend(starts(b'A', 0));
    for at in 0..=input.len() {
        let mut size = 0;
        while std::mem::replace(&mut size, sets[at].len()) < sets[at].len() {
            for item in sets[at].clone() {
                let new = match next(&item) {
                    Some(symbol) => starts(symbol, at).collect(),
                    None => past(&sets[item.2], productions[item.0].0),
                };
                sets[at].extend(new);
            }
        }
        if let Some(&token) = input.get(at) {
            sets[at + 1] = past(&sets[at], token).into_iter().collect();
        }
    }
    sets
}

/// Whether the start symbol derives the input, by rules over the grammar given as facts.
pub fn ascent_accepts(grammar: &RandomGrammar, input: &[u8]) -> bool {
    let productions = &grammar.productions;
    let derived = ascent_run! {
        relation derives(u8, usize, usize);
        relation prefix(usize, usize, usize, usize);
        derives(token, at, at + 1) <-- for (at, &token) in input.iter().enumerate();
        prefix(p, 0, at, at) <-- for p in 0..productions.len(), for at in 0..=input.len();
        prefix(p, dot + 1, from, to) <--
            prefix(p, dot, from, middle),
            if let Some(symbol) = productions[*p].1.get(*dot),
            derives(symbol, middle, to);
        derives(productions[*p].0, from, to) <--
            prefix(p, dot, from, to), if *dot == productions[*p].1.len();
    };
    derived.derives.contains(&(b'A', 0, input.len()))
}

/// The input up to its first letter that is no terminal, where the lexer stops.
fn lexable<'a>(grammar: &RandomGrammar, input: &'a str) -> &'a [u8] {
    let is_known = |letter: &u8| grammar.productions.iter().any(|it| it.1.contains(letter));
    &input.as_bytes()[..input.bytes().take_while(is_known).count()]
}

#[test]
fn magic_sets_is_earley_item_for_item() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..120 {
        let letters = RandomGrammar::new(&mut rng);
        let grammar = read(&letters.text());
        let inputs = [0, 4, 9].map(|length| letters.input(&mut rng, length));
        for settings in engines(Settings { textbook: true, ..Settings::default() }) {
            let mut session = session(&grammar, settings);
            for input in &inputs {
                let expected = earley(&letters, lexable(&letters, input));
                let mut sets = vec![BTreeSet::new(); expected.len()];
                let mut run = evaluate(&mut session, input);
                let compiled = &run.route.compiled;
                run.for_each_fact(|relation, from, to| {
                    if let Meaning::Item { production, dot } = compiled.meaning(relation) {
                        sets[to as usize].insert((production.index(), dot, from as usize));
                    }
                });
                assert_eq!(sets, expected, "{input:?} under {settings:?}\n{}", letters.text());
            }
        }
    }
}

#[test]
fn verdicts_agree_with_ascent() {
    let mut rng = Rng::with_seed(2);
    let mut verdicts = [0, 0];
    for _ in 0..200 {
        let letters = RandomGrammar::new(&mut rng);
        let mut sessions = programs().map(|settings| session(&read(&letters.text()), settings));
        for length in [0, 2, 5, 8] {
            let input = letters.input(&mut rng, length);
            let expected = ascent_accepts(&letters, input.as_bytes());
            verdicts[usize::from(expected)] += 1;
            for session in &mut sessions {
                let accepted = evaluate(session, &input).is_accepted();
                assert_eq!(accepted, expected, "{input:?}\n{}", letters.text());
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// The grammar without the productions that derive no text.
pub fn productive(grammar: &RandomGrammar) -> RandomGrammar {
    let mut productions: Vec<(u8, Vec<u8>)> = Vec::new();
    for _ in 0..=grammar.productions.len() {
        let derives = |it: &u8| it.is_ascii_lowercase() || productions.iter().any(|p| p.0 == *it);
        let kept = grammar.productions.iter().filter(|it| it.1.iter().all(derives));
        productions = kept.cloned().collect();
    }
    RandomGrammar::of(productions)
}

/// The terminals after the dots of a set's items.
pub fn awaited(grammar: &RandomGrammar, set: &BTreeSet<Item>) -> BTreeSet<u8> {
    let after_dot = set.iter().filter_map(|item| grammar.productions[item.0].1.get(item.1));
    after_dot.copied().filter(u8::is_ascii_lowercase).collect()
}

#[test]
fn errors_are_where_earley_stops_and_list_what_it_waits_for() {
    let mut rng = Rng::with_seed(3);
    let mut errors = 0;
    for _ in 0..300 {
        let letters = RandomGrammar::new(&mut rng);
        let (grammar, cleaned) = (read(&letters.text()), productive(&letters));
        let mut session = session(&grammar, programs()[rng.usize(..3)]);
        for _ in 0..3 {
            let input = letters.input(&mut rng, 5) + &letters.input(&mut rng, 2);
            if evaluate(&mut session, &input).is_accepted() {
                continue;
            }
            errors += 1;
            let sets = earley(&cleaned, input.as_bytes());
            let stop = sets.iter().rposition(|set| !set.is_empty()).unwrap_or(0);
            let waited = awaited(&cleaned, &sets[stop]);
            let rejection = session.explain(&input, Budget::default()).unwrap();
            let listed =
                rejection.expected.iter().map(|&it| grammar.terminals[it].name.as_bytes()[0]);
            assert_eq!(
                (rejection.span.start as usize, listed.collect(), rejection.may_end),
                (stop, waited, ascent_accepts(&letters, &input.as_bytes()[..stop])),
                "{input:?}\n{}",
                letters.text()
            );
        }
    }
    assert!(errors > 300, "{errors}");
}
