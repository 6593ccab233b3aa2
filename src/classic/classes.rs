//! Which deterministic parsers can take a grammar.

use std::fmt;

use super::top_down::TopDown;
use super::{ConflictCount, LlTable, LrKind, LrTable};
use crate::grammar::Grammar;
use crate::source::{Budget, LimitExceeded};

/// Naming the classes should take a moment, so it gives up on smaller tables than `table` does.
const MAX_ITEMS: usize = 3_000_000;

/// The classes that a grammar's productions belong to, whatever its precedence declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classes {
    /// Whether it is LL(1), with EBNF's repetitions read as loops.
    pub is_ll1: bool,
    /// The weakest kind of LR table that has no conflict. The stronger ones have none either.
    pub lr: Option<LrKind>,
    /// The kind of table that was too large to build, so that `lr` may have missed it.
    pub too_large: Option<LrKind>,
    /// What precedence leaves of the LALR(1) conflicts, if the grammar has both.
    pub after_precedence: Option<ConflictCount>,
}

impl Classes {
    /// Classifies the result of [`super::over_tokens`].
    pub fn of(grammar: &Grammar, budget: &Budget) -> Result<Self, LimitExceeded> {
        let top_down = TopDown::new(grammar);
        let is_ll1 = top_down.left_recursion().is_none()
            && LlTable::of(top_down, budget)?.conflict_count() == 0;
        let mut too_large = None;
        let mut build =
            |grammar, kind| match LrTable::within(grammar, kind, false, MAX_ITEMS, budget) {
                Ok(table) => Ok(Some(table)),
                Err(LimitExceeded::Size { .. }) => {
                    too_large = Some(kind);
                    Ok(None)
                }
                Err(limit) => Err(limit),
            };
        let plain = grammar.without_precedence();
        let table = build(&plain, LrKind::Lalr)?;
        let lalr = table.as_ref().map(LrTable::conflict_count);
        let after_precedence = table
            .filter(|_| grammar.has_precedence() && lalr.is_some_and(|count| count.total() > 0))
            .map(|table| table.settled_by(grammar).conflict_count());
        let (mut lr, candidates): (_, &[LrKind]) = match lalr {
            Some(count) if count.total() == 0 => (Some(LrKind::Lalr), &[LrKind::Slr, LrKind::Lr0]),
            // Merging LR(1) states never makes a shift/reduce conflict.
            Some(count) if count.shift_reduce == 0 => (None, &[LrKind::Lr1]),
            _ => (None, &[]),
        };
        for &kind in candidates {
            if build(&plain, kind)?.is_none_or(|table| table.conflict_count().total() > 0) {
                break;
            }
            lr = Some(kind);
        }
        Ok(Self { is_ll1, lr, too_large, after_precedence })
    }
}

/// `SLR(1), LALR(1), LR(1); not LL(1) or LR(0)`
impl fmt::Display for Classes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_known = |kind: &LrKind| match self.too_large {
            Some(LrKind::Lr1) => *kind < LrKind::Lr1,
            other => other.is_none(),
        };
        let kinds = [LrKind::Lr0, LrKind::Slr, LrKind::Lalr, LrKind::Lr1].into_iter();
        let lr =
            kinds.filter(is_known).map(|it| (it.to_string(), self.lr.is_some_and(|lr| lr <= it)));
        let verdicts: Vec<_> = [("LL(1)".into(), self.is_ll1)].into_iter().chain(lr).collect();
        let list = |wanted| {
            let names = verdicts.iter().filter(|it| it.1 == wanted).map(|it| it.0.as_str());
            Some(names.collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
        };
        let parts = [
            list(true),
            list(false).map(|list| match list.rsplit_once(", ") {
                Some((others, last)) => format!("not {others} or {last}"),
                None => format!("not {list}"),
            }),
            self.too_large
                .map(|kind| format!("the {kind} table is large, and left to `dlparse table`")),
            self.after_precedence.map(|left| match left.total() {
                0 => "precedence settles every LALR(1) conflict".into(),
                _ => format!("after precedence, LALR(1) has {left}"),
            }),
        ];
        out.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}
