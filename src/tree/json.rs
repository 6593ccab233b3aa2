//! A tree as JSON: nested on one line, or flat with a node a line.

use super::write::{TreePrinter, word};
use super::{Event, Node};
use crate::source::{Input, Locator, push_json_string};

/// How places are told.
pub(super) struct Places<'t> {
    /// For offsets.
    pub input: Input<'t>,
    /// For lines and columns. Labels are written with them.
    pub details: Option<Locator<'t>>,
}

impl<E> TreePrinter<'_, E> {
    pub(super) fn json(&mut self, root: Node<'_>, places: &Places) -> Result<(), E> {
        let mut after_sibling = false;
        for event in root.walk() {
            if let Event::Enter(node) | Event::Leaf(node) = event {
                self.text.push_str(if after_sibling { ",{\"symbol\":" } else { "{\"symbol\":" });
                self.node_members(node, places);
            }
            match event {
                Event::Enter(_) => self.text.push_str(",\"children\":["),
                Event::Leaf(leaf) => {
                    self.leaf_members(leaf);
                    self.text.push('}');
                }
                Event::Leave(_) => self.text.push_str("]}"),
            }
            after_sibling = !matches!(event, Event::Enter(_));
            self.flush_if_full()?;
        }
        Ok(())
    }

    /// Nodes are numbered as a query numbers them: from 0, a parent before its children.
    pub(super) fn json_lines(&mut self, root: Node<'_>, places: &Places) -> Result<(), E> {
        let (mut ancestors, mut id) = (Vec::new(), 0);
        for event in root.walk() {
            let (Event::Enter(node) | Event::Leaf(node)) = event else {
                ancestors.pop();
                continue;
            };
            self.number(if id == 0 { "{\"id\":" } else { "\n{\"id\":" }, id);
            match ancestors.last() {
                Some(&parent) => self.number(",\"parent\":", parent),
                None => self.text.push_str(",\"parent\":null"),
            }
            self.number(",\"depth\":", ancestors.len());
            self.text.push_str(",\"symbol\":");
            self.node_members(node, places);
            if node.is_leaf() {
                self.leaf_members(node);
            } else {
                ancestors.push(id);
            }
            if id == 0 {
                self.string(",\"input\":", &places.input.name());
            }
            self.text.push('}');
            id += 1;
            self.flush_if_full()?;
        }
        Ok(())
    }

    /// From the value of `symbol` on.
    #[inline]
    fn node_members(&mut self, node: Node<'_>, Places { input, details }: &Places) {
        push_json_string(&mut self.text, node.name());
        if let Some(number) = self.log_probability.take() {
            // JSON has no infinity.
            let number = if number.is_finite() { number.to_string() } else { "null".into() };
            self.text.extend([",\"log_probability\":", &number]);
        }
        if let Some(field) = node.field() {
            self.string(",\"field\":", field);
        }
        if let Some(label) = details.as_ref().and_then(|_| node.label()) {
            self.string(",\"label\":", label);
        }
        self.number(",\"start\":", input.file_offset(node.span().start));
        self.number(",\"end\":", input.file_offset(node.span().end));
        if let Some(locator) = details {
            let [start, end] = [node.span().start, node.span().end].map(|at| locator.position(at));
            self.number(",\"line\":", start.line);
            self.number(",\"column\":", start.column);
            self.number(",\"end_line\":", end.line);
            self.number(",\"end_column\":", end.column);
        }
    }

    #[inline]
    fn leaf_members(&mut self, leaf: Node<'_>) {
        self.string(",\"text\":", leaf.text());
        if let Some(repair) = leaf.repair() {
            self.string(",\"repair\":", word(repair));
        } else if leaf.is_comment() {
            self.text.push_str(",\"comment\":true");
        }
    }

    #[inline]
    fn string(&mut self, before: &str, text: &str) {
        self.text.push_str(before);
        push_json_string(&mut self.text, text);
    }
}
