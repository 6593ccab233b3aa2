//! LALR(1) lookaheads, by the relations of DeRemer and Pennello.

use index_vec::IndexVec;

use super::{Automaton, StateId};
use crate::grammar::analysis::{Analysis, TerminalSet, close_under_inclusion};
use crate::grammar::{Grammar, Symbol};

impl Automaton {
    /// For each state, the lookahead set of each of its reductions.
    pub fn lalr_lookaheads(
        &self,
        grammar: &Grammar,
        analysis: &Analysis,
    ) -> IndexVec<StateId, Vec<TerminalSet>> {
        let reads = self.reads(grammar, analysis);
        let mut follow: Vec<_> =
            self.gotos.iter().map(|goto| reads[goto.to.index()].clone()).collect();
        let vanishes =
            |symbol: &Symbol| matches!(*symbol, Symbol::Nonterminal(id) if analysis.nullable[id]);
        let (mut includes, mut lookback) = (Vec::new(), Vec::new());
        for (outer, goto) in self.gotos.iter_enumerated() {
            for &production in &self.alternatives[goto.on] {
                let rhs = &grammar.productions[production].rhs;
                let last_solid = rhs.iter().rposition(|symbol| !vanishes(symbol)).unwrap_or(0);
                let mut state = goto.from;
                for (index, &symbol) in rhs.iter().enumerate() {
                    let inner = self.advance(&mut state, symbol).filter(|_| index >= last_solid);
                    includes.extend(inner.map(|inner| (inner.raw(), outer.raw())));
                }
                lookback.push((state, production, outer));
            }
        }
        close_under_inclusion(&mut follow, includes);

        let empty = TerminalSet::new(grammar);
        let mut lookaheads: IndexVec<StateId, Vec<TerminalSet>> =
            self.states.iter().map(|state| vec![empty.clone(); state.reductions.len()]).collect();
        for (state, production, goto) in lookback {
            let index = self.states[state].reductions.partition_point(|&other| other < production);
            lookaheads[state][index].union_with(&follow[goto.index()]);
        }
        lookaheads
    }

    /// For each state that a goto enters, what it can shift, at once or after empty texts.
    fn reads(&self, grammar: &Grammar, analysis: &Analysis) -> Vec<TerminalSet> {
        let mut reads = vec![TerminalSet::new(grammar); self.states.len()];
        let mut entered: Vec<StateId> = self.gotos.iter().map(|goto| goto.to).collect();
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
