//! `%prefer shift`: the tree and the verdict of yacc's parser.

mod commands;
mod generated;
mod growth;
mod textbook;

#[path = "../../parse/support.rs"]
#[allow(dead_code)]
mod support;

use dlparse::internal::grammar::analysis::Analysis;
use dlparse::internal::grammar::lr::LrActions;
use dlparse::internal::source::Budget;
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::{grammar, naive};

/// `usual`, unless `DLPARSE_ROUNDS` asks for another number of random grammars.
fn rounds(usual: u64) -> u64 {
    std::env::var("DLPARSE_ROUNDS").map_or(usual, |it| it.parse().expect("a number of rounds"))
}

/// A grammar with conflicts. In every third round, the type of table matters to it.
fn for_round(round: u64, rng: &mut Rng) -> RandomGrammar {
    let mut drawn = std::iter::repeat_with(|| with_conflicts(rng));
    drawn.find(|it| round % 3 != 1 || depends_on_type(it)).unwrap()
}

/// Whether LALR(1) and LR(1) leave different productions. Few random grammars are such.
fn depends_on_type(random: &RandomGrammar) -> bool {
    let [lalr, lr1] = ["lalr", "lr1"].map(|table| {
        let model = grammar(&format!("{}%prefer shift\n%table {table}", random.text()));
        naive(&model).layout.grammar.productions.len()
    });
    lalr != lr1
}

/// A grammar with conflicts, every other one with precedence. It has no useless production, since
/// Bison 3.8's LR(1) tables go wrong after it has dropped one.
fn with_conflicts(rng: &mut Rng) -> RandomGrammar {
    loop {
        let mut random = if rng.bool() { RandomGrammar::new(rng) } else { in_two_contexts(rng) };
        random = random.with_a_sentence();
        if rng.bool() {
            random = random.with_precedence(rng);
        }
        let (model, budget) = (grammar(&random.text()), Budget::default());
        let analysis = Analysis::of(&model, &budget).unwrap();
        let lalr = LrActions::lalr(&model, &analysis, usize::MAX, &budget).unwrap();
        let has_conflicts = lalr.automaton.conflicts(&lalr.lookaheads).total() > 0;
        if has_conflicts && analysis.useful.iter().all(|&it| it) {
            return random;
        }
    }
}

/// `B` and `C` before different tokens in different places, which is where LALR(1) and LR(1) part.
fn in_two_contexts(rng: &mut Rng) -> RandomGrammar {
    let mut productions = Vec::new();
    for (before, inner) in [(b'a', b'B'), (b'a', b'C'), (b'b', b'B'), (b'b', b'C')] {
        productions.push((b'A', vec![before, inner, rng.u8(b'a'..=b'c')]));
    }
    for head in *b"BBCC" {
        let body = (0..rng.usize(..3)).map(|_| rng.choice(*b"cccaBC").unwrap());
        productions.push((head, body.collect()));
    }
    RandomGrammar::of(productions)
}

/// Every word of up to `length` letters, and some longer ones that are sentences or nearly so.
fn inputs(random: &RandomGrammar, length: u32, rng: &mut Rng) -> Vec<String> {
    let word = |length, number: u32| {
        String::from_iter(
            (0..length).map(|at| ['a', 'b', 'c'][(number / 3_u32.pow(at) % 3) as usize]),
        )
    };
    let all = (0..=length).flat_map(|it| (0..3_u32.pow(it)).map(move |number| word(it, number)));
    all.chain((5..17).map(|length| random.input(rng, length))).collect()
}
