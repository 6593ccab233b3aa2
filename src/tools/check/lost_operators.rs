//! Alternatives that the abstract tree cannot tell apart, as it drops the punctuation in which they
//! differ: `a+b` and `a-b` under `e ('+' | '-') e`.

use hashbrown::{HashMap, HashSet};

use crate::grammar::{Grammar, NamingRow, NonterminalId, Production, Role, Symbol};
use crate::source::{Diagnostic, Severity};

/// A note for each choice that has two such alternatives. `text` is the grammar's.
pub(super) fn find_lost_operators(grammar: &Grammar, text: &str) -> Vec<Diagnostic> {
    let (alternatives, mut notes) = (grammar.alternatives(), Vec::new());
    let rules = grammar.nonterminals.indices();
    let rules = rules.filter(|&id| grammar.nonterminals[id].role == Role::Node);
    let mut pending: Vec<_> =
        rules.map(|rule| Choice { rule, row: NamingRow::default(), is_alone: true }).collect();
    let mut seen = HashSet::new();
    while let Some(choice) = pending.pop() {
        let mut by_outline = HashMap::new();
        let mut clash = None;
        for production in alternatives[choice.rule].iter().map(|&id| &grammar.productions[id]) {
            let is_alone =
                choice.is_alone && production.rhs.len() == 1 && production.label.is_none();
            let mut outline = Vec::new();
            for (dot, &symbol) in production.rhs.iter().enumerate() {
                let naming = production.naming(choice.row, dot);
                let mut is_dropped = false;
                match symbol {
                    _ if naming.field.is_some() => {}
                    Symbol::Terminal(id) => {
                        is_dropped = !is_alone && grammar.terminals[id].is_punctuation();
                    }
                    Symbol::Nonterminal(rule) => {
                        let inner = Choice { rule, row: naming.row, is_alone };
                        let is_spliced = grammar.nonterminals[rule].role == Role::Spliced;
                        pending.extend((is_spliced && seen.insert(inner)).then_some(inner));
                    }
                }
                outline.push((!is_dropped).then_some((symbol, naming)));
            }
            let first: &Production =
                by_outline.entry((&production.label, outline)).or_insert(production);
            clash = clash.or_else(|| note(grammar, text, first, production));
        }
        notes.extend(clash);
    }
    notes.sort_by_key(|note| note.marks[0].span);
    notes.dedup();
    notes
}

/// The alternatives of a rule or a helper, where no name covers them all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Choice {
    rule: NonterminalId,
    row: NamingRow,
    /// Whether it is all of a node that has no label. Punctuation on its own there is kept.
    is_alone: bool,
}

/// None if the two productions have the same symbols.
fn note(
    grammar: &Grammar,
    text: &str,
    first: &Production,
    second: &Production,
) -> Option<Diagnostic> {
    let (one, other) = first.rhs.iter().zip(&second.rhs).find(|(one, other)| one != other)?;
    let [one, other] = [one, other].map(|&symbol| grammar.quote_symbol(symbol));
    let message = format!("the abstract tree drops {one} and {other}, and shows these alike");
    let mut note = Diagnostic::new(Severity::Note, message).at(first.span);
    let advice = if first.span == second.span {
        format!("to keep them, name them: op=({one} | {other})")
    } else {
        note = note.at(second.span);
        format!("name each, as in op={one}, or give each alternative its own `=> label`")
    };
    let is_textbook = text.get(first.span.range()).is_some_and(|it| !it.contains(['\'', '"']));
    note.notes
        .extend(is_textbook.then(|| "names and labels need quotes around all terminals".into()));
    Some(note.hint(advice))
}
