//! Putting the comments back into a tree.

use super::Parser;
use crate::error::Error;
use crate::lex::Gaps;
use crate::tree::Tree;

impl Parser {
    /// The same tree with a leaf for each comment, under the lowest node that has tokens on both
    /// its sides, or else the root. A comment is a match of `%ignore` that is not all white space,
    /// less the white space around it. The tree is otherwise the same, in its abstract view too.
    ///
    /// It lexes the gaps between the tokens again, so a parse without this pays nothing for it.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("sum -> 'a' '+' 'b'\n%ignore /#.*/")?;
    /// let tree = parser.keep_comments(parser.parse("a + # plus\nb")?)?;
    /// assert_eq!(tree.to_string(), r##"(sum "a" "+" (!comment "# plus") "b")"##);
    /// assert_eq!(tree.comments().next().unwrap().span(), 4..10);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn keep_comments<'t>(&self, mut tree: Tree<'t>) -> Result<Tree<'t>, Error> {
        let (mut session, pipeline) = (self.sessions.lend(&self.pipeline), &self.pipeline);
        let budget = self.grammar().budget();
        let gaps = Gaps::new(&pipeline.lexer, &pipeline.grammar, &mut session.cache, budget);
        tree.find_comments(gaps)?;
        Ok(tree)
    }
}
