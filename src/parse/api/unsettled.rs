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
    ///
    /// # Errors
    /// [`Error::Limit`], in compiling the second parser or in parsing.
    pub fn ambiguity_without_preference(&mut self) -> Result<Option<Ambiguity>, Error> {
        if !self.parser.pipeline.grammar.prefers_shift() {
            return self.ambiguity();
        }
        let mut open = self.parser.without_shift()?.inspect(self.input);
        open.budget = self.budget;
        let (own, other) = (&*self.session, &mut *open.session);
        (other.given, other.given_lattice) = (own.given.clone(), own.given_lattice.clone());
        // Each session numbers its classes itself.
        let in_string = other.given.iter_mut().flat_map(|string| &mut string.classes);
        let edges = other.given_lattice.iter_mut().flat_map(|lattice| &mut lattice.edges);
        for class in in_string.chain(edges.map(|edge| &mut edge.label.class)) {
            *class = other.cache.class_of_tie(&own.cache.classes()[*class]);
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
