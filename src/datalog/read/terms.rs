//! Terms: variables, constants and arithmetic, folded where it can be.

use super::parser::{ProgramReader, compound_term};
use super::tokens::Token;
use crate::datalog::{Constant, Operator, Term};
use crate::source::{Diagnostic, LimitExceeded, Problem, SizeLimit, Span};

/// Terms are walked recursively, so their size is bounded.
const OPERATORS: SizeLimit = SizeLimit { what: "operators and brackets in one term", most: 200 };

/// Offsets stay below this, so that the difference of two fits an `i32`.
const MAX_OFFSET: u64 = 1 << 30;

impl ProgramReader<'_, '_> {
    pub(super) fn term(&mut self) -> Result<Term, Problem> {
        self.sum(&mut 0)
    }

    fn sum(&mut self, size: &mut usize) -> Result<Term, Problem> {
        let start = self.span;
        let mut sum = self.product(size)?;
        while let Token::Operator(operator @ (Operator::Add | Operator::Subtract)) = self.token {
            self.take_operator(size)?;
            let right = self.product(size)?;
            sum = self.combine(sum, operator, right, start)?;
        }
        Ok(sum)
    }

    fn product(&mut self, size: &mut usize) -> Result<Term, Problem> {
        let start = self.span;
        let mut product = self.factor(size)?;
        while self.token == Token::Operator(Operator::Multiply) {
            self.take_operator(size)?;
            let right = self.factor(size)?;
            product = self.combine(product, Operator::Multiply, right, start)?;
        }
        Ok(product)
    }

    fn factor(&mut self, size: &mut usize) -> Result<Term, Problem> {
        let start = self.span;
        let term = match &self.token {
            Token::Digits(digits) => return self.integer(digits, false, start),
            Token::Name(name) => Term::Constant(self.program.constants.text(name)),
            Token::Quoted(text) => Term::Constant(self.program.constants.text(text)),
            Token::Variable(name) => {
                let variable = (*name != "_").then(|| self.program.variable(name));
                self.mentions.push((variable, start));
                variable.map_or(Term::Wildcard, Term::Variable)
            }
            Token::Open => {
                self.take_operator(size)?;
                let inner = self.sum(size)?;
                if self.token == Token::Comma {
                    return Err(compound_term(start.to(self.span)));
                }
                self.expect(&Token::Close, "`)`")?;
                return Ok(inner);
            }
            Token::Operator(Operator::Subtract) => {
                self.take_operator(size)?;
                if let Token::Digits(digits) = self.token {
                    return self.integer(digits, true, start);
                }
                let (zero, operand) = (self.constant(0), self.factor(size)?);
                return self.combine(zero, Operator::Subtract, operand, start);
            }
            _ => return Err(self.unexpected("a variable or a constant").into()),
        };
        self.advance();
        if self.token == Token::Open { Err(compound_term(start.to(self.span))) } else { Ok(term) }
    }

    fn take_operator(&mut self, size: &mut usize) -> Result<(), LimitExceeded> {
        self.advance();
        *size += 1;
        OPERATORS.check(*size)
    }

    fn integer(&mut self, digits: &str, is_negative: bool, start: Span) -> Result<Term, Problem> {
        self.advance();
        let signed = digits.parse::<i128>().ok().map(|n| if is_negative { -n } else { n });
        let integer = signed.and_then(|signed| signed.try_into().ok());
        Ok(self.constant(integer.ok_or_else(|| overflow(start.to(self.previous)))?))
    }

    fn constant(&mut self, integer: i64) -> Term {
        Term::Constant(self.program.constants.intern(Constant::Integer(integer)))
    }

    fn combine(
        &mut self,
        left: Term,
        operator: Operator,
        right: Term,
        start: Span,
    ) -> Result<Term, Problem> {
        let span = start.to(self.previous);
        let integer = |term: &Term| match term {
            Term::Constant(value) => match self.program.constants.integer(*value) {
                None => Err(Diagnostic::error("arithmetic on text")
                    .mark(span, "only integers can be added, subtracted and multiplied")
                    .hint("if all of this is one constant, quote it")),
                integer => Ok(integer),
            },
            _ => Ok(None),
        };
        let shifted = |term: &Term, by: i64| {
            let (variable, offset) = term.as_offset()?;
            let offset = operator.apply(offset.into(), by)?;
            (offset.unsigned_abs() < MAX_OFFSET).then(|| Term::offset(variable, offset as i32))
        };
        let folded = match (integer(&left)?, operator, integer(&right)?) {
            (Some(left), _, Some(right)) => {
                Some(self.constant(operator.apply(left, right).ok_or_else(|| overflow(span))?))
            }
            (None, Operator::Add | Operator::Subtract, Some(by)) => shifted(&left, by),
            (Some(by), Operator::Add, None) => shifted(&right, by),
            _ => None,
        };
        Ok(folded.unwrap_or_else(|| Term::arithmetic(left, operator, right)))
    }
}

fn overflow(span: Span) -> Diagnostic {
    Diagnostic::error("integer overflow").mark(span, "this does not fit in 64 bits")
}
