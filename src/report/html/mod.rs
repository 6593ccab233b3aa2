//! A whole run as one self-contained page.
//!
//! The page is the files in `assets/` around one JSON value, from which its script draws everything.

mod costs;
mod listings;
mod proved;
mod tree;
mod whole;
mod window;

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::compile::Strategy;
use crate::error::Error;
use crate::parse::{Parser, Pipeline, Session, Settings};
use crate::source::{Budget, Input, Limits, Problem, Source, escape_for_terminal};
use crate::tools::compare_on;
use listings::Listings;
use whole::WholeParse;
use window::InputWindow;

const PAGE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");
const SCRIPT: &str = concat!(
    include_str!("assets/dom.js"),
    include_str!("assets/facts.js"),
    include_str!("assets/arcs.js"),
    include_str!("assets/tables.js"),
    include_str!("assets/proof.js"),
    include_str!("assets/tree.js"),
    include_str!("assets/rules.js"),
    include_str!("assets/costs.js"),
    include_str!("assets/main.js"),
);

/// The limits on each optional part, such as the count of trees. One that passes them is left out.
const EXTRA_MEMORY: usize = 256 << 20;
const EXTRA_TIME: Duration = Duration::from_secs(2);

/// The most characters in the heading, and in a token or a line of a listing.
const LONGEST_HEADING: usize = 160;
const LONGEST_LINE: usize = 400;

/// The page for one input.
pub fn html_page(parser: &Parser, input: Input) -> Result<String, Error> {
    let input = &*input.to_source();
    let grammar = parser.grammar();
    page(&parser.pipeline, grammar.source(), input, grammar.budget()).map_err(|problem| {
        match problem {
            Problem::Limit(limit) => Error::of(limit, input),
            invalid => grammar.error(invalid),
        }
    })
}

/// `grammar` is the text that the pipeline was made from.
fn page(
    pipeline: &Pipeline,
    grammar: &Source,
    input: &Source,
    budget: Budget,
) -> Result<String, Problem> {
    let session = |strategy, textbook| {
        let settings = Settings { strategy, textbook, ..Settings::default() };
        pipeline.with_settings(settings).map(|pipeline| Session::new(Arc::new(pipeline)))
    };
    let naive = session(Strategy::Naive, true)?;
    let textbook = session(Strategy::Magic, true)?;
    let mut magic = session(Strategy::Magic, false)?;

    let outcome = WholeParse::of(&mut magic, input, budget)?;
    let timed = if pipeline.settings.textbook { &textbook } else { &magic };
    let comparison = compare_on(timed.pipeline(), input.into(), extra(budget))?;
    let tokens = magic.tokens(input.text(), &budget)?;
    let programs = [&naive, &textbook, &magic].map(|it| it.pipeline().route.clone());
    let programs = programs.each_ref().map(|route| &route.compiled);
    let window = InputWindow::new(&magic, &tokens, input.text(), programs, budget)?;
    let runs = window.runs(outcome.useful.as_ref(), budget)?;
    let listings = Listings::new(&pipeline.grammar, &runs[0]);
    let [naive, textbook, magic] = runs.each_ref().map(|run| run.to_json(&listings));

    let notes = [window.notes(&runs), outcome.notes(), listings.notes()].concat();
    let data = json!({
        "grammarName": line(grammar.name()),
        "inputName": line(input.name()),
        "text": heading(input.text()),
        "tokens": window.words(),
        "separator": if window.is_spaced() { " " } else { "" },
        "notes": notes,
        "lookahead": !pipeline.settings.textbook,
        "knowsWorth": outcome.useful.is_some(),
        "count": outcome.count,
        "trees": outcome.trees,
        "hasMoreTrees": outcome.has_more_trees,
        "rejection": outcome.rejection.map(|it| window.describe(&it, input)),
        "productions": listings.productions(),
        "declarations": listings.declarations(grammar),
        "counts": costs::counts(&comparison),
        "timings": costs::timings(&comparison),
        "runs": { "naive": naive, "textbook": textbook, "magic": magic },
    });
    Ok(fill_page(&data))
}

fn fill_page(data: &Value) -> String {
    // With no `<` in it, nothing in the data can end its element or open a comment.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replace("{{style}}", STYLE).replace("{{script}}", SCRIPT).replacen("{{data}}", &data, 1)
}

/// The limits for a part that the page can do without. They leave room within the user's.
fn extra(budget: Budget) -> Limits {
    let limits @ Limits { max_memory, timeout, .. } = budget.limits();
    let timeout = timeout.map_or(EXTRA_TIME, |timeout| EXTRA_TIME.min(timeout / 16));
    limits.max_memory(EXTRA_MEMORY.min(max_memory / 2)).timeout(timeout)
}

/// The start of a text, on one line.
fn heading(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().take(LONGEST_HEADING).collect();
    clipped(&words.join(" "), LONGEST_HEADING)
}

/// Users' text, short enough to show, with what could not be seen spelled out.
fn line(text: &str) -> String {
    clipped(text, LONGEST_LINE)
}

/// As [`line`], but a blank is seen too.
fn word(text: &str) -> String {
    if text.trim().is_empty() { line(text).replace(' ', "␣") } else { line(text) }
}

fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", escape_for_terminal(&text[..end])),
        None => escape_for_terminal(text).into_owned(),
    }
}
