//! Exported programs, run on SWI-Prolog and clingo.

use dlparse::internal::datalog::{Program, write_asp, write_prolog};

use crate::common::{Run, Sandbox, has_program};
use crate::random::RandomProgram;
use crate::support::{answers, printed, program, rewritten};

/// What loading the file prints, after checking that Prolog had no complaint.
pub fn swipl(text: impl AsRef<[u8]>, goal: &str) -> String {
    let sandbox = Sandbox::new().with("p.pl", text);
    let mut command = sandbox.command("swipl");
    let run =
        Run::of(command.env("LC_ALL", "C.UTF-8").args(["-g", goal, "-t", "halt", "p.pl"]), b"");
    assert_eq!(run.stderr, "");
    run.ok()
}

/// The shown atoms of the one answer set, as facts.
pub fn clingo(text: impl AsRef<[u8]>) -> String {
    let sandbox = Sandbox::new().with("p.lp", text);
    let args = ["0", "-V0", "-Wnone", "--out-atomf=%s.", "--out-ifs=\n", "p.lp"];
    let run = Run::of(sandbox.command("clingo").args(args), b"");
    run.exits(30).stdout.replace("SATISFIABLE", "")
}

fn prolog_answers(program: &Program) -> String {
    let mut text = Vec::new();
    write_prolog(&mut text, program, |_| Some("a comment\n".into())).unwrap();
    swipl(text, "true")
}

fn asp_answers(program: &Program) -> String {
    let mut text = Vec::new();
    write_asp(&mut text, program, |_| Some("* a comment\n".into())).unwrap().unwrap();
    clingo(text)
}

/// Another system's facts, as we would list them.
fn normalised(facts: &str) -> String {
    let mut read = program(facts);
    let queries = read
        .relations
        .iter()
        .map(|relation| format!("?- {}({}).", relation.name, vec!["_"; relation.arity].join(",")));
    read = program(&format!("{}{}", printed(&read), queries.collect::<String>()));
    answers(&read)
}

fn agrees_on_random_programs(run: fn(&Program) -> String, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let random = RandomProgram::new(seed);
        let source = program(&random.text);
        let exported = if seed % 3 == 0 { rewritten(&source) } else { source };
        assert_eq!(normalised(&run(&exported)), random.answers(), "{}", random.text);
    }
}

const AWKWARD: &str = r#"
    word('it''s'). word('a\\b'). word('é "x"\n'). word(table). word('-'). word('[]'). word(-1).
    length(Größe,_Y) :- word(Größe), word(_Y), Größe = _Y, Größe != table, '-' != _Y.
    'a b'(X) :- length(X,_), !dynamic(X).
    größe(X) :- 'a b'(X).
    answer(X) :- größe(X).
    answer(X+1) :- Y = table, word(X), X < Y.
    ','(comma,1). ':-'(neck).
    answer(X) :- ','(X,_).
    answer(X) :- ':-'(X).
    ?- answer(_)."#;

#[test]
fn prolog_agrees() {
    if has_program("swipl") {
        agrees_on_random_programs(prolog_answers, 5000..5030);
        assert_eq!(normalised(&prolog_answers(&program(AWKWARD))), answers(&program(AWKWARD)));
    }
}

#[test]
fn clingo_agrees() {
    if has_program("clingo") {
        agrees_on_random_programs(asp_answers, 6000..6100);
        assert_eq!(normalised(&asp_answers(&program(AWKWARD))), answers(&program(AWKWARD)));
    }
}

#[test]
fn what_clingo_cannot_spell_is_refused() {
    for text in ["p(3000000000).", "p('\\u{1b}')."] {
        let mut out = Vec::new();
        assert!(write_asp(&mut out, &program(text), |_| None).unwrap().is_err());
        assert!(out.is_empty());
    }
}
