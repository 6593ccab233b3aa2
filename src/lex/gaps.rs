//! What the lexer skipped, found by lexing the gaps between its tokens again.
//!
//! Only the patterns that are skipped compete, since all of a gap is known to have been. The caller
//! passes gaps and tokens in the order of the text, so that the mode follows the lexer's. A comment
//! may be several matches: pieces that are joined, or `/*` that enters a mode, its body, and `*/`.

use super::ties::Tied;
use super::{Lexer, LexerCache, Progress, TokenClass};
use crate::grammar::{Fate, Grammar, ModeId, ModeStep, TerminalId};
use crate::source::{Budget, LimitExceeded, Span};

/// The matches between two looks at the budget: enough to hide the cost of reading the clock.
const CHECK_INTERVAL: usize = 1 << 10;

/// Reads the gaps of one text.
pub(crate) struct Gaps<'a> {
    lexer: &'a Lexer,
    grammar: &'a Grammar,
    cache: &'a mut LexerCache,
    budget: Budget,
    matches: usize,
    /// Only its modes are kept up to date.
    progress: Progress,
    /// What another lexer says that it skipped, in order. Each is one comment, or white space.
    given: &'a [Span],
}

/// A match of a terminal, or of an `%ignore` pattern that is none.
struct Piece<'a> {
    end: usize,
    fate: Fate,
    steps: &'a [ModeStep],
}

impl<'a> Gaps<'a> {
    pub(crate) fn new(
        lexer: &'a Lexer,
        grammar: &'a Grammar,
        cache: &'a mut LexerCache,
        budget: Budget,
    ) -> Self {
        cache.forget_text();
        Self { lexer, grammar, cache, budget, matches: 0, progress: lexer.begin(), given: &[] }
    }

    /// Takes these stretches as they are, rather than cut them by the grammar's patterns.
    pub(crate) fn given(self, given: &'a [Span]) -> Self {
        Self { given, ..self }
    }

    /// Visits the comments in a gap, and the white space around them.
    pub(crate) fn pieces(
        &mut self,
        text: &str,
        gap: Span,
        visit: &mut impl FnMut(Span),
    ) -> Result<(), LimitExceeded> {
        let mut reached = gap.start;
        let mut visit = |span: Span| (span.start < span.end).then(|| visit(span));
        self.comments(text, gap, &mut |comment| {
            visit(Span { start: reached, end: comment.start });
            visit(comment);
            reached = comment.end;
        })?;
        visit(Span { start: reached, ..gap });
        Ok(())
    }

    /// Visits the comments in a gap, each without the white space at its ends.
    pub(crate) fn comments(
        &mut self,
        text: &str,
        gap: Span,
        visit: &mut impl FnMut(Span),
    ) -> Result<(), LimitExceeded> {
        let (mut start, limit) = (gap.start as usize, gap.end as usize);
        if self.lexer.others.is_empty() && text[gap.range()].trim().is_empty() {
            return Ok(());
        }
        while start < limit {
            let next = self.given.partition_point(|it| (it.start as usize) < start);
            let end = match self.given.get(next).map(|it| it.range()) {
                Some(given) if given.start == start => {
                    let end = given.end.min(limit);
                    // It may still change the mode.
                    self.comment_end(text, start, end)?;
                    end
                }
                given => {
                    let limit = given.map_or(limit, |it| it.start.min(limit));
                    let end = self.comment_end(text, start, limit)?;
                    end.unwrap_or_else(|| start + unmatched_length(&text[start..limit]))
                }
            };
            let from = end - text[start..end].trim_start().len();
            if from < end {
                visit(Span::new(from, start + text[start..end].trim_end().len()));
            }
            start = end;
        }
        Ok(())
    }

    /// Passes over a comment that starts at an offset, if it is longer than `least` bytes, and gives
    /// its end. White space after it is left.
    pub(crate) fn pass_comment(
        &mut self,
        text: &str,
        start: usize,
        least: usize,
    ) -> Result<Option<usize>, LimitExceeded> {
        let before = self.progress.at;
        let end = self.comment_end(text, start, text.len())?.unwrap_or(start);
        let length = text[start..end].trim_end().len();
        if length <= least {
            self.progress.at = before;
        }
        Ok((length > least).then_some(start + length))
    }

    /// As [`Gaps::pass_token`], by the token's class.
    pub(crate) fn pass_class(
        &mut self,
        text: &str,
        token: Span,
        class: TokenClass,
    ) -> Result<(), LimitExceeded> {
        // The terminals of a class all do the same to the mode.
        let first = self.cache.classes()[class].first().copied();
        first.map_or(Ok(()), |terminal| self.pass_token(text, token, terminal))
    }

    /// Changes the mode as a token does. It is lexed again, since it may have been renamed, or joined
    /// from pieces that have steps of their own.
    pub(crate) fn pass_token(
        &mut self,
        text: &str,
        token: Span,
        terminal: TerminalId,
    ) -> Result<(), LimitExceeded> {
        if self.lexer.others.is_empty() {
            return Ok(());
        }
        let (grammar, mut start, limit) = (self.grammar, token.start as usize, token.end as usize);
        let is_line_end = grammar.lexing.lines.as_ref().is_some_and(|it| it.newline == terminal);
        let fits = |id: Option<TerminalId>, fate, end| match fate {
            Fate::Joined => end < limit,
            Fate::Skipped => is_line_end && end == limit,
            Fate::Renamed(other) => other == terminal && end == limit,
            Fate::Token => id == Some(terminal) && end == limit,
        };
        while let Some(piece) = self.longest(text, start, fits)? {
            self.progress.change_mode(piece.steps);
            if piece.end == limit {
                return Ok(());
            }
            start = piece.end;
        }
        // Recovery inserted it, or another lexer made it.
        let rule = grammar.terminals.get(terminal).filter(|_| !is_line_end).map(|it| &it.rule);
        let steps = rule.and_then(|rule| rule.steps_in(self.progress.at.mode));
        self.progress.change_mode(steps.unwrap_or_default());
        Ok(())
    }

    /// The end of the comment, or of the white space, that starts at an offset, if a pattern matches.
    fn comment_end(
        &mut self,
        text: &str,
        start: usize,
        limit: usize,
    ) -> Result<Option<usize>, LimitExceeded> {
        let (home, mut depth, mut end) = (self.progress.at.mode, 0, None);
        let is_skipped = |_, fate, _| matches!(fate, Fate::Skipped | Fate::Joined);
        while let Some(piece) = self.longest(text, end.unwrap_or(start), is_skipped)? {
            self.progress.change_mode(piece.steps);
            for step in piece.steps {
                depth += i64::from(matches!(step, ModeStep::Push(_)));
                depth -= i64::from(*step == ModeStep::Pop);
            }
            end = Some(piece.end.min(limit));
            let is_back = depth < 0 || depth == 0 && self.progress.at.mode == home;
            if piece.end >= limit || is_back && piece.fate != Fate::Joined {
                break;
            }
        }
        Ok(end)
    }

    /// The longest match at an offset that `fits`, by its terminal, its fate and its end.
    fn longest(
        &mut self,
        text: &str,
        start: usize,
        fits: impl Fn(Option<TerminalId>, Fate, usize) -> bool,
    ) -> Result<Option<Piece<'a>>, LimitExceeded> {
        self.matches += 1;
        if self.matches.is_multiple_of(CHECK_INTERVAL) {
            self.budget.check(self.matches * size_of::<Span>())?;
        }
        let (mode, terminals) = (self.progress.at.mode, &self.grammar.terminals);
        let automaton = self.lexer.automaton_in(mode);
        let fate = |id: Option<TerminalId>| id.map_or(Fate::Skipped, |id| terminals[id].rule.fate);
        self.cache.enter(self.lexer, mode, text);
        let matches = self.cache.walker.walk(automaton, text, start).matches.iter();
        let matches = matches.map(|&(pattern, end)| (automaton.terminal(pattern), end));
        let matches = matches.filter(|&(id, end)| fits(id, fate(id), end));
        let longest = matches.clone().map(|(_, end)| end).max().map(|end| {
            let mut tied: Tied = matches.filter(|it| it.1 == end).filter_map(|it| it.0).collect();
            automaton.ties.keep_best(&mut tied);
            let winner = tied.first().copied();
            let steps = winner.and_then(|id| terminals[id].rule.steps_in(mode));
            Piece { end, fate: fate(winner), steps: steps.unwrap_or_default() }
        });
        let checked = self.cache.check();
        self.cache.enter(self.lexer, ModeId::MAIN, text);
        checked.map(|()| longest)
    }
}

/// Another lexer may have skipped what no pattern matches. That is a blank, or the rest of the line.
fn unmatched_length(text: &str) -> usize {
    match text.starts_with(char::is_whitespace) {
        true => text.ceil_char_boundary(1),
        false => text.find(['\n', '\r']).unwrap_or(text.len()),
    }
}
