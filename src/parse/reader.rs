//! A sweep that is spoken to in a grammar's terms.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::Route;
use super::tokens::{BATCH, lattice_automaton};
use crate::engine::chain::{Label, Position, TokenClass};
use crate::engine::sweep::{LabelSet, Sweep, Tuning};
use crate::engine::{AnyChart, Evaluator};
use crate::forest::Recipes;
use crate::grammar::{Pattern, TerminalId};
use crate::lex::{Lattice, LexerCache};
use crate::source::{Budget, LimitExceeded};

/// Tables larger than this are dropped between inputs.
const WARM_BYTES: usize = 64 << 20;

/// One route's sweep. It serves one lexer cache, whose token classes it knows by number.
pub(super) struct TokenReader {
    pub route: Arc<Route>,
    pub chart: AnyChart,
    pub recipes: Recipes,
    /// What follows the last token.
    pub end: LabelSet,
    of_class: IndexVec<TokenClass, LabelSet>,
    batch: Vec<LabelSet>,
    /// Filled when first needed. Yacc's `error` is left out, since no text is one.
    terminal_of: IndexVec<Label, Option<TerminalId>>,
}

impl TokenReader {
    /// `None` unless the route's engine is the sweep.
    pub(super) fn new(route: Arc<Route>, tuning: Tuning) -> Option<Self> {
        let Evaluator::Sweep(index) = &route.choice.evaluator else { return None };
        let mut sweep = Sweep::new(index.clone(), tuning);
        let end = sweep.lookahead(route.compiled.layout.end_label);
        let (recipes, of_class, batch, terminal_of) = Default::default();
        Some(Self {
            route,
            chart: AnyChart::Sweep(sweep.into()),
            recipes,
            end,
            of_class,
            batch,
            terminal_of,
        })
    }

    pub(super) fn sweep(&mut self) -> &mut Sweep {
        let AnyChart::Sweep(sweep) = &mut self.chart else { unreachable!() };
        sweep
    }

    pub(super) fn of_side_route(route: Arc<Route>, tuning: Tuning) -> Self {
        Self::new(route, tuning).expect("the sweep takes every magic program")
    }

    /// Whether its tables have grown so large that a new reader should take the next input.
    pub(super) fn is_bloated(&mut self) -> bool {
        self.sweep().memo_bytes() + self.recipes.bytes() > WARM_BYTES
    }

    /// A token that is any of these terminals.
    pub(super) fn token(&mut self, terminals: &[TerminalId]) -> LabelSet {
        let route = self.route.clone();
        let labels = &route.compiled.layout.label;
        self.sweep().lookahead(terminals.iter().filter_map(|&terminal| labels[terminal]))
    }

    /// A token of this class.
    pub(super) fn class(&mut self, class: TokenClass, cache: &LexerCache) -> LabelSet {
        self.learn_classes(cache);
        self.of_class[class]
    }

    /// Reads tokens until one does not fit, and returns how many did.
    pub(super) fn read(
        &mut self,
        tokens: &[TokenClass],
        cache: &LexerCache,
    ) -> Result<usize, LimitExceeded> {
        self.learn_classes(cache);
        let mut done = 0;
        for batch in tokens.chunks(BATCH) {
            self.batch.clear();
            self.batch.extend(batch.iter().map(|&class| self.of_class[class]));
            let AnyChart::Sweep(sweep) = &mut self.chart else { unreachable!() };
            let read = sweep.read(&self.batch)?;
            done += read;
            if read < batch.len() {
                break;
            }
        }
        Ok(done)
    }

    /// Reads a whole lattice from its start, and stands at the last position that it reaches.
    pub(super) fn read_lattice(
        &mut self,
        lattice: &Lattice,
        cache: &LexerCache,
        budget: Budget,
    ) -> Result<Position, LimitExceeded> {
        let input = lattice_automaton(lattice, &self.route.compiled.layout, cache);
        self.sweep().read_lattice(&input, budget)
    }

    /// Reads a token of one terminal if it fits, and says whether it did.
    pub(super) fn read_terminal(&mut self, terminal: TerminalId) -> Result<bool, LimitExceeded> {
        let token = self.token(&[terminal]);
        self.sweep().read_one(token)
    }

    /// Whether what has been read is a sentence.
    pub(super) fn is_sentence(&mut self) -> Result<bool, LimitExceeded> {
        let (goal, end) = (self.route.goal(), self.end);
        self.sweep().reaches(goal, end)
    }

    /// The terminals that may come next, in the grammar's order.
    pub(super) fn expected(&mut self) -> Result<Vec<TerminalId>, LimitExceeded> {
        let compiled = &self.route.compiled;
        if self.terminal_of.is_empty() {
            self.terminal_of = index_vec![None; compiled.plan.labels.len()];
            for (id, terminal) in compiled.layout.grammar.terminals.iter_enumerated() {
                if let Some(label) = compiled.layout.label[id] {
                    self.terminal_of[label] = (terminal.pattern != Pattern::Error).then_some(id);
                }
            }
        }
        let labels = self.sweep().expected()?;
        let mut terminals: Vec<_> = labels.iter().filter_map(|&it| self.terminal_of[it]).collect();
        terminals.sort_unstable();
        Ok(terminals)
    }

    fn learn_classes(&mut self, cache: &LexerCache) {
        for terminals in &cache.classes().as_raw_slice()[self.of_class.len()..] {
            let token = self.token(terminals);
            self.of_class.push(token);
        }
    }
}
