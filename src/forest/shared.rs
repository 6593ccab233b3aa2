//! The forest as a grammar, whose nonterminals are the forest's nodes.
//!
//! This is the *parse-forest grammar*. Each reading is a production, such as
//! `E_0_3 -> E_0_1 '+' E_2_3`, so the grammar's trees are the input's.

use super::constituent::Constituent;
use super::reading::Forest;
use super::vertex::{Prefix, Vertex, Vertices};
use crate::engine::chain::Position;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, Transition};
use crate::source::LimitExceeded;

/// A prefix with more cuts than this becomes a nonterminal of its own. Any bound keeps the grammar
/// cubic in size; this one lets a small forest keep the productions as the user wrote them.
const MAX_CUTS: usize = 16;

/// Lists the cleaned parse-forest grammar: only what is in some tree. See [`Forest::shared`].
pub struct SharedForest<'f, 'a> {
    forest: &'f mut Forest<'a>,
    /// Its nonterminals. They are numbered as they are first mentioned, the roots first.
    heads: Vertices,
}

/// A symbol in a production of the parse-forest grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The head of this number.
    Head(usize),
    /// A terminal, where it is read.
    Token(Transition),
}

impl<'a> Forest<'a> {
    /// The forest as a grammar, worked out one head at a time.
    pub fn shared(&mut self) -> SharedForest<'_, 'a> {
        let mut roots = self.roots.clone();
        roots.sort_unstable_by_key(|root| root.span());
        let heads = roots.into_iter().map(Vertex::Whole).collect();
        SharedForest { heads, forest: self }
    }
}

impl<'a> SharedForest<'_, 'a> {
    /// The grammar whose symbols the heads and tokens name.
    pub fn grammar(&self) -> &'a Grammar {
        &self.forest.guide.shown
    }

    /// How many heads have been mentioned. Before any is expanded, they are the roots.
    pub fn head_count(&self) -> usize {
        self.heads.len()
    }

    /// The name and span of the head of a number below [`SharedForest::head_count`]. If it stands
    /// only for the start of a production, its name ends in `before_dot` and how many symbols.
    pub fn head(&self, number: usize, before_dot: &str) -> (String, Position, Position) {
        let Grammar { nonterminals, productions, .. } = self.grammar();
        match self.heads[number] {
            Vertex::Whole(node) => {
                (nonterminals[node.nonterminal].name.clone(), node.from, node.to)
            }
            Vertex::Prefix(Prefix { production, dot, from, to }) => {
                let name = &nonterminals[productions[production].lhs].name;
                (format!("{name}{before_dot}{dot}"), from, to)
            }
        }
    }

    /// The nonterminal that a head stands for, or for a part of.
    pub(super) fn owner(&self, number: usize) -> NonterminalId {
        match self.heads[number] {
            Vertex::Whole(node) => node.nonterminal,
            Vertex::Prefix(prefix) => self.grammar().productions[prefix.production].lhs,
        }
    }

    /// The right-hand sides of a head. The heads that they mention for the first time get the
    /// next numbers.
    pub fn expand(&mut self, number: usize) -> Result<Vec<Vec<Part>>, LimitExceeded> {
        let mut bodies = Vec::new();
        match self.heads[number] {
            Vertex::Prefix(prefix) => self.push_bodies(prefix, &mut bodies),
            Vertex::Whole(node) => {
                for production in self.forest.productions(node) {
                    self.push_bodies(self.forest.finished(production, node), &mut bodies);
                }
            }
        }
        // This also counts the name that a writer keeps for each head.
        let bytes = self.heads.capacity() * (2 * size_of::<Vertex>() + 4 * size_of::<String>());
        self.forest.spend(bodies.len(), bytes)?;
        Ok(bodies)
    }

    fn push_bodies(&mut self, prefix: Prefix, bodies: &mut Vec<Vec<Part>>) {
        if prefix.dot == 0 {
            return bodies.push(Vec::new());
        }
        let mut splits = Vec::new();
        self.forest.prefix_splits(prefix, &mut splits);
        for split in splits {
            let (shorter, _) = self.forest.cut_prefix(prefix, split);
            let starts = match self.few_cuts(shorter) {
                Some(cuts) => cuts.iter().map(|cut| self.parts(prefix.production, cut)).collect(),
                None => vec![vec![Part::Head(self.heads.insert_full(Vertex::Prefix(shorter)).0)]],
            };
            let last = self.part(prefix.production, shorter.dot as usize, split, prefix.to);
            bodies.extend(starts.into_iter().map(|mut body: Vec<Part>| {
                body.push(last);
                body
            }));
        }
    }

    /// The bounds of the prefix's symbols in each of its cuts, unless those are over [`MAX_CUTS`].
    fn few_cuts(&mut self, prefix: Prefix) -> Option<Vec<Vec<Position>>> {
        if self.heads.contains(&Vertex::Prefix(prefix)) {
            return None;
        }
        // Cuts grow from the right. Each partial one leads to a whole one, so too many show early.
        let (mut cuts, mut splits) = (vec![vec![prefix.to]], Vec::new());
        for dot in (1..=prefix.dot).rev() {
            for index in 0..cuts.len() {
                let to = cuts[index][cuts[index].len() - 1];
                self.forest.prefix_splits(Prefix { dot, to, ..prefix }, &mut splits);
                if cuts.len() + splits.len() > MAX_CUTS + 1 {
                    return None;
                }
                for &split in &splits[1..] {
                    cuts.push([&cuts[index][..], &[split]].concat());
                }
                cuts[index].push(splits[0]);
                splits.clear();
            }
        }
        cuts.iter_mut().for_each(|cut| cut.reverse());
        cuts.sort_unstable();
        Some(cuts)
    }

    fn parts(&mut self, production: ProductionId, bounds: &[Position]) -> Vec<Part> {
        let spans = bounds.windows(2).enumerate();
        spans.map(|(dot, span)| self.part(production, dot, span[0], span[1])).collect()
    }

    fn part(&mut self, production: ProductionId, dot: usize, from: Position, to: Position) -> Part {
        match self.forest.rhs(production)[dot] {
            Symbol::Terminal(terminal) => Part::Token(Transition { from, to, label: terminal }),
            Symbol::Nonterminal(nonterminal) => {
                let node = Constituent { nonterminal, from, to };
                Part::Head(self.heads.insert_full(Vertex::Whole(node)).0)
            }
        }
    }
}
