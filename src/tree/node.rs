//! A derivation together with its text, and the nodes that a user sees in it.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::forest::{Derivation, Slot};
use crate::grammar::{
    FieldId, Grammar, LexerMode, Nonterminal, Pattern, Production, Role, Terminal, TerminalId,
};
use crate::source::{Span, Spans};

/// A parse tree. It borrows the parsed text, unless [`Tree::into_owned`] copies that, and owns the
/// rest.
///
/// The tree is stored flat, so no depth of nesting can overflow the stack, whether it is walked,
/// printed or dropped. It displays as an S-expression.
///
/// ```
/// let parser = dlparse::Parser::new(
///     "sum -> sum '+' NUM => add | NUM
///      NUM = /[0-9]+/",
/// )?;
/// let tree = parser.parse("1 + 20")?;
/// assert_eq!(tree.to_string(), r#"(sum (sum "1") "+" "20")"#);
/// assert_eq!(tree.ast().to_string(), r#"(add "1" "20")"#);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Tree<'t> {
    pub(super) grammar: Arc<Grammar>,
    pub(super) slots: Vec<Slot>,
    pub(super) tokens: Spans,
    /// Each with the index of the token after it.
    pub(super) skipped: Vec<(u32, Span)>,
    /// Likewise.
    pub(super) comments: Vec<(u32, Span)>,
    /// What the caller's own lexer says that it skipped.
    pub(super) given_skips: Option<Arc<[Span]>>,
    /// The indices of the tokens that recovery supplied.
    supplied: Vec<u32>,
    is_repaired: bool,
    is_ambiguous: bool,
    pub(super) text: Cow<'t, str>,
    nodes: usize,
    depth: usize,
}

/// A node of a [`Tree`]: a nonterminal with its children, or a leaf.
///
/// It is a cursor, cheap to copy. It displays as an S-expression.
///
/// ```
/// let tree = dlparse::Parser::new("pair -> WORD '=' WORD\n WORD = /[a-z]+/")?.parse("key = value")?;
/// let last = tree.root().children().last().unwrap();
/// assert!(last.is_leaf());
/// assert_eq!((last.symbol(), last.text(), last.span()), ("WORD", "value", 6..11));
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'t> {
    pub(super) tree: &'t Tree<'t>,
    pub(super) kind: NodeKind,
    /// How many tokens lie before it.
    pub(super) from: u32,
    pub(super) span: Span,
    /// Its name in its parent.
    pub(super) field: Option<FieldId>,
    /// Whether it is seen through [`Tree::ast`].
    pub(super) is_ast: bool,
}

/// What error recovery did at a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Repair {
    /// The token was missing. Its text is empty.
    Inserted,
    /// The text did not fit, and was passed over.
    Skipped,
    /// The grammar's `error` token stands for the text.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum NodeKind {
    /// The nonterminal in this slot.
    Branch(u32),
    /// The nonterminal in this slot, shown as a leaf.
    Spelled(u32),
    Token(TerminalId),
    Skipped,
    Comment,
}

impl<'t> Tree<'t> {
    /// The root of the concrete tree, whose leaves are all the tokens.
    pub fn root(&self) -> Node<'_> {
        let ends = [self.tokens.get(0), self.tokens.last()].into_iter().flatten();
        let tokens = ends.reduce(Span::to);
        let others = [&self.skipped, &self.comments].map(|it| [it.first(), it.last()]);
        let others = others.into_iter().flatten().flatten().map(|other| other.1);
        let span = tokens.into_iter().chain(others).reduce(Span::to);
        let is_opened =
            !self.skipped.is_empty() || self.has_comment_outside(tokens.unwrap_or_default());
        let kind = if is_opened { NodeKind::Branch(0) } else { self.kind(0, 0) };
        Node::new(self, kind, 0, span.unwrap_or_default())
    }

    /// The root of the abstract tree: a view without punctuation, in which a node that has one
    /// child and no label gives way to that child. A child that has a [name](Node::field) is
    /// never left out, and its parent never gives way to it.
    pub fn ast(&self) -> Node<'_> {
        let (root, shown) = (self.root(), self.root().abstracted());
        // Only the root can hold the comments before the first token and after the last.
        if self.has_comment_outside(shown.span) { Node { is_ast: true, ..root } } else { shown }
    }

    /// Whether the text has another tree.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }

    /// The same tree with a copy of its text, so that it outlives the input.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("S -> a S | a")?;
    /// let tree: dlparse::Tree<'static> = parser.parse(&"a".repeat(3))?.into_owned();
    /// assert_eq!(tree.root().text(), "aaa");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    #[must_use]
    pub fn into_owned(self) -> Tree<'static> {
        let Self {
            grammar,
            slots,
            tokens,
            skipped,
            comments,
            given_skips,
            supplied,
            is_repaired,
            is_ambiguous,
            text,
            nodes,
            depth,
        } = self;
        let text = text.into_owned().into();
        Tree {
            grammar,
            slots,
            tokens,
            skipped,
            comments,
            given_skips,
            supplied,
            is_repaired,
            is_ambiguous,
            text,
            nodes,
            depth,
        }
    }

    /// About how much memory it holds.
    pub(crate) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.slots[..]) + size_of_val(&self.comments[..]);
        size_of::<Self>() + lists + self.tokens.bytes()
    }

    pub(super) fn production(&self, slot: u32) -> &Production {
        &self.grammar.productions[self.slots[slot as usize].production]
    }

    pub(super) fn nonterminal(&self, slot: u32) -> &Nonterminal {
        &self.grammar.nonterminals[self.production(slot).lhs]
    }

    /// How the nonterminal in a slot shows. A leaf is opened rather than hide a repair.
    pub(super) fn kind(&self, slot: u32, from: u32) -> NodeKind {
        let hides_repair = || {
            let end = self.slots[slot as usize].end;
            let skipped = &self.skipped[self.skipped.partition_point(|skip| skip.0 <= from)..];
            let supplied = &self.supplied[self.supplied.partition_point(|&token| token < from)..];
            skipped.first().is_some_and(|skip| skip.0 < end)
                || supplied.first().is_some_and(|&token| token < end)
        };
        if self.nonterminal(slot).role == Role::Leaf && !hides_repair() {
            NodeKind::Spelled(slot)
        } else {
            NodeKind::Branch(slot)
        }
    }

    pub(crate) fn token_count(&self) -> usize {
        self.tokens.len()
    }

    /// The concrete tree's number of inner nodes and its depth, unless repairs may have changed them.
    pub(crate) fn known_size(&self) -> Option<(usize, usize)> {
        (!self.is_repaired).then_some((self.nodes, self.depth))
    }
}

impl Derivation {
    /// The tree of this derivation. `tokens` are the spans in `text` of
    /// what it reads, in order: all the tokens of a string, or else those of [`Derivation::path`].
    pub fn into_tree(self, text: &str, tokens: Spans) -> Tree<'_> {
        let is_ambiguous = self.is_ambiguous();
        let Derivation { grammar, slots, nodes, depth, .. } = self;
        assert_eq!(slots[0].end as usize, tokens.len(), "a span for each token");
        let (skipped, comments, given_skips, supplied) = Default::default();
        let (depth, is_repaired) = (depth as usize, false);
        Tree {
            grammar,
            slots,
            tokens,
            skipped,
            comments,
            given_skips,
            supplied,
            is_repaired,
            is_ambiguous,
            text: text.into(),
            nodes,
            depth,
        }
    }

    /// The tree of a repaired input, where `supplied` has the indices of the tokens that were not in
    /// the text. Each stretch of `skipped` text comes with the index of the token after it. Both are
    /// in order.
    pub fn into_repaired_tree(
        self,
        text: &str,
        tokens: Spans,
        supplied: Vec<u32>,
        skipped: Vec<(u32, Span)>,
    ) -> Tree<'_> {
        Tree { skipped, supplied, is_repaired: true, ..self.into_tree(text, tokens) }
    }
}

impl<'t> Node<'t> {
    /// A node of the concrete tree, with no name.
    #[inline]
    pub(super) fn new(tree: &'t Tree<'t>, kind: NodeKind, from: u32, span: Span) -> Self {
        Self { tree, kind, from, span, field: None, is_ast: false }
    }

    /// The name of its nonterminal or token, or the text of its literal. Empty for skipped text
    /// and for a comment.
    pub fn symbol(self) -> &'t str {
        let name = |slot| self.tree.nonterminal(slot).name.as_str();
        match self.kind {
            // A literal is the same leaf whether the lexer or the grammar spells it.
            NodeKind::Spelled(slot) if name(slot).starts_with('\'') => self.text(),
            NodeKind::Branch(slot) | NodeKind::Spelled(slot) => name(slot),
            NodeKind::Token(terminal) => &self.tree.grammar.terminals[terminal].name,
            NodeKind::Skipped | NodeKind::Comment => "",
        }
    }

    /// The `=> label` of its production.
    pub fn label(self) -> Option<&'t str> {
        match self.kind {
            NodeKind::Branch(slot) | NodeKind::Spelled(slot) => {
                self.tree.production(slot).label.as_deref()
            }
            NodeKind::Token(_) | NodeKind::Skipped | NodeKind::Comment => None,
        }
    }

    /// The name that its parent's production gives it, as `left=expr` does. See [`Node::child`].
    pub fn field(self) -> Option<&'t str> {
        self.field.map(|field| self.tree.grammar.field_name(field))
    }

    /// Its bytes in the parsed text, from its first token to its last. A node without tokens has
    /// an empty span within its parent's.
    pub fn span(self) -> Range<usize> {
        self.span.range()
    }

    /// The text of its [span](Node::span). For a slice that outlives the tree, index the parsed
    /// text with that span.
    pub fn text(self) -> &'t str {
        &self.tree.text[self.span.range()]
    }

    /// The tokens that it covers, by their indices. In a repaired tree they count the tokens that
    /// were inserted, and not those that were skipped.
    pub fn tokens(self) -> Range<usize> {
        let end = match self.kind {
            NodeKind::Branch(slot) | NodeKind::Spelled(slot) => self.tree.slots[slot as usize].end,
            NodeKind::Token(_) => self.from + 1,
            NodeKind::Skipped | NodeKind::Comment => self.from,
        };
        self.from as usize..end as usize
    }

    /// Whether it stands for text. A nonterminal that matched nothing has no children, but is no leaf.
    pub fn is_leaf(self) -> bool {
        !matches!(self.kind, NodeKind::Branch(_))
    }

    /// What error recovery did here, if this leaf is its work.
    pub fn repair(self) -> Option<Repair> {
        let is_supplied = || self.tree.supplied.binary_search(&self.from).is_ok();
        match (self.kind, self.terminal()) {
            (NodeKind::Skipped, _) => Some(Repair::Skipped),
            (_, Some(Terminal { pattern: Pattern::Error, .. })) => Some(Repair::Error),
            (_, Some(_)) if self.span.start == self.span.end && is_supplied() => {
                Some(Repair::Inserted)
            }
            _ => None,
        }
    }

    /// The name that the formats print: in an abstract tree, the label before the symbol.
    pub(crate) fn name(self) -> &'t str {
        if self.is_ast { self.label().unwrap_or_else(|| self.symbol()) } else { self.symbol() }
    }

    /// The text that its span points into.
    pub(crate) fn whole_text(self) -> &'t str {
        &self.tree.text
    }

    /// Whether it is a leaf whose symbol is a literal or a class of characters, not a name.
    pub(crate) fn is_anonymous(self) -> bool {
        match self.kind {
            NodeKind::Spelled(slot) => {
                self.tree.nonterminal(slot).name.starts_with(['\'', '"', '%'])
            }
            _ => self.is_character() || self.terminal().is_some_and(|terminal| !terminal.named),
        }
    }

    /// Whether it is one of the characters that the `chars` lexer cuts a text into.
    pub(crate) fn is_character(self) -> bool {
        self.tree.grammar.lexing.mode == LexerMode::Chars
            && self.terminal().is_some()
            && self.repair().is_none()
    }

    pub(super) fn terminal(self) -> Option<&'t Terminal> {
        match self.kind {
            NodeKind::Token(terminal) => Some(&self.tree.grammar.terminals[terminal]),
            _ => None,
        }
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Tree").field(&self.root()).finish()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}@{:?}", self.symbol(), self.span())
    }
}
