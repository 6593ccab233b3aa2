//! Nullable, productive and reachable nonterminals.

use ascent::ascent;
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
pub fn derivable(
    count: usize,
    productions: impl DoubleEndedIterator<Item = (u32, impl Iterator<Item = u32>)> + Clone,
) -> Vec<bool> {
    // Grammars are written top-down or bottom-up, so a pass each way settles nearly everything,
    // where the rules would take a round for each level.
    let mut derives = vec![false; count];
    let mut is_settled = true;
    for (lhs, mut needs) in productions.clone().rev() {
        derives[lhs as usize] = derives[lhs as usize] || needs.all(|it| derives[it as usize]);
    }
    for (lhs, mut needs) in productions.clone() {
        if !derives[lhs as usize] && needs.all(|it| derives[it as usize]) {
            (derives[lhs as usize], is_settled) = (true, false);
        }
    }
    if is_settled || !derives.contains(&false) {
        return derives;
    }
    let mut rules = Derivable::default();
    let mut dot = 0;
    for (lhs, needs) in productions.filter(|(lhs, _)| !derives[*lhs as usize]) {
        rules.passed.push((dot,));
        for needed in needs.filter(|&needed| !derives[needed as usize]) {
            rules.needs.push((dot, needed));
            dot += 1;
        }
        rules.ends.push((dot, lhs));
        dot += 1;
    }
    rules.run();
    rules.derives.into_iter().for_each(|(nonterminal,)| derives[nonterminal as usize] = true);
    derives
}

pub(super) fn is_productive(
    production: &Production,
    productive: &IndexVec<NonterminalId, bool>,
) -> bool {
    production.nonterminals().all(|nonterminal| productive[nonterminal])
}

type NonterminalNumber = u32;
type Dot = u32;

mod rules {
    include!("../../../rules/derivable.rs");
    include!("../../../rules/reachable.rs");
}

ascent! {
    struct Derivable;
    include_source!(rules::derivable);
}

ascent! {
    struct Reachable;
    include_source!(rules::reachable);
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
    let mut rules = Reachable::default();
    for production in grammar.productions.iter().filter(|production| usable(production)) {
        rules.mentions.extend(production.nonterminals().map(|used| (production.lhs, used)));
    }
    rules.mentions.sort_unstable();
    rules.mentions.dedup();
    rules.reached.push((grammar.start,));
    rules.run();
    let mut reached = index_vec![false; grammar.nonterminals.len()];
    rules.reached.into_iter().for_each(|(nonterminal,)| reached[nonterminal] = true);
    reached
}
