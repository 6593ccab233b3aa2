//! Statements: facts, clauses and queries.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::safety::check_safety;
use super::tokens::{Scanner, Token};
use crate::datalog::{Atom, Clause, Literal, Program, Query, RelationId, Term, Variable};
use crate::source::{Diagnostic, Problem, SizeLimit, Span, counted};

/// Planning a clause may take time that is quadratic in its arguments, so they are bounded.
const ARGUMENTS: SizeLimit = SizeLimit { what: "arguments of one relation", most: 1000 };

/// The same goes for a body's comparisons, negations and atoms with arithmetic.
const CONDITIONS: SizeLimit =
    SizeLimit { what: "comparisons, negations and computations in one clause", most: 1000 };

pub(super) struct ProgramReader<'t, 'p> {
    pub(super) program: &'p mut Program,
    pub(super) token: Token<'t>,
    pub(super) span: Span,
    /// The span of the token before this one.
    pub(super) previous: Span,
    /// The variables of the current statement as written, `None` being `_`.
    pub(super) mentions: Vec<(Option<Variable>, Span)>,
    tokens: Scanner<'t>,
    /// Each relation, and where it is first written, if in this text.
    relations: HashMap<String, (RelationId, Option<Span>)>,
    may_add_relations: bool,
}

impl<'t, 'p> ProgramReader<'t, 'p> {
    pub(super) fn new(program: &'p mut Program, text: &'t str) -> Self {
        let known = program.relations.iter_enumerated();
        let relations = known.map(|(id, relation)| (relation.name.clone(), (id, None))).collect();
        let mut tokens = Scanner::new(text);
        let (token, span) = tokens.next();
        let (previous, mentions) = (Span::default(), Vec::new());
        let may_add_relations = true;
        Self { program, token, span, previous, mentions, tokens, relations, may_add_relations }
    }

    pub(super) fn statements(mut self) -> Result<(), Problem> {
        let mut errors = Vec::new();
        while self.token != Token::End && errors.len() < super::MAX_DIAGNOSTICS {
            self.mentions.clear();
            match self.statement() {
                Ok(unsafe_variables) => errors.extend(unsafe_variables),
                Err(Problem::Invalid(found)) => {
                    errors.extend(found);
                    while !matches!(self.advance(), Token::Stop | Token::End) {}
                }
                Err(limit) => return Err(limit),
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(super::first_errors(errors)) }
    }

    pub(super) fn lone_query(mut self) -> Result<Query, Problem> {
        self.may_add_relations = false;
        self.eat(&Token::Query);
        let query = self.query()?;
        self.eat(&Token::Stop);
        self.expect(&Token::End, "nothing more")?;
        Ok(query)
    }

    /// Adds a statement to the program. `Err` is a syntax error, after which the caller skips to the
    /// next full stop. `Ok` has the errors of a clause that parses but is unsafe.
    fn statement(&mut self) -> Result<Vec<Diagnostic>, Problem> {
        if self.eat(&Token::Query) {
            let query = self.query()?;
            self.expect(&Token::Stop, "`.`")?;
            self.program.queries.push(query);
            return Ok(Vec::new());
        }
        if matches!(self.token, Token::If | Token::Stop) {
            let error = self.unexpected("a fact, a clause or a query");
            self.advance();
            return Err(error
                .note("there are no directives, and relations are not declared")
                .into());
        }
        let head = self.atom()?;
        let body = if self.eat(&Token::If) { self.body()? } else { Vec::new() };
        self.expect(&Token::Stop, if body.is_empty() { "`.` or `:-`" } else { "`,` or `.`" })?;

        if let Some(fact) = head.values().filter(|_| body.is_empty()) {
            self.program.relations[head.relation].add_fact(&fact);
            return Ok(Vec::new());
        }
        let errors = check_safety(self.program, &head, &body, &self.mentions);
        self.program.clauses.push(Clause { head, body });
        Ok(errors)
    }

    fn query(&mut self) -> Result<Query, Problem> {
        let atom = self.atom()?;
        if self.token == Token::Comma {
            let hint = "name the conjunction: `answer(X) :- p(X), q(X).` and `?- answer(X).`";
            return Err(Diagnostic::error("a query is one atom").at(self.span).hint(hint).into());
        }
        if atom.terms.iter().any(Term::is_arithmetic) {
            let error = Diagnostic::error("a query can add a number to a variable, and no more");
            return Err(error.at(atom.span).hint("do the arithmetic in a clause").into());
        }
        Ok(Query { atom })
    }

    fn body(&mut self) -> Result<Vec<Literal>, Problem> {
        let mut body = vec![self.literal()?];
        while self.eat(&Token::Comma) {
            body.push(self.literal()?);
        }
        CONDITIONS.check(body.iter().filter(|literal| !literal.is_plain()).count())?;
        Ok(body)
    }

    fn literal(&mut self) -> Result<Literal, Problem> {
        let start = self.span;
        if self.eat(&Token::Not) {
            let is_bracketed = self.eat(&Token::Open);
            let atom = self.atom()?;
            if is_bracketed {
                self.expect(&Token::Close, "`)`")?;
            }
            return Ok(Literal::Negative(atom));
        }
        let following = self.tokens.clone().next().0;
        let is_atom = match self.token {
            Token::Name(_) | Token::Quoted(_) => {
                !matches!(following, Token::Comparison(_) | Token::Operator(_))
            }
            Token::Variable(_) => following == Token::Open,
            Token::Digits(_) | Token::Open | Token::Operator(_) => false,
            _ => return Err(self.unexpected("an atom or a comparison").into()),
        };
        if is_atom {
            let atom = self.atom()?;
            return match self.token {
                Token::Comparison(_) | Token::Operator(_) => Err(compound_term(atom.span)),
                _ => Ok(Literal::Positive(atom)),
            };
        }
        let left = self.term()?;
        let Token::Comparison(comparison) = self.token else {
            let error = self.unexpected("a comparison such as `=` or `<`");
            let is_prolog = self.token == Token::Name("is");
            return Err(if is_prolog { error.hint("write `=` for `is`") } else { error }.into());
        };
        self.advance();
        let right = self.term()?;
        Ok(Literal::Compare(left, comparison, right, start.to(self.previous)))
    }

    fn atom(&mut self) -> Result<Atom, Problem> {
        let start = self.span;
        let name = match &self.token {
            Token::Name(name) => (*name).into(),
            Token::Quoted(name) => name.clone(),
            Token::Variable(_) => {
                let hint = "a relation's name starts with a lower-case letter";
                return Err(self.unexpected("a relation").hint(hint).into());
            }
            _ => return Err(self.unexpected("a relation").into()),
        };
        self.advance();
        let mut terms = SmallVec::new();
        if self.eat(&Token::Open) && !self.eat(&Token::Close) {
            terms.push(self.term()?);
            while self.eat(&Token::Comma) {
                terms.push(self.term()?);
            }
            self.expect(&Token::Close, "`,` or `)`")?;
        }
        ARGUMENTS.check(terms.len())?;
        let span = start.to(self.previous);
        Ok(Atom { relation: self.relation(&name, terms.len(), span)?, terms, span })
    }

    fn relation(&mut self, name: &str, arity: usize, span: Span) -> Result<RelationId, Diagnostic> {
        let Some(&(id, first)) = self.relations.get(name) else {
            if !self.may_add_relations {
                return Err(self.program.no_relation(name).at(span));
            }
            let id = self.program.add_relation(name.to_owned(), arity);
            self.relations.insert(name.to_owned(), (id, Some(span)));
            return Ok(id);
        };
        let expected = self.program.relations[id].arity;
        if arity == expected {
            return Ok(id);
        }
        let arguments = counted(expected, "argument");
        let error = Diagnostic::error(format!("`{name}` has {arguments}, not {arity}"))
            .mark(span, format!("used with {arity}"));
        Err(match first {
            Some(first) => error.mark(first, format!("first used with {expected}")),
            None => error,
        })
    }

    /// Moves on, and returns the token that is left behind.
    pub(super) fn advance(&mut self) -> Token<'t> {
        let (token, span) = self.tokens.next();
        self.previous = std::mem::replace(&mut self.span, span);
        std::mem::replace(&mut self.token, token)
    }

    pub(super) fn eat(&mut self, token: &Token) -> bool {
        let found = self.token == *token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, token: &Token, expected: &str) -> Result<(), Diagnostic> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        match &self.token {
            Token::Bad(error) => (**error).clone(),
            Token::End => Diagnostic::error(format!("expected {expected}, but the text ends"))
                .mark(self.previous, "after this"),
            _ => {
                let text = self.tokens.text;
                let found: String = text[self.span.range()].chars().take(40).collect();
                let error = Diagnostic::error(format!("expected {expected}, found `{found}`"));
                let gap = &text[self.previous.end as usize..self.span.start as usize];
                if expected.contains("`.`") && gap.contains(['\n', '\r']) {
                    error.mark(self.previous, "a full stop may be missing after this").at(self.span)
                } else {
                    error.at(self.span)
                }
            }
        }
    }
}

pub(super) fn compound_term(span: Span) -> Problem {
    Diagnostic::error("Datalog has no compound terms")
        .mark(span, "only a variable, a constant or arithmetic can stand here")
        .hint("keep the parts in a relation of their own")
        .into()
}
