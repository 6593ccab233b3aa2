//! The comments of a tree, and the gaps between its tokens in which they lie.

use super::node::NodeKind;
use super::{Node, Tree};
use crate::source::Span;

impl Tree<'_> {
    /// Its comments in order, if [`Parser::keep_comments`](crate::Parser::keep_comments) has kept
    /// them. That includes those within a node that shows as one leaf.
    pub fn comments(&self) -> impl ExactSizeIterator<Item = Node<'_>> + Clone + Send + Sync {
        self.comments.iter().map(|&comment| self.comment(comment))
    }

    /// Keeps the comments that `find` adds to its list for each gap in the text, in order.
    pub(crate) fn find_comments<E>(
        &mut self,
        mut find: impl FnMut(&str, Span, &mut Vec<Span>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut comments, mut found, mut reached) = (Vec::new(), Vec::new(), 0);
        let mut skipped = self.skipped.iter().peekable();
        let end = Span::new(self.text.len(), self.text.len());
        for (index, token) in (0..).zip(self.tokens.iter().chain([end])) {
            let before = std::iter::from_fn(|| skipped.next_if(|skip| skip.0 == index));
            for taken in before.map(|skip| skip.1).chain([token]) {
                if reached < taken.start {
                    find(&self.text, Span { start: reached, end: taken.start }, &mut found)?;
                    comments.extend(found.drain(..).map(|comment| (index, comment)));
                }
                reached = reached.max(taken.end);
            }
        }
        self.comments = comments;
        Ok(())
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
