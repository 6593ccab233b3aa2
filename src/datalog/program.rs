//! Programs as data.

use std::cmp::Ordering;

use hashbrown::DefaultHashBuilder;
use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::{ConstantRef, Constants, Query, Value};
use crate::source::{Diagnostic, Span, nearest_name};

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

    /// Adds a given fact, and any of its constants that are new.
    pub fn add_fact(&mut self, relation: RelationId, fact: &[ConstantRef]) {
        let values: SmallVec<[Value; 8]> =
            fact.iter().map(|&constant| self.constants.intern(constant.into())).collect();
        self.relations[relation].add_fact(&values);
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

    /// The relation of this name.
    pub fn find_relation(&self, name: &str) -> Option<RelationId> {
        self.relations.position(|relation| relation.name == name)
    }

    /// The error for a name that no relation has.
    pub fn no_relation(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no relation `{name}`"));
        self.suggest_relation(error, name, |_| true)
    }

    /// Adds a hint that names the `eligible` relation most like `name`, if one is close.
    pub fn suggest_relation(
        &self,
        error: Diagnostic,
        name: &str,
        eligible: impl Fn(RelationId) -> bool,
    ) -> Diagnostic {
        let names = self.relations.indices().filter(|&id| eligible(id));
        match nearest_name(name, names.map(|id| self.relations[id].name.as_str())) {
            Some(other) => error.hint(format!("did you mean `{other}`?")),
            None => error,
        }
    }

    /// For each relation, whether some clause derives it.
    pub fn derived(&self) -> IndexVec<RelationId, bool> {
        let mut derived = IndexVec::from_vec(vec![false; self.relations.len()]);
        for clause in &self.clauses {
            derived[clause.head.relation] = true;
        }
        derived
    }

    /// For each relation, the clauses that derive it.
    pub fn definitions(&self) -> IndexVec<RelationId, SmallVec<[ClauseId; 4]>> {
        let mut definitions = IndexVec::from_vec(vec![SmallVec::new(); self.relations.len()]);
        for (id, clause) in self.clauses.iter_enumerated() {
            definitions[clause.head.relation].push(id);
        }
        definitions
    }

    /// The same relations, given facts and names, with no clauses and no queries.
    pub fn without_clauses(&self) -> Program {
        Program {
            relations: self.relations.clone(),
            constants: self.constants.clone(),
            variables: self.variables.clone(),
            ..Program::default()
        }
    }

    /// How many variable names there are. The ids from here up are unused.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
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

    /// Drops the given facts that fail the test.
    pub fn retain_facts(&mut self, keep: impl Fn(&[Value]) -> bool) {
        let kept: Vec<_> = self.facts().filter(|fact| keep(fact)).collect();
        (self.fact_count, self.values) = (kept.len(), kept.concat());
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

/// One condition in a clause's body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// `p(X)`
    Positive(Atom),
    /// `!p(X)`
    Negative(Atom),
    /// `X < Y`
    Compare(Term, Comparator, Term, Span),
}

impl Literal {
    /// The atom, negated or not.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Literal::Positive(atom) | Literal::Negative(atom) => Some(atom),
            Literal::Compare(..) => None,
        }
    }

    /// The atom's arguments, or the comparison's two sides.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let (first, second): (&[Term], _) = match self {
            Literal::Positive(atom) | Literal::Negative(atom) => (&atom.terms, None),
            Literal::Compare(left, _, right, _) => (std::slice::from_ref(left), Some(right)),
        };
        first.iter().chain(second)
    }

    /// The same literal with each of its [terms](Literal::terms) replaced, left to right.
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Literal {
        let mut atom = |it: &Atom| Atom { terms: it.terms.iter().map(&mut map).collect(), ..*it };
        match self {
            Literal::Positive(positive) => Literal::Positive(atom(positive)),
            Literal::Negative(negative) => Literal::Negative(atom(negative)),
            Literal::Compare(left, comparator, right, span) => {
                Literal::Compare(map(left), *comparator, map(right), *span)
            }
        }
    }

    /// Whether this is a positive atom that can be matched with nothing known.
    pub fn is_plain(&self) -> bool {
        matches!(self, Literal::Positive(atom) if !atom.terms.iter().any(Term::is_arithmetic))
    }

    /// Where it is written.
    pub fn span(&self) -> Span {
        match self {
            Literal::Positive(atom) | Literal::Negative(atom) => atom.span,
            Literal::Compare(.., span) => *span,
        }
    }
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

    /// The arguments, if they are all constants.
    pub fn values(&self) -> Option<SmallVec<[Value; 4]>> {
        self.terms.iter().map(Term::as_constant).collect()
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

    /// `left operator right`, as it stands.
    pub fn arithmetic(left: Term, operator: Operator, right: Term) -> Term {
        Term::Arithmetic(Box::new((left, operator, right)))
    }

    /// The inverse of [`Term::offset`].
    pub fn as_offset(&self) -> Option<(Variable, i32)> {
        match *self {
            Term::Variable(variable) => Some((variable, 0)),
            Term::Offset(variable, offset) => Some((variable, offset)),
            _ => None,
        }
    }

    /// The value, if this is a constant.
    pub fn as_constant(&self) -> Option<Value> {
        match *self {
            Term::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Visits each use of a variable, left to right, with the offset added to it there.
    pub fn for_each_use(&self, visit: &mut impl FnMut(Variable, i32)) {
        match self {
            Term::Wildcard | Term::Constant(_) => {}
            Term::Variable(variable) => visit(*variable, 0),
            Term::Offset(variable, offset) => visit(*variable, *offset),
            Term::Arithmetic(parts) => {
                parts.0.for_each_use(visit);
                parts.2.for_each_use(visit);
            }
        }
    }

    /// Whether the variable occurs in the term.
    pub(super) fn mentions(&self, variable: Variable) -> bool {
        let mut found = false;
        self.for_each_use(&mut |used, _| found |= used == variable);
        found
    }

    /// Whether the term has a value once the variables that pass `is_bound` have one.
    pub fn is_known(&self, is_bound: &impl Fn(Variable) -> bool) -> bool {
        match self {
            Term::Wildcard => false,
            Term::Constant(_) => true,
            Term::Variable(variable) | Term::Offset(variable, _) => is_bound(*variable),
            Term::Arithmetic(parts) => parts.0.is_known(is_bound) && parts.2.is_known(is_bound),
        }
    }

    /// Whether this is arithmetic that matching cannot undo.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, Term::Arithmetic(_))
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

impl Operator {
    /// The result, unless it overflows.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
        }
    }
}

/// A test on two constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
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

impl Comparator {
    /// Whether the test passes on two constants that stand in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparator::Equal => order.is_eq(),
            Comparator::NotEqual => order.is_ne(),
            Comparator::Less => order.is_lt(),
            Comparator::LessOrEqual => order.is_le(),
            Comparator::Greater => order.is_gt(),
            Comparator::GreaterOrEqual => order.is_ge(),
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparator::Equal => "=",
            Comparator::NotEqual => "!=",
            Comparator::Less => "<",
            Comparator::LessOrEqual => "<=",
            Comparator::Greater => ">",
            Comparator::GreaterOrEqual => ">=",
        }
    }
}
