//! The chart that a forest reads.

use std::ops::{Deref, DerefMut};

use crate::engine::chain::Chart;
use crate::engine::sweep::{Outline, Sweep};

/// Any engine's chart. The sweep's is told apart, because it has a quicker way to most spans.
pub enum ChartRef<'a> {
    /// The sweep's.
    Sweep(&'a mut Sweep),
    /// One that only answers questions.
    Other(&'a mut dyn Chart),
}

impl ChartRef<'_> {
    #[inline]
    pub(super) fn outline(&self) -> Option<Outline<'_>> {
        match self {
            ChartRef::Sweep(sweep) => Some(sweep.outline()),
            ChartRef::Other(_) => None,
        }
    }
}

impl<'a> Deref for ChartRef<'a> {
    type Target = dyn Chart + 'a;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            ChartRef::Sweep(sweep) => &**sweep,
            ChartRef::Other(chart) => &**chart,
        }
    }
}

impl DerefMut for ChartRef<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            ChartRef::Sweep(sweep) => &mut **sweep,
            ChartRef::Other(chart) => &mut **chart,
        }
    }
}
