//! Counted work and memory, which catch a return to quadratic.

use std::fs;

use dlparse::internal::parse::{Costs, Need, Settings};
use dlparse::internal::source::Budget;

use crate::common::{Sandbox, project};
use crate::support::{check_tree, read, session};

fn costs(grammar: &str, input: &str, need: Need) -> Costs {
    costs_and_tree_steps(grammar, input, need).0
}

/// The engine's costs, and the forest's own steps in building the tree, if one is needed.
fn costs_and_tree_steps(grammar: &str, input: &str, need: Need) -> (Costs, u64) {
    let mut session = session(&read(grammar), Settings::default());
    let mut run = session.evaluate(input, need, Budget::default()).unwrap();
    assert!(run.is_accepted(), "{grammar}");
    if need != Need::Facts {
        return (run.costs, 0);
    }
    let mut forest = run.forest();
    let derivation = forest.first_tree().unwrap().expect("a sentence has a tree");
    let tree_steps = forest.steps();
    check_tree(&run.tree(derivation, input));
    run.costs.steps = run.chart().decoding().steps;
    (run.costs, tree_steps)
}

/// Four times the input may cost little more than four times the steps, with its tree or without.
/// That goes for the engine and for the forest, each by itself.
#[track_caller]
fn assert_linear(grammar: &str, input: impl Fn(usize) -> String) {
    for need in [Need::Verdict, Need::Facts] {
        let [small, large] = [500, 2000].map(|it| costs_and_tree_steps(grammar, &input(it), need));
        for (part, small, large) in
            [("engine", small.0.steps, large.0.steps), ("forest", small.1, large.1)]
        {
            assert!(large * 10 <= small * 44, "{part}: {small} steps, then {large}, for {need:?}");
        }
    }
}

fn json() -> String {
    fs::read_to_string(project().join("examples/json.txt")).unwrap()
}

fn records(count: usize) -> String {
    format!("[{}0]", r#"{"key":[1.5e3,true,"a\n"],"b":{}},"#.repeat(count))
}

#[test]
fn lists_are_linear() {
    assert_linear("S -> S a | a", |n| "a".repeat(n));
    assert_linear("S -> a S | a", |n| "a".repeat(n));
    assert_linear("L -> X L | ε\nX -> ( L ) | a", |n| "a(aa)".repeat(n));
}

/// The list is the example in the header of `src/forest/recipes.rs`.
#[test]
fn each_recipe_that_is_learnt_or_followed_is_a_step() {
    for items in [4, 400] {
        let input = vec!["n"; items].join(",");
        let (_, steps) =
            costs_and_tree_steps("L -> L , V | V\nV -> N\nN -> n", &input, Need::Facts);
        // One step for the root, four to learn the recipes, and two for each comma: its `L` and `V`.
        assert_eq!(steps as usize, 1 + 4 + 2 * (items - 1));
    }
}

#[test]
fn right_recursion_beyond_lookahead_is_linear() {
    assert_linear("S -> A a a b\nA -> a A | ε", |n| "a".repeat(n) + "b");
    assert_linear("S -> A X X c\nA -> X A | ε\nX -> a | b", |n| "abb".repeat(n) + "c");
    assert_linear("S -> A X X c\nA -> X B | ε\nB -> A\nX -> ( a )", |n| "(a)".repeat(n) + "c");
    assert_linear("T -> T S | S\nS -> A a a b\nA -> a A | ε", |n| {
        ("a".repeat(40) + "b").repeat(n / 10)
    });
}

#[test]
fn operators_with_precedence_are_linear() {
    let grammar = "E -> E + E | E * E | E ^ E | n\n%left +\n%left *\n%right ^";
    assert_linear(grammar, |n| "n+n*n^n^n*".repeat(n) + "n");
    assert_linear(grammar, |n| "n^".repeat(n) + "n");
}

#[test]
fn json_is_linear_in_every_lexer_mode() {
    for mode in ["longest", "all", "chars"] {
        assert_linear(&format!("{}\n%lexer {mode}", json()), |n| records(n / 5));
    }
}

#[test]
fn a_dense_chart_costs_a_few_steps_a_span() {
    for tokens in [100, 400] {
        let Costs { steps, bytes, dense_columns, .. } =
            costs("S -> S S | a", &"a".repeat(tokens), Need::Verdict);
        let spans = tokens * tokens / 2;
        assert!(steps < 5 * spans as u64, "{steps} steps for {spans} spans");
        assert!(bytes < 100_000 + spans, "{bytes} bytes for {spans} spans");
        assert!(dense_columns as usize > tokens - 30);
    }
}

#[test]
fn ambiguous_operators_cost_a_few_steps_a_span() {
    let cases = [
        ("E -> E + E | E * E | n", "n+n*"),
        ("E -> E is not E | n", "n is not "),
        ("E -> E O E | n\nO -> + | *", "n+n*"),
        ("E -> E + E | E + | - E | n", "n+-n++"),
        ("E -> E ? E : E | n", "n?n:"),
        ("N -> N P | n\nP -> on N", "n on "),
    ];
    for (grammar, piece) in cases {
        let [small, large] =
            [60, 240].map(|n| costs(grammar, &(piece.repeat(n) + "n"), Need::Verdict).steps);
        assert!(large <= small * 20, "{small} steps, then {large}, for {grammar}");
    }
}

#[test]
fn dense_stretches_cost_nothing_elsewhere() {
    let grammar = "L -> L I | I\nI -> x | ( S )\nS -> S S | a";
    let input = |n| format!("{}({})", "x".repeat(300), "a".repeat(40)).repeat(n / 100);
    assert_linear(grammar, input);
    let [small, large] = [1000, 4000].map(|n| costs(grammar, &input(n), Need::Facts));
    assert!(small.dense_columns > 100 && large.bytes <= small.bytes * 4, "{small:?} {large:?}");
}

#[test]
fn recognising_holds_memory_for_depth_and_not_for_length() {
    let bytes = |input: String| costs(&json(), &input, Need::Verdict).bytes;
    assert_eq!(bytes(records(10)), bytes(records(10_000)));
    let forked = "L -> L I | I\nI -> A x y | B x z\nA -> ( L ) | a\nB -> ( L ) | a";
    let bytes = |n| costs(forked, &"(axy)xz".repeat(n), Need::Verdict).bytes;
    assert_eq!(bytes(10), bytes(5000));
}

#[test]
fn a_million_nested_brackets_parse_print_and_drop() {
    let input = "[".repeat(1_000_000) + "o" + &"]".repeat(1_000_000);
    let files = Sandbox::new().with("box.txt", "B -> [ B ] | o").with("input", input);
    let printed = files.run(&["--format", "sexp", "box.txt", "input"]).ok();
    assert_eq!(printed.len(), r#"(B "[" "]") "#.len() * 1_000_000 + "(B \"o\")\n".len());
}

#[test]
fn naive_refuses_a_large_input_and_suggests_magic() {
    let files = Sandbox::new().with("g.txt", "S -> S a | a").with("input", "a".repeat(400_000));
    let run = files
        .run(&["--naive", "--max-memory", "8M", "g.txt", "input"])
        .exits(3)
        .says("memory limit")
        .says("--magic");
    assert_eq!(run.stdout, "");
}

/// One statement in twenty can be read as two, and one in twenty has a dangling `else`.
#[test]
fn a_local_ambiguity_costs_a_tree_only_local_work() {
    let rules = "block -> stat*\nstat -> 'x' '=' exp | call | 'if' exp stat ('else' stat)? | ';'\n\
                 exp -> 'n' | 'f' | call | '(' exp ')'\ncall -> exp '(' exp? ')'\n";
    let program = |doubtful: &'static str| {
        move |count: usize| (";x=f(n)".repeat(18) + doubtful).repeat(count / 20)
    };
    let ambiguous = program(";x=f(n)(n);if n if n x=n else x=n");
    let plain = program(";x=f(n);x=n;if n x=n else x=n;x=n");
    for prefer in ["", "%prefer first"] {
        let grammar = format!("{rules}{prefer}");
        let steps = |input: String| {
            let (costs, forest) = costs_and_tree_steps(&grammar, &input, Need::Facts);
            costs.steps + forest
        };
        let (small, large, plain) =
            (steps(ambiguous(400)), steps(ambiguous(4000)), steps(plain(4000)));
        assert!(large <= 11 * small, "{prefer}: {small} steps, then {large}");
        assert!(2 * large <= 3 * plain, "{prefer}: {large} steps against {plain}");
    }
}

#[test]
fn choosing_is_linear_where_the_doubt_runs_through_the_input() {
    for prefer in ["longest", "first"] {
        let declared = |rules: &str| format!("{rules}\n%prefer {prefer}");
        assert_linear(&declared("s -> p*\np -> 'a' | 'a' 'a'"), |n| "a".repeat(n));
        assert_linear(&declared("s -> p*\np -> 'a'?"), |n| "a".repeat(n));
        assert_linear(&declared("s -> l 'a'?\nl -> 'a' l | 'a'"), |n| "a".repeat(n));
        assert_linear(&declared("l -> l p | p\np -> 'a' | 'b' | 'a' 'b' | 'c'"), |n| {
            "abcc".repeat(n)
        });
    }
}
