//! The sweep in a grammar's terms: feed it tokens, ask what may come next, go back, and read its
//! chart.
//!
//! Outside `engine`, only this and the chart speak for the sweep. Parsing, streaming, errors,
//! recovery and completion all drive it. It translates between the grammar's terminals and the
//! plan's labels, and decides nothing itself.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::no_skip::NoSkip;
use super::route::Route;
use crate::datalog::RelationId;
use crate::engine::chain::{Automaton, Label, Position};
use crate::engine::sweep::{Frontier, LabelSet, Sweep, Verdicts};
use crate::engine::{AnyChart, Evaluator, Tuning};
use crate::forest::Recipes;
use crate::grammar::{Pattern, TerminalId};
use crate::lex::{LexerCache, Outlook, TokenClass};
use crate::source::{Budget, LimitExceeded};

pub(super) use crate::engine::sweep::Keep;

/// A token as a recogniser reads it: any of a set of terminals.
pub(super) type Token = LabelSet;

/// All that the tokens up to some position mean for the rest. Reading can go on from it again.
pub(super) type Checkpoint = Frontier;

/// How many tokens are lexed and read at a time: enough that the calls cost nothing, and few
/// enough that they stay in cache between the two.
pub(super) const BATCH: usize = 4096;

/// Tables larger than this are dropped between inputs, so that a long-lived parser stays bounded.
const WARM_BYTES: usize = 64 << 20;

/// One route's sweep. It serves one lexer cache, whose token classes it knows by number.
pub(super) struct Recogniser {
    pub route: Arc<Route>,
    /// Always the sweep's.
    pub chart: AnyChart,
    /// They are keyed by the sweep's interned sets, so they last as long as it does.
    pub recipes: Recipes,
    /// What follows the last token.
    end: Token,
    of_class: IndexVec<TokenClass, Token>,
    batch: Vec<Token>,
    /// Filled when first needed. Yacc's `error` is left out, since no text is one.
    terminal_of: IndexVec<Label, Option<TerminalId>>,
    /// Made when first needed.
    no_skip: Option<(NoSkip, Verdicts)>,
    /// By the number of the sweep's situation.
    outlooks: Vec<Option<Outlook>>,
}

impl Recogniser {
    /// `None` unless the route's engine is the sweep.
    pub(super) fn new(route: Arc<Route>, tuning: Tuning) -> Option<Self> {
        let Evaluator::Sweep(index) = &route.choice.evaluator else { return None };
        let mut sweep = Box::new(Sweep::new(index.clone(), tuning));
        let end = sweep.lookahead(route.compiled.layout.end_label);
        let (recipes, of_class, batch, terminal_of, no_skip, outlooks) = Default::default();
        let chart = AnyChart::Sweep(sweep);
        Some(Self { route, chart, recipes, end, of_class, batch, terminal_of, no_skip, outlooks })
    }

    pub(super) fn of_side_route(route: Arc<Route>, tuning: Tuning) -> Self {
        Self::new(route, tuning).expect("the sweep takes every magic program")
    }

    /// A token that is any of these terminals. With none, it fits nowhere.
    pub(super) fn token(&mut self, terminals: &[TerminalId]) -> Token {
        let labels = &self.route.compiled.layout.label;
        sweep(&mut self.chart).lookahead(terminals.iter().filter_map(|&terminal| labels[terminal]))
    }

    /// A token of this class.
    pub(super) fn class(&mut self, class: TokenClass, cache: &LexerCache) -> Token {
        self.learn_classes(cache);
        self.of_class[class]
    }

    fn learn_classes(&mut self, cache: &LexerCache) {
        for terminals in &cache.classes().as_raw_slice()[self.of_class.len()..] {
            let token = self.token(terminals);
            self.of_class.push(token);
        }
    }

    fn sweep(&self) -> &Sweep {
        let AnyChart::Sweep(sweep) = &self.chart else { unreachable!("made with a sweep") };
        sweep
    }
}

/// Feeding it. A token that does not fit changes nothing.
impl Recogniser {
    /// Forgets the last input, and stands before the first token of the next.
    pub(super) fn begin(&mut self, keep: Keep, budget: Budget) {
        sweep(&mut self.chart).begin(keep, budget);
    }

    /// Reads tokens until one does not fit, and returns how many did.
    pub(super) fn feed(&mut self, tokens: &[Token]) -> Result<usize, LimitExceeded> {
        sweep(&mut self.chart).read(tokens)
    }

    /// [`Recogniser::feed`], for tokens as the lexer gives them.
    pub(super) fn feed_classes(
        &mut self,
        tokens: &[TokenClass],
        cache: &LexerCache,
    ) -> Result<usize, LimitExceeded> {
        self.learn_classes(cache);
        let mut done = 0;
        for batch in tokens.chunks(BATCH) {
            self.batch.clear();
            self.batch.extend(batch.iter().map(|&class| self.of_class[class]));
            let read = sweep(&mut self.chart).read(&self.batch)?;
            done += read;
            if read < batch.len() {
                break;
            }
        }
        Ok(done)
    }

    /// Reads one token if it fits, and says whether it did.
    pub(super) fn feed_one(&mut self, token: Token) -> Result<bool, LimitExceeded> {
        sweep(&mut self.chart).read_one(token)
    }

    /// [`Recogniser::feed_one`], for a token that is any of these terminals.
    pub(super) fn feed_any(&mut self, terminals: &[TerminalId]) -> Result<bool, LimitExceeded> {
        let token = self.token(terminals);
        self.feed_one(token)
    }

    /// Begins anew, reads a whole lattice, and stands at the last position that it reaches.
    pub(super) fn feed_lattice(
        &mut self,
        lattice: &Automaton,
        budget: Budget,
    ) -> Result<Position, LimitExceeded> {
        sweep(&mut self.chart).read_lattice(lattice, budget)
    }

    /// Completes the chart, and says whether the input is a sentence. `misfit` is the token that
    /// stopped it, if one did: lookahead has to see that, and not the end of the input.
    pub(super) fn finish(&mut self, misfit: Option<Token>) -> Result<bool, LimitExceeded> {
        let next = misfit.unwrap_or(self.end);
        Ok(sweep(&mut self.chart).finish(self.route.goal(), next)? && misfit.is_none())
    }
}

/// Asking it.
impl Recogniser {
    /// Whether what has been read is a sentence.
    pub(super) fn is_sentence(&mut self) -> Result<bool, LimitExceeded> {
        sweep(&mut self.chart).reaches(self.route.goal(), self.end)
    }

    /// The terminals that may come next, in the grammar's order.
    pub(super) fn expected(&mut self) -> Result<Vec<TerminalId>, LimitExceeded> {
        let labels = sweep(&mut self.chart).expected()?;
        Ok(self.terminals_of(&labels))
    }

    /// Those and perhaps a few more, at the cost of a look-up.
    #[inline]
    pub(super) fn outlook(&mut self, cache: &mut LexerCache) -> Result<Outlook, LimitExceeded> {
        let situation = sweep(&mut self.chart).situation();
        if let Some(&Some(known)) = self.outlooks.get(situation) {
            return Ok(known);
        }
        let labels = sweep(&mut self.chart).admitted()?;
        let outlook =
            cache.outlook_of(&self.terminals_of(&labels), self.route.written.terminals.len());
        self.outlooks.resize(self.outlooks.len().max(situation + 1), None);
        Ok(*self.outlooks[situation].insert(outlook))
    }

    fn terminals_of(&mut self, labels: &[Label]) -> Vec<TerminalId> {
        let compiled = &self.route.compiled;
        if self.terminal_of.is_empty() {
            self.terminal_of = index_vec![None; compiled.plan.labels.len()];
            for (id, terminal) in compiled.layout.grammar.terminals.iter_enumerated() {
                if let Some(label) = compiled.layout.label[id] {
                    self.terminal_of[label] = (terminal.pattern != Pattern::Error).then_some(id);
                }
            }
        }
        let mut terminals: Vec<_> = labels.iter().filter_map(|&it| self.terminal_of[it]).collect();
        terminals.sort_unstable();
        terminals
    }

    /// Whether the lexer may skip text here.
    pub(super) fn may_skip(&mut self) -> Result<bool, LimitExceeded> {
        let new = || (NoSkip::new(&self.route), Verdicts::default());
        let (no_skip, verdicts) = self.no_skip.get_or_insert_with(new);
        let (compiled, holds_start) = (&self.route.compiled, no_skip.holds_start(&self.route));
        let sweep = sweep(&mut self.chart);
        let is_inside = |relation, is_begun| no_skip.allow(compiled, relation, is_begun);
        if !sweep.all_here(verdicts, is_inside)? {
            return Ok(true);
        }
        // Before the first token and after the last, only the start symbol is around the gap.
        Ok(!holds_start && (sweep.pending().next().is_none() || self.is_sentence()?))
    }

    /// The items that the last token was read into, each with its origin.
    pub(super) fn pending(&self) -> impl Iterator<Item = (RelationId, Position)> {
        self.sweep().pending()
    }

    /// The items that a nonterminal would give if it were found from `position` on, each with its
    /// origin.
    pub(super) fn awaiting(
        &mut self,
        position: Position,
        nonterminal: RelationId,
    ) -> Vec<(RelationId, Position)> {
        sweep(&mut self.chart).awaiting(position, nonterminal)
    }

    /// The origins of the spans that end at a position, each with whether a whole phrase is there.
    pub(super) fn origins(&self, position: Position) -> impl Iterator<Item = (Position, bool)> {
        self.sweep().origins(position)
    }

    /// The work that this input has taken so far.
    pub(super) fn steps(&self) -> u64 {
        self.sweep().work().steps
    }
}

/// Going back. All of it needs [`Keep::Facts`].
impl Recogniser {
    /// Where it stood after `position` tokens.
    pub(super) fn checkpoint(&mut self, position: Position) -> Checkpoint {
        sweep(&mut self.chart).frontier_at(position)
    }

    /// Goes on from a checkpoint as a trial. The first `kept` tokens stay, for other trials and
    /// for [`Recogniser::rewind`], which has to come before the chart is read.
    pub(super) fn branch(&mut self, from: &Checkpoint, kept: Position) {
        sweep(&mut self.chart).branch(from, kept);
    }

    /// Goes back to stand after `position` tokens, and forgets the rest.
    pub(super) fn rewind(&mut self, position: Position) {
        sweep(&mut self.chart).rewind(position);
    }
}

/// Its memory.
impl Recogniser {
    /// Whether its tables have grown so large that a new recogniser should take the next input.
    pub(super) fn is_bloated(&self) -> bool {
        self.sweep().memo_bytes() + self.recipes.bytes() > WARM_BYTES
    }

    /// Sets room aside in the chart for so many tokens.
    pub(super) fn reserve(&mut self, tokens: usize) {
        sweep(&mut self.chart).reserve(tokens);
    }

    /// Gives back the room that the chart did not need.
    pub(super) fn shrink_to_fit(&mut self) {
        sweep(&mut self.chart).shrink_to_fit();
    }

    /// Frees the last input's chart, if it is large.
    pub(super) fn release(&mut self) {
        sweep(&mut self.chart).release();
    }
}

/// Takes the field and not the recogniser, so that the other fields can be borrowed beside it.
fn sweep(chart: &mut AnyChart) -> &mut Sweep {
    let AnyChart::Sweep(sweep) = chart else { unreachable!("made with a sweep") };
    sweep
}
