//! The comments of a tree, and the gaps between its tokens in which they lie.

use std::sync::Arc;

use super::node::NodeKind;
use super::{Node, Tree};
use crate::grammar::{Symbol, TerminalId};
use crate::lex::Gaps;
use crate::source::{LimitExceeded, Span};

impl Tree<'_> {
    /// Its comments in order, if [`Parser::keep_comments`](crate::Parser::keep_comments) has kept
    /// them. That includes those within a node that shows as one leaf.
    pub fn comments(&self) -> impl ExactSizeIterator<Item = Node<'_>> + Clone + Send + Sync {
        self.comments.iter().map(|&comment| self.comment(comment))
    }

    /// The same tree, knowing what the caller's own lexer skipped.
    pub(crate) fn with_given_skips(mut self, given_skips: Option<Arc<[Span]>>) -> Self {
        self.given_skips = given_skips;
        self
    }

    /// Keeps the comments in the gaps between its tokens.
    pub(crate) fn find_comments(&mut self, gaps: Gaps) -> Result<(), LimitExceeded> {
        let mut gaps = gaps.given(self.given_skips.as_deref().unwrap_or_default());
        let (mut comments, mut reached) = (Vec::new(), 0);
        let (mut skipped, terminals) = (self.skipped.iter().peekable(), self.terminals());
        let end = Span::new(self.text.len(), self.text.len());
        for (index, token) in (0..).zip(self.tokens.iter().chain([end])) {
            let before = std::iter::from_fn(|| skipped.next_if(|skip| skip.0 == index));
            for taken in before.map(|skip| skip.1).chain([token]) {
                if reached < taken.start {
                    let gap = Span { start: reached, end: taken.start };
                    gaps.comments(&self.text, gap, &mut |found| comments.push((index, found)))?;
                }
                reached = reached.max(taken.end);
            }
            if let Some(&terminal) = terminals.get(index as usize) {
                gaps.pass_token(&self.text, token, terminal)?;
            }
        }
        self.comments = comments;
        Ok(())
    }

    /// What each token is read as, inside a leaf too.
    fn terminals(&self) -> Vec<TerminalId> {
        let mut terminals = vec![TerminalId::new(0); self.tokens.len()];
        let mut pending = vec![(0, 0)];
        while let Some((slot, mut position)) = pending.pop() {
            let mut child = self.slots[slot as usize].children;
            for &symbol in &self.production(slot).rhs {
                if let Symbol::Terminal(terminal) = symbol {
                    terminals[position as usize] = terminal;
                    position += 1;
                } else {
                    let end = self.slots[child as usize].end;
                    pending.extend((position < end).then_some((child, position)));
                    (child, position) = (child + 1, end);
                }
            }
        }
        terminals
    }

    /// The first comment that lies within these bytes.
    pub(super) fn comment_within(&self, start: u32, end: u32) -> Option<Node<'_>> {
        let first = self.comments.partition_point(|comment| comment.1.start < start);
        self.comments.get(first).filter(|it| it.1.end <= end).map(|&it| self.comment(it))
    }

    /// Whether a comment lies before or after these bytes.
    pub(super) fn has_comment_outside(&self, span: Span) -> bool {
        self.comments.first().is_some_and(|first| first.1.start < span.start)
            || self.comments.last().is_some_and(|last| last.1.end > span.end)
    }

    fn comment(&self, (from, span): (u32, Span)) -> Node<'_> {
        Node::new(self, NodeKind::Comment, from, span)
    }
}

impl Node<'_> {
    /// Whether it is a leaf for a comment. See
    /// [`Parser::keep_comments`](crate::Parser::keep_comments).
    pub fn is_comment(self) -> bool {
        matches!(self.kind, NodeKind::Comment)
    }
}
