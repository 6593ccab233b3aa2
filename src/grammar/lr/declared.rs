//! The table that a grammar declares: LALR(1) or LR(1), under precedence and `%prefer shift`.
//!
//! LALR(1) merges the states of canonical LR(1) that have the same items, and so may settle a
//! conflict in a context that has none. Under `S -> a X a | b X b`, `X -> a | a a` and `%left a`, it
//! ends `X` after one `a` whenever another follows, and loses `b a a b`.
//!
//! Canonical LR(1) keeps that sentence, but a large grammar has millions of its states. As in IELR(1),
//! a state is therefore split only by the lookaheads that can change who wins a conflict. Every
//! sentence then takes the actions that it would in the canonical table.

use index_vec::IndexVec;

use super::{Canonical, LrActions, LrStateId};
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet};
use crate::grammar::{Grammar, TableKind};
use crate::source::{Budget, LimitExceeded};

impl LrActions {
    /// The actions that a grammar's declarations leave.
    ///
    /// # Errors
    /// If the automaton has more than `max_items` items, or passes another limit.
    pub fn declared(
        grammar: &Grammar,
        analysis: &Analysis,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let mut lalr = Self::lalr(grammar, analysis, max_items, budget)?;
        lalr.apply_preference(grammar, budget)?;
        if grammar.table == TableKind::Lalr {
            return Ok(lalr);
        }
        let mut meter = SetMeter::new(grammar, budget);
        let contested = lalr.won_by_lookahead(grammar, &mut meter)?;
        if contested.iter().all(TerminalSet::is_empty) {
            return Ok(lalr);
        }
        let Canonical { automaton, mut lookaheads, cores, .. } = Canonical::for_cells(
            grammar,
            analysis,
            &lalr.automaton,
            &contested,
            max_items,
            budget,
        )?;
        // The split states know only their contested lookaheads. LALR(1)'s serve for the others.
        for (sets, &core) in lookaheads.iter_mut().zip(&cores) {
            meter.keep(sets.len())?;
            for (set, merged) in sets.iter_mut().zip(&lalr.lookaheads[core]) {
                *set = merged.difference(&contested[core].difference(set));
            }
        }
        let mut split = Self::new(grammar, automaton, lookaheads, budget)?;
        split.apply_preference(grammar, budget)?;
        Ok(split)
    }

    /// Settles the conflicts that precedence has left, if the grammar prefers the shift.
    fn apply_preference(
        &mut self,
        grammar: &Grammar,
        budget: &Budget,
    ) -> Result<(), LimitExceeded> {
        if !grammar.prefers_shift() {
            return Ok(());
        }
        let mut meter = SetMeter::new(grammar, budget);
        for (id, overruled) in self.overruled.iter_mut_enumerated() {
            meter.read(self.lookaheads[id].len())?;
            overruled.prefer_shift(grammar, &self.automaton, id, &self.lookaheads[id]);
            meter.link(overruled.reductions.len())?;
        }
        Ok(())
    }

    /// For each state, the next tokens on which a reduction takes an action from another. A shift
    /// that wins does so whichever reductions it meets, so its cell is not among them.
    fn won_by_lookahead(
        &self,
        grammar: &Grammar,
        meter: &mut SetMeter,
    ) -> Result<IndexVec<LrStateId, TerminalSet>, LimitExceeded> {
        let empty = TerminalSet::new(grammar);
        let cells = |id: LrStateId| {
            let (overruled, mut cells) = (&self.overruled[id], empty.clone());
            let lost = overruled.reductions.iter().map(|&(_, terminal)| terminal);
            let to_reductions = lost.filter(|&it| self.automaton.shift(id, it).is_none());
            for terminal in to_reductions.chain(overruled.shifts.iter().copied()) {
                meter.insert(&mut cells, terminal)?;
            }
            if !overruled.at_end.is_empty() {
                cells.insert_end();
            }
            Ok(cells)
        };
        self.overruled.indices().map(cells).collect()
    }
}
