//! Which column of an edge list holds what.

use crate::source::{Diagnostic, Setting, escape_for_terminal};

/// The places of an edge's three parts among the fields of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EdgeColumns {
    /// Of `from`, `label` and `to`.
    pub(super) places: [usize; 3],
    /// How many fields a line may have.
    pub(super) width: usize,
}

/// What people call the three columns.
const NAMES: [&[&str]; 3] = [
    &["from", "source", "src", "subject", "head", "start", "origin", "node1", "s", "u"],
    &["label", "predicate", "relation", "rel", "type", "edge", "symbol", "terminal", "p", "l"],
    &["to", "target", "dst", "dest", "destination", "object", "tail", "end", "node2", "o", "v"],
];

impl EdgeColumns {
    pub(super) const LABEL_IN_MIDDLE: EdgeColumns = EdgeColumns { places: [0, 1, 2], width: 3 };
    pub(super) const LABEL_LAST: EdgeColumns = EdgeColumns { places: [0, 2, 1], width: 3 };

    /// The columns that the user lists, as in `from,to,_,label`.
    pub(super) fn stated(list: &str) -> Result<Self, Diagnostic> {
        let names = || list.split([',', ' ']).filter(|name| !name.is_empty());
        let is_known = |name| name == "_" || part_named(name).is_some();
        Self::of_header(names()).filter(|_| names().all(is_known)).ok_or_else(|| {
            Diagnostic::error(format!("`{}` is no list of columns", escape_for_terminal(list)))
                .hint("write from, label and to once each, with _ for a column to skip: from,to,_,label")
                .changed_by(Setting::Columns)
        })
    }

    /// The columns of a header that names each part once.
    pub(in crate::graph) fn of_header<'a>(
        names: impl Iterator<Item = &'a str>,
    ) -> Option<EdgeColumns> {
        let parts: Vec<_> = names.map(part_named).collect();
        let place = |part| {
            let mut places = (0..parts.len()).filter(|&place| parts[place] == Some(part));
            places.next().filter(|_| places.next().is_none())
        };
        Some(EdgeColumns { places: [place(0)?, place(1)?, place(2)?], width: parts.len() })
    }

    /// How many fields a line must have.
    pub(super) fn needed(self) -> usize {
        self.places.into_iter().fold(0, usize::max) + 1
    }
}

/// Which of `from`, `label` and `to` a column's name stands for. It sees through the usual
/// decorations: `Source ID`, `from_node`, `:START_ID`, `edgeLabel`.
pub(super) fn part_named(name: &str) -> Option<usize> {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    let name = letters.collect::<String>().to_lowercase();
    let suffixes = ["nodeid", "id", "node", "vertex", "name"].map(|word| name.strip_suffix(word));
    let bare = suffixes.into_iter().chain([name.strip_prefix("edge")]).flatten();
    let bare = bare.filter(|bare| bare.len() > 1);
    let mut spellings = [name.as_str()].into_iter().chain(bare);
    spellings.find_map(|spelling| NAMES.iter().position(|names| names.contains(&spelling)))
}
