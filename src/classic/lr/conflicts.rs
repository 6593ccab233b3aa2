//! An LR table's conflicts, marked in the grammar.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;

use super::{Action, LrTable};
use crate::classic::examples::Examples;
use crate::classic::{Lookahead, MAX_MARKED_CONFLICTS};
use crate::grammar::analysis::TerminalSet;
use crate::grammar::lr::{ConflictCount, Item};
use crate::grammar::{ProductionId, Symbol};
use crate::source::Diagnostic;

/// The items that the search for one example may look at. Past that, the example is just the
/// shortest path to the state.
const MAX_SEARCHED: usize = 1 << 20;

/// The most items of either kind that one conflict marks, so that its message fits a screen.
const MAX_MARKS: usize = 4;

/// The cells of one state in which the same reductions have rivals.
struct Conflict {
    state: u32,
    has_shift: bool,
    reductions: Vec<ProductionId>,
    lookaheads: Vec<Lookahead>,
}

impl LrTable<'_> {
    /// Counts the conflicts that precedence leaves.
    pub fn conflict_count(&self) -> ConflictCount {
        self.states.iter().map(|&state| self.core.conflicts_in(state)).sum()
    }

    /// A warning for each conflict, up to a limit, with an input that reaches it; and whether there
    /// are more. The cells of a state in which the same reductions have rivals share one.
    pub fn conflicts(&self) -> (Vec<Diagnostic>, bool) {
        let is_contested = |&number: &u32| self.core.conflicts_in(self.state(number)).total() > 0;
        let all = (0..self.state_count()).filter(is_contested).flat_map(|it| self.conflicts_in(it));
        let conflicts: Vec<_> = all.take(MAX_MARKED_CONFLICTS + 1).collect();
        if conflicts.is_empty() {
            return (Vec::new(), false);
        }
        let paths = Paths::new(self);
        let marked = conflicts.iter().take(MAX_MARKED_CONFLICTS).map(|conflict| {
            let (prefix, next) = paths.example(conflict);
            paths.examples.illustrate(self.mark(conflict, next), &prefix, next)
        });
        (marked.collect(), conflicts.len() > MAX_MARKED_CONFLICTS)
    }

    fn conflicts_in(&self, state: u32) -> impl Iterator<Item = Conflict> + use<> {
        let mut groups: IndexMap<_, Vec<Lookahead>> = IndexMap::new();
        for cell in self.actions(state).chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1) {
            let reduction =
                |it: &(_, Action)| if let Action::Reduce(id) = it.1 { Some(id) } else { None };
            let reductions: Vec<_> = cell.iter().filter_map(reduction).collect();
            groups.entry((reductions.len() < cell.len(), reductions)).or_default().push(cell[0].0);
        }
        groups.into_iter().map(move |((has_shift, reductions), lookaheads)| Conflict {
            state,
            has_shift,
            reductions,
            lookaheads,
        })
    }

    /// Marks the items at odds, those that shift `shown` first.
    fn mark(&self, conflict: &Conflict, shown: Lookahead) -> Diagnostic {
        let kinds = match (conflict.has_shift, conflict.reductions.len()) {
            (true, 1) => "shift/reduce",
            (true, _) => "shift/reduce and reduce/reduce",
            (false, _) => "reduce/reduce",
        };
        let on = Lookahead::show_any_of(&conflict.lookaheads, &self.grammar);
        let message = format!("{kinds} conflict in state {} on {on}", conflict.state);

        let mut shifts: Vec<_> = (self.core.automaton.closure(self.state(conflict.state)))
            .filter_map(|item| match self.next_symbol(item)? {
                Symbol::Terminal(terminal) => Some((Lookahead::Terminal(terminal), item)),
                Symbol::Nonterminal(_) => None,
            })
            .filter(|(next, _)| conflict.lookaheads.binary_search(next).is_ok())
            .collect();
        shifts.sort_by_key(|&(next, _)| next != shown);
        let shifts = shifts.into_iter().take(MAX_MARKS).map(|(_, item)| ("shift", item));
        let reductions =
            conflict.reductions.iter().map(|&id| ("reduce", Item::complete(&self.grammar, id)));
        let marks = reductions.take(MAX_MARKS).chain(shifts);
        let warning = marks.fold(Diagnostic::warning(message), |warning, (verb, item)| {
            let shown = self.grammar.show_production(item.production, Some(item.dot as usize));
            warning.mark(self.grammar.productions[item.production].span, format!("{verb}: {shown}"))
        });
        match conflict.has_shift && conflict.lookaheads.contains(&Lookahead::End) {
            true => warning.note("at $end the parser could also accept"),
            false => warning,
        }
    }
}

/// The ways to each state of a table.
struct Paths<'a> {
    table: &'a LrTable<'a>,
    examples: Examples,
    predecessors: Vec<Vec<u32>>,
    /// The last step of the path with the shortest text.
    came_by: Vec<Option<(u32, Symbol)>>,
}

impl<'a> Paths<'a> {
    fn new(table: &'a LrTable<'a>) -> Self {
        let examples = Examples::new(&table.grammar);
        let count = table.states.len();
        let (mut predecessors, mut came_by) = (vec![Vec::new(); count], vec![None; count]);
        let mut distances: Vec<Option<u64>> = vec![None; count];
        let mut pending = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((distance, from))) = pending.pop() {
            if distances[from as usize].is_some_and(|best| best < distance) {
                continue;
            }
            for (symbol, to) in table.transitions(from) {
                let (to, distance) =
                    (to as usize, examples.length(&[symbol]).saturating_add(distance));
                predecessors[to].push(from);
                if distances[to].is_none_or(|best| distance < best) {
                    (distances[to], came_by[to]) = (Some(distance), Some((from, symbol)));
                    pending.push(Reverse((distance, to as u32)));
                }
            }
        }
        Self { table, examples, predecessors, came_by }
    }

    /// A stack that leads to the conflict, and the token after it. If there is one, it is a stack
    /// on which the reduction is right for some sentence.
    fn example(&self, conflict: &Conflict) -> (Vec<Symbol>, Lookahead) {
        let cost = |lookahead: &Lookahead| match *lookahead {
            Lookahead::Terminal(terminal) => self.examples.length(&[Symbol::Terminal(terminal)]),
            Lookahead::End => 1,
        };
        let next = conflict.lookaheads.iter().copied().min_by_key(cost).unwrap_or(Lookahead::End);
        let complete = |&production| Item::complete(self.table.grammar(), production);
        let mut items = conflict.reductions.iter().take(MAX_MARKS).map(complete);
        let fitting = items.find_map(|item| self.path_before(conflict.state, item, next));
        (fitting.unwrap_or_else(|| self.path_to(conflict.state)), next)
    }

    fn path_to(&self, state: u32) -> Vec<Symbol> {
        let steps =
            std::iter::successors(self.came_by[state as usize], |it| self.came_by[it.0 as usize]);
        let mut symbols: Vec<_> = steps.map(|(_, symbol)| symbol).collect();
        symbols.reverse();
        symbols
    }

    /// Searches back from an item for a context in which `next` follows its production.
    fn path_before(&self, state: u32, item: Item, next: Lookahead) -> Option<Vec<Symbol>> {
        let (table, grammar) = (self.table, self.table.grammar());
        // Each item in a state, with the index of the one that it leads on to.
        let mut seen: IndexMap<(u32, Item), Option<usize>> =
            IndexMap::from([((state, item), None)]);
        let (mut index, mut searched) = (0, 0);
        while let Some((&(state, item), _)) =
            seen.get_index(index).filter(|_| searched < MAX_SEARCHED)
        {
            let mut earlier = Vec::new();
            let lhs = grammar.productions[item.production].lhs;
            let mut fits = false;
            if let Some(dot) = item.dot.checked_sub(1) {
                let sources = self.predecessors[state as usize].iter();
                earlier.extend(sources.map(|&source| (source, Item { dot, ..item })));
            } else {
                fits = state == 0 && lhs == grammar.start && next == Lookahead::End;
                for outer in table.core.automaton.closure(table.state(state)) {
                    searched += 1;
                    if let Some(after) =
                        outer.rest(grammar).strip_prefix(&[Symbol::Nonterminal(lhs)])
                    {
                        let mut first = TerminalSet::new(grammar);
                        let may_end = table.analysis.add_first(after, &mut first);
                        earlier.extend(may_end.then_some((state, outer)));
                        fits |= next.is_in(&first);
                    }
                }
            }
            if fits {
                let onward = std::iter::successors(seen[index], |&it| seen[it]);
                let items = onward.filter_map(|it| Some(seen.get_index(it)?.0.1));
                let passed = items
                    .filter_map(|it| table.next_symbol(Item { dot: it.dot.checked_sub(1)?, ..it }));
                return Some(self.path_to(state).into_iter().chain(passed).collect());
            }
            searched += earlier.len();
            earlier.into_iter().for_each(|node| _ = seen.entry(node).or_insert(Some(index)));
            index += 1;
        }
        None
    }
}
