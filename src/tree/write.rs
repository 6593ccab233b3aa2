//! One tree, in each format.

use std::convert::Infallible;
use std::fmt;
use std::io::Write;

use super::json::Places;
use super::{Event, Node, Repair, Tree};
use crate::error::Error;
use crate::source::{Input, counted, push_dot_string, push_json_string, push_name};

/// Deeper lines are indented no further, and give their depth instead. Otherwise a long list,
/// which nests once for each item, would print a quadratic number of blanks.
pub(crate) const MAX_INDENT: usize = 32;
/// How much output is gathered for each write: as much as a pipe holds.
const CHUNK: usize = 1 << 16;

/// The ways to write a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TreeFormat {
    /// Indented, a node a line.
    #[default]
    Tree,
    /// An S-expression, on one line.
    Sexp,
    /// JSON with byte offsets, on one line.
    Json,
    /// Graphviz.
    Dot,
    /// The counts of nodes and tokens, and the depth.
    Summary,
    /// JSON Lines: a node a line, with its number, its parent's and all its
    /// [details](TreeWriter::details). Nothing nests, so any reader takes a tree of any depth.
    JsonLines,
}

/// Writes trees as the command line does, in time linear in their size.
///
/// ```
/// use dlparse::{Parser, TreeFormat, TreeWriter};
///
/// let tree = Parser::new("S -> a")?.parse(" a")?;
/// assert_eq!(
///     TreeWriter::new(TreeFormat::Json).to_text(&tree).trim_end(),
///     r#"{"symbol":"S","start":1,"end":2,"children":[{"symbol":"a","start":1,"end":2,"text":"a"}]}"#,
/// );
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TreeWriter<'t> {
    format: TreeFormat,
    is_ast: bool,
    has_details: bool,
    input: Option<Input<'t>>,
    log_probability: Option<f64>,
}

impl<'t> TreeWriter<'t> {
    /// A writer of the concrete tree, with offsets into the parsed text.
    pub fn new(format: TreeFormat) -> Self {
        Self { format, is_ast: false, has_details: false, input: None, log_probability: None }
    }

    /// Whether to write the [abstract tree](Tree::ast).
    pub fn ast(self, is_ast: bool) -> Self {
        Self { is_ast, ..self }
    }

    /// Whether JSON gives each node's label, and the line and column of its start and its end.
    ///
    /// ```
    /// use dlparse::{Parser, TreeFormat, TreeWriter};
    ///
    /// let tree = Parser::new("s -> 'a' => one")?.parse("\n a")?;
    /// let json = TreeWriter::new(TreeFormat::Json).details(true).to_text(&tree);
    /// assert!(json.contains(r#""label":"one","start":2,"end":3,"line":2,"column":2,"#));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn details(self, has_details: bool) -> Self {
        Self { has_details, ..self }
    }

    /// Writes this number with the tree, as [`Parse::for_each_best`](crate::Parse::for_each_best)
    /// gives it. In JSON it is the root's `log_probability`, and in DOT the graph's label. In the
    /// other formats it follows the root's line, after a tab.
    ///
    /// ```
    /// use dlparse::{Parser, TreeFormat, TreeWriter};
    ///
    /// let tree = Parser::new("S -> a")?.parse("a")?;
    /// let writer = TreeWriter::new(TreeFormat::Sexp).log_probability(-1.5);
    /// assert_eq!(writer.to_text(&tree), "(S \"a\")\t-1.5\n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn log_probability(self, log_probability: f64) -> Self {
        Self { log_probability: Some(log_probability), ..self }
    }

    /// Makes offsets count bytes of the file that this input, which was parsed, came from. They
    /// then allow for its encoding, its byte-order mark and any lines before it. Lines and
    /// columns are that file's too.
    pub fn offsets_in(self, input: impl Into<Input<'t>>) -> Self {
        Self { input: Some(input.into()), ..self }
    }

    /// Writes a tree and a final line end.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write, tree: &Tree<'_>) -> Result<(), Error> {
        Ok(self.print(tree, &mut |text| out.write_all(text.as_bytes()))?)
    }

    /// What [`TreeWriter::write`] writes.
    pub fn to_text(&self, tree: &Tree<'_>) -> String {
        let mut all = String::new();
        let Ok(()) = self.print::<Infallible>(tree, &mut |text| {
            all.push_str(text);
            Ok(())
        });
        all
    }

    fn print<E>(
        &self,
        tree: &Tree<'_>,
        flush: &mut dyn FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let root = if self.is_ast { tree.ast() } else { tree.root() };
        let mut printer =
            TreePrinter { text: String::new(), flush, log_probability: self.log_probability };
        let input = self.input.unwrap_or((*tree.text).into());
        let places =
            |has_details: bool| Places { input, details: has_details.then(|| input.locator()) };
        match self.format {
            TreeFormat::Tree => printer.indented(root)?,
            TreeFormat::Sexp => printer.sexp(root)?,
            TreeFormat::Json => printer.json(root, &places(self.has_details))?,
            TreeFormat::JsonLines => printer.json_lines(root, &places(true))?,
            TreeFormat::Dot => printer.dot(root)?,
            TreeFormat::Summary => printer.text = summary(tree, root, self.is_ast),
        }
        printer.end_with_probability();
        printer.text.push('\n');
        printer.flush()
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = TreePrinter {
            text: String::new(),
            flush: &mut |text| out.write_str(text),
            log_probability: None,
        };
        printer.sexp(*self)?;
        printer.flush()
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(out)
    }
}

pub(super) struct TreePrinter<'a, E> {
    pub text: String,
    flush: &'a mut dyn FnMut(&str) -> Result<(), E>,
    /// Taken when it is written.
    pub log_probability: Option<f64>,
}

impl<E> TreePrinter<'_, E> {
    fn indented(&mut self, root: Node<'_>) -> Result<(), E> {
        const SPACES: &str = "                                                                ";
        for (index, (depth, node, text)) in outline(root).enumerate() {
            if index > 0 {
                self.text.push('\n');
            }
            self.text.push_str(&SPACES[..2 * depth.min(MAX_INDENT)]);
            if depth > MAX_INDENT {
                self.number("[", depth);
                self.text.push_str("] ");
            }
            if let Some(field) = node.field() {
                push_name(&mut self.text, field);
                self.text.push_str(": ");
            }
            push_caption(&mut self.text, node, text);
            self.end_with_probability();
            self.flush_if_full()?;
        }
        Ok(())
    }

    fn sexp(&mut self, root: Node<'_>) -> Result<(), E> {
        for (index, event) in root.walk().enumerate() {
            if index > 0 && !matches!(event, Event::Leave(_)) {
                self.text.push(' ');
            }
            match event {
                Event::Enter(node) => {
                    self.text.push('(');
                    push_name(&mut self.text, node.name());
                }
                Event::Leaf(leaf) if leaf.repair().is_some() || leaf.is_comment() => {
                    self.text.push('(');
                    push_caption(&mut self.text, leaf, leaf.text());
                    self.text.push(')');
                }
                Event::Leaf(leaf) => push_json_string(&mut self.text, leaf.text()),
                Event::Leave(_) => self.text.push(')'),
            }
            self.flush_if_full()?;
        }
        Ok(())
    }

    fn dot(&mut self, root: Node<'_>) -> Result<(), E> {
        self.text.push_str("digraph tree {\n  ordering=out;\n  edge [arrowhead=none];\n");
        if let Some(number) = self.log_probability.take() {
            self.text += &format!("  label=\"log probability {number}\";\n");
        }
        let (mut ancestors, mut caption) = (Vec::new(), String::new());
        for (id, (depth, node, text)) in outline(root).enumerate() {
            self.number("  n", id);
            self.text.push_str(" [label=");
            caption.clear();
            let (label, look) = match (node.is_leaf(), node.repair()) {
                (false, _) => (node.name(), "];\n"),
                (true, None) if node.is_comment() => (text, ", shape=note, color=gray];\n"),
                (true, None) => (text, ", shape=box];\n"),
                (true, Some(_)) => {
                    push_caption(&mut caption, node, text);
                    (&*caption, ", shape=box, style=dashed, color=red];\n")
                }
            };
            push_dot_string(&mut self.text, label);
            self.text.push_str(look);
            ancestors.truncate(depth);
            if let Some(&parent) = ancestors.last() {
                self.number("  n", parent);
                self.number(" -> n", id);
                self.text.push_str(";\n");
            }
            ancestors.push(id);
            self.flush_if_full()?;
        }
        self.text.push('}');
        Ok(())
    }

    fn end_with_probability(&mut self) {
        if let Some(number) = self.log_probability.take() {
            self.text += &format!("\t{number}");
        }
    }

    pub(super) fn number(&mut self, before: &str, number: usize) {
        self.text.push_str(before);
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    pub(super) fn flush_if_full(&mut self) -> Result<(), E> {
        if self.text.len() < CHUNK { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<(), E> {
        (self.flush)(&self.text)?;
        self.text.clear();
        Ok(())
    }
}

/// What people are shown: each node with its depth and its text. A run of characters under one
/// parent and one name comes as its first, with the text of all.
fn outline(root: Node<'_>) -> impl Iterator<Item = (usize, Node<'_>, &str)> {
    let mut events = root.walk().peekable();
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            match events.next()? {
                Event::Enter(node) => {
                    depth += 1;
                    return Some((depth - 1, node, ""));
                }
                Event::Leave(_) => depth -= 1,
                Event::Leaf(leaf) => {
                    let mut span = leaf.span();
                    while leaf.is_character()
                        && let Some(&Event::Leaf(next)) = events.peek()
                        && next.is_character()
                        && next.field == leaf.field
                        && next.span().start == span.end
                    {
                        span.end = next.span().end;
                        events.next();
                    }
                    return Some((depth, leaf, &leaf.whole_text()[span]));
                }
            }
        }
    })
}

/// One node on its own: `expr`, `NUM "12"`, `"+"`, `!inserted ")"`, `!comment "# x"`.
fn push_caption(out: &mut String, node: Node<'_>, text: &str) {
    if !node.is_leaf() {
        return push_name(out, node.name());
    }
    if let Some(repair) = node.repair() {
        out.extend(["!", word(repair), " "]);
        return match repair {
            Repair::Inserted if node.is_anonymous() => push_json_string(out, node.name()),
            Repair::Inserted => push_name(out, node.name()),
            Repair::Skipped | Repair::Error => push_json_string(out, text),
        };
    }
    if node.is_comment() {
        out.push_str("!comment ");
    } else if !node.is_anonymous() && node.name() != text {
        push_name(out, node.name());
        out.push(' ');
    }
    push_json_string(out, text);
}

pub(super) fn word(repair: Repair) -> &'static str {
    match repair {
        Repair::Inserted => "inserted",
        Repair::Skipped => "skipped",
        Repair::Error => "error",
    }
}

/// `5 nodes, 5 tokens, depth 3`, and how many comments and repairs of each kind there are.
fn summary(tree: &Tree<'_>, root: Node<'_>, ast: bool) -> String {
    let (mut nodes, mut deepest, mut leaves) = (0, 0, 0);
    let mut repairs = [Repair::Inserted, Repair::Skipped, Repair::Error].map(|kind| (kind, 0));
    match tree.known_size() {
        Some(size) if !ast => (nodes, deepest) = size,
        _ => {
            let mut depth = 0;
            for event in root.walk() {
                match event {
                    Event::Enter(_) => (nodes, depth) = (nodes + 1, depth + 1),
                    Event::Leave(_) => (deepest, depth) = (deepest.max(depth), depth - 1),
                    Event::Leaf(leaf) if leaf.is_comment() => {}
                    Event::Leaf(leaf) => {
                        leaves += usize::from(leaf.repair() != Some(Repair::Skipped));
                        for (kind, count) in &mut repairs {
                            *count += usize::from(leaf.repair() == Some(*kind));
                        }
                    }
                }
            }
        }
    }
    let tokens = if ast { leaves } else { tree.token_count() };
    let mut line =
        format!("{}, {}, depth {deepest}", counted(nodes, "node"), counted(tokens, "token"));
    if !tree.comments.is_empty() {
        line += &format!(", {}", counted(tree.comments.len(), "comment"));
    }
    for (kind, count) in repairs.into_iter().filter(|repair| repair.1 > 0) {
        line += &match kind {
            Repair::Error => format!(", {}", counted(count, word(kind))),
            _ => format!(", {count} {}", word(kind)),
        };
    }
    line
}
