//! A tree as a list of nodes, cut to what can be drawn.

use std::collections::VecDeque;

use serde_json::{Value, json};

use super::{line, word};
use crate::tree::Tree;

/// No more nodes are opened after this many, and none shows more children than this.
const MAX_NODES: usize = 400;
const MAX_CHILDREN: usize = 40;
const MAX_LEVELS: usize = 40;

/// The nodes level by level, each with its parent's index. `…` stands for what is left out.
pub(super) fn to_json(tree: &Tree) -> Value {
    let mut nodes = Vec::new();
    let mut waiting = VecDeque::from([(tree.root(), None, 1)]);
    let mut marks = Vec::new();
    while let Some((node, parent, level)) = waiting.pop_front() {
        let index = nodes.len();
        let (kind, label) = if node.is_leaf() {
            ("leaf", word(node.text()))
        } else {
            ("node", line(node.symbol()))
        };
        let (start, end) = (node.span().start, node.span().end);
        nodes.push(
            json!({ "kind": kind, "label": label, "parent": parent, "start": start, "end": end }),
        );

        let mut children = node.children().peekable();
        if !node.is_leaf() && children.peek().is_none() {
            marks.push(("ε", index));
        }
        let is_opened = index + waiting.len() < MAX_NODES && level < MAX_LEVELS;
        let room = if is_opened { MAX_CHILDREN } else { 0 };
        waiting.extend(children.by_ref().take(room).map(|child| (child, Some(index), level + 1)));
        if children.next().is_some() {
            marks.push(("…", index));
        }
    }
    let mark = |(label, parent)| json!({ "kind": "mark", "label": label, "parent": parent });
    nodes.into_iter().chain(marks.into_iter().map(mark)).collect()
}
