//! The LR(0) automaton.

use std::ops::Range;

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type, index_vec};

use crate::grammar::analysis::Analysis;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::source::{Allowance, Budget, LimitExceeded, SizeLimit};

/// For the limit on memory: estimates of what an item takes, and a state beside its items.
const ITEM_BYTES: usize = 16;
const STATE_BYTES: usize = 200;

define_index_type! {
    /// A state of an [`LrAutomaton`].
    pub struct LrStateId = u32;
}

define_index_type! {
    /// A transition on a nonterminal.
    pub struct GotoId = u32;
}

/// The LR(0) automaton of a grammar's useful productions.
///
/// The grammar counts as augmented by `$accept -> start $end`, but no kernel lists those items,
/// and there is no state after `$end`. Bison therefore counts one state more.
#[derive(Clone, Debug)]
pub struct LrAutomaton {
    /// [`LrAutomaton::START`], [`LrAutomaton::ACCEPT`], and the others breadth first.
    pub states: IndexVec<LrStateId, LrState>,
    /// Ordered by state, then by nonterminal.
    pub gotos: IndexVec<GotoId, Goto>,
    /// The useful productions of each nonterminal.
    pub alternatives: IndexVec<NonterminalId, Vec<ProductionId>>,
}

/// A set of items. Each list is sorted.
#[derive(Clone, Debug, Default)]
pub struct LrState {
    /// The items whose dot is not first.
    pub kernel: Vec<Item>,
    /// The transitions on terminals.
    pub shifts: Vec<(TerminalId, LrStateId)>,
    /// Where its transitions on nonterminals are in [`LrAutomaton::gotos`].
    pub gotos: Range<usize>,
    /// The productions whose items are complete.
    pub reductions: Vec<ProductionId>,
}

/// A production with a dot in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Item {
    /// The production.
    pub production: ProductionId,
    /// How many symbols come before the dot.
    pub dot: u32,
}

impl Item {
    /// The item whose dot is last.
    pub(crate) fn complete(grammar: &Grammar, production: ProductionId) -> Self {
        Self { production, dot: grammar.productions[production].rhs.len() as u32 }
    }

    /// The symbols after the dot.
    pub(crate) fn rest(self, grammar: &Grammar) -> &[Symbol] {
        &grammar.productions[self.production].rhs[self.dot as usize..]
    }
}

/// A transition on a nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goto {
    /// The state before.
    pub from: LrStateId,
    /// The nonterminal.
    pub on: NonterminalId,
    /// The state after.
    pub to: LrStateId,
}

impl LrAutomaton {
    /// The most items in the closures of all states together. An automaton can be exponential in
    /// its grammar, and this many items are some 320 MB by the estimate above.
    pub const MAX_ITEMS: usize = 20_000_000;
    /// The state of `$accept -> . start $end`.
    pub const START: LrStateId = LrStateId::from_raw_unchecked(0);
    /// The state of `$accept -> start . $end`.
    pub const ACCEPT: LrStateId = LrStateId::from_raw_unchecked(1);

    /// Builds the automaton.
    ///
    /// # Errors
    /// If it has more than `max_items` items, or passes the budget.
    pub fn new(
        grammar: &Grammar,
        analysis: &Analysis,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let limit = SizeLimit { what: "items in the grammar's LR automaton", most: max_items };
        let mut items = Allowance::new(limit, budget);
        let mut builder = StateBuilder::new(grammar, analysis);
        let mut state = Self::START;
        while state < builder.automaton.states.len() {
            let bytes = items.spent() * ITEM_BYTES + builder.automaton.states.len() * STATE_BYTES;
            items.spend(builder.expand(state), bytes)?;
            state += 1;
        }
        Ok(builder.automaton)
    }

    /// The state after a terminal.
    pub fn shift(&self, state: LrStateId, terminal: TerminalId) -> Option<LrStateId> {
        let shifts = &self.states[state].shifts;
        shifts.binary_search_by_key(&terminal, |shift| shift.0).ok().map(|found| shifts[found].1)
    }

    /// A state's transitions on nonterminals.
    pub fn gotos_of(&self, state: LrStateId) -> &[Goto] {
        &self.gotos.raw[self.states[state].gotos.clone()]
    }

    /// The transition on a nonterminal.
    pub fn goto(&self, state: LrStateId, nonterminal: NonterminalId) -> Option<GotoId> {
        let found = self.gotos_of(state).binary_search_by_key(&nonterminal, |goto| goto.on);
        found.ok().map(|index| GotoId::new(self.states[state].gotos.start + index))
    }

    /// All items of a state: its kernel, then those that it predicts.
    pub fn closure(&self, state: LrStateId) -> impl Iterator<Item = Item> {
        let predicted = self.gotos_of(state).iter().flat_map(|goto| &self.alternatives[goto.on]);
        let kernel = self.states[state].kernel.iter().copied();
        kernel.chain(predicted.map(|&production| Item { production, dot: 0 }))
    }

    /// Moves `state` over the symbol after the dot of one of its items. Returns the transition, if
    /// it is on a nonterminal.
    pub fn advance(&self, state: &mut LrStateId, symbol: Symbol) -> Option<GotoId> {
        const HAS_TRANSITION: &str = "a state has a transition for each of its items";
        match symbol {
            Symbol::Terminal(terminal) => {
                *state = self.shift(*state, terminal).expect(HAS_TRANSITION);
                None
            }
            Symbol::Nonterminal(nonterminal) => {
                let goto = self.goto(*state, nonterminal).expect(HAS_TRANSITION);
                *state = self.gotos[goto].to;
                Some(goto)
            }
        }
    }
}

struct StateBuilder<'a> {
    grammar: &'a Grammar,
    automaton: LrAutomaton,
    by_kernel: HashMap<Vec<Item>, LrStateId>,
    /// The last state whose closure took in each nonterminal. It serves as a set of those seen that
    /// never needs clearing.
    predicted_in: IndexVec<NonterminalId, Option<LrStateId>>,
    closure: Vec<Item>,
    /// The items of the state at hand, each moved over its next symbol.
    moves: Vec<(Symbol, Item)>,
}

impl<'a> StateBuilder<'a> {
    fn new(grammar: &'a Grammar, analysis: &Analysis) -> Self {
        let alternatives = analysis.alternatives(grammar);
        let states = index_vec![LrState::default(); 2];
        let automaton = LrAutomaton { states, gotos: IndexVec::new(), alternatives };
        let predicted_in = index_vec![None; grammar.nonterminals.len()];
        let (by_kernel, closure, moves) = Default::default();
        Self { grammar, automaton, by_kernel, predicted_in, closure, moves }
    }

    /// Gives a state its transitions and reductions, and returns the size of its closure.
    fn expand(&mut self, state: LrStateId) -> usize {
        let size = self.close(state);
        let mut moves = std::mem::take(&mut self.moves);
        moves.sort_unstable();
        let first_goto = self.automaton.gotos.len();
        let start = self.grammar.start;
        let mut kernel = Vec::new();
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            kernel.clear();
            kernel.extend(group.iter().map(|&(_, item)| item));
            match group[0].0 {
                Symbol::Terminal(terminal) => {
                    let to = self.state_of(&kernel);
                    self.automaton.states[state].shifts.push((terminal, to));
                }
                Symbol::Nonterminal(on) if on == start && state == LrAutomaton::START => {
                    self.automaton.states[LrAutomaton::ACCEPT].kernel.clone_from(&kernel);
                }
                Symbol::Nonterminal(on) => {
                    let to = self.state_of(&kernel);
                    self.automaton.gotos.push(Goto { from: state, on, to });
                }
            }
        }
        if state == LrAutomaton::START {
            self.automaton.gotos.push(Goto { from: state, on: start, to: LrAutomaton::ACCEPT });
            self.automaton.gotos.sort_by_key(|goto| goto.on);
        }
        self.automaton.states[state].gotos = first_goto..self.automaton.gotos.len();
        self.moves = moves;
        size
    }

    /// Sorts the items of the closure into moves and reductions, and returns their number.
    fn close(&mut self, state: LrStateId) -> usize {
        self.closure.clone_from(&self.automaton.states[state].kernel);
        if state == LrAutomaton::START {
            self.predict(self.grammar.start, state);
        }
        self.moves.clear();
        let mut reductions = Vec::new();
        while let Some(Item { production, dot }) = self.closure.pop() {
            let Some(&next) = self.grammar.productions[production].rhs.get(dot as usize) else {
                reductions.push(production);
                continue;
            };
            self.moves.push((next, Item { production, dot: dot + 1 }));
            if let Symbol::Nonterminal(nonterminal) = next {
                self.predict(nonterminal, state);
            }
        }
        reductions.sort_unstable();
        let size = self.moves.len() + reductions.len();
        self.automaton.states[state].reductions = reductions;
        size
    }

    fn predict(&mut self, nonterminal: NonterminalId, state: LrStateId) {
        if self.predicted_in[nonterminal].replace(state) != Some(state) {
            let productions = self.automaton.alternatives[nonterminal].iter().rev();
            self.closure.extend(productions.map(|&production| Item { production, dot: 0 }));
        }
    }

    fn state_of(&mut self, kernel: &[Item]) -> LrStateId {
        if let Some(&known) = self.by_kernel.get(kernel) {
            return known;
        }
        let state =
            self.automaton.states.push(LrState { kernel: kernel.into(), ..LrState::default() });
        self.by_kernel.insert(kernel.into(), state);
        state
    }
}
