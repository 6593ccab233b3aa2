//! The ways through a tree. None of them recurses.

use std::iter::FusedIterator;
use std::vec::Drain;

use super::Node;
use super::cursor::ChildCursor;

/// The children of a node, left to right. See [`Node::children`].
#[derive(Clone, Debug)]
pub struct Children<'t> {
    parent: Node<'t>,
    cursor: ChildCursor<'t>,
}

/// A node and all below it, depth first. See [`Node::walk`].
#[derive(Clone, Debug)]
pub struct Walk<'t> {
    /// The node to start from, until it is entered.
    start: Option<Node<'t>>,
    /// The nodes entered and not yet left.
    open: Vec<Node<'t>>,
    cursor: ChildCursor<'t>,
}

/// One step of a [`Walk`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'t> {
    /// An inner node, before its children.
    Enter(Node<'t>),
    /// A leaf.
    Leaf(Node<'t>),
    /// An inner node, after its children.
    Leave(Node<'t>),
}

impl<'t> Node<'t> {
    /// Its children, left to right. What `?`, `*`, `+` and groups match is spliced in among them.
    pub fn children(self) -> Children<'t> {
        let mut cursor = ChildCursor::default();
        cursor.enter(self);
        Children { parent: self, cursor }
    }

    /// Its first child of this name. The grammar names children, as in `left=expr`.
    ///
    /// ```
    /// let parser = dlparse::Parser::new(
    ///     "call -> name=WORD '(' args=WORD (',' args=WORD)* ')'
    ///      WORD = /[a-z]+/",
    /// )?;
    /// let tree = parser.parse("max(a, b)")?;
    /// assert_eq!(tree.root().child("name").unwrap().text(), "max");
    /// let args: Vec<_> = tree.root().children_named("args").map(|it| it.text()).collect();
    /// assert_eq!(args, ["a", "b"]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn child(self, name: &str) -> Option<Node<'t>> {
        self.children_named(name).next()
    }

    /// All its children of this name, left to right. See [`Node::child`].
    pub fn children_named(
        self,
        name: &str,
    ) -> impl Iterator<Item = Node<'t>> + Clone + Send + Sync {
        self.children().filter(move |child| child.field() == Some(name))
    }

    /// Visits this node and all below it, depth first and left to right.
    ///
    /// ```
    /// use dlparse::{Event, Parser};
    ///
    /// let tree = Parser::new("S -> ( S ) S | ε")?.parse("(())()")?;
    /// let leaves = tree.root().walk().filter(|event| matches!(event, Event::Leaf(_)));
    /// assert_eq!(leaves.count(), 6);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn walk(self) -> Walk<'t> {
        Walk { start: Some(self), open: Vec::new(), cursor: ChildCursor::default() }
    }

    /// Computes a value bottom-up: `combine` gets each node, leaves too, with the values of its
    /// children. It does not recurse, so a tree of any depth is safe.
    ///
    /// ```
    /// let tree = dlparse::Parser::new("sum -> sum '+' N | N\n N = /[0-9]+/")?.parse("1 + 2 + 30")?;
    /// let total: u32 = tree.ast().fold(|node, values| match node.is_leaf() {
    ///     true => node.text().parse().unwrap(),
    ///     false => values.sum(),
    /// });
    /// assert_eq!(total, 33);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn fold<T>(self, mut combine: impl FnMut(Node<'t>, Drain<'_, T>) -> T) -> T {
        let (mut values, mut starts) = (Vec::new(), Vec::new());
        for event in self.walk() {
            let (node, start) = match event {
                Event::Enter(_) => {
                    starts.push(values.len());
                    continue;
                }
                Event::Leaf(node) => (node, values.len()),
                Event::Leave(node) => (node, starts.pop().expect("the node was entered")),
            };
            let value = combine(node, values.drain(start..));
            values.push(value);
        }
        values.pop().expect("a walk ends with the node that it starts from")
    }
}

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        self.cursor.next(self.parent)
    }
}

impl<'t> Iterator for Walk<'t> {
    type Item = Event<'t>;

    fn next(&mut self) -> Option<Event<'t>> {
        let next = match self.open.last() {
            Some(&parent) => self.cursor.next(parent),
            None => Some(self.start.take()?),
        };
        match next {
            Some(node) if node.is_leaf() => Some(Event::Leaf(node)),
            Some(node) => {
                self.cursor.enter(node);
                self.open.push(node);
                Some(Event::Enter(node))
            }
            None => {
                self.cursor.leave();
                self.open.pop().map(Event::Leave)
            }
        }
    }
}

impl FusedIterator for Children<'_> {}
impl FusedIterator for Walk<'_> {}
