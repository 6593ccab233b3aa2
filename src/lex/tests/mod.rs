//! The lexer's corners, and a comparison with a naive oracle on random patterns.

mod around;
mod corners;
mod nested;
mod oracle;

use index_vec::IndexVec;

use super::*;
use crate::grammar::{Lexing, Nonterminal, Pattern, Production, Role, Symbol, Terminal};

const START: Stray = Stray { offset: 0, mode: ModeId::MAIN };

/// `/regex/` or a literal.
fn pattern(spec: &str) -> Pattern {
    match spec.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
        Some(regex) => Pattern::Regex(regex.into()),
        None => Pattern::Literal(spec.into()),
    }
}

/// A grammar whose start symbol derives any one of the terminals.
fn grammar(mode: LexerMode, terminals: &[&str], ignore: &[&str]) -> Grammar {
    let span = Span::default();
    let terminal = |spec: &&str| {
        let is_named = matches!(pattern(spec), Pattern::Regex(_));
        Terminal::new(spec.to_string(), is_named, pattern(spec), span)
    };
    let terminals: IndexVec<_, _> = terminals.iter().map(terminal).collect();
    let mut nonterminals = IndexVec::new();
    let start = nonterminals.push(Nonterminal::new("S".into(), Role::Node, span));
    let production = |terminal| Production::new(start, vec![Symbol::Terminal(terminal)], span);
    let ignore = ignore.iter().map(|spec| (pattern(spec), span)).collect();
    Grammar {
        productions: terminals.indices().map(production).collect(),
        nonterminals,
        terminals,
        start,
        lexing: Lexing { mode, ignore, ..Lexing::default() },
        prefer: None,
        table: Default::default(),
        fields: Vec::new(),
    }
}

/// The tokens, each its span and terminals, and the offset at which nothing matched.
type Scanned = (Vec<(Span, Vec<TerminalId>)>, Option<usize>);

/// Scans in batches of `batch` tokens, the text arriving `chunk` bytes at a time.
fn scan(lexer: &Lexer, cache: &mut LexerCache, text: &str, batch: usize, chunk: usize) -> Scanned {
    let (mut classes, mut spans) = (Vec::new(), Vec::new());
    let (mut offset, mut arrived) = (0, text.ceil_char_boundary(chunk));
    let unmatched = loop {
        let is_whole = arrived == text.len();
        let (before, so_far) = (classes.len(), Chunk { text: &text[..arrived], is_whole });
        let tokens = TokenBatch::new(&mut classes, Some(&mut spans), batch);
        let stop = lexer.scan_chunk(cache, so_far, &mut offset, tokens);
        assert!(classes.len() - before <= batch);
        match stop {
            Stop::Full => {}
            Stop::End if is_whole => break None,
            Stop::End => arrived = text.ceil_char_boundary(arrived + chunk),
            Stop::NoMatch => break Some(offset),
        }
    };
    assert_eq!(offset, unmatched.unwrap_or(text.len()));
    assert_eq!(classes.len(), spans.len());
    let terminals = classes.iter().map(|&class| cache.classes()[class].clone());
    (spans.into_iter().zip(terminals).collect(), unmatched)
}
