//! Seeded random grammars, on strings, patterns and graphs.

use fastrand::Rng;

use crate::Twins;
use crate::common::random_grammar::RandomGrammar;

/// How many grammars each test draws, unless `DLPARSE_ROUNDS` asks for more.
const ROUNDS: u64 = 24;

/// Writes each grammar to `g.txt` in turn.
fn for_each_grammar(check: impl Fn(&Twins, &RandomGrammar, &mut Rng)) {
    let Some(twins) = Twins::new() else { return };
    for seed in 0..std::env::var("DLPARSE_ROUNDS").map_or(ROUNDS, |it| it.parse().unwrap()) {
        let rng = &mut Rng::with_seed(seed);
        let grammar = match (seed % 3, RandomGrammar::generous(rng, 3)) {
            (0, _) => RandomGrammar::new(rng),
            (1, grammar) => grammar.with_precedence(rng),
            (_, grammar) => grammar.with_ranks(rng),
        };
        let mode = ["longest", "longest", "all", "chars"][seed as usize % 4];
        twins.files.write("g.txt", format!("{}%lexer {mode}\n", grammar.text()));
        check(&twins, &grammar, rng);
    }
}

#[test]
fn strings() {
    for_each_grammar(|twins, grammar, rng| {
        let inputs = [5, 0, 3, 8].map(|length| grammar.input(rng, length));
        let broken = format!("{}?b{}", inputs[0], inputs[2]);
        twins.agree_on_parsing(
            &["g.txt"],
            &[&inputs[0], &inputs[1], &inputs[2], &inputs[3], &broken],
        );
        twins.agree("--why A(0,2) g.txt -e", &[&inputs[0]]);
    });
}

#[test]
fn tools() {
    for_each_grammar(|twins, _, _| twins.agree_on_tools(&["g.txt"]));
}

#[test]
fn patterns_and_graphs() {
    for_each_grammar(|twins, _, rng| {
        for view in ["", "--count", "--all=5", "--forest"] {
            twins.agree(&format!("match {view} g.txt"), &[".{0,4}"]);
        }
        let edge = |_| format!("{} {} {}\n", rng.u8(..5), rng.char('a'..='c'), rng.u8(..5));
        twins.files.write("edges", "0 a 1\n".to_owned() + &String::from_iter((0..10).map(edge)));
        for view in ["", "--count --engine general", "--source 0 --witness", "--target 1 --witness"]
        {
            twins.agree(&format!("paths g.txt edges {view}"), &[]);
        }
    });
}
