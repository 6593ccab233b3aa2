//! An LR table, with precedence applied and states numbered.

use std::borrow::Cow;
use std::fmt;

use index_vec::{IndexVec, index_vec};

use crate::classic::Lookahead;
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet};
use crate::grammar::lr::{
    Canonical, ConflictCount, Item, LrActions, LrAutomaton, LrState, LrStateId, Overruled,
    ReductionSets,
};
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
    pub(super) grammar: Cow<'g, Grammar>,
    pub(super) analysis: Analysis,
    pub(super) kind: LrKind,
    is_compact: bool,
    pub(super) core: LrActions,
    /// In LR(1), the lookaheads of each kernel item, and then of each predicted nonterminal.
    item_lookaheads: IndexVec<LrStateId, Vec<TerminalSet>>,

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
        Self::within(Cow::Borrowed(grammar), kind, is_compact, LrAutomaton::MAX_ITEMS, budget)
    }

    /// As [`LrTable::new`], with a limit of its own on the items.
    pub(crate) fn within(
        kept: Cow<'g, Grammar>,
        kind: LrKind,
        is_compact: bool,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let grammar = &*kept;
        let analysis = Analysis::of(grammar, budget)?;
        let mut automaton = LrAutomaton::new(grammar, &analysis, max_items, budget)?;
        let mut item_lookaheads = IndexVec::new();
        let mut lookaheads = if kind == LrKind::Lr1 {
            let split = Canonical::new(grammar, &analysis, &automaton, max_items, budget)?;
            (automaton, item_lookaheads) = (split.automaton, split.item_lookaheads);
            split.lookaheads
        } else {
            unsplit_lookaheads(grammar, &analysis, &automaton, kind, budget)?
        };
        if let Some(end) = grammar.lexing.end {
            SetMeter::new(grammar, budget).keep(lookaheads.iter().map(Vec::len).sum())?;
            // Rules shift the end as a terminal; only `$accept` shifts it as `$end`.
            for (state, sets) in lookaheads.iter_mut_enumerated() {
                sets.iter_mut().for_each(|set| set.identify_end(end, state != LrAutomaton::ACCEPT));
            }
        }
        let last = automaton.states.push(LrState::default());
        lookaheads.push(Vec::new());
        let core = LrActions::new(grammar, automaton, lookaheads, budget)?;
        let (states, numbers) = Default::default();
        let mut table = Self {
            grammar: kept,
            analysis,
            kind,
            is_compact,
            core,
            item_lookaheads,
            states,
            numbers,
            last,
        };
        table.number_states();
        Ok(table)
    }

    /// The conflicts that a table of some kind would have with no precedence. This one must not be
    /// LR(1), whose states are split.
    pub(crate) fn conflicts_as(
        &self,
        kind: LrKind,
        max_items: usize,
        budget: &Budget,
    ) -> Result<ConflictCount, LimitExceeded> {
        let Self { grammar, analysis, core: LrActions { automaton, lookaheads, .. }, .. } = self;
        Ok(match kind {
            _ if kind == self.kind => automaton.conflicts(lookaheads),
            LrKind::Lr1 => {
                let split = Canonical::new(grammar, analysis, automaton, max_items, budget)?;
                split.automaton.conflicts(&split.lookaheads)
            }
            _ => automaton
                .conflicts(&unsplit_lookaheads(grammar, analysis, automaton, kind, budget)?),
        })
    }

    /// Its shifts and reductions, by states that have not been numbered.
    pub fn core(&self) -> &LrActions {
        &self.core
    }

    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Whether it is compact.
    pub fn is_compact(&self) -> bool {
        self.is_compact
    }

    /// The productions that the table is made of.
    pub fn productions(&self) -> impl Iterator<Item = ProductionId> {
        self.grammar.productions.indices().filter(|&id| self.analysis.useful[id])
    }

    /// The terminals of those productions, and the end.
    pub fn lookaheads(&self) -> Vec<Lookahead> {
        Lookahead::all_in(&used_terminals(&self.grammar, &self.analysis)).collect()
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
        for (production, set) in self.core.reductions(state) {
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
            Lookahead::Terminal(terminal) => (self.core.automaton.shift(state, terminal))
                .filter(|_| !self.core.overruled[state].has_shift(terminal)),
            Lookahead::End => (state == LrAutomaton::ACCEPT).then_some(self.last),
        };
        let accept = (state == self.last && lookahead == Lookahead::End).then_some(Action::Accept);
        let reductions = self.core.reductions(state).filter_map(move |(production, set)| {
            let applies = lookahead.is_in(set) && !self.overrules(state, production, lookahead);
            applies.then_some(Action::Reduce(production))
        });
        target.map(|to| self.enter(to)).or(accept).into_iter().chain(reductions)
    }

    /// A state's entries for nonterminals, sorted.
    pub fn gotos(&self, number: u32) -> impl Iterator<Item = (NonterminalId, Action)> {
        self.core
            .automaton
            .gotos_of(self.state(number))
            .iter()
            .map(|goto| (goto.on, self.enter(goto.to)))
    }

    /// The actions that precedence took from a state.
    pub fn overruled(&self, number: u32) -> &Overruled {
        &self.core.overruled[self.state(number)]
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
        let state = &self.core.automaton.states[id];
        let predicted = self.core.automaton.gotos_of(id).iter().zip(state.kernel.len()..);
        let predicted = predicted.flat_map(|(goto, slot)| {
            let productions = self.core.automaton.alternatives[goto.on].iter();
            productions.map(move |&production| (Item { production, dot: 0 }, slot))
        });
        let lookaheads = |item: Item, slot: usize| match self.kind {
            LrKind::Lr1 => Some(&self.item_lookaheads[id][slot]),
            LrKind::Slr | LrKind::Lalr if self.next_symbol(item).is_none() => Some(
                &self.core.lookaheads[id][state.reductions.binary_search(&item.production).ok()?],
            ),
            _ => None,
        };
        let items = state.kernel.iter().copied().zip(0..).chain(predicted);
        items.map(|(item, slot)| (item, lookaheads(item, slot))).collect()
    }

    pub(super) fn state(&self, number: u32) -> LrStateId {
        self.states[number as usize]
    }

    pub(super) fn next_symbol(&self, item: Item) -> Option<Symbol> {
        item.rest(&self.grammar).first().copied()
    }

    /// The entry that leads to a state.
    pub(super) fn enter(&self, state: LrStateId) -> Action {
        match (self.numbers[state], self.core.automaton.states[state].reductions.first()) {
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
        let gotos = self.core.automaton.gotos_of(state).iter();
        let all = shifts.chain(gotos.map(|goto| (Symbol::Nonterminal(goto.on), goto.to)));
        all.filter_map(|(symbol, to)| Some((symbol, self.numbers[to]?)))
    }

    /// The transitions on terminals and the end that precedence leaves. Bison puts the end first.
    fn shifts(&self, state: LrStateId) -> impl Iterator<Item = (Lookahead, LrStateId)> {
        let shifts = self.core.automaton.states[state].shifts.iter();
        let kept =
            shifts.filter(move |(terminal, _)| !self.core.overruled[state].has_shift(*terminal));
        let end = (state == LrAutomaton::ACCEPT).then_some((Lookahead::End, self.last));
        end.into_iter().chain(kept.map(|&(terminal, to)| (Lookahead::Terminal(terminal), to)))
    }

    fn overrules(&self, state: LrStateId, production: ProductionId, lookahead: Lookahead) -> bool {
        matches!(lookahead, Lookahead::Terminal(it) if self.core.overruled[state].has_reduction(production, it))
    }

    fn number_states(&mut self) {
        let mut numbers = index_vec![None; self.core.automaton.states.len()];
        let mut states = vec![LrAutomaton::START];
        numbers[LrAutomaton::START] = Some(0);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let gotos = self.core.automaton.gotos_of(state);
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
        match self.core.automaton.states[state].kernel[..] {
            [] => true,
            [only] => state != LrAutomaton::ACCEPT && self.next_symbol(only).is_none(),
            _ => false,
        }
    }
}

/// The lookaheads of the kinds that keep the LR(0) states.
fn unsplit_lookaheads(
    grammar: &Grammar,
    analysis: &Analysis,
    automaton: &LrAutomaton,
    kind: LrKind,
    budget: &Budget,
) -> Result<ReductionSets, LimitExceeded> {
    Ok(match kind {
        LrKind::Lr0 => {
            let anything = used_terminals(grammar, analysis);
            automaton.by_production(|_| anything.clone())
        }
        LrKind::Slr => {
            automaton.by_production(|id| analysis.follow[grammar.productions[id].lhs].clone())
        }
        LrKind::Lalr | LrKind::Lr1 => automaton.lalr_lookaheads(grammar, analysis, budget)?,
    })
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
