//! A proof of one fact, in terms of clauses, productions and the text.

use std::fmt;
use std::sync::Arc;

use super::{Parse, Parser};
use crate::compile::{Compiled, Meaning, Strategy};
use crate::datalog::{
    Atom, ClauseId, Printer, Program, Query, Quoting, RelationId, Term, read_fact,
};
use crate::engine::explain::explain;
use crate::error::Error;
use crate::parse::{Pipeline, Route, Settings, Tokens};
use crate::query::{Names, Proof};
use crate::source::{Diagnostic, Locator, Setting, Severity, Source, json_excerpt};

/// A longer stretch of text is shown by its ends, so that the remark fits beside its clause.
const MAX_QUOTED: usize = 48;

/// A fact to ask [`Parse::why`] about, on any number of inputs. [`Parser::question`] reads it.
#[derive(Clone)]
pub struct Question {
    /// The fact, under its relation's name.
    text: Source,
    /// The parser's that read it.
    pipeline: Arc<Pipeline>,
    /// The program that proves it.
    route: Arc<Route>,
    /// Its relation in the program that runs, which may be another.
    relation: RelationId,
    /// Its positions, if it says that a nonterminal derives a span.
    span: Option<(u32, u32)>,
}

impl Parser {
    /// Reads a fact of its program, such as `e(0,3)`. A nonterminal's name will do for its
    /// relation's.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the program could have no such fact, or [`Error::Limit`].
    pub fn question(&self, fact: &str) -> Result<Question, Error> {
        let running = &self.pipeline.route;
        let text = under_relation(fact, running);
        let asked = read(&text, &mut running.compiled.program.clone())?;
        let pipeline = self.pipeline.clone();
        if !matches!(running.compiled.meaning(asked.relation), Meaning::Nonterminal(_)) {
            return Ok(Question {
                text,
                pipeline,
                route: running.clone(),
                relation: asked.relation,
                span: None,
            });
        }
        // The naive clauses are the productions, so a proof in them reads as a parse tree.
        let naive = Settings { strategy: Strategy::Naive, ..Settings::default() };
        let route = pipeline.with_settings(naive).map_err(|it| self.grammar().error(it))?.route;
        Ok(Question {
            text: under_relation(fact, &route),
            pipeline,
            route,
            relation: asked.relation,
            span: positions(&asked),
        })
    }
}

impl Parse<'_, '_> {
    /// A proof of the fact, or the clauses that came nearest to one. It has a [note](Proof::note) if the
    /// fact is true, but magic sets do not derive it because no parse could use it.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("E -> E + id | id")?;
    /// let proof = parser.inspect("id+id").why(&parser.question("E(2,3)")?)?;
    /// assert!(proof.holds() && proof.note().is_some());
    /// assert!(proof.to_string().starts_with("e(2,3)  by e(I,I+1) :- tok(I,'id')."));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if another parser read the question.
    pub fn why(&mut self, question: &Question) -> Result<Proof, Error> {
        let Question { text, pipeline, route, relation, span } = question;
        if !Arc::ptr_eq(pipeline, &self.parser.pipeline) {
            return Err(Error::of(Diagnostic::error("another parser read this question"), text));
        }
        let (input, compiled) = (self.input, &route.compiled);
        let tokens = self.session.tokens(input.text(), &self.budget);
        let tokens = tokens.map_err(|limit| self.failure(limit))?;
        let mut program = tokens.program(compiled, self.session.lexer_cache());
        let fact = read(text, &mut program)?;
        let demand = span.map(|span| {
            keep_input_within(span, compiled, &mut program);
            from_its_start(&fact)
        });
        let explanation = explain(&program, &fact, demand.as_ref(), &self.budget);
        let explanation = explanation.map_err(|it| Error::of(it, &input.nameplate()))?;

        let (text, locator) = (input.text(), input.locator());
        let remarks = Remarks { compiled, tokens: &tokens, text, locator, span: *span };
        let names = Names::new(program, Quoting::Always);
        let proof = Proof::new(explanation, names, |fact, clause| remarks.on(fact, clause));
        let is_magic = pipeline.settings.strategy == Strategy::Magic;
        let Some((from, to)) = span.filter(|_| is_magic && proof.holds()) else {
            return Ok(proof);
        };
        let mut is_derived = false;
        self.evaluation()?.for_each_fact(|derived, start, end| {
            is_derived |= (derived, start, end) == (*relation, from, to);
        });
        Ok(proof.with_note((!is_derived).then(|| not_demanded().locate(&input.nameplate()))))
    }
}

impl fmt::Debug for Question {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Question").field(&self.text.text()).finish()
    }
}

fn read(fact: &Source, program: &mut Program) -> Result<Atom, Error> {
    read_fact(program, fact.text()).map_err(|problem| Error::of(problem, fact))
}

/// Turns `E(0,3)` into `e(0,3)`.
fn under_relation(fact: &str, route: &Route) -> Source {
    let (name, arguments) = fact.split_at(fact.find('(').unwrap_or(0));
    let (name, program) = (name.trim(), &route.compiled.program);
    let text = match route.relation_named(name).filter(|_| program.find_relation(name).is_none()) {
        Some(relation) => format!("{}{arguments}", Printer::new(program).relation(relation)),
        None => fact.to_owned(),
    };
    Source::new("fact", text)
}

/// The query `e(2,_)` for the fact `e(2,5)`: all that a proof or a near miss needs.
fn from_its_start(fact: &Atom) -> Query {
    let mut atom = fact.clone();
    atom.terms.iter_mut().skip(1).for_each(|term| *term = Term::Wildcard);
    Query { atom }
}

fn not_demanded() -> Diagnostic {
    Diagnostic::new(Severity::Note, "magic sets do not derive this fact: no parse can use it here")
        .hint("the naive strategy derives it")
        .changed_by(Setting::Strategy)
}

fn position(term: &Term) -> Option<u32> {
    term.as_constant()?.as_small()
}

/// The first and the last argument.
fn positions(fact: &Atom) -> Option<(u32, u32)> {
    Some((position(fact.terms.first()?)?, position(fact.terms.last()?)?))
}

/// What lies outside a span has no bearing on it, and would only make near misses overshoot.
fn keep_input_within((from, to): (u32, u32), compiled: &Compiled, program: &mut Program) {
    for (id, relation) in program.relations.iter_mut_enumerated() {
        if compiled.meaning(id) == Meaning::Input {
            relation.retain_facts(|fact| {
                let (start, end) = match *fact {
                    [token, _] => (token.bits(), token.bits() + 1),
                    _ => (fact[0].bits(), fact[fact.len() - 1].bits()),
                };
                from <= start && end <= to
            });
        }
    }
}

/// Puts facts and clauses in the user's terms.
struct Remarks<'a> {
    compiled: &'a Compiled,
    tokens: &'a Tokens,
    text: &'a str,
    locator: Locator<'a>,
    /// The positions that the question is about, if the input is cut to them.
    span: Option<(u32, u32)>,
}

impl Remarks<'_> {
    fn on(&self, fact: Option<&Atom>, clause: Option<ClauseId>) -> Option<String> {
        let production = clause.map(|clause| {
            let whole = || {
                self.compiled
                    .layout
                    .grammar
                    .show_production(self.compiled.production_of(clause), None)
            };
            self.compiled.comment(clause).unwrap_or_else(whole)
        });
        let parts: Vec<_> =
            production.into_iter().chain(fact.and_then(|it| self.text_of(it))).collect();
        (!parts.is_empty()).then(|| parts.join("  "))
    }

    /// The text that an atom spans, or else the token at which it starts.
    fn text_of(&self, atom: &Atom) -> Option<String> {
        let from = position(atom.terms.first()?)?;
        let meaning = self.compiled.meaning(atom.relation);
        let is_token = meaning == Meaning::Input && atom.terms.len() == 2;
        let to = position(atom.terms.last()?).filter(|_| !is_token);
        if meaning == Meaning::Lookahead || atom.terms.len() == 1 {
            return None;
        }
        if to.is_none() && self.span.is_some_and(|(_, end)| from >= end) {
            return Some("the span ends here".into());
        }
        let (last, to) = (self.tokens.last_position(), to.unwrap_or(from + 1));
        if from > to {
            return None;
        }
        if to > last {
            return Some(format!("the tokens end at position {last}"));
        }
        let span = self.tokens.span(from, to);
        let start = self.locator.position(span.start as usize);
        let quoted = json_excerpt(&self.text[span.range()], MAX_QUOTED);
        Some(format!("{quoted} at {start}"))
    }
}
