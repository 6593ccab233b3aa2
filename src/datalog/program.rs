//! Programs as data.

use hashbrown::DefaultHashBuilder;
use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::{Constants, Value};
use crate::source::Span;

define_index_type! {
    /// A relation of a [`Program`].
    pub struct RelationId = u32;
}

define_index_type! {
    /// A clause of a [`Program`].
    pub struct ClauseId = u32;
}

define_index_type! {
    /// A variable's name, interned in its [`Program`]. Its scope is one clause.
    pub struct Variable = u32;
}

/// Relations with their given facts, clauses, and queries.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every relation that is mentioned. Names are unique.
    pub relations: IndexVec<RelationId, Relation>,
    /// The clauses that have a body.
    pub clauses: IndexVec<ClauseId, Clause>,
    /// The `?-` lines.
    pub queries: Vec<Query>,
    /// What the [`Value`]s stand for.
    pub constants: Constants,
    variables: IndexSet<Box<str>, DefaultHashBuilder>,
}

impl Program {
    /// Adds a relation, under a name that the caller knows to be new.
    pub fn add_relation(&mut self, name: String, arity: usize) -> RelationId {
        self.relations.push(Relation { name, arity, values: Vec::new(), fact_count: 0 })
    }

    /// The variable of this name.
    pub fn variable(&mut self, name: &str) -> Variable {
        let known = self.variables.get_index_of(name);
        Variable::new(known.unwrap_or_else(|| self.variables.insert_full(name.into()).0))
    }

    /// The name of a variable.
    pub fn variable_name(&self, variable: Variable) -> &str {
        &self.variables[variable.index()]
    }
}

/// A relation's name, arity and given facts.
#[derive(Clone, Debug)]
pub struct Relation {
    /// The name, as it is printed.
    pub name: String,
    /// The number of arguments.
    pub arity: usize,
    values: Vec<Value>,
    fact_count: usize,
}

impl Relation {
    /// Adds a given fact.
    pub fn add_fact(&mut self, fact: &[Value]) {
        debug_assert_eq!(fact.len(), self.arity);
        self.values.extend_from_slice(fact);
        self.fact_count += 1;
    }

    /// The given facts, in the order they were added.
    pub fn facts(&self) -> impl ExactSizeIterator<Item = &[Value]> {
        (0..self.fact_count).map(|row| &self.values[row * self.arity..][..self.arity])
    }
}

/// `head :- body.`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// What follows.
    pub head: Atom,
    /// What must hold.
    pub body: Vec<Literal>,
}

/// `?- atom.`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    /// The pattern that answers match.
    pub atom: Atom,
}

/// One condition in a clause's body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// `p(X)`
    Positive(Atom),
    /// `!p(X)`
    Negative(Atom),
    /// `X < Y`
    Compare(Term, Comparison, Term, Span),
}

/// A relation applied to terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    /// The relation.
    pub relation: RelationId,
    /// As many as its arity.
    pub terms: SmallVec<[Term; 2]>,
    /// Where it is written; empty in a generated program.
    pub span: Span,
}

impl Atom {
    /// An atom that is written nowhere.
    pub fn new(relation: RelationId, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { relation, terms: terms.into_iter().collect(), span: Span::default() }
    }
}

/// An argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// `_`
    Wildcard,
    /// `X`
    Variable(Variable),
    /// `1` or `'a'`
    Constant(Value),
    /// `X+1`: a variable plus an integer other than zero. Matching a fact can bind the variable.
    Offset(Variable, i32),
    /// Any other arithmetic. Its variables must be bound elsewhere.
    Arithmetic(Box<(Term, Operator, Term)>),
}

impl Term {
    /// `variable + offset`, in its one spelling.
    pub fn offset(variable: Variable, offset: i32) -> Term {
        if offset == 0 { Term::Variable(variable) } else { Term::Offset(variable, offset) }
    }

    /// The inverse of [`Term::offset`].
    pub fn as_offset(&self) -> Option<(Variable, i32)> {
        match *self {
            Term::Variable(variable) => Some((variable, 0)),
            Term::Offset(variable, offset) => Some((variable, offset)),
            _ => None,
        }
    }
}

/// An operator on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
}

/// A test on two constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}
