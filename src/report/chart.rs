//! Facts as the textbooks draw them: the CYK table and the Earley sets.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::compile::Meaning;
use crate::engine::chain::Position;
use crate::error::Error;
use crate::parse::{Evaluation, Parse};
use crate::source::{escape_for_terminal, write_grid};

/// A longer input's triangle would be mostly blanks, so its cells are listed instead.
const MAX_TRIANGLE: Position = 40;

/// Writes the Earley sets of a parse under magic sets, and the CYK table of a naive one.
pub fn write_chart(out: &mut impl Write, parse: &mut Parse) -> Result<(), Error> {
    let text = parse.input().text();
    let run = &mut parse.evaluation()?;
    let write = if run.route.compiled.plan.is_demand_driven() {
        write_earley_sets
    } else {
        write_cyk_table
    };
    Ok(write(out, run, text)?)
}

/// Writes which nonterminals derive each span: a row for each length, a column for each start.
fn write_cyk_table(out: &mut impl Write, run: &mut Evaluation, text: &str) -> io::Result<()> {
    let compiled = &run.route.compiled;
    let mut cells: BTreeMap<(Position, Position), Vec<_>> = BTreeMap::new();
    run.for_each_fact(|relation, from, to| {
        if let Meaning::Nonterminal(nonterminal) = compiled.meaning(relation) {
            cells.entry((to - from, from)).or_default().push(nonterminal);
        }
    });
    cells.values_mut().for_each(|cell| cell.sort_unstable());
    let cell = |length, from| {
        let names = cells.get(&(length, from)).into_iter().flatten();
        let names = names.map(|&it| compiled.layout.grammar.nonterminals[it].name.as_str());
        escape_for_terminal(&names.collect::<Vec<_>>().join(" ")).into_owned()
    };
    let Some(tokens) = run.string_length().filter(|&tokens| tokens <= MAX_TRIANGLE) else {
        let mut spans = cells.keys();
        return spans.try_for_each(|&(length, from)| {
            writeln!(out, "{from}..{}  {}", from + length, cell(length, from))
        });
    };
    let shortest = cells.keys().next().map_or(1, |span| span.0.min(1));
    let mut rows = Vec::new();
    for length in (shortest..=tokens).rev() {
        let cells = (0..=tokens - length).map(|from| cell(length, from));
        let cells = cells.map(|cell| if cell.is_empty() { "·".into() } else { cell });
        rows.push(Vec::from_iter([format!("length {length}")].into_iter().chain(cells)));
    }
    let texts = (0..tokens).map(|at| token_text(run, text, at));
    rows.push(Vec::from_iter(["token".into()].into_iter().chain(texts)));
    let starts = (0..tokens + 1 - shortest).map(|at| at.to_string());
    rows.push(Vec::from_iter(["start".into()].into_iter().chain(starts)));
    write_grid(out, &rows)
}

/// Writes the dotted items that end at each position, each with its origin.
fn write_earley_sets(out: &mut impl Write, run: &mut Evaluation, text: &str) -> io::Result<()> {
    let compiled = &run.route.compiled;
    let mut items = Vec::new();
    run.for_each_fact(|relation, from, to| {
        if let Meaning::Item { production, dot } = compiled.meaning(relation) {
            items.push((to, from, production, dot));
        }
    });
    items.sort_unstable();
    for set in items.chunk_by(|first, second| first.0 == second.0) {
        match set[0].0 {
            at if at == 0 || run.string_length().is_none() => writeln!(out, "set {at}")?,
            at => writeln!(out, "set {at}, after {}", token_text(run, text, at - 1))?,
        }
        let row = |&(_, from, production, dot): &_| {
            let item = compiled.layout.grammar.show_production(production, Some(dot));
            vec![format!("  {}", escape_for_terminal(&item)), format!("from {from}")]
        };
        write_grid(out, &Vec::from_iter(set.iter().map(row)))?;
    }
    Ok(())
}

fn token_text(run: &Evaluation, text: &str, at: Position) -> String {
    match &text[run.span(at, at + 1).range()] {
        blank if blank.trim().is_empty() => format!("{blank:?}"),
        token => escape_for_terminal(token).into_owned(),
    }
}
