//! Yacc's panic mode: back out of phrases until the grammar's `error` token fits, let that stand
//! for the text, and go on at the first token that can follow it.

use super::{Edit, Repairer, Trial};
use crate::engine::chain::Position;
use crate::grammar::TerminalId;
use crate::source::LimitExceeded;

impl Repairer<'_> {
    /// Says whether it applied. If not, the sweep stands where it stood.
    pub(super) fn panic(&mut self) -> Result<bool, LimitExceeded> {
        let Some(error) = self.recogniser.route.written.error_token() else {
            return Ok(false);
        };
        let resumption = match self.back_out(error)? {
            Some(at) => self.resumption(at)?.map(|resumed| (at, resumed)),
            None => None,
        };
        let Some((at, resumed)) = resumption else {
            self.recogniser.rewind(self.position());
            return Ok(false);
        };
        self.recogniser.rewind(at);
        self.recogniser.feed_any(&[error])?;
        let given_up = self.tokens.get(at as usize).copied();
        let first = given_up.or((resumed > self.next).then(|| self.stream.spans[self.next]));
        self.next = resumed;
        self.settle_lexer();
        self.tokens.truncate(at as usize);
        let span = first.map_or(self.gap(), |first| first.to(self.gap()));
        self.tokens.push(span);
        self.supplied.truncate(self.supplied.partition_point(|&position| position < at));
        self.supplied.extend((span.start == span.end).then_some(at));
        self.skipped.truncate(self.skipped.partition_point(|skip| skip.0 <= at));
        self.floor = self.position();
        Ok(true)
    }

    /// The nearest position outside any finished phrase at which `error` fits. Reads it there, on
    /// a branch.
    fn back_out(&mut self, error: TerminalId) -> Result<Option<Position>, LimitExceeded> {
        let here = self.position();
        let mut next = Some(here);
        while let Some(at) = next.filter(|_| self.may_look_further()) {
            let checkpoint = self.recogniser.checkpoint(at);
            self.recogniser.branch(&checkpoint, here);
            if self.recogniser.feed_any(&[error])? {
                return Ok(Some(at));
            }
            let ending = (at < here).then(|| self.recogniser.origins(at)).into_iter().flatten();
            let phrase = ending.filter_map(|(origin, is_finished)| is_finished.then_some(origin));
            next = phrase.min().or(at.checked_sub(1));
        }
        Ok(None)
    }

    /// The first token from the error on that fits, or the end if that does. `error` stands at `at`.
    fn resumption(&mut self, at: Position) -> Result<Option<usize>, LimitExceeded> {
        let first = self.token_at(at.max(self.floor));
        self.trial = Trial::at(first);
        (first..self.next).for_each(|token| self.note(Edit::Delete, token));
        for resumed in self.next.. {
            self.has_token(resumed)?;
            if resumed > self.stream.len() || !self.may_look_further() {
                break;
            }
            if self.read_on(resumed..resumed + 1)? > resumed {
                return Ok(Some(resumed));
            }
            self.note(Edit::Delete, resumed);
        }
        Ok(None)
    }

    /// Looking in vain at every error would be quadratic.
    fn may_look_further(&mut self) -> bool {
        self.panic_allowance = self.panic_allowance.saturating_sub(1);
        self.panic_allowance > 0
    }
}
