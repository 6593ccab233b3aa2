//! The productions that the page lists.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::line;
use super::proved::ProvedFacts;
use crate::grammar::{Grammar, ProductionId, Signs};
use crate::source::{Source, Span};

/// Of a grammar with more, only those that the run uses are listed, so that the page stays small.
const MAX_PRODUCTIONS: usize = 400;

pub(super) struct Listings<'a> {
    grammar: &'a Grammar,
    productions: BTreeSet<ProductionId>,
}

impl<'a> Listings<'a> {
    /// All the productions, or of a large grammar those that the run uses.
    pub(super) fn new(grammar: &'a Grammar, naive: &ProvedFacts) -> Self {
        let is_small = grammar.productions.len() <= MAX_PRODUCTIONS;
        let mut productions: BTreeSet<ProductionId> = naive.productions_used().collect();
        if is_small || productions.is_empty() {
            productions = grammar.productions.indices().collect();
        }
        Self { grammar, productions: productions.into_iter().take(MAX_PRODUCTIONS).collect() }
    }

    pub(super) fn productions(&self) -> Value {
        let text = |id| line(&self.grammar.show_with(Signs::TYPESET, id, None));
        self.productions.iter().map(|&id| json!({ "id": id.index(), "text": text(id) })).collect()
    }

    /// The precedence declarations as `source` has them, the loosest first.
    pub(super) fn declarations(&self, source: &Source) -> Vec<String> {
        let of_terminals = self.grammar.terminals.iter().map(|terminal| terminal.precedence);
        let of_productions = self.grammar.productions.iter().map(|production| production.prec);
        let levels: BTreeMap<_, _> =
            of_terminals.chain(of_productions).flatten().map(|it| (it.level, it.span)).collect();
        let declaration = |(level, span): (u32, Span)| {
            let rest = source.text().get(span.start as usize..).filter(|_| level > 0)?;
            rest.split(['\n', '\r']).next().map(|text| line(&text.replace('\t', " ")))
        };
        levels.into_iter().filter_map(declaration).take(MAX_PRODUCTIONS).collect()
    }

    /// Whether the clauses of a production are listed, or with `None` those of a pass-through.
    pub(super) fn has(&self, production: Option<ProductionId>) -> bool {
        production.map_or(self.is_whole(), |id| self.productions.contains(&id))
    }

    /// What was cut.
    pub(super) fn notes(&self) -> Vec<String> {
        let (shown, all) = (self.productions.len(), self.grammar.productions.len());
        let note = || format!("The grammar is cut to {shown} of its {all} productions.");
        Vec::from_iter((!self.is_whole()).then(note))
    }

    fn is_whole(&self) -> bool {
        self.productions.len() == self.grammar.productions.len()
    }
}
