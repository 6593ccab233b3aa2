//! Any plain grammar on gearley, with its lookahead hints; JSON is lexed by logos.
//!
//! The grammar has one production a line: the left side, then the right, as words.

use std::collections::HashMap;

use cfg::Symbol;
use gearley::forest::{Bocage, Forest, NullForest};
use gearley::grammar::{Grammar, InternalGrammar};
use gearley::recognizer::Recognizer;
use logos::Logos;

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\r\n]+")]
enum Json {
    #[token("{")]
    OpenObject,
    #[token("}")]
    CloseObject,
    #[token("[")]
    OpenArray,
    #[token("]")]
    CloseArray,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[regex(r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
}

/// The terminals, in the order of [`Json`].
const JSON: [&str; 11] =
    ["{", "}", "[", "]", ":", ",", "true", "false", "null", "STRING", "NUMBER"];

fn main() {
    let [mode, grammar, lexer, input] =
        peers::arguments("gearley_bnf recognise|tree GRAMMAR json|words FILE");
    let (productions, text) = (peers::read(&grammar), peers::read(&input));
    let (grammar, symbols) = load(&productions);
    let tokens: Option<Vec<Symbol>> = if lexer == "json" {
        let terminals = JSON.map(|name| symbols[name]);
        Json::lexer(&text).map(|token| Some(terminals[token.ok()? as usize])).collect()
    } else {
        text.split_ascii_whitespace().map(|word| symbols.get(word).copied()).collect()
    };
    let Some(tokens) = tokens else { peers::finish(false) };
    println!("tokens={}", tokens.len());
    if mode == "tree" {
        parse(Recognizer::new(&grammar, Bocage::new(&grammar)), &tokens, |at| at as u32)
    } else {
        parse(Recognizer::new(&grammar, NullForest), &tokens, |_| ())
    }
}

fn load(productions: &str) -> (InternalGrammar, HashMap<&str, Symbol>) {
    let (mut grammar, mut symbols) = (Grammar::new(), HashMap::new());
    for (number, line) in productions.lines().enumerate() {
        let intern = |name| *symbols.entry(name).or_insert_with(|| grammar.sym());
        let production: Vec<Symbol> = line.split(' ').map(intern).collect();
        grammar.rule(production[0]).rhs(&production[1..]);
        if number == 0 {
            grammar.set_start(production[0]);
        }
    }
    (InternalGrammar::from_grammar(&grammar), symbols)
}

fn parse<F: Forest>(
    mut recognizer: Recognizer<F>,
    tokens: &[Symbol],
    leaf: impl Fn(usize) -> F::LeafValue,
) -> ! {
    let fits = tokens.iter().enumerate().all(|(at, &token)| {
        recognizer.begin_earleme();
        recognizer.scan(token, leaf(at));
        recognizer.lookahead_hint(tokens.get(at + 1).copied());
        recognizer.end_earleme()
    });
    peers::finish(fits && recognizer.is_finished())
}
