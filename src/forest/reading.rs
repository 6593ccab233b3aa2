//! The forest that is implicit in a chart, and the two questions that all else is built on: which
//! productions derive a node, and where a production's last symbol starts.

use std::cmp::Reverse;

use hashbrown::HashMap;
use smallvec::smallvec;

use super::constituent::{Constituent, Productions, Reading};
use super::guide::{CompiledProduction, Guide, item};
use super::input::InputEdges;
use super::recipes::Recipes;
use crate::compile::Layout;
use crate::engine::AnyChart;
use crate::engine::chain::{Label, Position, Split};
use crate::grammar::{ProductionId, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded, Meter};

/// From this many productions on, the chart is asked to list what holds over a span, and not asked
/// about each. Trying each of a lexicon's 20,000 productions took fifty times as long as the parse.
const WIDE: usize = 16;

/// All the trees of an input. No node or edge is stored: each question is answered from the chart.
pub struct Forest<'a> {
    pub(super) chart: &'a mut AnyChart,
    pub(super) layout: &'a Layout,
    pub(super) guide: &'a Guide,
    pub(super) input: &'a InputEdges,
    /// The start symbol over each span that it derives, the longer first.
    pub(super) roots: Vec<Constituent>,
    /// A cache of the first tree's readings for nodes that lie on a cycle.
    pub(super) exits: HashMap<Constituent, Reading>,
    /// The readings that the preference has given so far, where that took a walk.
    pub(super) chosen: HashMap<Constituent, Reading>,
    /// What earlier forests of the same sweep have learnt, if that is kept.
    pub(super) recipes: Option<&'a mut Recipes>,
    /// A buffer for splits, kept so that a node costs no allocation.
    pub(super) scratch: Vec<Position>,
    meter: Meter,
    /// See [`Forest::steps`].
    steps: u64,
    /// How many of the chart's steps the meter has been told of.
    chart_steps: u64,
}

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
        Self {
            chart_steps: chart.decoding().steps,
            chart,
            layout,
            guide,
            input,
            roots,
            exits: HashMap::new(),
            chosen: HashMap::new(),
            recipes: None,
            scratch: Vec::new(),
            meter: Meter::new(budget),
            steps: 0,
        }
    }

    /// Builds trees by these recipes, and adds to them. They must have been used with no other
    /// sweep, since each sweep numbers its kinds of span in its own way.
    pub fn with_recipes(self, recipes: Option<&'a mut Recipes>) -> Self {
        Self { recipes, ..self }
    }

    /// Whether there is no tree.
    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    /// The forest's own work so far, which is the same on every run: the nodes, recipes and splits
    /// that it has gone through. What the chart did to answer is counted by the chart.
    #[cfg(feature = "cli")]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts `steps` of work, done while holding `bytes`, against the budget. So it does with the
    /// chart's work since the last call, as a chart may derive facts again to answer a question.
    pub(super) fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), LimitExceeded> {
        self.steps += steps as u64;
        let decoding = self.chart.decoding();
        let decoded = decoding.steps - std::mem::replace(&mut self.chart_steps, decoding.steps);
        self.meter.spend(steps + decoded as usize, bytes + decoding.bytes)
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
    /// production's symbols up to and including it derive `(from, to)`. Over a string, counting
    /// terminals often gives the answer, and the chart is not asked.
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

    /// Drops the productions whose `%dprec` is lower than another's. As in Bison, one with no
    /// `%dprec` always stays. One on a cycle removes no other: `X -> X %dprec 2 | a %dprec 1` would
    /// have no finite tree left.
    fn apply_dprec(&self, productions: &mut Productions) {
        let rank = |production: ProductionId| self.layout.grammar.productions[production].dprec;
        let loops = self.guide.loops();
        let contenders = productions.iter().filter(|&&production| !loops.on_cycle(production));
        let best = contenders.map(|&production| rank(production)).max().flatten();
        productions.retain(|production| rank(*production).is_none() || rank(*production) >= best);
    }
}
