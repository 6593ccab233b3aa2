//! `dlparse gen`.

use std::collections::BTreeSet;

use dlparse::tools::SentenceOptions;
use dlparse::{Error, Grammar, Parser};

use crate::common::Sandbox;
use crate::oracle::{random_grammar, sentences};
use crate::support::read;

/// Draws texts, and asserts that each parses.
fn draw(grammar: &str, max_tokens: usize, how_many: usize) -> BTreeSet<String> {
    let parser = Parser::new(grammar).unwrap();
    let options = SentenceOptions::new().seed(1).max_tokens(max_tokens).one_line(true);
    let texts = parser.grammar().sentences(&options).unwrap().take(how_many);
    let texts: BTreeSet<String> = texts.map(Result::unwrap).collect();
    texts
        .iter()
        .for_each(|text| assert!(parser.recognise(text).is_ok(), "{text:?} from\n{grammar}"));
    texts
}

#[test]
fn random_grammars_give_all_their_short_sentences_and_no_others() {
    for seed in 0..100 {
        let grammar = random_grammar(seed);
        let expected = sentences(&read("g.txt", &grammar).grammar, 2);
        let drawn = draw(&grammar, 2, 60 * expected.len() + 1);
        let drawn: BTreeSet<String> = drawn.iter().map(|text| text.replace(' ', "")).collect();
        assert_eq!(drawn, expected.into_keys().collect(), "{grammar}");
        assert!(draw(&grammar, 20, 5).iter().all(|text| text.split_whitespace().count() <= 20));
    }
}

#[test]
fn tokens_lex_back() {
    for grammar in [
        "s -> ID ID | 'a' 'b' '!'\nID = /[a-c]/",
        "s -> (C | W)+\nC = /\\/\\*(?s:.)*?\\*\\//\nW = /\\b\\p{Greek}+\\b/",
        "s -> W (' ' W)*\nW = /[a-z]+/\n%no-skip",
        "s -> W W+\nW = /[a-z]+/\n%ignore /_+/\n%no-skip",
        "s -> (A | B)+\nA = /ab?/\nB = /b+/\n%lexer all",
        "s -> 'let' N | error\nN = /[0-9]+x?/\n%lexer chars",
        "s -> N N\nN = /[a-z ]+/\n%lexer words",
        "e -> e '<' e | e '+' e | 'n'\n%nonassoc '<'\n%left '+'",
    ] {
        assert!(draw(grammar, 9, 40).len() > 1, "{grammar}");
    }
}

#[test]
fn a_class_gives_printable_ascii_if_it_has_any() {
    let texts = draw("s -> T T W\nT = /<[^<>]+>/\nW = /\\w+/", 3, 200);
    assert!(texts.iter().all(|text| text.bytes().all(|it| matches!(it, b' '..=b'~'))), "{texts:?}");
}

#[test]
fn long_repetitions_of_large_classes_have_texts() {
    let address = r"s -> /[\w.+-]{1,64}@[\w-]{1,63}(\.[\w-]{1,63}){1,4}/ | /#.{1,20000}/";
    assert!(draw(address, 1, 10).iter().any(|text| text.contains('@')));
}

#[test]
fn sentences_vary_in_length_and_use_every_layer() {
    let layers: String = (0..12)
        .map(|level| format!("e{level} -> e{level} o{level} e{0} | e{0}\n", level + 1))
        .collect();
    let texts = draw(&format!("{layers}e12 -> ( e0 ) | n"), 30, 100);
    let lengths: BTreeSet<usize> = texts.iter().map(|text| text.split(' ').count()).collect();
    let words: BTreeSet<&str> = texts.iter().flat_map(|text| text.split(' ')).collect();
    assert!(texts.len() > 90 && lengths.len() > 10, "{texts:?}");
    assert_eq!(words.len(), 12 + 3);
}

#[test]
fn the_iterator_ends_at_an_obstacle_or_after_a_limit() {
    let sentences = |text, max_tokens| {
        Grammar::new(text)
            .unwrap()
            .sentences(&SentenceOptions::new().max_tokens(max_tokens))
            .unwrap()
    };
    for (text, shortest, obstacle) in [
        ("S -> a S", None, "has no sentence"),
        ("S -> a a a", Some(3), "has 3 tokens"),
        ("s -> 'a' 'a' | 'aa' s s s s\n%no-skip", Some(2), "lexes back"),
    ] {
        let mut none = sentences(text, 2);
        assert!(none.next().is_none() && none.shortest_length() == shortest, "{text}");
        assert!(none.obstacle().unwrap().text().contains(obstacle), "{text}");
    }
    let too_long = Vec::from_iter(sentences("S -> a S | a", usize::MAX));
    assert!(matches!(too_long[..], [Err(Error::Limit(_))]));
}

#[test]
fn the_command_is_seeded_and_says_what_it_leaves_out() {
    let sandbox = Sandbox::new()
        .with("g", "S -> S S S | a | b | ε")
        .with("three", "S -> a a a")
        .with("none", "S -> a S")
        .with("lines", r"s -> 'a' '\n'")
        .with("joined", "s -> 'a' 'a' | 'aa' s s s s\n%no-skip");
    let run = |seed| sandbox.run(&["gen", "g", "-n", "7", "--seed", seed]).ok();
    assert_eq!(run("1").lines().count(), 7);
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1"), run("2"));
    sandbox.run(&["gen", "three", "--max-tokens", "2"]).exits(1).says("has 3 tokens");
    sandbox.run(&["gen", "none"]).exits(1).says("no sentence");
    sandbox.run(&["gen", "joined", "--max-tokens", "2"]).exits(1).says("lexes back");
    sandbox.run(&["gen", "lines"]).exits(0).says("need line breaks");
    assert_eq!(sandbox.run(&["gen", "lines", "-n1", "--format=json"]).ok(), "\"a \\n\"\n");
    sandbox.run(&["gen", "g", "--max-tokens", "99999999999"]).exits(3);
}
