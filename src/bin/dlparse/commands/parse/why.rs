//! `--why`: a proof of one fact, in terms of clauses, productions and the text.

use dlparse::Strategy;
use dlparse::internal::compile::{Compiled, Meaning};
use dlparse::internal::datalog::{Atom, ClauseId, Printer, Program, Term};
use dlparse::internal::engine::explain::Finding;
use dlparse::internal::parse::{Need, Pipeline, Session, Settings, Tokens};
use dlparse::internal::source::{Diagnostic, Severity, json_excerpt};

use super::parsing::Parsing;
use crate::shell::{Failure, Outcome, Question, Sink, Text};

/// A longer stretch of text is shown by its ends, each half of this.
const MAX_QUOTED: usize = 48;

impl Parsing<'_> {
    /// Refuses a fact that the program could not have, once and not for every input.
    pub fn check_question(&self, pipeline: &Pipeline) -> Result<(), Failure> {
        let Some(fact) = &self.args.why else { return Ok(()) };
        question(fact, &pipeline.route.compiled).map(drop)
    }

    /// A nonterminal's fact is explained by the clauses as compiled, which are the productions. An
    /// item or a demand is explained by the rewritten ones.
    pub fn write_why(
        &self,
        fact: &str,
        text: Text,
        session: &mut Session,
        sink: &mut Sink,
    ) -> Outcome {
        let failure = |problem| self.failure(problem, text);
        let running = session.pipeline().clone();
        let asked = question(fact, &running.route.compiled)?;
        let meaning = running.route.compiled.meaning(asked.fact.relation);
        let span = positions(&asked.fact).filter(|_| matches!(meaning, Meaning::Nonterminal(_)));
        let route = match meaning {
            Meaning::Nonterminal(_) => {
                let naive = Settings { strategy: Strategy::Naive, ..Settings::default() };
                running.with_settings(naive).map_err(failure)?.route
            }
            _ => running.route.clone(),
        };

        let tokens =
            session.tokens(text.as_str(), &self.budget).map_err(|it| failure(it.into()))?;
        let mut program = tokens.program(&route.compiled, session.lexer_cache());
        let question = Question::read(&by_relation(fact, &route.compiled), &mut program)?;
        span.into_iter().for_each(|span| keep_input_within(span, &route.compiled, &mut program));
        let demand = span.map(|_| question.demand(1));
        let explanation = question.explain(&program, demand.as_ref(), text.source, &self.budget)?;

        let remarks = Remarks { compiled: &route.compiled, tokens: &tokens, text, span };
        self.write_heading(text, sink)?;
        let remark = |fact: Option<&Atom>, clause| remarks.on(fact, clause);
        let verdict = Question::answer(&explanation, Printer::new(&program), remark, sink)?;
        if let (Finding::Holds(_), Some((from, to))) = (&explanation.finding, span)
            && running.settings.strategy == Strategy::Magic
        {
            let run = session.evaluate(text.as_str(), Need::Facts, self.budget);
            let mut is_derived = false;
            run.map_err(failure)?.for_each_fact(|relation, start, end| {
                is_derived |= (relation, start, end) == (asked.fact.relation, from, to);
            });
            if !is_derived {
                text.report(not_demanded(), sink);
            }
        }
        Ok(verdict)
    }
}

fn question(fact: &str, compiled: &Compiled) -> Result<Question, Failure> {
    Question::read(&by_relation(fact, compiled), &mut compiled.program.clone())
}

/// Reads `E(0,3)` as `e(0,3)`.
fn by_relation(fact: &str, compiled: &Compiled) -> String {
    let (name, arguments) = fact.split_at(fact.find('(').unwrap_or(0));
    let Compiled { program, layout, .. } = compiled;
    match layout.grammar.nonterminals.position(|it| it.name == name.trim()) {
        Some(id) if program.find_relation(name.trim()).is_none() => {
            format!("{}{arguments}", Printer::new(program).relation(layout.relation[id]))
        }
        _ => fact.to_owned(),
    }
}

fn not_demanded() -> Diagnostic {
    Diagnostic::new(Severity::Note, "magic sets do not derive this fact: no parse can use it here")
        .hint("--naive derives it")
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
    text: Text<'a>,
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
        let start = self.text.source.position(self.text.start() + span.start as usize);
        let quoted = json_excerpt(&self.text.as_str()[span.range()], MAX_QUOTED);
        Some(format!("{quoted} at {}:{}", start.line, start.column))
    }
}
