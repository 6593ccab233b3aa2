//! The magic-set rewrite.

use std::collections::HashSet;

use dlparse::internal::datalog::{ClauseOrigin, RelationOrigin, magic_sets};
use dlparse::internal::source::{Budget, LimitExceeded, Limits};

use crate::random::RandomProgram;
use crate::support::{answers, assert_answers, model, printed, program, rewritten};

fn rewritten_text(text: &str) -> String {
    printed(&rewritten(&program(text)))
}

/// How many facts of the relation the rewritten program derives.
fn demanded_count(text: &str, relation: &str) -> usize {
    let magic = rewritten(&program(text));
    model(&magic).count(magic.find_relation(relation).unwrap())
}

#[test]
fn a_chain_clause_becomes_earleys_items() {
    assert_eq!(
        rewritten_text("e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J). ?- e(0,J)."),
        "want_e(0).
e_1_0(I,I) :- want_e(I).
want_e(J) :- e_1_0(_,J).
e_1_1(I,K) :- e_1_0(I,J), e(J,K).
e_1_2(I,J+1) :- e_1_1(I,J), tok(J,'+').
want_e(J) :- e_1_2(_,J).
e_1_3(I,K) :- e_1_2(I,J), e(J,K).
e(I,J) :- e_1_3(I,J).
?- e(0,J).
"
    );
}

#[test]
fn offsets_edges_and_empty_spans_keep_the_chain_shapes() {
    assert_eq!(
        rewritten_text(
            "s(I,I+2) :- tok(I,a), tok(I+1,b). s(I,J) :- edge(I,c,J). s(I,I) :- pos(I). ?- s(0,J)."
        ),
        "want_s(0).
s_1_0(I,I) :- want_s(I).
s_1_1(I,J+1) :- s_1_0(I,J), tok(J,'a').
s_1_2(I,J+1) :- s_1_1(I,J), tok(J,'b').
s(I,J) :- s_1_2(I,J).
s_2_0(I,I) :- want_s(I).
s_2_1(I,K) :- s_2_0(I,J), edge(J,'c',K).
s(I,J) :- s_2_1(I,J).
s_3_0(I,I) :- want_s(I).
s_3_1(I,J) :- s_3_0(I,J), pos(J).
s(I,J) :- s_3_1(I,J).
?- s(0,J).
"
    );
}

#[test]
fn a_program_whose_every_answer_is_asked_for_is_left_alone() {
    let text = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), path(Y,Z).\n?- path(X,Y).\n";
    assert_eq!(rewritten_text(text), format!("want_path.\n{text}"));
}

#[test]
fn each_adornment_has_a_demand_of_its_own() {
    let text = "e(1,2). e(2,3). e(7,8). p(X,Y) :- e(X,Y). p(X,Y) :- p(Y,X). ?- p(2,Y).";
    assert_answers(text, "p(2,1). p(2,3).");
    assert_eq!(demanded_count(text, "want_p_fb"), 1);
    assert_eq!(demanded_count(text, "p"), 4);
}

#[test]
fn constants_in_a_body_are_passed_on() {
    let text = "e(1,2). e(2,3). e(5,6). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).
                q(Y) :- p(1,Y). ?- q(Y).";
    assert_answers(text, "q(2). q(3).");
    assert_eq!(demanded_count(text, "p"), 2);
}

#[test]
fn repeated_variables_and_relations_with_both_facts_and_clauses() {
    let text = "p(1,2). p(2,1). p(3,4). p(X,Z) :- p(X,Y), p(Y,Z). same(X,X) :- p(X,_).";
    assert_answers(&format!("{text} ?- p(X,X)."), "p(1,1). p(2,2).");
    assert_answers(&format!("{text} ?- same(3,3). ?- same(1,2). ?- p(3,Y)."), "p(3,4). same(3,3).");
}

#[test]
fn demand_passes_through_a_negation_that_is_outside_the_recursion() {
    let text = "e(1,2). e(1,3). e(3,4). e(8,9). inner(X) :- e(X,_).
                leaf_of(X,Y) :- e(X,Y), !inner(Y). ?- leaf_of(1,Y).";
    assert_answers(text, "leaf_of(1,2).");
    assert_eq!(demanded_count(text, "inner"), 1);
}

#[test]
fn demand_that_would_close_a_cycle_through_a_negation_is_left_out() {
    assert_answers(
        "link(1,2). link(2,3). link(3,4). link(4,5). mined(5). link(2,6).
         bad(X) :- mined(X).
         bad(X) :- link(X,Y), bad(Y), X > 2.
         walk(X,Y) :- link(X,Y), !bad(Y).
         walk(X,Z) :- walk(X,Y), link(Y,Z), !bad(Z).
         ?- walk(1,Y).",
        "walk(1,2). walk(1,6).",
    );
}

#[test]
fn demand_never_counts_for_ever_where_the_program_does_not() {
    assert_answers("n(0). n(X+1) :- n(X), X < 9. ?- n(5). ?- n(20).", "n(5).");
    assert_answers("n(9). n(X) :- Y = X+1, n(Y), X > 0. ?- n(5).", "n(5).");
    assert_answers("n(8). n(X) :- n(X*2), m(X). m(4). m(2). ?- n(2).", "n(2).");
}

#[test]
fn demand_can_make_an_endless_relation_finite() {
    let text = "fib(0,0). fib(1,1). fib(N,A+B) :- fib(N-1,A), fib(N-2,B), N > 1. ?- fib(50,F).";
    assert_eq!(answers(&rewritten(&program(text))), "fib(50,12586269025).");
}

#[test]
fn new_names_avoid_the_programs_own() {
    let text = "want_p(5). p_1_0(6). p(X) :- want_p(X). p(X) :- p_1_0(X). ?- p(5). ?- p(7).";
    assert_answers(text, "p(5).");
    let magic = rewritten(&program(text));
    let names: HashSet<_> = magic.relations.iter().map(|relation| &relation.name).collect();
    assert_eq!(names.len(), magic.relations.len());
}

#[test]
fn every_clause_and_relation_knows_its_origin() {
    for seed in 0..50 {
        let source = program(&RandomProgram::new(seed).text);
        let magic = magic_sets(&source, &source.queries, &Default::default()).unwrap();
        assert_eq!(magic.relation_origins.len(), magic.program.relations.len());
        for (id, clause) in magic.program.clauses.iter_enumerated() {
            let head = magic.relation_origins[clause.head.relation];
            match magic.clause_origins[id] {
                ClauseOrigin::Prefix { clause, length } => {
                    assert_eq!(head, RelationOrigin::Prefix { clause, length });
                }
                ClauseOrigin::Demand { .. } => {
                    assert!(matches!(head, RelationOrigin::Demand { .. }))
                }
                ClauseOrigin::Answer { clause: from }
                | ClauseOrigin::Unchanged { clause: from } => {
                    assert_eq!(clause.head.relation, source.clauses[from].head.relation);
                }
            }
        }
    }
}

#[test]
fn a_rewritten_program_reads_back_with_the_same_answers() {
    for seed in 2000..2060 {
        let random = RandomProgram::new(seed);
        let text = rewritten_text(&random.text);
        assert_eq!(answers(&program(&text)), random.answers(), "{text}");
    }
}

#[test]
fn adornments_do_not_multiply_without_bound() {
    // Turning and swapping the arguments reaches every one of C(20,10) adornments.
    let x: Vec<_> = (0..20).map(|column| format!("X{column}")).collect();
    let (all, rest) = (x.join(","), x[2..].join(","));
    let (ones, free) = (["1"; 10].join(","), x[10..].join(","));
    let text = format!(
        "p({ones},2,{}). p({all}) :- p(X1,{rest},X0). p({all}) :- p(X1,X0,{rest}). ?- p({ones},{free}).",
        &ones[2..]
    );
    assert!(rewritten(&program(&text)).clauses.len() < 300);
    assert_eq!(answers(&rewritten(&program(&text))), answers(&program(&text)));
}

#[test]
fn a_rewrite_that_grows_quadratically_keeps_to_the_budget() {
    // Every variable is needed again at the end, so each prefix carries all those before it.
    let body = Vec::from_iter((0..600).map(|n| format!("e(X{n},X{})", n + 1))).join(", ");
    let source = program(&format!("p(X0) :- {body}, {body}. ?- p(1)."));
    let rewrite = |max_memory| {
        magic_sets(&source, &source.queries, &Budget::new(Limits::new().max_memory(max_memory)))
    };
    assert_eq!(rewrite(1 << 20).err(), Some(LimitExceeded::Memory { limit: 1 << 20 }));
    assert!(rewrite(1 << 30).is_ok());
}
