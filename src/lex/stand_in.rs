//! A whole DFA for a pattern that needs more than one, for those who want examples of its texts.

use regex_syntax::hir::{Hir, Repetition};

use super::around::AroundDfa;
use super::char_dfa::CharDfa;
use super::outline::Outliner;
use super::pattern;
use crate::grammar::{Nested, NestedRuleId, Pattern, Shape};
use crate::source::{Diagnostic, Problem, Span};

/// A DFA in place of a recursive pattern, or one with look-around or back-references.
pub(crate) struct StandIn {
    pub(crate) dfa: CharDfa,
    /// Whether it matches just what the pattern does, whatever text is around.
    pub(crate) is_exact: bool,
}

impl StandIn {
    /// `None` for a pattern that needs no stand-in.
    pub(crate) fn new(pattern: &Pattern, span: Span) -> Result<Option<Self>, Problem> {
        let hir = pattern::parse(pattern, span)?;
        let plain = match pattern {
            Pattern::Nested(nested) => unrolled(nested, span)?,
            _ if !pattern::is_extended(&hir) => return Ok(None),
            _ => match AroundDfa::new(&pattern::without_anchors(&hir)) {
                Some(it) => {
                    return Ok(Some(Self { dfa: it.outline, is_exact: it.late.is_empty() }));
                }
                None => Outliner::new(&hir).outline(&hir),
            },
        };
        Ok(Some(Self { dfa: CharDfa::new(&plain)?, is_exact: false }))
    }
}

/// A plain regex for examples of a recursive pattern, in which rules nest only a little.
fn unrolled(nested: &Nested, span: Span) -> Result<Hir, Diagnostic> {
    const MAX_SHAPES: usize = 2_000;
    let mut unroller = Unroller { nested, span, open: Vec::new(), left: MAX_SHAPES };
    unroller.unroll(&Shape::Call(NestedRuleId::new(0)), 0)
}

struct Unroller<'a> {
    nested: &'a Nested,
    span: Span,
    /// The rules being unrolled.
    open: Vec<NestedRuleId>,
    /// How many more shapes may be.
    left: usize,
}

impl Unroller<'_> {
    fn unroll(&mut self, shape: &Shape, depth: usize) -> Result<Hir, Diagnostic> {
        const MAX_DEPTH: usize = 100;
        if self.left == 0 || depth == MAX_DEPTH {
            return Ok(Hir::fail());
        }
        self.left -= 1;
        let mut all = |parts: &[Shape]| -> Result<Vec<Hir>, Diagnostic> {
            parts.iter().map(|part| self.unroll(part, depth + 1)).collect()
        };
        let (part, min, max) = match shape {
            Shape::Sequence(parts) => return all(parts).map(Hir::concat),
            Shape::Choice(parts) => return all(parts).map(Hir::alternation),
            Shape::Piece(piece) => {
                let hir = pattern::parse(piece, self.span)?;
                return Ok(Outliner::new(&hir).outline(&hir));
            }
            Shape::Call(rule) if self.open.iter().filter(|it| *it == rule).count() == 2 => {
                return Ok(Hir::fail());
            }
            Shape::Call(rule) => {
                self.open.push(*rule);
                let hir = self.unroll(&self.nested.rules[*rule].1, depth + 1);
                self.open.pop();
                return hir;
            }
            Shape::Optional(part) => (part, 0, Some(1)),
            Shape::Star(part) => (part, 0, None),
            Shape::Plus(part) => (part, 1, None),
        };
        let sub = Box::new(self.unroll(part, depth + 1)?);
        Ok(Hir::repetition(Repetition { min, max, greedy: true, sub }))
    }
}
