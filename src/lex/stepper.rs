//! Lexing one token at a time, for a grammar whose tokens depend on those before them: through
//! modes, joined pieces, lines, or the parser's demand.
//!
//! Each step finds a match, by `scan` or by `context`, and then does what the grammar says about it.

use super::automaton::TokenAutomaton;
use super::classes::Fault;
use super::lines::Change;
use super::progress::{Progress, Rules};
use super::scan::{self, MAX_WORK, Match};
use super::ties::Tied;
use super::{Chunk, Demand, Lexer, LexerCache, Stop, TokenBatch, TokenClass};
use crate::grammar::{Fate, TerminalId};
use crate::source::LimitExceeded;

/// What a match of some class does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    /// [`Fate::Token`], [`Fate::Joined`] or [`Fate::Skipped`].
    pub(super) fate: Fate,
    /// The class that the parser sees, after renaming.
    pub(super) class: TokenClass,
    /// The terminal whose steps change the mode, if it has any.
    stepping: Option<TerminalId>,
    bracket: i8,
    awaits_line_end: bool,
    is_newline: bool,
}

/// `Some` ends the scan.
pub(super) type Step = Result<Option<Stop>, LimitExceeded>;

/// All that one scan works with.
pub(super) struct Stepper<'a, 'd> {
    pub(super) lexer: &'a Lexer,
    pub(super) cache: &'a mut LexerCache,
    pub(super) progress: &'a mut Progress,
    pub(super) chunk: Chunk<'a>,
    /// `None` if no parser is reading.
    pub(super) demand: Option<&'a mut (dyn Demand + 'd)>,
    pub(super) batch: TokenBatch<'a>,
}

impl<'a> Stepper<'a, '_> {
    /// Fills the batch. By context, the parser is given each token at once, and the scan ends with
    /// the first that it refuses.
    pub(super) fn run(&mut self) -> Result<Stop, LimitExceeded> {
        let (room, mut work) = (self.batch.room, 0);
        self.cache.enter(self.lexer, self.progress.at.mode, self.chunk.text);
        let stop = loop {
            if self.batch.room == 0 || work > MAX_WORK {
                break Stop::Full;
            }
            let (mode, walked) = (self.progress.at.mode, self.cache.walker.work);
            let stop = match self.progress.at.offset < self.chunk.text.len() {
                true => self.step()?,
                false => self.finish(self.batch.room < room)?,
            };
            work += self.cache.walker.work - walked + 1;
            if let Some(stop) = stop {
                break stop;
            } else if self.progress.at.mode != mode {
                self.cache.check()?;
                self.cache.enter(self.lexer, self.progress.at.mode, self.chunk.text);
            }
        };
        Ok(stop)
    }

    pub(super) fn automaton(&self) -> &'a TokenAutomaton {
        self.lexer.automaton_in(self.progress.at.mode)
    }

    pub(super) fn rules(&self) -> &'a Rules {
        &self.lexer.rules
    }

    #[inline]
    fn step(&mut self) -> Step {
        let at = &mut self.progress.at;
        if at.line.is_fresh()
            && let Some(blocks) = self.lexer.rules.lines.as_ref().and_then(|lines| lines.indent)
        {
            if at.line.is_measuring() {
                at.offset += at.line.measure(&self.chunk.text[at.offset..]);
                return Ok(None);
            } else if self.progress.by_context || at.line.differs(&self.progress.levels) {
                return self.start_line(blocks);
            }
        }
        if self.progress.by_context {
            return self.step_by_context();
        } else if !self.rules().has_state {
            let stop = self.scan_plainly(self.batch.room);
            return Ok((stop != Stop::End || !self.chunk.is_whole).then_some(stop));
        }
        let found = self.longest();
        self.take(found, false)
    }

    /// Adds up to `most` longest matches to the batch, without offering them to the parser.
    pub(super) fn scan_plainly(&mut self, most: usize) -> Stop {
        let (automaton, known) = (self.automaton(), self.batch.classes.len());
        let part = TokenBatch::new(self.batch.classes, self.batch.spans.as_deref_mut(), most);
        let stop =
            scan::scan(automaton, self.cache, self.chunk, &mut self.progress.at.offset, part);
        let found = self.batch.classes.len() - known;
        self.batch.room -= found;
        self.progress.ends_left += found;
        stop
    }

    #[inline]
    fn longest(&mut self) -> Match {
        scan::longest(self.automaton(), self.cache, self.chunk, self.progress.at.offset)
    }

    /// At the first thing on a line. A comment changes nothing, but before a token the blocks have to
    /// be put right. The parser cannot be asked which it is, since it has yet to be told of the blocks.
    fn start_line(&mut self, [indent, dedent]: [TerminalId; 2]) -> Step {
        let found = if self.progress.by_context { self.likeliest() } else { self.longest() };
        match self.unless_line_end(found) {
            Match::Token(class, _) if self.effect(class).fate != Fate::Skipped => {}
            Match::Nothing => {}
            _ => return self.take(found, false),
        }
        let at = &mut self.progress.at;
        let (offset, last_end) = (at.offset, at.last_end);
        match at.line.change(&mut self.progress.levels) {
            None => Ok(None),
            Some(Change::Indent) => self.supply(indent, offset, offset),
            // It stands right after the last token, so that a block's span leaves out the comments
            // and blank lines after it.
            Some(Change::Dedent) => self.supply(dedent, last_end, last_end),
            Some(Change::Fault(fault)) => {
                let is_indentation = |it: char| it.is_whitespace() && !matches!(it, '\n' | '\r');
                let before = self.chunk.text[last_end..offset].trim_end_matches(is_indentation);
                self.fault(fault, last_end + before.len(), offset)
            }
        }
    }

    /// The token of `%newline` may match a line end itself, as `'\n'` does. That is skipped like any
    /// other, so that blank lines, brackets and indentation count as they should.
    #[inline(always)]
    pub(super) fn unless_line_end(&mut self, found: Match) -> Match {
        if self.lexer.rules.newline_has_text { self.skip_if_line_end(found) } else { found }
    }

    fn skip_if_line_end(&mut self, found: Match) -> Match {
        let Match::Token(class, end) = found else { return found };
        let is_line_end = |text: &str| text.trim().is_empty() && text.contains(['\n', '\r']);
        let is_skipped = self.effect(class).is_newline
            && is_line_end(&self.chunk.text[self.progress.at.offset..end]);
        if is_skipped { Match::Skip(end) } else { found }
    }

    /// Does what a match at the offset calls for. `is_read` says whether the parser has it already.
    #[inline]
    pub(super) fn take(&mut self, found: Match, is_read: bool) -> Step {
        let (start, joined) = (self.progress.at.offset, self.progress.at.joined);
        let (class, end) = match (self.unless_line_end(found), joined) {
            (Match::Token(class, end), _) => (class, end),
            (Match::Starved, _) => return Ok(Some(Stop::End)),
            (_, Some(joined)) => return self.fault(Fault::Unfinished, joined, start),
            (Match::Nothing, None) => return Ok(Some(Stop::NoMatch)),
            (Match::Skip(end), None) => return self.skip(start, end),
        };
        let effect = self.effect(class);
        if let Some(terminal) = effect.stepping {
            let steps = self.rules().tokens[terminal].steps_in(self.progress.at.mode);
            self.progress.change_mode(steps.unwrap_or_default());
        }
        let (start, at) = (joined.unwrap_or(start), &mut self.progress.at);
        (at.offset, at.joined) = (end, None);
        match effect.fate {
            Fate::Skipped => self.skip(start, end),
            Fate::Joined => {
                at.joined = Some(start);
                at.line.begin();
                Ok(None)
            }
            _ => {
                at.line.begin();
                at.line.awaits_end = effect.awaits_line_end;
                at.brackets = at.brackets.saturating_add_signed(effect.bracket.into());
                self.give(effect.class, start, end, is_read)
            }
        }
    }

    #[inline]
    fn skip(&mut self, start: usize, end: usize) -> Step {
        let at = &mut self.progress.at;
        at.offset = end;
        if let Some(lines) = self.lexer.rules.lines.as_ref().filter(|_| at.brackets == 0)
            && let Some(line_end) = at.line.skip(self.chunk.text, start..end)
            && std::mem::take(&mut at.line.awaits_end)
        {
            // The LF of a CRLF may lie past the skipped piece.
            at.offset = end.max(line_end.end);
            return self.supply(lines.newline, line_end.start, line_end.end);
        }
        Ok(None)
    }

    /// At the end of the chunk: closes the last line and the open blocks, and supplies the `%end` token.
    /// `has_given` says whether the batch holds tokens already.
    fn finish(&mut self, has_given: bool) -> Step {
        let at = &mut self.progress.at;
        let (offset, last_end) = (at.offset, at.last_end);
        if !self.chunk.is_whole {
            return Ok(Some(Stop::End));
        } else if let Some(joined) = at.joined {
            return self.fault(Fault::Unfinished, joined, offset);
        }
        if let Some(lines) = self.lexer.rules.lines.as_ref().filter(|_| at.brackets == 0) {
            if std::mem::take(&mut at.line.awaits_end) {
                return self.supply(lines.newline, last_end, last_end);
            } else if let Some([_, dedent]) = lines.indent
                && at.line.close(&self.progress.levels)
            {
                return self.supply(dedent, last_end, last_end);
            }
        }
        let (Some(terminal), Some(demand)) = (self.rules().at_end, &mut self.demand) else {
            return Ok(Some(Stop::End));
        };
        if has_given && !self.progress.by_context {
            // The parser has to read the batch before it can say what it needs.
            return Ok(Some(Stop::Full));
        }
        let class = self.cache.classes.of_terminal(terminal);
        if self.progress.ends_left == 0
            || demand.is_sentence()?
            || demand.take(&[class], self.cache)? == 0
        {
            return Ok(Some(Stop::End));
        }
        self.progress.ends_left -= 1;
        self.batch.push(class, offset, offset);
        Ok(None)
    }

    fn supply(&mut self, terminal: TerminalId, start: usize, end: usize) -> Step {
        let class = self.cache.classes.of_terminal(terminal);
        self.give(class, start, end, false)
    }

    fn fault(&mut self, fault: Fault, start: usize, end: usize) -> Step {
        self.progress.at.joined = None;
        let class = self.cache.classes.of_fault(fault);
        self.give(class, start, end, false)
    }

    #[inline]
    fn give(&mut self, class: TokenClass, start: usize, end: usize, is_read: bool) -> Step {
        self.batch.push(class, start, end);
        self.progress.at.last_end = end;
        self.progress.ends_left += 1;
        match &mut self.demand {
            Some(demand) if self.progress.by_context && !is_read => {
                Ok((demand.take(&[class], self.cache)? == 0).then_some(Stop::Full))
            }
            _ => Ok(None),
        }
    }

    #[inline]
    pub(super) fn effect(&mut self, class: TokenClass) -> Effect {
        match self.cache.effects.get(class) {
            Some(&Some(effect)) => effect,
            _ => self.work_out_effect(class),
        }
    }

    #[cold]
    fn work_out_effect(&mut self, class: TokenClass) -> Effect {
        let (rules, classes) = (self.rules(), &mut self.cache.classes);
        // Ties are settled so that all the terminals of a class do the same.
        let matched = &classes.terminals()[class];
        let (first, rule) = (matched[0], &rules.tokens[matched[0]]);
        let renamed = |&it: &TerminalId| match rules.tokens[it].fate {
            Fate::Renamed(other) if rules.has_state => other,
            _ => it,
        };
        let given: Tied = matched.iter().map(renamed).collect();
        let after = rules.lines.as_ref().map_or(&[][..], |lines| &lines.after);
        let is_newline = rules.lines.as_ref().is_some_and(|it| given.contains(&it.newline));
        let effect = Effect {
            fate: match rule.fate {
                fate @ (Fate::Joined | Fate::Skipped) if rules.has_state => fate,
                _ => Fate::Token,
            },
            stepping: rule.modes.iter().any(|it| !it.1.is_empty()).then_some(first),
            bracket: rules.bracket(&given),
            awaits_line_end: match after {
                [] => !is_newline,
                _ => given.iter().any(|terminal| after.contains(terminal)),
            },
            is_newline,
            class: classes.intern(given),
        };
        let effects = &mut self.cache.effects;
        effects.resize(effects.len().max(class.index() + 1), None);
        *effects[class].insert(effect)
    }
}
