//! A chain program whose input is among its own facts, as in a Datalog file.
//!
//! The engines want an automaton over positions 0, 1, 2 and so on. This numbers the program's
//! values to make one, and turns the derived facts back into values.

use hashbrown::HashMap;

use super::planner::{Obstacle, plan_clauses};
use super::{Automaton, Chart, Edge, Label, LabelSource, Link, NotChain, Plan, Position};
use crate::datalog::{Program, RelationId, Value};

/// A chain program together with the input that its given facts spell.
#[derive(Clone, Debug)]
pub struct Grounded {
    /// The clauses and seeds.
    pub plan: Plan,
    /// The given facts that the clauses can read.
    pub automaton: Automaton,
    /// The value behind each position. Natural numbers come first, in order, so that input which
    /// runs forward still does.
    pub vertices: Vec<Value>,
}

impl Grounded {
    /// Plans the program, and numbers the values that serve as positions.
    pub fn new(program: &Program) -> Result<Self, NotChain> {
        let (mut plan, seeds) = plan_clauses(program)?;
        let mut edges = given_edges(program, &plan)?;
        let mut vertices: Vec<Value> = seeds.iter().map(|&(_, value)| value).collect();
        if !plan.every_position.is_empty() {
            settle_positions(program, &plan, &mut edges, &mut vertices)?;
        }
        vertices.extend(edges.iter().flat_map(|&(from, _, to)| [from, to]));
        vertices.sort_unstable();
        vertices.dedup();

        let position = |value| vertices.partition_point(|&known| known < value) as Position;
        plan.links
            .extend(seeds.into_iter().map(|(head, at)| Link::Seed { head, at: position(at) }));
        let edge = |(from, label, to)| Edge { from: position(from), to: position(to), label };
        let edges = edges.into_iter().map(edge).collect();
        let automaton = Automaton { positions: vertices.len() as u32, edges };
        Ok(Self { plan, automaton, vertices })
    }

    /// Visits each fact that the chart holds of the program's own relations, in any order. For a
    /// relation with clauses, that includes its given facts.
    pub fn for_each_fact(
        &self,
        program: &Program,
        chart: &mut dyn Chart,
        mut visit: impl FnMut(RelationId, &[Value]),
    ) {
        chart.for_each_fact(&mut |relation, from, to| {
            if let Some(known) = program.relations.get(relation) {
                let pair = [self.vertices[from as usize], self.vertices[to as usize]];
                visit(relation, &pair[..known.arity]);
            }
        });
    }
}

type GivenEdge = (Value, Label, Value);

fn given_edges(program: &Program, plan: &Plan) -> Result<Vec<GivenEdge>, NotChain> {
    let labels: HashMap<LabelSource, Label> =
        plan.labels.iter_enumerated().map(|(label, &source)| (source, label)).collect();
    let mut inputs: Vec<RelationId> = plan.labels.iter().map(|source| source.relation()).collect();
    inputs.sort_unstable();
    inputs.dedup();

    let mut edges = Vec::new();
    for input in inputs {
        let forward = labels.get(&LabelSource::Forward(input));
        let backward = labels.get(&LabelSource::Backward(input));
        for fact in program.relations[input].facts() {
            let (first, second) = (fact[0], fact[1]);
            if let Some(&to) = fact.get(2) {
                let label = labels.get(&LabelSource::Labelled(input, second));
                edges.extend(label.map(|&label| (first, label, to)));
                continue;
            }
            edges.extend(forward.map(|&label| (first, label, second)));
            edges.extend(backward.map(|&label| (second, label, first)));
            if let Some(&label) = labels.get(&LabelSource::Token(input, second)) {
                let next = first.as_small().filter(|&at| at < i32::MAX as u32);
                let next = next.ok_or_else(|| NotChain::new(program, input, Obstacle::Position))?;
                edges.push((first, label, Value::small(next + 1)));
            }
        }
    }
    Ok(edges)
}

/// Checks that each relation taken for every position does list them all, and adds its values.
fn settle_positions(
    program: &Program,
    plan: &Plan,
    edges: &mut [GivenEdge],
    vertices: &mut Vec<Value>,
) -> Result<(), NotChain> {
    let stepped = plan.stepped_labels();
    let listed = |set: RelationId| program.relations[set].facts().map(|fact| fact[0]);
    vertices.extend(plan.every_position.iter().flat_map(|&set| listed(set)));
    for &(from, label, to) in edges.iter() {
        vertices.push(from);
        vertices.extend(stepped.contains(label.index()).then_some(to));
    }
    vertices.sort_unstable();
    vertices.dedup();
    for &set in &plan.every_position {
        let mut members: Vec<Value> = listed(set).collect();
        members.sort_unstable();
        members.dedup();
        if members.len() < vertices.len() {
            return Err(NotChain::new(program, set, Obstacle::MissingPosition));
        }
    }
    // An edge that only guards read, such as the end marker's, may lead to a value outside `pos`.
    // Were that a position, `Everywhere` links would derive facts there. So make the edge a loop.
    if !plan.is_demand_driven() {
        for (from, _, to) in edges {
            if vertices.binary_search(to).is_err() {
                *to = *from;
            }
        }
    }
    Ok(())
}
