//! Facts as typed values, whether a program or a grammar derived them.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use crate::datalog::{self, ConstantRef, Constants, FactList, Printer, Quoting, RelationId};
use crate::error::Error;

/// An argument of a fact. Integers sort before text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `42`
    Integer(i64),
    /// `ann` or `'Ann'`, without the quotes.
    Text(&'a str),
}

/// Facts without repeats, sorted by round, by relation name, and then by arguments.
#[derive(Clone)]
pub struct Facts {
    list: FactList,
    names: Names,
}

/// One of some [`Facts`]. It displays as Datalog, without the full stop: `path(1,ann)`.
#[derive(Clone, Copy)]
pub struct Fact<'a> {
    pub(super) printer: Printer<'a>,
    pub(super) round: u32,
    pub(super) relation: RelationId,
    pub(super) values: &'a [datalog::Value],
}

/// What the ids in a result stand for: an owned [`Printer`].
#[derive(Clone)]
pub(crate) struct Names {
    program: Arc<datalog::Program>,
    /// In place of the program's, if evaluation may have added some.
    constants: Option<Arc<Constants>>,
    quoting: Quoting,
}

impl<'a> Value<'a> {
    /// The integer, if it is one.
    pub fn as_integer(self) -> Option<i64> {
        if let Self::Integer(integer) = self { Some(integer) } else { None }
    }

    /// The text, if it is one.
    pub fn as_text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

impl From<i64> for Value<'_> {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

/// The bare value, never quoted or escaped.
impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

impl Facts {
    pub(crate) fn new(mut list: FactList, names: Names) -> Self {
        list.sort(names.printer());
        Self { list, names }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.iter().len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each fact, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Fact<'_>> + Send + Sync {
        self.names.facts(&self.list)
    }

    /// Writes one fact a line. Each round is headed by a comment, so the output is Datalog.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write) -> Result<(), Error> {
        let mut round = 0;
        for fact in self.iter() {
            if std::mem::replace(&mut round, fact.round) != fact.round {
                writeln!(out, "% round {round}")?;
            }
            writeln!(out, "{fact}.")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Facts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> Fact<'a> {
    /// The name of its relation.
    pub fn relation(self) -> &'a str {
        &self.printer.program().relations[self.relation].name
    }

    /// Its arguments.
    pub fn values(self) -> impl ExactSizeIterator<Item = Value<'a>> + Send + Sync {
        self.values.iter().map(move |&value| match self.printer.constants().borrowed(value) {
            ConstantRef::Integer(integer) => Value::Integer(integer),
            ConstantRef::Text(text) => Value::Text(text),
        })
    }

    /// The round that first derived it, from 1, if steps were asked for and it was not given.
    pub fn round(self) -> Option<usize> {
        (self.round > 0).then_some(self.round as usize)
    }
}

impl fmt::Display for Fact<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printer.fact(self.relation, self.values).fmt(out)
    }
}

impl fmt::Debug for Fact<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self}")
    }
}

impl Names {
    pub(crate) fn new(program: impl Into<Arc<datalog::Program>>, quoting: Quoting) -> Self {
        Self { program: program.into(), constants: None, quoting }
    }

    /// With the constants that an evaluation ended with, if it has its own.
    pub(crate) fn with_constants(self, constants: Option<Constants>) -> Self {
        Self { constants: constants.map(Arc::new), ..self }
    }

    pub(super) fn facts<'a>(
        &'a self,
        list: &'a FactList,
    ) -> impl ExactSizeIterator<Item = Fact<'a>> + Send + Sync {
        let printer = self.printer();
        let fact = move |(round, relation, values)| Fact { printer, round, relation, values };
        list.iter(&self.program).map(fact)
    }

    pub(super) fn printer(&self) -> Printer<'_> {
        let constants = self.constants.as_deref().unwrap_or(&self.program.constants);
        Printer::new(&self.program).quoting(self.quoting).with_constants(constants)
    }
}
