//! Programs as text that reads back the same.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io;

use unicode_width::UnicodeWidthStr;

use super::{
    Atom, Clause, ClauseId, ConstantRef, Constants, Literal, Operator, Program, RelationId, Term,
    Value,
};
use crate::source::is_hidden;

/// Comments line up after the longest clause that is no wider than this, so that one long clause
/// does not push them all off the screen.
const WIDEST_ALIGNED: usize = 72;

/// When text constants get quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    /// `tok(0,'a')`
    Always,
    /// `parent(ann,'Bob')`
    WhereNeeded,
}

/// Prints a program, or parts of it.
#[derive(Clone, Copy, Debug)]
pub struct Printer<'p> {
    program: &'p Program,
    constants: &'p Constants,
    quoting: Quoting,
}

impl<'p> Printer<'p> {
    /// A printer that quotes all text.
    pub fn new(program: &'p Program) -> Self {
        Self { program, constants: &program.constants, quoting: Quoting::Always }
    }

    /// Sets when text is quoted.
    pub fn quoting(self, quoting: Quoting) -> Self {
        Self { quoting, ..self }
    }

    /// Reads values in `constants`: the program's, and those that evaluation added.
    pub fn with_constants(self, constants: &'p Constants) -> Self {
        Self { constants, ..self }
    }

    /// The program being printed.
    pub fn program(self) -> &'p Program {
        self.program
    }

    /// What the values stand for.
    pub fn constants(self) -> &'p Constants {
        self.constants
    }

    /// Writes the given facts, the clauses, each with its `comment` if it has one, and the queries.
    pub fn write_program(
        self,
        out: &mut impl io::Write,
        comment: impl FnMut(ClauseId) -> Option<String>,
    ) -> io::Result<()> {
        for (id, relation) in self.program.relations.iter_enumerated() {
            relation.facts().try_for_each(|fact| writeln!(out, "{}.", self.fact(id, fact)))?;
        }
        let clauses = self.program.clauses.iter().map(|clause| self.clause(clause).to_string());
        write_commented(out, clauses.zip(self.program.clauses.indices().map(comment)).collect())?;
        let mut queries = self.program.queries.iter();
        queries.try_for_each(|query| writeln!(out, "?- {}.", self.atom(&query.atom)))
    }

    /// `head :- body.`, with the full stop.
    pub fn clause(self, clause: &Clause) -> impl Display {
        fmt::from_fn(move |f| {
            self.atom(&clause.head).fmt(f)?;
            for (index, literal) in clause.body.iter().enumerate() {
                write!(f, "{}{}", if index == 0 { " :- " } else { ", " }, self.literal(literal))?;
            }
            f.write_char('.')
        })
    }

    /// `p(X)`, `!p(X)` or `X < Y`.
    pub fn literal(self, literal: &Literal) -> impl Display {
        fmt::from_fn(move |f| match literal {
            Literal::Positive(atom) => self.atom(atom).fmt(f),
            Literal::Negative(atom) => write!(f, "!{}", self.atom(atom)),
            Literal::Compare(left, comparator, right, _) => {
                write!(f, "{} {} {}", self.term(left), comparator.symbol(), self.term(right))
            }
        })
    }

    /// `e(I,K+1)`
    pub fn atom(self, atom: &Atom) -> impl Display {
        fmt::from_fn(move |f| {
            self.relation(atom.relation).fmt(f)?;
            write_arguments(f, atom.terms.iter().map(|term| self.term(term)))
        })
    }

    /// `e(0,3)`, with no full stop.
    pub fn fact(self, relation: RelationId, values: &[Value]) -> impl Display {
        fmt::from_fn(move |f| {
            self.relation(relation).fmt(f)?;
            write_arguments(f, values.iter().map(|&value| self.value(value)))
        })
    }

    /// The relation's name, in quotes if it could not be read without.
    pub fn relation(self, relation: RelationId) -> impl Display {
        let name = &self.program.relations[relation].name;
        fmt::from_fn(move |f| if is_name(name) { f.write_str(name) } else { write_quoted(f, name) })
    }

    /// One constant.
    pub fn value(self, value: Value) -> impl Display {
        fmt::from_fn(move |f| match self.constants.borrowed(value) {
            ConstantRef::Integer(integer) => integer.fmt(f),
            ConstantRef::Text(text) if self.quoting == Quoting::WhereNeeded && is_name(text) => {
                f.write_str(text)
            }
            ConstantRef::Text(text) => write_quoted(f, text),
        })
    }

    /// One argument.
    pub fn term(self, term: &Term) -> impl Display {
        fmt::from_fn(move |f| {
            write_term(f, term, self.constants, &|f, leaf| match *leaf {
                Term::Variable(variable) => f.write_str(self.program.variable_name(variable)),
                Term::Constant(value) => self.value(value).fmt(f),
                _ => f.write_char('_'),
            })
        })
    }
}

/// Writes one line for each pair, with the comments lined up.
pub(super) fn write_commented(
    out: &mut impl io::Write,
    lines: Vec<(String, Option<String>)>,
) -> io::Result<()> {
    let widths = lines.iter().filter(|line| line.1.is_some()).map(|line| line.0.width());
    let column = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    for (line, comment) in lines {
        let Some(comment) = comment else {
            writeln!(out, "{line}")?;
            continue;
        };
        let padding = column.saturating_sub(line.width());
        let comment = fmt::from_fn(|f| comment.chars().try_for_each(|c| write_visible(f, c)));
        writeln!(out, "{line}{:padding$}  % {comment}", "")?;
    }
    Ok(())
}

/// Writes `(a,b)`, or nothing when there are no arguments.
fn write_arguments(
    f: &mut Formatter,
    arguments: impl Iterator<Item = impl Display>,
) -> fmt::Result {
    let mut before = '(';
    for argument in arguments {
        f.write_char(std::mem::replace(&mut before, ','))?;
        argument.fmt(f)?;
    }
    if before == '(' { Ok(()) } else { f.write_char(')') }
}

/// Writes arithmetic with the brackets it needs; `leaf` writes variables, constants and `_`.
pub(super) fn write_term(
    f: &mut Formatter,
    term: &Term,
    constants: &Constants,
    leaf: &dyn Fn(&mut Formatter, &Term) -> fmt::Result,
) -> fmt::Result {
    let tightness = |term: &Term| match term {
        Term::Constant(value) if constants.integer(*value).is_some_and(i64::is_negative) => 0,
        Term::Arithmetic(parts) if parts.1 == Operator::Multiply => 2,
        Term::Arithmetic(_) | Term::Offset(..) => 1,
        _ => 3,
    };
    let operand = |f: &mut Formatter, operand: &Term, least: u8| {
        let (open, close) = if tightness(operand) < least { ("(", ")") } else { ("", "") };
        f.write_str(open)?;
        write_term(f, operand, constants, leaf)?;
        f.write_str(close)
    };
    match term {
        Term::Offset(variable, offset) => {
            leaf(f, &Term::Variable(*variable))?;
            write!(f, "{offset:+}")
        }
        Term::Arithmetic(parts) => {
            operand(f, &parts.0, tightness(term))?;
            f.write_str(parts.1.symbol())?;
            operand(f, &parts.2, tightness(term) + 1)
        }
        _ => leaf(f, term),
    }
}

/// Whether the character may follow the first of a name or a variable.
pub(super) fn continues_name(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}

/// Whether the text reads as a name without quotes.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())
        && text.chars().all(continues_name)
        && text != "not"
}

fn write_quoted(f: &mut Formatter, text: &str) -> fmt::Result {
    f.write_char('\'')?;
    for character in text.chars() {
        if matches!(character, '\'' | '\\') {
            f.write_char('\\')?;
        }
        write_visible(f, character)?;
    }
    f.write_char('\'')
}

/// Escapes what would end a line, drive a terminal or go unseen.
fn write_visible(f: &mut Formatter, character: char) -> fmt::Result {
    let is_invisible = is_hidden(character) || (character.is_whitespace() && character != ' ');
    match character {
        '\n' => f.write_str("\\n"),
        '\r' => f.write_str("\\r"),
        '\t' => f.write_str("\\t"),
        _ if is_invisible => character.escape_unicode().fmt(f),
        _ => f.write_char(character),
    }
}
