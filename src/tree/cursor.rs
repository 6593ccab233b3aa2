//! From a flat derivation to the children that a user sees: helpers are spliced, skipped text is
//! put back, and the abstract view leaves out punctuation and wrappers.

use smallvec::SmallVec;

use super::node::NodeKind;
use super::{Node, Tree};
use crate::grammar::{Pattern, Role, Symbol};
use crate::source::Span;

/// A place among the children of a node, and of each of its ancestors that was entered.
#[derive(Clone, Debug, Default)]
pub(super) struct ChildCursor {
    /// One for each node entered, and above it one for each helper being spliced into it.
    frames: SmallVec<[Frame; 3]>,
    /// The stretches of skipped text before this index have been passed.
    skips_passed: usize,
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
}

impl ChildCursor {
    /// Goes to before the node's first child. Of a leaf, it has none to go to.
    pub(super) fn enter(&mut self, node: Node<'_>) {
        if let NodeKind::Branch(slot) = node.kind {
            self.frames.push(Frame::new(node.tree, slot, node.from));
        }
    }

    /// Goes back to the parent, once all children were seen.
    pub(super) fn leave(&mut self) {
        self.frames.pop();
    }

    /// The next child of `parent`, which is the node last entered and not left.
    pub(super) fn next<'t>(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        loop {
            let child = self.next_concrete(parent)?;
            if !parent.is_ast {
                return Some(child);
            } else if !child.is_punctuation() {
                return Some(child.abstracted());
            }
        }
    }

    fn next_concrete<'t>(&mut self, parent: Node<'t>) -> Option<Node<'t>> {
        let (NodeKind::Branch(owner), tree) = (parent.kind, parent.tree) else { return None };
        loop {
            let frame = *self.frames.last()?;
            let Some(&symbol) = tree.production(frame.slot).rhs.get(frame.dot as usize) else {
                if frame.slot != owner {
                    self.frames.pop();
                    continue;
                }
                return if owner == 0 { self.skipped_before(tree, frame.position) } else { None };
            };
            let from = frame.position;
            let (kind, end) = match symbol {
                Symbol::Terminal(terminal) => (NodeKind::Token(terminal), from + 1),
                Symbol::Nonterminal(_) => {
                    let end = tree.slots[frame.child as usize].end;
                    if tree.nonterminal(frame.child).role == Role::Spliced {
                        self.pass(symbol, end);
                        self.frames.push(Frame::new(tree, frame.child, from));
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
            return Some(Node { tree, kind, from, span: parent.span_of(from, end), is_ast: false });
        }
    }

    fn pass(&mut self, symbol: Symbol, end: u32) {
        if let Some(frame) = self.frames.last_mut() {
            frame.dot += 1;
            frame.child += u32::from(matches!(symbol, Symbol::Nonterminal(_)));
            frame.position = end;
        }
    }

    fn skipped_before<'t>(&mut self, tree: &'t Tree<'t>, token: u32) -> Option<Node<'t>> {
        let index = tree.skipped.partition_point(|skip| skip.0 < token).max(self.skips_passed);
        let &(from, span) = tree.skipped.get(index).filter(|skip| skip.0 == token)?;
        self.skips_passed = index + 1;
        Some(Node { tree, kind: NodeKind::Skipped, from, span, is_ast: false })
    }
}

impl Frame {
    fn new(tree: &Tree<'_>, slot: u32, position: u32) -> Self {
        Self { slot, dot: 0, child: tree.slots[slot as usize].children, position }
    }
}

impl Node<'_> {
    /// What stands for this concrete node in the abstract tree.
    pub(super) fn abstracted(mut self) -> Self {
        while self.label().is_none()
            && let Some(child) = self.only_child()
        {
            self = child;
        }
        Node { is_ast: true, ..self }
    }

    /// Its one child besides punctuation. Punctuation on its own, as in `sign -> '+' | '-'`, is
    /// all that the node has to say, and so counts.
    fn only_child(self) -> Option<Self> {
        let (mut kept, mut last, mut children) = (None, None, 0);
        for child in self.children() {
            if !child.is_punctuation() && kept.replace(child).is_some() {
                return None;
            }
            (last, children) = (Some(child), children + 1);
        }
        kept.or(last.filter(|_| children == 1))
    }

    /// Whether it is a literal with no letter or digit, and not the work of recovery.
    fn is_punctuation(self) -> bool {
        let is_literal = match self.terminal() {
            Some(terminal) => !terminal.named && matches!(terminal.pattern, Pattern::Literal(_)),
            None => self.is_anonymous(),
        };
        is_literal && self.repair().is_none() && !self.text().chars().any(char::is_alphanumeric)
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
