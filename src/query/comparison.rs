//! Naive beside magic, for a parse or for a program: the figures, as a table or as JSON.

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};

use crate::compile::Strategy;
use crate::engine::Engine;
use crate::error::{Error, SyntaxError};
use crate::source::{LimitExceeded, Source, show_time, write_aligned};

/// What the two strategies cost on one job, and whether they agree. It comes from
/// [`Program::compare`](super::Program::compare) or [`tools::compare`](crate::tools::compare()).
#[derive(Clone, Debug)]
pub struct Comparison {
    /// Naive and then magic: on the general engine, like for like, and on the tuned ones.
    pub(crate) pairs: Vec<[Side; 2]>,
    subject: Subject,
    /// The name of the input or of the program, for the error if no side finished.
    name: String,
    /// Why the input was rejected, or the limit that stopped the search for that.
    pub(crate) rejection: Option<Result<SyntaxError, Error>>,
}

/// What was evaluated, which decides the columns of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Parse,
    Program,
}

/// One strategy on one engine, in a [`Comparison`].
#[derive(Clone, Debug)]
pub struct Side {
    pub(crate) strategy: Strategy,
    pub(crate) engine: Engine,
    pub(crate) result: Result<Figures, LimitExceeded>,
}

/// What a [`Side`] derived, and how quickly.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Figures {
    /// Of a parse, the facts that a nonterminal derives a span. Of a program, all derived facts.
    pub facts: u64,
    /// Of a parse, how many of those facts are in no tree, unless finding out passed a limit.
    pub useless: Option<u64>,
    /// Of a parse, the further facts that magic sets add: demands and items.
    pub auxiliary: Option<u64>,
    /// Of a program, the answers to all its queries.
    pub answers: Option<u64>,
    /// The time in the engine, from cold tables.
    pub time: Duration,
    pub(crate) accepted: bool,
    /// A hash that ignores order: of a parse's facts, or of a program's answers.
    pub(crate) digest: u64,
}

impl Comparison {
    pub(crate) fn new(pairs: Vec<[Side; 2]>, subject: Subject, name: &str) -> Self {
        Self { pairs, subject, name: name.into(), rejection: None }
    }

    /// Naive and then magic on the general engine, and the same on the tuned ones. If an engine was
    /// asked for, only that pair.
    pub fn sides(&self) -> &[Side] {
        self.pairs.as_flattened()
    }

    /// Whether the sides that finished agree. If not, that is a bug in dlparse.
    ///
    /// Of a program, they have the same answers. Of a parse, they have the same verdict and as many
    /// facts in trees, and the engines of each strategy have the same facts.
    pub fn agrees(&self) -> bool {
        let useful = |figures: &Figures| figures.useless.map(|useless| figures.facts - useless);
        self.finished().all(|(side, ours)| {
            self.finished().all(|(other, theirs)| {
                let may_differ = self.subject == Subject::Parse && side.strategy != other.strategy;
                ours.accepted == theirs.accepted
                    && useful(ours).zip(useful(theirs)).is_none_or(|(ours, theirs)| ours == theirs)
                    && (may_differ || ours.digest == theirs.digest)
            })
        })
    }

    /// Whether the input is a sentence, or some query of the program has an answer.
    ///
    /// # Errors
    /// [`Error::Limit`] if no side finished.
    pub fn verdict(&self) -> Result<bool, Error> {
        if let Some((_, figures)) = self.finished().next() {
            return Ok(figures.accepted);
        }
        let limit = self.sides().iter().rev().find_map(|side| side.result.clone().err());
        Err(Error::of(limit.expect("there are sides"), &Source::new(&self.name, "")))
    }

    /// The first syntax error, if this is of a parse and the input is no sentence.
    ///
    /// # Errors
    /// [`Error::Limit`] if finding it passed a limit.
    pub fn error(&self) -> Result<Option<SyntaxError>, Error> {
        self.rejection.clone().transpose()
    }

    /// Writes a table: a row for each side, the ratios of each pair, the limits that were reached,
    /// and whether all agree.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write) -> Result<(), Error> {
        let headings = match self.subject {
            Subject::Parse => &["strategy", "engine", "facts", "useless", "auxiliary", "time"][..],
            Subject::Program => &["strategy", "engine", "facts", "answers", "time"],
        };
        let row =
            |cell: &dyn Fn(&str) -> String| Vec::from_iter(headings.iter().map(|it| cell(it)));
        let mut rows = vec![row(&str::to_owned)];
        for pair in &self.pairs {
            rows.extend(pair.iter().map(|side| row(&|heading| side.cell(heading))));
            if let Some([facts, time]) = ratios(pair) {
                rows.push(row(&|heading| match heading {
                    "strategy" => "naive/magic".into(),
                    "facts" => show_ratio(facts),
                    "time" => show_ratio(time),
                    _ => String::new(),
                }));
            }
        }
        write_aligned(out, &rows, 2)?;
        for Side { strategy, engine, result } in self.sides() {
            if let Err(limit) = result {
                writeln!(out, "{} on {engine} stopped: {limit}.", name(*strategy))?;
            }
        }
        let verdict = if matches!(self.verdict(), Ok(true)) { "accepted" } else { "rejected" };
        match (self.subject, self.finished().count()) {
            (_, 0) | (Subject::Program, 1) => {}
            _ if !self.agrees() => writeln!(out, "They disagree.")?,
            (Subject::Program, _) => writeln!(out, "The answers agree.")?,
            (Subject::Parse, 1) => writeln!(out, "The one that finished: {verdict}.")?,
            (Subject::Parse, finished) => writeln!(out, "All {finished} agree: {verdict}.")?,
        }
        Ok(())
    }

    /// Writes the same as one line of JSON.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write_json(&self, out: &mut impl Write) -> Result<(), Error> {
        let ratios = self.pairs.iter().filter_map(|pair| {
            let [facts, time] = ratios(pair)?;
            let engines = if pair[0].engine == Engine::General { "general" } else { "tuned" };
            Some(json!({ "engines": engines, "facts": facts, "time": time }))
        });
        let json = json!({
            "accepted": self.verdict().ok(),
            "agree": self.agrees(),
            "sides": Value::from_iter(self.sides().iter().map(|side| side.to_json(self.subject))),
            "ratios": Value::from_iter(ratios),
        });
        Ok(writeln!(out, "{json}")?)
    }

    /// The sides that came to an end, with their figures.
    pub(crate) fn finished(&self) -> impl Iterator<Item = (&Side, &Figures)> {
        self.sides().iter().filter_map(|side| Some((side, side.result.as_ref().ok()?)))
    }
}

/// The engines to compare on, if the caller asked for this one.
pub(crate) fn engines_to_compare(asked: Engine) -> Vec<Engine> {
    if asked == Engine::Auto { vec![Engine::General, asked] } else { vec![asked] }
}

impl Side {
    /// Which program ran.
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// Who evaluated it.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// What it derived, and how quickly.
    ///
    /// # Errors
    /// [`Error::Limit`] with the limit that stopped it.
    pub fn figures(&self) -> Result<Figures, Error> {
        Ok(self.result.clone()?)
    }

    fn cell(&self, heading: &str) -> String {
        let count = |count: Option<u64>| count.map_or("?".into(), |count| count.to_string());
        match (heading, &self.result) {
            ("strategy", _) => name(self.strategy).into(),
            ("engine", _) => self.engine.to_string(),
            ("time", Err(_)) => "limit".into(),
            (_, Err(_)) => "-".into(),
            ("facts", Ok(figures)) => figures.facts.to_string(),
            ("useless", Ok(figures)) => count(figures.useless),
            ("auxiliary", Ok(figures)) => count(figures.auxiliary),
            ("answers", Ok(figures)) => count(figures.answers),
            (_, Ok(figures)) => show_time(figures.time),
        }
    }

    fn to_json(&self, subject: Subject) -> Value {
        let figures = self.result.as_ref().ok();
        let mut json = json!({
            "strategy": name(self.strategy),
            "engine": self.engine.to_string(),
            "facts": figures.map(|it| it.facts),
            "seconds": figures.map(|it| it.time.as_secs_f64()),
            "limit": self.result.as_ref().err().map(ToString::to_string),
        });
        if subject == Subject::Parse {
            json["useless"] = figures.and_then(|it| it.useless).into();
            json["auxiliary"] = figures.and_then(|it| it.auxiliary).into();
        } else {
            json["answers"] = figures.and_then(|it| it.answers).into();
        }
        json
    }
}

/// Naive over magic, if both finished: facts, and time.
fn ratios([naive, magic]: &[Side; 2]) -> Option<[f64; 2]> {
    let (naive, magic) = (naive.result.as_ref().ok()?, magic.result.as_ref().ok()?);
    let time = naive.time.div_duration_f64(magic.time.max(Duration::from_nanos(1)));
    Some([naive.facts.max(1) as f64 / magic.facts.max(1) as f64, time])
}

fn show_ratio(ratio: f64) -> String {
    format!("{ratio:.*}×", if ratio < 100.0 { 2 } else { 0 })
}

fn name(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::Naive => "naive",
        Strategy::Magic => "magic",
    }
}
