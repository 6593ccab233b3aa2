//! An automaton with lookaheads and precedence: all that an LR table says, and its conflicts.

use std::fmt;
use std::iter::Sum;

use index_vec::IndexVec;

use super::{LrAutomaton, LrStateId, Overruled};
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet};
use crate::grammar::{Grammar, ProductionId};
use crate::source::{Budget, LimitExceeded};

/// For each state, the lookaheads of each of its reductions.
pub type ReductionSets = IndexVec<LrStateId, Vec<TerminalSet>>;

/// The shifts and reductions of each state.
#[derive(Clone, Debug)]
pub struct LrActions {
    /// The states, with their shifts and the productions that they reduce.
    pub automaton: LrAutomaton,
    /// The lookaheads of each reduction, before precedence is applied.
    pub lookaheads: ReductionSets,
    /// The actions that precedence removes from each state.
    pub overruled: IndexVec<LrStateId, Overruled>,
}

/// Conflicts, as Bison counts them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ConflictCount {
    /// The cells with both a shift and a reduction.
    pub shift_reduce: usize,
    /// The reductions that are not the first in their cell.
    pub reduce_reduce: usize,
}

impl LrActions {
    /// Settles an automaton's conflicts by the grammar's precedence.
    ///
    /// # Errors
    /// If that, or counting the conflicts, would pass a limit.
    pub fn new(
        grammar: &Grammar,
        automaton: LrAutomaton,
        lookaheads: ReductionSets,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let mut meter = SetMeter::new(grammar, budget);
        let mut overruled = IndexVec::<LrStateId, _>::with_capacity(automaton.states.len());
        for (state, sets) in automaton.states.iter().zip(&lookaheads) {
            meter.read(sets.len())?;
            meter.test(sets.len().saturating_mul(state.shifts.len()))?;
            let id = overruled.push(Overruled::in_state(grammar, state, sets));
            meter.link(overruled[id].reductions.len())?;
        }
        Ok(Self { automaton, lookaheads, overruled })
    }

    /// The actions of the LALR(1) table.
    ///
    /// # Errors
    /// If the automaton has more than `max_items` items, or passes another limit.
    pub fn lalr(
        grammar: &Grammar,
        analysis: &Analysis,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let automaton = LrAutomaton::new(grammar, analysis, max_items, budget)?;
        let lookaheads = automaton.lalr_lookaheads(grammar, analysis, budget)?;
        Self::new(grammar, automaton, lookaheads, budget)
    }

    /// Whether any conflict is settled.
    pub fn settles_any(&self) -> bool {
        !self.overruled.iter().all(Overruled::is_empty)
    }

    /// The productions that a state reduces, each with its lookaheads before precedence is applied.
    pub fn reductions(
        &self,
        state: LrStateId,
    ) -> impl Iterator<Item = (ProductionId, &TerminalSet)> {
        self.automaton.states[state].reductions.iter().copied().zip(&self.lookaheads[state])
    }

    /// The conflicts that precedence leaves in a state.
    pub fn conflicts_in(&self, state: LrStateId) -> ConflictCount {
        self.automaton.conflicts_in(state, &self.lookaheads[state], &self.overruled[state])
    }
}

impl LrAutomaton {
    /// The conflicts under these lookaheads, with no precedence.
    pub fn conflicts(&self, lookaheads: &ReductionSets) -> ConflictCount {
        let count =
            |(state, sets): (_, &Vec<_>)| self.conflicts_in(state, sets, &Overruled::default());
        lookaheads.iter_enumerated().map(count).sum()
    }

    fn conflicts_in(
        &self,
        id: LrStateId,
        lookaheads: &[TerminalSet],
        overruled: &Overruled,
    ) -> ConflictCount {
        let state = &self.states[id];
        let mut entries = 0;
        let kept = state.reductions.iter().zip(lookaheads).map(|(&production, set)| {
            let set = overruled.left_to(production, set);
            entries += set.len();
            set
        });
        let Some(cells) = kept.reduce(|mut cells, set| {
            cells.union_with(&set);
            cells
        }) else {
            return ConflictCount::default();
        };
        let shifts =
            state.shifts.iter().filter(|it| cells.contains(it.0) && !overruled.has_shift(it.0));
        ConflictCount {
            shift_reduce: shifts.count() + usize::from(id == Self::ACCEPT && cells.contains_end()),
            reduce_reduce: entries - cells.len() + overruled.hidden_conflicts,
        }
    }
}

impl ConflictCount {
    /// Both kinds together.
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }
}

impl Sum for ConflictCount {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, count| Self {
            shift_reduce: sum.shift_reduce + count.shift_reduce,
            reduce_reduce: sum.reduce_reduce + count.reduce_reduce,
        })
    }
}

impl fmt::Display for ConflictCount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} shift/reduce, {} reduce/reduce", self.shift_reduce, self.reduce_reduce)
    }
}
