//! Canonical LR(1): the LR(0) states, split by the lookaheads of their kernel items.
//!
//! A state keeps its lookaheads in *slots*: one for each kernel item, then one for each predicted
//! nonterminal, in the order of its gotos. How they flow is worked out once for each LR(0) state.

use hashbrown::{DefaultHashBuilder, HashSet};
use index_vec::IndexVec;
use indexmap::IndexSet;

use super::{Goto, Item, LrAutomaton, LrState, LrStateId, ReductionSets};
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet, close_under_inclusion};
use crate::grammar::{Grammar, NonterminalId, Symbol};
use crate::source::{Allowance, Budget, LimitExceeded, SizeLimit};

/// For the limit on memory: an estimate of what a transition or a slot takes.
const ENTRY_BYTES: usize = 16;

/// For each state, a set for each of its slots, or for each slot of its kernel.
type SlotSets = IndexVec<LrStateId, Vec<TerminalSet>>;

pub(crate) struct Canonical {
    pub(crate) automaton: LrAutomaton,
    pub(crate) lookaheads: ReductionSets,
    /// For each state, its slots.
    pub(crate) item_lookaheads: SlotSets,
    /// For each state, the LR(0) state that it was split from.
    pub(super) cores: IndexVec<LrStateId, LrStateId>,
}

impl Canonical {
    /// Gives up past `max_entries` transitions and slots in all states together.
    pub(crate) fn new(
        grammar: &Grammar,
        analysis: &Analysis,
        cores: &LrAutomaton,
        max_entries: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let meter = &mut SetMeter::new(grammar, budget);
        let flows = Flow::all(grammar, analysis, cores, meter)?;
        Self::split(cores, &flows, None, max_entries, meter, budget)
    }

    /// Splits only as far as it takes to tell, in each state, which of its core's `cells` each
    /// reduction has. Its other lookaheads may be missing.
    pub(super) fn for_cells(
        grammar: &Grammar,
        analysis: &Analysis,
        cores: &LrAutomaton,
        cells: &IndexVec<LrStateId, TerminalSet>,
        max_entries: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let meter = &mut SetMeter::new(grammar, budget);
        let flows = Flow::all(grammar, analysis, cores, meter)?;
        let heeded = heeded(&TerminalSet::new(grammar), &flows, cells, meter)?;
        Self::split(cores, &flows, Some(&heeded), max_entries, meter, budget)
    }

    /// A kernel item keeps only the lookaheads that are `heeded` in it, if that is given.
    fn split(
        cores: &LrAutomaton,
        flows: &IndexVec<LrStateId, Flow>,
        heeded: Option<&SlotSets>,
        max_entries: usize,
        meter: &mut SetMeter,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let (states, gotos, lookaheads, item_lookaheads) = Default::default();
        let automaton = LrAutomaton { states, gotos, alternatives: cores.alternatives.clone() };
        let mut split = Self { automaton, lookaheads, item_lookaheads, cores: IndexVec::new() };
        let mut kernels = Kernels::default();
        kernels.keys.insert((LrAutomaton::START, Vec::new()));
        let what = "transitions and items in the LR(1) table";
        let mut entries = Allowance::new(SizeLimit { what, most: max_entries }, budget);
        while let Some((core, kernel)) = kernels.keys.get_index(split.automaton.states.len()) {
            let (core, flow) = (*core, &flows[*core]);
            let slots = flow.slots(kernel.iter().map(|&set| &kernels.sets[set as usize]));
            let more = slots.len() + flow.successors.len() + cores.states[core].kernel.len();
            entries.spend(more, ENTRY_BYTES * entries.spent())?;
            meter.read(slots.len() + flow.heirs.iter().map(Vec::len).sum::<usize>())?;
            let known = kernels.sets.len();
            split.add_state(&cores.states[core], flow, slots, heeded, &mut kernels);
            split.cores.push(core);
            meter.keep(kernels.sets.len() - known)?;
        }
        Ok(split)
    }

    fn add_state(
        &mut self,
        core: &LrState,
        flow: &Flow,
        slots: Vec<TerminalSet>,
        heeded: Option<&SlotSets>,
        kernels: &mut Kernels,
    ) {
        let from = self.automaton.states.next_idx();
        let ids: Vec<u32> =
            slots.into_iter().map(|set| kernels.sets.insert_full(set).0 as u32).collect();
        let first_goto = self.automaton.gotos.len();
        let mut shifts = Vec::with_capacity(core.shifts.len());
        for Successor { on, core, sources } in &flow.successors {
            let passed_on = |(item, &slot): (usize, &usize)| {
                let Some(heeded) = heeded else { return ids[slot] };
                let set = kernels.sets[ids[slot] as usize].intersection(&heeded[*core][item]);
                kernels.sets.insert_full(set).0 as u32
            };
            let key = (*core, sources.iter().enumerate().map(passed_on).collect());
            let to = LrStateId::new(kernels.keys.insert_full(key).0);
            match *on {
                Symbol::Terminal(terminal) => shifts.push((terminal, to)),
                Symbol::Nonterminal(on) => _ = self.automaton.gotos.push(Goto { from, on, to }),
            }
        }
        self.automaton.gotos.raw[first_goto..].sort_unstable_by_key(|goto| goto.on);
        self.automaton.states.push(LrState {
            kernel: core.kernel.clone(),
            shifts,
            gotos: first_goto..self.automaton.gotos.len(),
            reductions: core.reductions.clone(),
        });
        let set = |id: &u32| kernels.sets[*id as usize].clone();
        self.lookaheads.push(flow.reductions.iter().map(|&slot| set(&ids[slot])).collect());
        self.item_lookaheads.push(ids.iter().map(set).collect());
    }
}

/// For each kernel item, the lookaheads that can flow from it to a reduction in one of `cells`.
fn heeded(
    empty: &TerminalSet,
    flows: &IndexVec<LrStateId, Flow>,
    cells: &IndexVec<LrStateId, TerminalSet>,
    meter: &mut SetMeter,
) -> Result<SlotSets, LimitExceeded> {
    let mut heeded: SlotSets = flows.iter().map(|it| vec![empty.clone(); it.heirs.len()]).collect();
    meter.keep(heeded.iter().map(Vec::len).sum())?;
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        // Most transitions lead to a later state, so going backwards takes few rounds.
        for (id, flow) in flows.iter_enumerated().rev() {
            let kernel = flow.heirs.len();
            let mut slots = vec![empty.clone(); kernel + flow.spontaneous.len()];
            flow.reductions.iter().for_each(|&slot| _ = slots[slot].union_with(&cells[id]));
            for Successor { core, sources, .. } in &flow.successors {
                meter.read(sources.len())?;
                for (&slot, set) in sources.iter().zip(&heeded[*core]) {
                    slots[slot].union_with(set);
                }
            }
            // What follows a predicted nonterminal anyway need not come from the kernel.
            for (set, spontaneous) in slots[kernel..].iter_mut().zip(&flow.spontaneous) {
                *set = set.difference(spontaneous);
            }
            for (item, heirs) in flow.heirs.iter().enumerate() {
                meter.read(1 + heirs.len())?;
                for &slot in heirs.iter().chain([&item]) {
                    has_grown |= heeded[id][item].union_with(&slots[slot]);
                }
            }
        }
    }
    Ok(heeded)
}

/// The states found so far, each an LR(0) state and the interned lookaheads of its kernel.
#[derive(Default)]
struct Kernels {
    keys: IndexSet<(LrStateId, Vec<u32>), DefaultHashBuilder>,
    sets: IndexSet<TerminalSet, DefaultHashBuilder>,
}

/// How lookaheads flow through one LR(0) state.
struct Flow {
    /// For each predicted nonterminal, what follows it whatever the kernel's lookaheads are.
    spontaneous: Vec<TerminalSet>,
    /// For each kernel item, the slots of the predicted nonterminals that inherit its lookaheads.
    heirs: Vec<Vec<usize>>,
    /// The one to [`LrAutomaton::ACCEPT`] comes first, so that this state keeps its id.
    successors: Vec<Successor>,
    /// The slot of each reduction.
    reductions: Vec<usize>,
}

struct Successor {
    on: Symbol,
    core: LrStateId,
    /// The slot from which each item of its kernel comes.
    sources: Vec<usize>,
}

impl Flow {
    fn all(
        grammar: &Grammar,
        analysis: &Analysis,
        cores: &LrAutomaton,
        meter: &mut SetMeter,
    ) -> Result<IndexVec<LrStateId, Self>, LimitExceeded> {
        let flow = |id| Self::new(&Core { grammar, analysis, cores, id }, meter);
        cores.states.indices().map(flow).collect()
    }

    fn new(core: &Core, meter: &mut SetMeter) -> Result<Self, LimitExceeded> {
        let (state, grammar) = (core.state(), core.grammar);
        let (mut sets, passes_to) = core.seeds(meter)?;
        let reached_from = |slot: usize| {
            let (mut reached, mut seen) = (passes_to[slot].clone(), HashSet::new());
            reached.retain(|&it| seen.insert(it));
            let mut next = 0;
            while let Some(&slot) = reached.get(next) {
                reached.extend(passes_to[slot].iter().filter(|&&it| seen.insert(it)));
                next += 1;
            }
            meter.link(reached.iter().map(|&slot| 1 + passes_to[slot].len()).sum())?;
            Ok(reached)
        };
        let heirs =
            (0..state.kernel.len()).map(reached_from).collect::<Result<_, LimitExceeded>>()?;
        let predicted = passes_to.iter().zip(0..).skip(state.kernel.len());
        let includes =
            predicted.flat_map(|(heirs, slot)| heirs.iter().map(move |&heir| (heir as u32, slot)));
        close_under_inclusion(&mut sets, includes, meter)?;

        let shifts = state.shifts.iter().map(|&(on, to)| (Symbol::Terminal(on), to));
        let gotos = core.gotos().iter().map(|goto| (Symbol::Nonterminal(goto.on), goto.to));
        let successor = |(on, to): (Symbol, LrStateId)| {
            let kernel = core.cores.states[to].kernel.iter();
            let sources =
                kernel.map(|item| core.slot(Item { dot: item.dot - 1, ..*item })).collect();
            Successor { on, core: to, sources }
        };
        let mut successors: Vec<_> = shifts.chain(gotos).map(successor).collect();
        successors.sort_by_key(|successor| successor.core != LrAutomaton::ACCEPT);
        let complete = |&production| core.slot(Item::complete(grammar, production));
        Ok(Self {
            spontaneous: sets.split_off(state.kernel.len()),
            heirs,
            successors,
            reductions: state.reductions.iter().map(complete).collect(),
        })
    }

    fn slots<'a>(&'a self, kernel: impl Iterator<Item = &'a TerminalSet>) -> Vec<TerminalSet> {
        let mut slots: Vec<TerminalSet> = kernel.chain(&self.spontaneous).cloned().collect();
        let (kernel, predicted) = slots.split_at_mut(self.heirs.len());
        for (set, heirs) in kernel.iter().zip(&self.heirs) {
            heirs.iter().for_each(|&heir| _ = predicted[heir - kernel.len()].union_with(set));
        }
        slots
    }
}

/// An LR(0) state.
struct Core<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    cores: &'a LrAutomaton,
    id: LrStateId,
}

impl Core<'_> {
    fn state(&self) -> &LrState {
        &self.cores.states[self.id]
    }

    fn gotos(&self) -> &[Goto] {
        self.cores.gotos_of(self.id)
    }

    fn slot(&self, item: Item) -> usize {
        match item.dot {
            0 => self.predicted_slot(self.grammar.productions[item.production].lhs),
            _ => self.state().kernel.partition_point(|&other| other < item),
        }
    }

    fn predicted_slot(&self, nonterminal: NonterminalId) -> usize {
        self.state().kernel.len() + self.gotos().partition_point(|goto| goto.on < nonterminal)
    }

    /// For each slot, what the items say follows at once, and the slots that get all that it gets.
    fn seeds(
        &self,
        meter: &mut SetMeter,
    ) -> Result<(Vec<TerminalSet>, Vec<Vec<usize>>), LimitExceeded> {
        let slots = self.state().kernel.len() + self.gotos().len();
        meter.keep(self.gotos().len())?;
        let mut sets = vec![TerminalSet::new(self.grammar); slots];
        let mut passes_to = vec![Vec::new(); slots];
        if self.id == LrAutomaton::START {
            let after_start = &mut sets[self.predicted_slot(self.grammar.start)];
            match self.grammar.lexing.end {
                Some(end) => after_start.insert(end),
                None => after_start.insert_end(),
            }
        }
        for item in self.cores.closure(self.id) {
            if let [Symbol::Nonterminal(next), after @ ..] = item.rest(self.grammar) {
                let heir = self.predicted_slot(*next);
                meter.read(after.len())?;
                if self.analysis.add_first(after, &mut sets[heir]) {
                    passes_to[self.slot(item)].push(heir);
                }
            }
        }
        Ok((sets, passes_to))
    }
}
