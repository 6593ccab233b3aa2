//! Errors, recovery and completion where tokens depend on the parser or on each other.

use crate::support::parser;

const BLOCKS: &str = "
block -> stmt+
stmt -> NAME '=' expr NL | 'if' expr ':' NL INDENT block DEDENT
expr -> NAME | NAME '(' expr ')'
NAME = /[a-z]+/
%newline NL
%indent INDENT DEDENT
%brackets '(' ')'";

const STRINGS: &str = r#"
%lexer context
list -> (NAME '=' str ';')*
str -> '"' (TEXT | '${' NAME '}')* '"'
NAME = /[a-z]+/
TEXT = /[^"$]+/"#;

/// The line of each error, and what recovery did about it.
fn repairs(grammar: &str, text: &str) -> Vec<String> {
    let errors = parser(grammar).recover(text).unwrap().errors;
    let repair = |error: &dlparse::SyntaxError| {
        let message = error.to_string();
        let done = message.split("went on by ").nth(1).unwrap().lines().next().unwrap();
        format!("{}: {}", error.line(), done.trim_end_matches(" here"))
    };
    errors.iter().map(repair).collect()
}

#[test]
fn an_inserted_bracket_makes_line_ends_count_again() {
    let text = "a = f(b\nc = d\nif e:\n  g = h\ni = = j\n";
    assert_eq!(repairs(BLOCKS, text), ["2: inserting ')'", "5: skipping '='"]);
}

#[test]
fn one_fault_of_indentation_is_one_error() {
    assert_eq!(repairs(BLOCKS, "a = b\n  c = d\n  e = f\ng = h\n"), ["2: skipping INDENT"]);
    assert_eq!(repairs(BLOCKS, "if a:\nb = c\nd = e\n"), ["2: inserting INDENT"]);
    assert_eq!(repairs(BLOCKS, "if a:\n    b = c\n  d = e\n  f = g\nh = i\n").len(), 1);
}

#[test]
fn after_a_repair_the_rest_is_lexed_in_its_context() {
    let text = "a \"x = y; z\";\nb = \"${c w\";\nd = \"e f\"\ng = \"\";";
    assert_eq!(
        repairs(STRINGS, text),
        ["1: inserting '='", "2: inserting '}'", "4: inserting ';'"]
    );
}

#[test]
fn a_stray_character_is_skipped_without_the_text_that_a_catch_all_would_take() {
    let text = "a = \"b\"; ? c = \"d\";\ne ? = \"f\";";
    assert_eq!(repairs(STRINGS, text), ["1: skipping '?'", "2: skipping '?'"]);
}

#[test]
fn panic_mode_forgets_the_blocks_that_it_skips() {
    let parser = parser(&format!("{BLOCKS}\nstmt -> error NL"));
    let recovered = parser.recover("a b:\n  c = d\n  e = f\ng = h\n").unwrap();
    let message = |error: &dlparse::SyntaxError| error.to_string();
    assert!(!recovered.errors.iter().any(|it| message(it).contains("unexpected DEDENT")));
    assert!(recovered.tree.to_string().ends_with(r#"(stmt "g" "=" (expr "h") "\n"))"#));
}

#[test]
fn joined_pieces_are_an_unfinished_token() {
    let grammar = "s -> (STRING | 'x')+\nOPEN = /</\nPIECE = /[^>]/\nSTRING = />/
%mode inside PIECE STRING\n%join OPEN PIECE\n%on OPEN push inside\n%on STRING pop";
    let next = parser(grammar).inspect("x <ab").complete().unwrap();
    assert_eq!((next.terminals.len(), next.terminals[0].name()), (1, "STRING"));
    assert_eq!(next.unfinished, Some(2..5));
}

#[test]
fn a_prefix_is_not_closed_for_completion() {
    let next = |grammar, text| {
        let next = parser(grammar).inspect(text).complete().unwrap();
        let names = Vec::from_iter(next.terminals.iter().map(|it| it.to_string()));
        (names.join(" "), next.unfinished, next.is_sentence)
    };
    assert_eq!(next(BLOCKS, "if a:\n  b = "), ("NAME".into(), None, false));
    assert_eq!(next(BLOCKS, "if a:\n  b = c"), ("NL '('".into(), None, true));
    assert_eq!(next(STRINGS, "a = \"b; "), ("'\"' TEXT '${'".into(), None, false));
    assert_eq!(next(STRINGS, "a = \"b $"), ("'${'".into(), Some(7..8), false));
}

#[test]
fn a_completer_takes_a_text_as_whichever_token_can_come_next() {
    let mut completer = parser(STRINGS).completer().unwrap();
    for token in ["a", "=", "\"", "a", "=", " ", "${", " b", "}", "\"", ";"] {
        assert!(completer.push(token).unwrap(), "{token:?}");
    }
    assert!(completer.is_sentence().unwrap() && !completer.push("a b").unwrap());
}
