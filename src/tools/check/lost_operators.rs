//! Alternatives that the abstract tree cannot tell apart, as it drops the punctuation in which they
//! differ: `a+b` and `a-b` under `e ('+' | '-') e`, or `-1` and `1` under `'-'? NUM`.

use hashbrown::{HashMap, HashSet};

use crate::grammar::{Grammar, NamingRow, NonterminalId, Production, Role, Symbol, TerminalId};
use crate::source::{Diagnostic, Severity};

/// These part or enclose things, so a tree says as much without them.
const DELIMITERS: [&str; 13] = [",", ";", ":", ".", "=", "(", ")", "[", "]", "{", "}", "'", "\""];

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
        let mut by_kept = HashMap::new();
        let (mut clash, mut lost) = (None, None);
        for production in alternatives[choice.rule].iter().map(|&id| &grammar.productions[id]) {
            let is_alone =
                choice.is_alone && production.rhs.len() == 1 && production.label.is_none();
            let (mut outline, mut operators) = (Vec::new(), Vec::new());
            for (dot, &symbol) in production.rhs.iter().enumerate() {
                let naming = production.naming(choice.row, dot);
                let mut is_dropped = false;
                match symbol {
                    _ if naming.field.is_some() => {}
                    Symbol::Terminal(id) => {
                        is_dropped = !is_alone && grammar.terminals[id].is_punctuation();
                        let name = grammar.terminals[id].name.trim();
                        let is_operator = !name.is_empty() && !DELIMITERS.contains(&name);
                        operators.extend((is_dropped && is_operator).then_some(id));
                    }
                    Symbol::Nonterminal(rule) => {
                        let inner = Choice { rule, row: naming.row, is_alone };
                        let is_spliced = grammar.nonterminals[rule].role == Role::Spliced;
                        pending.extend((is_spliced && seen.insert(inner)).then_some(inner));
                    }
                }
                outline.push((!is_dropped).then_some((symbol, naming)));
            }
            let kept = Vec::from_iter(outline.iter().flatten().copied());
            if let [(operand, naming)] = kept[..]
                && naming.field.is_none()
                && gives_way(grammar, production, operand)
            {
                lost = lost.or(operators.first().map(|&operator| (production, operator)));
            }
            let own = operators.first().map(|&operator| (production, operator));
            let other = *by_kept.entry((&production.label, kept)).or_insert(own);
            lost = lost.or(own.xor(other));
            let first: &Production =
                by_outline.entry((&production.label, outline)).or_insert(production);
            clash = clash.or_else(|| note(grammar, text, first, production));
        }
        notes.extend(clash.or_else(|| lost.map(|lost| lost_note(grammar, text, lost))));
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

/// Whether a production with one operand, first or last, leaves no trace of itself: `e -> '-' e`
/// gives way to its operand, and `'-'*` to nothing.
fn gives_way(grammar: &Grammar, production: &Production, operand: Symbol) -> bool {
    let repeats =
        |rule: NonterminalId| grammar.nonterminals[rule].operator().is_some_and(|it| it.repeats());
    let is_shown_alone = match grammar.nonterminals[production.lhs].role {
        Role::Node => !operand.nonterminal().is_some_and(repeats),
        _ => operand == Symbol::Nonterminal(production.lhs),
    };
    let is_at_end = [production.rhs.first(), production.rhs.last()].contains(&Some(&operand));
    is_shown_alone && is_at_end && production.label.is_none()
}

fn lost_note(
    grammar: &Grammar,
    text: &str,
    (production, operator): (&Production, TerminalId),
) -> Diagnostic {
    let operator = grammar.quote_symbol(Symbol::Terminal(operator));
    let message =
        format!("the abstract tree drops {operator}, and shows this alike with and without it");
    let note = Diagnostic::new(Severity::Note, message).at(production.span);
    advised(note, text, production, format!("to keep it, name it: op={operator}"))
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
    Some(advised(note, text, first, advice))
}

fn advised(
    mut note: Diagnostic,
    text: &str,
    production: &Production,
    advice: String,
) -> Diagnostic {
    let is_textbook = text.get(production.span.range()).is_some_and(|it| !it.contains(['\'', '"']));
    note.notes
        .extend(is_textbook.then(|| "names and labels need quotes around all terminals".into()));
    note.hint(advice)
}
