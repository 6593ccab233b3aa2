//! `--facts`, `--steps` and `--chart`.

use std::io::{self, Write};

use dlparse::internal::compile::{Compiled, Meaning};
use dlparse::internal::datalog::{Printer, RelationId, Value};
use dlparse::internal::engine::general;
use dlparse::internal::parse::{Evaluation, Pipeline, Session};
use dlparse::internal::query::FactList;
use dlparse::internal::report::{write_cyk_table, write_earley_sets};
use dlparse::internal::source::nearest_name;

use super::parsing::Parsing;
use crate::shell::{Failure, Sink, Text};

impl Parsing<'_> {
    /// Refuses `--facts=RELATION` for a relation that the program lacks.
    pub fn check_relation(&self, pipeline: &Pipeline) -> Result<(), Failure> {
        let compiled = &pipeline.route.compiled;
        let Some(Some(name)) = &self.args.facts else { return Ok(()) };
        if self.relation(compiled).is_some() {
            return Ok(());
        }
        let names = compiled.program.relations.iter().map(|relation| relation.name.as_str());
        let hint = match nearest_name(name, names) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`dlparse rules` prints the program".into(),
        };
        Err(Failure::new(format!("the program has no relation `{name}`")).hint(&hint))
    }

    /// Whether what is to be shown is in no chart.
    pub fn shows_given_facts_or_steps(&self, session: &Session) -> bool {
        let compiled = &session.pipeline().route.compiled;
        let meaning = self.relation(compiled).map(|relation| compiled.meaning(relation));
        self.args.steps || matches!(meaning, Some(Meaning::Input | Meaning::Lookahead))
    }

    pub fn write_from_chart(
        &self,
        run: &mut Evaluation,
        text: Text,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        let compiled = &run.route.compiled;
        self.write_heading(text, sink)?;
        match self.args.chart {
            true if compiled.plan.is_demand_driven() => {
                write_earley_sets(sink, run, text.as_str())?
            }
            true => write_cyk_table(sink, run, text.as_str())?,
            false => {
                let (only, mut facts) = (self.relation(compiled), FactList::default());
                run.for_each_fact(|relation, from, to| {
                    if only.is_none_or(|only| only == relation) {
                        let arity = compiled.program.relations[relation].arity;
                        facts.push(relation, &[from, to].map(Value::small)[..arity]);
                    }
                });
                facts.write(sink, Printer::new(&compiled.program))?;
            }
        }
        Ok(())
    }

    pub fn write_from_general_engine(
        &self,
        text: Text,
        session: &mut Session,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        let program = session.program(text.as_str(), &self.budget);
        let program = program.map_err(|limit| self.failure(limit, text))?;
        let (only, derived) =
            (self.relation(&session.pipeline().route.compiled), program.derived());
        let is_shown = |relation: RelationId| only.map_or(derived[relation], |it| it == relation);
        let model = self.args.steps.then(|| general::evaluate_in_steps(&program, &self.budget));
        let model = model.transpose().map_err(|problem| self.failure(problem, text))?;
        let given = (program.relations.iter_enumerated())
            .flat_map(|(id, relation)| relation.facts().map(move |fact| (0, id, fact)));
        let steps = given.chain(model.iter().flat_map(|model| model.steps()));
        self.write_heading(text, sink)?;
        let facts = FactList::from_steps(steps.filter(|step| is_shown(step.1)));
        Ok(facts.write(sink, Printer::new(&program))?)
    }

    /// The relation that `--facts=RELATION` names, by its own name or its nonterminal's.
    fn relation(&self, compiled: &Compiled) -> Option<RelationId> {
        let name = self.args.facts.as_ref()?.as_ref()?;
        let layout = &compiled.layout;
        compiled.program.find_relation(name).or_else(|| {
            let nonterminal = layout.grammar.nonterminals.position(|it| it.name == *name);
            nonterminal.map(|nonterminal| layout.relation[nonterminal])
        })
    }

    /// Among several results of many lines each, a comment that says whose this one is.
    pub fn write_heading(&self, text: Text, sink: &mut Sink) -> io::Result<()> {
        if !self.is_one_of_many {
            return Ok(());
        }
        writeln!(sink, "% {}", text.name())
    }
}
