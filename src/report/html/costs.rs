//! The comparison of naive with magic, as groups of bars.

use serde_json::{Value, json};

use crate::compile::Strategy;
use crate::engine::Engine;
use crate::query::{Comparison, Side};
use crate::source::show_time;

/// The facts of each strategy, by whichever engine came to an end.
pub(super) fn counts(comparison: &Comparison) -> Value {
    let rows = |with_auxiliary: bool| {
        [Strategy::Naive, Strategy::Magic].map(|strategy| {
            let finished = comparison.finished().filter(|(side, _)| side.strategy == strategy);
            let figures =
                finished.map(|(_, figures)| figures).max_by_key(|it| it.useless.is_some());
            json!({
                "label": name(strategy),
                "facts": figures.map(|it| it.facts + it.auxiliary.filter(|_| with_auxiliary).unwrap_or(0)),
                "useless": figures.and_then(|it| it.useless).filter(|_| !with_auxiliary),
            })
        })
    };
    json!([
        { "title": "That a nonterminal derives a span", "rows": rows(false) },
        { "title": "In all, with items and demand", "rows": rows(true) },
    ])
}

/// The time of each strategy, on the general engine and on the tuned ones.
pub(super) fn timings(comparison: &Comparison) -> Value {
    let row = |side: &Side| {
        let time = side.result.as_ref().ok().map(|figures| figures.time);
        json!({
            "label": format!("{} on {}", name(side.strategy), side.engine),
            "seconds": time.map(|time| time.as_secs_f64()),
            "time": time.map(show_time),
        })
    };
    let group = |pair: &[Side; 2]| {
        let is_general = pair[0].engine == Engine::General;
        let title = if is_general { "Like for like" } else { "Each on its tuned engine" };
        json!({ "title": title, "rows": pair.each_ref().map(row) })
    };
    comparison.pairs.iter().map(group).collect()
}

fn name(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::Naive => "Naive",
        Strategy::Magic => "Magic",
    }
}
