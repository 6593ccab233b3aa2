//! Generating, searching, converting and matching, where a token depends on more than its text.

use dlparse::graph::Pattern;
use dlparse::tools::{CheckOptions, Form, SentenceOptions};
use dlparse::{Grammar, Parser};
use fastrand::Rng;

use crate::common::Sandbox;
use crate::common::random_grammar::RandomGrammar;
use crate::plain_lexer::PlainLexer;
use crate::support::parser;

const BY_CONTEXT: &str = "%lexer context\ne -> W | 'not' e | '(' e '+' str ')'\n\
    str -> '\"' (T | '{' e '}')* '\"'\nW = /[a-z]+/\nT = /[^\"{]+/\n%ignore /#.*/\n%reserve W\n%no-skip str";
const WITH_MODES: &str = "e -> W | '(' e e ')' | '\"' (T | '{' e '}')* '\"'\nW = /[a-z]+/\nT = /[^\"{]+/\n\
    %mode str T '{'\n%on '\"' in main push str\n%on '\"' in str pop\n%on '{' push main\n%on '}' pop";
const INDENTED: &str = "b -> (W+ NL | W '(' W* ')' ':' NL IN b OUT)+\nW = /[a-z]+/\n\
    %newline NL\n%indent IN OUT\n%brackets '(' ')'";
const LIKE_GO: &str =
    "b -> (s ';')*\ns -> W '=' W | '{' b '}'\nW = /[a-z]+/\n%newline ';' after W '}'";
const JOINED: &str = "s -> (S | N)+\nO = /'/\nS = /'/\nC = /[^']/\nN = /[0-9]/\nH = /0x[0-9]/\n\
    %mode q C S\n%on O push q\n%on S pop\n%join O C\n%rename H as N";
const OPEN_ENDED: &str = "s -> '{' (c | N | s)* ('}' | EOF)\nN = /[0-9]+(?=;?[ }])/\n\
    c -> '<' (c | /[a-z]/)* '>'\n%token c\n%end EOF";
const ALL: [&str; 6] = [BY_CONTEXT, WITH_MODES, INDENTED, LIKE_GO, JOINED, OPEN_ENDED];

/// Draws up to so many texts, and asserts that each parses.
fn draw(parser: &Parser, options: SentenceOptions, how_many: usize) -> Vec<String> {
    let texts = parser.grammar().sentences(&options).unwrap().take(how_many);
    let texts = Vec::from_iter(texts.map(Result::unwrap));
    for text in &texts {
        assert!(
            parser.recognise(text).is_ok(),
            "{text:?}\n{}",
            parser.grammar().convert(Form::Bnf).unwrap()
        );
    }
    texts
}

#[test]
fn what_is_generated_parses_and_uses_each_feature() {
    let features: [&[&str]; 6] = [
        &["not ", "\"{ ", "}\""],
        &["( \"", "}\""],
        &[":\n    ", "\n        ", "( )"],
        &["\n}\n"],
        &["''", "0x"],
        &["<<", "{ {"],
    ];
    for (grammar, features) in ALL.into_iter().zip(features) {
        let texts = draw(&parser(grammar), SentenceOptions::new().seed(1), 60);
        assert_eq!(texts.len(), 60, "{grammar}");
        for feature in features {
            assert!(texts.iter().any(|text| text.contains(feature)), "{feature:?} in {texts:?}");
        }
    }
}

#[test]
fn no_blank_is_written_where_none_is_skipped() {
    let tags = parser("%lexer context\ns -> tag+\ntag -> '@' NAME\nNAME = /[a-z]+/\n%no-skip tag");
    assert_eq!(draw(&tags, SentenceOptions::new().seed(1), 30).len(), 30);
    let shortest = Pattern::new(tags.grammar(), ".*").unwrap().shortest().unwrap().unwrap();
    assert_eq!(shortest.text.as_deref(), Some("@a"));
}

#[test]
fn what_is_generated_for_random_lexers_parses() {
    let mut drawn = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let lexer = PlainLexer::random(rng, seed % 3 > 0);
        let rules = RandomGrammar::generous(rng, lexer.used as u8).text();
        let rules = (0..4).zip('a'..).fold(rules, |text, (number, letter)| {
            text.replace(&format!("'{letter}'"), &format!("T{number}"))
        });
        let mode = ["longest", "context"][seed as usize % 2];
        let parser = parser(&format!("{rules}%lexer {mode}\n{}", lexer.declarations()));
        drawn += draw(&parser, SentenceOptions::new().seed(seed).max_tokens(6), 10).len();
        parser.grammar().check(&CheckOptions::new()).unwrap();
    }
    assert!(drawn > 400, "{drawn}");
}

#[test]
fn long_sentences_come_up_although_two_texts_never_meet() {
    let texts = draw(&parser(WITH_MODES), SentenceOptions::new().max_tokens(300), 10);
    assert!(texts.iter().any(|text| text.matches('"').count() > 30), "{texts:?}");
}

#[test]
fn a_line_end_is_written_only_where_it_has_to_be() {
    let texts = draw(&parser(LIKE_GO), SentenceOptions::new().one_line(true), 20);
    assert!(texts.iter().all(|text| !text.contains('\n')) && texts.concat().contains(';'));
    Sandbox::new().with("g", INDENTED).run(&["gen", "g"]).exits(0).says("need line breaks");
}

#[test]
fn what_cannot_be_written_is_named() {
    let sandbox = Sandbox::new()
        .with("twice", "s -> W NL NL\nW = /[a-z]+/\n%newline NL")
        .with("lost", "s -> '<' (T | U) '>'\nT = /t/\nU = /u/\n%mode m T '>'\n%on '<' push m");
    sandbox.run(&["gen", "twice"]).exits(1).says("the lexer gives no NL at the end of \"a\\n\"");
    sandbox.run(&["gen", "lost"]).exits(0).says("no text lexes as U");
}

#[test]
fn an_ambiguous_sentence_is_real_text() {
    for (grammar, text) in [
        (
            "b -> s+\ns -> W NL | W ':' NL IN b OUT | W ':' NL IN s OUT\nW = /a/\n%newline NL\n%indent IN OUT",
            "a :\n    a\n",
        ),
        (
            "%lexer context\ns -> W q\nq -> '`' T? T? '`'\nW = /[a-z]+/\nT = /[^`]+/\n%no-skip q",
            "a `a`",
        ),
        ("s -> '<' (A | B)\nA = /[ax]/\nB = /[bx]/\n%mode m A B\n%on '<' push m", "<x"),
        ("s -> A | C\nA = /[ax]/\nB = /[bx]/\n%rename B as C", "x"),
        ("s -> A | B\nA = /[ax](?!y)/\nB = /[bx]/", "x"),
    ] {
        let search =
            Grammar::new(grammar).unwrap().check(&CheckOptions::new()).unwrap().ambiguity();
        assert_eq!(search.unwrap().example().map(|it| &*it.text), Some(text), "{grammar}");
    }
    for lexer in ["longest", "context", "all"] {
        let ordered = format!("s -> A | B\nA = /[ab]/\nB = /[bx]/\n%order B A\n%lexer {lexer}");
        let check = Grammar::new(&ordered).unwrap().check(&CheckOptions::new());
        assert!(check.unwrap().ambiguity().unwrap().proof().is_some(), "{lexer}");
    }
}

#[test]
fn a_converted_grammar_takes_the_same_texts() {
    for grammar in ALL {
        let (original, rng) = (parser(grammar), &mut Rng::with_seed(2));
        let mut texts = draw(&original, SentenceOptions::new().max_tokens(14), 30);
        for mut text in texts.clone() {
            text.insert_str(rng.usize(..=text.len()), [" ", "#", "\n", "\n  "][rng.usize(..4)]);
            texts.push(text);
        }
        for form in [Form::Bnf, Form::Cnf, Form::NoLeftRecursion] {
            let converted = parser(&original.grammar().convert(form).unwrap());
            for text in &texts {
                let [before, after] = [&original, &converted].map(|it| it.recognise(text).is_ok());
                assert_eq!(before, after, "{form:?} on {text:?}\n{grammar}");
            }
        }
    }
}

#[test]
fn a_form_that_would_move_a_no_skip_is_refused() {
    let rules = "%lexer context\ne -> q | 'x'\nq -> e '.' 'y' | '<' '>'\n%no-skip q";
    for form in ["cnf", "no-left-recursion"] {
        let run = Sandbox::new().with("g", rules).run(&["convert", "g", "--to", form]);
        run.exits(2).says("cannot keep the %no-skip of `q`");
    }
}

#[test]
fn a_pattern_matches_the_tokens_that_the_parser_gets() {
    for (grammar, pattern, text) in [
        (INDENTED, ".* IN .*", "a ( ) :\n    a\n"),
        (WITH_MODES, "'\"' '1 2' .*", "\"a\""),
        (JOINED, "'7' S", "1 ''"),
        (LIKE_GO, "'x = y' .", "a = a ;"),
    ] {
        let pattern = Pattern::new(&Grammar::new(grammar).unwrap(), pattern).unwrap();
        assert_eq!(pattern.shortest().unwrap().unwrap().text.as_deref(), Some(text), "{grammar}");
    }
    let error = Pattern::new(&Grammar::new(BY_CONTEXT).unwrap(), "'not x'").unwrap_err();
    assert!(error.to_string().contains("depends on what comes before it"), "{error}");
}

#[test]
fn a_label_is_a_token_of_any_mode_under_its_new_name() {
    let sandbox = Sandbox::new()
        .with("g", "s -> '<' N\nH = /0x[0-9]/\n%mode m H\n%on '<' push m\n%rename H as N")
        .with("edges", "a < b\nb 0x1 c\n");
    assert_eq!(
        sandbox.run(&["paths", "g", "edges"]).ok().split_whitespace().collect::<String>(),
        "ac"
    );
}
