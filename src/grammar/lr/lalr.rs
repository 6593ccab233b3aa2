//! LALR(1) lookaheads, by the relations of DeRemer and Pennello.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{LrAutomaton, LrStateId};
use crate::grammar::analysis::{Analysis, TerminalSet, close_under_inclusion};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};

impl LrAutomaton {
    /// For each state, the lookahead set of each of its reductions.
    pub fn lalr_lookaheads(
        &self,
        grammar: &Grammar,
        analysis: &Analysis,
    ) -> IndexVec<LrStateId, Vec<TerminalSet>> {
        let reads = self.reads(grammar, analysis);
        let mut follow: Vec<_> =
            self.gotos.iter().map(|goto| reads[goto.to.index()].clone()).collect();
        let empty = TerminalSet::new(grammar);
        let openings: IndexVec<NonterminalId, _> =
            self.alternatives.iter().map(|all| CommonStart::all(grammar, analysis, all)).collect();
        let (mut includes, mut lookback) = (Vec::new(), Vec::new());
        // The gotos on one nonterminal whose productions enter the same state go the same way from
        // there. That way is walked once, for a set that includes what follows each of them.
        let mut merged = HashMap::new();
        for (outer, goto) in self.gotos.iter_enumerated() {
            for CommonStart { first, productions, may_be_all } in &openings[goto.on] {
                let (mut state, mut source) = (goto.from, outer.raw());
                let mut is_new = true;
                if let Some(first) = *first {
                    let inner = self.advance(&mut state, first).filter(|_| *may_be_all);
                    includes.extend(inner.map(|inner| (inner.raw(), outer.raw())));
                    let next = follow.len() as u32;
                    source = *merged.entry((state, goto.on)).or_insert(next);
                    includes.push((source, outer.raw()));
                    is_new = source == next;
                    follow.extend(is_new.then(|| empty.clone()));
                }
                for &(production, last_solid) in productions.iter().take_while(|_| is_new) {
                    let (mut state, rhs) = (state, &grammar.productions[production].rhs);
                    for (index, &symbol) in rhs.iter().enumerate().skip(1) {
                        let inner =
                            self.advance(&mut state, symbol).filter(|_| index >= last_solid);
                        includes.extend(inner.map(|inner| (inner.raw(), source)));
                    }
                    lookback.push((state, production, source));
                }
            }
        }
        close_under_inclusion(&mut follow, includes);

        let mut lookaheads: IndexVec<LrStateId, Vec<TerminalSet>> =
            self.states.iter().map(|state| vec![empty.clone(); state.reductions.len()]).collect();
        for (state, production, source) in lookback {
            let index = self.states[state].reductions.partition_point(|&other| other < production);
            lookaheads[state][index].union_with(&follow[source as usize]);
        }
        lookaheads
    }

    /// For each state that a goto enters, what it can shift, at once or after empty texts.
    fn reads(&self, grammar: &Grammar, analysis: &Analysis) -> Vec<TerminalSet> {
        let mut reads = vec![TerminalSet::new(grammar); self.states.len()];
        let mut entered: Vec<LrStateId> = self.gotos.iter().map(|goto| goto.to).collect();
        entered.sort_unstable();
        entered.dedup();
        let mut includes = Vec::new();
        for id in entered {
            let state = &self.states[id];
            state.shifts.iter().for_each(|&(terminal, _)| reads[id.index()].insert(terminal));
            let gotos = self.gotos.raw[state.gotos.clone()].iter();
            let silent = gotos.filter(|goto| analysis.nullable[goto.on]);
            includes.extend(silent.map(|goto| (id.raw(), goto.to.raw())));
        }
        reads[Self::ACCEPT.index()].insert_end();
        close_under_inclusion(&mut reads, includes);
        reads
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
