//! The edges of a file, one after another, with none of them kept.

use std::ops::ControlFlow;

use super::columns::EdgeColumns;
use super::labels::{EdgeLabels, WrittenEdge};
use super::layout::EdgeLayout;
use super::rows::Notation;
use crate::error::Error;
use crate::graph::options::GraphOptions;
use crate::parse::Grammar;
use crate::source::{LimitExceeded, Message, Remark, TextReader};

/// Reads a graph's file, as often as it is asked.
pub(crate) struct EdgeList<'a> {
    text: &'a mut TextReader,
    layout: EdgeLayout,
    labels: EdgeLabels<'a>,
}

impl<'a> EdgeList<'a> {
    /// Finds out how the text is laid out.
    pub(crate) fn open(
        grammar: &'a Grammar,
        text: &'a mut TextReader,
        options: &'a GraphOptions,
    ) -> Result<Self, Error> {
        let columns = options.columns.as_deref().map(EdgeColumns::stated).transpose();
        let columns = columns.map_err(Error::unplaced)?;
        let mut labels = EdgeLabels::new(grammar, options)?;
        let is_named_turtle = text.name().to_ascii_lowercase().ends_with(".ttl");
        let layout = text.scan(|text| EdgeLayout::of(text, is_named_turtle, columns, &mut labels));
        let layout = layout.map_err(|error| Error::of_scan(error, text))?;
        labels.are_predicates = !matches!(layout.notation, Notation::Table(..));
        Ok(Self { text, layout, labels })
    }

    /// Visits each edge, in order.
    #[inline]
    pub(crate) fn for_each(
        &mut self,
        mut visit: impl FnMut(WrittenEdge) -> Result<(), LimitExceeded>,
    ) -> Result<(), Error> {
        let Self { text, layout, labels } = self;
        let read = text.scan(|text| {
            let limit = layout.notation.for_each_edge(text, layout.start, |parts| {
                visit(labels.edge(parts)).map_or_else(ControlFlow::Break, ControlFlow::Continue)
            })?;
            limit.or(labels.check().err()).map_or(Ok(()), |limit| Err(limit.into()))
        });
        read.map_err(|error| Error::of_scan(error, text))
    }

    /// The notes and warnings about the text, once its edges have been visited.
    pub(crate) fn into_warnings(self) -> Vec<Message> {
        let remarks =
            self.layout.notes.into_iter().chain(self.labels.into_warnings().map(Remark::from));
        remarks.map(|remark| self.text.locate(remark)).collect()
    }
}
