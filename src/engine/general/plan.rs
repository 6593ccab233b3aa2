//! From a clause's body to the nested look-ups that enumerate its matches.

use std::collections::VecDeque;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::expression::{Expression, Matcher};
use super::join::{Database, JoinStep, Lookup, NestedLoops, Operation};
use super::liveness::Liveness;
use super::table::{ColumnOrder, View};
use crate::datalog::{Atom, Bound, Literal, Term, Value, Variable, schedule};
use crate::source::Span;

/// How many of the nearest atoms compete to be next. The bound keeps the planning of a long body
/// linear, and is above the length of most bodies, which are thus planned as a whole.
const WINDOW: usize = 16;

/// What a join is to find.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// The output of every match.
    All,
    /// The output of each match in which the literal at this index is the first to use a fact of
    /// the last round: the *delta* of semi-naive evaluation.
    New(usize),
    /// The output of some matches, and of one at least if there is any. A proof needs no more.
    Witnesses,
}

impl Goal {
    /// The facts that the literal at this index reads.
    pub(super) fn view(self, index: usize) -> View {
        match self {
            Goal::New(delta) if index < delta => View::Stable,
            Goal::New(delta) if index == delta => View::Recent,
            _ => View::All,
        }
    }
}

/// Plans a safe body, whose matches are to give the `output` terms, written at `span`. Indexes that
/// the join needs are built.
pub(super) fn plan(
    body: &[Literal],
    goal: Goal,
    (output, span): (&[Term], Span),
    database: &mut Database,
) -> NestedLoops {
    let delta = if let Goal::New(delta) = goal { Some(delta) } else { None };
    let mut liveness = Liveness::new(body, if let Goal::Witnesses = goal { &[] } else { output });
    let mut planner = JoinPlanner { database, registers: HashMap::new(), register_count: 0 };
    let (mut steps, mut deciding_steps) = (Vec::with_capacity(body.len()), 0);
    let mut undecided: Vec<_> = output.iter().collect();
    for index in order(body, delta) {
        undecided.retain(|term| !planner.knows(term));
        deciding_steps += usize::from(!undecided.is_empty());
        let operation = planner.operation(&body[index], goal.view(index));
        let checkpoint = operation.is_loop().then(|| liveness.checkpoint()).flatten();
        let once_for = checkpoint.map(|live| live.map(|it| planner.registers[&it]).collect());
        steps.push(JoinStep { operation, once_for, span: body[index].span() });
        liveness.pass(&body[index]);
    }
    // To repeat the innermost loop costs little more than to remember it.
    if let Some(innermost) = steps.iter_mut().rfind(|step| step.operation.is_loop()) {
        innermost.once_for = None;
    }
    let mut output: Vec<_> = output.iter().map(|term| planner.expression(term)).collect();
    if output.is_empty() {
        output.push(Expression::Constant(Value::default()));
    }
    NestedLoops { steps, deciding_steps, output, span, register_count: planner.register_count }
}

/// The order in which to join a body's literals.
///
/// The atom that reads the last round's facts comes first, because those are few. A comparison or
/// a negation comes as soon as its variables have values, and otherwise the atom with the most known
/// arguments does. Arithmetic waits for all that is written before it, as in `X < 9, Y = X*X` the
/// comparison keeps the product from overflowing.
fn order(body: &[Literal], delta: Option<usize>) -> Vec<usize> {
    let computes = |index: usize| body[index].terms().any(Term::is_arithmetic);
    let is_plain_atom = |index: &usize| body[*index].is_plain();
    let mut written = VecDeque::from(schedule(body, &mut Bound::default()));
    let mut conditions: Vec<_> = written.iter().copied().filter(|i| !is_plain_atom(i)).collect();
    let start = delta.unwrap_or(0);
    let outwards = (start..body.len()).chain((0..start).rev());
    let mut atoms: VecDeque<_> = outwards.filter(is_plain_atom).collect();

    let (mut bound, mut placed) = (Bound::default(), vec![false; body.len()]);
    let mut order = Vec::with_capacity(body.len());
    let mut first = delta.filter(is_plain_atom).and_then(|_| atoms.pop_front());
    loop {
        while written.pop_front_if(|index| placed[*index]).is_some() {}
        let is_due = |&index: &usize| {
            bound.is_ready(&body[index]) && (!computes(index) || written.front() == Some(&index))
        };
        let next = (first.take())
            .or_else(|| Some(conditions.remove(conditions.iter().position(is_due)?)))
            .or_else(|| {
                let rank = |&at: &usize| selectivity(&body[atoms[at]], &bound);
                atoms.remove((0..atoms.len().min(WINDOW)).rev().max_by_key(rank)?)
            });
        let Some(next) = next else { return order };
        bound.bind(body[next].terms());
        placed[next] = true;
        order.push(next);
    }
}

/// Higher for an atom that is likely to have fewer matches.
fn selectivity(literal: &Literal, bound: &Bound) -> impl Ord + use<> {
    let known = || literal.terms().filter(|term| bound.knows(term));
    let binds_nothing = literal.terms().all(|term| *term == Term::Wildcard || bound.knows(term));
    (binds_nothing, known().filter(|term| term.as_offset().is_some()).count(), known().count())
}

struct JoinPlanner<'d> {
    database: &'d mut Database,
    registers: HashMap<Variable, usize>,
    register_count: usize,
}

impl JoinPlanner<'_> {
    fn operation(&mut self, literal: &Literal, view: View) -> Operation {
        match literal {
            Literal::Positive(atom) => {
                let lookup = self.lookup(atom, view);
                let columns = self.database.tables[atom.relation].columns(lookup.index);
                let mut rest: SmallVec<[(usize, &Term); 4]> = (columns.iter().enumerate())
                    .skip(lookup.key.len())
                    .filter_map(|(place, &column)| Some((place, atom.terms.get(column)?)))
                    .filter(|(_, term)| **term != Term::Wildcard)
                    .collect();
                // Arithmetic may use a variable that this very atom binds.
                rest.sort_by_key(|(_, term)| term.is_arithmetic());
                let matchers: Vec<_> =
                    rest.into_iter().map(|(place, term)| (place, self.matcher(term))).collect();
                if matchers.is_empty() {
                    Operation::Exists(lookup, true)
                } else {
                    Operation::Each(lookup, matchers)
                }
            }
            Literal::Negative(atom) => Operation::Exists(self.lookup(atom, View::All), false),
            Literal::Compare(left, comparator, right, _) => {
                let (known, other) = if self.knows(left) { (left, right) } else { (right, left) };
                if self.knows(other) {
                    Operation::Compare(self.expression(left), *comparator, self.expression(right))
                } else {
                    Operation::Assign(self.expression(known), self.matcher(other))
                }
            }
        }
    }

    fn lookup(&mut self, atom: &Atom, view: View) -> Lookup {
        // Recent facts are read once, so an index just for their constants would not pay.
        let is_read_once = view == View::Recent && self.registers.is_empty();
        let known = (0..atom.terms.len()).filter(|&column| self.knows(&atom.terms[column]));
        let known: ColumnOrder = known.filter(|_| !is_read_once).collect();
        let index = self.database.change(atom.relation, |table| table.index_on(&known));
        let columns = &self.database.tables[atom.relation].columns(index)[..known.len()];
        let key = columns.iter().map(|&column| self.expression(&atom.terms[column])).collect();
        let key_at = self.register_count;
        self.register_count += known.len();
        Lookup { relation: atom.relation, index, view, key, key_at }
    }

    fn knows(&self, term: &Term) -> bool {
        term.is_known(&|variable| self.registers.contains_key(&variable))
    }

    fn matcher(&mut self, term: &Term) -> Matcher {
        let Some((variable, offset)) = term.as_offset().filter(|_| !self.knows(term)) else {
            return Matcher::Equal(self.expression(term));
        };
        let register = self.register_count;
        self.register_count += 1;
        self.registers.insert(variable, register);
        if offset == 0 { Matcher::Bind(register) } else { Matcher::BindOffset(register, offset) }
    }

    fn expression(&self, term: &Term) -> Expression {
        Expression::of(term, &|variable| self.registers[&variable], &|value| value)
    }
}
