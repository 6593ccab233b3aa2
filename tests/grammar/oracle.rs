//! Random grammars, and their short sentences by brute force.

use std::collections::BTreeMap;

use dlparse::internal::grammar::{Grammar, Symbol};

use crate::common::random_grammar::RandomGrammar;

pub fn random_grammar(seed: u64) -> String {
    RandomGrammar::new(&mut fastrand::Rng::with_seed(seed)).text()
}

/// Each sentence of up to `longest` one-letter terminals, with its number of trees, capped at 2.
pub fn sentences(grammar: &Grammar, longest: usize) -> BTreeMap<String, u8> {
    let mut derived = vec![BTreeMap::<String, u8>::new(); grammar.nonterminals.len()];
    loop {
        let mut next = vec![BTreeMap::new(); derived.len()];
        for production in &grammar.productions {
            let mut prefixes = vec![(String::new(), 1)];
            for symbol in &production.rhs {
                let endings = match *symbol {
                    Symbol::Terminal(id) => {
                        &BTreeMap::from([(grammar.terminals[id].name.clone(), 1)])
                    }
                    Symbol::Nonterminal(id) => &derived[id.index()],
                };
                let mut longer = Vec::new();
                for (prefix, ways) in &prefixes {
                    let fitting =
                        endings.iter().filter(|(it, _)| prefix.len() + it.len() <= longest);
                    longer.extend(
                        fitting.map(|(it, more)| (format!("{prefix}{it}"), (ways * more).min(2))),
                    );
                }
                prefixes = longer;
            }
            for (text, ways) in prefixes {
                let total: &mut u8 = next[production.lhs.index()].entry(text).or_default();
                *total = (*total + ways).min(2);
            }
        }
        if next == derived {
            return derived.swap_remove(grammar.start.index());
        }
        derived = next;
    }
}
