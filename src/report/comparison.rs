//! Naive beside magic, as a table or as JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::chart::write_aligned;
use super::show_time;
use crate::compile::Strategy;
use crate::engine::Engine;
use crate::parser::{Comparison, Figures, Side};

/// Writes a row for each side, the ratios of each pair, and whether all agree.
pub fn write_comparison(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let heading = ["strategy", "engine", "facts", "useless", "auxiliary", "time"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    for pair in &comparison.pairs {
        rows.extend(pair.iter().map(row));
        if let Some((facts, time)) = ratios(pair) {
            let [facts, time] = [facts, time].map(show_ratio);
            let cells = ["naive/magic", "", &facts, "", "", &time];
            rows.push(cells.map(String::from).to_vec());
        }
    }
    write_aligned(out, &rows, 2)?;
    for side in comparison.pairs.iter().flatten() {
        if let Err(limit) = &side.result {
            writeln!(out, "{} on {} stopped: {limit}.", name(side.strategy), side.engine)?;
        }
    }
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
        let (facts, time) = ratios(pair)?;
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

fn row(side: &Side) -> Vec<String> {
    let figures = match side.result {
        Ok(Figures { facts, useless, auxiliary, time, .. }) => {
            let useless = useless.map_or("?".into(), |count| count.to_string());
            [facts.to_string(), useless, auxiliary.to_string(), show_time(time)]
        }
        Err(_) => ["-", "-", "-", "limit"].map(String::from),
    };
    [name(side.strategy).into(), side.engine.to_string()].into_iter().chain(figures).collect()
}

/// Naive over magic: facts, and time.
fn ratios([naive, magic]: &[Side; 2]) -> Option<(f64, f64)> {
    let (naive, magic) = (naive.result.as_ref().ok()?, magic.result.as_ref().ok()?);
    let time = naive.time.div_duration_f64(magic.time.max(Duration::from_nanos(1)));
    Some((naive.facts.max(1) as f64 / magic.facts.max(1) as f64, time))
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
