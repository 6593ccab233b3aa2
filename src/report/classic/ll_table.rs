//! The LL(1) table as text.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use super::names::{SymbolNames, number};
use super::{MAX_COLUMNS, cells};
use crate::classic::{LlTable, Lookahead};
use crate::source::{counted, write_grid};

/// `5 nonterminals, 0 conflicts`
pub fn ll_summary(table: &LlTable) -> String {
    let rows = counted(table.nonterminals().count(), "nonterminal");
    format!("{rows}, {}", counted(table.conflict_count(), "conflict"))
}

/// Writes the productions with the lookaheads that predict them, FIRST and FOLLOW, and the grid.
pub fn write_ll_table(out: &mut impl Write, table: &LlTable) -> io::Result<()> {
    let names = SymbolNames::new(table.grammar());
    let entries = || table.nonterminals().flat_map(|id| table.row(id));
    let mut predictors: BTreeMap<_, Vec<_>> = BTreeMap::new();
    entries().for_each(|(lookahead, id)| predictors.entry(id).or_default().push(lookahead));
    let productions =
        predictors.into_iter().map(|(id, on)| vec![names.numbered(id), names.lookaheads(on)]);
    write_section(out, vec!["Production".into(), "Predicted on".into()], productions)?;

    let analysis = table.analysis();
    let sets = table.nonterminals().map(|id| {
        let first = names.lookaheads(Lookahead::all_in(&analysis.first[id]));
        let first = if analysis.nullable[id] { format!("{first} ε") } else { first };
        let follow = names.lookaheads(Lookahead::all_in(&analysis.follow[id]));
        vec![names.nonterminals[id].clone(), first.trim_start().into(), follow]
    });
    write_section(out, ["Nonterminal", "FIRST", "FOLLOW"].map(String::from).into(), sets)?;

    let columns = Vec::from_iter(entries().map(|entry| entry.0).collect::<BTreeSet<_>>());
    if columns.len() > MAX_COLUMNS {
        return Ok(());
    }
    let header = ["Table"].into_iter().chain(columns.iter().map(|&it| names.lookahead(it)));
    let rows = table.nonterminals().map(|id| {
        let entries = table.row(id).map(|(lookahead, id)| (lookahead, number(id).to_string()));
        [vec![names.nonterminals[id].clone()], cells(&columns, entries)].concat()
    });
    write_section(out, header.map(String::from).collect(), rows)
}

fn write_section(
    out: &mut impl Write,
    header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    writeln!(out)?;
    write_grid(out, &[header].into_iter().chain(rows).collect::<Vec<_>>())
}
