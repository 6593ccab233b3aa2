//! Answers by brute force, straight from the definitions. It shares no code with the forest.

use std::collections::{BTreeMap, BTreeSet};

use dlparse::internal::grammar::{Grammar, ProductionId, Role, Symbol};

use crate::support::Graph;

/// A symbol over a span.
pub type Node = (Symbol, u32, u32);
type Reading = (ProductionId, Vec<Node>);

pub struct Oracle<'a> {
    grammar: &'a Grammar,
    pub roots: Vec<Node>,
    /// Every node that holds, with the length of its shortest sentence.
    pub shortest: BTreeMap<Node, usize>,
    /// The nonterminal nodes in some tree, each with its readings in order.
    pub readings: BTreeMap<Node, Vec<Reading>>,
}

impl<'a> Oracle<'a> {
    pub fn new(grammar: &'a Grammar, graph: &Graph) -> Self {
        let steps = graph.steps(grammar).into_iter();
        let shortest = steps.map(|(from, it, to)| ((Symbol::Terminal(it), from, to), 1)).collect();
        let mut oracle = Self { grammar, roots: Vec::new(), shortest, readings: BTreeMap::new() };
        while oracle.derive_more(graph.positions) {}
        let roots = graph.accepting.iter().map(|&end| (Symbol::Nonterminal(grammar.start), 0, end));
        oracle.roots = roots.filter(|root| oracle.shortest.contains_key(root)).collect();
        let mut pending = oracle.roots.clone();
        while let Some(node) = pending.pop() {
            if matches!(node.0, Symbol::Nonterminal(_)) && !oracle.readings.contains_key(&node) {
                let readings = oracle.readings_of(node);
                pending.extend(readings.iter().flat_map(|reading| &reading.1));
                oracle.readings.insert(node, readings);
            }
        }
        oracle
    }

    /// None if there are infinitely many.
    pub fn count(&self) -> Option<u128> {
        let mut counts: BTreeMap<Node, u128> = BTreeMap::new();
        for _ in 0..self.readings.len() {
            for (&node, readings) in &self.readings {
                let count = |child: &Node| match child.0 {
                    Symbol::Terminal(_) => Some(1),
                    Symbol::Nonterminal(_) => counts.get(child).copied(),
                };
                let product = |it: &Reading| it.1.iter().map(count).product::<Option<u128>>();
                if let Some(sum) = readings.iter().map(product).sum() {
                    counts.insert(node, sum);
                }
            }
        }
        self.roots.iter().map(|root| counts.get(root)).sum()
    }

    /// The trees of at most this height as S-expressions, each with a space before it. They are in
    /// order: the earlier production, then the longer leftmost child. `width` cuts each list short.
    pub fn trees(&self, node: Node, height: usize, width: usize) -> Vec<String> {
        let nonterminal = match node.0 {
            Symbol::Terminal(it) => return vec![format!(" {:?}", self.grammar.terminals[it].name)],
            Symbol::Nonterminal(_) if height == 0 => return Vec::new(),
            Symbol::Nonterminal(it) => &self.grammar.nonterminals[it],
        };
        let mut all = Vec::new();
        for (_, children) in self.readings[&node].iter().take(width) {
            let mut starts = vec![String::new()];
            for &child in children {
                if !starts.is_empty() {
                    let ends = self.trees(child, height - 1, width);
                    let extend = |start: &String| {
                        ends.iter().map(|end| start.clone() + end).collect::<Vec<_>>()
                    };
                    starts = starts.iter().flat_map(extend).collect();
                }
            }
            all.extend(starts.into_iter().map(|inside| match nonterminal.role {
                Role::Spliced => inside,
                _ => format!(" ({}{inside})", nonterminal.name),
            }));
        }
        all
    }

    /// The span of fewest tokens that has two readings, and of those the leftmost.
    pub fn smallest_ambiguity(&self) -> Option<(u32, u32)> {
        let forks = self.readings.iter().filter(|(_, readings)| readings.len() > 1);
        forks.map(|(node, _)| (node.1, node.2)).min_by_key(|&(from, to)| (to - from, from))
    }

    /// The dotted items in some tree, each with its span.
    pub fn items(&self) -> BTreeSet<(ProductionId, usize, u32, u32)> {
        let mut items = BTreeSet::new();
        for (&(_, from, _), readings) in &self.readings {
            for (production, children) in readings {
                let ends = [from].into_iter().chain(children.iter().map(|child| child.2));
                items.extend(ends.enumerate().map(|(dot, to)| (*production, dot, from, to)));
            }
        }
        items
    }

    fn derive_more(&mut self, positions: u32) -> bool {
        let mut changed = false;
        for production in &self.grammar.productions {
            for from in 0..positions {
                for children in self.sequences(&production.rhs, from) {
                    let to = children.last().map_or(from, |child| child.2);
                    let length: usize = children.iter().map(|child| self.shortest[child]).sum();
                    let node = (Symbol::Nonterminal(production.lhs), from, to);
                    let known = self.shortest.entry(node).or_insert(usize::MAX);
                    changed |= length < *known;
                    *known = length.min(*known);
                }
            }
        }
        changed
    }

    fn readings_of(&self, (symbol, from, to): Node) -> Vec<Reading> {
        let mut readings = Vec::new();
        for (id, production) in self.grammar.productions.iter_enumerated() {
            if Symbol::Nonterminal(production.lhs) == symbol {
                let fits = |children: &Vec<Node>| children.last().map_or(from, |it| it.2) == to;
                let sequences = self.sequences(&production.rhs, from).into_iter().filter(fits);
                readings.extend(sequences.map(|children| (id, children)));
            }
        }
        let rank = |reading: &Reading| self.grammar.productions[reading.0].dprec;
        let best = readings.iter().filter_map(rank).max();
        readings.retain(|reading| rank(reading).is_none() || rank(reading) == best);
        readings
    }

    /// Every way to lay the symbols end to end, the longer leftmost first.
    fn sequences(&self, symbols: &[Symbol], from: u32) -> Vec<Vec<Node>> {
        let Some((&first, rest)) = symbols.split_first() else { return vec![Vec::new()] };
        let nodes = self.shortest.range((first, from, 0)..=(first, from, u32::MAX)).rev();
        let with_rest = |(&node, _): (&Node, _)| {
            self.sequences(rest, node.2).into_iter().map(move |rest| [vec![node], rest].concat())
        };
        nodes.flat_map(with_rest).collect()
    }
}
