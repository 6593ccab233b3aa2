//! An input's tokens with what lies between them, up to the first place where lexing fails.

use super::rejection::describe_fault;
use super::{Need, Rejection, Session, Tokens};
use crate::engine::chain::{Edge, Position};
use crate::grammar::{LexerMode, ModeId};
use crate::lex::{Gaps, Lattice, Stray, TokenClass};
use crate::source::{Budget, Problem, Span};

/// What [`Session::list_tokens`] gives.
pub(super) struct Listing {
    /// In the order in which they start.
    pub entries: Vec<Entry>,
    pub rejection: Option<Rejection>,
    pub is_lattice: bool,
}

/// A token, or a stretch of skipped text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// `None` if it was skipped.
    pub class: Option<TokenClass>,
    pub span: Span,
    /// The positions that a token joins.
    pub from: Position,
    pub to: Position,
}

impl Session {
    /// `given_skips` is what the caller's own lexer skipped.
    pub(super) fn list_tokens(
        &mut self,
        text: &str,
        given_skips: &[Span],
        budget: Budget,
    ) -> Result<Listing, Problem> {
        let tokens = self.tokens(text, &budget)?;
        budget.check(3 * tokens.count() * size_of::<Entry>())?;
        let entry = |class, span, from, to| Entry { class: Some(class), span, from, to };
        let (mut listed, stray): (Vec<_>, _) = match &tokens {
            Tokens::String(string) => {
                let all = string.classes.iter().zip(string.spans.iter()).zip(0..);
                let all = all.map(|((&class, span), at)| entry(class, span, at, at + 1));
                (all.collect(), string.unmatched)
            }
            Tokens::Lattice(lattice) => {
                let all = lattice.edges.iter();
                let all =
                    all.map(|&Edge { from, to, label }| entry(label.class, label.span, from, to));
                (all.collect(), dead_end(lattice))
            }
        };
        listed.sort_by_key(|token| token.span.start);
        let rejection = self.cut_at_error(&mut listed, stray, text, budget)?;
        let end = rejection.as_ref().map_or(text.len(), |it| it.span.start as usize);

        let (mut entries, mut reached) = (Vec::with_capacity(listed.len()), 0);
        let mut gaps =
            Gaps::new(&self.pipeline.lexer, &self.pipeline.grammar, &mut self.cache, budget)
                .given(given_skips);
        for token in listed.into_iter().map(Some).chain([None]) {
            let next = token.map_or(Span::new(end, end), |token| token.span);
            let mut skip = |span| entries.push(Entry { class: None, span, from: 0, to: 0 });
            if reached < next.start {
                gaps.pieces(text, Span { start: reached, end: next.start }, &mut skip)?;
            }
            if let Some(class) = token.and_then(|token| token.class) {
                gaps.pass_class(text, next, class)?;
            }
            entries.extend(token);
            reached = reached.max(next.end);
        }
        Ok(Listing { entries, rejection, is_lattice: matches!(tokens, Tokens::Lattice(_)) })
    }

    /// The first error in lexing, with the tokens after it dropped. No token starts at `stray`.
    fn cut_at_error(
        &mut self,
        tokens: &mut Vec<Entry>,
        stray: Option<Stray>,
        text: &str,
        budget: Budget,
    ) -> Result<Option<Rejection>, Problem> {
        // By context, the tokens after a syntax error are only guesses.
        if self.pipeline.grammar.lexing.mode == LexerMode::Context && self.given.is_none() {
            if self.evaluate(text, Need::Verdict, budget)?.is_accepted() {
                return Ok(None);
            }
            let rejection = self.explain(text, budget)?;
            let is_fine =
                |token: &Entry| token.class.is_some_and(|it| self.cache.fault(it).is_none());
            let is_before =
                |token: &&Entry| is_fine(token) && token.span.end <= rejection.span.start;
            tokens.truncate(tokens.iter().take_while(is_before).count());
            return Ok(Some(rejection));
        }
        let fault =
            |(index, token): (usize, &Entry)| Some((index, self.cache.fault(token.class?)?));
        let (span, diagnostic) = match (tokens.iter().enumerate().find_map(fault), stray) {
            (Some((index, fault)), _) => {
                let span = tokens[index].span;
                tokens.truncate(index);
                (span, describe_fault(fault, span))
            }
            (None, Some(stray)) => self.describe_stray(text, stray, "so the tokens end here"),
            (None, None) => return Ok(None),
        };
        Ok(Some(Rejection { span, expected: Vec::new(), may_end: false, diagnostic }))
    }
}

/// The furthest place that a lattice reaches, unless that is the end of the text.
fn dead_end(lattice: &Lattice) -> Option<Stray> {
    let is_whole = lattice.may_be_empty || lattice.edges.iter().any(|it| it.to == lattice.accept);
    let last = lattice.accept.checked_sub(1).filter(|_| !is_whole)?;
    Some(Stray { offset: lattice.offsets[last as usize] as usize, mode: ModeId::MAIN })
}
