//! The oracle matches one pattern at a time, on the `regex` crate's NFA simulation.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input, MatchKind};

use super::*;
use crate::compile::spell_out;
use crate::source::Budget;

fn random_regex(rng: &mut Rng, depth: u32, extras: &[&str]) -> String {
    const ATOMS: [&str; 9] = ["a", "b", "c", "é", "[ab]", "[^a]", " ", "ab", "[b-é]"];
    let mut sub = || random_regex(rng, depth.saturating_sub(1), extras);
    let (left, right) = if depth == 0 { Default::default() } else { (sub(), sub()) };
    match if depth == 0 { 0 } else { rng.u32(0..8) } {
        0 => rng.choice(ATOMS).unwrap().into(),
        1..=3 => left + &right,
        4 => format!("({left}|{right})"),
        5 | 6 => format!("({left}){}", rng.choice(["*", "+", "?", "{2}"]).unwrap()),
        _ => format!("({left}){}{right}", rng.choice(extras).unwrap()),
    }
}

const PLAIN: &[&str] = &["*"];
const LAZY: &[&str] = &["*?", "+?"];
const ANCHORS: &[&str] = &[r"\b", r"\B", "(?m:$)", "(?m:^)", r"(?-u:\b)", "$"];

fn random_text(rng: &mut Rng, pieces: usize) -> String {
    let piece = |_| {
        let length = if rng.u32(0..20) == 0 { rng.usize(0..150) } else { 1 };
        rng.choice(["a", "a", "b", "b", "c", "ab", "é", " ", " ", "\n"]).unwrap().repeat(length)
    };
    (0..pieces).map(piece).collect()
}

fn random_grammar(rng: &mut Rng, mode: LexerMode) -> Grammar {
    let mut spec = |is_literal: bool| match is_literal {
        true => (0..rng.u32(1..4)).map(|_| rng.choice(['a', 'b', 'é']).unwrap()).collect(),
        false => {
            let extras = rng.choice([PLAIN, PLAIN, LAZY, ANCHORS]).unwrap();
            format!("/{}/", random_regex(rng, 3, extras))
        }
    };
    let specs = [spec(true), spec(true), spec(false), spec(false), spec(false), spec(false)];
    let mut terminals: Vec<&str> = specs[..5].iter().map(String::as_str).collect();
    terminals.extend((rng.u32(0..3) > 0).then_some(if mode == LexerMode::Words {
        "/.+/"
    } else {
        "/[a-é]/"
    }));
    let ignore = Vec::from_iter((mode != LexerMode::Words && rng.bool()).then_some(&*specs[5]));
    let mut grammar = grammar(mode, &terminals, &ignore);
    grammar.terminals[0].soft = rng.bool();
    grammar.lexing.skip_white_space = rng.u32(0..5) > 0;
    grammar
}

struct Matcher(PikeVM);

impl Matcher {
    fn new(pattern: &Pattern) -> Self {
        let regex = match pattern {
            Pattern::Literal(text) => regex_syntax::escape(text),
            Pattern::Regex(regex) => regex.clone(),
            other => panic!("the tests make no {other:?}"),
        };
        let is_lazy = LAZY.iter().any(|lazy| regex.contains(lazy));
        let kind = if is_lazy { MatchKind::LeftmostFirst } else { MatchKind::All };
        Self(PikeVM::builder().configure(PikeVM::config().match_kind(kind)).build(&regex).unwrap())
    }

    fn end(&self, text: &str, start: usize) -> Option<usize> {
        let input = Input::new(text).range(start..).anchored(Anchored::Yes);
        Some(self.0.find(&mut self.0.create_cache(), input)?.end()).filter(|&end| end > start)
    }
}

struct Oracle<'a> {
    grammar: &'a Grammar,
    terminals: IndexVec<TerminalId, Matcher>,
    ignore: Option<Matcher>,
}

type Path = Vec<(TerminalId, Span)>;

impl<'a> Oracle<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let terminals = grammar.terminals.iter().map(|it| Matcher::new(&it.pattern)).collect();
        Self {
            grammar,
            terminals,
            ignore: grammar.lexing.ignore.first().map(|it| Matcher::new(&it.0)),
        }
    }

    fn tokens(&self, text: &str, start: usize) -> Vec<(TerminalId, usize)> {
        let matchers = self.terminals.iter_enumerated();
        matchers.filter_map(|(id, matcher)| Some((id, matcher.end(text, start)?))).collect()
    }

    fn skip(&self, text: &str, start: usize, has_token: bool) -> Option<usize> {
        let skips = self.grammar.lexing.skip_white_space && !has_token;
        let space = (skips && text[start..].starts_with([' ', '\n'])).then_some(start + 1);
        self.ignore.as_ref().and_then(|matcher| matcher.end(text, start)).or(space)
    }

    fn winners(&self, tokens: &[(TerminalId, usize)], end: usize) -> Vec<TerminalId> {
        let tied = tokens.iter().filter(|it| it.1 == end).map(|it| it.0);
        let is_hard = |&id: &TerminalId| {
            let terminal = &self.grammar.terminals[id];
            !terminal.named && !terminal.soft
        };
        let hard: Vec<_> = tied.clone().filter(is_hard).collect();
        if hard.is_empty() { tied.collect() } else { hard }
    }

    fn longest(&self, text: &str) -> Scanned {
        let (mut found, mut start) = (Vec::new(), 0);
        while start < text.len() {
            let tokens = self.tokens(text, start);
            let token_end = tokens.iter().map(|it| it.1).max();
            let end = token_end.max(self.skip(text, start, token_end.is_some()));
            let Some(end) = end else { return (found, Some(start)) };
            if token_end == Some(end) {
                found.push((Span::new(start, end), self.winners(&tokens, end)));
            }
            start = end;
        }
        (found, None)
    }

    fn words(&self, text: &str) -> Scanned {
        let mut found = Vec::new();
        for word in text.split_whitespace() {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            let winners = self.winners(&self.tokens(word, 0), word.len());
            if winners.is_empty() {
                return (found, Some(start));
            }
            found.push((Span::new(start, start + word.len()), winners));
        }
        (found, None)
    }

    fn paths(&self, text: &str, start: usize) -> BTreeSet<Path> {
        if start == text.len() {
            return BTreeSet::from([Vec::new()]);
        }
        let tokens = self.tokens(text, start);
        let skip = self.skip(text, start, !tokens.is_empty());
        let mut paths = skip.map(|end| self.paths(text, end)).unwrap_or_default();
        let is_outrun = tokens.iter().all(|token| Some(token.1) < skip);
        for (terminal, end) in tokens.into_iter().filter(|_| !is_outrun) {
            let first = [(terminal, Span::new(start, end))];
            paths.extend(self.paths(text, end).iter().map(|rest| [&first[..], rest].concat()));
        }
        paths
    }
}

/// The lexer as it is built, and with a cache so small that it is cleared all the time.
fn lexers(grammar: &Grammar) -> [Lexer; 2] {
    let automaton = TokenAutomaton::with_cache_size(grammar, ModeId::MAIN, &|_| true, 0).unwrap();
    let lexer = Lexer::new(grammar).unwrap();
    [lexer.clone(), Lexer { automaton, ..lexer }]
}

#[test]
fn scans_agree_with_the_oracle() {
    let mut tokens = 0;
    for seed in 0..240 {
        let rng = &mut Rng::with_seed(seed);
        let mode = if seed % 4 == 0 { LexerMode::Words } else { LexerMode::Longest };
        let grammar = random_grammar(rng, mode);
        let oracle = Oracle::new(&grammar);
        let mut lexers = lexers(&grammar).map(|lexer| (lexer.cache(), lexer));
        lexers.iter_mut().for_each(|(cache, _)| cache.lanes.test.short_lanes = true);
        for _ in 0..3 {
            let text = random_text(rng, 50);
            let expected =
                if mode == LexerMode::Words { oracle.words(&text) } else { oracle.longest(&text) };
            tokens += expected.0.len();
            for (cache, lexer) in &mut lexers {
                for (batch, chunk) in [(1000, text.len()), (rng.usize(1..9), rng.usize(1..99))] {
                    let found = scan(lexer, cache, &text, batch, chunk);
                    assert_eq!(found, expected, "seed {seed}, {text:?}, {:?}", grammar.terminals);
                }
            }
        }
    }
    assert!(tokens > 10_000, "only {tokens} tokens were compared");
}

#[test]
fn matches_at_each_offset_agree_with_the_oracle() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let grammar = random_grammar(rng, LexerMode::All);
        let (oracle, text) = (Oracle::new(&grammar), random_text(rng, 40));
        let mut lexers = lexers(&grammar).map(|lexer| (lexer.cache(), lexer));
        for (start, _) in text.char_indices() {
            let mut expected = oracle.tokens(&text, start);
            expected.iter_mut().for_each(|it| it.1 -= start);
            for (cache, lexer) in &mut lexers {
                assert_eq!(lexer.matches_at(cache, &text, start), expected, "seed {seed}");
            }
        }
    }
}

fn lattice_paths(lattice: &Lattice, cache: &LexerCache, from: u32) -> Vec<Path> {
    let is_end = from == lattice.accept || from == 0 && lattice.may_be_empty;
    let mut paths = Vec::from_iter(is_end.then(Vec::new));
    for edge in lattice.edges.iter().filter(|edge| edge.from == from) {
        assert!(edge.to > from);
        for rest in lattice_paths(lattice, cache, edge.to) {
            let terminals = cache.classes()[edge.label.class].iter();
            paths.extend(terminals.map(|&it| [&[(it, edge.label.span)][..], &rest].concat()));
        }
    }
    paths
}

#[test]
fn a_lattice_has_each_tokenisation_once() {
    let mut compared = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let grammar = random_grammar(rng, LexerMode::All);
        let text: String = random_text(rng, 5).chars().take(6).collect();
        let lexer = Lexer::new(&grammar).unwrap();
        let mut cache = lexer.cache();
        let lattice = lexer.lattice(&mut cache, &text, &Budget::default()).unwrap();
        let paths = lattice_paths(&lattice, &cache, 0);
        let found = BTreeSet::from_iter(paths.clone());
        let expected = Oracle::new(&grammar).paths(&text, 0);
        assert_eq!(found.len(), paths.len(), "seed {seed}");
        assert!(found.is_subset(&expected), "seed {seed}");
        // Two matches of a terminal between the same positions are one edge.
        let terminals = |paths: &BTreeSet<Path>| -> BTreeSet<Vec<_>> {
            paths.iter().map(|path| path.iter().map(|it| it.0).collect()).collect()
        };
        assert_eq!(terminals(&found), terminals(&expected), "seed {seed}");

        compared += found.len();
    }
    assert!(compared > 1000, "only {compared} paths were compared");
}

/// The number of ways in which the symbols, none of them nullable, derive the tokens.
fn derivations(grammar: &Grammar, symbols: &[Symbol], tokens: &[&[TerminalId]]) -> usize {
    match symbols {
        _ if symbols.len() > tokens.len() => 0,
        [] => usize::from(tokens.is_empty()),
        [rest @ .., Symbol::Terminal(last)] => {
            let (token, before) = tokens.split_last().unwrap();
            if token.contains(last) { derivations(grammar, rest, before) } else { 0 }
        }
        [Symbol::Nonterminal(only)] => (grammar.productions.iter().filter(|it| it.lhs == *only))
            .map(|production| derivations(grammar, &production.rhs, tokens))
            .sum(),
        _ => panic!("{symbols:?} is not left-linear"),
    }
}

#[test]
fn a_spelled_out_token_derives_each_of_its_texts_once() {
    let mut matched = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let regex = format!("/{}/", random_regex(rng, 3, PLAIN));
        let spelled = spell_out(&grammar(LexerMode::Chars, &[&regex], &[])).unwrap();
        let (matcher, lexer) = (Matcher::new(&pattern(&regex)), Lexer::new(&spelled).unwrap());
        let mut cache = lexer.cache();
        for length in (0..60).map(|it| it % 5) {
            let text: String = random_text(rng, length).chars().take(6).collect();
            let (tokens, unmatched) = scan(&lexer, &mut cache, &text, 3, text.len());
            let tokens: Vec<_> = tokens.iter().map(|it| &it.1[..]).collect();
            let start = [Symbol::Nonterminal(spelled.start)];
            let found =
                if unmatched.is_some() { 0 } else { derivations(&spelled, &start, &tokens) };
            let expected = usize::from(matcher.end(&text, 0) == Some(text.len()));
            assert_eq!(found, expected, "{regex} on {text:?}");
            matched += found;
        }
    }
    assert!(matched > 200, "only {matched} texts matched");
}

#[test]
fn short_lanes_agree_with_the_oracle() {
    compare_lanes(0..60, true);
}

#[test]
fn lanes_of_the_real_length_agree_with_the_oracle() {
    compare_lanes(60..72, false);
}

/// Texts of several windows, and terminals that lanes misread when they start inside one.
fn compare_lanes(seeds: Range<u64>, short_lanes: bool) {
    let scale = if short_lanes { 1 } else { 8 };
    const QUOTED: [&str; 3] = ["/c[^c]*c/", "/(?s)cc.*?cb/", "/c[^c\\n]*c/"];
    let (mut tokens, mut from_lanes, mut walked, mut bytes) = (0, 0, 0, 0);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let mode = if seed % 4 == 0 { LexerMode::Words } else { LexerMode::Longest };
        let extras = rng.choice([PLAIN, PLAIN, LAZY, ANCHORS]).unwrap();
        let random = format!("/{}/", random_regex(rng, 2, extras));
        let any = if mode == LexerMode::Words { "/.+/" } else { "/[a-é]/" };
        let grammar = grammar(mode, &["ab", " b", &random, rng.choice(QUOTED).unwrap(), any], &[]);
        let mut text = random_text(rng, 1200 * scale);
        if extras == ANCHORS {
            text = text.replace('é', "b") + &text[..text.floor_char_boundary(200)] + "a";
        }
        let oracle = Oracle::new(&grammar);
        let expected =
            if mode == LexerMode::Words { oracle.words(&text) } else { oracle.longest(&text) };
        let lexer = Lexer::new(&grammar).unwrap();
        let mut cache = lexer.cache();
        cache.lanes.test.short_lanes = short_lanes;
        for (batch, chunk) in [(100_000, text.len()), (rng.usize(512..600), 2500 * scale)] {
            assert_eq!(scan(&lexer, &mut cache, &text, batch, chunk), expected, "seed {seed}");
        }
        let mut classes = Vec::new();
        cache.lanes.test.tokens = 0;
        let before = cache.walker.work;
        lexer.scan(&mut cache, &text, &mut 0, TokenBatch::new(&mut classes, None, usize::MAX));
        let terminals = classes.iter().map(|&class| &cache.classes()[class]);
        assert!(terminals.eq(expected.0.iter().map(|it| &it.1)), "seed {seed}");
        tokens += classes.len();
        from_lanes += cache.lanes.test.tokens;
        walked += cache.walker.work - before;
        bytes += text.len();
    }
    assert!(tokens > 30_000, "only {tokens} tokens were compared");
    assert!(from_lanes > tokens / 4, "lanes gave only {from_lanes} of {tokens} tokens");
    assert!(walked < 2 * bytes, "the walker read {walked} bytes for {bytes}");
}
