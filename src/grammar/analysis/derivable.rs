//! Nullable, productive and reachable nonterminals.

use ascent::ascent;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol};

/// For each nonterminal, whether it derives the empty text.
pub fn nullable(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    derivable(grammar, |production| nonterminals(production).count() == production.rhs.len())
}

/// For each nonterminal, whether it derives any text.
pub fn productive(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    derivable(grammar, |_| true)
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

pub(super) fn is_productive(
    production: &Production,
    productive: &IndexVec<NonterminalId, bool>,
) -> bool {
    nonterminals(production).all(|nonterminal| productive[nonterminal])
}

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

fn derivable(
    grammar: &Grammar,
    usable: impl Fn(&Production) -> bool,
) -> IndexVec<NonterminalId, bool> {
    // Most nonterminals have a production that needs no other, which settles them at once.
    let productions = || grammar.productions.iter().filter(|production| usable(production));
    let at_once = productions().filter(|production| nonterminals(production).next().is_none());
    let mut derives = flags(grammar, at_once.map(|production| production.lhs));
    if !derives.contains(&true) {
        return derives;
    }
    let mut rules = Derivable::default();
    let mut slot = 0;
    for production in productions().filter(|production| !derives[production.lhs]) {
        rules.passed.push((slot,));
        for needed in nonterminals(production).filter(|&needed| !derives[needed]) {
            rules.needs.push((slot, needed));
            slot += 1;
        }
        rules.ends.push((slot, production.lhs));
        slot += 1;
    }
    rules.run();
    for (nonterminal,) in rules.derives {
        derives[nonterminal] = true;
    }
    derives
}

fn reachable_by(
    grammar: &Grammar,
    usable: impl Fn(&Production) -> bool,
) -> IndexVec<NonterminalId, bool> {
    let mut rules = Reachable::default();
    for production in grammar.productions.iter().filter(|production| usable(production)) {
        rules.mentions.extend(nonterminals(production).map(|used| (production.lhs, used)));
    }
    rules.mentions.sort_unstable();
    rules.mentions.dedup();
    rules.reached.push((grammar.start,));
    rules.run();
    flags(grammar, rules.reached.into_iter().map(|(nonterminal,)| nonterminal))
}

fn nonterminals(production: &Production) -> impl Iterator<Item = NonterminalId> {
    production.rhs.iter().filter_map(|symbol| match *symbol {
        Symbol::Nonterminal(nonterminal) => Some(nonterminal),
        Symbol::Terminal(_) => None,
    })
}

fn flags(
    grammar: &Grammar,
    members: impl Iterator<Item = NonterminalId>,
) -> IndexVec<NonterminalId, bool> {
    let mut flags = index_vec![false; grammar.nonterminals.len()];
    members.for_each(|member| flags[member] = true);
    flags
}
