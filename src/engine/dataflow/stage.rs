//! A stratum's clauses as data: each a line of stages that look up one atom, and how to run them.
//!
//! The dataflow then has the same few operators however many clauses there are.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::datum::{Datum, Row, is_integer};
use crate::datalog::{Comparator, Operator};
use crate::source::Span;

/// A fact, tagged with its relation; or a partial match, tagged with the stage that it waits for.
/// The tags of stages follow those of the relations.
pub(super) type Item = (u32, Row);

/// An index, and the values of its key columns.
pub(super) type Key = (u32, Row);

pub(super) type Registers = SmallVec<[Datum; 8]>;

#[derive(Debug, Default, Hash)]
pub(super) struct Stratum {
    /// For each relation, the ways in which its facts are looked up.
    pub(super) indexes: Vec<Vec<Index>>,
    pub(super) stages: Vec<Stage>,
    /// The clauses that begin with no positive atom. Each is run once.
    pub(super) starts: Vec<Continuation>,
}

#[derive(Debug, Hash)]
pub(super) struct Index {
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
    pub(super) key: Vec<Expression>,
    /// A place among the index's other columns, and what to do with its value.
    pub(super) patterns: Vec<(usize, Pattern)>,
    pub(super) span: Span,
    pub(super) then: Continuation,
}

/// The comparisons after an atom, and the item that comes of passing them.
#[derive(Debug, Default, Hash)]
pub(super) struct Continuation {
    pub(super) tests: Vec<(Expression, Pattern, Span)>,
    pub(super) tag: u32,
    pub(super) output: Vec<Expression>,
    pub(super) span: Span,
}

#[derive(Debug, Hash)]
pub(super) enum Expression {
    Register(usize),
    Constant(Datum),
    Arithmetic(Box<(Expression, Operator, Expression)>),
}

#[derive(Debug, Hash)]
pub(super) enum Pattern {
    /// Fills the next register with the value less this offset.
    Bind(i32),
    /// Compares the value with this one.
    Compare(Comparator, Expression),
}

/// Why a match goes no further.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    /// A literal does not hold.
    Mismatch,
    Overflow(Span),
    /// An integer reached the range that stands for texts.
    TooLarge,
}

impl Stratum {
    /// The first stages that each key sets off.
    pub(super) fn triggers(&self) -> HashMap<Key, Vec<usize>> {
        let mut triggers = HashMap::<Key, Vec<usize>>::new();
        for (number, stage) in self.stages.iter().enumerate() {
            if stage.purpose == Purpose::Trigger
                && let Ok(key) = stage.key_of(&[])
            {
                triggers.entry(key).or_default().push(number);
            }
        }
        triggers
    }

    /// The stage that an item waits for, unless it is a fact.
    pub(super) fn stage(&self, tag: u32) -> Option<&Stage> {
        self.stages.get((tag as usize).checked_sub(self.indexes.len())?)
    }

    /// A fact's key and other columns, in each index of this purpose.
    pub(super) fn entries(&self, (tag, row): &Item, purpose: Purpose) -> SmallVec<[(Key, Row); 1]> {
        let indexes = self.indexes.get(*tag as usize).into_iter().flatten();
        let pick = |columns: &[usize]| columns.iter().map(|&column| row[column]).collect();
        let entry = |index: &Index| ((index.id, pick(&index.key)), pick(&index.rest));
        indexes.filter(|index| index.purpose == purpose).map(entry).collect()
    }
}

impl Stage {
    pub(super) fn key_of(&self, known: &[Datum]) -> Result<Key, Halt> {
        Ok((self.index, values(&self.key, known, self.span)?))
    }

    /// Extends a partial match by the other columns of a fact that has its key.
    pub(super) fn extend(&self, known: &[Datum], rest: &[Datum]) -> Result<Item, Halt> {
        let mut registers = Registers::from_slice(known);
        for (place, pattern) in &self.patterns {
            pattern.apply(rest[*place], &mut registers, self.span)?;
        }
        self.then.run(registers)
    }
}

impl Continuation {
    pub(super) fn run(&self, mut registers: Registers) -> Result<Item, Halt> {
        for (expression, pattern, span) in &self.tests {
            pattern.apply(expression.value(&registers, *span)?, &mut registers, *span)?;
        }
        Ok((self.tag, values(&self.output, &registers, self.span)?))
    }
}

impl Pattern {
    fn apply(&self, value: Datum, registers: &mut Registers, span: Span) -> Result<(), Halt> {
        match self {
            Pattern::Bind(0) => registers.push(value),
            Pattern::Bind(offset) => {
                let less = value.checked_sub((*offset).into()).filter(|_| is_integer(value));
                registers.push(integer(less.ok_or(Halt::Mismatch)?)?);
            }
            Pattern::Compare(comparison, other) => {
                if !comparison.accepts(value.cmp(&other.value(registers, span)?)) {
                    return Err(Halt::Mismatch);
                }
            }
        }
        Ok(())
    }
}

impl Expression {
    /// Arithmetic on text has no value, so its literal does not hold.
    fn value(&self, registers: &[Datum], span: Span) -> Result<Datum, Halt> {
        match self {
            Expression::Register(register) => Ok(registers[*register]),
            Expression::Constant(datum) => Ok(*datum),
            Expression::Arithmetic(parts) => {
                let operand = |side: &Expression| {
                    Some(side.value(registers, span)?)
                        .filter(|&it| is_integer(it))
                        .ok_or(Halt::Mismatch)
                };
                let result = parts.1.apply(operand(&parts.0)?, operand(&parts.2)?);
                integer(result.ok_or(Halt::Overflow(span))?)
            }
        }
    }
}

fn values(expressions: &[Expression], registers: &[Datum], span: Span) -> Result<Row, Halt> {
    expressions.iter().map(|expression| expression.value(registers, span)).collect()
}

fn integer(result: i64) -> Result<Datum, Halt> {
    if is_integer(result) { Ok(result) } else { Err(Halt::TooLarge) }
}
