//! Naive beside magic, as a table or as JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Comparison, Side};
use crate::compile::Strategy;
use crate::engine::Engine;
use crate::source::{LimitExceeded, show_time, write_aligned};

/// What a table shows of one evaluation that came to its end.
pub struct Measured {
    /// The facts that it derived.
    pub facts: u64,
    /// The cells between its facts and its time.
    pub others: Vec<String>,
    /// How long it took.
    pub time: Duration,
}

/// An engine, and how it fared.
type EngineResult = (Engine, Result<Measured, LimitExceeded>);

/// Writes a row for naive and one for magic with their ratios, for each pair, and then the limits
/// that were reached. `others` heads the columns of [`Measured::others`].
pub fn write_pairs(
    out: &mut impl Write,
    others: &[&str],
    pairs: &[[EngineResult; 2]],
) -> io::Result<()> {
    let line = |start: [&str; 3], others: &[&str], time: &str| -> Vec<String> {
        [&start[..], others, &[time]].concat().into_iter().map(String::from).collect()
    };
    let mut rows = vec![line(["strategy", "engine", "facts"], others, "time")];
    let mut stops = String::new();
    for pair in pairs {
        for (strategy, (engine, result)) in
            [Strategy::Naive, Strategy::Magic].map(name).into_iter().zip(pair)
        {
            let engine = &engine.to_string();
            rows.push(match result {
                Ok(Measured { facts, others, time }) => {
                    let others: Vec<_> = others.iter().map(String::as_str).collect();
                    line([strategy, engine, &facts.to_string()], &others, &show_time(*time))
                }
                Err(limit) => {
                    stops += &format!("{strategy} on {engine} stopped: {limit}.\n");
                    line([strategy, engine, "-"], &vec!["-"; others.len()], "limit")
                }
            });
        }
        if let [(_, Ok(naive)), (_, Ok(magic))] = pair {
            let [facts, time] = ratios(naive, magic).map(show_ratio);
            rows.push(line(["naive/magic", "", &facts], &vec![""; others.len()], &time));
        }
    }
    write_aligned(out, &rows, 2)?;
    out.write_all(stops.as_bytes())
}

/// Writes a row for each side, the ratios of each pair, and whether all agree.
pub fn write_comparison(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let pairs: Vec<_> = comparison.pairs.iter().map(|pair| pair.each_ref().map(row)).collect();
    write_pairs(out, &["useless", "auxiliary"], &pairs)?;
    let Some((_, first)) = comparison.finished().next() else { return Ok(()) };
    let verdict = if first.accepted { "accepted" } else { "rejected" };
    match comparison.finished().count() {
        _ if !comparison.agrees() => writeln!(out, "They disagree."),
        1 => writeln!(out, "The one that finished: {verdict}."),
        finished => writeln!(out, "All {finished} agree: {verdict}."),
    }
}

/// The same as a JSON object.
pub fn comparison_json(comparison: &Comparison) -> Value {
    let first = comparison.finished().next().map(|(_, figures)| figures);
    let ratios = comparison.pairs.iter().filter_map(|pair| {
        let [facts, time] = ratios(&row(&pair[0]).1.ok()?, &row(&pair[1]).1.ok()?);
        let engines = if pair[0].engine == Engine::General { "general" } else { "tuned" };
        Some(json!({ "engines": engines, "facts": facts, "time": time }))
    });
    json!({
        "accepted": first.map(|figures| figures.accepted),
        "agree": comparison.agrees(),
        "sides": Value::from_iter(comparison.pairs.iter().flatten().map(side_json)),
        "ratios": Value::from_iter(ratios),
    })
}

fn side_json(side: &Side) -> Value {
    let figures = side.result.as_ref().ok();
    json!({
        "strategy": name(side.strategy),
        "engine": side.engine.to_string(),
        "facts": figures.map(|it| it.facts),
        "useless": figures.and_then(|it| it.useless),
        "auxiliary": figures.map(|it| it.auxiliary),
        "seconds": figures.map(|it| it.time.as_secs_f64()),
        "limit": side.result.as_ref().err().map(ToString::to_string),
    })
}

fn row(side: &Side) -> EngineResult {
    let measured = side.result.clone().map(|figures| {
        let useless = figures.useless.map_or("?".into(), |count| count.to_string());
        let others = vec![useless, figures.auxiliary.to_string()];
        Measured { facts: figures.facts, others, time: figures.time }
    });
    (side.engine, measured)
}

/// Naive over magic: facts, and time.
fn ratios(naive: &Measured, magic: &Measured) -> [f64; 2] {
    let time = naive.time.div_duration_f64(magic.time.max(Duration::from_nanos(1)));
    [naive.facts.max(1) as f64 / magic.facts.max(1) as f64, time]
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
