//! Short ways from a program's text to its results.

use dlparse::internal::datalog::{
    Constants, FactList, Printer, Program, Quoting, magic_sets, read_program,
};
use dlparse::internal::engine::general::{Model, evaluate};
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Engine, Job};
use dlparse::internal::source::Budget;

pub fn program(text: &str) -> Program {
    read_program(text).unwrap_or_else(|problem| panic!("{problem}\nin\n{text}"))
}

pub fn rewritten(source: &Program) -> Program {
    magic_sets(source, &source.queries, &Default::default()).unwrap().program
}

pub fn printed(program: &Program) -> String {
    let mut text = Vec::new();
    Printer::new(program).write_program(&mut text, |_| None).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn model(program: &Program) -> Model {
    evaluate(program, &Budget::default()).unwrap_or_else(|e| panic!("{e}\n{}", printed(program)))
}

/// The facts in order, on one line.
pub fn listed(mut facts: FactList, program: &Program, constants: &Constants) -> String {
    let printer = Printer::new(program).with_constants(constants).quoting(Quoting::WhereNeeded);
    facts.sort(printer);
    let facts = facts.iter(program).map(|(_, id, fact)| format!("{}.", printer.fact(id, fact)));
    facts.collect::<Vec<_>>().join(" ")
}

/// The answers to all the queries, on the engine that suits the program.
pub fn answers(program: &Program) -> String {
    let job = Job::new(program, Engine::Auto).unwrap();
    let mut derived = job.run(Wanted::All, &Budget::default()).unwrap();
    let mut facts = FactList::default();
    derived.for_each_answer(|_, relation, fact, _| facts.push(relation, fact));
    listed(facts, program, derived.into_constants().as_ref().unwrap_or(&program.constants))
}

/// Asserts the answers, both as written and under magic sets.
#[track_caller]
pub fn assert_answers(text: &str, expected: &str) {
    let source = program(text);
    assert_eq!(answers(&source), expected, "as written:\n{text}");
    let magic = rewritten(&source);
    assert_eq!(answers(&magic), expected, "rewritten:\n{}\nfrom:\n{text}", printed(&magic));
}

/// A program in which `s` cuts a span of up to 20 into this many parts, in every way.
pub fn many_ways(parts: usize) -> String {
    let body: Vec<_> = (0..parts).map(|at| format!("a(X{at},X{})", at + 1)).collect();
    format!(
        "n(0). n(I+1) :- n(I), I < 20. a(I,J) :- n(I), n(J), I <= J. s(X0,X{parts}) :- {}.",
        body.join(", ")
    )
}
