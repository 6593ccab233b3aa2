//! What a parser may see next.

use crate::grammar::analysis::TerminalSet;
use crate::grammar::{Grammar, TerminalId};
use crate::source::one_of;

/// A terminal or the end of the input: a column of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lookahead {
    /// A token that may be this terminal.
    Terminal(TerminalId),
    /// No token.
    End,
}

impl Lookahead {
    /// The members of a set, in order.
    pub fn all_in(set: &TerminalSet) -> impl Iterator<Item = Self> {
        set.terminals().map(Self::Terminal).chain(set.contains_end().then_some(Self::End))
    }

    /// As tables show it: `NUM`, `'+'`, `$end`.
    pub fn show(self, grammar: &Grammar) -> String {
        match self {
            Self::Terminal(terminal) => grammar.terminals[terminal].to_string(),
            Self::End => "$end".into(),
        }
    }

    /// Several, for a message: `'+', '-' or $end`. A long list is cut to fit a line.
    pub fn show_any_of(lookaheads: &[Self], grammar: &Grammar) -> String {
        const MAX_SHOWN: usize = 12;
        let mut names: Vec<_> =
            lookaheads.iter().take(MAX_SHOWN).map(|it| it.show(grammar)).collect();
        if lookaheads.len() > MAX_SHOWN {
            names.push(format!("{} more", lookaheads.len() - MAX_SHOWN));
        }
        one_of(&names).unwrap_or_else(|| "nothing".into())
    }

    pub(super) fn is_in(self, set: &TerminalSet) -> bool {
        match self {
            Self::Terminal(terminal) => set.contains(terminal),
            Self::End => set.contains_end(),
        }
    }
}
