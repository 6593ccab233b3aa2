//! Recursive patterns, against a plain matcher that keeps each stack whole.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::grammar::Shape::{self, Choice, Optional, Piece, Plus, Sequence, Star};
use crate::grammar::{Nested, NestedRuleId};

fn piece(spec: &str) -> Shape {
    Piece(pattern(spec))
}

fn call(rule: usize) -> Shape {
    Shape::Call(NestedRuleId::new(rule))
}

/// The lexer whose first terminal has these rules.
fn lexer(rules: &[Shape], others: &[&str]) -> Lexer {
    let mut grammar = grammar(LexerMode::Longest, &[&["/x/"], others].concat(), &[]);
    let rules = rules.iter().map(|body| (String::new(), body.clone())).collect();
    grammar.terminals[TerminalId::new(0)].pattern = Pattern::Nested(Arc::new(Nested { rules }));
    Lexer::new(&grammar).unwrap()
}

/// A comment that opens so, and in which rule 1 may stand.
fn comment(opener: &str) -> Shape {
    let inside = Choice(vec![call(1), piece("/[^*/]+/"), piece("*"), piece("/")]);
    Sequence(vec![piece(opener), Star(Box::new(inside)), piece("*/")])
}

fn comments(opener: &str) -> Lexer {
    lexer(&[comment(opener), comment("/*")], &["/", "*", "/[a-z]/"])
}

fn cut<'a>(lexer: &Lexer, text: &'a str) -> (Vec<&'a str>, usize) {
    let mut cache = lexer.cache();
    let (tokens, unmatched) = scan(lexer, &mut cache, text, 4096, text.len());
    assert_eq!((cache.check(), unmatched), (Ok(()), None));
    (tokens.iter().map(|it| &text[it.0.range()]).collect(), cache.walker.work)
}

const PIECES: [&str; 8] = ["(", ")", "((", "()", "a", "/a+/", "/[()]/", "/a(?!a)/"];

fn piece_length(piece: &Pattern, text: &str) -> Option<usize> {
    let run = text.len() - text.trim_start_matches('a').len();
    match piece {
        Pattern::Literal(literal) => text.starts_with(literal).then_some(literal.len()),
        Pattern::Regex(regex) if regex == "a+" => (run > 0).then_some(run),
        Pattern::Regex(regex) if regex == "[()]" => text.starts_with(['(', ')']).then_some(1),
        _ => (run == 1).then_some(1),
    }
}

fn random_shape(rng: &mut Rng, depth: usize) -> Shape {
    let sub = |rng: &mut Rng| random_shape(rng, depth - 1);
    match rng.usize(..if depth == 0 { 3 } else { 9 }) {
        0..2 => piece(rng.choice(PIECES).unwrap()),
        2 => call(rng.usize(..2)),
        3 => Sequence(vec![sub(rng), sub(rng)]),
        4..6 => Choice(vec![sub(rng), sub(rng)]),
        6 => Optional(Box::new(sub(rng))),
        7 => Plus(Box::new(sub(rng))),
        _ => Star(Box::new(sub(rng))),
    }
}

/// The end of the match at `at`. Each stack lists what is left to match, the next last.
fn plain_end(rules: &[Shape], text: &str, mut at: usize) -> Option<usize> {
    let (mut stacks, mut end) = (vec![vec![call(0)]], None);
    loop {
        let (mut seen, mut read) = (HashSet::new(), Vec::new());
        while let Some(mut stack) = stacks.pop() {
            if !seen.insert(stack.clone()) {
                continue;
            }
            let ways = match stack.pop() {
                None => {
                    end = Some(at);
                    continue;
                }
                Some(Piece(piece)) => {
                    let is_literal = matches!(piece, Pattern::Literal(_));
                    let length = piece_length(&piece, &text[at..]);
                    read.extend(length.map(|length| ((length, is_literal), stack)));
                    continue;
                }
                Some(Shape::Call(rule)) => vec![vec![rules[rule.index()].clone()]],
                Some(Sequence(parts)) => vec![parts.into_iter().rev().collect()],
                Some(Choice(parts)) => parts.into_iter().map(|part| vec![part]).collect(),
                Some(Optional(part)) => vec![vec![], vec![*part]],
                Some(Plus(part)) => vec![vec![Star(part.clone()), *part]],
                Some(Star(part)) => vec![vec![], vec![Plus(part)]],
            };
            stacks.extend(ways.into_iter().map(|way| [stack.clone(), way].concat()));
        }
        let Some(longest) = read.iter().map(|it| it.0).max() else { return end };
        stacks = read.into_iter().filter(|it| it.0 == longest).map(|it| it.1).collect();
        at += longest.0;
    }
}

#[test]
fn random_rules_match_what_the_plain_matcher_does() {
    let mut long = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        // A piece comes first, so that no rule is left-recursive.
        let mut rule = |may_be_empty: bool| {
            let first = piece(rng.choice(PIECES).unwrap());
            let body = Sequence(vec![first, random_shape(rng, 2), random_shape(rng, 1)]);
            if may_be_empty && rng.bool() { Optional(Box::new(body)) } else { body }
        };
        let rules = [rule(false), rule(true)];
        let lexer = lexer(&rules, &["/./"]);
        let mut cache = lexer.cache();
        for _ in 0..8 {
            let text: String = (0..9).map(|_| rng.choice(['(', '(', ')', 'a']).unwrap()).collect();
            let (mut expected, mut at) = (Vec::new(), 0);
            while at < text.len() {
                let end = plain_end(&rules, &text, at).unwrap_or(at + 1);
                long += usize::from(end > at + 2);
                expected.push(Span::new(std::mem::replace(&mut at, end), end));
            }
            for chunk in [1, 99] {
                let (tokens, _) = scan(&lexer, &mut cache, &text, 2, chunk);
                let spans: Vec<_> = tokens.iter().map(|it| it.0).collect();
                assert_eq!(spans, expected, "{rules:?} on {text} by {chunk}");
            }
        }
    }
    assert!(long > 300, "{long}");
}

#[test]
fn notes_on_unclosed_comments_change_no_match() {
    let lexer = comments("/*");
    let (mut cache, rng) = (lexer.cache(), &mut Rng::with_seed(0));
    for _ in 0..40 {
        let parts = ["/*", "/*", "/*", "*/", "*/", "/", "*", "a", "bcdefghij"];
        let text: String = (0..60).map(|_| rng.choice(parts).unwrap()).collect();
        for at in 0..text.len() {
            let alone = lexer.matches_at(&mut lexer.cache(), &text[at..], 0);
            assert_eq!(lexer.matches_at(&mut cache, &text, at), alone, "{text} at {at}");
        }
    }
}

#[test]
fn the_longest_piece_wins_so_a_closer_closes() {
    let (tokens, _) = cut(&comments("/*"), "a /* x /* y **/ z */ * /* b */ */ /* /**/ c");
    assert_eq!(
        tokens,
        ["a", "/* x /* y **/ z */", "*", "/* b */", "*", "/", "/", "*", "/**/", "c"]
    );
}

#[test]
fn depth_and_unclosed_comments_take_linear_work() {
    type Text = fn(usize) -> String;
    let texts: [(&str, Text); 4] = [
        ("/*", |count| "/*".repeat(count) + &" */".repeat(count)),
        ("/*", |count| "/* ".repeat(count)),
        ("/*", |count| "/* ".repeat(count) + &"*/ ".repeat(count / 2)),
        ("/**", |count| "/** a /* */".repeat(count)),
    ];
    for (opener, text) in texts {
        let [small, large] = [200, 2000].map(|count| cut(&comments(opener), &text(count)).1);
        assert!(large < 11 * small, "{small} {large} {}", text(2));
    }
    let lexer = lexer(&[Sequence(vec![piece("a"), Optional(Box::new(call(0)))])], &[]);
    assert!(cut(&lexer, &"a".repeat(5000)).1 < 20 * 5000);
}

#[test]
fn depth_needs_no_call_stack() {
    let lexer = lexer(&[Sequence(vec![piece("("), Optional(Box::new(call(0))), piece(")")])], &[]);
    let text = "(".repeat(100_000) + &")".repeat(100_000);
    assert_eq!(cut(&lexer, &text).0.len(), 1);
}

#[test]
fn an_unclosed_comment_is_a_partial_match() {
    let lexer = comments("/*");
    let partial = |text| lexer.partial_match(&mut lexer.cache(), text, START).map(|it| it.span.end);
    assert_eq!(partial("/* a /* b */ c"), Some(14));
    assert_eq!(partial("/* a */ c"), None);
}
