//! What the lexer skipped, found by lexing the gaps between its tokens again.
//!
//! Only the patterns that are skipped compete, since all of a gap is known to have been. The mode at
//! a gap is not known, so it is taken to be the first in which something matches. A comment may be
//! several matches: pieces that are joined, or `/*` that enters a mode, its body, and `*/`.

use super::{Lexer, LexerCache};
use crate::grammar::{Fate, Grammar, ModeId, ModeStep, TokenRule};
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
}

/// A match of a pattern that is skipped.
struct Piece<'a> {
    end: usize,
    mode: ModeId,
    /// That of its terminal, if it has one.
    rule: Option<&'a TokenRule>,
}

impl<'a> Gaps<'a> {
    pub(crate) fn new(
        lexer: &'a Lexer,
        grammar: &'a Grammar,
        cache: &'a mut LexerCache,
        budget: Budget,
    ) -> Self {
        // Another text may have had the same address and length.
        let parked = cache.parked.iter_mut().flatten().map(|it| &mut it.0);
        parked.chain([&mut cache.walker]).for_each(|walker| walker.resume("", 0));
        Self { lexer, grammar, cache, budget, matches: 0 }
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
        let mut start = gap.start as usize;
        let limit = start + text[gap.range()].trim_end().len();
        while start < limit {
            let end = self.comment_end(text, start, limit);
            self.cache.enter(self.lexer, ModeId::MAIN, text);
            let end = end?;
            let from = end - text[start..end].trim_start().len();
            if from < end {
                visit(Span::new(from, start + text[start..end].trim_end().len()));
            }
            start = end;
        }
        Ok(())
    }

    /// The end of the comment, or of the white space, that starts at an offset.
    fn comment_end(
        &mut self,
        text: &str,
        start: usize,
        limit: usize,
    ) -> Result<usize, LimitExceeded> {
        let is_blank = text[start..].starts_with(char::is_whitespace);
        let modes = self.lexer.modes().take(if is_blank { 1 } else { usize::MAX });
        let Some(mut piece) = self.first_match(text, start, modes)? else {
            // A lexer of the user's own may have skipped what no pattern matches.
            let line = || text[start..limit].find(['\n', '\r']).map_or(limit, |it| start + it);
            return Ok(if is_blank { text.ceil_char_boundary(start + 1) } else { line() });
        };
        let (home, mut stack) = (piece.mode, Vec::new());
        loop {
            let mut mode = piece.mode;
            let steps = piece.rule.and_then(|rule| rule.steps_in(mode)).unwrap_or_default();
            for &step in steps {
                match step {
                    ModeStep::Push(next) => stack.push(std::mem::replace(&mut mode, next)),
                    ModeStep::Pop => mode = stack.pop().unwrap_or(home),
                    ModeStep::Switch(next) => mode = next,
                }
            }
            let is_joined = piece.rule.is_some_and(|rule| rule.fate == Fate::Joined);
            if piece.end >= limit || mode == home && stack.is_empty() && !is_joined {
                return Ok(piece.end.min(limit));
            }
            match self.first_match(text, piece.end, [mode])? {
                Some(next) => piece = next,
                None => return Ok(piece.end),
            }
        }
    }

    /// The longest match at an offset, in the first of the modes that has one.
    fn first_match(
        &mut self,
        text: &str,
        start: usize,
        modes: impl IntoIterator<Item = ModeId>,
    ) -> Result<Option<Piece<'a>>, LimitExceeded> {
        self.matches += 1;
        if self.matches.is_multiple_of(CHECK_INTERVAL) {
            self.budget.check(self.matches * size_of::<Span>())?;
        }
        for mode in modes {
            let (automaton, terminals) = (self.lexer.automaton_in(mode), &self.grammar.terminals);
            self.cache.enter(self.lexer, mode, text);
            let matches = self.cache.walker.walk(automaton, text, start).matches.iter();
            let pieces = matches.map(|&(pattern, end)| Piece {
                end,
                mode,
                rule: automaton.terminal(pattern).map(|id| &terminals[id].rule),
            });
            let is_skipped = |rule: &TokenRule| matches!(rule.fate, Fate::Skipped | Fate::Joined);
            let pieces = pieces.filter(|piece| piece.rule.is_none_or(is_skipped));
            let longest = pieces.max_by_key(|piece| (piece.end, piece.rule.is_some()));
            self.cache.check()?;
            if longest.is_some() {
                return Ok(longest);
            }
        }
        Ok(None)
    }
}
