//! LALR(1) lookaheads, by the relations of DeRemer and Pennello.
//!
//! Each goto, a transition on a nonterminal, has a set of the terminals that may follow it:
//!
//! - It *reads* what the state after it shifts, at once or after nonterminals that may be empty.
//! - Under `A -> x B`, the goto on `B` *includes* the set of the goto on `A` that `x` started from.
//! - A reduction by `A -> x B` *looks back* to that goto on `A`, whose set is among its lookaheads.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{GotoId, LrAutomaton, LrStateId, ReductionSets};
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet, close_under_inclusion};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};
use crate::source::{Budget, LimitExceeded};

impl LrAutomaton {
    /// The lookaheads of LALR(1).
    ///
    /// # Errors
    /// If the sets pass a limit.
    pub fn lalr_lookaheads(
        &self,
        grammar: &Grammar,
        analysis: &Analysis,
        budget: &Budget,
    ) -> Result<ReductionSets, LimitExceeded> {
        let meter = &mut SetMeter::new(grammar, budget);
        let reads = self.reads(grammar, analysis, meter)?;
        let FollowLinks { includes, lookback, merged, .. } =
            FollowLinks::of(self, grammar, analysis, meter)?;
        let empty = TerminalSet::new(grammar);
        let mut follow: Vec<_> =
            self.gotos.iter().map(|goto| reads[goto.to.index()].clone()).collect();
        follow.resize(self.gotos.len() + merged.len(), empty.clone());
        close_under_inclusion(&mut follow, includes, meter)?;

        let mut lookaheads = self.by_production(|_| empty.clone());
        for (state, production, source) in lookback {
            let index = self.states[state].reductions.partition_point(|&other| other < production);
            meter.union(&mut lookaheads[state][index], &follow[source as usize])?;
        }
        Ok(lookaheads)
    }

    /// Lookaheads that depend on the production alone.
    pub fn by_production(&self, set: impl Fn(ProductionId) -> TerminalSet) -> ReductionSets {
        let sets = |reductions: &[ProductionId]| reductions.iter().map(|&it| set(it)).collect();
        self.states.iter().map(|state| sets(&state.reductions)).collect()
    }

    /// For each state that a goto enters, what it can shift, at once or after empty texts.
    fn reads(
        &self,
        grammar: &Grammar,
        analysis: &Analysis,
        meter: &mut SetMeter,
    ) -> Result<Vec<TerminalSet>, LimitExceeded> {
        let mut reads = vec![TerminalSet::new(grammar); self.states.len()];
        let mut entered: Vec<LrStateId> = self.gotos.iter().map(|goto| goto.to).collect();
        entered.sort_unstable();
        entered.dedup();
        let mut includes = Vec::new();
        for id in entered {
            for &(terminal, _) in &self.states[id].shifts {
                meter.insert(&mut reads[id.index()], terminal)?;
            }
            let silent = self.gotos_of(id).iter().filter(|goto| analysis.nullable[goto.on]);
            includes.extend(silent.map(|goto| (id.raw(), goto.to.raw())));
        }
        reads[Self::ACCEPT.index()].insert_end();
        close_under_inclusion(&mut reads, includes, meter)?;
        Ok(reads)
    }
}

/// The links between sets of what follows: one set for each goto, and then the merged ones.
struct FollowLinks<'a> {
    automaton: &'a LrAutomaton,
    grammar: &'a Grammar,
    /// Pairs of sets, of which the first includes the second.
    includes: Vec<(u32, u32)>,
    /// Each reduction in a state, with a set that its lookaheads include.
    lookback: Vec<(LrStateId, ProductionId, u32)>,
    /// Many states predict `A -> x y z`, and often all enter one state on `x`. The path from there
    /// over `y z` is walked once, for an extra set that includes the sets of all those gotos on `A`.
    /// This finds that set by the state and the nonterminal.
    merged: HashMap<(LrStateId, NonterminalId), u32>,
}

impl<'a> FollowLinks<'a> {
    fn of(
        automaton: &'a LrAutomaton,
        grammar: &'a Grammar,
        analysis: &Analysis,
        meter: &mut SetMeter,
    ) -> Result<Self, LimitExceeded> {
        let (includes, lookback, merged) = Default::default();
        let mut links = Self { automaton, grammar, includes, lookback, merged };
        let groups = |all: &Vec<_>| CommonStart::all(grammar, analysis, all);
        let groups: IndexVec<NonterminalId, _> =
            automaton.alternatives.iter().map(groups).collect();
        for (outer, goto) in automaton.gotos.iter_enumerated() {
            for group in &groups[goto.on] {
                meter.link(links.add(outer, group))?;
            }
        }
        Ok(links)
    }

    /// Follows productions from the state before a goto, and returns the steps that took.
    fn add(&mut self, outer: GotoId, group: &CommonStart) -> usize {
        let goto = self.automaton.gotos[outer];
        let (mut state, mut source) = (goto.from, outer.raw());
        if let Some(first) = group.first {
            let inner = self.automaton.advance(&mut state, first).filter(|_| group.may_be_all);
            self.includes.extend(inner.map(|inner| (inner.raw(), outer.raw())));
            let fresh = (self.automaton.gotos.len() + self.merged.len()) as u32;
            source = *self.merged.entry((state, goto.on)).or_insert(fresh);
            self.includes.push((source, outer.raw()));
            if source != fresh {
                return 1;
            }
        }
        let mut steps = 1;
        for &(production, last_solid) in &group.productions {
            let (mut state, rhs) = (state, &self.grammar.productions[production].rhs);
            for (index, &symbol) in rhs.iter().enumerate().skip(1) {
                let inner = self.automaton.advance(&mut state, symbol);
                let at_end = inner.filter(|_| index >= last_solid);
                self.includes.extend(at_end.map(|inner| (inner.raw(), source)));
            }
            self.lookback.push((state, production, source));
            steps += rhs.len();
        }
        steps
    }
}

/// The productions of one nonterminal that start with the same symbol, or are empty.
struct CommonStart {
    first: Option<Symbol>,
    /// Each with the index of its last symbol that cannot be empty, or else 0.
    productions: Vec<(ProductionId, usize)>,
    /// Whether, in some of them, all that comes after the first symbol may be empty.
    may_be_all: bool,
}

impl CommonStart {
    fn all(grammar: &Grammar, analysis: &Analysis, alternatives: &[ProductionId]) -> Vec<Self> {
        let first = |&id: &ProductionId| grammar.productions[id].rhs.first().copied();
        let is_solid =
            |symbol: &Symbol| symbol.nonterminal().is_none_or(|id| !analysis.nullable[id]);
        let last_solid =
            |id: ProductionId| grammar.productions[id].rhs.iter().rposition(is_solid).unwrap_or(0);
        let opening = |ids: &[ProductionId]| Self {
            first: first(&ids[0]),
            productions: ids.iter().map(|&id| (id, last_solid(id))).collect(),
            may_be_all: ids.iter().any(|&id| last_solid(id) == 0),
        };
        let mut sorted = alternatives.to_vec();
        sorted.sort_unstable_by_key(first);
        sorted.chunk_by(|a, b| first(a) == first(b)).map(opening).collect()
    }
}
