//! The printed programs.

use dlparse::internal::compile::{CompileOptions, Compiled, InputKind, Strategy, compile};
use dlparse::internal::datalog::Program;
use dlparse::internal::grammar::TerminalId;
use dlparse::internal::source::Budget;

use crate::grammar;

const SUMS: &str = "E -> a | E + E | E * E";

fn compiled(text: &str, strategy: Strategy, input: InputKind) -> Compiled {
    compile(
        &grammar(text),
        &CompileOptions { strategy, input, ..CompileOptions::default() },
        &Budget::default(),
    )
    .unwrap()
}

fn printed(compiled: &Compiled, program: &Program) -> String {
    let mut text = Vec::new();
    compiled.write(program, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn a_production_is_one_clause() {
    let naive = compiled(SUMS, Strategy::Naive, InputKind::Tokens);
    let expected = "\
e(I,I+1) :- tok(I,'a').
e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J).
e(I,J) :- e(I,K), tok(K,'*'), e(K+1,J).
";
    assert_eq!(printed(&naive, &naive.program), expected);
}

#[test]
fn an_automaton_is_read_by_edges() {
    let naive = compiled("S -> ( S )\nS ->", Strategy::Naive, InputKind::Edges);
    let program = naive.with_edges(2, [(0, TerminalId::new(0), 1)], 0, &[1]);
    let expected = "\
edge(0,'(',1).
pos(0).
pos(1).
s(I,J) :- edge(I,'(',K), s(K,L), edge(L,')',J).
s(I,I) :- pos(I).
?- s(0,1).
";
    assert_eq!(printed(&naive, &program), expected);
}

#[test]
fn every_item_looks_ahead() {
    let text = "Tok -> Not end_of_input\nTok -> Loop\nNot -> x\nNot ->\nLoop -> Loop x";
    let magic = compiled(text, Strategy::Magic, InputKind::Tokens);
    let program = magic.with_tokens([[TerminalId::new(0)]]);
    assert_eq!(printed(&magic, &program), include_str!("lookahead.dl"));
}
