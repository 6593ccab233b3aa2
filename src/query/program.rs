//! A program as users of the library hold it: reading, adding to, rewriting and printing it.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use smallvec::SmallVec;

use super::facts::{Names, Value};
use crate::datalog::{
    self, ClauseId, ClauseOrigin, ConstantRef, Printer, Query, Quoting, RelationId, magic_sets,
    read_program, read_query, undefined_relations, write_asp, write_prolog,
};
use crate::error::Error;
use crate::source::{Budget, Diagnostic, Input, Limits, Message, Problem, Source, Span, counted};

/// A Datalog program: given facts, clauses and queries. Cloning it is cheap.
///
/// ```
/// use dlparse::query::{Dialect, Program};
///
/// let mut program = Program::new("path(X,Y) :- edge(X,Y).")?;
/// program.add_fact("edge", &[1.into(), "Bonn".into()])?;
/// program.set_queries(["path(1,Y)"])?;
/// let mut text = Vec::new();
/// program.write(&mut text, Dialect::Datalog)?;
/// assert_eq!(text, b"edge(1,'Bonn').\npath(X,Y) :- edge(X,Y).\n?- path(1,Y).\n");
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(super) inner: Arc<datalog::Program>,
    /// The text that the clauses' spans refer to.
    pub(super) source: Arc<Source>,
    pub(super) is_magic: bool,
    quoting: Quoting,
    /// One for each clause, or none at all.
    comments: Arc<[Option<String>]>,
}

/// A language that a [`Program`] can be written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// What [`Program::new`] reads.
    #[default]
    Datalog,
    /// Tabled Prolog, for SWI-Prolog.
    Prolog,
    /// An answer-set program, for clingo.
    Asp,
}

impl Program {
    /// Reads a program, and checks that its clauses are safe and its negations stratified.
    ///
    /// # Errors
    /// [`Error::Invalid`] with all that is wrong with it, or [`Error::Limit`].
    pub fn new(text: &str) -> Result<Self, Error> {
        Self::read(Source::unmarked("program", text))
    }

    /// As [`Program::new`], from a file whose name the messages should bear.
    ///
    /// # Errors
    /// As for [`Program::new`].
    pub fn read(source: Source) -> Result<Self, Error> {
        Self::of_text(read_program(source.text()), source)
    }

    /// The name and the arity of each relation, in order of first mention.
    pub fn relations(&self) -> impl ExactSizeIterator<Item = (&str, usize)> + Send + Sync {
        self.inner.relations.iter().map(|relation| (relation.name.as_str(), relation.arity))
    }

    /// A warning for each relation that is used and has no facts and no clauses, as a misspelt one
    /// is. The relations `to_be_filled` are exempt.
    pub fn warnings(&self, to_be_filled: &[&str]) -> Vec<Message> {
        let is_exempt = |id: RelationId| to_be_filled.contains(&&*self.inner.relations[id].name);
        let warnings = undefined_relations(&self.inner, is_exempt).into_iter();
        warnings.map(|warning| warning.locate(&self.source)).collect()
    }

    /// Adds a given fact.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the program has no such relation, or it has another arity.
    pub fn add_fact(&mut self, relation: &str, values: &[Value]) -> Result<(), Error> {
        let id = self.relation(relation)?;
        let arity = self.inner.relations[id].arity;
        if arity != values.len() {
            let (arguments, given) = (counted(arity, "argument"), values.len());
            let error = Diagnostic::error(format!("`{relation}` has {arguments}, not {given}"));
            return Err(Error::unplaced(error));
        }
        let constant = |value| match value {
            Value::Integer(integer) => ConstantRef::Integer(integer),
            Value::Text(text) => ConstantRef::Text(text),
        };
        let fact: SmallVec<[_; 8]> = values.iter().copied().map(constant).collect();
        Arc::make_mut(&mut self.inner).add_fact(id, &fact);
        Ok(())
    }

    /// How many queries it has.
    pub fn query_count(&self) -> usize {
        self.inner.queries.len()
    }

    /// Replaces the queries. Each is one atom, such as `path(1,X)`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if one is no atom over the program's relations, or if the program came
    /// from [`Program::magic`], which serves only the queries that it had.
    pub fn set_queries<'q>(
        &mut self,
        queries: impl IntoIterator<Item = impl Into<Input<'q>>>,
    ) -> Result<(), Error> {
        if self.is_magic {
            let error = Diagnostic::error("magic sets rewrote this program for its own queries");
            return Err(Error::unplaced(error.hint("set the queries before the rewrite")));
        }
        let program = Arc::make_mut(&mut self.inner);
        let read = |text: Input| {
            let mut query =
                read_query(program, text.text()).map_err(|it| Error::of_input(it, text))?;
            // It counts bytes of `text`, and would mark the wrong part of the program's source.
            query.atom.span = Span::default();
            Ok(query)
        };
        let queries: Result<Vec<Query>, Error> =
            queries.into_iter().map(Into::into).map(read).collect();
        program.queries = queries?;
        Ok(())
    }

    /// The program rewritten by magic sets, so that it derives only what its queries need. Facts
    /// may be added before or after. A program that is rewritten already stays as it is.
    ///
    /// ```
    /// use dlparse::{Limits, query::Program};
    ///
    /// let program = Program::new("path(X,Y) :- edge(X,Y). ?- path(1,Y).")?;
    /// assert!(program.magic(Limits::new())?.relations().any(|it| it == ("want_path", 1)));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if it has no query, or [`Error::Limit`].
    pub fn magic(&self, limits: Limits) -> Result<Self, Error> {
        self.rewritten(&Budget::new(limits))
    }

    /// Whether [`Program::magic`] may spare work: a query has a constant, and the program is not
    /// rewritten yet.
    pub fn suits_magic(&self) -> bool {
        let mut terms = self.inner.queries.iter().flat_map(|query| &query.atom.terms);
        !self.is_magic && terms.any(|term| term.as_constant().is_some())
    }

    /// Writes the given facts, the clauses and the queries. In every dialect, the text runs by
    /// itself and prints the answers.
    ///
    /// # Errors
    /// [`Error::Io`]; or [`Error::Invalid`], with nothing written, if the dialect cannot spell
    /// one of the constants.
    pub fn write(&self, out: &mut impl Write, dialect: Dialect) -> Result<(), Error> {
        let comment = |clause: ClauseId| self.comments.get(clause.index())?.clone();
        match dialect {
            Dialect::Datalog => self.printer().write_program(out, comment)?,
            Dialect::Prolog => write_prolog(out, &self.inner, comment)?,
            Dialect::Asp => write_asp(out, &self.inner, comment)?.map_err(Error::unplaced)?,
        }
        Ok(())
    }

    /// A program that was generated, and so has no text. `comment` is asked about each clause.
    pub(crate) fn generated(
        program: impl Into<Arc<datalog::Program>>,
        quoting: Quoting,
        comment: impl FnMut(ClauseId) -> Option<String>,
    ) -> Self {
        let inner: Arc<datalog::Program> = program.into();
        let comments = inner.clauses.indices().map(comment).collect();
        Self { inner, source: Source::nowhere().into(), is_magic: false, quoting, comments }
    }

    /// Marks a generated program as a magic rewrite, whose queries can no longer be changed.
    pub(crate) fn marked_magic(self, is_magic: bool) -> Self {
        Self { is_magic, ..self }
    }

    /// What reading `source` gave.
    pub(super) fn of_text(
        read: Result<datalog::Program, Problem>,
        source: Source,
    ) -> Result<Self, Error> {
        let program = read.map_err(|problem| Error::of(problem, &source))?;
        Ok(Self {
            source: source.into(),
            ..Self::generated(program, Quoting::WhereNeeded, |_| None)
        })
    }

    pub(super) fn rewritten(&self, budget: &Budget) -> Result<Self, Error> {
        if self.is_magic {
            return Ok(self.clone());
        }
        if self.inner.queries.is_empty() {
            let error = Diagnostic::error("magic sets need a query");
            return Err(Error::unplaced(
                error.hint("add one to the program, as in `?- path(1,X).`"),
            ));
        }
        let rewritten = magic_sets(&self.inner, &self.inner.queries, budget)?;
        // Each clause that was cut is quoted beside the first of its parts.
        let comment = |id: ClauseId| match rewritten.clause_origins[id] {
            ClauseOrigin::Prefix { clause, length: 0 } => {
                Some(self.printer().clause(&self.inner.clauses[clause]).to_string())
            }
            _ => None,
        };
        let magic = Self::generated(rewritten.program, self.quoting, comment).marked_magic(true);
        Ok(Self { source: self.source.clone(), ..magic })
    }

    pub(super) fn relation(&self, name: &str) -> Result<RelationId, Error> {
        self.inner.find_relation(name).ok_or_else(|| Error::unplaced(self.inner.no_relation(name)))
    }

    pub(super) fn names(&self) -> Names {
        Names::new(self.inner.clone(), self.quoting)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.inner).quoting(self.quoting)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relations = Vec::from_iter(self.relations());
        out.debug_struct("Program").field("relations", &relations).finish_non_exhaustive()
    }
}
