//! From variants back to a grammar, in layers.
//!
//! With n levels of operators, each variant repeats the productions of all tighter ones, some n²/2
//! in all. A pass-through `E -> E2` in place of the repeats leaves each production once.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use super::variants::{VariantId, VariantProduction, Variants};
use crate::compile::specialised::Specialised;
use crate::grammar::{Grammar, Nonterminal, NonterminalId, Production, Symbol};
use crate::source::{LimitExceeded, SizeLimit};

const PRODUCTIONS: SizeLimit = SizeLimit { what: "productions after precedence", most: 1_000_000 };

/// How many smaller variants are tried as the layer below one. Trying all would be quadratic in
/// their number, and a layer that is missed only leaves some productions repeated.
const CANDIDATES: usize = 512;

/// A nonterminal for each variant, those with more alternatives first: `E`, `E2`, `E3`. One that has
/// all the alternatives of another has a pass-through to that one in their place.
pub(super) fn layered(
    written: &Grammar,
    variants: &Variants,
) -> Result<Specialised, LimitExceeded> {
    let all = &variants.all;
    let mut order: Vec<VariantId> = all.indices().collect();
    order.sort_by_key(|&id| (all[id].written, Reverse(all[id].alternatives.len())));
    let mut nonterminal_of = index_vec![NonterminalId::new(0); order.len()];
    (0..).zip(&order).for_each(|(index, &id)| nonterminal_of[id] = NonterminalId::new(index));

    let mut out = Layering::new(written, nonterminal_of);
    for family in order.chunk_by(|&a, &b| all[a].written == all[b].written) {
        out.add_family(family, variants);
        PRODUCTIONS.check(out.specialised.grammar.productions.len())?;
    }
    let Specialised { grammar, written_nonterminal, .. } = &mut out.specialised;
    grammar.lexing.renumber_rules(written_nonterminal.iter().copied());
    Ok(out.specialised)
}

struct Layering<'a> {
    written: &'a Grammar,
    nonterminal_of: IndexVec<VariantId, NonterminalId>,
    names: HashSet<String>,
    specialised: Specialised,
}

impl<'a> Layering<'a> {
    fn new(written: &'a Grammar, nonterminal_of: IndexVec<VariantId, NonterminalId>) -> Self {
        let start = nonterminal_of[Variants::START];
        let (nonterminals, productions, written_nonterminal, written_production) =
            Default::default();
        let plain = written.without_precedence().without_shift();
        let grammar = Grammar { nonterminals, productions, start, ..plain };
        let specialised = Specialised { grammar, written_nonterminal, written_production };
        // Relations are named in lower case, and must not take the user's names there either.
        let names = written.nonterminals.iter().map(|each| each.name.to_lowercase()).collect();
        Self { written, nonterminal_of, names, specialised }
    }

    /// Adds the variants of one nonterminal, which must come with the most alternatives first.
    fn add_family(&mut self, family: &[VariantId], variants: &Variants) {
        let written = variants.all[family[0]].written;
        let namesake = if family.contains(&Variants::START) { Variants::START } else { family[0] };
        let sets = alternative_sets(family, variants);
        let mut number = 1;
        for (index, &id) in family.iter().enumerate() {
            let mut nonterminal = self.written.nonterminals[written].clone();
            if id != namesake {
                self.number(&mut nonterminal, &mut number);
            }
            let span = nonterminal.span;
            let lhs = self.specialised.grammar.nonterminals.push(nonterminal);
            self.specialised.written_nonterminal.push(written);

            let below = layer_below(&sets, index);
            for (alternative, key) in variants.all[id].alternatives.iter().zip(&sets[index].keys) {
                if !below.is_some_and(|below| sets[below].contains(*key)) {
                    self.add_alternative(lhs, alternative);
                }
            }
            if let Some(below) = below {
                let rhs = vec![Symbol::Nonterminal(self.nonterminal_of[family[below]])];
                self.specialised.grammar.productions.push(Production::new(lhs, rhs, span));
                self.specialised.written_production.push(None);
            }
        }
    }

    /// Appends the next number that gives a new name.
    fn number(&mut self, nonterminal: &mut Nonterminal, number: &mut usize) {
        let stem = &nonterminal.name;
        let gap = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        nonterminal.name = loop {
            *number += 1;
            let name = format!("{stem}{gap}{number}");
            if self.names.insert(name.to_lowercase()) {
                break name;
            }
        };
    }

    fn add_alternative(&mut self, lhs: NonterminalId, alternative: &VariantProduction) {
        let written = &self.written.productions[alternative.production];
        let mut production = Production { lhs, prec: None, ..written.clone() };
        let inner = production.rhs.iter_mut().filter(|it| matches!(it, Symbol::Nonterminal(_)));
        for (symbol, &child) in inner.zip(&alternative.children) {
            *symbol = Symbol::Nonterminal(self.nonterminal_of[child]);
        }
        self.specialised.grammar.productions.push(production);
        self.specialised.written_production.push(Some(alternative.production));
    }
}

/// The alternatives of a variant as numbers. Equal alternatives of one nonterminal have equal ones.
struct AlternativeSet {
    /// In the variant's order.
    keys: Vec<usize>,
    sorted: Vec<usize>,
}

impl AlternativeSet {
    fn contains(&self, key: usize) -> bool {
        self.sorted.binary_search(&key).is_ok()
    }
}

fn alternative_sets(family: &[VariantId], variants: &Variants) -> Vec<AlternativeSet> {
    let mut known: HashMap<&VariantProduction, usize> = HashMap::new();
    let set = |&id: &VariantId| {
        let key = |alternative| {
            let fresh = known.len();
            *known.entry(alternative).or_insert(fresh)
        };
        let keys: Vec<usize> = variants.all[id].alternatives.iter().map(key).collect();
        let mut sorted = keys.clone();
        sorted.sort_unstable();
        AlternativeSet { keys, sorted }
    };
    family.iter().map(set).collect()
}

/// The largest later set that is a subset of the one at `index`. A set of one alternative is passed
/// over, as a pass-through to it would save nothing.
fn layer_below(sets: &[AlternativeSet], index: usize) -> Option<usize> {
    let is_within = |set: &AlternativeSet| {
        set.keys.len() > 1 && set.sorted.iter().rev().all(|&key| sets[index].contains(key))
    };
    (index + 1..sets.len()).take(CANDIDATES).find(|&other| is_within(&sets[other]))
}
