//! The parse-forest grammar, written as a grammar file or for Graphviz.

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use super::reading::Forest;
use super::shared::{Head, Part, SharedForest};
use crate::engine::chain::Position;
use crate::grammar::{
    Grammar, Nonterminal, NonterminalId, Production, Role, Symbol, TerminalId, Transition,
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
    let start = quote_name(&grammar.nonterminals[grammar.start].name);
    let mut names = HeadNames::new(grammar, position);
    let mut terminals = index_vec![None; grammar.terminals.len()];
    names.catch_up(&shared);
    for root in &names.of_heads {
        writeln!(out, "{start} -> {root}")?;
    }
    let (mut head, mut line) = (0, String::new());
    while head < shared.head_count() {
        let bodies = shared.expand(head)?;
        names.catch_up(&shared);
        for body in bodies {
            line.clear();
            line.extend([&*names.of_heads[head], if body.is_empty() { " -> ε" } else { " ->" }]);
            for part in body {
                line.push(' ');
                line.push_str(match part {
                    Part::Head(child) => &names.of_heads[child],
                    Part::Token(Transition { label: terminal, .. }) => terminals[terminal]
                        .get_or_insert_with(|| grammar.quote_symbol(Symbol::Terminal(terminal))),
                });
            }
            writeln!(out, "{line}")?;
        }
        head += 1;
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
        let (head, bodies) = (shared.head(number), shared.expand(number)?);
        let forks = bodies.len() > 1;
        let label_text = label(&stem(grammar, head, "."), head.from, head.to);
        writeln!(
            out,
            "  n{number} [label={label_text}{}];",
            if forks { ", color=red" } else { "" }
        )?;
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

/// A name for each head, unlike any other and any token's.
struct HeadNames<'a> {
    grammar: &'a Grammar,
    position: &'a dyn Fn(Position) -> String,
    /// As a grammar file writes them.
    of_heads: Vec<String>,
    taken: HashSet<String>,
}

impl<'a> HeadNames<'a> {
    fn new(grammar: &'a Grammar, position: &'a dyn Fn(Position) -> String) -> Self {
        let tokens = grammar.terminals.iter().filter(|terminal| terminal.named);
        let mut taken: HashSet<_> = tokens.map(|terminal| terminal.name.clone()).collect();
        taken.insert(grammar.nonterminals[grammar.start].name.clone());
        Self { grammar, position, of_heads: Vec::new(), taken }
    }

    /// Names the heads that were mentioned since the last call.
    fn catch_up(&mut self, shared: &SharedForest<'_, '_>) {
        for number in self.of_heads.len()..shared.head_count() {
            let head = shared.head(number);
            let (from, to) = ((self.position)(head.from), (self.position)(head.to));
            let mut name = format!("{}_{from}_{to}", stem(self.grammar, head, "_first"));
            while self.taken.contains(&name) {
                name.push('_');
            }
            self.of_heads.push(quote_name(&name).into_owned());
            self.taken.insert(name);
        }
    }
}

/// A head's name without its span.
fn stem(grammar: &Grammar, head: Head, before_dot: &str) -> String {
    let name = &grammar.nonterminals[head.nonterminal].name;
    head.dot.map_or_else(|| name.clone(), |dot| format!("{name}{before_dot}{dot}"))
}

/// A grammar that lexes as `grammar` does, mentions just these terminals, and has no precedence.
fn lexical_part(grammar: &Grammar, used: impl Iterator<Item = TerminalId>) -> Grammar {
    let (start, span) = (NonterminalId::new(0), Span::default());
    let mut terminals: IndexVec<TerminalId, _> = grammar.terminals.clone();
    terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
    Grammar {
        nonterminals: index_vec![Nonterminal { name: String::new(), role: Role::Node, span }],
        terminals,
        productions: index_vec![Production::new(start, used.map(Symbol::Terminal).collect(), span)],
        start,
        lexing: grammar.lexing.clone(),
    }
}
