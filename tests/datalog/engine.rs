//! The general engine.

use dlparse::internal::engine::general::evaluate;
use dlparse::internal::source::{Budget, LimitExceeded, Limits, Problem};
use dlparse::query::{Detail, Program, RunOptions};

use crate::random::RandomProgram;
use crate::support::{assert_answers, listed, many_ways, model, program, rewritten};

const SUMS: &str = "
    e(I,I+1) :- tok(I,a).
    e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J).
    e(I,J) :- e(I,K), tok(K,'*'), e(K+1,J).";

#[test]
fn rounds_are_the_rows_of_the_cyk_table() {
    let text = format!("{SUMS} tok(0,a). tok(1,'+'). tok(2,a). tok(3,'*'). tok(4,a).");
    let steps = Program::new(&text).unwrap().run(&RunOptions::new().detail(Detail::Steps)).unwrap();
    let mut written = Vec::new();
    steps.write(&mut written).unwrap();
    assert_eq!(
        String::from_utf8(written).unwrap().trim_end().replace('\n', " "),
        "% round 1 e(0,1). e(2,3). e(4,5). % round 2 e(0,3). e(2,5). % round 3 e(0,5)."
    );
}

#[test]
fn random_programs_agree_with_a_naive_evaluator_with_and_without_magic_sets() {
    let mut with_derived_answers = 0;
    for seed in 0..300 {
        let random = RandomProgram::new(seed);
        let answers = random.answers();
        assert_answers(&random.text, &answers);
        let is_given = |answer| random.text.lines().any(|line| line == answer);
        with_derived_answers += usize::from(!answers.split_whitespace().all(is_given));
    }
    assert!(with_derived_answers > 150, "only {with_derived_answers} programs tested anything");
}

#[test]
fn random_programs_have_the_naive_evaluators_whole_model() {
    for seed in 1000..1100 {
        let random = RandomProgram::new(seed);
        let program = program(&random.text);
        let model = model(&program);
        let facts =
            program.relations.indices().flat_map(|id| model.facts(id).map(move |f| (id, f)));
        let expected: Vec<_> = random.model().iter().map(|fact| format!("{fact}.")).collect();
        assert_eq!(
            listed(facts.collect(), &program, model.constants()),
            expected.join(" "),
            "{}",
            random.text
        );
    }
}

#[test]
fn integers_of_every_size_sort_before_text() {
    assert_answers(
        "p(b). p(4000000000). p(-3). p('A'). p(7). p(-9223372036854775808).
         q(X) :- p(X), X > -4, X < b. ?- q(X).",
        "q(-3). q(7). q(4000000000). q('A').",
    );
}

#[test]
fn arithmetic_on_text_matches_nothing() {
    assert_answers("p(a). p(1). q(X+1) :- p(X). q(X) :- p(X+1). ?- q(X).", "q(0). q(2).");
}

#[test]
fn a_test_written_first_keeps_arithmetic_from_overflowing() {
    assert_answers(
        "big(4000000000). big(3). small(3). n(X) :- big(X).
         square(Y) :- n(X), small(X), Y = X*X. ?- square(Y).",
        "square(9).",
    );
}

#[test]
fn overflow_is_an_error_at_its_atom() {
    let text = "n(2). n(X*X) :- n(X).";
    let Err(Problem::Invalid(errors)) = evaluate(&program(text), &Budget::default()) else {
        panic!("no overflow");
    };
    assert_eq!(&text[errors[0].marks[0].span.range()], "n(X*X)");
}

#[test]
fn counting_for_ever_stops_at_the_memory_limit() {
    let budget = Budget::new(Limits::new().max_memory(1 << 16));
    let result = evaluate(&program("n(0). n(X+1) :- n(X)."), &budget);
    assert!(matches!(result, Err(Problem::Limit(LimitExceeded::Memory { .. }))));
}

#[test]
fn duplicates_do_not_count_against_memory() {
    // A million derivations of ten thousand facts.
    let text = "n(0). n(X+1) :- n(X), X < 99. e(X,Y) :- n(X), n(Y). p(X,Z) :- e(X,Y), e(Y,Z).";
    let program = program(text);
    let model = evaluate(&program, &Budget::new(Limits::new().max_memory(4 << 20)));
    assert_eq!(model.unwrap().count(program.find_relation("p").unwrap()), 10_000);
}

#[test]
fn earleys_work_is_linear_on_left_recursion() {
    let work = |tokens: usize| {
        let input: String = (0..tokens).map(|at| format!("tok({at},a). ")).collect();
        let text =
            format!("{input} s(I,I+1) :- tok(I,a). s(I,J+1) :- s(I,J), tok(J,a). ?- s(0,J).");
        model(&rewritten(&program(&text))).work()
    };
    let (short, long) = (work(200), work(2000));
    assert!(long < 11 * short, "{short} steps, then {long}");
}

#[test]
fn one_match_is_enough_once_the_head_is_known() {
    let facts: String = (0..1000).map(|n| format!("n({n}). ")).collect();
    let program = program(&format!("{facts} later(X) :- n(X), n(Y), Y < X."));
    let model = model(&program);
    assert_eq!(model.count(program.find_relation("later").unwrap()), 999);
    assert!(model.work() < 5000, "{} steps", model.work());
}

#[test]
fn a_long_body_takes_polynomial_work() {
    let program = program(&many_ways(12));
    let model = model(&program);
    assert_eq!(model.count(program.find_relation("s").unwrap()), 21 * 22 / 2);
    // There are some two billion matches.
    assert!(model.work() < 500_000, "{} steps", model.work());
}

#[test]
fn a_long_body_needs_no_deep_stack() {
    let body: Vec<_> = (0..20_000).map(|at| format!("e(X{at},X{})", at + 1)).collect();
    assert_answers(&format!("e(1,1). p(X0,X20000) :- {}. ?- p(1,Y).", body.join(",")), "p(1,1).");
}
