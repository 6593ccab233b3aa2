//! The parse-forest grammar, written as a grammar file or for Graphviz.

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};
use index_vec::index_vec;

use super::reading::Forest;
use super::shared::Part;
use crate::engine::chain::Position;
use crate::grammar::{
    Grammar, Lexing, Nonterminal, NonterminalId, Production, Role, Symbol, TerminalId, Transition,
    quote_name,
};
use crate::source::{LimitExceeded, Span, dot_string};

/// Why a forest was not written to its end.
#[derive(Debug, thiserror::Error)]
pub enum ForestError {
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The forest is too large.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

/// Writes the forest as a grammar, one production a line: `E_0_3 -> E_0_1 '+' E_2_3`. The
/// declarations of its tokens follow. `position` names the input's positions.
pub fn write_forest(
    out: &mut impl Write,
    forest: &mut Forest<'_>,
    position: &dyn Fn(Position) -> String,
) -> Result<(), ForestError> {
    let mut shared = forest.shared();
    let grammar = shared.grammar();
    let start = &grammar.nonterminals[grammar.start].name;
    let tokens = grammar.terminals.iter().filter(|terminal| terminal.named).map(|it| &it.name);
    let mut taken: HashSet<String> = tokens.chain([start]).cloned().collect();
    // Unlike any other head's and any token's.
    let mut new_name = |(stem, from, to)| {
        let mut name = format!("{stem}_{}_{}", position(from), position(to));
        while taken.contains(&name) {
            name.push('_');
        }
        quote_name(taken.get_or_insert(name)).into_owned()
    };
    let mut names = Vec::new();
    for root in 0..shared.head_count() {
        names.push(new_name(shared.head(root, "_first")));
        writeln!(out, "{} -> {}", quote_name(start), names[root])?;
    }
    let mut terminals = index_vec![None; grammar.terminals.len()];
    let (mut head, mut line) = (0, String::new());
    let (unskipped, mut no_skip) = (grammar.unskipped(), Vec::new());
    while head < shared.head_count() {
        let bodies = shared.expand(head)?;
        // In `'{' expr '}'` the grammar skips blanks before `}`, where `expr` might go on. Here it cannot.
        let is_inside = |head: usize| unskipped[shared.owner(head)];
        let leaves = |part: &Part| matches!(*part, Part::Head(child) if !is_inside(child));
        if is_inside(head) && !bodies.iter().flatten().any(leaves) {
            no_skip.push(head);
        }
        let unnamed = names.len()..shared.head_count();
        names.extend(unnamed.map(|number| new_name(shared.head(number, "_first"))));
        for body in bodies {
            line.clear();
            line.extend([&*names[head], if body.is_empty() { " -> ε" } else { " ->" }]);
            for part in body {
                line.push(' ');
                line.push_str(match part {
                    Part::Head(child) => &names[child],
                    Part::Token(Transition { label: terminal, .. }) => terminals[terminal]
                        .get_or_insert_with(|| grammar.quote_symbol(Symbol::Terminal(terminal))),
                });
            }
            writeln!(out, "{line}")?;
        }
        head += 1;
    }
    for head in no_skip {
        writeln!(out, "%no-skip {}", names[head])?;
    }
    if head > 0 {
        let used = terminals.indices().filter(|&terminal| terminals[terminal].is_some());
        out.write_all(lexical_part(grammar, used).declarations().as_bytes())?;
    }
    Ok(())
}

/// Writes the forest for Graphviz. A node with several readings has a point below it for each.
pub fn write_forest_dot(
    out: &mut impl Write,
    forest: &mut Forest<'_>,
    position: &dyn Fn(Position) -> String,
) -> Result<(), ForestError> {
    let mut shared = forest.shared();
    let grammar = shared.grammar();
    let label =
        |name: &str, from, to| dot_string(&format!("{name} {}–{}", position(from), position(to)));
    writeln!(out, "digraph forest {{\n  ordering=out;")?;
    let (mut tokens, mut number) = (HashMap::new(), 0);
    while number < shared.head_count() {
        let ((stem, from, to), bodies) = (shared.head(number, "."), shared.expand(number)?);
        let forks = bodies.len() > 1;
        let colour = if forks { ", color=red" } else { "" };
        writeln!(out, "  n{number} [label={}{colour}];", label(&stem, from, to))?;
        for (index, body) in bodies.into_iter().enumerate() {
            let parent = if forks { format!("n{number}_{index}") } else { format!("n{number}") };
            if forks {
                writeln!(out, "  {parent} [shape=point, color=red];")?;
                writeln!(out, "  n{number} -> {parent} [arrowhead=none, color=red];")?;
            }
            for part in body {
                match part {
                    Part::Head(child) => writeln!(out, "  {parent} -> n{child};")?,
                    Part::Token(Transition { from, to, label: terminal }) => {
                        let fresh = tokens.len();
                        let token = *tokens.entry((from, to, terminal)).or_insert(fresh);
                        if token == fresh {
                            let label = label(&grammar.terminals[terminal].name, from, to);
                            writeln!(out, "  t{token} [label={label}, shape=box];")?;
                        }
                        writeln!(out, "  {parent} -> t{token};")?;
                    }
                }
            }
        }
        number += 1;
    }
    Ok(writeln!(out, "}}")?)
}

/// A grammar that lexes as `grammar` does, mentions just these terminals, and has no precedence.
fn lexical_part(grammar: &Grammar, used: impl Iterator<Item = TerminalId>) -> Grammar {
    let (start, span) = (NonterminalId::new(0), Span::default());
    Grammar {
        nonterminals: index_vec![Nonterminal::new(String::new(), Role::Node, span)],
        productions: index_vec![Production::new(start, used.map(Symbol::Terminal).collect(), span)],
        start,
        lexing: Lexing { no_skip: Vec::new(), ..grammar.lexing.clone() },
        ..grammar.without_precedence().without_shift()
    }
}
