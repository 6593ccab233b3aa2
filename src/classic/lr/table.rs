//! An LR table, with precedence applied and states numbered.

use std::fmt;

use index_vec::{IndexVec, index_vec};

use super::canonical::Canonical;
use crate::classic::Lookahead;
use crate::grammar::analysis::{Analysis, TerminalSet};
use crate::grammar::lr::{Item, LrAutomaton, LrState, LrStateId, Overruled};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};
use crate::source::{Budget, LimitExceeded};

/// How a table decides when to reduce. Each takes every grammar that those before it take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LrKind {
    /// Always.
    Lr0,
    /// Before what may follow the nonterminal anywhere.
    Slr,
    /// Before what may follow it in that LR(0) state.
    Lalr,
    /// Likewise, with the states split by their lookaheads.
    Lr1,
}

impl fmt::Display for LrKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Lr0 => "LR(0)",
            Self::Slr => "SLR(1)",
            Self::Lalr => "LALR(1)",
            Self::Lr1 => "LR(1)",
        })
    }
}

/// An entry of a table. Of several in one cell, yacc takes the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// Accept. On the start symbol, in a compact table: accept if the input ends there.
    Accept,
    /// Take the symbol, and enter the state of this number.
    Shift(u32),
    /// Take the symbol, which completes this production, and reduce. Only in a compact table.
    ShiftReduce(ProductionId),
    /// Reduce by this production.
    Reduce(ProductionId),
}

/// The table of a grammar augmented by `$accept -> start $end`, as Bison makes it: of the useful
/// productions, and without the states that precedence cuts off.
///
/// States are numbered breadth first, from 0.
pub struct LrTable<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) analysis: Analysis,
    pub(super) kind: LrKind,
    is_compact: bool,
    pub(super) automaton: LrAutomaton,
    /// For each state, the lookaheads of each of its reductions.
    lookaheads: IndexVec<LrStateId, Vec<TerminalSet>>,
    /// In LR(1), those of each kernel item, and then of each predicted nonterminal.
    item_lookaheads: IndexVec<LrStateId, Vec<TerminalSet>>,
    pub(super) overruled: IndexVec<LrStateId, Overruled>,
    /// The state of each number.
    pub(super) states: Vec<LrStateId>,
    numbers: IndexVec<LrStateId, Option<u32>>,
    /// The state after `$end`.
    last: LrStateId,
}

impl<'g> LrTable<'g> {
    /// Builds a table. A compact one has no state that can only reduce, or only accept: the entry
    /// that would lead there does that at once.
    pub fn new(
        grammar: &'g Grammar,
        kind: LrKind,
        is_compact: bool,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        Self::within(grammar, kind, is_compact, LrAutomaton::MAX_ITEMS, budget)
    }

    /// As [`LrTable::new`], with a limit of its own on the items.
    pub(in crate::classic) fn within(
        grammar: &'g Grammar,
        kind: LrKind,
        is_compact: bool,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let analysis = Analysis::of(grammar);
        let mut automaton = LrAutomaton::within(grammar, &analysis, max_items)?;
        let mut item_lookaheads = IndexVec::new();
        let mut lookaheads = match kind {
            LrKind::Lr0 => {
                let anything = used_terminals(grammar, &analysis);
                by_production(&automaton, |_| anything.clone())
            }
            LrKind::Slr => {
                by_production(&automaton, |id| analysis.follow[grammar.productions[id].lhs].clone())
            }
            LrKind::Lalr => automaton.lalr_lookaheads(grammar, &analysis),
            LrKind::Lr1 => {
                let split = Canonical::new(grammar, &analysis, &automaton, max_items, budget)?;
                (automaton, item_lookaheads) = (split.automaton, split.item_lookaheads);
                split.lookaheads
            }
        };
        if let Some(end) = grammar.lexing.end {
            // Rules shift the end as a terminal; only `$accept` shifts it as `$end`.
            for (state, sets) in lookaheads.iter_mut_enumerated() {
                sets.iter_mut().for_each(|set| set.identify_end(end, state != LrAutomaton::ACCEPT));
            }
        }
        let last = automaton.states.push(LrState::default());
        lookaheads.push(Vec::new());
        let table = Self {
            overruled: IndexVec::new(),
            numbers: IndexVec::new(),
            states: Vec::new(),
            grammar,
            analysis,
            kind,
            is_compact,
            automaton,
            lookaheads,
            item_lookaheads,
            last,
        };
        Ok(table.settled_by(grammar))
    }

    /// The table of a grammar that differs at most in its precedence.
    pub(in crate::classic) fn settled_by(mut self, grammar: &'g Grammar) -> Self {
        let settle = |(state, sets): (_, &Vec<_>)| Overruled::in_state(grammar, state, sets);
        self.overruled = self.automaton.states.iter().zip(&self.lookaheads).map(settle).collect();
        self.grammar = grammar;
        self.number_states();
        self
    }

    /// The grammar.
    pub fn grammar(&self) -> &'g Grammar {
        self.grammar
    }

    /// Whether it is compact.
    pub fn is_compact(&self) -> bool {
        self.is_compact
    }

    /// The productions that the table is made of.
    pub fn productions(&self) -> impl Iterator<Item = ProductionId> {
        self.grammar.productions.indices().filter(|&id| self.analysis.useful[id])
    }

    /// How many states it has.
    pub fn state_count(&self) -> u32 {
        self.states.len() as u32
    }

    /// A state's entries for terminals and the end, sorted. A conflict has several.
    pub fn actions(&self, number: u32) -> Vec<(Lookahead, Action)> {
        let state = self.state(number);
        let shifts = self.shifts(state).map(|(lookahead, to)| (lookahead, self.enter(to)));
        let accept = (state == self.last).then_some((Lookahead::End, Action::Accept));
        let mut actions: Vec<_> = shifts.chain(accept).collect();
        for (production, set) in self.reductions(state) {
            let kept = Lookahead::all_in(set).filter(|&it| !self.overrules(state, production, it));
            actions.extend(kept.map(|lookahead| (lookahead, Action::Reduce(production))));
        }
        // Stable, because that sort merges the runs that are already in order.
        actions.sort();
        actions
    }

    /// The entries of one cell, in order.
    pub fn cell(&self, number: u32, lookahead: Lookahead) -> impl Iterator<Item = Action> {
        let state = self.state(number);
        let target = match lookahead {
            Lookahead::Terminal(terminal) => (self.automaton.shift(state, terminal))
                .filter(|_| self.overruled[state].shifts.binary_search(&terminal).is_err()),
            Lookahead::End => (state == LrAutomaton::ACCEPT).then_some(self.last),
        };
        let accept = (state == self.last && lookahead == Lookahead::End).then_some(Action::Accept);
        let reductions = self.reductions(state).filter_map(move |(production, set)| {
            let applies = lookahead.is_in(set) && !self.overrules(state, production, lookahead);
            applies.then_some(Action::Reduce(production))
        });
        target.map(|to| self.enter(to)).or(accept).into_iter().chain(reductions)
    }

    /// A state's entries for nonterminals, sorted.
    pub fn gotos(&self, number: u32) -> impl Iterator<Item = (NonterminalId, Action)> {
        let gotos = self.automaton.states[self.state(number)].gotos.clone();
        self.automaton.gotos.raw[gotos].iter().map(|goto| (goto.on, self.enter(goto.to)))
    }

    /// The actions that precedence took from a state.
    pub fn overruled(&self, number: u32) -> &Overruled {
        &self.overruled[self.state(number)]
    }

    /// Where the dot is in `$accept -> start $end`, if the state has that item.
    pub fn accept_dot(&self, number: u32) -> Option<usize> {
        let path = [LrAutomaton::START, LrAutomaton::ACCEPT, self.last];
        path.iter().position(|&state| state == self.state(number))
    }

    /// A state's other items, the kernel first. An item comes with its lookaheads if the table's
    /// kind gives it any: in LR(1) each does, in SLR(1) and LALR(1) the complete ones.
    pub fn items(&self, number: u32) -> Vec<(Item, Option<&TerminalSet>)> {
        let id = self.state(number);
        let state = &self.automaton.states[id];
        let predicted =
            self.automaton.gotos.raw[state.gotos.clone()].iter().zip(state.kernel.len()..);
        let predicted = predicted.flat_map(|(goto, slot)| {
            let productions = self.automaton.alternatives[goto.on].iter();
            productions.map(move |&production| (Item { production, dot: 0 }, slot))
        });
        let lookaheads = |item: Item, slot: usize| match self.kind {
            LrKind::Lr1 => Some(&self.item_lookaheads[id][slot]),
            LrKind::Slr | LrKind::Lalr if self.next_symbol(item).is_none() => {
                Some(&self.lookaheads[id][state.reductions.binary_search(&item.production).ok()?])
            }
            _ => None,
        };
        let items = state.kernel.iter().copied().zip(0..).chain(predicted);
        items.map(|(item, slot)| (item, lookaheads(item, slot))).collect()
    }

    pub(super) fn state(&self, number: u32) -> LrStateId {
        self.states[number as usize]
    }

    pub(super) fn next_symbol(&self, item: Item) -> Option<Symbol> {
        self.grammar.productions[item.production].rhs.get(item.dot as usize).copied()
    }

    /// The entry that leads to a state.
    pub(super) fn enter(&self, state: LrStateId) -> Action {
        match (self.numbers[state], self.automaton.states[state].reductions.first()) {
            (Some(number), _) => Action::Shift(number),
            (None, Some(&production)) => Action::ShiftReduce(production),
            (None, None) => Action::Accept,
        }
    }

    /// The symbols that lead from a state to another, each with that state's number.
    pub(super) fn transitions(&self, number: u32) -> impl Iterator<Item = (Symbol, u32)> {
        let state = self.state(number);
        let shifts = self.shifts(state).filter_map(|(on, to)| match on {
            Lookahead::Terminal(terminal) => Some((Symbol::Terminal(terminal), to)),
            Lookahead::End => None,
        });
        let gotos = self.automaton.gotos.raw[self.automaton.states[state].gotos.clone()].iter();
        let all = shifts.chain(gotos.map(|goto| (Symbol::Nonterminal(goto.on), goto.to)));
        all.filter_map(|(symbol, to)| Some((symbol, self.numbers[to]?)))
    }

    /// The transitions on terminals and the end that precedence leaves. Bison puts the end first.
    fn shifts(&self, state: LrStateId) -> impl Iterator<Item = (Lookahead, LrStateId)> {
        let lost = &self.overruled[state].shifts;
        let shifts = self.automaton.states[state].shifts.iter();
        let kept = shifts.filter(|(terminal, _)| lost.binary_search(terminal).is_err());
        let end = (state == LrAutomaton::ACCEPT).then_some((Lookahead::End, self.last));
        end.into_iter().chain(kept.map(|&(terminal, to)| (Lookahead::Terminal(terminal), to)))
    }

    fn reductions(&self, state: LrStateId) -> impl Iterator<Item = (ProductionId, &TerminalSet)> {
        self.automaton.states[state].reductions.iter().copied().zip(&self.lookaheads[state])
    }

    fn overrules(&self, state: LrStateId, production: ProductionId, lookahead: Lookahead) -> bool {
        let lost = &self.overruled[state].reductions;
        matches!(lookahead, Lookahead::Terminal(it) if lost.binary_search(&(production, it)).is_ok())
    }

    fn number_states(&mut self) {
        let mut numbers = index_vec![None; self.automaton.states.len()];
        let mut states = vec![LrAutomaton::START];
        numbers[LrAutomaton::START] = Some(0);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let gotos = &self.automaton.gotos.raw[self.automaton.states[state].gotos.clone()];
            for to in self.shifts(state).map(|it| it.1).chain(gotos.iter().map(|goto| goto.to)) {
                if numbers[to].is_none() && !(self.is_compact && self.has_no_choice(to)) {
                    numbers[to] = Some(states.len() as u32);
                    states.push(to);
                }
            }
            next += 1;
        }
        (self.states, self.numbers) = (states, numbers);
    }

    /// Whether all that a state can do is to reduce by one production, or to accept.
    fn has_no_choice(&self, state: LrStateId) -> bool {
        match self.automaton.states[state].kernel[..] {
            [] => true,
            [only] => state != LrAutomaton::ACCEPT && self.next_symbol(only).is_none(),
            _ => false,
        }
    }
}

fn by_production(
    automaton: &LrAutomaton,
    set: impl Fn(ProductionId) -> TerminalSet,
) -> IndexVec<LrStateId, Vec<TerminalSet>> {
    automaton
        .states
        .iter()
        .map(|state| state.reductions.iter().map(|&it| set(it)).collect())
        .collect()
}

/// The terminals of the useful productions, and the end.
fn used_terminals(grammar: &Grammar, analysis: &Analysis) -> TerminalSet {
    let mut set = TerminalSet::new(grammar);
    set.insert_end();
    let useful = grammar.productions.iter().zip(&analysis.useful).filter(|it| *it.1);
    for symbol in useful.flat_map(|(production, _)| &production.rhs) {
        if let Symbol::Terminal(terminal) = *symbol {
            set.insert(terminal);
        }
    }
    set
}
