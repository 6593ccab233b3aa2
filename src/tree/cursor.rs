//! From a flat derivation to the children that a user sees: helpers are spliced, skipped text and
//! comments are put back, and the abstract view leaves out punctuation and wrappers.

use smallvec::SmallVec;

use super::node::NodeKind;
use super::{Node, Tree};
use crate::grammar::{FieldId, Naming, NamingRow, Pattern, Role, Symbol};
use crate::source::Span;

/// A place among the children of a node, and of each of its ancestors that was entered.
#[derive(Clone, Debug, Default)]
pub(super) struct ChildCursor<'t> {
    /// One for each node entered, and above it one for each helper being spliced into it.
    frames: SmallVec<[Frame; 3]>,
    /// The stretches of skipped text before this index have been passed.
    skips_passed: usize,
    /// The comments before this offset have been passed.
    reached: u32,
    /// What comes after the comment that was last given: a child, or the parent's end.
    after_comment: Option<Option<Node<'t>>>,
}

/// A place in one production.
#[derive(Clone, Copy, Debug)]
struct Frame {
    slot: u32,
    dot: u32,
    /// The slot of the next nonterminal.
    child: u32,
    /// The index of the next token.
    position: u32,
    /// Which names the production's symbols have.
    row: NamingRow,
    /// The name of those that have none: that of the helper being spliced.
    field: Option<FieldId>,
}

impl<'t> ChildCursor<'t> {
    /// Goes to before the node's first child. Of a leaf, it has none to go to.
    pub(super) fn enter(&mut self, node: Node<'_>) {
        if let NodeKind::Branch(slot) = node.kind {
            self.frames.push(Frame::new(node.tree, slot, node.from, Naming::default()));
            self.reached = node.span.start;
        }
    }

    /// Goes back to the parent, once all children were seen.
    pub(super) fn leave(&mut self) {
        self.frames.pop();
    }

    /// The next child of `parent`, which is the node last entered and not left.
    #[inline]
    pub(super) fn next(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        if parent.tree.comments.is_empty() || parent.is_leaf() {
            self.next_parsed(parent)
        } else {
            self.next_with_comments(parent)
        }
    }

    /// Comments are placed by their bytes, so each goes to the lowest node around it that the view
    /// shows, and none changes what the view shows.
    #[cold]
    fn next_with_comments(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        let child = self.after_comment.take().unwrap_or_else(|| self.next_parsed(parent));
        let next = child.map_or(Span { start: parent.span.end, ..parent.span }, |it| it.span);
        if let Some(comment) = parent.tree.comment_within(self.reached, next.start) {
            (self.after_comment, self.reached) = (Some(child), comment.span.end);
            return Some(comment);
        }
        self.reached = self.reached.max(next.end);
        child
    }

    fn next_parsed(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        loop {
            let child = self.next_concrete(parent)?;
            if !parent.is_ast {
                return Some(child);
            } else if !child.is_punctuation() {
                return Some(child.abstracted());
            }
        }
    }

    fn next_concrete(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        let (NodeKind::Branch(owner), tree) = (parent.kind, parent.tree) else { return None };
        loop {
            let frame = *self.frames.last()?;
            let production = tree.production(frame.slot);
            let Some(&symbol) = production.rhs.get(frame.dot as usize) else {
                if frame.slot != owner {
                    self.frames.pop();
                    continue;
                }
                return if owner == 0 { self.skipped_before(tree, frame.position) } else { None };
            };
            let from = frame.position;
            let mut naming = production.naming(frame.row, frame.dot as usize);
            naming.field = naming.field.or(frame.field);
            let (kind, end) = match symbol {
                Symbol::Terminal(terminal) => (NodeKind::Token(terminal), from + 1),
                Symbol::Nonterminal(_) => {
                    let end = tree.slots[frame.child as usize].end;
                    if tree.nonterminal(frame.child).role == Role::Spliced {
                        self.pass(symbol, end);
                        self.frames.push(Frame::new(tree, frame.child, from, naming));
                        continue;
                    }
                    (tree.kind(frame.child, from), end)
                }
            };
            // Skipped text belongs to the lowest node that has the tokens on both its sides.
            if !tree.skipped.is_empty()
                && from < end
                && (parent.from < from || owner == 0)
                && let Some(skipped) = self.skipped_before(tree, from)
            {
                return Some(skipped);
            }
            self.pass(symbol, end);
            let child = Node::new(tree, kind, from, parent.span_of(from, end));
            return Some(Node { field: naming.field, ..child });
        }
    }

    fn pass(&mut self, symbol: Symbol, end: u32) {
        if let Some(frame) = self.frames.last_mut() {
            frame.dot += 1;
            frame.child += u32::from(matches!(symbol, Symbol::Nonterminal(_)));
            frame.position = end;
        }
    }

    fn skipped_before(&mut self, tree: &'t Tree<'t>, token: u32) -> Option<Node<'t>> {
        let index = tree.skipped.partition_point(|skip| skip.0 < token).max(self.skips_passed);
        let &(from, span) = tree.skipped.get(index).filter(|skip| skip.0 == token)?;
        self.skips_passed = index + 1;
        Some(Node::new(tree, NodeKind::Skipped, from, span))
    }
}

impl Frame {
    fn new(tree: &Tree<'_>, slot: u32, position: u32, Naming { field, row }: Naming) -> Self {
        Self { slot, dot: 0, child: tree.slots[slot as usize].children, position, row, field }
    }
}

impl Node<'_> {
    /// What stands for this concrete node in the abstract tree.
    pub(super) fn abstracted(mut self) -> Self {
        while self.label().is_none()
            && let Some(child) = self.only_child().filter(|child| child.field.is_none())
        {
            self = Node { field: self.field, ..child };
        }
        Node { is_ast: true, ..self }
    }

    /// Its one child besides punctuation. Punctuation on its own, as in `sign -> '+' | '-'`, is
    /// all that the node has to say, and so counts.
    fn only_child(self) -> Option<Self> {
        let (mut kept, mut last, mut children) = (None, None, 0);
        let mut cursor = ChildCursor::default();
        cursor.enter(self);
        while let Some(child) = cursor.next_concrete(self) {
            if !child.is_punctuation() && kept.replace(child).is_some() {
                return None;
            }
            (last, children) = (Some(child), children + 1);
        }
        kept.or(last.filter(|_| children == 1))
    }

    /// Whether it is a literal with no letter or digit, or layout such as `INDENT`; has no name; and is
    /// neither the work of recovery nor an unknown word.
    fn is_punctuation(self) -> bool {
        let is_punctuation = match self.terminal() {
            Some(terminal) if terminal.pattern == Pattern::Supplied => {
                self.text().trim().is_empty()
            }
            Some(terminal) => {
                let unknown = self.tree.grammar.lexing.unknown;
                let may_be_word = matches!(self.kind, NodeKind::Token(id) if Some(id) == unknown);
                terminal.is_punctuation() && (!may_be_word || self.text() == terminal.name)
            }
            None => self.is_anonymous() && !self.text().chars().any(char::is_alphanumeric),
        };
        is_punctuation && self.field.is_none() && self.repair().is_none()
    }

    /// The bytes of a child that covers these tokens.
    fn span_of(self, from: u32, end: u32) -> Span {
        let tokens = &self.tree.tokens;
        if from < end {
            return Span {
                start: tokens.at(from as usize).start,
                end: tokens.at(end as usize - 1).end,
            };
        }
        let at = if from > self.from { tokens.at(from as usize - 1).end } else { self.span.start };
        Span { start: at, end: at }
    }
}
