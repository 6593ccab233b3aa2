//! The message about an ambiguous input.
//!
//! It speaks of what the author wrote. An EBNF helper has a made-up name, so `site` finds the
//! expression that it stands for, and `advice` tells what kind of ambiguity it is.

mod advice;
mod nesting;
mod site;

use crate::engine::chain::Position;
use crate::forest::{Ambiguity, Rival};
use crate::grammar::{Format, Grammar, Symbol};
use crate::source::{Diagnostic, Severity, Source, Span, counted, json_excerpt, push_name};
use site::Site;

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
    /// The format of that file, which decides what can be declared in it.
    pub format: Format,
    /// The input.
    pub text: &'a str,
    /// The bytes of the input between two positions.
    pub span: &'a dyn Fn(Position, Position) -> Span,
}

impl AmbiguityContext<'_> {
    /// Marks the span in the input, and gives each reading with its production.
    pub fn describe(&self, ambiguity: &Ambiguity, severity: Severity) -> Diagnostic {
        let site = Site::of(self, ambiguity);
        let span = (self.span)(ambiguity.from, ambiguity.to);
        let what = if span.start == span.end { "nothing here" } else { "this" };
        let label = format!("`{}` matches {what} in more than one way", site.name());
        let mut message = Diagnostic::new(severity, "the input is ambiguous").mark(span, label);
        let [first, second] = &ambiguity.readings;
        for (which, rival) in [("one reading", first), ("another", second)] {
            message.notes.push(match first.rounds == second.rounds {
                true => self.reading(which, rival, &site),
                false => self.rounds(which, &rival.rounds),
            });
        }
        let advice = advice::advise(self, ambiguity, &site);
        message.notes.extend(site.picture(&advice.culprits));
        message.hints.extend(advice.hints);
        message
    }

    /// What each symbol takes. For a rule, with the production and its place.
    fn reading(&self, which: &str, rival: &Rival, site: &Site) -> String {
        // In a repetition the readings agree up to the last round.
        let is_round = site.is_round(rival.production);
        let mut dots = Vec::from_iter(usize::from(is_round)..rival.parts.len());
        dots.retain(|&dot| !site.is_action(rival.parts[dot].0));
        let parts = listed(dots.into_iter().map(|dot| self.part(rival, dot, site)));
        if site.operator().is_some() {
            return format!("{which}:{}", if parts.is_empty() { " nothing" } else { &parts });
        }
        let mut name = String::new();
        push_name(&mut name, &site.name());
        let place = site.place(self.grammar.productions[rival.production].span);
        format!("{which}, by `{}` ({place}): ({name}{parts})", site.production(rival.production))
    }

    fn rounds(&self, which: &str, bounds: &[Position]) -> String {
        let rounds = listed(bounds.windows(2).map(|round| self.quote(round[0], round[1])));
        let colon = if rounds.is_empty() { "" } else { ":" };
        format!("{which}, in {}{colon}{rounds}", counted(bounds.len() - 1, "round"))
    }

    /// `"+"`, `(E "a*a")`, or for an expression, ``(`item*` "a a")``.
    fn part(&self, rival: &Rival, dot: usize, site: &Site) -> String {
        let (symbol, from, to) = rival.parts[dot];
        let Symbol::Nonterminal(child) = symbol else { return self.quote(from, to) };
        let mut part = String::from("(");
        match site.expression(rival.production, dot) {
            Some(span) => part += &format!("`{}`", site.text(span)),
            None => push_name(&mut part, &self.grammar.nonterminals[child].name),
        }
        if from < to { format!("{part} {})", self.quote(from, to)) } else { part + ")" }
    }

    fn quote(&self, from: Position, to: Position) -> String {
        json_excerpt(&self.text[(self.span)(from, to).range()], MAX_QUOTED)
    }
}

/// The first few, each after a space.
fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = (items.len() > MAX_PARTS).then(|| "…".to_owned());
    items.take(MAX_PARTS).chain(more).flat_map(|item| [" ".into(), item]).collect()
}
