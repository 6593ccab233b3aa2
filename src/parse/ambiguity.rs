//! The message about an ambiguous input.

use crate::engine::chain::Position;
use crate::forest::{Ambiguity, Rival};
use crate::grammar::{Grammar, Production, Role, Symbol};
use crate::source::{Diagnostic, Severity, Source, Span, json_excerpt, push_name};

/// Of a longer text, only the two ends are quoted.
const MAX_QUOTED: usize = 40;
/// Of a longer reading, only the start is shown.
const MAX_PARTS: usize = 24;

/// What an [`Ambiguity`] is told in terms of.
#[derive(Clone, Copy)]
pub struct AmbiguityContext<'a> {
    /// The user's grammar.
    pub grammar: &'a Grammar,
    /// Its file.
    pub grammar_source: &'a Source,
    /// The input.
    pub text: &'a str,
    /// The bytes of the input between two positions.
    pub span: &'a dyn Fn(Position, Position) -> Span,
}

impl AmbiguityContext<'_> {
    /// Marks the span in the input, and gives each reading with its production.
    pub fn describe(&self, ambiguity: &Ambiguity, severity: Severity) -> Diagnostic {
        let [first, second] = &ambiguity.readings;
        let productions = [first, second].map(|rival| &self.grammar.productions[rival.production]);
        let span = (self.span)(ambiguity.from, ambiguity.to);
        let name = &self.grammar.nonterminals[productions[0].lhs];
        let what = match (name.role, span.start == span.end) {
            (Role::Spliced, true) => "a repetition or group matches nothing here".into(),
            (Role::Spliced, false) => "a repetition or group matches this".into(),
            (_, true) => format!("`{}` matches nothing here", name.name),
            (_, false) => format!("`{}` matches this", name.name),
        };
        Diagnostic::new(severity, "the input is ambiguous")
            .mark(span, format!("{what} in more than one way"))
            .note(self.reading("one reading", first))
            .note(self.reading("another", second))
            .hint(self.advice(ambiguity, productions))
    }

    /// The production with its place, and below it what each symbol takes.
    fn reading(&self, which: &str, rival: &Rival) -> String {
        let production = &self.grammar.productions[rival.production];
        let place = self.grammar_source.position(production.span.start as usize);
        let mut note = format!(
            "{which}, by `{}` ({}:{}:{}): (",
            self.grammar.show_production(rival.production, None),
            self.grammar_source.name(),
            place.line,
            place.column,
        );
        push_name(&mut note, &self.grammar.nonterminals[production.lhs].name);
        for &(symbol, from, to) in rival.parts.iter().take(MAX_PARTS) {
            let text = json_excerpt(&self.text[(self.span)(from, to).range()], MAX_QUOTED);
            note.push(' ');
            let Symbol::Nonterminal(child) = symbol else {
                note.push_str(&text);
                continue;
            };
            note.push('(');
            push_name(&mut note, &self.grammar.nonterminals[child].name);
            if from < to {
                note.push(' ');
                note.push_str(&text);
            }
            note.push(')');
        }
        note + if rival.parts.len() > MAX_PARTS { " …)" } else { ")" }
    }

    fn advice(&self, ambiguity: &Ambiguity, productions: [&Production; 2]) -> &'static str {
        let is_itself = |(rival, production): (&Rival, &Production)| {
            rival.parts.contains(&(
                Symbol::Nonterminal(production.lhs),
                ambiguity.from,
                ambiguity.to,
            ))
        };
        let is_operator = |production: &Production| {
            let itself = Some(&Symbol::Nonterminal(production.lhs));
            production.rhs.iter().any(|symbol| matches!(symbol, Symbol::Terminal(_)))
                && (production.rhs.first() == itself || production.rhs.last() == itself)
        };
        let [first, second] = &ambiguity.readings;
        if ambiguity.readings.iter().zip(productions).any(is_itself) {
            "a symbol derives itself with nothing around it, so the trees are infinitely many"
        } else if productions.into_iter().all(is_operator) {
            "`%left`, `%right` or `%nonassoc` can say how the operators group"
        } else if first.production == second.production {
            "its symbols can divide the text in several ways: let only one of them take that part"
        } else if productions[0].rhs == productions[1].rhs {
            "the two productions are the same: remove one"
        } else if productions[0].span == productions[1].span
            && productions[0].span == self.grammar.nonterminals[productions[0].lhs].span
        {
            "give the group a rule of its own, where `%dprec` can rank its alternatives"
        } else {
            "`%dprec` on both productions can rank them; the higher wins"
        }
    }
}
