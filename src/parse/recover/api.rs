//! Recovery in the library's API.

use crate::parse::{Error, Need, Parser, SyntaxError};
use crate::source::Input;
use crate::tree::Tree;

/// What [`Parser::recover`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovered<'t> {
    /// The tree of the repaired text. [`Node::repair`](crate::Node::repair) tells what was
    /// inserted or skipped.
    pub tree: Tree<'t>,
    /// Every error, in order. There is none if the text is a sentence.
    pub errors: Vec<SyntaxError>,
}

impl Parser {
    /// Parses a text to its end, repairing each error by the fewest insertions and deletions.
    ///
    /// Under [`LexerMode::All`](crate::LexerMode::All) it repairs only the longest-match tokens of a
    /// rejected text, so it may report an error where shorter tokens would have fitted.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("L -> n | L , n")?;
    /// let recovered = parser.recover("n n, n, n,, n")?;
    /// let columns: Vec<_> = recovered.errors.iter().map(|error| error.column()).collect();
    /// assert_eq!(columns, [3, 11]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`], or [`Error::Syntax`] if no repair makes a sentence.
    pub fn recover<'t>(&self, text: &'t str) -> Result<Recovered<'t>, Error> {
        let (tree, errors) = self.with_session(|session, budget| {
            let mut run = session.evaluate(text, Need::Facts, budget)?;
            if let Some(derivation) = run.forest().first_tree()? {
                return Ok((Some(run.into_tree(derivation, text)), Vec::new()));
            }
            drop(run);
            session.recover(text, budget).map(|recovery| (recovery.tree, recovery.errors))
        })?;
        let input = Input::from(if errors.is_empty() { "" } else { text }).locator();
        let mut errors = errors.into_iter().map(|it| it.into_error(&self.pipeline.grammar, &input));
        match tree {
            Some(tree) => Ok(Recovered { tree, errors: errors.collect() }),
            None => Err(errors.next().expect("a text without a tree has an error").into()),
        }
    }
}
