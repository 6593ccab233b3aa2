//! The grammars that precedence compiles to are those one would write by hand.

use crate::{grammar, naive};

fn specialised(text: &str) -> Vec<String> {
    let grammar = naive(&grammar(text)).layout.grammar;
    grammar.productions.indices().map(|id| grammar.show_production(id, None)).collect()
}

#[test]
fn infix_operators_become_layers() {
    let text = "E -> E + E | E - E | E * E | E ^ E | ( E ) | n\n%left + -\n%left *\n%right ^";
    let expected = [
        "E -> E '+' E2",
        "E -> E '-' E2",
        "E -> E2",
        "E2 -> E2 '*' E3",
        "E2 -> E3",
        "E3 -> E4 '^' E3",
        "E3 -> E4",
        "E4 -> '(' E ')'",
        "E4 -> 'n'",
    ];
    assert_eq!(specialised(text), expected);
}

#[test]
fn the_dangling_else_becomes_open_and_closed_statements() {
    let text = "S -> if S | if S else S | x\n%precedence if\n%precedence else";
    let expected = [
        "S -> 'if' S",
        "S -> 'if' S2 'else' S",
        "S -> 'x'",
        "S2 -> 'if' S2 'else' S2",
        "S2 -> 'x'",
    ];
    assert_eq!(specialised(text), expected);
}

#[test]
fn declarations_that_settle_nothing_change_nothing() {
    let plain = "E -> E + T | T\nT -> T * n | n\nUnused -> n";
    assert_eq!(specialised(&format!("{plain}\n%right *\n%nonassoc +")), specialised(plain));
}

#[test]
fn the_result_is_linear_in_the_number_of_levels() {
    let levels = 0..40;
    let operators: String = levels.clone().map(|level| format!(" | e 'op{level}' e")).collect();
    let declarations: String = levels.map(|level| format!("\n%left 'op{level}'")).collect();
    let productions = specialised(&format!("e -> 'n' | '(' e ')'{operators}{declarations}"));
    assert_eq!(productions.len(), 2 * 40 + 2);
}

#[test]
fn a_layer_takes_no_name_of_the_users() {
    let productions = specialised("E -> E + E | e2 | ( E )\ne2 -> n\n%left +");
    assert_eq!(productions[..2], ["E -> E '+' E3", "E -> E3"]);
}
