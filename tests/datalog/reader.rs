//! Reading and printing.

use dlparse::internal::datalog::{Constant, Printer, Program, read_program};
use dlparse::internal::source::Problem;
use fastrand::Rng;

use crate::random::RandomProgram;
use crate::support::{printed, program};

#[test]
fn every_spelling_reads_as_the_plain_one() {
    let plain = "q('a').\np(X) :- q(X), !r(X), X != 1, X <= 2.\n?- p(X).\n";
    for text in [
        plain,
        "q(a). p(X) :- q(X), not r(X), X \\= 1, X =< 2. ?- p(X).",
        "q(\"a\"). % one\rp(X) :- /* two */ q(X), \\+ r(X), X != 3-2, X <= (2). // three\r\n?- p(X).",
        "\u{feff}q(‘a’).\u{a0}p(X) ← q(X), ¬r(X), X ≠ 1, X ≤ 2.\t?– p(X).",
        "'q'(“a”). p(X) :- q(X), not(r(X)), X+0 != 1, X <= 2. ?- p(X).",
        "q(a). p(X) :- q(X), !r(X), X <> 1, X <= 2. ?- p(X).",
    ] {
        assert_eq!(printed(&program(text)), plain);
    }
    assert_eq!(printed(&program("p(X) :- X == 1.")), printed(&program("p(X) :- X = 1.")));
}

#[test]
fn arithmetic_keeps_its_meaning_in_print() {
    let text = "p(X-(Y-X),(X+1)*Y,X*(-2),X-Y-X,0-X*Y,X-3,-4,X+4000000000) :- q(X,Y).\n";
    assert_eq!(printed(&program(text)), text);
    assert_eq!(printed(&program("p(1+X+2,-X) :- q(X).")), "p(X+3,0-X) :- q(X).\n");
}

#[test]
fn random_programs_print_as_they_read() {
    for seed in 0..100 {
        let text = printed(&program(&RandomProgram::new(seed).text));
        assert_eq!(printed(&program(&text)), text);
    }
}

#[test]
fn any_text_survives_as_a_constant_a_name_or_a_comment() {
    let pieces =
        ["'", "\"", "\\", "\n", "\r", "%", "a", "A", "not", "1", "’", "\0", "é", "\u{2028}"];
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let text: String = (0..rng.usize(..4)).map(|_| rng.choice(pieces).unwrap()).collect();
        let mut written = program("p(X) :- q(X).");
        let (relation, value) =
            (written.add_relation(text.clone(), 1), written.constants.text(&text));
        written.relations[relation].add_fact(&[value]);
        let mut bytes = Vec::new();
        Printer::new(&written).write_program(&mut bytes, |_| Some(text.clone())).unwrap();

        let read: Program = program(std::str::from_utf8(&bytes).unwrap());
        let fact = read.relations[read.find_relation(&text).unwrap()].facts().next().unwrap();
        assert_eq!(read.constants.borrowed(fact[0]), Constant::Text(&*text));
        assert_eq!(read.clauses.len(), 1);
    }
}

#[test]
fn errors_name_their_cause_and_place() {
    for (text, message, place) in [
        ("p(X,Y) :- q(X).", "unsafe variable `Y`", "Y"),
        ("p(X).", "unsafe variable `X`", "X"),
        ("p(X) :- q(X), !r(Y).", "unsafe variable `Y`", "Y"),
        ("p(X) :- q(X), Y < X.", "unsafe variable `Y`", "Y"),
        ("p(X) :- q(X*2).", "unsafe variable `X`", "X"),
        ("p(_) :- q(_).", "`_` is unsafe", "_"),
        ("p(X) :- q(X,_+1).", "`_` is unsafe", "_"),
        ("?- p(X*2).", "a query can add", "p(X*2)"),
        ("p(1). p(1,2).", "`p` has 1 argument, not 2", "p(1,2)"),
        ("p(f(1)).", "no compound terms", "f("),
        ("p([1]).", "no lists", "["),
        ("p :- q(X), f(X) = 1.", "no compound terms", "f(X)"),
        ("p(9223372036854775808).", "overflow", "9223372036854775808"),
        ("p(9223372036854775807+1).", "overflow", "9223372036854775807+1"),
        ("p(new-york).", "arithmetic on text", "new-york"),
        ("p(1.5).", "not an integer", "1.5"),
        ("p('a).", "not closed", "'a)."),
        ("p('\\d').", "unknown escape", "\\d"),
        ("p(1)\nq(2).", "expected `.` or `:-`, found `q`", ")"),
        ("p(1", "the text ends", "1"),
        ("P(1).", "expected a relation", "P"),
        ("p :- q; r.", "unexpected character `;`", ";"),
        ("?- p, q.", "one atom", ","),
        ("/* p.", "never closed", "/*"),
        ("p :- q. q :- r. r :- s, !p.", "`r` depends on its own negation", "p"),
    ] {
        let Err(Problem::Invalid(errors)) = read_program(text) else { panic!("read: {text}") };
        assert!(errors[0].message.contains(message), "{text}: {}", errors[0].message);
        assert_eq!(&text[errors[0].marks[0].span.range()], place, "{text}");
    }
}

#[test]
fn a_negation_in_a_cycle_shows_the_cycle() {
    let Err(Problem::Invalid(errors)) = read_program("p :- q. q :- r. r :- !p.") else { panic!() };
    assert_eq!(errors[0].notes, ["the cycle is r -> not p -> q -> r"]);
}

#[test]
fn all_errors_come_together() {
    let Err(Problem::Invalid(errors)) = read_program("p(X). q(f(1)). r(1). r. s(1).") else {
        panic!()
    };
    assert_eq!(errors.len(), 3);
}

#[test]
fn deep_terms_are_refused_not_recursed_into() {
    for term in ["(".repeat(100_000), "-".repeat(100_000), "X*".repeat(100_000)] {
        assert!(matches!(read_program(&format!("p({term}1).")), Err(Problem::Limit(_))));
    }
}

#[test]
fn mangled_programs_never_panic() {
    let mut rng = Rng::with_seed(2);
    for seed in 0..500 {
        let mut text: Vec<char> =
            RandomProgram::new(seed % 5).text.chars().rev().take(300).collect();
        text.reverse();
        for _ in 0..4 {
            let at = rng.usize(..text.len());
            text[at] = rng.choice("'\\\"(),.:-_X1é\n/*’".chars().collect::<Vec<_>>()).unwrap();
        }
        let text: String = text.into_iter().collect();
        if let Err(Problem::Invalid(errors)) = read_program(&text) {
            assert!(errors.iter().all(|error| text.get(error.marks[0].span.range()).is_some()));
        }
    }
}

#[test]
fn a_program_gets_twenty_errors_at_most() {
    let cycles: String = (0..50).map(|n| format!("p{n} :- !p{n}.\n")).collect();
    let variables = Vec::from_iter((0..50).map(|n| format!("X{n}"))).join(",");
    for text in [cycles, format!("p({variables}).")] {
        let Err(Problem::Invalid(errors)) = read_program(&text) else { panic!("{text}") };
        assert_eq!(errors.len(), 20);
    }
}
