//! The reader of Datalog. What it reads must print as a program that reads back, and must have the
//! same answers with and without magic sets.
#![no_main]

use std::collections::BTreeSet;

use dlparse::internal::datalog::{Printer, Program, Query, magic_sets, read_program};
use dlparse::internal::engine::general::evaluate;
use dlparse_fuzz::{budget, checked};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(program) = checked(read_program(text), text) else { return };
    let mut printed = Vec::new();
    Printer::new(&program).write_program(&mut printed, |_| None).unwrap();
    let printed = String::from_utf8(printed).unwrap();
    assert!(read_program(&printed).is_ok(), "this does not read back:\n{printed}");

    let Some(expected) = answers(&program, &program.queries, text) else { return };
    let Ok(magic) = magic_sets(&program, &program.queries, &budget()) else { return };
    if let Some(found) = answers(&magic.program, &program.queries, text) {
        assert_eq!(found, expected);
    }
});

fn answers(program: &Program, queries: &[Query], text: &str) -> Option<BTreeSet<String>> {
    let model = checked(evaluate(program, &budget()), text)?;
    let printer = Printer::new(program).with_constants(model.constants());
    let mut answers = BTreeSet::new();
    for query in queries {
        let facts =
            model.facts(query.atom.relation).filter(|fact| query.matches(fact, model.constants()));
        answers.extend(facts.map(|fact| printer.fact(query.atom.relation, fact).to_string()));
    }
    Some(answers)
}
