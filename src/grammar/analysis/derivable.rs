//! Nullable, productive and reachable nonterminals, each in time linear in the grammar.

use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, NonterminalId, Production, ProductionId};

/// For each nonterminal, whether it derives the empty text.
pub fn nullable(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    derivable_by(grammar, |production| production.nonterminals().count() == production.rhs.len())
}

/// For each nonterminal, whether it derives any text.
pub fn productive(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    derivable_by(grammar, |_| true)
}

/// For each nonterminal, whether the start symbol leads to it, by any productions.
pub fn reachable(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    reachable_by(grammar, |_| true)
}

/// For each production, whether some sentence uses it, given the result of [`productive`].
pub fn useful(
    grammar: &Grammar,
    productive: &IndexVec<NonterminalId, bool>,
) -> IndexVec<ProductionId, bool> {
    let reached = reachable_by(grammar, |production| is_productive(production, productive));
    let is_useful = |p: &Production| reached[p.lhs] && is_productive(p, productive);
    grammar.productions.iter().map(is_useful).collect()
}

/// Which of `count` numbered nonterminals derive a text, given each production as its left side
/// and the nonterminals on its right.
///
/// Each production counts the nonterminals that it still needs, and derives its left side when
/// none is left. That is unit propagation on Horn clauses.
pub fn derivable(
    count: usize,
    productions: impl DoubleEndedIterator<Item = (u32, impl Iterator<Item = u32>)>,
) -> Vec<bool> {
    let mut derives = vec![false; count];
    // The productions that had to wait, as left side and count, and those that wait for each nonterminal.
    let (mut waiting, mut waiters) = (Vec::new(), Lists::new(count));
    let mut found = Vec::new();
    // Most grammars are written top-down, so from the end few productions have to wait.
    for (lhs, needs) in productions.rev() {
        if derives[lhs as usize] {
            continue;
        }
        let mut missing = 0_u32;
        for needed in needs.filter(|&needed| !derives[needed as usize]) {
            waiters.push(needed as usize, waiting.len() as u32);
            missing += 1;
        }
        if missing > 0 {
            waiting.push((lhs, missing))
        } else {
            found.push(lhs)
        }
        while let Some(nonterminal) = found.pop() {
            if std::mem::replace(&mut derives[nonterminal as usize], true) {
                continue;
            }
            for waiter in waiters.get(nonterminal as usize) {
                let (lhs, missing) = &mut waiting[waiter as usize];
                *missing -= 1;
                if *missing == 0 {
                    found.push(*lhs);
                }
            }
        }
    }
    derives
}

pub(super) fn is_productive(
    production: &Production,
    productive: &IndexVec<NonterminalId, bool>,
) -> bool {
    production.nonterminals().all(|nonterminal| productive[nonterminal])
}

fn derivable_by(
    grammar: &Grammar,
    usable: impl Fn(&Production) -> bool,
) -> IndexVec<NonterminalId, bool> {
    let productions = grammar.productions.iter().filter(|production| usable(production));
    let needs = productions.map(|it| (it.lhs.raw(), it.nonterminals().map(NonterminalId::raw)));
    derivable(grammar.nonterminals.len(), needs).into()
}

fn reachable_by(
    grammar: &Grammar,
    usable: impl Fn(&Production) -> bool,
) -> IndexVec<NonterminalId, bool> {
    let mut alternatives = Lists::new(grammar.nonterminals.len());
    for (id, production) in grammar.productions.iter_enumerated().filter(|(_, it)| usable(it)) {
        alternatives.push(production.lhs.index(), id.raw());
    }
    let mut reached = index_vec![false; grammar.nonterminals.len()];
    reached[grammar.start] = true;
    let mut pending = vec![grammar.start];
    while let Some(lhs) = pending.pop() {
        for id in alternatives.get(lhs.index()) {
            let used = grammar.productions[id as usize].nonterminals();
            pending.extend(used.filter(|&used| !std::mem::replace(&mut reached[used], true)));
        }
    }
    reached
}

/// A list of numbers for each nonterminal. They are linked lists in one array, which spares an
/// allocation for each.
struct Lists {
    heads: Vec<u32>,
    /// A number, and the next cell of its list.
    cells: Vec<(u32, u32)>,
}

impl Lists {
    const END: u32 = u32::MAX;

    fn new(count: usize) -> Self {
        Self { heads: vec![Self::END; count], cells: Vec::new() }
    }

    fn push(&mut self, list: usize, number: u32) {
        let next = std::mem::replace(&mut self.heads[list], self.cells.len() as u32);
        self.cells.push((number, next));
    }

    fn get(&self, list: usize) -> impl Iterator<Item = u32> {
        let cell = |index: u32| self.cells.get(index as usize);
        std::iter::successors(cell(self.heads[list]), move |&&(_, next)| cell(next)).map(|it| it.0)
    }
}
