//! Evaluates arithmetic by a fold over the abstract tree.
//!
//! ```text
//! cargo run --example calculator -- '2 * (4 + 5)'
//! ```

use std::process::ExitCode;

use dlparse::{Error, Parser};

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let expression = if words.is_empty() { "2 * (4 + 5)".into() } else { words.join(" ") };
    match evaluate(&expression) {
        Ok(value) => println!("{expression} = {value}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn evaluate(expression: &str) -> Result<f64, Error> {
    let tree = Parser::new(include_str!("arithmetic.txt"))?.parse(expression)?;
    // The abstract tree has no operators or brackets: only labelled nodes, and numbers.
    Ok(tree.ast().fold::<f64>(|node, operands| match (node.label(), operands.as_slice()) {
        (Some("add"), [left, right]) => left + right,
        (Some("sub"), [left, right]) => left - right,
        (Some("mul"), [left, right]) => left * right,
        (Some("div"), [left, right]) => left / right,
        (Some("pow"), [left, right]) => left.powf(*right),
        (Some("neg"), [operand]) => -operand,
        _ => node.text().parse().expect("the grammar's only other node is a number"),
    }))
}

#[test]
fn evaluates_by_precedence() {
    for (expression, value) in [("2 * (4 + 5)", 18.0), ("8 - 2 - 1.5", 4.5), ("-2 ^ 3 ^ 2", -512.0)]
    {
        assert_eq!(evaluate(expression).unwrap(), value);
    }
}
