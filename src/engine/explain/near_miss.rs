//! How far each clause gets towards a fact that does not hold.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::instance::{Substitution, conditions, named_body};
use crate::datalog::{Atom, Bound, ClauseId, Literal, Program, Term, Value, schedule};
use crate::engine::general::Model;
use crate::source::Problem;

/// Of the matches that get equally far, this many are looked at. There may be exponentially many,
/// and any one of them would be a true answer.
const MAX_MATCHES: usize = 100_000;

/// The longest prefix of a clause's body that holds when its head is the fact in question.
#[derive(Clone, Debug)]
pub struct NearMiss {
    /// The clause.
    pub clause: ClauseId,
    /// The literals that hold, with values for their variables. Of several such matches, this is
    /// the one with the greatest integers: on a string, the one that reads furthest.
    pub held: Vec<Literal>,
    /// The next literal, with the values so far. It has no match.
    pub lacking: Literal,
}

pub(super) fn near_misses(
    program: &Program,
    model: &mut Model,
    fact: &Atom,
) -> Result<Vec<NearMiss>, Problem> {
    let mut misses = Vec::new();
    for (id, clause) in program.clauses.iter_enumerated() {
        if clause.head.relation == fact.relation {
            misses.extend(near_miss(program, model, id, fact)?);
        }
    }
    let remaining = |miss: &NearMiss| program.clauses[miss.clause].body.len() - miss.held.len();
    misses.sort_by_key(|miss| (Reverse(miss.held.len()), remaining(miss)));
    Ok(misses)
}

/// None if the head does not fit the fact.
fn near_miss(
    program: &Program,
    model: &mut Model,
    id: ClauseId,
    fact: &Atom,
) -> Result<Option<NearMiss>, Problem> {
    let clause = &program.clauses[id];
    let (all, body) = conditions(&clause.head, fact, &named_body(program, clause));
    let order = schedule(&all, &mut Bound::default());
    let ordered: Vec<_> = order.iter().map(|&index| all[index].clone()).collect();

    // Bisect: the first `holds` literals have a match, and the first `fails` have none.
    let (mut holds, mut fails) = (0, ordered.len());
    while holds + 1 < fails {
        let middle = holds.midpoint(fails);
        match greatest_match(model, &ordered[..middle], &[], 1)? {
            Some(_) => holds = middle,
            None => fails = middle,
        }
    }
    let Some(index) = order[holds].checked_sub(body.start) else { return Ok(None) };
    let lacking = clause.body.get(index).unwrap_or(&ordered[holds]);

    let substitution = Substitution::new(&ordered[..holds]);
    let row = greatest_match(model, &ordered[..holds], &substitution.output, MAX_MATCHES)?;
    let row = row.unwrap_or_default();
    let mut apply = |literal| substitution.apply(literal, &row, model.constants_mut());
    let in_body = order[..holds].iter().filter(|&index| body.contains(index));
    let held = in_body.map(|&index| apply(&all[index])).collect();
    Ok(Some(NearMiss { clause: id, held, lacking: apply(lacking) }))
}

/// The greatest of the first `most` matches, the last variable counting most.
fn greatest_match(
    model: &mut Model,
    body: &[Literal],
    output: &[Term],
    mut most: usize,
) -> Result<Option<Vec<Value>>, Problem> {
    let mut greatest: Option<Vec<Value>> = None;
    model.solve(body, output, |row| {
        if greatest.as_ref().is_none_or(|other| row.iter().rev().gt(other.iter().rev())) {
            greatest = Some(row.to_vec());
        }
        most -= 1;
        if most == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(greatest)
}
