//! Running a planned join over the tables.

use std::ops::{ControlFlow, Range};

use hashbrown::HashSet;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::expression::{Expression, Matcher, Undefined};
use super::run::SortedRun;
use super::table::{FactTable, View};
use crate::datalog::{Comparator, Constants, Program, RelationId, Value};
use crate::source::{Budget, Diagnostic, LimitExceeded, Problem, Span};

/// The budget is checked once in this many steps, because reading the clock costs more than a step.
const CHECK_EVERY: u64 = 1 << 14;

/// What one pooled constant takes, with its hash table entry.
const BYTES_PER_CONSTANT: usize = 48;

/// Merging two runs briefly takes their size again, so each byte of facts counts this many times.
const MERGE_FACTOR: usize = 2;

/// What a fact of two arguments counts against the budget, if it is in just one index.
pub(in crate::engine) const LEAST_BYTES_PER_PAIR: u64 =
    (MERGE_FACTOR * size_of::<[Value; 2]>()) as u64;

pub(super) type FactTables = IndexVec<RelationId, FactTable>;

/// The facts so far, and what it took to find them.
pub(super) struct Database {
    pub(super) tables: FactTables,
    pub(super) constants: Constants,
    pub(super) ledger: Ledger,
    registers: Vec<Value>,
}

impl Database {
    pub(super) fn new(program: &Program, budget: &Budget) -> Self {
        let tables: FactTables = program.relations.iter().map(FactTable::new).collect();
        let bytes = tables.iter().map(FactTable::bytes).sum();
        let ledger = Ledger { budget: *budget, bytes, steps: 0 };
        Self { tables, constants: program.constants.clone(), ledger, registers: Vec::new() }
    }

    /// Lets a table grow, and counts the bytes.
    pub(super) fn change<T>(
        &mut self,
        id: RelationId,
        change: impl FnOnce(&mut FactTable) -> T,
    ) -> T {
        let table = &mut self.tables[id];
        let before = table.bytes();
        let result = change(table);
        self.ledger.bytes += table.bytes() - before;
        result
    }
}

/// Counts work and memory against the budget.
pub(super) struct Ledger {
    budget: Budget,
    pub(super) bytes: usize,
    pub(super) steps: u64,
}

impl Ledger {
    pub(super) fn check(&self, constants: &Constants) -> Result<(), LimitExceeded> {
        self.budget.check(MERGE_FACTOR * self.bytes + BYTES_PER_CONSTANT * constants.count())
    }

    #[inline]
    fn step(&mut self, constants: &Constants) -> Result<(), LimitExceeded> {
        self.steps += 1;
        if self.steps.is_multiple_of(CHECK_EVERY) { self.check(constants) } else { Ok(()) }
    }
}

/// Nested loops, outermost first.
pub(super) struct NestedLoops {
    pub(super) steps: Vec<JoinStep>,
    /// After this many steps the output is known. In `p(X) :- a(X), b(X,Y), c(Y)` that is one, and
    /// the loop over `Y` can stop at its first match.
    pub(super) deciding_steps: usize,
    /// The row that each match gives.
    pub(super) output: Vec<Expression>,
    /// Where the output is written.
    pub(super) span: Span,
    pub(super) register_count: usize,
}

/// One literal of a join.
pub(super) struct JoinStep {
    pub(super) operation: Operation,
    /// The step runs only once for each combination of values in these registers. See
    /// [`liveness`](super::liveness).
    pub(super) once_for: Option<Vec<usize>>,
    pub(super) span: Span,
}

pub(super) enum Operation {
    /// Goes on once for each row found that passes the matchers, at their places in the row.
    Each(Lookup, Vec<(usize, Matcher)>),
    /// Goes on if some row is found or, given `false`, if none is.
    Exists(Lookup, bool),
    Compare(Expression, Comparator, Expression),
    Assign(Expression, Matcher),
}

impl Operation {
    pub(super) fn is_loop(&self) -> bool {
        matches!(self, Operation::Each(..))
    }
}

/// A search for the rows of an index that start with a key.
pub(super) struct Lookup {
    pub(super) relation: RelationId,
    pub(super) index: usize,
    pub(super) view: View,
    pub(super) key: Vec<Expression>,
    /// The first of the registers that hold the key.
    pub(super) key_at: usize,
}

/// An open loop over the rows that one step found.
struct OpenLoop<'j> {
    step: usize,
    matchers: &'j [(usize, Matcher)],
    key: Range<usize>,
    /// The run being read, and those still to read.
    runs: &'j [SortedRun],
    rows: Range<usize>,
}

/// The steps that have run, each with the values that it ran for.
#[derive(Default)]
struct Visited(Option<HashSet<SmallVec<[Value; 4]>>>);

impl Visited {
    /// The set is emptied at this size, which is about 100 MB. A step may then run again, which
    /// costs time but derives nothing wrong.
    const MAX_ENTRIES: usize = 1 << 22;

    /// Whether this is the first time.
    fn insert(
        &mut self,
        step: usize,
        key: &[usize],
        registers: &[Value],
        ledger: &mut Ledger,
    ) -> bool {
        ledger.bytes -= self.bytes();
        let entries = self.0.get_or_insert_default();
        if entries.len() == Self::MAX_ENTRIES {
            entries.clear();
        }
        let values = key.iter().map(|&register| registers[register]);
        let is_new = entries.insert(values.chain([Value::small(step as u32)]).collect());
        ledger.bytes += self.bytes();
        is_new
    }

    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, HashSet::len) * size_of::<SmallVec<[Value; 4]>>()
    }
}

impl NestedLoops {
    /// Gives the sink the row of every match, some more than once, until it says to stop.
    pub(super) fn run(
        &self,
        database: &mut Database,
        sink: impl FnMut(&[Value], &FactTables, &mut Ledger) -> ControlFlow<()>,
    ) -> Result<(), Problem> {
        let mut visited = Visited::default();
        let result = self.search(database, &mut visited, sink);
        database.ledger.bytes -= visited.bytes();
        result
    }

    fn search(
        &self,
        database: &mut Database,
        visited: &mut Visited,
        mut sink: impl FnMut(&[Value], &FactTables, &mut Ledger) -> ControlFlow<()>,
    ) -> Result<(), Problem> {
        let Database { tables, constants, ledger, registers } = database;
        registers.resize(self.register_count + self.output.len(), Value::default());
        let mut interpreter = Interpreter { tables, constants, registers };
        let mut loops = SmallVec::<[OpenLoop; 4]>::new();
        let mut step = 0;
        loop {
            // Go inwards until a test fails, a loop opens or the match is complete.
            while let Some(JoinStep { operation, once_for, span }) = self.steps.get(step) {
                let is_repeat =
                    |key: &Vec<_>| !visited.insert(step, key, interpreter.registers, ledger);
                if once_for.as_ref().is_some_and(is_repeat)
                    || !holds(
                        interpreter.enter(operation, step, &mut |open_loop| loops.push(open_loop)),
                        *span,
                    )?
                {
                    break;
                }
                step += 1;
            }
            if step == self.steps.len()
                && holds(
                    interpreter.load(&self.output, self.register_count).map(|()| true),
                    self.span,
                )?
            {
                if sink(&interpreter.registers[self.register_count..], tables, ledger).is_break() {
                    return Ok(());
                }
                while loops.last().is_some_and(|open_loop| open_loop.step >= self.deciding_steps) {
                    loops.pop();
                }
            }
            // Then on to the next row of the innermost loop that has one.
            step = loop {
                ledger.step(interpreter.constants)?;
                let Some(open_loop) = loops.last_mut() else { return Ok(()) };
                let Some(row) = open_loop.next(interpreter.registers) else {
                    loops.pop();
                    continue;
                };
                if holds(
                    interpreter.match_row(open_loop.matchers, row),
                    self.steps[open_loop.step].span,
                )? {
                    break open_loop.step + 1;
                }
            };
        }
    }

    /// Roughly what the plan itself takes.
    pub(super) fn bytes(&self) -> usize {
        self.steps.len() * size_of::<JoinStep>()
            + self.register_count * size_of::<(usize, Matcher)>()
    }
}

#[inline]
fn holds(outcome: Result<bool, Undefined>, span: Span) -> Result<bool, Problem> {
    match outcome {
        Ok(holds) => Ok(holds),
        Err(Undefined::NotInteger) => Ok(false),
        Err(Undefined::Overflow) => Err(overflow(span)),
    }
}

#[cold]
pub(in crate::engine) fn overflow(span: Span) -> Problem {
    Diagnostic::error("integer overflow")
        .mark(span, "the result does not fit in 64 bits")
        .hint("bound the values with a comparison, such as `X < 1000`")
        .into()
}

impl<'j> OpenLoop<'j> {
    #[inline]
    fn next(&mut self, registers: &[Value]) -> Option<&'j [Value]> {
        loop {
            if let Some(row) = self.rows.next() {
                return Some(self.runs[0].row(row));
            }
            self.runs = &self.runs[1..];
            self.rows = self.runs.first()?.seek(&registers[self.key.clone()]);
        }
    }
}

struct Interpreter<'j> {
    tables: &'j FactTables,
    constants: &'j mut Constants,
    registers: &'j mut [Value],
}

impl<'j> Interpreter<'j> {
    /// Whether to go on to the next step at once. A loop is opened instead, before its first row.
    #[inline]
    fn enter(
        &mut self,
        operation: &'j Operation,
        step: usize,
        open: &mut impl FnMut(OpenLoop<'j>),
    ) -> Result<bool, Undefined> {
        match operation {
            Operation::Each(lookup, matchers) => {
                let (runs, key) = self.look_up(lookup)?;
                if let Some(run) = runs.first() {
                    let rows = run.seek(&self.registers[key.clone()]);
                    open(OpenLoop { step, matchers, key, runs, rows });
                }
                Ok(false)
            }
            Operation::Exists(lookup, wanted) => {
                let (runs, key) = self.look_up(lookup)?;
                let key = &self.registers[key];
                Ok(runs.iter().any(|run| !run.seek(key).is_empty()) == *wanted)
            }
            Operation::Compare(left, comparator, right) => {
                let left = left.value(self.registers, self.constants)?;
                let right = right.value(self.registers, self.constants)?;
                Ok(comparator.accepts(self.constants.compare(left, right)))
            }
            Operation::Assign(expression, matcher) => {
                let value = expression.value(self.registers, self.constants)?;
                matcher.matches(value, self.registers, self.constants)
            }
        }
    }

    /// The runs to search, and the registers that now hold the key.
    #[inline]
    fn look_up(&mut self, lookup: &Lookup) -> Result<(&'j [SortedRun], Range<usize>), Undefined> {
        self.load(&lookup.key, lookup.key_at)?;
        let runs = self.tables[lookup.relation].runs(lookup.index, lookup.view);
        Ok((runs, lookup.key_at..lookup.key_at + lookup.key.len()))
    }

    #[inline]
    fn load(&mut self, expressions: &[Expression], first: usize) -> Result<(), Undefined> {
        for (register, expression) in (first..).zip(expressions) {
            self.registers[register] = expression.value(self.registers, self.constants)?;
        }
        Ok(())
    }

    #[inline]
    fn match_row(
        &mut self,
        matchers: &[(usize, Matcher)],
        row: &[Value],
    ) -> Result<bool, Undefined> {
        for (place, matcher) in matchers {
            if !matcher.matches(row[*place], self.registers, self.constants)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
