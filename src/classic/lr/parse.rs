//! The shift-reduce parser. In a conflict it does as yacc does: shift, else the earlier production.

use indexmap::IndexMap;

use super::{Action, LrTable};
use crate::classic::run::{Recorder, ScannedText};
use crate::classic::{Entry, Lookahead, Move, Rejected, RunError, Step};
use crate::grammar::lr::GotoId;
use crate::grammar::{NonterminalId, ProductionId};
use crate::source::{Diagnostic, Problem};

impl LrTable<'_> {
    pub(in crate::classic) fn parse(
        &self,
        tokens: &ScannedText,
        recorder: &mut Recorder,
    ) -> Result<Option<Rejected>, RunError> {
        let mut parser = ShiftReduce {
            table: self,
            stack: vec![Entry::State(0)],
            position: 0,
            reduced: None,
            gotos_since_shift: IndexMap::new(),
        };
        loop {
            let (action, is_contested) = parser.decide(tokens)?;
            // An ordinary table shows the goto as part of the reduction.
            if self.is_compact() || parser.reduced.is_none() {
                let pushed_back = parser.reduced.map(|it| self.grammar.productions[it].lhs);
                let step = Step::new(&parser.stack, tokens.offset(parser.position), action);
                recorder.record(Step { pushed_back, is_contested, ..step })?;
            }
            match action {
                Move::Accept => return Ok(None),
                Move::Reject => return Ok(Some(parser.rejected(tokens))),
                _ => parser.apply(action),
            }
        }
    }
}

struct ShiftReduce<'a> {
    table: &'a LrTable<'a>,
    /// States and symbols by turns, with a state at each end.
    stack: Vec<Entry>,
    position: usize,
    /// The production just reduced, whose nonterminal is yet to be shifted.
    reduced: Option<ProductionId>,
    /// Each goto taken on this token from a state that is still on the stack, and its height there.
    /// Taking one of them again means that the parser is in a loop.
    gotos_since_shift: IndexMap<GotoId, usize>,
}

impl ShiftReduce<'_> {
    /// The next move, and whether there was a choice.
    fn decide(&mut self, tokens: &ScannedText) -> Result<(Move, bool), Problem> {
        let lookaheads = tokens.at(self.position);
        if let Some(production) = self.reduced {
            let lhs = self.table.grammar.productions[production].lhs;
            let (goto, action) = self.goto(lhs);
            if self.gotos_since_shift.insert(goto, self.stack.len()).is_some() {
                return Err(self.endless(production).into());
            }
            let is_early = action == Action::Accept && lookaheads != [Lookahead::End];
            return Ok((
                if is_early { Move::Reject } else { Self::move_for(lhs.into(), action) },
                false,
            ));
        }
        let cell =
            |&lookahead| self.table.cell(self.top(), lookahead).map(move |it| (it, lookahead));
        let offers = lookaheads.iter().flat_map(cell);
        let Some((action, lookahead)) = offers.min() else { return Ok((Move::Reject, false)) };
        let is_contested = lookaheads.iter().flat_map(cell).any(|offer| offer.0 != action);
        Ok((Self::move_for(lookahead.into(), action), is_contested))
    }

    fn move_for(symbol: Entry, action: Action) -> Move {
        match action {
            Action::Accept => Move::Accept,
            Action::Shift(state) => Move::Shift(symbol, state),
            Action::ShiftReduce(production) => Move::ShiftReduce(symbol, production),
            Action::Reduce(production) => Move::Reduce(production),
        }
    }

    fn apply(&mut self, action: Move) {
        let takes_symbol = !matches!(action, Move::Reduce(..));
        if takes_symbol && self.reduced.take().is_none() {
            self.position += 1;
            self.gotos_since_shift.clear();
        }
        match action {
            Move::Shift(symbol, state) => self.stack.extend([symbol, Entry::State(state)]),
            Move::ShiftReduce(_, production) | Move::Reduce(production) => {
                let length = self.table.grammar.productions[production].rhs.len();
                let height = self.stack.len() - 2 * (length - usize::from(takes_symbol));
                self.stack.truncate(height);
                while self.gotos_since_shift.last().is_some_and(|(_, &from)| from > height) {
                    self.gotos_since_shift.pop();
                }
                self.reduced = Some(production);
            }
            _ => unreachable!("an LR parser only shifts and reduces"),
        }
    }

    fn top(&self) -> u32 {
        match self.stack[self.stack.len() - 1] {
            Entry::State(state) => state,
            _ => unreachable!("every other entry is a state"),
        }
    }

    fn goto(&self, nonterminal: NonterminalId) -> (GotoId, Action) {
        let automaton = &self.table.core.automaton;
        let goto = automaton.goto(self.table.state(self.top()), nonterminal);
        let goto = goto.expect("a production is reduced only where it was predicted");
        (goto, self.table.enter(automaton.gotos[goto].to))
    }

    fn rejected(&self, tokens: &ScannedText) -> Rejected {
        let mut expected = match self.reduced {
            Some(_) => vec![Lookahead::End],
            None => self.table.actions(self.top()).into_iter().map(|it| it.0).collect(),
        };
        expected.dedup();
        Rejected { span: tokens.span(self.position), expected }
    }

    fn endless(&self, production: ProductionId) -> Diagnostic {
        let kind = self.table.kind;
        Diagnostic::error(format!("the {kind} parser would reduce for ever on this input"))
            .mark(self.table.grammar.productions[production].span, "again and again")
            .note("the way a conflict is settled leads it in a circle")
            .hint("the GLR parser takes every action at once, and always stops")
    }
}
