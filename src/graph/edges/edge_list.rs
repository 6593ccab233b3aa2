//! The edges of a file, one after another, with none of them kept.

use std::ops::ControlFlow;

use super::columns::EdgeColumns;
use super::labels::{Crossing, EdgeLabels};
use super::layout::EdgeLayout;
use super::rows::Notation;
use crate::grammar::Grammar;
use crate::source::{Diagnostic, LimitExceeded, Remark, Scan, ScanError};

/// How to read an edge list.
#[derive(Clone, Copy, Debug, Default)]
pub struct GraphOptions<'a> {
    /// The order of the columns; by default told from a header, or from the terminals.
    pub columns: Option<EdgeColumns>,
    /// Adds each edge backwards too, with this after its label.
    pub inverse: Option<&'a str>,
    /// Whether a [`Graph`](super::Graph) keeps the label of each transition, to show paths by.
    pub keeps_labels: bool,
}

/// Reads an edge list or N-Triples, as often as it is asked.
pub struct EdgeList<'g> {
    layout: EdgeLayout,
    labels: EdgeLabels<'g>,
    has_edges: bool,
    has_crossings: bool,
}

/// An edge, in the file's own words.
#[derive(Clone, Copy, Debug)]
pub struct WrittenEdge<'t> {
    /// Where it starts.
    pub from: &'t str,
    /// Its label.
    pub label: &'t str,
    /// Where it ends.
    pub to: &'t str,
    /// The ways to follow it. There are none if its label is no terminal.
    pub crossings: &'t [Crossing],
}

impl<'g> EdgeList<'g> {
    /// Finds out how the text is laid out.
    pub fn new(
        file: (&str, &mut dyn Scan),
        grammar: &'g Grammar,
        options: GraphOptions<'g>,
    ) -> Result<Self, ScanError> {
        let mut labels = EdgeLabels::new(grammar, options.inverse)?;
        let layout = EdgeLayout::of(file, options.columns, &mut labels)?;
        labels.are_predicates = !matches!(layout.notation, Notation::Table(..));
        Ok(Self { layout, labels, has_edges: false, has_crossings: false })
    }

    /// Visits each edge of that same text, in order.
    #[inline]
    pub fn for_each(
        &mut self,
        text: &mut dyn Scan,
        mut visit: impl FnMut(WrittenEdge) -> Result<(), LimitExceeded>,
    ) -> Result<(), ScanError> {
        let limit =
            self.layout.notation.for_each_edge(text, self.layout.start, |[from, label, to]| {
                let crossings = self.labels.crossings(label);
                self.has_edges = true;
                self.has_crossings |= !crossings.is_empty();
                let visited = visit(WrittenEdge { from, label, to, crossings });
                visited.map_or_else(ControlFlow::Break, ControlFlow::Continue)
            })?;
        limit.map_or(Ok(()), |limit| Err(limit.into()))
    }

    /// The notes and warnings about the text, once its edges have been visited.
    pub fn into_remarks(self) -> Vec<Remark> {
        let Self { layout: EdgeLayout { mut notes, .. }, labels, .. } = self;
        let useless = match (self.has_edges, self.has_crossings) {
            (false, _) => Some(Diagnostic::warning("the file has no edges")),
            (true, false) => Some(
                Diagnostic::warning("no edge has a terminal of the grammar as its label")
                    .note(labels.summary()),
            ),
            (true, true) => None,
        };
        notes.extend(labels.warnings.into_iter().chain(useless).map(Remark::from));
        notes
    }
}
