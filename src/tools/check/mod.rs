//! What can be said of a grammar without any input: lints, its classes, and whether it is ambiguous.

mod ambiguity;
mod classes;
mod left_out;
mod lost_operators;
mod options;
mod precedence_lints;
mod rivals;
mod rule_lints;
mod search;
mod sets;
mod shift_lints;
mod token_lints;
mod traps;
mod twice_derived;
mod weight_lints;

use std::borrow::Cow;
use std::fmt;

pub use ambiguity::{AmbiguitySearch, AmbiguousSentence, Unambiguity};
pub use classes::{Class, Classes};
pub use options::CheckOptions;
pub use sets::{NonterminalSets, Sets};

use crate::classic::{LrKind, LrTable, over_tokens};
use crate::error::Error;
use crate::grammar::analysis::Analysis;
use crate::grammar::lr::LrActions;
use crate::parse::Grammar;
use crate::source::{Message, Problem};
use left_out::unless_too_large;

/// A grammar's lints, from [`Grammar::check`]. It keeps the LALR(1) table that they needed, for the
/// slower questions: [`Check::classes`] and [`Check::ambiguity`].
///
/// An analysis that passes a limit on size or memory is left out, and the others go on. Each result
/// lists those under `left_out`.
pub struct Check {
    grammar: Grammar,
    options: CheckOptions,
    lalr: Option<LrTable<'static>>,
    /// What `%prefer shift` leaves of the actions, if that table has conflicts for it to settle.
    settled: Option<LrActions>,
    lints: Vec<Message>,
    left_out: Vec<Message>,
}

impl Grammar {
    /// Looks for what is probably a mistake, though the grammar works.
    ///
    /// ```
    /// use dlparse::{Grammar, tools::CheckOptions};
    ///
    /// let check = Grammar::new("s -> 'a'\nt -> 'b'")?.check(&CheckOptions::new())?;
    /// let lint = &check.lints()[0];
    /// assert_eq!(lint.text(), "`t` is unreachable from `s`");
    /// assert_eq!(lint.places()[0].span(), 9..10);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Grammar`] if the lexer refuses a pattern, or [`Error::Limit`].
    pub fn check(&self, options: &CheckOptions) -> Result<Check, Error> {
        Check::new(self, *options).map_err(|problem| self.error(problem))
    }
}

impl Check {
    /// The warnings and notes, those of [`Grammar::warnings`] among them, in source order.
    pub fn lints(&self) -> &[Message] {
        &self.lints
    }

    /// Notes on where the [abstract tree](crate::Tree::ast) shows different inputs alike, since it
    /// drops the operators in which they differ. They are no lints: the concrete tree has it all.
    /// Only dlparse's own notation can keep an operator, so other formats get none.
    ///
    /// ```
    /// use dlparse::{Grammar, tools::CheckOptions};
    ///
    /// let notes = |text| Grammar::new(text)?.check(&CheckOptions::new()).map(|it| it.ast_notes());
    /// assert_eq!(notes("e -> e ('+' | '-') 'n' | 'n'")?.len(), 1);
    /// assert_eq!(notes("e -> e op=('+' | '-') 'n' | 'n'")?.len(), 0);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn ast_notes(&self) -> Vec<Message> {
        if self.grammar.format() != crate::grammar::Format::Native {
            return Vec::new();
        }
        let notes =
            lost_operators::find_lost_operators(&self.grammar.model, self.grammar.source.text());
        notes.into_iter().map(|note| note.locate(&self.grammar.source)).collect()
    }

    /// A note for each analysis that passed a limit, so that its lints are missing.
    pub fn left_out(&self) -> &[Message] {
        &self.left_out
    }

    /// How many productions the grammar has, with those that its EBNF becomes.
    pub fn production_count(&self) -> usize {
        self.grammar.model.productions.len()
    }

    /// How many nonterminals it has, with those that its EBNF becomes.
    pub fn nonterminal_count(&self) -> usize {
        self.grammar.model.nonterminals.len()
    }

    /// How many terminals it has.
    pub fn terminal_count(&self) -> usize {
        self.grammar.model.terminals.len()
    }

    /// Which deterministic parsers can take the grammar.
    ///
    /// ```
    /// use dlparse::Grammar;
    /// use dlparse::tools::{CheckOptions, Class};
    ///
    /// let classes = Grammar::new("S -> a S | a")?.check(&CheckOptions::new())?.classes()?;
    /// assert_eq!(classes.contains(Class::Lalr), Some(true));
    /// assert_eq!(classes.to_string(), "SLR(1), LALR(1), LR(1); not LL(1) or LR(0)");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] if time is up.
    pub fn classes(&self) -> Result<Classes, Error> {
        let Self { grammar, options, lalr, .. } = self;
        Classes::of(&grammar.model, lalr.as_ref(), options.max_items, &grammar.budget())
            .map_err(|problem| grammar.error(problem))
    }

    /// The FIRST and FOLLOW sets. They count only productions that derive some text, and ignore
    /// precedence.
    ///
    /// ```
    /// use dlparse::{Grammar, tools::CheckOptions};
    ///
    /// let sets = Grammar::new("S -> A b\nA -> a | ε")?.check(&CheckOptions::new())?.sets()?;
    /// let a = sets.iter().find(|it| it.name == "A").unwrap();
    /// assert!(a.is_nullable && !a.may_be_last);
    /// assert_eq!((a.first[0].name(), a.follow[0].name()), ("a", "b"));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] if time is up.
    pub fn sets(&self) -> Result<Sets, Error> {
        let grammar = &self.grammar;
        Sets::of(grammar.model.clone(), &grammar.budget()).map_err(|problem| grammar.error(problem))
    }

    /// Looks for a shortest sentence with two trees, or for a proof that there is none. Ambiguity
    /// is undecidable, so the search may end with neither.
    ///
    /// ```
    /// use dlparse::{Grammar, tools::CheckOptions};
    ///
    /// let search = Grammar::new("E -> E + E | a")?.check(&CheckOptions::new())?.ambiguity()?;
    /// let example = search.example().unwrap();
    /// assert_eq!((&*example.text, search.clear_below()), ("a + a + a", 5));
    /// assert_eq!(example.trees[1].to_string(), r#"(E (E "a") "+" (E (E "a") "+" (E "a")))"#);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] if time is up, or the grammar is too large to compile.
    pub fn ambiguity(&self) -> Result<AmbiguitySearch, Error> {
        let Self { grammar, options, lalr, settled, .. } = self;
        let table = lalr.as_ref().map(LrTable::core).map(|lalr| match settled {
            Some(settled) => (settled, Unambiguity::ShiftPreferred),
            None if lalr.settles_any() => (lalr, Unambiguity::ConflictsSettled),
            None => (lalr, Unambiguity::NoConflict),
        });
        search::search(grammar, *options, table).map_err(|problem| grammar.error(problem))
    }

    fn new(grammar: &Grammar, options: CheckOptions) -> Result<Self, Problem> {
        let (model, budget, mut left_out) = (&*grammar.model, grammar.budget(), Vec::new());
        let parsed = Cow::Owned(over_tokens(model)?.into_owned());
        let lalr = LrTable::within(parsed, LrKind::Lalr, false, options.max_items, &budget);
        let lalr = unless_too_large("all that needs the LALR(1) table", lalr, &mut left_out)?;

        let mut found = rule_lints::lint_rules(model);
        found.extend(weight_lints::lint_weights(model));
        found.extend(precedence_lints::lint_bare_operators(model));
        let of_tokens = token_lints::lint_tokens(model, &budget);
        if let Some((lints, wording)) =
            unless_too_large("the lints of tokens", of_tokens, &mut left_out)?
        {
            found.extend(lints);
            let traps = traps::find_traps(model, grammar.format(), wording, budget, &mut found);
            unless_too_large("the search for traps in the lexer", traps, &mut left_out)?;
        }
        if let Some(table) = &lalr {
            found.extend(precedence_lints::lint_precedence(table.grammar(), table.core()));
        }
        let mut settled = None;
        let has_conflicts = |table: &&LrTable| table.conflict_count().total() > 0;
        if let Some(table) = lalr.as_ref().filter(|_| model.prefers_shift()).filter(has_conflicts) {
            let parsed = table.grammar();
            let actions = Analysis::of(parsed, &budget)
                .and_then(|it| LrActions::declared(parsed, &it, options.max_items, &budget));
            settled = unless_too_large("the table under `%prefer shift`", actions, &mut left_out)?;
            if let Some(settled) = &settled {
                found.extend(shift_lints::lint_losers(parsed, table.core(), settled));
                let lost = shift_lints::lint_lost_sentence(model, options, budget);
                let search = "the search for lost sentences";
                found.extend(unless_too_large(search, lost, &mut left_out)?.flatten());
            }
        }
        let mut lints = grammar.warnings().to_vec();
        lints.extend(found.into_iter().map(|lint| lint.locate(&grammar.source)));
        lints.sort_by_key(|lint| lint.places().first().map(|place| place.span().start));
        Ok(Self { grammar: grammar.clone(), options, lalr, settled, lints, left_out })
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Check").field("lints", &self.lints).finish_non_exhaustive()
    }
}
