//! The alternatives of one rule, as written.

use std::borrow::Cow;
use std::iter::Peekable;
use std::vec;

use super::lexeme::{Kind, Lexeme, Operand};
use crate::grammar::read::builder::{Builder, EbnfOperator, NESTING};
use crate::source::{Diagnostic, LimitExceeded, Span};

#[derive(Default)]
pub(super) struct Alternative<'a> {
    pub(super) items: Vec<Element<'a>>,
    pub(super) label: Option<Cow<'a, str>>,
    /// The symbol after `%prec`; `%prec ε` has none.
    pub(super) prec: Option<(Option<Operand<'a>>, Span)>,
    pub(super) dprec: Option<u32>,
    pub(super) weight: Option<f64>,
    pub(super) span: Span,
}

pub(super) enum Element<'a> {
    Operand(Operand<'a>, Span),
    Ebnf(EbnfOperator, Vec<Vec<Element<'a>>>, Span),
}

/// Parses a rule's body, reporting all its errors. `arrow` is the place of an empty first
/// alternative.
pub(super) fn parse<'a>(
    lexemes: Vec<Lexeme<'a>>,
    arrow: Span,
    builder: &mut Builder,
) -> Result<Vec<Alternative<'a>>, LimitExceeded> {
    let mut parser = RuleParser { lexemes: lexemes.into_iter().peekable(), last: arrow, builder };
    let mut alternatives = vec![parser.alternative()?];
    while parser.eat(&Kind::Bar) {
        alternatives.push(parser.alternative()?);
    }
    Ok(alternatives)
}

struct RuleParser<'a, 'b> {
    lexemes: Peekable<vec::IntoIter<Lexeme<'a>>>,
    /// The lexeme last taken.
    last: Span,
    builder: &'b mut Builder,
}

impl<'a> RuleParser<'a, '_> {
    fn alternative(&mut self) -> Result<Alternative<'a>, LimitExceeded> {
        let first = self.lexemes.peek().filter(|next| next.kind != Kind::Bar);
        let start = first.map_or(self.last, |first| first.span);
        let mut alternative = Alternative::default();
        loop {
            let before = self.last;
            alternative.items = self.sequence(alternative.items, 0)?;
            if alternative.label.is_some() && self.last != before {
                self.error("a label ends its alternative", "is a `|` missing before this?");
            } else if alternative.weight.is_some() && self.last != before {
                self.error("a weight ends its alternative", "is a `|` missing before this?");
            }
            match self.next_if(|kind| *kind != Kind::Bar) {
                Some(Kind::Close) => {
                    self.error("this `)` closes nothing", "to match it, quote it: ')'")
                }
                Some(Kind::Weight(weight)) => {
                    if alternative.weight.replace(weight).is_some() {
                        self.error("this alternative already has a weight", "keep only one");
                    } else if self.last == start {
                        let hint = "write an empty alternative as ε [0.5], and a class of characters as /[a-z]/";
                        self.error("this weight stands alone", hint);
                    }
                }
                Some(annotation) => self.annotation(&annotation, &mut alternative),
                None => break,
            }
        }
        alternative.span = start.to(self.last);
        Ok(alternative)
    }

    fn annotation(&mut self, keyword: &Kind<'a>, alternative: &mut Alternative<'a>) {
        let argument = match self.next_if(|kind| matches!(kind, Kind::Operand(_))) {
            Some(Kind::Operand(atom)) => Some(atom),
            _ => None,
        };
        let repeated = match (keyword, argument) {
            (Kind::LabelArrow, Some(Operand::Name(label))) => {
                alternative.label.replace(label).is_some()
            }
            (Kind::LabelArrow, _) => {
                return self.error("`=>` needs a name after it", "for example: => add");
            }
            (Kind::Prec, atom) if atom.is_some() || self.eat(&Kind::Empty) => {
                alternative.prec.replace((atom, self.last)).is_some()
            }
            (Kind::Prec, _) => {
                return self.error("%prec needs a symbol after it", "for example: %prec NEG");
            }
            (_, argument) => match argument.as_ref().and_then(as_number) {
                Some(rank) => alternative.dprec.replace(rank).is_some(),
                None => {
                    return self.error("%dprec needs a positive number", "for example: %dprec 2");
                }
            },
        };
        if repeated {
            self.error("this alternative already has one of these", "keep only one");
        }
    }

    /// `items`, and after them the elements that come next.
    fn sequence(
        &mut self,
        mut items: Vec<Element<'a>>,
        depth: usize,
    ) -> Result<Vec<Element<'a>>, LimitExceeded> {
        loop {
            let field = match self.next_if(|kind| matches!(kind, Kind::Field(_))) {
                Some(Kind::Field(name)) => Some((name, self.last)),
                _ => None,
            };
            let (left, element) = (self.lexemes.len(), self.element(depth)?);
            match (field, &element) {
                (Some((name, _)), Some(Element::Operand(_, span) | Element::Ebnf(_, _, span))) => {
                    self.builder.fields.name(&name, *span)?;
                }
                (Some((name, span)), None) => {
                    let error = Diagnostic::error(format!("`{name}=` names nothing")).at(span);
                    let hint = "a symbol or a group follows it, as in left=expr or op=('+' | '-')";
                    self.builder.report(error.hint(hint));
                }
                (None, None) if self.lexemes.len() == left => return Ok(items),
                (None, _) => {}
            }
            items.extend(element);
        }
    }

    /// The element that comes next, if one does. A bare `ε` is taken, and is none.
    fn element(&mut self, depth: usize) -> Result<Option<Element<'a>>, LimitExceeded> {
        let in_sequence = |kind: &Kind| {
            matches!(kind, Kind::Operand(_) | Kind::Empty | Kind::Open | Kind::Postfix(_))
        };
        let Some(kind) = self.next_if(in_sequence) else { return Ok(None) };
        let start = self.last;
        let choice = match kind {
            Kind::Operand(atom) if !self.at_postfix() => {
                return Ok(Some(Element::Operand(atom, start)));
            }
            Kind::Operand(atom) => vec![vec![Element::Operand(atom, start)]],
            Kind::Open => self.group(depth + 1)?,
            _ if self.at_postfix() => vec![Vec::new()],
            _ => return Ok(None),
        };
        let operator = match self.next_if(|kind| matches!(kind, Kind::Postfix(_))) {
            Some(Kind::Postfix(operator)) => operator,
            _ => EbnfOperator::Group,
        };
        Ok(Some(Element::Ebnf(operator, choice, start.to(self.last))))
    }

    /// The alternatives after a `(`.
    fn group(&mut self, depth: usize) -> Result<Vec<Vec<Element<'a>>>, LimitExceeded> {
        NESTING.check(depth)?;
        let opening = self.last;
        if self.eat(&Kind::Close) {
            self.last = opening.to(self.last);
            self.error("these brackets hold nothing", "to match them, quote them: '(' ')'");
            return Ok(vec![Vec::new()]);
        }
        let mut choice = Vec::new();
        loop {
            choice.push(self.sequence(Vec::new(), depth)?);
            match self.next_if(|_| true) {
                Some(Kind::Close) => break,
                Some(Kind::Bar) => {}
                Some(_) => {
                    let hint = "close the bracket first, or move the group to a rule of its own";
                    self.error("this applies to a whole alternative, not inside brackets", hint);
                    self.next_if(|kind| matches!(kind, Kind::Operand(_)));
                }
                None => {
                    let error = Diagnostic::error("this `(` is not closed").at(opening);
                    self.builder.report(error.hint("add a `)`; or to match it, quote it: '('"));
                    break;
                }
            }
        }
        Ok(choice)
    }

    fn at_postfix(&mut self) -> bool {
        self.lexemes.peek().is_some_and(|next| matches!(next.kind, Kind::Postfix(_)))
    }

    fn eat(&mut self, wanted: &Kind<'a>) -> bool {
        self.next_if(|kind| kind == wanted).is_some()
    }

    fn next_if(&mut self, wanted: impl Fn(&Kind<'a>) -> bool) -> Option<Kind<'a>> {
        let lexeme = self.lexemes.next_if(|next| wanted(&next.kind))?;
        self.last = lexeme.span;
        Some(lexeme.kind)
    }

    /// Reports an error at the lexeme last taken.
    fn error(&mut self, message: &str, hint: &str) {
        self.builder.report(Diagnostic::error(message).at(self.last).hint(hint));
    }
}

fn as_number(atom: &Operand<'_>) -> Option<u32> {
    let (Operand::Name(digits) | Operand::Literal(digits)) = atom else { return None };
    digits.parse().ok().filter(|&number| number > 0)
}
