//! Naive beside magic, on the general engine and on the tuned ones.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Duration;

use crate::compile::{Meaning, Strategy};
use crate::engine::Engine;
use crate::parse::{Evaluation, Need, Pipeline, Session, Settings};
use crate::source::{Budget, LimitExceeded, Limits, Problem};

/// Quick evaluations are repeated for about this long, and the best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(20);
const MAX_REPEATS: usize = 15;

/// Both strategies on one input.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// Naive and then magic: on the general engine, like for like, and on the tuned ones.
    pub pairs: Vec<[Side; 2]>,
}

/// One strategy on one engine.
#[derive(Clone, Debug)]
pub struct Side {
    /// Which program ran.
    pub strategy: Strategy,
    /// Who evaluated it.
    pub engine: Engine,
    /// Its figures, or the limit that stopped it.
    pub result: Result<Figures, LimitExceeded>,
}

/// What one side derived, and how quickly.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// Whether the input is a sentence.
    pub accepted: bool,
    /// The facts that a nonterminal derives a span.
    pub facts: u64,
    /// How many of those are in no parse, unless finding out passed a limit.
    pub useless: Option<u64>,
    /// The facts that magic sets adds: demands and items.
    pub auxiliary: u64,
    /// The time in the engine, from cold tables.
    pub time: Duration,
    /// Of all the facts, in any order.
    digest: u64,
}

impl Comparison {
    /// Runs every side, each with the whole of the limits to itself. If the pipeline asks for an
    /// engine, only that one runs.
    pub fn run(pipeline: &Pipeline, text: &str, limits: Limits) -> Result<Self, Problem> {
        let engines = match pipeline.settings.engine {
            Engine::Auto => vec![Engine::General, Engine::Auto],
            asked => vec![asked],
        };
        let side = |strategy, engine| {
            let settings = Settings { strategy, engine, ..pipeline.settings };
            let pipeline = Arc::new(pipeline.with_settings(settings)?);
            let engine = pipeline.route.choice.evaluator.engine();
            match measure(&pipeline, text, limits) {
                Ok(figures) => Ok(Side { strategy, engine, result: Ok(figures) }),
                Err(Problem::Limit(limit)) => Ok(Side { strategy, engine, result: Err(limit) }),
                Err(invalid) => Err(invalid),
            }
        };
        let pair = |engine| Ok([side(Strategy::Naive, engine)?, side(Strategy::Magic, engine)?]);
        Ok(Self { pairs: engines.into_iter().map(pair).collect::<Result<_, Problem>>()? })
    }

    /// The sides that came to an end, with their figures.
    pub fn finished(&self) -> impl Iterator<Item = (&Side, &Figures)> {
        self.pairs.iter().flatten().filter_map(|side| Some((side, side.result.as_ref().ok()?)))
    }

    /// Whether all that finished have the same verdict and as many facts in parses, and the
    /// engines of each strategy the same facts.
    pub fn agrees(&self) -> bool {
        let useful = |figures: &Figures| figures.useless.map(|useless| figures.facts - useless);
        self.finished().all(|(side, ours)| {
            self.finished().all(|(other, theirs)| {
                ours.accepted == theirs.accepted
                    && useful(ours).zip(useful(theirs)).is_none_or(|(ours, theirs)| ours == theirs)
                    && (side.strategy != other.strategy || ours.digest == theirs.digest)
            })
        })
    }
}

fn measure(pipeline: &Arc<Pipeline>, text: &str, limits: Limits) -> Result<Figures, Problem> {
    let mut session = Session::new(pipeline.clone());
    let clock = Budget::new(limits);
    let started = clock.now();
    let mut run = session.evaluate(text, Need::Facts, clock)?;
    let mut spent = clock.since(started);
    let mut figures = count_facts(&mut run);
    for _ in 0..MAX_REPEATS {
        if spent > REPEAT_FOR {
            break;
        }
        let (mut session, started) = (Session::new(pipeline.clone()), clock.now());
        let costs = session.evaluate(text, Need::Facts, Budget::new(limits))?.costs;
        figures.time = figures.time.min(costs.evaluation);
        spent += clock.since(started);
    }
    Ok(figures)
}

fn count_facts(run: &mut Evaluation) -> Figures {
    let compiled = &run.route.compiled;
    let is_span = |relation| matches!(compiled.meaning(relation), Meaning::Nonterminal(_));
    let (mut facts, mut auxiliary, mut digest) = (0, 0, 0u64);
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    run.for_each_fact(|relation, from, to| {
        *(if is_span(relation) { &mut facts } else { &mut auxiliary }) += 1;
        digest = digest.wrapping_add(hasher.hash_one((relation, from, to)));
    });
    let useful = run.forest().useful_facts().ok();
    let useful = useful.map(|useful| useful.iter().filter(|fact| is_span(fact.0)).count() as u64);
    Figures {
        accepted: run.is_accepted(),
        facts,
        useless: useful.map(|useful| facts - useful),
        auxiliary,
        time: run.costs.evaluation,
        digest,
    }
}
