//! Users' programs: which are chain programs, and that the plan means what the clauses do.

use std::collections::BTreeSet;

use dlparse::internal::datalog::{Program, RelationId, Value, magic_sets, read_program};
use dlparse::internal::engine::chain::{Grounded, Link, Obstacle, Plan};
use dlparse::internal::engine::matrix::Wanted;
use dlparse::internal::engine::{Engine, choose, general};
use dlparse::internal::source::Budget;
use fastrand::Rng;

const FACTS: &str = "
    tok(0,a). tok(1,b). tok(2,a). tok(2,b). tok(3,end). pos(0). pos(1). pos(2). pos(3).
    e(0,1). e(1,2). e(2,0). e(3,3). edge(0,a,2). edge(2,b,1). edge(1,a,1). edge(3,end,3).
    some(b). some(end). from(0). from(2).";

/// Checks every tuned engine that takes the program, and says whether it is a chain program.
fn agrees_with_general(program: &Program, shown: &str) -> bool {
    let Ok(grounded) = Grounded::new(program) else { return false };
    let (budget, derived) = (Budget::default(), program.derived());
    let model = general::evaluate(program, &budget).unwrap();
    let relations = program.relations.indices().filter(|&relation| derived[relation]);
    let facts = relations.flat_map(|id| model.facts(id).map(move |fact| (id, fact.to_vec())));
    let expected: BTreeSet<(RelationId, Vec<Value>)> = facts.collect();

    let Grounded { plan, automaton, .. } = &grounded;
    for engine in [Engine::Matrix, Engine::Sweep] {
        let Ok(choice) = choose(engine, Ok(plan), automaton.runs_forward(plan)) else { continue };
        let (mut chart, _) = choice
            .evaluator
            .evaluate(plan, automaton, || program.clone(), Wanted::All, &budget)
            .unwrap();
        let mut found = BTreeSet::new();
        grounded.for_each_fact(program, &mut *chart, |relation, fact| {
            found.extend(derived[relation].then(|| (relation, fact.to_vec())));
        });
        assert_eq!(found, expected, "{engine} on {shown}");
    }
    true
}

#[test]
fn chain_programs_are_recognised_as_written_and_after_magic_sets() {
    let both = [
        "p(I,I+1) :- tok(I,a). p(I,J) :- p(I,K), tok(K,b), p(K+1,J).",
        "p(I,I+2) :- tok(I,a), tok(I+1,b). p(I,I) :- pos(I).",
        "p(I,J) :- edge(I,a,J). p(I,J) :- p(I,K), edge(K,b,L), p(L,J).",
        "p(X,Y) :- e(X,A), e(Y,A). p(X,Y) :- e(X,A), p(A,B), e(Y,B).",
        "p(0,3). p(X,Y) :- p(X,Z), e(Z,Y).",
        "p(X,Y) :- likes(X,Y). p(X,Y) :- p(X,Z), p(Z,Y). likes(0,ann). likes(ann,-4).",
    ];
    let as_written = [
        "p(I,J) :- tok(J-1,b), q(I,J-1). q(I,I+1) :- tok(I,a).",
        "r(X) :- from(X). r(Y) :- r(X), e(X,Y). p(X,Y) :- e(X,Y), r(Y).",
    ];
    for clauses in both.into_iter().chain(as_written) {
        let program = read_program(&format!("{clauses} {FACTS} ?- p(0,X).")).unwrap();
        assert!(agrees_with_general(&program, clauses), "{clauses}");
        let rewritten =
            magic_sets(&program, &program.queries, &Default::default()).unwrap().program;
        assert!(
            agrees_with_general(&rewritten, clauses) || as_written.contains(&clauses),
            "{clauses}"
        );
    }
}

#[test]
fn magic_clauses_are_one_link_each_and_others_are_cut() {
    let magic = "m(0). p0(I,I) :- m(I). p1(I,J+1) :- p0(I,J), tok(J,a), tok(J+1,T), some(T).
        m(J) :- p1(_,J). p2(I,K) :- p1(I,J), p(J,K). p(I,J) :- p2(I,J). some(b).";
    let plan = Plan::new(&read_program(magic).unwrap()).unwrap();
    assert_eq!((plan.links.len(), plan.relation_count()), (6, plan.program_relations));
    assert_eq!(plan.guard_of.iter().flatten().count(), 1);
    assert!(plan.is_demand_driven());

    let plan = Plan::new(&read_program("p(I,J) :- p(I,K), tok(K,a), p(K+1,J).").unwrap()).unwrap();
    let prefixes: Vec<_> = plan.prefixes.iter().map(|prefix| prefix.relation).collect();
    assert!(plan.prefixes.iter().map(|prefix| prefix.length).eq(0..4));
    let heads: Vec<_> = plan.links.iter().map(|link| link.head()).collect();
    assert_eq!(heads[..4], prefixes);
    assert!(matches!(plan.links[4], Link::Copy { from, .. } if from == prefixes[3]));
}

#[test]
fn other_programs_are_declined_with_the_reason() {
    for (clauses, obstacle) in [
        ("p(X,Y) :- e(X,Y), !e(Y,X).", Obstacle::Negation),
        ("p(X,Y) :- e(X,Y), X < Y.", Obstacle::Comparison),
        ("p(X,Y,Z) :- e(X,Y), e(Y,Z).", Obstacle::Arity),
        ("p(X,Y) :- e(X,Y), e(Y,X).", Obstacle::NoWalk),
        ("p(X,X) :- e(X,X).", Obstacle::NoWalk),
        ("p(X,Y) :- e(X,Z), e(Z+1,Y).", Obstacle::NoWalk),
        ("p(X,Y) :- e(X,Y). p(X,Y) :- p(Y,X).", Obstacle::NoWalk),
        ("p(I,I+1) :- tok(I,a). tok(x,a).", Obstacle::Position),
        ("p(I,I) :- pos(I). p(X,Y) :- e(X,Y). e(3,4).", Obstacle::MissingPosition),
    ] {
        let program = read_program(&format!("{clauses} {FACTS}")).unwrap();
        assert_eq!(Grounded::new(&program).unwrap_err().obstacle, obstacle, "{clauses}");
    }
}

/// A walk, often spoilt by one stray term, so that near misses are tried too.
fn random_clause(random: &mut Rng) -> String {
    let (mut variable, mut offset) = (0, 0);
    let place =
        |variable: usize, offset: i32| format!("{}+{offset}", ["I", "J", "K", "L"][variable]);
    let mut body = Vec::new();
    for _ in 0..random.usize(1..4) {
        let mut from = place(variable, offset).replace("+0", "");
        if random.u8(..12) == 0 {
            from = ["_", "I", "J", "I+1", "1"][random.usize(..5)].into();
        }
        let next = place(variable + 1, 0).replace("+0", "");
        let (atom, moves) = match random.u8(..10) {
            0..3 => {
                (format!("tok({from},{})", ["a", "b"][random.usize(..2)]), (variable, offset + 1))
            }
            3 => {
                (format!("{}({from})", ["m", "pos", "from"][random.usize(..3)]), (variable, offset))
            }
            4 => (format!("e({next},{from})"), (variable + 1, 0)),
            5 => (format!("edge({from},a,{next})"), (variable + 1, 0)),
            _ => (
                format!("{}({from},{next})", ["p", "q", "e"][random.usize(..3)]),
                (variable + 1, 0),
            ),
        };
        (variable, offset) = moves;
        body.push(atom);
    }
    let end = place(variable, offset).replace("+0", "");
    match random.u8(..10) {
        0 => body.push(format!("tok({end},T), some(T)")),
        1 => body.push(format!("edge({end},T,_), some(T)")),
        2 => body.push(format!("tok({end},b)")),
        3 => random.shuffle(&mut body),
        _ => {}
    }
    let head = [format!("p(I,{end})"), format!("q(I,{end})"), format!("m({end})")];
    format!("{} :- {}.\n", head[random.usize(..3)], body.join(", "))
}

#[test]
fn whatever_is_taken_for_a_chain_program_derives_the_same_facts() {
    let mut taken = 0;
    for seed in 0..2000 {
        let mut random = Rng::with_seed(seed);
        let clauses: String = (0..random.usize(1..5)).map(|_| random_clause(&mut random)).collect();
        let given = ["", "m(1).", "q(1,3)."][random.usize(..3)];
        let Ok(program) = read_program(&format!("{clauses} {given} {FACTS}")) else { continue };
        taken += usize::from(agrees_with_general(&program, &format!("{clauses}{given}")));
    }
    assert!(taken > 700, "{taken}");
}
