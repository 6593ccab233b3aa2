//! An LR table as text, and its state machine as DOT.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use super::names::{SymbolNames, number};
use super::{MAX_COLUMNS, cells};
use crate::classic::{Action, Lookahead, LrTable};
use crate::grammar::{NonterminalId, TerminalId};
use crate::source::{counted, dot_string, write_grid};

/// `23 states, 0 shift/reduce, 0 reduce/reduce`
pub fn lr_summary(table: &LrTable) -> String {
    format!("{}, {}", counted(table.state_count(), "state"), table.conflict_count())
}

/// Writes the productions, the item sets, and the entries: as a grid if that is narrow enough, and
/// otherwise under each state.
pub fn write_lr_table(out: &mut impl Write, table: &LrTable) -> io::Result<()> {
    let names = SymbolNames::new(table.grammar());
    writeln!(out, "\nProductions\n{:>4}  {}", 0, names.accept(None))?;
    table.productions().try_for_each(|id| writeln!(out, "{}", names.numbered(id)))?;
    let (grammar, lookaheads) = (table.grammar(), table.lookaheads());
    let defined = table.productions().map(|id| grammar.productions[id].lhs);
    let nonterminals = Vec::from_iter(defined.chain([grammar.start]).collect::<BTreeSet<_>>());
    let has_grid = lookaheads.len() + nonterminals.len() <= MAX_COLUMNS;
    for state in 0..table.state_count() {
        writeln!(out, "\nState {state}")?;
        let (kernel, predicted) = items(table, &names, state);
        kernel.iter().try_for_each(|item| writeln!(out, "    {item}"))?;
        predicted.iter().try_for_each(|item| writeln!(out, "  + {item}"))?;
        for (verdict, terminals) in settled(table, state) {
            writeln!(out, "  precedence on {}: {verdict}", names.lookaheads(terminals))?;
        }
        if !has_grid {
            for (action, symbols) in entries(table, &names, state) {
                writeln!(out, "  {:>6}  on {}", code(action), symbols.join(" "))?;
            }
        }
    }
    let compact = if table.is_compact() { ", bN shifts and then reduces by N" } else { "" };
    writeln!(out, "\nsN shifts and enters state N, rN reduces by production N{compact}.")?;
    if has_grid {
        write_grid(out, &grid(table, &names, &lookaheads, &nonterminals))?;
    }
    Ok(())
}

/// Writes the state machine for Graphviz. A state with a conflict is red.
pub fn write_lr_dot(out: &mut impl Write, table: &LrTable) -> io::Result<()> {
    let names = SymbolNames::new(table.grammar());
    let title = dot_string(&lr_summary(table));
    writeln!(out, "digraph states {{\n  label={title}; labelloc=t; rankdir=LR;")?;
    writeln!(out, "  node [shape=box, fontname=monospace];\n  edge [fontname=monospace];")?;
    for state in 0..table.state_count() {
        let (kernel, predicted) = items(table, &names, state);
        let mut lines = vec![format!("State {state}")];
        lines.extend(kernel.into_iter().chain(predicted.iter().map(|item| format!("+ {item}"))));
        for (action, symbols) in entries(table, &names, state) {
            let symbols = symbols.join(" ");
            let does = match action {
                Action::Shift(to) => {
                    writeln!(out, "  {state} -> {to} [label={}];", dot_string(&symbols))?;
                    continue;
                }
                Action::Accept => "accept".into(),
                Action::ShiftReduce(id) => format!("shift, reduce {}", names.production(id, None)),
                Action::Reduce(id) => format!("reduce {}", names.production(id, None)),
            };
            lines.push(format!("on {symbols}: {does}"));
        }
        let label: Vec<_> = lines.iter().map(|line| dot_string(line) + r#" + "\l""#).collect();
        let has_conflict = table.actions(state).windows(2).any(|pair| pair[0].0 == pair[1].0);
        let style = if has_conflict { ", color=red, penwidth=2" } else { "" };
        writeln!(out, "  {state} [label={}{style}];", label.join(" + "))?;
    }
    writeln!(out, "}}")
}

fn grid(
    table: &LrTable,
    names: &SymbolNames,
    lookaheads: &[Lookahead],
    nonterminals: &[NonterminalId],
) -> Vec<Vec<String>> {
    let header = (["State"].into_iter().chain(lookaheads.iter().map(|&it| names.lookahead(it))))
        .chain(["|"])
        .chain(nonterminals.iter().map(|&it| names.nonterminals[it].as_str()));
    let rows = (0..table.state_count()).map(|state| {
        let actions = table.actions(state).into_iter().map(|(on, action)| (on, code(action)));
        let gotos = table.gotos(state).map(|(on, action)| (on, code(action)));
        [
            vec![state.to_string()],
            cells(lookaheads, actions),
            vec!["|".into()],
            cells(nonterminals, gotos),
        ]
        .concat()
    });
    [header.map(String::from).collect()].into_iter().chain(rows).collect()
}

/// A state's kernel items, and those that it predicts.
fn items(table: &LrTable, names: &SymbolNames, state: u32) -> (Vec<String>, Vec<String>) {
    let mut kernel = Vec::from_iter(table.accept_dot(state).map(|dot| names.accept(Some(dot))));
    let mut predicted = Vec::new();
    for (item, lookaheads) in table.items(state) {
        let mut line = names.production(item.production, Some(item.dot as usize));
        if let Some(lookaheads) = lookaheads {
            line += &format!("  [{}]", names.lookaheads(Lookahead::all_in(lookaheads)));
        }
        if item.dot > 0 { &mut kernel } else { &mut predicted }.push(line);
    }
    (kernel, predicted)
}

/// A state's actions, each with the symbols on which it is taken.
fn entries<'n>(
    table: &LrTable,
    names: &'n SymbolNames,
    state: u32,
) -> BTreeMap<Action, Vec<&'n str>> {
    let actions =
        table.actions(state).into_iter().map(|(on, action)| (names.lookahead(on), action));
    let gotos = table.gotos(state).map(|(on, action)| (names.nonterminals[on].as_str(), action));
    let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
    actions.chain(gotos).for_each(|(on, action)| entries.entry(action).or_default().push(on));
    entries
}

/// What precedence made of a state's conflicts, each verdict with its terminals.
fn settled(table: &LrTable, state: u32) -> BTreeMap<&'static str, Vec<Lookahead>> {
    let overruled = table.overruled(state);
    let lost = overruled.reductions.iter().map(|it| it.1).chain(overruled.shifts.iter().copied());
    let mut verdicts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for lookahead in lost.collect::<BTreeSet<TerminalId>>().into_iter().map(Lookahead::Terminal) {
        let verdict = match table.cell(state, lookahead).next() {
            None => "error",
            Some(Action::Reduce(_)) => "reduce",
            Some(_) => "shift",
        };
        verdicts.entry(verdict).or_default().push(lookahead);
    }
    verdicts
}

fn code(action: Action) -> String {
    match action {
        Action::Accept => "acc".into(),
        Action::Shift(state) => format!("s{state}"),
        Action::ShiftReduce(production) => format!("b{}", number(production)),
        Action::Reduce(production) => format!("r{}", number(production)),
    }
}
