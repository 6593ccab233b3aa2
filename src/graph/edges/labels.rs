//! Which terminals the label of an edge stands for.

use std::borrow::Cow;

use super::arena::Interner;
use super::triples;
use crate::grammar::{Grammar, TerminalId};
use crate::graph::terminals::Glossary;
use crate::source::{Diagnostic, Problem, escape_for_terminal, is_hidden};

/// So many labels are remembered, and then all forgotten: every edge may have one of its own.
const MAX_REMEMBERED: usize = 1 << 16;
/// Warnings about labels stop after this many.
const MAX_WARNINGS: usize = 20;

/// One way to follow an edge.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// The terminal that is read.
    pub terminal: TerminalId,
    /// Whether it leads from the edge's end to its start, under `--inverse`.
    is_backward: bool,
    /// Which of [`triples::names`] the terminal is. The first is the label itself.
    spelling: u8,
}

/// The grammar's terminals, as labels see them.
pub(super) struct EdgeLabels<'g> {
    glossary: Glossary<'g>,
    /// What marks the label of an edge that is followed backwards.
    inverse: Option<&'g str>,
    /// Whether labels are predicates, which have several names.
    pub(super) are_predicates: bool,
    remembered: Interner,
    /// The crossings of the remembered labels, one label after another.
    crossings: Vec<Crossing>,
    /// Where each label's start, and then where the last one's end.
    bounds: Vec<u32>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Crossing {
    /// Where it starts and ends, given where the edge does.
    #[inline]
    pub fn ends<T>(self, from: T, to: T) -> (T, T) {
        if self.is_backward { (to, from) } else { (from, to) }
    }

    /// The label, as the grammar knows it.
    pub(super) fn name(self, label: &str, inverse: Option<&str>) -> String {
        let name = triples::names(label).nth(self.spelling.into()).unwrap_or_default();
        [&name, inverse.filter(|_| self.is_backward).unwrap_or_default()].concat()
    }
}

impl<'g> EdgeLabels<'g> {
    pub(super) fn new(grammar: &'g Grammar, inverse: Option<&'g str>) -> Result<Self, Problem> {
        let (are_predicates, remembered, crossings, warnings) = Default::default();
        let (glossary, bounds) = (Glossary::new(grammar)?, vec![0]);
        Ok(Self { glossary, inverse, are_predicates, remembered, crossings, bounds, warnings })
    }

    /// Whether an edge of this label can be on a path, in either direction.
    pub(super) fn is_used(&mut self, label: &str) -> bool {
        let Self { glossary, inverse, .. } = self;
        !glossary.label(label).is_empty()
            || inverse.is_some_and(|suffix| !glossary.label(&[label, suffix].concat()).is_empty())
    }

    /// The ways to follow an edge of this label.
    #[inline]
    pub(super) fn crossings(&mut self, label: &str) -> &[Crossing] {
        let number = self.remembered.find(label).unwrap_or_else(|| self.remember(label)) as usize;
        &self.crossings[self.bounds[number] as usize..self.bounds[number + 1] as usize]
    }

    /// Names the first few terminals.
    pub(super) fn summary(&self) -> String {
        self.glossary.summary()
    }

    #[cold]
    fn remember(&mut self, label: &str) -> u32 {
        if self.remembered.len() == MAX_REMEMBERED {
            (self.remembered, self.crossings, self.bounds) = (Interner::default(), vec![], vec![0]);
        }
        if !self.resolve(label, None) {
            self.warn_of_hidden_characters(label);
        }
        if self.inverse.is_some() {
            self.resolve(label, self.inverse);
        }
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
