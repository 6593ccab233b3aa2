//! Bison's ways of settling a conflict: by precedence, and then by default.

use std::cmp::Ordering;

use super::{LrAutomaton, LrState, LrStateId};
use crate::grammar::analysis::TerminalSet;
use crate::grammar::{Associativity, Grammar, Precedence, ProductionId, TerminalId};

/// The actions of one state that precedence, or `%prefer shift`, removes. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overruled {
    /// The terminals that are no longer shifted.
    pub shifts: Vec<TerminalId>,
    /// Each production, with a terminal before which it is no longer reduced.
    pub reductions: Vec<(ProductionId, TerminalId)>,
    /// The productions that are no longer reduced at the end of the input. Only `%prefer shift`
    /// removes those.
    pub at_end: Vec<ProductionId>,
    /// The reduce/reduce conflicts in cells that `%nonassoc` made errors. Bison counts them still.
    pub hidden_conflicts: usize,
}

impl Overruled {
    /// Settles the conflicts of a state, given the lookahead set of each of its reductions.
    pub(super) fn in_state(grammar: &Grammar, state: &LrState, lookaheads: &[TerminalSet]) -> Self {
        let mut overruled = Self::default();
        if state.reductions.is_empty() {
            return overruled;
        }
        for &(terminal, _) in &state.shifts {
            let Some(shift) = grammar.terminals[terminal].precedence else { continue };
            let rivals = (state.reductions.iter().zip(lookaheads))
                .filter(|(_, lookahead)| lookahead.contains(terminal))
                .map(|(&production, _)| production);
            let earlier = overruled.reductions.len();
            // Once the shift has lost, later reductions have nothing to lose against.
            for production in rivals.clone() {
                let reduce = grammar.precedence_of(&grammar.productions[production]);
                match reduce.map(|reduce| settling(shift, reduce)) {
                    None | Some(Associativity::Unspecified) => continue,
                    Some(Associativity::Right) => {
                        overruled.reductions.push((production, terminal));
                        continue;
                    }
                    Some(Associativity::Left) => {}
                    Some(Associativity::NonAssociative) => {
                        let lost = overruled.reductions.len() - earlier;
                        let bystanders = rivals.clone().count() - lost - 1;
                        overruled.hidden_conflicts += bystanders.saturating_sub(1);
                        overruled.reductions.extend(rivals.map(|rival| (rival, terminal)));
                    }
                }
                overruled.shifts.push(terminal);
                break;
            }
        }
        overruled.reductions.sort_unstable();
        overruled.reductions.dedup();
        overruled
    }

    /// Gives each cell that still has several actions to the shift, or else to the earliest
    /// production. Accepting counts as shifting the end.
    pub(super) fn prefer_shift(
        &mut self,
        grammar: &Grammar,
        automaton: &LrAutomaton,
        id: LrStateId,
        lookaheads: &[TerminalSet],
    ) {
        let state = &automaton.states[id];
        if state.reductions.is_empty() {
            return;
        }
        let mut taken = TerminalSet::new(grammar);
        let shifts = state.shifts.iter().map(|&(terminal, _)| terminal);
        shifts.filter(|&it| !self.has_shift(it)).for_each(|it| taken.insert(it));
        if id == LrAutomaton::ACCEPT {
            taken.insert_end();
        }
        let mut losers = Vec::new();
        for (&production, set) in state.reductions.iter().zip(lookaheads) {
            let left = self.left_to(production, set);
            let lost = left.intersection(&taken);
            losers.extend(lost.terminals().map(|terminal| (production, terminal)));
            self.at_end.extend(lost.contains_end().then_some(production));
            taken.union_with(&left);
        }
        self.reductions.extend(losers);
        self.reductions.sort_unstable();
        self.hidden_conflicts = 0;
    }

    /// Those of a production's `lookaheads` before which it is still reduced.
    pub fn left_to(&self, production: ProductionId, lookaheads: &TerminalSet) -> TerminalSet {
        let mut left = lookaheads.clone();
        let from = &self.reductions[self.reductions.partition_point(|it| it.0 < production)..];
        from.iter().take_while(|it| it.0 == production).for_each(|it| left.remove(it.1));
        if self.at_end.binary_search(&production).is_ok() {
            left.remove_end();
        }
        left
    }

    /// Whether the terminal is no longer shifted.
    pub fn has_shift(&self, terminal: TerminalId) -> bool {
        self.shifts.binary_search(&terminal).is_ok()
    }

    /// Whether the production is no longer reduced before the terminal.
    pub fn has_reduction(&self, production: ProductionId, terminal: TerminalId) -> bool {
        self.reductions.binary_search(&(production, terminal)).is_ok()
    }

    /// Whether the state keeps all its actions.
    pub fn is_empty(&self) -> bool {
        self.shifts.is_empty() && self.reductions.is_empty() && self.at_end.is_empty()
    }
}

/// A tighter shift wins as under `%right`, and a tighter reduction as under `%left`.
fn settling(shift: Precedence, reduce: Precedence) -> Associativity {
    match shift.level.cmp(&reduce.level) {
        Ordering::Greater => Associativity::Right,
        Ordering::Less => Associativity::Left,
        Ordering::Equal => shift.associativity,
    }
}
