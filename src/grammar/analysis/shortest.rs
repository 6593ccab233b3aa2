//! The shortest text of each nonterminal, and the shortest sentence around it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// Lengths count terminals. They can be exponential in the grammar's size, and so saturate.
#[derive(Clone, Debug)]
pub struct Shortest {
    /// For each productive nonterminal, the length of its shortest text.
    pub length: IndexVec<NonterminalId, Option<usize>>,
    /// A production that gives that text. Following these always ends.
    pub production: IndexVec<NonterminalId, Option<ProductionId>>,
}

/// The context of each nonterminal, from one root.
pub type Contexts = IndexVec<NonterminalId, Option<Context>>;

/// The shortest way from a root to a nonterminal.
#[derive(Clone, Copy, Debug)]
pub struct Context {
    /// How many terminals stand around the nonterminal.
    pub length: usize,
    /// The production that holds it, and where; none for the root.
    pub parent: Option<(ProductionId, usize)>,
}

impl Shortest {
    /// Knuth's generalisation of Dijkstra's algorithm.
    pub fn of(grammar: &Grammar) -> Self {
        let count = grammar.nonterminals.len();
        let mut shortest =
            Self { length: index_vec![None; count], production: index_vec![None; count] };
        let mut users: IndexVec<NonterminalId, Vec<ProductionId>> = index_vec![Vec::new(); count];
        let mut unknown: IndexVec<ProductionId, usize> = IndexVec::new();
        let mut ready = BinaryHeap::new();
        for (id, production) in grammar.productions.iter_enumerated() {
            production.nonterminals().for_each(|used| users[used].push(id));
            unknown.push(production.nonterminals().count());
            if unknown[id] == 0 {
                ready.push(Reverse((Some(production.rhs.len()), id)));
            }
        }
        while let Some(Reverse((length, id))) = ready.pop() {
            let lhs = grammar.productions[id].lhs;
            if shortest.length[lhs].is_some() {
                continue;
            }
            (shortest.length[lhs], shortest.production[lhs]) = (length, Some(id));
            for &user in &users[lhs] {
                unknown[user] -= 1;
                if unknown[user] == 0 {
                    ready.push(Reverse((shortest.length_of(&grammar.productions[user].rhs), user)));
                }
            }
        }
        shortest
    }

    /// The length of the shortest text of `symbols`, if they derive any.
    pub fn length_of(&self, symbols: &[Symbol]) -> Option<usize> {
        symbols.iter().try_fold(0_usize, |sum, symbol| {
            Some(sum.saturating_add(symbol.nonterminal().map_or(Some(1), |it| self.length[it])?))
        })
    }

    /// Appends the shortest text of `symbols`. It may be exponentially long, so check
    /// [`Shortest::length_of`] first.
    pub fn push_text(&self, grammar: &Grammar, symbols: &[Symbol], text: &mut Vec<TerminalId>) {
        let mut pending: Vec<Symbol> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Terminal(terminal) => text.push(terminal),
                Symbol::Nonterminal(id) => {
                    if let Some(production) =
                        self.production[id].filter(|_| self.length[id] > Some(0))
                    {
                        pending.extend(grammar.productions[production].rhs.iter().rev());
                    }
                }
            }
        }
    }

    /// The shortest text of the root in which `nonterminal` derives `text`.
    pub fn in_context(
        &self,
        grammar: &Grammar,
        contexts: &Contexts,
        mut nonterminal: NonterminalId,
        mut text: Vec<TerminalId>,
    ) -> Vec<TerminalId> {
        while let Some((parent, index)) = contexts[nonterminal].and_then(|it| it.parent) {
            text = self.in_production(grammar, parent, index, &text);
            nonterminal = grammar.productions[parent].lhs;
        }
        text
    }

    /// The shortest text of a production in which the symbol at `index` derives `text`.
    pub fn in_production(
        &self,
        grammar: &Grammar,
        production: ProductionId,
        index: usize,
        text: &[TerminalId],
    ) -> Vec<TerminalId> {
        let (rhs, mut whole) = (&grammar.productions[production].rhs, Vec::new());
        self.push_text(grammar, &rhs[..index], &mut whole);
        whole.extend(text);
        self.push_text(grammar, &rhs[index + 1..], &mut whole);
        whole
    }

    /// The context of each nonterminal that some text of `root` uses.
    pub fn contexts(&self, grammar: &Grammar, root: NonterminalId) -> Contexts {
        let alternatives = grammar.alternatives();
        let mut contexts: IndexVec<_, Option<Context>> =
            index_vec![None; grammar.nonterminals.len()];
        let mut ready = BinaryHeap::from([Reverse((0_usize, root, None))]);
        while let Some(Reverse((length, lhs, parent))) = ready.pop() {
            if contexts[lhs].is_some() || self.length[lhs].is_none() {
                continue;
            }
            contexts[lhs] = Some(Context { length, parent });
            for &id in &alternatives[lhs] {
                let rhs = &grammar.productions[id].rhs;
                let Some(whole) = self.length_of(rhs) else { continue };
                for (index, symbol) in rhs.iter().enumerate() {
                    let Some(inner) = symbol.nonterminal() else { continue };
                    let around = length.saturating_add(whole - self.length[inner].unwrap_or(0));
                    ready.push(Reverse((around, inner, Some((id, index)))));
                }
            }
        }
        contexts
    }
}
