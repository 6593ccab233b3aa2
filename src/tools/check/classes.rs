//! Which deterministic parsers can take a grammar.

use std::fmt;

use super::left_out::unless_too_large;
use crate::classic::{Algorithm, LrKind, LrTable, TopDown, over_tokens};
use crate::grammar::Grammar;
use crate::grammar::lr::ConflictCount;
use crate::source::{Budget, LimitExceeded, Message, Problem, one_of};

/// The grammars that one kind of deterministic parser takes. It displays as `LALR(1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// LL(1), with EBNF's repetitions as loops.
    Ll1,
    /// LR(0).
    Lr0,
    /// SLR(1).
    Slr,
    /// LALR(1), as Bison builds it.
    Lalr,
    /// Canonical LR(1).
    Lr1,
}

/// The classes that a grammar's productions belong to, whatever its precedence declarations. It
/// displays as one line.
#[derive(Clone, Debug)]
pub struct Classes {
    /// Each class that could be tested, and whether the grammar is in it.
    verdicts: Vec<(Class, bool)>,
    after_precedence: Option<ConflictCount>,
    /// The LALR(1) conflicts that `%prefer shift` meets, in a grammar with no precedence.
    before_shift: Option<ConflictCount>,
    left_out: Vec<Message>,
}

impl Classes {
    /// Whether the grammar is in a class. None if that test, or the LALR(1) table, was left out.
    pub fn contains(&self, class: Class) -> Option<bool> {
        self.verdicts.iter().find(|verdict| verdict.0 == class).map(|verdict| verdict.1)
    }

    /// How many LALR(1) conflicts precedence leaves, if the grammar has both conflicts and precedence.
    pub fn conflicts_after_precedence(&self) -> Option<usize> {
        self.after_precedence.map(|left| left.total())
    }

    /// A note for each test that passed a limit.
    pub fn left_out(&self) -> &[Message] {
        &self.left_out
    }

    /// The LR classes need the grammar's LALR(1) table. An LR(1) table may have `max_items`.
    pub(super) fn of(
        grammar: &Grammar,
        lalr: Option<&LrTable>,
        max_items: usize,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let mut classes = Self {
            verdicts: Vec::new(),
            after_precedence: None,
            before_shift: None,
            left_out: Vec::new(),
        };
        let top_down = TopDown::new(&*over_tokens(grammar)?, budget);
        classes.add(Class::Ll1, top_down.and_then(|it| it.is_ll1(budget)))?;
        let Some(table) = lalr else { return Ok(classes) };
        let conflicts = table.conflicts_as(LrKind::Lalr, max_items, budget)?;
        let is_lalr = conflicts.total() == 0;
        let test = |kind| Ok(table.conflicts_as(kind, max_items, budget)?.total() == 0);
        // Each of these classes includes the one before, so LALR(1) answers for some of the others.
        classes.add(Class::Lr0, if is_lalr { test(LrKind::Lr0) } else { Ok(false) })?;
        classes.add(Class::Slr, if is_lalr { test(LrKind::Slr) } else { Ok(false) })?;
        classes.add(Class::Lalr, Ok(is_lalr))?;
        // Merging LR(1) states never makes a shift/reduce conflict, so LR(1) would have it too.
        let is_known = is_lalr || conflicts.shift_reduce > 0;
        classes.add(Class::Lr1, if is_known { Ok(is_lalr) } else { test(LrKind::Lr1) })?;
        if table.grammar().has_precedence() && !is_lalr {
            classes.after_precedence = Some(table.conflict_count());
        } else if grammar.prefers_shift() && !is_lalr {
            classes.before_shift = Some(conflicts);
        }
        Ok(classes)
    }

    fn add(&mut self, class: Class, verdict: Result<bool, LimitExceeded>) -> Result<(), Problem> {
        let verdict =
            unless_too_large(format!("the test for {class}"), verdict, &mut self.left_out)?;
        self.verdicts.extend(verdict.map(|is_in| (class, is_in)));
        Ok(())
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parser = match self {
            Self::Ll1 => Algorithm::Ll1,
            Self::Lr0 => Algorithm::Lr0,
            Self::Slr => Algorithm::Slr,
            Self::Lalr => Algorithm::Lalr,
            Self::Lr1 => Algorithm::Lr1,
        };
        parser.fmt(out)
    }
}

/// `SLR(1), LALR(1), LR(1); not LL(1) or LR(0)`
impl fmt::Display for Classes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [inside, outside] = [true, false].map(|wanted| {
            Vec::from_iter(
                self.verdicts.iter().filter(|it| it.1 == wanted).map(|it| it.0.to_string()),
            )
        });
        let parts = [
            self.verdicts.is_empty().then(|| "unknown".into()),
            (!inside.is_empty()).then(|| inside.join(", ")),
            one_of(&outside).map(|list| format!("not {list}")),
            self.after_precedence.map(|left| match left.total() {
                0 => "precedence settles every LALR(1) conflict".into(),
                _ => format!("after precedence, LALR(1) has {left}"),
            }),
            self.before_shift.map(|conflicts| format!("LALR(1) has {conflicts}")),
        ];
        out.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}
