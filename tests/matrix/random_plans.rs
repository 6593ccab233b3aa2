//! Random links over random automata, against a fixpoint that does nothing clever.

use std::collections::BTreeSet;

use dlparse::internal::datalog::{RelationId, Value};
use dlparse::internal::engine::chain::{
    Automaton, Chart, Edge, GuardId, Label, LabelSource, Link, Plan, Position, Split,
};
use dlparse::internal::engine::matrix::{Wanted, evaluate};
use dlparse::internal::source::Budget;
use fastrand::Rng;

type Fact = (RelationId, Position, Position);

const LABELS: usize = 3;
/// Relations below this have one argument.
const UNARY: usize = 2;

/// A few connected positions: all there are, or spread over several blocks of bits.
fn random_input(random: &mut Rng) -> (Automaton, Vec<Position>) {
    let count = random.u32(1..24);
    let is_wide = random.u8(..8) == 0;
    let places: Vec<_> =
        (0..count).map(|at| if is_wide { at + at / 9 * 600 } else { at }).collect();
    let is_forward = random.bool();
    let mut edges = Vec::new();
    for _ in 0..random.u32(..3 * count) {
        let [from, to] = [(); 2].map(|()| places[random.usize(..places.len())]);
        if !is_forward || from < to {
            edges.push(Edge { from, to, label: Label::new(random.usize(..LABELS)) });
        }
    }
    (Automaton { positions: places[places.len() - 1] + 1, edges }, places)
}

fn random_plan(random: &mut Rng, places: &[Position]) -> Plan {
    let count = random.usize(UNARY + 1..12);
    let token = |label| LabelSource::Token(RelationId::new(0), Value::small(label as u32));
    let mut plan = Plan { labels: (0..LABELS).map(token).collect(), ..Plan::default() };
    plan.guards.extend([vec![0], vec![1, 2]].map(|labels| labels.into_iter().collect()));
    plan.guard_of
        .extend((0..count).map(|_| (random.u8(..6) == 0).then(|| random.usize(..2).into())));
    let has_demands = random.bool();
    for head in (0..count).map(RelationId::new) {
        for _ in 0..[1, 1, 1, 2, 3][random.usize(..5)] {
            let [from, right] = [(); 2].map(|()| RelationId::new(random.usize(UNARY..count)));
            let demand = RelationId::new(random.usize(..UNARY));
            plan.links.push(match (head.index() < UNARY, random.u8(..11)) {
                (true, 0..6) if has_demands => Link::Demand { head, from },
                (true, _) => Link::Seed { head, at: places[random.usize(..places.len())] },
                (_, 0) => Link::Everywhere { head },
                (_, 1) => Link::Start { head, demand },
                (_, 2..6) => Link::Step { head, from, label: Label::new(random.usize(..LABELS)) },
                (_, 6..8) => Link::Join { head, left: from, right },
                (_, 8) => Link::Join { head, left: head, right },
                _ => Link::Copy { head, from },
            });
        }
    }
    plan
}

fn row(facts: &BTreeSet<Fact>, relation: RelationId, from: Position) -> impl Iterator<Item = u32> {
    facts.range((relation, from, 0)..(relation, from + 1, 0)).map(|fact| fact.2)
}

fn pairs(facts: &BTreeSet<Fact>, relation: RelationId) -> impl Iterator<Item = (u32, u32)> {
    facts.range((relation, 0, 0)..(relation + 1, 0, 0)).map(|fact| (fact.1, fact.2))
}

fn consequences(link: Link, input: &Automaton, facts: &BTreeSet<Fact>) -> Vec<(u32, u32)> {
    match link {
        Link::Seed { at, .. } => vec![(at, at)],
        Link::Everywhere { .. } => (0..input.positions).map(|at| (at, at)).collect(),
        Link::Start { demand: from, .. } | Link::Copy { from, .. } => pairs(facts, from).collect(),
        Link::Demand { from, .. } => pairs(facts, from).map(|(_, end)| (end, end)).collect(),
        Link::Step { from, label, .. } => pairs(facts, from)
            .flat_map(|(start, end)| {
                let edges = input.edges.iter();
                edges.filter(move |e| (e.from, e.label) == (end, label)).map(move |e| (start, e.to))
            })
            .collect(),
        Link::Join { left, right, .. } => pairs(facts, left)
            .flat_map(|(start, middle)| row(facts, right, middle).map(move |end| (start, end)))
            .collect(),
    }
}

fn fixpoint(plan: &Plan, input: &Automaton) -> BTreeSet<Fact> {
    let passes = |guard: GuardId, at| {
        input.edges.iter().any(|e| e.from == at && plan.guards[guard].contains(e.label.index()))
    };
    let mut facts = BTreeSet::new();
    loop {
        let before = facts.len();
        for &link in &plan.links {
            for (from, to) in consequences(link, input, &facts) {
                if plan.guard_of[link.head()].is_none_or(|guard| passes(guard, to)) {
                    facts.insert((link.head(), from, to));
                }
            }
        }
        if facts.len() == before {
            return facts;
        }
    }
}

fn sorted_facts(chart: &mut dyn Chart) -> Vec<Fact> {
    let mut facts = Vec::new();
    chart.for_each_fact(&mut |relation, from, to| facts.push((relation, from, to)));
    facts.sort_unstable();
    facts
}

#[test]
fn every_question_has_the_plain_answer() {
    let mut total = 0;
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let (input, places) = random_input(&mut random);
        let plan = random_plan(&mut random, &places);
        let expected = fixpoint(&plan, &input);
        total += expected.len();

        let mut chart = evaluate(&plan, &input, Wanted::All, &Budget::default()).unwrap();
        assert!(sorted_facts(&mut chart).iter().eq(&expected), "seed {seed}");
        let spans = || places.iter().flat_map(|&from| places.iter().map(move |&to| (from, to)));
        for relation in plan.guard_of.indices() {
            assert_eq!(chart.count(relation), pairs(&expected, relation).count() as u64);
            for (from, to) in spans() {
                let holds = expected.contains(&(relation, from, to));
                assert_eq!(chart.holds(relation, from, to), holds, "seed {seed}");
            }
        }
        for &link in &plan.links {
            let Link::Join { head, left, right } = link else { continue };
            for (from, to) in spans().filter(|span| expected.contains(&(head, span.0, span.1))) {
                let mut splits = Vec::new();
                chart.splits(Split { left, right }, from, to, &mut splits);
                let all = row(&expected, left, from);
                assert!(all.filter(|&at| expected.contains(&(right, at, to))).eq(splits));
            }
        }

        for wanted in plan.guard_of.indices() {
            let only = evaluate(&plan, &input, Wanted::Only(&[wanted]), &Budget::default());
            let expected = expected.iter().filter(|fact| fact.0 == wanted);
            assert!(sorted_facts(&mut only.unwrap()).iter().eq(expected), "seed {seed}");
        }
    }
    assert!(total > 50_000, "the plans derive too little to test anything: {total}");
}
