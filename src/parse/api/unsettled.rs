//! The ambiguity that `%prefer shift` hides. Its clauses derive one tree, so finding the others
//! takes a second parser.

use std::sync::Arc;

use super::{Ambiguity, Grammar, Parse, Parser};
use crate::error::Error;

impl Parse<'_, '_> {
    /// As [`Parse::ambiguity`], had the grammar no preference. The two differ only under
    /// [`Preference::Shift`](crate::Preference::Shift), which removes the trees that it does not
    /// choose. The input is then parsed again with the conflicts open, which may take cubic time.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("E -> E - E | n\n%prefer shift")?;
    /// let mut parse = parser.inspect("n-n-n");
    /// assert!(parse.ambiguity()?.is_none());
    /// assert_eq!(parse.ambiguity_without_preference()?.unwrap().span, 0..5);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn ambiguity_without_preference(&mut self) -> Result<Option<Ambiguity>, Error> {
        if !self.parser.pipeline.grammar.prefers_shift() {
            return self.ambiguity();
        }
        let mut open = self.parser.without_shift()?.inspect(self.input);
        open.budget = self.budget;
        if let Some(mut given) = self.session.given.clone() {
            // Each session numbers its classes itself. A caller's token bears one terminal.
            for class in &mut given.classes {
                *class = open.session.cache.class_of(self.session.cache.classes()[*class][0]);
            }
            open.session.given = Some(given);
        }
        open.ambiguity()
    }
}

impl Parser {
    fn without_shift(&self) -> Result<&Self, Error> {
        if let Some(known) = self.unsettled.get() {
            return Ok(known);
        }
        let mut grammar: Grammar = self.grammar().clone();
        grammar.model = Arc::new((*grammar.model).clone().without_shift());
        let parser = Self::from_grammar(&grammar)?;
        Ok(self.unsettled.get_or_init(|| parser.into()))
    }
}
