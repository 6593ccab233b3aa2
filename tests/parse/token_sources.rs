//! Tokens from elsewhere than a text in memory: a stream, or the caller.

use std::io::{self, Read};

use dlparse::{Engine, Error, LexerMode, Options, Parse, Parser, Repair, Strategy};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;

/// Gives uneven stretches, and is sometimes interrupted.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.1.usize(..5) * self.1.usize(1..3000) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            most => self.0.by_ref().take(most as u64).read(buffer),
        }
    }
}

#[test]
fn a_stream_gets_the_verdict_of_its_text_however_it_is_cut() {
    let parser =
        Parser::new("l -> l W | l '<<' | l '<' W | ε\nW = /[aé😀]+\\b/\n%ignore /#.*/").unwrap();
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    for round in 0..200 {
        let parts = ["a", "é", "😀a", " ", "<", "<<", "#<\n", "\r\n"];
        let text = String::from_iter((0..rng.usize(..9)).map(|_| rng.choice(parts).unwrap()));
        // The end of the first piece, at 128 KiB, falls somewhere within it.
        let text = "#".to_owned()
            + &".".repeat((128 << 10) - 2 - rng.usize(..=text.len() + 3))
            + "\n"
            + &text;
        let saved = if round % 2 == 0 { format!("\u{feff}{text}") } else { text.clone() };
        let streamed = parser.recognise_stream(Trickle(saved.as_bytes(), rng.fork())).unwrap();
        assert_eq!(streamed, parser.recognise(&text).is_ok(), "round {round}");
        accepted += usize::from(streamed);
    }
    assert!((30..190).contains(&accepted), "{accepted}");
}

#[test]
fn a_stream_that_cannot_be_judged_is_an_error_and_no_rejection() {
    let parser = Parser::new("S -> S a | a").unwrap();
    for bytes in [&b"aa\xE9a"[..], b"a\xC3", b"a\x80\x80\x80\x80\x80\x80"] {
        assert!(matches!(parser.recognise_stream(bytes), Err(Error::Io(_))), "{bytes:?}");
    }
    let naive = Parser::with_options("S -> a", &Options::new().strategy(Strategy::Naive)).unwrap();
    assert!(matches!(naive.recognise_stream(&b"a"[..]), Err(Error::Invalid(_))));
}

/// All that can be seen of a parse.
fn answers(mut parse: Parse) -> String {
    let (count, error) = (parse.count().unwrap(), parse.error().unwrap());
    let error = error.map(|error| (error.span(), error.expected().to_vec()));
    // These come after the error, whose explanation overwrites the chart.
    let facts = parse.facts(None).unwrap();
    let tree = parse.recover().unwrap().tree.map(|tree| tree.to_string());
    format!("{count} {error:?} {facts:?} {tree:?}")
}

#[test]
fn the_callers_tokens_give_what_the_lexers_do() {
    let (mut rng, mut compared) = (Rng::with_seed(2), 0);
    let ways = [
        Options::new(),
        Options::new().strategy(Strategy::Naive),
        Options::new().engine(Engine::General),
        Options::new().lexer(LexerMode::All),
        Options::new().lexer(LexerMode::All).engine(Engine::General),
    ];
    for options in ways.iter().cycle().take(150) {
        let letters = RandomGrammar::generous(&mut rng, 2);
        let parser = Parser::with_options(&letters.text(), options).unwrap();
        let text = letters.input(&mut rng, 6) + ["", "b", "ab"][rng.usize(..3)];
        let terminals: Option<Vec<_>> =
            text.chars().map(|it| parser.terminal(&it.to_string())).collect();
        let Some(terminals) = terminals else { continue };
        let tokens = terminals.iter().enumerate().map(|(at, terminal)| (terminal, at..at + 1));
        let given = answers(parser.inspect_tokens(&text, tokens).unwrap());
        assert_eq!(
            given,
            answers(parser.inspect(&text)),
            "{text:?} {options:?}\n{}",
            letters.text()
        );
        compared += 1;
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn an_empty_token_of_the_callers_is_no_repair() {
    let parser = Parser::new("%token W OPEN\n%%\nblock: W OPEN W ';';").unwrap();
    let [word, open] = ["W", "OPEN"].map(|name| parser.terminal(name).unwrap());
    let tokens = [(&word, 0..1), (&open, 2..2), (&word, 2..3)];
    let dlparse::Repaired { tree, errors, .. } =
        parser.inspect_tokens("a b", tokens).unwrap().recover().unwrap();
    let repairs = Vec::from_iter(tree.unwrap().root().children().map(|leaf| leaf.repair()));
    assert_eq!((repairs, errors.len()), (vec![None, None, None, Some(Repair::Inserted)], 1));

    let doubled = [(&word, 0..1), (&open, 2..2), (&open, 2..2), (&word, 2..3)];
    let errors = parser.inspect_tokens("a b", doubled).unwrap().recover().unwrap().errors;
    let message = errors[0].to_string();
    assert!(
        message.contains("unexpected OPEN, expected W") && message.contains("skipping OPEN"),
        "{message}"
    );
}

#[test]
fn tokens_that_do_not_fit_their_text_are_refused() {
    let (parser, other) = (Parser::new("S -> S a | a").unwrap(), Parser::new("S -> b").unwrap());
    let (a, b) = (parser.terminal("'a'").unwrap(), other.terminal("b").unwrap());
    let backwards = std::ops::Range { start: 3, end: 2 };
    for (second, fault) in [
        ((&b, 2..3), "another grammar"),
        ((&a, 0..2), "before the last"),
        ((&a, 3..4), "whole characters"),
        ((&a, 2..9), "whole characters"),
        ((&a, backwards), "whole characters"),
    ] {
        let error = parser.inspect_tokens("a é", [(&a, 0..1), second]).unwrap_err().to_string();
        assert!(error.contains("token 1, ") && error.contains(fault), "{error}");
    }
    let small = Parser::with_options("S -> S a | a", &Options::new().max_memory(1 << 16)).unwrap();
    let endless = small.inspect_tokens("", std::iter::repeat((&a, 0..0)));
    assert!(matches!(endless, Err(Error::Limit(_))));
}
