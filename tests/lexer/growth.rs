//! Ten times the text takes the lexer about ten times the work.

use crate::support::{lex, parser, session};

/// The bytes that the DFA reads, for a text made of so many parts.
fn assert_linear(grammar: &str, text: impl Fn(usize) -> String) {
    let parser = parser(grammar);
    let [small, large] = [500, 5000].map(|parts| {
        let (mut session, text) = (session(&parser), text(parts));
        assert_eq!(lex(&mut session, &text).1, None);
        assert!(parser.recognise(&text).is_ok());
        session.lexer_cache().work()
    });
    assert!(large < 12 * small + 10_000, "{small} and {large} for\n{grammar}");
}

#[test]
fn a_catch_all_that_is_not_wanted_is_not_read_to_its_end_for_each_token() {
    let grammar = "%lexer context\ns -> (N | '\"' TEXT '\"')*\nN = /[a-z]+/\nTEXT = /[^\"]+/";
    assert_linear(grammar, |parts| "ab cd ".repeat(parts));
    assert_linear(grammar, |parts| "ab cd ".repeat(parts) + "\"x\"");
}

#[test]
fn lexing_ahead_into_a_long_token_is_not_repeated() {
    let grammar = "%lexer context\ns -> (N | '<' '<' '/' '*' | '!' '<<' C)*\nN = /[a-z]/\nC = /\\/\\*[^.]*\\.?/";
    assert_linear(grammar, |parts| ("a ".repeat(40) + "<</* ").repeat(parts) + "a");
}

#[test]
fn modes_and_blocks_nest_to_any_depth() {
    let modes = "e -> N | '\"' (TEXT | '{' e '}')* '\"'\nN = /[a-z]+/\nTEXT = /[^\"{]+/
%mode string TEXT\n%on '\"' in main push string\n%on '\"' in string pop\n%on '{' in string push main\n%on '}' pop";
    assert_linear(modes, |depth| "\"a {".repeat(20 * depth) + "x" + &"}\"".repeat(20 * depth));
    let blocks = "b -> 'x' NL (IN b OUT)?\n%newline NL\n%indent IN OUT";
    let stairs = String::from_iter((0..3000).map(|depth| " ".repeat(depth) + "x\n"));
    assert_eq!(parser(blocks).parse(&stairs).unwrap().root().tokens().count(), 4 * 3000 - 2);
}

#[test]
fn recovery_with_live_tokens_takes_the_same_for_each_error() {
    let parser =
        parser("%lexer context\ns -> (N '=' '\"' TEXT '\"' ';')*\nN = /[a-z]+/\nTEXT = /[^\"]+/");
    let [small, large] = [100, 1000].map(|errors| {
        let (mut session, text) = (session(&parser), "a = \"b c\"; d \"e\";\n".repeat(errors));
        let recovery = session.recover(&text, Default::default()).unwrap();
        assert_eq!(recovery.errors.len(), errors);
        (recovery.steps as usize, session.lexer_cache().work())
    });
    assert!(large.0 < 12 * small.0 && large.1 < 13 * small.1, "{small:?} {large:?}");
}
