//! The questions about an input's probability.

use super::Parse;
use super::parse::Halt;
use crate::error::Error;
use crate::forest::GainingCycle;
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Setting};
use crate::tree::Tree;

impl<'t> Parse<'_, 't> {
    /// Gives the `most` most probable trees to `visit`, the best first, each with the natural
    /// logarithm of its probability. An error of `visit` ends it.
    ///
    /// A tree's probability is the product of its productions' weights, and a production without a
    /// weight has 1. Of trees that are equally probable, one with fewer nodes comes first.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("S -> A [0.25] | B [0.75] \n A -> 'x' \n B -> 'x'")?;
    /// let mut best = Vec::new();
    /// parser.inspect("x").for_each_best(5, |tree, log_probability| {
    ///     best.push(format!("{tree} {:.2}", log_probability.exp()));
    ///     Ok::<(), dlparse::Error>(())
    /// })?;
    /// assert_eq!(best, [r#"(S (B "x")) 0.75"#, r#"(S (A "x")) 0.25"#]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Syntax`] if the input is no sentence. [`Error::Grammar`] if no tree is best, because
    /// they can go round a cycle that weighs more than 1.
    pub fn for_each_best<E: From<Error>>(
        &mut self,
        most: usize,
        mut visit: impl FnMut(Tree<'t>, f64) -> Result<(), E>,
    ) -> Result<(), E> {
        self.require_sentence()?;
        let (text, grammar) = (self.input.text(), self.parser.grammar());
        let skips = self.given_skips.clone();
        let visit = |tree: Tree<'t>, log_probability| {
            visit(tree.with_given_skips(skips.clone()), log_probability).map_err(Halt::Visitor)
        };
        let mut run = self.evaluation()?;
        match run.for_each_likeliest(text, most, visit) {
            Ok(Ok(())) => Ok(()),
            Ok(Err(GainingCycle(production))) => {
                let span = run.route.written.productions[production].span;
                let error = Diagnostic::error("no tree is the most probable")
                    .mark(span, "each time round the cycle through this, a tree weighs more")
                    .hint("the weights along a cycle must multiply to at most 1");
                Err(grammar.error(error).into())
            }
            Err(Halt::Visitor(error)) => Err(error),
            Err(Halt::Limit(limit)) => Err(self.failure(limit).into()),
        }
    }

    /// The natural logarithm of the input's probability: the sum of those of all its trees, even if
    /// they are infinitely many. It is minus infinity if the input is no sentence, and plus infinity
    /// if the sum diverges.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("S -> S [0.5] | 'x' [0.25]")?;
    /// // 1/4 + 1/8 + 1/16 + …
    /// assert!((parser.inspect("x").inside()?.exp() - 0.5).abs() < 1e-12);
    /// assert_eq!(parser.inspect("x x").inside()?, f64::NEG_INFINITY);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn inside(&mut self) -> Result<f64, Error> {
        let inside = self.evaluation()?.forest().inside();
        inside.map_err(|limit| self.failure(limit))
    }
}

/// A grammar with weights is meant to be ambiguous, so advice on how to mend it would mislead.
pub(super) fn point_to_best(ambiguity: Diagnostic, grammar: &Grammar) -> Diagnostic {
    if !grammar.is_weighted() {
        return ambiguity;
    }
    let hints = vec!["the grammar has weights, which can choose among the trees".into()];
    Diagnostic { hints, ..ambiguity }.changed_by(Setting::Best)
}
