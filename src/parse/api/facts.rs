//! A parser as the Datalog program that it is, and the facts that it derives from an input.

use std::sync::Arc;

use super::{Parse, Parser};
use crate::compile::{Meaning, Strategy};
use crate::datalog::{self, FactList, Quoting, RelationId, Value};
use crate::engine::general;
use crate::error::Error;
use crate::query::{Facts, Names, Program};
use crate::source::{Diagnostic, nearest_name};

impl Parser {
    /// The clauses that it evaluates, without any input.
    ///
    /// ```
    /// use dlparse::{Options, Parser, Strategy, query::Dialect};
    ///
    /// let parser = Parser::with_options("S -> S a", &Options::new().strategy(Strategy::Naive).textbook(true))?;
    /// let mut text = Vec::new();
    /// parser.program().write(&mut text, Dialect::Datalog)?;
    /// assert_eq!(text, b"s(I,J+1) :- s(I,J), tok(J,'a').\n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn program(&self) -> Program {
        self.commented(self.pipeline.route.shared_program())
    }

    /// The name of one of its program's relations, given that name or the nonterminal's.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is none.
    pub fn relation(&self, name: &str) -> Result<&str, Error> {
        Ok(&self.pipeline.route.compiled.program.relations[self.relation_id(name)?].name)
    }

    fn relation_id(&self, name: &str) -> Result<RelationId, Error> {
        self.pipeline.route.relation_named(name).ok_or_else(|| {
            let relations = self.pipeline.route.compiled.program.relations.iter();
            let mut error = Diagnostic::error(format!("the program has no relation `{name}`"));
            let near = nearest_name(name, relations.map(|relation| relation.name.as_str()));
            error.hints.extend(near.map(|near| format!("did you mean `{near}`?")));
            Error::unplaced(error)
        })
    }

    fn commented(&self, program: impl Into<Arc<datalog::Program>>) -> Program {
        let comment = |clause| self.pipeline.route.compiled.comment(clause);
        Program::generated(program, Quoting::Always, comment)
            .marked_magic(self.pipeline.settings.strategy == Strategy::Magic)
    }
}

impl Parse<'_, '_> {
    /// The derived facts, or all those of one [relation](Parser::relation). `e(I,J)` says that `E`
    /// derives tokens I to J-1.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("E -> E + id | id")?;
    /// let facts = parser.inspect("id+id").facts(Some("E"))?;
    /// assert_eq!(Vec::from_iter(facts.iter().map(|fact| fact.to_string())), ["e(0,1)", "e(0,3)"]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such relation.
    pub fn facts(&mut self, relation: Option<&str>) -> Result<Facts, Error> {
        let only = relation.map(|name| self.parser.relation_id(name)).transpose()?;
        let (route, mut list) = (&self.parser.pipeline.route, FactList::default());
        let is_given =
            |id| matches!(route.compiled.meaning(id), Meaning::Input | Meaning::Lookahead);
        if let Some(given) = only.filter(|&id| is_given(id)) {
            let program = self.program_with_input()?;
            program.relations[given].facts().for_each(|fact| list.push(given, fact));
            return Ok(Facts::new(list, Names::new(program, Quoting::Always)));
        }
        self.evaluation()?.for_each_fact(|relation, from, to| {
            if only.is_none_or(|only| only == relation) {
                let arity = route.compiled.program.relations[relation].arity;
                list.push(relation, &[from, to].map(Value::small)[..arity]);
            }
        });
        Ok(Facts::new(list, Names::new(route.shared_program(), Quoting::Always)))
    }

    /// As [`Parse::facts`], each with the round that first derives it. Only the general engine works
    /// in rounds, so that one evaluates them, whatever the options.
    pub fn rounds(&mut self, relation: Option<&str>) -> Result<Facts, Error> {
        let only = relation.map(|name| self.parser.relation_id(name)).transpose()?;
        let program = self.program_with_input()?;
        let model = general::evaluate_in_steps(&program, &self.budget);
        let (model, derived) = (model.map_err(|it| self.failure(it))?, program.derived());
        let given = (program.relations.iter_enumerated())
            .flat_map(|(id, relation)| relation.facts().map(move |fact| (0, id, fact)));
        let is_shown = |relation: RelationId| only.map_or(derived[relation], |it| it == relation);
        let list = FactList::from_steps(given.chain(model.steps()).filter(|step| is_shown(step.1)));
        Ok(Facts::new(list, Names::new(program, Quoting::Always)))
    }

    /// The parser's [program](Parser::program) with the input's tokens as its facts, and the query
    /// whether they are a sentence. Any Datalog engine derives [`Parse::facts`] from it.
    pub fn program(&mut self) -> Result<Program, Error> {
        Ok(self.parser.commented(self.program_with_input()?))
    }

    fn program_with_input(&mut self) -> Result<datalog::Program, Error> {
        let program = self.session.program(self.input.text(), &self.budget);
        program.map_err(|limit| self.failure(limit))
    }
}
