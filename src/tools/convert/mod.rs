//! Grammars with the same sentences in another form.

mod chomsky;
mod draft;
mod left_recursion;

use crate::compile::in_layers;
use crate::error::Error;
use crate::parse::Grammar;
use crate::source::Problem;

/// The forms that [`Grammar::convert`] gives.
///
/// All but [`Form::Bnf`] change the trees. They drop useless rules, labels and weights, and turn precedence
/// into layers of rules. Their size is polynomial in the grammar's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// Plain productions, without EBNF. The trees stay the same, and so does the first, unless a
    /// lazy operator chose it, or a group or an option that holds an operator with a precedence.
    Bnf,
    /// Chomsky normal form: each production is `A -> B C` or `A -> 'a'`. The start symbol is on no
    /// right side, and only it may be empty.
    Cnf,
    /// Without left recursion, be it direct, indirect, or hidden behind what may be empty.
    NoLeftRecursion,
}

impl Grammar {
    /// The text of a grammar with the same sentences, which [`Grammar::new`] reads.
    ///
    /// ```
    /// use dlparse::{Grammar, tools::Form};
    ///
    /// let converted = Grammar::new("E -> E + n | n")?.convert(Form::NoLeftRecursion)?;
    /// assert_eq!(converted, "E -> 'n' E'\nE' -> '+' 'n' E' | ε\n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`], as when the result would be too large a grammar; or [`Error::Grammar`] if
    /// the form would change where a `%no-skip` rule applies.
    pub fn convert(&self, form: Form) -> Result<String, Error> {
        let transform = match form {
            Form::Bnf => return Ok(self.model.to_string()),
            Form::Cnf => chomsky::chomsky_normal_form,
            Form::NoLeftRecursion => left_recursion::without_left_recursion,
        };
        // Precedence can reject sentences, and would not survive a conversion, so it goes into the rules.
        let converted = in_layers(&self.model, &self.budget())
            .map_err(Problem::from)
            .and_then(|it| transform(&it));
        Ok(converted.map_err(|problem| self.error(problem))?.to_string())
    }
}
