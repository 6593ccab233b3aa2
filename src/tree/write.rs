//! One tree, in each format.

use std::fmt;
use std::io::{self, Write};

use super::{Event, Node, Repair, Tree};
use crate::source::{counted, push_dot_string, push_json_string, push_name};

/// Deeper lines are indented no further, and give their depth instead.
pub(crate) const MAX_INDENT: usize = 32;
/// How much output is gathered for each write.
const CHUNK: usize = 1 << 16;

/// The ways to print a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum TreeFormat {
    /// An indented tree
    #[default]
    Tree,
    /// An S-expression, on one line
    Sexp,
    /// JSON with byte offsets, on one line
    Json,
    /// Graphviz
    Dot,
    /// The counts of nodes and tokens, and the depth
    Summary,
}

/// How to print a tree.
#[derive(Clone, Copy, Default)]
pub struct TreeStyle<'a> {
    /// The format.
    pub format: TreeFormat,
    /// Whether to print the abstract tree.
    pub ast: bool,
    /// From an offset in the decoded text to one in the file, where they differ.
    pub file_offset: Option<&'a dyn Fn(usize) -> usize>,
}

/// Writes a tree and a final newline, in time linear in its size.
pub fn write_tree(out: &mut impl Write, tree: &Tree<'_>, style: TreeStyle<'_>) -> io::Result<()> {
    let root = if style.ast { tree.ast() } else { tree.root() };
    let mut printer =
        TreePrinter { text: String::new(), flush: &mut |text| out.write_all(text.as_bytes()) };
    match style.format {
        TreeFormat::Tree => printer.indented(root)?,
        TreeFormat::Sexp => printer.sexp(root)?,
        TreeFormat::Json => printer.json(root, style.file_offset)?,
        TreeFormat::Dot => printer.dot(root)?,
        TreeFormat::Summary => printer.text = summary(tree, root, style.ast),
    }
    printer.text.push('\n');
    printer.flush()
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer =
            TreePrinter { text: String::new(), flush: &mut |text| out.write_str(text) };
        printer.sexp(*self)?;
        printer.flush()
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(out)
    }
}

struct TreePrinter<'a, E> {
    text: String,
    flush: &'a mut dyn FnMut(&str) -> Result<(), E>,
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
            push_caption(&mut self.text, node, text);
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
                Event::Leaf(leaf) if leaf.repair().is_some() => {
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

    fn json(&mut self, root: Node<'_>, offset: Option<&dyn Fn(usize) -> usize>) -> Result<(), E> {
        let offset = |at| offset.map_or(at, |offset| offset(at));
        let mut after_sibling = false;
        for event in root.walk() {
            if let Event::Enter(node) | Event::Leaf(node) = event {
                self.text.push_str(if after_sibling { ",{\"symbol\":" } else { "{\"symbol\":" });
                push_json_string(&mut self.text, node.name());
                self.number(",\"start\":", offset(node.span().start));
                self.number(",\"end\":", offset(node.span().end));
            }
            match event {
                Event::Enter(_) => self.text.push_str(",\"children\":["),
                Event::Leaf(leaf) => {
                    self.text.push_str(",\"text\":");
                    push_json_string(&mut self.text, leaf.text());
                    if let Some(repair) = leaf.repair() {
                        self.text.push_str(",\"repair\":");
                        push_json_string(&mut self.text, word(repair));
                    }
                    self.text.push('}');
                }
                Event::Leave(_) => self.text.push_str("]}"),
            }
            after_sibling = !matches!(event, Event::Enter(_));
            self.flush_if_full()?;
        }
        Ok(())
    }

    fn dot(&mut self, root: Node<'_>) -> Result<(), E> {
        self.text.push_str("digraph tree {\n  ordering=out;\n  edge [arrowhead=none];\n");
        let (mut ancestors, mut caption) = (Vec::new(), String::new());
        for (id, (depth, node, text)) in outline(root).enumerate() {
            self.number("  n", id);
            self.text.push_str(" [label=");
            caption.clear();
            let (label, look) = match (node.is_leaf(), node.repair()) {
                (false, _) => (node.name(), "];\n"),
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

    fn number(&mut self, before: &str, number: usize) {
        self.text.push_str(before);
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    fn flush_if_full(&mut self) -> Result<(), E> {
        if self.text.len() < CHUNK { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<(), E> {
        (self.flush)(&self.text)?;
        self.text.clear();
        Ok(())
    }
}

/// What people are shown: each node with its depth and its text. A run of characters under one
/// parent comes as its first, with the text of all.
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

/// One node on its own: `expr`, `NUM "12"`, `"+"`, `!inserted ")"`, `!skipped "@"`.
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
    if !node.is_anonymous() && node.name() != text {
        push_name(out, node.name());
        out.push(' ');
    }
    push_json_string(out, text);
}

fn word(repair: Repair) -> &'static str {
    match repair {
        Repair::Inserted => "inserted",
        Repair::Skipped => "skipped",
        Repair::Error => "error",
    }
}

/// `5 nodes, 5 tokens, depth 3`, and how many repairs of each kind there are.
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
    for (kind, count) in repairs.into_iter().filter(|repair| repair.1 > 0) {
        line += &match kind {
            Repair::Error => format!(", {}", counted(count, word(kind))),
            _ => format!(", {count} {}", word(kind)),
        };
    }
    line
}
