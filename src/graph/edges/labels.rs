//! Which terminals the label of an edge stands for.

use std::borrow::Cow;

use super::arena::Interner;
use super::triples;
use crate::error::Error;
use crate::grammar::TerminalId;
use crate::graph::options::GraphOptions;
use crate::graph::terminals::Glossary;
use crate::parse::Grammar;
use crate::source::{Diagnostic, LimitExceeded, escape_for_terminal, is_hidden};

/// The cache of labels is cleared when it has this many. Most graphs have far fewer, but every edge
/// may have a label of its own.
const MAX_REMEMBERED: usize = 1 << 16;
/// It is cleared at this size too, since it counts against no limit.
const MAX_BYTES: usize = 1 << 23;
/// More warnings than this would scroll the first off the screen.
const MAX_WARNINGS: usize = 20;

/// An edge, with the names that it was given.
#[derive(Clone, Copy)]
pub(crate) struct WrittenEdge<'t> {
    pub(crate) from: &'t str,
    pub(crate) label: &'t str,
    pub(crate) to: &'t str,
    /// The ways to follow it. There are none if its label is no terminal.
    pub(crate) crossings: &'t [Crossing],
}

/// One way to follow an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    /// The terminal that is read.
    pub(crate) terminal: TerminalId,
    /// Whether it leads from the edge's end to its start, as an inverse edge.
    is_backward: bool,
    /// Which of [`triples::names`] the terminal is. The first is the label itself.
    spelling: u8,
}

/// The grammar's terminals, as labels see them.
pub(crate) struct EdgeLabels<'g> {
    glossary: Glossary<'g>,
    /// What marks the label of an edge that is followed backwards.
    inverse: Option<&'g str>,
    /// Whether labels are predicates, which have several names.
    pub(super) are_predicates: bool,
    remembered: Interner,
    /// The crossings of the remembered labels, one label after another.
    crossings: Vec<Crossing>,
    /// Where each label's crossings start, and then where the last one's end.
    bounds: Vec<u32>,
    warnings: Vec<Diagnostic>,
    has_edges: bool,
    has_crossings: bool,
}

impl Crossing {
    /// Where it starts and ends, given where the edge does.
    #[inline]
    pub(crate) fn ends<T>(self, from: T, to: T) -> (T, T) {
        if self.is_backward { (to, from) } else { (from, to) }
    }

    /// The label, as the grammar knows it.
    pub(super) fn name(self, label: &str, inverse: Option<&str>) -> String {
        let name = triples::names(label).nth(self.spelling.into()).unwrap_or_default();
        [&name, inverse.filter(|_| self.is_backward).unwrap_or_default()].concat()
    }
}

impl<'g> EdgeLabels<'g> {
    pub(crate) fn new(grammar: &'g Grammar, options: &'g GraphOptions) -> Result<Self, Error> {
        Ok(Self {
            glossary: Glossary::new(&grammar.model).map_err(|problem| grammar.error(problem))?,
            inverse: options.inverse.as_deref(),
            are_predicates: false,
            remembered: Interner::default(),
            crossings: Vec::new(),
            bounds: vec![0],
            warnings: Vec::new(),
            has_edges: false,
            has_crossings: false,
        })
    }

    /// Whether an edge of this label can be on a path, in either direction.
    pub(super) fn is_used(&mut self, label: &str) -> bool {
        let Self { glossary, inverse, .. } = self;
        !glossary.label(label).is_empty()
            || inverse.is_some_and(|suffix| !glossary.label(&[label, suffix].concat()).is_empty())
    }

    /// The edge of these three parts.
    #[inline(always)]
    pub(crate) fn edge<'t>(&'t mut self, [from, label, to]: [&'t str; 3]) -> WrittenEdge<'t> {
        let number = self.remembered.find(label).unwrap_or_else(|| self.remember(label)) as usize;
        let crossings =
            &self.crossings[self.bounds[number] as usize..self.bounds[number + 1] as usize];
        WrittenEdge { from, label, to, crossings }
    }

    /// Fails if a label has taken the lexer too much work.
    pub(crate) fn check(&mut self) -> Result<(), LimitExceeded> {
        self.glossary.check()
    }

    /// What looks wrong about the edges so far.
    pub(crate) fn into_warnings(mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        if !self.has_edges {
            self.warnings.push(Diagnostic::warning("the graph has no edges"));
        } else if !self.has_crossings {
            let warning = Diagnostic::warning("no edge has a terminal of the grammar as its label");
            self.warnings.push(warning.note(self.summary()));
        }
        self.warnings.into_iter()
    }

    /// Names the first few terminals.
    pub(super) fn summary(&self) -> String {
        self.glossary.summary()
    }

    #[cold]
    fn remember(&mut self, label: &str) -> u32 {
        if self.remembered.len() == MAX_REMEMBERED || self.remembered.bytes() > MAX_BYTES {
            (self.remembered, self.crossings, self.bounds) = (Interner::default(), vec![], vec![0]);
        }
        if !self.resolve(label, None) {
            self.warn_of_hidden_characters(label);
        }
        if self.inverse.is_some() {
            self.resolve(label, self.inverse);
        }
        self.has_edges = true;
        self.has_crossings |= !self.crossings.is_empty();
        self.bounds.push(self.crossings.len() as u32);
        self.remembered.add(label)
    }

    /// Adds the crossings in one direction, under the first of the label's names that the grammar
    /// knows. Returns whether there is one.
    fn resolve(&mut self, label: &str, suffix: Option<&str>) -> bool {
        let mut add = |(spelling, name): (u8, Cow<str>)| {
            let terminals = self.glossary.label(&match suffix {
                Some(suffix) => [&name, suffix].concat().into(),
                None => name,
            });
            let crossing =
                |&terminal| Crossing { terminal, is_backward: suffix.is_some(), spelling };
            self.crossings.extend(terminals.iter().map(crossing));
            !terminals.is_empty()
        };
        if self.are_predicates {
            (0..).zip(triples::names(label)).any(add)
        } else {
            add((0, label.into()))
        }
    }

    /// For a label that looks like a terminal, but is none.
    fn warn_of_hidden_characters(&mut self, label: &str) {
        if self.warnings.len() == MAX_WARNINGS || !label.contains(is_hidden) {
            return;
        }
        let (shown, visible) = (escape_for_terminal(label), label.replace(is_hidden, ""));
        let message = format!("the label `{shown}` has a hidden character, so is not `{visible}`");
        let warning = Diagnostic::warning(message);
        if !self.glossary.label(&visible).is_empty() && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
