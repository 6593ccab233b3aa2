//! Edge lists and N-Triples, read against a grammar's terminals.

mod columns;
mod table;
mod triples;
mod words;

use std::borrow::Cow;
use std::mem::take;

use hashbrown::HashMap;

pub use columns::{BadColumns, EdgeColumns};

use super::Transition;
use super::terminals::{Glossary, Terminals};
use crate::engine::chain::Position;
use crate::grammar::Grammar;
use crate::source::{Budget, Diagnostic, Problem, escape_for_terminal, is_hidden};
use table::{Labels, Table};

/// How to read an edge list.
#[derive(Clone, Copy, Debug, Default)]
pub struct GraphOptions<'a> {
    /// The order of the columns; by default told from a header, or from the terminals.
    pub columns: Option<EdgeColumns>,
    /// Adds each edge backwards too, with this after its label.
    pub inverse: Option<&'a str>,
}

/// A graph whose edges bear terminals.
#[derive(Clone, Debug, Default)]
pub struct Graph<'t> {
    /// Each vertex's name, in the order of first mention. Edges of no terminal have vertices too.
    pub vertices: Vec<Cow<'t, str>>,
    /// One for each edge, and terminal that its label stands for.
    pub transitions: Vec<Transition>,
    /// Notes and warnings about the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The label behind each transition, as an index into `labels`.
    label_of: Vec<u32>,
    labels: Vec<(String, Terminals)>,
}

impl<'t> Graph<'t> {
    /// Reads an edge list, or N-Triples.
    pub fn read(
        text: &'t str,
        grammar: &Grammar,
        options: GraphOptions,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let mut labels = Labels { glossary: Glossary::new(grammar)?, inverse: options.inverse };
        let Table { words, mut rows, is_rdf, notes } =
            Table::read(text, options.columns, &mut labels, budget)?;
        let mut graph = Graph { diagnostics: notes, ..Graph::default() };
        let mut texts = words.texts;

        // A label's inverse, if there are any, has the next number.
        let suffixes = || [""].into_iter().chain(options.inverse);
        let mut numbers = vec![u32::MAX; texts.len()];
        for [_, label, _] in &mut rows {
            let (number, text) = (&mut numbers[*label as usize], &texts[*label as usize]);
            if *number == u32::MAX {
                *number = graph.labels.len() as u32;
                if let Some(warning) = hidden_characters(text, &mut labels.glossary) {
                    graph.diagnostics.push(warning);
                }
                let resolve = |suffix| resolve(text, suffix, is_rdf, &mut labels.glossary);
                graph.labels.extend(suffixes().map(resolve));
            }
            *label = *number;
        }

        numbers.fill(u32::MAX);
        graph.vertices.reserve(texts.len());
        graph.transitions.reserve(rows.len());
        graph.label_of.reserve(rows.len());
        for &[from, label, to] in &rows {
            let [from, to] = [from, to].map(|word| {
                let number = &mut numbers[word as usize];
                if *number == u32::MAX {
                    *number = graph.vertices.len() as u32;
                    graph.vertices.push(take(&mut texts[word as usize]));
                }
                *number
            });
            graph.add_edge(from, label, to);
            if options.inverse.is_some() {
                graph.add_edge(to, label + 1, from);
            }
        }
        if rows.is_empty() {
            graph.diagnostics.push(Diagnostic::warning("the file has no edges"));
        } else if graph.transitions.is_empty() {
            let warning = Diagnostic::warning("no edge has a terminal of the grammar as its label");
            graph.diagnostics.push(warning.note(labels.glossary.summary()));
        }
        Ok(graph)
    }

    /// If the graph has no cycle, renumbers its vertices so that every edge leads to a higher one.
    pub fn sort_forward(&mut self) {
        super::transition::sort_forward(&mut self.vertices, &mut self.transitions);
    }

    /// The vertex of each name. An IRI may go without its angle brackets.
    pub fn find<'n>(&self, names: &'n [String]) -> impl Iterator<Item = Option<Position>> + 'n {
        let mut found: HashMap<&str, Option<Position>> =
            names.iter().map(|name| (name.as_str(), None)).collect();
        for (vertex, name) in (0..).zip(&self.vertices).filter(|_| !names.is_empty()) {
            let bare = name.strip_prefix('<').and_then(|name| name.strip_suffix('>'));
            if let Some(entry) = bare.and_then(|bare| found.get_mut(bare)) {
                entry.get_or_insert(vertex);
            }
            if let Some(entry) = found.get_mut(&**name) {
                *entry = Some(vertex);
            }
        }
        names.iter().map(move |name| found[name.as_str()])
    }

    /// Each transition, with the label that it was written with.
    pub fn labelled(&self) -> impl Iterator<Item = (Transition, &str)> {
        let labels = self.label_of.iter().map(|&label| self.labels[label as usize].0.as_str());
        self.transitions.iter().copied().zip(labels)
    }

    /// The vertices by name: numbers first and by value, then the rest as text.
    pub fn in_name_order(&self) -> Vec<Position> {
        let key = |(vertex, name): (Position, &'_ Cow<'_, str>)| {
            (words::numeral(name).unwrap_or(usize::MAX), vertex)
        };
        let mut keyed: Vec<_> = (0..).zip(&self.vertices).map(key).collect();
        let name = |vertex: Position| &self.vertices[vertex as usize];
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| name(a.1).cmp(name(b.1))));
        keyed.into_iter().map(|(_, vertex)| vertex).collect()
    }

    #[inline]
    fn add_edge(&mut self, from: Position, label: u32, to: Position) {
        for &terminal in &self.labels[label as usize].1 {
            self.transitions.push(Transition { from, terminal, to });
            self.label_of.push(label);
        }
    }
}

/// The warning for a label that looks like a terminal, but is none.
fn hidden_characters(label: &str, glossary: &mut Glossary) -> Option<Diagnostic> {
    let visible = label.contains(is_hidden).then(|| label.replace(is_hidden, ""))?;
    (glossary.label(label).is_empty() && !glossary.label(&visible).is_empty()).then(|| {
        let shown = escape_for_terminal(label);
        Diagnostic::warning(format!(
            "the label `{shown}` has a hidden character, so is not `{visible}`"
        ))
    })
}

/// The label with the suffix, under the first of its names that the grammar knows.
fn resolve(
    label: &str,
    suffix: &str,
    is_rdf: bool,
    glossary: &mut Glossary,
) -> (String, Terminals) {
    let names = triples::names(label).take(if is_rdf { usize::MAX } else { 1 });
    let mut resolved = names.map(|name| [&name, suffix].concat()).map(|name| {
        let terminals = glossary.label(&name);
        (name, terminals)
    });
    resolved.find(|(_, terminals)| !terminals.is_empty()).unwrap_or_default()
}
