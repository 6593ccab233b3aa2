//! Automata with empty moves, and the subset construction.

use hashbrown::{DefaultHashBuilder, HashSet};
use indexmap::IndexSet;

use crate::engine::chain::Position;
use crate::grammar::{TerminalId, Transition};
use crate::graph::forward::sort_forward;
use crate::graph::terminals::Terminals;
use crate::source::{Budget, Diagnostic, LimitExceeded, SizeLimit};

/// As written, or once made deterministic. A short pattern such as `.* a .{30}` can need billions.
const STATES: SizeLimit = SizeLimit { what: "states in an automaton", most: 1_000_000 };
/// The transitions and members of subsets that the construction handles. Few states can still
/// have large subsets, or thousands of terminals each.
const STEPS: SizeLimit = SizeLimit { what: "steps in building an automaton", most: 20_000_000 };

pub(super) type NfaState = u32;

/// A pattern or an automaton, as it was written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Nfa {
    /// Warnings about its text.
    pub(crate) warnings: Vec<Diagnostic>,
    /// Each state's moves. A move reads one of a set of terminals, by its index, or else nothing.
    pub(super) moves: Vec<Vec<(Option<u32>, NfaState)>>,
    pub(super) sets: IndexSet<Terminals, DefaultHashBuilder>,
    /// Empty if the states have none.
    pub(super) names: Vec<String>,
    pub(super) starts: Vec<NfaState>,
    pub(super) accepting: HashSet<NfaState>,
}

/// An automaton with no empty moves. Its start is state 0, and if it has no cycle, every transition
/// leads to a higher state.
#[derive(Default)]
pub(crate) struct Acceptor {
    /// Each state's name.
    pub(crate) states: Vec<String>,
    /// Without repeats.
    pub(crate) transitions: Vec<Transition>,
    pub(crate) accepting: Vec<Position>,
}

impl Nfa {
    /// The same language with no empty moves. If it `is_deterministic` it has one path for each
    /// sentence, and otherwise no more states than before.
    pub(crate) fn acceptor(
        &self,
        is_deterministic: bool,
        budget: &Budget,
    ) -> Result<Acceptor, LimitExceeded> {
        Subsets::new(self).explore(is_deterministic, budget)
    }

    pub(super) fn add_state(&mut self) -> Result<NfaState, LimitExceeded> {
        STATES.check(self.moves.len() + 1)?;
        self.moves.push(Vec::new());
        Ok(self.moves.len() as NfaState - 1)
    }

    pub(super) fn add_move(&mut self, from: NfaState, reads: Option<Terminals>, to: NfaState) {
        let set = reads.map(|terminals| self.sets.insert_full(terminals).0 as u32);
        self.moves[from as usize].push((set, to));
    }
}

/// The sets of an automaton's states that have been reached so far.
struct Subsets<'a> {
    nfa: &'a Nfa,
    known: IndexSet<Vec<NfaState>, DefaultHashBuilder>,
    /// For each state, the number of the last closure that reached it.
    reached: Vec<usize>,
    closures: usize,
    steps: usize,
}

impl<'a> Subsets<'a> {
    fn new(nfa: &'a Nfa) -> Self {
        let reached = vec![0; nfa.moves.len()];
        Self { nfa, known: IndexSet::default(), reached, closures: 0, steps: 0 }
    }

    /// With `merge`, all the moves on one terminal lead to one subset. Without, each move leads to
    /// its own, which only removes the empty moves.
    fn explore(mut self, merge: bool, budget: &Budget) -> Result<Acceptor, LimitExceeded> {
        let mut acceptor = Acceptor::default();
        self.close(self.nfa.starts.clone());
        let mut from = 0;
        while let Some(subset) = self.known.get_index(from as usize) {
            if subset.iter().any(|state| self.nfa.accepting.contains(state)) {
                acceptor.accepting.push(from);
            }
            let leaving = self.leaving(subset)?;
            let mut last: Option<(Vec<NfaState>, NfaState)> = None;
            for group in leaving.chunk_by(|first, second| merge && first.0 == second.0) {
                let targets: Vec<NfaState> = group.iter().map(|&(_, to)| to).collect();
                // The terminals of a `.` mostly lead to the same subset.
                let same = last.take().filter(|(known, _)| *known == targets);
                let to = same.map_or_else(|| self.close(targets.clone()), |(_, to)| to);
                acceptor.transitions.push(Transition { from, label: group[0].0, to });
                last = Some((targets, to));
                self.spend(group.len())?;
            }
            budget.check(self.steps * size_of::<Transition>())?;
            from += 1;
        }
        acceptor.transitions.sort_unstable_by_key(|it| (it.from, it.label, it.to));
        acceptor.transitions.dedup();
        acceptor.states = self.known.iter().map(|subset| self.name(subset)).collect();
        if let Some(ranks) = sort_forward(&mut acceptor.states, &mut acceptor.transitions) {
            acceptor.accepting.iter_mut().for_each(|state| *state = ranks[*state as usize]);
        }
        if self.nfa.names.is_empty() {
            acceptor.states = (0..from).map(|state| state.to_string()).collect();
        }
        Ok(acceptor)
    }

    fn leaving(&self, subset: &[NfaState]) -> Result<Vec<(TerminalId, NfaState)>, LimitExceeded> {
        let moves = subset.iter().flat_map(|&state| &self.nfa.moves[state as usize]);
        let mut leaving = Vec::new();
        for (set, to) in moves.filter_map(|&(set, to)| Some((set?, to))) {
            leaving.extend(self.nfa.sets[set as usize].iter().map(|&terminal| (terminal, to)));
            STEPS.check(self.steps + leaving.len())?;
        }
        leaving.sort_unstable();
        leaving.dedup();
        Ok(leaving)
    }

    /// The number of the ε-closure of these states. Those that have only empty moves are left out
    /// of it, so that subsets which behave alike are the same.
    fn close(&mut self, mut todo: Vec<NfaState>) -> NfaState {
        self.closures += 1;
        let mut subset = Vec::new();
        while let Some(state) = todo.pop() {
            self.steps += 1;
            if std::mem::replace(&mut self.reached[state as usize], self.closures) == self.closures
            {
                continue;
            }
            let moves = &self.nfa.moves[state as usize];
            todo.extend(moves.iter().filter(|(set, _)| set.is_none()).map(|&(_, to)| to));
            let only_passes_on = !moves.is_empty() && moves.iter().all(|(set, _)| set.is_none());
            if !only_passes_on || self.nfa.accepting.contains(&state) {
                subset.push(state);
            }
        }
        subset.sort_unstable();
        self.known.insert_full(subset).0 as NfaState
    }

    fn spend(&mut self, steps: usize) -> Result<(), LimitExceeded> {
        self.steps += steps;
        STEPS.check(self.steps)?;
        STATES.check(self.known.len())
    }

    fn name(&self, subset: &[NfaState]) -> String {
        let names = subset.iter().filter_map(|&state| self.nfa.names.get(state as usize));
        names.map(String::as_str).collect::<Vec<_>>().join("+")
    }
}
