//! Which deterministic parsers can take a grammar.

use std::fmt;

use super::top_down::TopDown;
use super::{LrKind, LrTable};
use crate::grammar::Grammar;
use crate::grammar::lr::ConflictCount;
use crate::source::{Budget, LimitExceeded, one_of, unless_out_of_time};

/// The classes that a grammar's productions belong to, whatever its precedence declarations.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    /// Each class that could be tested, and whether the grammar is in it.
    verdicts: Vec<(String, bool)>,
    /// What precedence leaves of the LALR(1) conflicts, if the grammar has both.
    after_precedence: Option<ConflictCount>,
    /// Each class whose test passed a limit, with that limit.
    pub left_out: Vec<(String, LimitExceeded)>,
}

impl Classes {
    /// Classifies the result of [`super::over_tokens`]: the LR classes too, given its LALR(1)
    /// table. An LR(1) table may have `max_items`. EBNF's repetitions count as loops for LL(1).
    ///
    /// # Errors
    /// If time is up.
    pub fn of(
        grammar: &Grammar,
        lalr: Option<&LrTable>,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let mut classes = Self::default();
        classes.add("LL(1)", TopDown::new(grammar, budget).and_then(|it| it.is_ll1(budget)))?;
        let Some(table) = lalr else { return Ok(classes) };
        let conflicts = table.conflicts_as(LrKind::Lalr, max_items, budget)?;
        let is_lalr = conflicts.total() == 0;
        let test = |kind| Ok(table.conflicts_as(kind, max_items, budget)?.total() == 0);
        for kind in [LrKind::Lr0, LrKind::Slr, LrKind::Lalr, LrKind::Lr1] {
            let verdict = match kind {
                LrKind::Lr0 | LrKind::Slr if is_lalr => test(kind),
                // Merging LR(1) states never makes a shift/reduce conflict.
                LrKind::Lr1 if !is_lalr && conflicts.shift_reduce == 0 => test(kind),
                _ => Ok(is_lalr),
            };
            classes.add(kind, verdict)?;
        }
        if grammar.has_precedence() && !is_lalr {
            classes.after_precedence = Some(table.conflict_count());
        }
        Ok(classes)
    }

    fn add(
        &mut self,
        class: impl fmt::Display,
        verdict: Result<bool, LimitExceeded>,
    ) -> Result<(), LimitExceeded> {
        match unless_out_of_time(verdict)? {
            Ok(is_in) => self.verdicts.push((class.to_string(), is_in)),
            Err(limit) => self.left_out.push((class.to_string(), limit)),
        }
        Ok(())
    }
}

/// `SLR(1), LALR(1), LR(1); not LL(1) or LR(0)`
impl fmt::Display for Classes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [inside, outside] = [true, false].map(|wanted| {
            Vec::from_iter(self.verdicts.iter().filter(|it| it.1 == wanted).map(|it| it.0.clone()))
        });
        let parts = [
            self.verdicts.is_empty().then(|| "unknown".into()),
            (!inside.is_empty()).then(|| inside.join(", ")),
            one_of(&outside).map(|list| format!("not {list}")),
            self.after_precedence.map(|left| match left.total() {
                0 => "precedence settles every LALR(1) conflict".into(),
                _ => format!("after precedence, LALR(1) has {left}"),
            }),
        ];
        out.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}
