//! The one holder of a chain program's facts, whichever engine derived them.

use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::chain::Chart;
use super::matrix::MatrixChart;
use super::sweep::{SpanTable, Sweep, Work};

/// Any engine's chart. It dereferences to [`Chart`], whose questions every engine answers. The
/// tuned engines' charts are told apart because each answers some of them in a quicker way.
pub enum AnyChart {
    /// The sweep's columns.
    Sweep(Box<Sweep>),
    /// The matrix engine's rows.
    Matrix(Box<MatrixChart>),
    /// One that only answers questions, as the general engine's list of facts does.
    Other(Box<dyn Chart + Send + Sync + UnwindSafe + RefUnwindSafe>),
}

impl AnyChart {
    /// The sweep's bytes and counted work so far. The other engines report theirs as they finish.
    pub fn sweep_costs(&self) -> Option<(usize, Work)> {
        if let AnyChart::Sweep(sweep) = self { Some((sweep.bytes(), sweep.work())) } else { None }
    }

    /// How many facts are stored, if there may be more that shortcuts passed over.
    pub fn stored_facts(&mut self) -> Option<u64> {
        if let AnyChart::Sweep(sweep) = self { Some(sweep.stored_facts()) } else { None }
    }

    /// Direct access to the spans, if the chart stores them one by one.
    #[inline]
    pub fn span_table(&self) -> Option<SpanTable<'_>> {
        match self {
            AnyChart::Sweep(sweep) => Some(sweep.span_table()),
            _ => None,
        }
    }
}

impl Deref for AnyChart {
    type Target = dyn Chart;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            AnyChart::Sweep(sweep) => &**sweep,
            AnyChart::Matrix(matrix) => &**matrix,
            AnyChart::Other(chart) => &**chart,
        }
    }
}

impl DerefMut for AnyChart {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            AnyChart::Sweep(sweep) => &mut **sweep,
            AnyChart::Matrix(matrix) => &mut **matrix,
            AnyChart::Other(chart) => &mut **chart,
        }
    }
}
