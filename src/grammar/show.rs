//! Symbols, productions and items as messages and tables show them.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexSet;

use super::{Grammar, Pattern, Production, ProductionId, Symbol, Terminal, TerminalId};
use crate::source::{escape_for_quotes, escape_for_terminal};

/// An item shows at most this many symbols on each side of its dot, so that listing all the items of a
/// long production takes linear room, not quadratic.
const REACH: usize = 24;

/// The signs that a production is shown with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signs {
    arrow: &'static str,
    dot: &'static str,
}

impl Signs {
    /// `E -> E . '+' E`
    pub(crate) const PLAIN: Self = Self { arrow: "->", dot: "." };
    /// `E → E • '+' E`
    pub(crate) const TYPESET: Self = Self { arrow: "→", dot: "•" };

    /// A production, or with `dot` an item, given the name of each symbol.
    pub(crate) fn show<'n, S>(
        self,
        lhs: &str,
        rhs: &[S],
        dot: Option<usize>,
        name: impl Fn(&S) -> Cow<'n, str>,
    ) -> String {
        let words = |symbols: &[S]| symbols.iter().map(&name).collect::<Vec<_>>();
        let cut = |is_cut: bool| Vec::from_iter(is_cut.then_some("…".into()));
        let right_side = match dot.map(|dot| rhs.split_at(dot)) {
            None if rhs.is_empty() => vec!["ε".into()],
            None => words(rhs),
            Some((before, after)) => [
                cut(before.len() > REACH),
                words(&before[before.len().saturating_sub(REACH)..]),
                vec![self.dot.into()],
                words(&after[..after.len().min(REACH)]),
                cut(after.len() > REACH),
            ]
            .concat(),
        };
        format!("{lhs} {} {}", self.arrow, right_side.join(" "))
    }
}

impl Grammar {
    /// `expr`, `NUM`, `'+'`
    pub fn show_symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(terminal) => self.terminals[terminal].to_string(),
            Symbol::Nonterminal(nonterminal) => self.nonterminals[nonterminal].name.clone(),
        }
    }

    /// Terminals as a list shows them. Those that differ only in precedence are there once.
    pub fn show_terminals(&self, terminals: &[TerminalId]) -> Vec<String> {
        let shown = terminals.iter().map(|&id| self.terminals[id].to_string());
        shown.collect::<IndexSet<_>>().into_iter().collect()
    }

    /// A production, with a dot before the symbol at `dot`: `E -> E . '+' E`.
    pub fn show_production(&self, production: ProductionId, dot: Option<usize>) -> String {
        self.show_with(Signs::PLAIN, production, dot)
    }

    pub(crate) fn show_with(&self, signs: Signs, id: ProductionId, dot: Option<usize>) -> String {
        let Production { lhs, rhs, .. } = &self.productions[id];
        signs.show(&self.nonterminals[*lhs].name, rhs, dot, |&it| self.show_symbol(it).into())
    }
}

impl fmt::Display for Terminal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.named {
            return out.write_str(&escape_for_terminal(&self.name));
        }
        let flag = if matches!(self.pattern, Pattern::Caseless(_)) { "i" } else { "" };
        write!(out, "'{}'{flag}", escape_for_quotes(&self.name))
    }
}
