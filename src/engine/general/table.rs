//! The facts of one relation, in every order that a join asks for.

use smallvec::SmallVec;

use super::run::SortedRun;
use crate::datalog::{Relation, Value};

/// Which of a relation's facts a join reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    /// Those that the last round derived.
    Recent,
    /// Those of earlier rounds.
    Stable,
    All,
}

pub(super) type ColumnOrder = SmallVec<[usize; 4]>;

pub(super) struct FactTable {
    /// The first has the columns as written.
    indexes: Vec<SortedIndex>,
    /// Whether the last run of each index holds the recent facts.
    has_recent: bool,
    len: usize,
}

/// All facts with their columns in one order, as disjoint runs. Each stable run is over twice as
/// long as the next, so there are logarithmically many, as in a log-structured merge tree.
struct SortedIndex {
    columns: ColumnOrder,
    runs: Vec<SortedRun>,
}

impl FactTable {
    /// Holds the given facts. A fact with no arguments is stored as one dummy column.
    pub(super) fn new(relation: &Relation) -> Self {
        let width = relation.arity.max(1);
        let primary = SortedIndex { columns: (0..width).collect(), runs: Vec::new() };
        let mut table = Self { indexes: vec![primary], has_recent: false, len: 0 };
        let mut values: Vec<Value> = relation.facts().flatten().copied().collect();
        values.resize(relation.facts().len() * width, Value::default());
        if !values.is_empty() {
            table.push_recent(SortedRun::new(width, &values));
            table.settle();
        }
        table
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn width(&self) -> usize {
        self.indexes[0].columns.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.len * self.indexes.len() * SortedRun::bytes_per_row(self.width())
    }

    /// The facts, with their columns as written.
    pub(super) fn primary(&self) -> &[SortedRun] {
        &self.indexes[0].runs
    }

    #[inline]
    pub(super) fn runs(&self, index: usize, view: View) -> &[SortedRun] {
        let runs = &self.indexes[index].runs;
        let stable = runs.len() - usize::from(self.has_recent);
        match view {
            View::Recent => &runs[stable..],
            View::Stable => &runs[..stable],
            View::All => runs,
        }
    }

    /// The order of an index's columns.
    pub(super) fn columns(&self, index: usize) -> &[usize] {
        &self.indexes[index].columns
    }

    /// An index that starts with the `key` columns in some order, built if there is none.
    pub(super) fn index_on(&mut self, key: &[usize]) -> usize {
        let fits = |index: &SortedIndex| index.columns[..key.len()].iter().all(|c| key.contains(c));
        self.indexes.iter().position(fits).unwrap_or_else(|| {
            let rest = (0..self.width()).filter(|column| !key.contains(column));
            let columns: ColumnOrder = key.iter().copied().chain(rest).collect();
            let runs = self.primary().iter().map(|run| reordered(run, &columns)).collect();
            self.indexes.push(SortedIndex { columns, runs });
            self.indexes.len() - 1
        })
    }

    /// Adds facts that are all new, as the recent ones. Call [`FactTable::settle`] first.
    pub(super) fn push_recent(&mut self, run: SortedRun) {
        for index in &mut self.indexes[1..] {
            index.runs.push(reordered(&run, &index.columns));
        }
        self.len += run.len();
        self.indexes[0].runs.push(run);
        self.has_recent = true;
    }

    /// Makes the recent facts stable.
    pub(super) fn settle(&mut self) {
        self.has_recent = false;
        self.merge_while(|older, newer| older <= 2 * newer);
    }

    /// Leaves one run in each index, which is quickest to search. No facts may be recent.
    pub(super) fn compact(&mut self) {
        self.merge_while(|_, _| true);
    }

    fn merge_while(&mut self, should_merge: impl Fn(usize, usize) -> bool) {
        for SortedIndex { runs, .. } in &mut self.indexes {
            let Some(mut newer) = runs.pop() else { return };
            while let Some(older) = runs.pop_if(|older| should_merge(older.len(), newer.len())) {
                newer = older.merge(newer);
            }
            runs.push(newer);
        }
    }
}

fn reordered(run: &SortedRun, columns: &[usize]) -> SortedRun {
    let mut values = Vec::with_capacity(run.len() * columns.len());
    for row in run.rows() {
        values.extend(columns.iter().map(|&column| row[column]));
    }
    SortedRun::new(columns.len(), &values)
}

/// What the current round has derived for one relation. Its methods keep the caller's count of
/// `bytes` up to date.
#[derive(Default)]
pub(super) struct Staged {
    /// Rows end to end, which may be repeated or known already.
    values: Vec<Value>,
    /// Rows that are new.
    fresh: Option<SortedRun>,
}

impl Staged {
    /// Each [`Staged::sift`] sorts, and searches every run of the table. Waiting for this many
    /// values, 1 MiB, spreads that cost.
    const LEAST_SIFTED: usize = 1 << 18;

    /// Room for this many values is kept between rounds: small rounds then never allocate, and
    /// thousands of idle relations hold at most 4 KiB each.
    const KEPT: usize = 1 << 10;

    pub(super) fn is_idle(&self) -> bool {
        self.values.is_empty() && self.fresh.is_none()
    }

    /// How many values may gather before [`Staged::sift`]. It grows with the new facts, so that
    /// repeats never take more memory than those do, and all the merging takes linear time.
    pub(super) fn room(&self, table: &FactTable) -> usize {
        (self.fresh.as_ref().map_or(0, SortedRun::len) * table.width()).max(Self::LEAST_SIFTED)
    }

    /// Adds a row, and returns how many values have gathered.
    #[inline]
    pub(super) fn push(&mut self, row: &[Value], bytes: &mut usize) -> usize {
        row.iter().for_each(|&value| self.values.push(value));
        *bytes += size_of_val(row);
        self.values.len()
    }

    /// Drops the rows that are repeated or that the table has.
    pub(super) fn sift(&mut self, table: &FactTable, bytes: &mut usize) {
        *bytes -= self.bytes(table);
        let mut run = SortedRun::new(table.width(), &self.values);
        self.values.clear();
        table.primary().iter().for_each(|known| run.subtract(known));
        self.fresh = Some(match self.fresh.take() {
            Some(fresh) => fresh.merge(run),
            None => run,
        });
        *bytes += self.bytes(table);
    }

    /// Takes the new rows, if there are any.
    pub(super) fn take(&mut self, table: &FactTable, bytes: &mut usize) -> Option<SortedRun> {
        self.sift(table, bytes);
        *bytes -= self.bytes(table);
        self.values.shrink_to(Self::KEPT);
        let mut fresh = self.fresh.take().filter(|fresh| fresh.len() > 0)?;
        fresh.shrink_to_fit();
        Some(fresh)
    }

    fn bytes(&self, table: &FactTable) -> usize {
        let fresh =
            self.fresh.as_ref().map_or(0, SortedRun::len) * SortedRun::bytes_per_row(table.width());
        size_of_val(self.values.as_slice()) + fresh
    }
}
