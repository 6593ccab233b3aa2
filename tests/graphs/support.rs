//! Random grammars over `a`, `b` and `c`, and an oracle for what they derive on a graph.

use std::collections::BTreeMap;

use ascent::{Dual, ascent_run};
use dlparse::internal::grammar::{Grammar, ReadOptions, Symbol, TerminalId, Transition, read};
use dlparse::internal::source::Source;
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;

pub const LETTERS: [&str; 3] = ["a", "b", "c"];

pub fn terminal(letter: &str) -> TerminalId {
    TerminalId::new(LETTERS.iter().position(|&it| it == letter).unwrap())
}

pub fn grammar(text: &str) -> Grammar {
    read(&Source::new("grammar", text), &ReadOptions::default()).unwrap().grammar
}

/// With empty productions, cycles and useless symbols. The terminals are numbered as [`LETTERS`].
pub fn random_grammar(random: &mut Rng) -> String {
    let grammar = RandomGrammar::generous(random, 3);
    let grammar = if random.u8(..4) > 0 { grammar.with_a_sentence() } else { grammar };
    format!("%start A\nUnused -> 'a' 'b' 'c'\n{}", grammar.text())
}

/// Each pair that the start symbol joins, with the length of its shortest path.
pub fn shortest_paths(
    grammar: &Grammar,
    vertices: u32,
    edges: &[Transition],
) -> BTreeMap<(u32, u32), usize> {
    let productions = &grammar.productions;
    let result = ascent_run! {
        lattice span(Symbol, u32, u32, Dual<usize>);
        lattice item(usize, usize, u32, u32, Dual<usize>);
        span(Symbol::Terminal(edge.label), edge.from, edge.to, Dual(1)) <-- for edge in edges;
        item(production, 0, at, at, Dual(0)) <--
            for production in 0..productions.len(), for at in 0..vertices;
        item(production, dot + 1, from, to, Dual(before.0 + last.0)) <--
            item(production, dot, from, middle, before),
            if let Some(symbol) = productions[*production].rhs.get(*dot),
            span(symbol, middle, to, last);
        span(Symbol::Nonterminal(productions[*production].lhs), from, to, *length) <--
            item(production, dot, from, to, length), if *dot == productions[*production].rhs.len();
    };
    let spans = result.span.into_iter().filter(|span| span.0 == Symbol::Nonterminal(grammar.start));
    spans.map(|(_, from, to, length)| ((from, to), length.0)).collect()
}

pub fn is_sentence(grammar: &Grammar, word: &[TerminalId]) -> bool {
    let step = |(from, &terminal)| Transition { from, label: terminal, to: from + 1 };
    let (edges, end) = ((0..).zip(word).map(step).collect::<Vec<_>>(), word.len() as u32);
    shortest_paths(grammar, end + 1, &edges).contains_key(&(0, end))
}
