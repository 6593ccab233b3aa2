//! The grammar read as a PEG: a nonterminal commits to its first production that matches. With a
//! memo that takes linear time, but it may reject a sentence.

use hashbrown::HashMap;

use super::{Furthest, TopDown};
use crate::classic::run::{Recorder, ScannedText};
use crate::classic::{Entry, Lookahead, Move, Rejected, RunError, Step};
use crate::grammar::{NonterminalId, Symbol};

/// A nonterminal being matched.
struct Call {
    nonterminal: NonterminalId,
    start: usize,
    /// How many of its productions it has begun.
    tried: usize,
    /// The symbols that the current production has matched; `None` once that has failed.
    dot: Option<usize>,
}

struct Packrat<'a> {
    top_down: &'a TopDown,
    tokens: &'a ScannedText,
    calls: Vec<Call>,
    /// The nonterminals of the calls, as steps show them.
    stack: Vec<Entry>,
    position: usize,
    /// Where a nonterminal ends from a position, if it matches.
    memo: HashMap<(NonterminalId, usize), Option<usize>>,
    furthest: Furthest,
}

pub(in crate::classic) fn packrat(
    top_down: &TopDown,
    tokens: &ScannedText,
    recorder: &mut Recorder,
) -> Result<Option<Rejected>, RunError> {
    let (calls, stack, memo, furthest) = Default::default();
    let mut parser = Packrat { top_down, tokens, calls, stack, position: 0, memo, furthest };
    parser.call(top_down.grammar.start);
    while !parser.calls.is_empty() {
        recorder.bytes = size_of_val(&parser.calls[..]) + parser.memo.allocation_size();
        parser.step(recorder)?;
    }
    let is_accepted = parser.memo[&(top_down.grammar.start, 0)]
        .is_some_and(|end| parser.furthest.test(tokens, end, Lookahead::End));
    parser.record(recorder, if is_accepted { Move::Accept } else { Move::Reject })?;
    Ok((!is_accepted).then(|| parser.furthest.into_rejected(tokens)))
}

impl Packrat<'_> {
    fn step(&mut self, recorder: &mut Recorder) -> Result<(), RunError> {
        let top = self.calls.len() - 1;
        let call = &mut self.calls[top];
        let alternatives = &self.top_down.alternatives[call.nonterminal];
        let Some(dot) = call.dot else {
            self.position = call.start;
            let Some(&production) = alternatives.get(call.tried) else {
                return self.finish(recorder, None);
            };
            (call.tried, call.dot) = (call.tried + 1, Some(0));
            return self.record(recorder, Move::Try(production));
        };
        match self.top_down.grammar.productions[alternatives[call.tried - 1]].rhs.get(dot) {
            None => self.finish(recorder, Some(self.position))?,
            Some(&Symbol::Terminal(terminal)) => {
                let wanted = Lookahead::Terminal(terminal);
                let is_there = self.furthest.test(self.tokens, self.position, wanted);
                let action = if is_there { Move::Match } else { Move::Mismatch };
                self.record(recorder, action(wanted.into()))?;
                self.advance(is_there.then_some(self.position + 1));
            }
            Some(&Symbol::Nonterminal(callee)) => match self.memo.get(&(callee, self.position)) {
                Some(&end) => {
                    self.record(recorder, Move::Recall(callee, end.is_some()))?;
                    self.advance(end);
                }
                None => self.call(callee),
            },
        }
        Ok(())
    }

    fn call(&mut self, nonterminal: NonterminalId) {
        self.calls.push(Call { nonterminal, start: self.position, tried: 0, dot: None });
        self.stack.push(nonterminal.into());
    }

    /// Returns from the innermost call, whose match ends at `end` if it has one.
    fn finish(&mut self, recorder: &mut Recorder, end: Option<usize>) -> Result<(), RunError> {
        let call = self.calls.pop().expect("a step is taken only within a call");
        self.record(recorder, Move::Return(call.nonterminal, end.is_some()))?;
        self.stack.pop();
        self.memo.insert((call.nonterminal, call.start), end);
        self.advance(end);
        Ok(())
    }

    /// Moves over a symbol that ends at `end`, or fails the current production.
    fn advance(&mut self, end: Option<usize>) {
        self.position = end.unwrap_or(self.position);
        if let Some(call) = self.calls.last_mut() {
            call.dot = end.and(call.dot).map(|dot| dot + 1);
        }
    }

    fn record(&self, recorder: &mut Recorder, action: Move) -> Result<(), RunError> {
        recorder.record(Step::new(&self.stack, self.tokens.offset(self.position), action))
    }
}
