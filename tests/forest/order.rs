//! The corners of the preferences that the manual spells out.

use dlparse::Parser;
use dlparse::tools::CheckOptions;

use crate::common::Sandbox;

/// The first tree, with only its brackets and tokens.
fn shape(grammar: &str, input: &str) -> String {
    let tree = Parser::new(grammar).unwrap().parse(input).unwrap().to_string();
    tree.replace(['e', 's', ' ', '"'], "").replace("(n)", "n")
}

#[test]
fn under_first_an_operator_needs_a_precedence_and_check_says_so() {
    for (rules, input, expected, warnings) in [
        ("e -> e '*' e | e '+' e | 'n'", "n+n*n", "((n+n)*n)", 1),
        ("e -> e '*' e | e '+' e | 'n'", "n+n+n", "((n+n)+n)", 1),
        ("e -> e '*' e | e '+' e | 'n'\n%left '+'\n%left '*'", "n+n*n", "(n+(n*n))", 0),
        ("e -> e '-' e ';'? | 'n'", "n-n-n", "(n-(n-n))", 1),
        ("e -> e '-' 'n' | 'n'", "n-n-n", "((n-n)-n)", 0),
    ] {
        let grammar = format!("{rules}\n%prefer first");
        assert_eq!(shape(&grammar, input), expected, "{rules}");
        let count = |text: &str| {
            let check = dlparse::Grammar::new(text).unwrap().check(&CheckOptions::new()).unwrap();
            check.lints().iter().filter(|it| it.text().contains("has no precedence")).count()
        };
        assert_eq!((count(&grammar), count(rules)), (warnings, 0), "{rules}");
    }
}

#[test]
fn an_option_with_an_operator_is_greedy_in_a_round_that_is_a_rule() {
    for prefer in ["first", "longest"] {
        let rest = format!("p -> '+'*\n%left '+'\n%prefer {prefer}");
        assert_eq!(shape(&format!("s -> ('x' '+'? p)*\n{rest}"), "x+"), "(x(p+))");
        assert_eq!(shape(&format!("s -> r*\nr -> 'x' '+'? p\n{rest}"), "x+"), "((rx+(p)))");
    }
}

#[test]
fn under_shift_a_repetition_without_a_conflict_loses_nothing() {
    assert_eq!(shape("s -> 'a'* 'a' 'b'\n%prefer shift", "aab"), "(aab)");
}

#[test]
fn an_end_token_inside_a_rule_must_be_spelled_out() {
    let grammar = "%token N\n%token END 0\n%%\ns: l | s l; l: N ';' | N END;";
    let sandbox = Sandbox::new().with("g.y", grammar);
    for (input, exit) in [("N", 1), ("N END", 0)] {
        sandbox.run(&["g.y", "--prefer=shift", "-e", input]).exits(exit).says("an ordinary token");
    }
}

#[test]
fn convert_notes_that_it_drops_lazy_operators() {
    let sandbox = Sandbox::new().with("lazy", "s -> 'a'*? 'a'*").with("greedy", "s -> 'a'* 'a'*");
    sandbox.run(&["convert", "lazy"]).exits(0).says("has no lazy operators");
    assert_eq!(sandbox.run(&["convert", "greedy"]).exits(0).stderr, "");
}
