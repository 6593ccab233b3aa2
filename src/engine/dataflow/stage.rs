//! A stratum's clauses as data, and how to run them.
//!
//! A clause is a line of *stages*, one for each atom. In `p(X,Z) :- a(X,Y), b(Y,Z)`, a fact of `a`
//! triggers the first, which gives the *partial match* (X,Y). That waits at the second stage, under
//! the key Y, for facts of `b`. Facts and partial matches travel in one collection, told apart by
//! tags, so the dataflow has the same few operators however many clauses there are.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::datum::{Datum, Datums, Tagged, is_integer};
use crate::datalog::Comparator;
use crate::engine::general::Expression;
use crate::source::Span;

pub(super) type Registers = SmallVec<[Datum; 8]>;

/// The first stages that each key sets off.
pub(super) type Triggers = HashMap<Tagged, Vec<usize>>;

#[derive(Debug, Default, Hash)]
pub(super) struct Stratum {
    /// For each relation, the ways in which its facts are looked up.
    pub(super) indexes: Vec<Vec<StageIndex>>,
    pub(super) stages: Vec<Stage>,
    /// The clauses that begin with no positive atom. Each is run once.
    pub(super) starts: Vec<Continuation>,
}

#[derive(Debug, Hash)]
pub(super) struct StageIndex {
    pub(super) id: u32,
    pub(super) purpose: Purpose,
    /// The columns whose values are known when it is used.
    pub(super) key: Vec<usize>,
    /// The columns that are then matched.
    pub(super) rest: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// A clause's first atom. Its key is constant, so a fact is matched where it is, with no join.
    Trigger,
    Join,
    Negation,
}

/// One atom of a body. The partial match that reaches it fills the first registers.
#[derive(Debug, Hash)]
pub(super) struct Stage {
    pub(super) index: u32,
    pub(super) purpose: Purpose,
    /// Whether each partial match comes from just one fact, so that none can be a repeat.
    pub(super) is_reached_once: bool,
    pub(super) key: Vec<Formula>,
    /// A place among the index's other columns, and what to do with its value.
    pub(super) matchings: Vec<(usize, Matching)>,
    pub(super) span: Span,
    pub(super) then: Continuation,
}

/// The comparisons after an atom, and the item that comes of passing them.
#[derive(Debug, Default, Hash)]
pub(super) struct Continuation {
    pub(super) tests: Vec<Condition>,
    pub(super) tag: u32,
    pub(super) output: Vec<Formula>,
    pub(super) span: Span,
}

/// A comparison, or an equation that binds a variable.
#[derive(Debug, Hash)]
pub(super) struct Condition {
    pub(super) value: Formula,
    pub(super) matching: Matching,
    pub(super) span: Span,
}

pub(super) type Formula = Expression<Datum>;

#[derive(Debug, Hash)]
pub(super) enum Matching {
    /// Fills the next register with the value less this offset.
    Bind(i32),
    /// Compares the value with this one.
    Compare(Comparator, Formula),
}

/// Why a match goes no further.
#[derive(Clone, Copy, Debug)]
pub(super) enum Miss {
    /// A literal does not hold.
    Mismatch,
    Overflow(Span),
    /// An integer reached the range that stands for texts.
    TooLarge,
}

impl Stratum {
    pub(super) fn triggers(&self) -> Triggers {
        let mut triggers = Triggers::new();
        for (number, stage) in self.stages.iter().enumerate() {
            if stage.purpose == Purpose::Trigger
                && let Ok(key) = stage.key_of(&[])
            {
                triggers.entry(key).or_default().push(number);
            }
        }
        triggers
    }

    /// Visits what comes of each clause that the fact may begin.
    pub(super) fn trigger(
        &self,
        triggers: &Triggers,
        fact: &Tagged,
        mut visit: impl FnMut(Result<Tagged, Miss>),
    ) {
        for (key, rest) in self.entries(fact, Purpose::Trigger) {
            for &stage in triggers.get(&key).into_iter().flatten() {
                visit(self.stages[stage].extend(&[], &rest));
            }
        }
    }

    /// The stage that an item waits for, unless it is a fact.
    pub(super) fn stage(&self, tag: u32) -> Option<&Stage> {
        self.stages.get((tag as usize).checked_sub(self.indexes.len())?)
    }

    /// A fact's key and other columns, in each index of this purpose.
    pub(super) fn entries(
        &self,
        fact: &Tagged,
        purpose: Purpose,
    ) -> SmallVec<[(Tagged, Datums); 1]> {
        let indexes = self.indexes.get(fact.tag as usize).into_iter().flatten();
        let pick = |columns: &[usize]| columns.iter().map(|&column| fact.datums[column]).collect();
        let entry = |index: &StageIndex| {
            (Tagged { tag: index.id, datums: pick(&index.key) }, pick(&index.rest))
        };
        indexes.filter(|index| index.purpose == purpose).map(entry).collect()
    }
}

impl Stage {
    pub(super) fn key_of(&self, known: &[Datum]) -> Result<Tagged, Miss> {
        Ok(Tagged { tag: self.index, datums: values(&self.key, known, self.span)? })
    }

    /// Extends a partial match by the other columns of a fact that has its key.
    pub(super) fn extend(&self, known: &[Datum], rest: &[Datum]) -> Result<Tagged, Miss> {
        let mut registers = Registers::from_slice(known);
        for (place, matching) in &self.matchings {
            matching.apply(rest[*place], &mut registers, self.span)?;
        }
        self.then.run(registers)
    }
}

impl Continuation {
    pub(super) fn run(&self, mut registers: Registers) -> Result<Tagged, Miss> {
        for Condition { value, matching, span } in &self.tests {
            matching.apply(value.value(&registers, *span)?, &mut registers, *span)?;
        }
        Ok(Tagged { tag: self.tag, datums: values(&self.output, &registers, self.span)? })
    }
}

impl Matching {
    fn apply(&self, value: Datum, registers: &mut Registers, span: Span) -> Result<(), Miss> {
        match self {
            Matching::Bind(0) => registers.push(value),
            Matching::Bind(offset) => {
                let less = value.checked_sub((*offset).into()).filter(|_| is_integer(value));
                registers.push(integer(less.ok_or(Miss::Mismatch)?)?);
            }
            Matching::Compare(comparison, other) => {
                if !comparison.accepts(value.cmp(&other.value(registers, span)?)) {
                    return Err(Miss::Mismatch);
                }
            }
        }
        Ok(())
    }
}

impl Formula {
    #[inline]
    fn value(&self, registers: &[Datum], span: Span) -> Result<Datum, Miss> {
        match self {
            Formula::Register(register) => Ok(registers[*register]),
            Formula::Constant(datum) => Ok(*datum),
            Formula::Offset(register, offset) => {
                let base = Formula::Register(*register).operand(registers, span)?;
                integer(base.checked_add((*offset).into()).ok_or(Miss::Overflow(span))?)
            }
            Formula::Arithmetic(parts) => {
                let (left, operator, right) = &**parts;
                let (left, right) =
                    (left.operand(registers, span)?, right.operand(registers, span)?);
                integer(operator.apply(left, right).ok_or(Miss::Overflow(span))?)
            }
        }
    }

    /// Arithmetic on text has no value, so its literal does not hold.
    #[inline(never)]
    fn operand(&self, registers: &[Datum], span: Span) -> Result<Datum, Miss> {
        Some(self.value(registers, span)?).filter(|&it| is_integer(it)).ok_or(Miss::Mismatch)
    }
}

fn values(formulas: &[Formula], registers: &[Datum], span: Span) -> Result<Datums, Miss> {
    let mut values = Datums::new();
    for formula in formulas {
        values.push(formula.value(registers, span)?);
    }
    Ok(values)
}

fn integer(result: i64) -> Result<Datum, Miss> {
    if is_integer(result) { Ok(result) } else { Err(Miss::TooLarge) }
}
