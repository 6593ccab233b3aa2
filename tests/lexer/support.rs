//! Tokens as the product gives them.

use std::ops::Range;
use std::sync::Arc;

use dlparse::Parser;
use dlparse::internal::lex::TokenClass;
use dlparse::internal::parse::{Session, Tokens};
use dlparse::internal::pipeline_of;
use dlparse::internal::source::Budget;

/// The bytes of a token, and its terminals as a grammar writes them. A fault has none.
pub type Token = (Range<usize>, Vec<String>);

/// The tokens, and the offset at which none matched.
pub type Lexed = (Vec<Token>, Option<usize>);

pub fn parser(grammar: &str) -> Parser {
    Parser::new(grammar).unwrap_or_else(|error| panic!("{error}\n{grammar}"))
}

pub fn session(parser: &Parser) -> Session {
    Session::new(Arc::clone(pipeline_of(parser)))
}

pub fn lex(session: &mut Session, text: &str) -> Lexed {
    let Tokens::String(string) = session.tokens(text, &Budget::default()).unwrap() else {
        panic!("a lattice")
    };
    let (terminals, classes) =
        (&session.pipeline().grammar.terminals, session.lexer_cache().classes());
    let names = |class: TokenClass| {
        let mut names = Vec::from_iter(classes[class].iter().map(|&it| terminals[it].to_string()));
        names.sort();
        names
    };
    let tokens = string.spans.iter().zip(&string.classes);
    let names = tokens.map(|(span, &class)| (span.range(), names(class)));
    (names.collect(), string.unmatched.map(|stray| stray.offset))
}
