//! The forest that is implicit in a chart, and the readings of its nodes.

use std::cmp::Reverse;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::cuts::{Cuts, Sought};
use super::direct::Recipes;
use super::guide::{CompiledProduction, item};
use super::{Guide, InputEdges};
use crate::compile::Layout;
use crate::engine::AnyChart;
use crate::engine::chain::{Label, Position, Split};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded, Meter};

/// With so many productions, as in a lexicon, asking what holds is quicker than trying each.
const WIDE: usize = 16;

/// All the trees of an input. Nothing is stored: each question is answered from the chart.
pub struct Forest<'a> {
    pub(super) chart: &'a mut AnyChart,
    pub(super) layout: &'a Layout,
    pub(super) guide: &'a Guide,
    pub(super) input: &'a InputEdges,
    pub(super) budget: Budget,
    /// The start symbol over each span that it derives, the longer first.
    pub(super) roots: Vec<Constituent>,
    /// The readings that lead out of the cycles met lately.
    pub(super) exits: HashMap<Constituent, Reading>,
    /// What earlier forests of the same sweep have learnt, if that is kept.
    pub(super) recipes: Option<&'a mut Recipes>,
    scratch: Vec<Position>,
    meter: Meter,
    /// The chart's steps that the meter has counted.
    chart_steps: u64,
}

/// A node of the forest: one of the layout's nonterminals over a span that it derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constituent {
    pub(super) nonterminal: NonterminalId,
    pub(super) from: Position,
    pub(super) to: Position,
}

/// One way to derive a constituent from its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    /// One of the layout's productions, and never a pass-through.
    pub(super) production: ProductionId,
    /// Where each of its symbols starts, and the last one ends.
    pub(super) bounds: Bounds,
}

pub(super) type Bounds = SmallVec<[Position; 8]>;
pub(super) type Productions = SmallVec<[ProductionId; 4]>;

impl<'a> Forest<'a> {
    /// The forest of the start symbol over `spans`, each from an initial to an accepting position.
    /// Those that it does not derive are left out.
    pub fn new(
        chart: &'a mut AnyChart,
        layout: &'a Layout,
        guide: &'a Guide,
        input: &'a InputEdges,
        spans: impl IntoIterator<Item = (Position, Position)>,
        budget: Budget,
    ) -> Self {
        let nonterminal = layout.grammar.start;
        let mut roots: Vec<_> = spans
            .into_iter()
            .filter(|&(from, to)| chart.holds(layout.relation[nonterminal], from, to))
            .map(|(from, to)| Constituent { nonterminal, from, to })
            .collect();
        roots.sort_unstable_by_key(|root| (root.from, Reverse(root.to)));
        roots.dedup();
        let (exits, scratch) = Default::default();
        let (meter, chart_steps, recipes) = (Meter::new(budget), chart.decoding().steps, None);
        Self {
            chart,
            layout,
            guide,
            input,
            budget,
            roots,
            exits,
            recipes,
            scratch,
            meter,
            chart_steps,
        }
    }

    /// Builds trees by these recipes, and adds to them. They must have served no other sweep.
    pub fn with_recipes(self, recipes: Option<&'a mut Recipes>) -> Self {
        Self { recipes, ..self }
    }

    /// Whether there is no tree.
    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    /// Counts `steps` of work, done while holding `bytes`, and what the chart has decoded for it.
    pub(super) fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), LimitExceeded> {
        let decoding = self.chart.decoding();
        let decoded = decoding.steps - std::mem::replace(&mut self.chart_steps, decoding.steps);
        self.meter.spend(steps + decoded as usize, bytes + decoding.bytes)
    }

    /// The node's reading by the earliest production and then the longest leftmost child, and
    /// whether it has another.
    pub(super) fn earliest_reading(
        &mut self,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let productions = self.productions(node);
        let (mut reading, several_cuts) = self.longest_cut(productions[0], node)?;
        // Precedence may have made several productions of the one that the user wrote.
        for &twin in &productions[1..] {
            if self.layout.written_production[twin]
                != self.layout.written_production[productions[0]]
            {
                break;
            }
            let (other, _) = self.longest_cut(twin, node)?;
            if other.bounds > reading.bounds {
                reading = other;
            }
        }
        Ok((reading, several_cuts || productions.len() > 1))
    }

    /// The productions that derive the node and that `%dprec` leaves, earliest first.
    pub(super) fn productions(&mut self, node: Constituent) -> Productions {
        let Constituent { nonterminal, from, to } = node;
        let alternatives = &self.guide.alternatives[nonterminal];
        let mut found: Productions = if let [only] = alternatives[..] {
            smallvec![only.production]
        } else if alternatives.len() >= WIDE
            && let Some(relations) = self.chart.relations(from, to, alternatives.len())
        {
            self.guide.finished_by(nonterminal, &relations)
        } else {
            let fits = |it: &&CompiledProduction| !self.input.is_string() || it.may_span(to - from);
            let derives = |it: &&CompiledProduction| self.chart.holds(it.finished, from, to);
            alternatives.iter().filter(fits).filter(derives).map(|it| it.production).collect()
        };
        if found.len() > 1 && self.guide.has_dprec && self.input.is_text() {
            self.apply_dprec(&mut found);
        }
        found
    }

    /// Appends, in ascending order, where the symbol after `dot` may start, given that the
    /// production's symbols up to and including it derive `(from, to)`.
    pub(super) fn splits(
        &mut self,
        production: ProductionId,
        dot: usize,
        (from, to): (Position, Position),
        out: &mut Vec<Position>,
    ) {
        let rhs = self.rhs(production);
        let left = item(self.layout, production, dot);
        match rhs[dot] {
            _ if dot == 0 => out.push(from),
            Symbol::Terminal(_) if self.input.is_string() => out.push(to - 1),
            Symbol::Terminal(terminal) => {
                let sources = self.input.sources(self.label(terminal), to);
                out.extend(sources.filter(|&source| self.chart.holds(left, from, source)));
            }
            Symbol::Nonterminal(_)
                if self.input.is_string()
                    && rhs[..dot].iter().all(|symbol| matches!(symbol, Symbol::Terminal(_))) =>
            {
                out.push(from + dot as Position);
            }
            Symbol::Nonterminal(child) => {
                let join = Split { left, right: self.layout.relation[child] };
                self.chart.splits(join, from, to, out);
            }
        }
    }

    pub(super) fn label(&self, terminal: TerminalId) -> Label {
        self.layout.label[terminal].expect("a clause steps over the terminal")
    }

    pub(super) fn rhs(&self, production: ProductionId) -> &'a [Symbol] {
        &self.layout.grammar.productions[production].rhs
    }

    /// The production's reading with the longest leftmost child, and whether it has another.
    fn longest_cut(
        &mut self,
        production: ProductionId,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let length = self.rhs(production).len();
        let mut bounds = Bounds::from_elem(node.from, length + 1);
        bounds[length] = node.to;
        let mut splits = std::mem::take(&mut self.scratch);
        let mut several = false;
        for dot in (1..length).rev() {
            splits.clear();
            self.splits(production, dot, (node.from, bounds[dot + 1]), &mut splits);
            several = splits.len() > 1;
            if several && dot > 1 {
                // Which split lets the children before it be longest shows only from the left.
                let cuts = Cuts::of(self, production, node, Sought::Longest)?;
                bounds = cuts.first().expect("the production derives the node");
                break;
            }
            bounds[dot] = *splits.last().expect("a derived item has a split");
        }
        self.scratch = splits;
        Ok((Reading { production, bounds }, several))
    }

    /// As in Bison, a production loses only to a higher rank, and only if it has one itself.
    /// One that lies on a cycle beats nothing, or no finite tree might be left.
    fn apply_dprec(&self, productions: &mut Productions) {
        let rank = |production: ProductionId| self.layout.grammar.productions[production].dprec;
        let loops = self.guide.loops();
        let contenders = productions.iter().filter(|&&production| !loops.on_cycle(production));
        let best = contenders.map(|&production| rank(production)).max().flatten();
        productions.retain(|production| rank(*production).is_none() || rank(*production) >= best);
    }
}

impl Reading {
    /// Each symbol with its span, left to right.
    pub(super) fn parts<'a>(
        &'a self,
        grammar: &'a Grammar,
    ) -> impl Iterator<Item = (Symbol, Position, Position)> + 'a {
        let rhs = &grammar.productions[self.production].rhs;
        rhs.iter().zip(self.bounds.windows(2)).map(|(&symbol, span)| (symbol, span[0], span[1]))
    }

    /// The constituents among its parts.
    pub(super) fn children<'a>(
        &'a self,
        grammar: &'a Grammar,
    ) -> impl Iterator<Item = Constituent> + 'a {
        self.parts(grammar).filter_map(|(symbol, from, to)| Constituent::of(symbol, from, to))
    }
}

impl Constituent {
    /// None for a terminal.
    pub(super) fn of(symbol: Symbol, from: Position, to: Position) -> Option<Self> {
        match symbol {
            Symbol::Nonterminal(nonterminal) => Some(Self { nonterminal, from, to }),
            Symbol::Terminal(_) => None,
        }
    }

    pub(super) fn span(self) -> (Position, Position) {
        (self.from, self.to)
    }
}
