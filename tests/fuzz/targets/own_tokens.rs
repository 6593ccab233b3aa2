//! The reader of another lexer's tokens. A case is JSON Lines, and perhaps a zero byte and the text
//! that they were cut from.
#![no_main]

use std::sync::LazyLock;

use dlparse::{LexerMode, Options, Parser, Source};
use dlparse_fuzz::{budget, check_messages};

const GRAMMAR: &str = "S -> 'a' S 'b' | '(' S ')' | NUM\nNUM = /[0-9]+/\n%ignore /#.*/";

/// Only this mode takes a lattice, and it takes a string too.
static PARSER: LazyLock<Parser> = LazyLock::new(|| {
    let options = Options::new().lexer(LexerMode::All).limits(budget().limits());
    Parser::with_options(GRAMMAR, &options).expect("a grammar")
});

libfuzzer_sys::fuzz_target!(|case: &str| {
    let (lines, original) = case.split_once('\0').unzip();
    let (lines, original) = (lines.unwrap_or(case), original.map(|it| Source::new("text", it)));
    let tokens = match PARSER.read_tokens(lines, original.as_ref()) {
        Ok(tokens) => tokens,
        Err(error) => return check_messages(error.messages(), lines),
    };
    let parse = tokens.inspect();
    let text = parse.input().text();
    match parse.into_tree().and_then(|tree| PARSER.keep_comments(tree)) {
        Ok(tree) => assert_eq!(text.get(tree.root().span()), Some(tree.root().text())),
        Err(error) => check_messages(error.messages(), text),
    }
});
