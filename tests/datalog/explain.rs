//! Proofs and near misses.

use std::collections::BTreeMap;

use dlparse::Strategy;
use dlparse::internal::datalog::{Literal, Printer, Program, Query, Quoting, read_fact};
use dlparse::internal::engine::explain::{
    Explanation, Finding, Proof, ProofStepId, Reason, explain,
};
use dlparse::internal::source::Budget;
use dlparse::query::{self, RunOptions};
use fastrand::Rng;

use crate::random::RandomProgram;
use crate::support::{answers, many_ways, program};

fn explained(program: &mut Program, fact: &str, magic: bool) -> Explanation {
    let fact = read_fact(program, fact).unwrap();
    let demand = magic.then(|| Query { atom: fact.clone() });
    explain(program, &fact, demand.as_ref(), &Budget::default()).unwrap()
}

fn printer<'p>(program: &'p Program, explanation: &'p Explanation) -> Printer<'p> {
    Printer::new(program).with_constants(&explanation.constants).quoting(Quoting::WhereNeeded)
}

/// The explanation as printed, without the clauses' places. Magic sets must not change it.
fn why(text: &str, fact: &str) -> String {
    let [plain, magic] = [Strategy::Naive, Strategy::Magic].map(|strategy| {
        let options = RunOptions::new().strategy(strategy);
        let proof = query::Program::new(text).unwrap().why(fact, &options).unwrap().to_string();
        proof
            .lines()
            .flat_map(|line| [line.split("  % program:").next().unwrap(), "\n"])
            .collect::<String>()
    });
    assert_eq!(plain, magic);
    plain
}

fn depth(proof: &Proof, step: ProofStepId) -> usize {
    match &proof.steps[step].reason {
        Reason::Derived(_, premises) => {
            1 + premises.iter().map(|&it| depth(proof, it)).max().unwrap()
        }
        _ => 0,
    }
}

/// Whether a literal with no variables but `_` holds, given these facts.
fn holds(facts: &str, literal: &str) -> bool {
    !answers(&program(&format!("{facts} holds :- {literal}. ?- holds."))).is_empty()
}

#[test]
fn proofs_of_random_facts_are_sound_and_of_least_depth() {
    let mut deep = 0;
    for seed in 3000..3100 {
        let random = RandomProgram::new(seed);
        let depths: BTreeMap<_, _> =
            random.depths().iter().map(|(f, d)| (f.to_string(), *d)).collect();
        let (fact, &least) = depths.iter().max_by_key(|(_, depth)| **depth).unwrap();
        deep += usize::from(least > 1);
        let mut source = program(&random.text);
        let explanation = explained(&mut source, fact, seed % 2 == 0);
        let Finding::Holds(proof) = &explanation.finding else { panic!("{fact}\n{}", random.text) };
        assert_eq!(depth(proof, ProofStepId::new(0)), least, "{fact}\n{}", random.text);

        let printer = printer(&source, &explanation);
        let show = |id: ProofStepId| printer.literal(&proof.steps[id].literal).to_string();
        let model: String = depths.keys().map(|fact| format!("{fact}. ")).collect();
        for (id, step) in proof.steps.iter_enumerated() {
            match &step.reason {
                Reason::Given => assert_eq!(depths[&show(id)], 0),
                Reason::Checked => assert!(holds(&model, &show(id)), "{}", show(id)),
                Reason::Derived(clause, premises) => {
                    let is_fact = |id: &&ProofStepId| {
                        matches!(proof.steps[**id].literal, Literal::Positive(_))
                    };
                    let facts: String =
                        premises.iter().filter(is_fact).map(|&it| show(it) + ". ").collect();
                    let mut clause = source.clauses[*clause].clone();
                    clause.body.retain(|literal| !matches!(literal, Literal::Negative(_)));
                    assert!(holds(&format!("{facts} {}", printer.clause(&clause)), &show(id)));
                }
            }
        }
    }
    assert!(deep > 15, "only {deep} proofs had two levels");
}

#[test]
fn near_misses_of_random_facts_have_what_they_have_and_lack_what_they_lack() {
    let mut checked = 0;
    for seed in 4000..4100 {
        let random = RandomProgram::new(seed);
        let (model, fact) = (random.model(), random.random_fact(3, &mut Rng::with_seed(seed)));
        let mut source = program(&random.text);
        let explanation = explained(&mut source, &fact.to_string(), seed % 2 == 0);
        assert_eq!(matches!(explanation.finding, Finding::Holds(_)), model.contains(&fact));
        let Finding::Fails(misses) = &explanation.finding else { continue };
        let model: String = model.iter().map(|fact| format!("{fact}. ")).collect();
        let show = |literal| printer(&source, &explanation).literal(literal).to_string();
        for miss in misses {
            assert!(miss.held.iter().all(|held| holds(&model, &show(held))), "{}", random.text);
            // The reader refuses arithmetic on a text constant, which never holds.
            let lacking = show(&miss.lacking);
            if dlparse::internal::datalog::read_program(&format!("p :- {lacking}.")).is_ok() {
                assert!(!holds(&model, &lacking), "{fact} lacks {lacking}\n{}", random.text);
                checked += 1;
            }
        }
    }
    assert!(checked > 30, "only {checked} near misses");
}

#[test]
fn a_proof_takes_the_short_way() {
    let text = "e(1,2). e(2,3). e(3,4). e(1,3). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).";
    assert_eq!(
        why(text, "p(1,4)"),
        "p(1,4)  by p(X,Z) :- p(X,Y), e(Y,Z).
  p(1,3)  by p(X,Y) :- e(X,Y).
    e(1,3)  given
  e(3,4)  given
"
    );
}

#[test]
fn a_proof_shows_negations_comparisons_and_the_facts_behind_wildcards() {
    let text = "n(3,a). bad(4,b). ok(Y) :- n(X,_), !bad(X,_), Y = X*2, Y > X+1.";
    assert_eq!(
        why(text, "ok(6)"),
        "ok(6)  by ok(Y) :- n(X,_), !bad(X,_), Y = X*2, Y > X+1.
  n(3,a)  given
  !bad(3,_)  no such fact
  6 = 3*2  true
  6 > 3+1  true
"
    );
}

#[test]
fn a_fact_needed_twice_is_proved_once_so_output_stays_linear() {
    let proof = why("n(0). n(X+1) :- n(X), n(X), X < 500.", "n(500)");
    assert_eq!(proof.lines().count(), 1 + 3 * 500);
    assert!(proof.lines().all(|line| line.len() < 130));
}

#[test]
fn the_nearest_clause_comes_first_with_what_it_lacks() {
    let text = "p(X) :- a(X), X > 5. p(X) :- a(X), b(X,Y), !c(Y). p(X) :- d(X,_). p(9) :- a(9).
                a(1). b(1,2). c(2). d(2,2).";
    assert_eq!(
        why(text, "p(1)"),
        "p(1) does not hold
  p(X) :- a(X), b(X,Y), !c(Y).
    has a(1), b(1,2)
    lacks !c(2), because c(2) holds
  p(X) :- d(X,_).
    lacks d(1,_)
  p(X) :- a(X), X > 5.
    lacks 1 > 5, which is false
"
    );
    assert_eq!(
        why(text, "a(2)"),
        "a(2) does not hold: it is not given, and fits no clause's head\n"
    );
}

#[test]
fn demand_explains_a_fact_of_an_endless_relation() {
    let mut source = program("even(0). even(X) :- X > 0, even(X-2).");
    assert!(matches!(explained(&mut source, "even(8)", true).finding, Finding::Holds(_)));
    assert!(matches!(explained(&mut source, "even(7)", true).finding, Finding::Fails(_)));
}

#[test]
fn a_long_body_is_explained_without_trying_every_match() {
    let mut source = program(&many_ways(12));
    assert!(matches!(explained(&mut source, "s(0,20)", false).finding, Finding::Holds(_)));
    let Finding::Fails(misses) = explained(&mut source, "s(0,21)", false).finding else { panic!() };
    assert_eq!(misses[0].held.len(), 11);
}
