//! Naive beside magic, on the general engine and on the tuned ones.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Duration;

use crate::compile::{Meaning, Strategy};
use crate::error::Error;
use crate::parse::{Evaluation, Need, Parser, Pipeline, Session, Settings};
use crate::query::{Comparison, Figures, Side, Subject, engines_to_compare};
use crate::source::{Budget, Input, Limits, Problem};

/// One timing of a quick evaluation is mostly noise. So it is repeated for about this long, which
/// nobody notices, and the best time counts.
const REPEAT_FOR: Duration = Duration::from_millis(20);
/// Also ends the repeats where the clock stands still.
const MAX_REPEATS: usize = 15;

/// Parses with both strategies: on the general engine, like for like, and on the tuned ones. If the
/// parser's options ask for an engine, only that one runs.
///
/// Each side has the whole of the `limits` to itself. Set a timeout: the naive one may need hours
/// where magic sets need a moment.
///
/// ```
/// use dlparse::{Limits, Parser, tools};
///
/// let comparison = tools::compare(&Parser::new("S -> S a | a")?, "aaaa", Limits::new())?;
/// assert!(comparison.agrees() && comparison.verdict()?);
/// let [naive, magic, ..] = comparison.sides() else { unreachable!() };
/// assert!(naive.figures()?.facts > magic.figures()?.facts);
/// # Ok::<(), dlparse::Error>(())
/// ```
///
/// # Errors
/// As for [`Parser::new`], since the grammar is compiled for each side. It is no error if the input
/// is rejected, or if a side reaches a limit.
pub fn compare<'t>(
    parser: &Parser,
    input: impl Into<Input<'t>>,
    limits: Limits,
) -> Result<Comparison, Error> {
    let input = input.into();
    let comparison = compare_on(&parser.pipeline, input, limits);
    let mut comparison = comparison.map_err(|problem| parser.grammar().error(problem))?;
    let explain = || parser.inspect(input).limits(Budget::new(limits).limits()).explain();
    comparison.rejection = matches!(comparison.verdict(), Ok(false)).then(explain);
    Ok(comparison)
}

pub(crate) fn compare_on(
    pipeline: &Pipeline,
    input: Input,
    limits: Limits,
) -> Result<Comparison, Problem> {
    // This turns a deadline that all jobs share into a timeout for each.
    let limits = Budget::new(limits).limits();
    let side = |strategy, engine| {
        let settings = Settings { strategy, engine, ..pipeline.settings };
        let pipeline = Arc::new(pipeline.with_settings(settings)?);
        let engine = pipeline.route.choice.evaluator.engine();
        match measure(&pipeline, input.text(), limits) {
            Ok(figures) => Ok(Side { strategy, engine, result: Ok(figures) }),
            Err(Problem::Limit(limit)) => Ok(Side { strategy, engine, result: Err(limit) }),
            Err(invalid) => Err(invalid),
        }
    };
    let pair = |engine| Ok([side(Strategy::Naive, engine)?, side(Strategy::Magic, engine)?]);
    let pairs = engines_to_compare(pipeline.settings.engine).into_iter().map(pair);
    let pairs = pairs.collect::<Result<_, Problem>>()?;
    Ok(Comparison::new(pairs, Subject::Parse, input.nameplate().name()))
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
        auxiliary: Some(auxiliary),
        answers: None,
        time: run.costs.evaluation,
        digest,
    }
}
