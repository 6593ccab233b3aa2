//! Sorted sets of rows, each row as wide as its relation.

use std::cmp::Ordering;
use std::ops::Range;

use datafrog::Relation;

use crate::datalog::Value;

/// A sorted set of rows. The common widths are stored in line.
#[derive(Clone)]
pub(super) enum SortedRun {
    One(Relation<Fixed<1>>),
    Two(Relation<Fixed<2>>),
    Three(Relation<Fixed<3>>),
    Four(Relation<Fixed<4>>),
    UpToEight(Relation<Fixed<8>>),
    Wide(Relation<Box<[Value]>>),
}

/// Matches runs that have the same width, whichever it is, and evaluates `$body` on the vectors
/// inside them. `$wrap` is bound to that variant's constructor.
macro_rules! with_rows {
    ($wrap:pat, $($rows:pat = $run:expr),+ => $body:expr) => {
        with_rows!(@widths $wrap, ($($rows),+), ($($run),+), $body; One Two Three Four UpToEight Wide)
    };
    (@widths $wrap:pat, $rows:tt, $runs:tt, $body:expr; $($width:ident)+) => {{
        #[allow(unused_parens, unreachable_patterns)]
        match $runs {
            $(with_rows!(@pattern $width $rows) => {
                let $wrap = SortedRun::$width;
                $body
            })+
            _ => unreachable!("the runs of a relation have one width"),
        }
    }};
    (@pattern $width:ident ($($rows:pat),+)) => { ($(SortedRun::$width($rows)),+) };
}

impl SortedRun {
    /// The set of the rows in `values`, laid end to end.
    pub(super) fn new(width: usize, values: &[Value]) -> SortedRun {
        fn sorted<R: StoredRow>(width: usize, values: &[Value]) -> Relation<R> {
            let mut elements: Vec<R> = values.chunks_exact(width).map(R::padded).collect();
            elements.sort_unstable();
            elements.dedup();
            Relation { elements }
        }
        match width {
            1 => SortedRun::One(sorted(width, values)),
            2 => SortedRun::Two(sorted(width, values)),
            3 => SortedRun::Three(sorted(width, values)),
            4 => SortedRun::Four(sorted(width, values)),
            5..=8 => SortedRun::UpToEight(sorted(width, values)),
            _ => SortedRun::Wide(sorted(width, values)),
        }
    }

    /// What a row of this width takes.
    pub(super) fn bytes_per_row(width: usize) -> usize {
        match width {
            ..=4 => width * size_of::<Value>(),
            5..=8 => size_of::<Fixed<8>>(),
            _ => width * size_of::<Value>() + 2 * size_of::<Box<[Value]>>(),
        }
    }

    pub(super) fn len(&self) -> usize {
        with_rows!(_, rows = self => rows.len())
    }

    /// A row, which may be padded past its width.
    #[inline]
    pub(super) fn row(&self, index: usize) -> &[Value] {
        with_rows!(_, rows = self => rows[index].values())
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len()).map(|index| self.row(index))
    }

    /// The rows that start with `key`.
    #[inline]
    pub(super) fn seek(&self, key: &[Value]) -> Range<usize> {
        with_rows!(_, rows = self => seek(rows, key))
    }

    pub(super) fn merge(self, other: SortedRun) -> SortedRun {
        with_rows!(wrap, ours = self, theirs = other => wrap(ours.merge(theirs)))
    }

    /// Removes the rows that `known` has.
    pub(super) fn subtract(&mut self, known: &SortedRun) {
        with_rows!(_, rows = self, known = known => subtract(&mut rows.elements, known));
    }

    pub(super) fn shrink_to_fit(&mut self) {
        with_rows!(_, rows = self => rows.elements.shrink_to_fit());
    }
}

trait StoredRow: Ord {
    /// The least row that starts with `values`.
    fn padded(values: &[Value]) -> Self;

    fn values(&self) -> &[Value];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fixed<const WIDTH: usize>([Value; WIDTH]);

impl<const WIDTH: usize> StoredRow for Fixed<WIDTH> {
    #[inline]
    fn padded(values: &[Value]) -> Self {
        Self(std::array::from_fn(|column| values.get(column).copied().unwrap_or_default()))
    }

    #[inline]
    fn values(&self) -> &[Value] {
        &self.0
    }
}

impl<const WIDTH: usize> Fixed<WIDTH> {
    /// Up to four columns as one number, which compares without a branch.
    #[inline]
    fn packed(&self) -> u128 {
        self.0.iter().fold(0, |packed, value| packed << 32 | u128::from(value.bits()))
    }
}

impl<const WIDTH: usize> Ord for Fixed<WIDTH> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if WIDTH <= 4 { self.packed().cmp(&other.packed()) } else { self.0.cmp(&other.0) }
    }
}

impl<const WIDTH: usize> PartialOrd for Fixed<WIDTH> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        if WIDTH <= 4 { self.packed() < other.packed() } else { self.0 < other.0 }
    }
}

impl StoredRow for Box<[Value]> {
    fn padded(values: &[Value]) -> Self {
        values.into()
    }

    fn values(&self) -> &[Value] {
        self
    }
}

fn seek<R: StoredRow>(rows: &[R], key: &[Value]) -> Range<usize> {
    if key.is_empty() {
        return 0..rows.len();
    }
    let least = R::padded(key);
    if rows.last().is_none_or(|last| *last < least) {
        return 0..0;
    }
    let start = rows.partition_point(|row| *row < least);
    start..start + gallop(&rows[start..], |row| row.values().iter().zip(key).all(|(a, b)| a == b))
}

fn subtract<R: StoredRow>(rows: &mut Vec<R>, mut known: &[R]) {
    if rows.first() > known.last() {
        return;
    }
    rows.retain(|row| {
        known = &known[gallop(known, |other| other < row)..];
        known.first() != Some(row)
    });
}

/// Like `partition_point`, in time logarithmic in the answer.
#[inline]
fn gallop<R>(rows: &[R], is_before: impl Fn(&R) -> bool) -> usize {
    let (mut start, mut step) = (0, 1);
    while rows.get(start + step - 1).is_some_and(&is_before) {
        start += step;
        step *= 2;
    }
    start + rows[start..rows.len().min(start + step - 1)].partition_point(is_before)
}
