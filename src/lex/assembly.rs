//! Joins the patterns of a [`TokenAutomaton`] into one NFA, each in the way that its kind needs.

use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexMap;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, NFA, State, Transition, WhichCaptures};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;
use regex_automata::{MatchKind, PatternID};
use regex_syntax::hir::{Class, ClassUnicode, Hir};
use regex_syntax::utf8::Utf8Sequences;

use super::around::{AroundDfa, Late};
use super::automaton::{CACHE_BYTES, TokenAutomaton};
use super::backtrack::Backtracker;
use super::char_dfa::CharDfa;
use super::nested::{NestedMatcher, Network};
use super::outline::Outliner;
use super::pattern::{self, NFA_BYTES, compile, too_large};
use super::signals::{Matcher, Signal, Signals};
use crate::grammar::{Grammar, ModeId, Nested, Pattern, TerminalId};
use crate::source::{LimitExceeded, Problem, Span};

/// The NFA of all patterns, under construction.
pub(super) struct Assembly<'a> {
    pub(super) grammar: &'a Grammar,
    nfa: thompson::Builder,
    /// Where each pattern starts when all are matched at once.
    starts: Vec<StateID>,
    pub(super) word_matchers: Vec<(PatternID, PikeVM)>,
    pub(super) signals: Signals,
    /// For each signal, the state that is to lead to its match.
    senders: IndexMap<Signal, StateID>,
    pub(super) look_behind: usize,
    pub(super) folds_line_ends: bool,
}

/// The state at which a piece of the NFA starts.
type Piece = Result<StateID, LimitExceeded>;

impl<'a> Assembly<'a> {
    pub(super) fn new(grammar: &'a Grammar, folds_line_ends: bool) -> Self {
        let mut nfa = thompson::Builder::new();
        nfa.set_size_limit(Some(NFA_BYTES.most)).expect("an empty NFA is within the limit");
        let (starts, word_matchers, signals, senders) = Default::default();
        // Anchors look one character back.
        let look_behind = 1;
        Self { grammar, nfa, starts, word_matchers, signals, senders, look_behind, folds_line_ends }
    }

    pub(super) fn add_pattern(&mut self, pattern: &Pattern, span: Span) -> Result<(), Problem> {
        let texts = pattern.texts();
        let is_exact = matches!(pattern, Pattern::Literal(_) | Pattern::Literals(_));
        if is_exact && !texts.iter().any(|text| text.contains('\n')) {
            return Ok(self.add(|assembly, accept| assembly.literals(texts, accept))?);
        }
        if let Pattern::Nested(nested) = pattern {
            return self.add_nested(nested, span);
        }
        let hir = pattern::parse(pattern, span)?;
        let (is_extended, hir) = (pattern::is_extended(&hir), self.folded(hir));
        if is_extended {
            return self.add_extended(&pattern::without_anchors(&hir), span);
        }
        if pattern::is_lazy(&hir) {
            // It prefers some matches to others, which the combined DFA cannot express, so it comes
            // as a DFA of its own that has made those choices.
            let dfa = CharDfa::new(&hir)?;
            return Ok(self.add(|assembly, accept| Ok(assembly.char_dfa(&dfa, accept)?[0]))?);
        }
        if hir.properties().look_set().contains_word_unicode() {
            let nfa = compile(&hir, WhichCaptures::Implicit)?;
            let longest = PikeVM::config().match_kind(MatchKind::All);
            let matcher = PikeVM::builder().configure(longest).build_from_nfa(nfa);
            self.word_matchers.push((self.next_pattern(), matcher.map_err(too_large)?));
        }
        Ok(self.add_plain(&hir)?)
    }

    pub(super) fn add_plain(&mut self, hir: &Hir) -> Result<(), LimitExceeded> {
        self.add(|assembly, accept| assembly.regex(hir, accept))
    }

    /// Numbers the signals after the patterns, and builds the NFA.
    pub(super) fn finish(&mut self) -> Result<NFA, LimitExceeded> {
        let start = self.nfa.add_union(self.starts.clone()).map_err(too_large)?;
        self.signals.first = self.starts.len();
        for (signal, sender) in std::mem::take(&mut self.senders) {
            self.signals.meanings.push(signal);
            self.add(|assembly, accept| {
                assembly.nfa.patch(sender, accept).map_err(too_large)?;
                assembly.nfa.add_fail().map_err(too_large)
            })?;
        }
        self.nfa.build(start, start).map_err(too_large)
    }

    fn folded(&self, hir: Hir) -> Hir {
        if self.folds_line_ends { pattern::fold_line_ends(&hir) } else { hir }
    }

    pub(super) fn next_pattern(&self) -> PatternID {
        PatternID::must(self.starts.len())
    }

    /// Adds a pattern with look-around or back-references.
    fn add_extended(&mut self, hir: &Hir, span: Span) -> Result<(), Problem> {
        let Some(AroundDfa { dfa, late, outline }) = AroundDfa::new(hir) else {
            self.look_behind = self.look_behind.max(pattern::look_behind(hir));
            let outliner = Outliner::new(hir);
            let matcher = Matcher::Regex(Box::new(Backtracker::new(hir, span)?));
            self.add_plain(&outliner.outline(hir))?;
            return Ok(self.put_behind(&outliner.gate(hir), matcher)?);
        };
        let pattern = self.next_pattern();
        let mut hubs = Vec::new();
        self.add(|assembly, accept| {
            hubs = assembly.char_dfa(&dfa, accept)?;
            for &Late { state, back, needs_end } in &late {
                let mut next = if back == 0 {
                    accept
                } else {
                    assembly.sender(Signal::Late(pattern, back))?
                };
                if needs_end {
                    next = assembly.nfa.add_look(next, Look::End).map_err(too_large)?;
                }
                assembly.nfa.patch(hubs[state], next).map_err(too_large)?;
            }
            // A partial match starts here, and must not take in what is only looked at.
            Ok(if late.is_empty() { hubs[0] } else { assembly.char_dfa(&outline, accept)?[0] })
        })?;
        self.starts[pattern] = hubs[0];
        Ok(())
    }

    fn add_nested(&mut self, nested: &Nested, span: Span) -> Result<(), Problem> {
        let network = Network::new(nested, span)?;
        let mut pieces = Assembly::new(self.grammar, self.folds_line_ends);
        network.pieces.iter().try_for_each(|piece| pieces.add_pattern(piece, span))?;
        let pieces = TokenAutomaton::assembled(pieces, ModeId::MAIN, CACHE_BYTES)?;
        self.look_behind = self.look_behind.max(pieces.look_behind);
        let parse = |piece: &_| self.folded(pattern::parse(piece, span).expect("it has compiled"));
        let gate = network.gate(parse);
        self.add_plain(&gate)?;
        Ok(self.put_behind(&gate, Matcher::Nested(Box::new(NestedMatcher { network, pieces })))?)
    }

    /// Leaves the last pattern to a matcher, which is tried where the gate matches. What was added
    /// for it then serves only partial matches.
    fn put_behind(&mut self, gate: &Hir, matcher: Matcher) -> Result<(), LimitExceeded> {
        let pattern = PatternID::must(self.starts.len() - 1);
        let sender = self.sender(Signal::Gate(self.signals.matchers.len()))?;
        self.signals.matchers.push((pattern, matcher));
        let terminal = self.grammar.terminals.get(TerminalId::new(pattern.as_usize()));
        self.signals
            .names
            .push(terminal.map_or("a pattern of %ignore".into(), |it| it.to_string()));
        self.starts[pattern] = self.regex(gate, sender)?;
        Ok(())
    }

    fn sender(&mut self, signal: Signal) -> Piece {
        if !self.senders.contains_key(&signal) {
            self.senders.insert(signal, self.nfa.add_union(Vec::new()).map_err(too_large)?);
        }
        Ok(self.senders[&signal])
    }

    /// Adds a pattern, given how to build the piece that leads to its accepting state.
    fn add(
        &mut self,
        piece: impl FnOnce(&mut Self, StateID) -> Piece,
    ) -> Result<(), LimitExceeded> {
        self.nfa.start_pattern().map_err(too_large)?;
        let accept = self.nfa.add_match().map_err(too_large)?;
        let start = piece(self, accept)?;
        self.nfa.finish_pattern(start).map_err(too_large)?;
        self.starts.push(start);
        Ok(())
    }

    fn literals(&mut self, texts: &[String], accept: StateID) -> Piece {
        let chain = |text: &String| self.chain(text.bytes().map(|byte| (byte, byte)), accept);
        let starts = texts.iter().map(chain).collect::<Result<_, _>>()?;
        self.nfa.add_union(starts).map_err(too_large)
    }

    /// One byte from each of the ranges, in order.
    fn chain(&mut self, ranges: impl DoubleEndedIterator<Item = (u8, u8)>, next: StateID) -> Piece {
        ranges.rev().try_fold(next, |next, (start, end)| {
            self.nfa.add_range(Transition { start, end, next }).map_err(too_large)
        })
    }

    /// Compiles the pattern alone, and copies its states.
    fn regex(&mut self, hir: &Hir, accept: StateID) -> Piece {
        let own = compile(&pattern::to_bytes(hir), WhichCaptures::None)?;
        // The builder numbers states in order.
        let last = self.nfa.add_fail().map_err(too_large)?;
        let moved = |state: StateID| StateID::must(last.one_more() + state.as_usize());
        let step = |step: &Transition| Transition { next: moved(step.next), ..*step };
        for state in own.states() {
            let added = match state {
                State::ByteRange { trans } => self.nfa.add_range(step(trans)),
                State::Sparse(it) => self.nfa.add_sparse(it.transitions.iter().map(step).collect()),
                State::Look { look, next } => self.nfa.add_look(moved(*next), *look),
                State::Union { alternates } => {
                    self.nfa.add_union(alternates.iter().copied().map(moved).collect())
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.nfa.add_union(vec![moved(*alt1), moved(*alt2)])
                }
                State::Match { .. } => self.nfa.add_union(vec![accept]),
                State::Fail => self.nfa.add_fail(),
                State::Dense(_) | State::Capture { .. } => {
                    unreachable!("the compiler makes no dense states, and captures are off")
                }
            };
            added.map_err(too_large)?;
        }
        Ok(moved(own.start_anchored()))
    }

    /// Copies a DFA, and gives the state for each of its own.
    fn char_dfa(&mut self, dfa: &CharDfa, accept: StateID) -> Result<Vec<StateID>, LimitExceeded> {
        let hubs = dfa.states.iter().map(|_| self.nfa.add_union(Vec::new()).map_err(too_large));
        let hubs = hubs.collect::<Result<Vec<_>, _>>()?;
        // The steps to one state over one class, which states share a reference to, are made once.
        let mut made = HashMap::new();
        for (state, &hub) in dfa.states.iter().zip(&hubs) {
            if state.accepts {
                self.nfa.patch(hub, accept).map_err(too_large)?;
            }
            for (class, target) in &state.steps {
                let key = (Arc::as_ptr(class), *target);
                if !made.contains_key(&key) {
                    made.insert(key, self.class(class, hubs[*target])?);
                }
                self.nfa.patch(hub, made[&key]).map_err(too_large)?;
            }
        }
        Ok(hubs)
    }

    fn class(&mut self, class: &ClassUnicode, next: StateID) -> Piece {
        if class.ranges().len() > pattern::SMALL_CLASS {
            return self.regex(&Hir::class(Class::Unicode(class.clone())), next);
        }
        let sequences = class.iter().flat_map(|it| Utf8Sequences::new(it.start(), it.end()));
        let starts = sequences.map(|bytes| {
            self.chain(bytes.as_slice().iter().map(|range| (range.start, range.end)), next)
        });
        let starts = starts.collect::<Result<_, _>>()?;
        self.nfa.add_union(starts).map_err(too_large)
    }
}
