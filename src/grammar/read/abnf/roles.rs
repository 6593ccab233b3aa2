//! Keeps trees readable when every character is a token.
//!
//! Under `string = quote *char quote`, a node for each `char` would bury the text. So a rule that
//! is repeated, and that may be just one character, gets no node, and its characters run together.

use index_vec::{IndexVec, index_vec};

use crate::grammar::components::Components;
use crate::grammar::read::builder::Builder;
use crate::grammar::{NonterminalId, Role, Symbol};

/// Splices the rules for single characters among `repeated`, and among those they choose from.
pub(super) fn splice_repeated_characters(builder: &mut Builder, repeated: Vec<NonterminalId>) {
    let no_edges: IndexVec<NonterminalId, Vec<NonterminalId>> =
        index_vec![Vec::new(); builder.nonterminals.len()];
    let (mut choices, mut choosers) = (no_edges.clone(), no_edges);
    let (mut characters, mut uses) = (Vec::new(), Vec::new());
    for production in builder.productions() {
        uses.extend(production.nonterminals().map(|used| (production.lhs, used)));
        match production.rhs[..] {
            [Symbol::Terminal(_)] => characters.push(production.lhs),
            [Symbol::Nonterminal(chosen)] => {
                choices[production.lhs].push(chosen);
                choosers[chosen].push(production.lhs);
            }
            _ => {}
        }
    }
    let (is_character, is_repeated) = (closure(characters, &choosers), closure(repeated, &choices));
    let is_recursive = Components::new(builder.nonterminals.len(), &uses).on_cycle;
    for (id, nonterminal) in builder.nonterminals.iter_mut_enumerated() {
        if is_character[id] && is_repeated[id] && !is_recursive[id] {
            nonterminal.role = Role::Spliced;
        }
    }
}

fn closure(
    mut pending: Vec<NonterminalId>,
    edges: &IndexVec<NonterminalId, Vec<NonterminalId>>,
) -> IndexVec<NonterminalId, bool> {
    let mut reached = index_vec![false; edges.len()];
    while let Some(next) = pending.pop() {
        if !std::mem::replace(&mut reached[next], true) {
            pending.extend(&edges[next]);
        }
    }
    reached
}
