//! Lines that start with a named child, and so look like rules.
//!
//! ```text
//! sum -> left=sum
//!        op='+' right=NUM
//! ```
//!
//! In a grammar that names no child, the second line is a rule for `op`, however it is indented. In
//! one that names a child where nothing else can be meant, as `left=` and `right=` do, it is more of
//! the rule above.

use std::mem::take;

use hashbrown::HashSet;

use super::lexeme::{Kind, Lexeme, Operand};
use super::outline::{FileOutline, Rule};
use super::quoted;
use crate::grammar::read::builder::Builder;
use crate::grammar::read::cursor::Cursor;
use crate::source::{Diagnostic, Span, is_blank};

/// Joins each such line to the rule above it.
pub(super) fn join<'a>(outline: &mut FileOutline<'a>, text: &'a str, builder: &mut Builder) {
    let FileOutline { rules, directives, quoted_by } = outline;
    // Errors are reported when the bodies are scanned for good.
    let scan = |body: Span| quoted::scan(Cursor::within(text, body), &mut Builder::default());
    let may_continue = |above: &Rule, rule: &Rule| {
        let next = directives.partition_point(|it| it.name_span.start < above.body.end);
        let is_parted = directives.get(next).is_some_and(|it| it.body.end <= rule.name_span.start);
        let is_token = || {
            matches!(scan(rule.body)[..], [Lexeme { kind: Kind::Operand(Operand::Regex(_)), .. }])
        };
        let touches = rule.name_span.end + 1 == rule.body.start
            && text[rule.body.range()].starts_with(|next| !is_blank(next));
        touches && rule.indent > above.indent && !is_parted && !is_token()
    };
    let doubtful = |pair: &&[Rule]| pair[1].arrow == "=" && may_continue(&pair[0], &pair[1]);
    let doubtful: Vec<_> = rules.windows(2).filter(doubtful).map(|pair| &pair[1]).collect();
    if quoted_by.is_none() || doubtful.is_empty() {
        return;
    }
    let bodies = rules.iter().map(|it| it.body).chain(directives.iter().map(|it| it.body));
    let kinds: Vec<_> = bodies.flat_map(scan).map(|lexeme| lexeme.kind).collect();
    if !kinds.iter().any(|kind| matches!(kind, Kind::Field(_))) {
        let mentioned = kinds.iter().filter_map(|kind| match kind {
            Kind::Operand(Operand::Name(name)) => Some(name),
            _ => None,
        });
        let mentioned: HashSet<_> = mentioned.collect();
        let unused = doubtful.into_iter().filter(|rule| !mentioned.contains(&rule.name));
        return unused.for_each(|rule| builder.report(taken_for_a_rule(rule)));
    }
    for rule in take(rules) {
        match rules.last_mut() {
            Some(above) if rule.arrow == "=" && may_continue(above, &rule) => {
                above.body.end = rule.body.end;
                builder.joined_lines.entry(rule.name.to_string()).or_insert(rule.name_span);
            }
            _ => rules.push(rule),
        }
    }
}

/// Adds to the error that a name is not defined, where the line that would define it was joined.
pub(super) fn explain_join(error: Diagnostic, name: Span) -> Diagnostic {
    error
        .mark(name, "this line is joined to the rule above, and names a child of it")
        .hint("to make that line a definition, put spaces around its `=`, or do not indent it")
}

fn taken_for_a_rule(rule: &Rule) -> Diagnostic {
    Diagnostic::warning(format!("this line is read as a rule for `{}`", rule.name))
        .mark(rule.name_span, "no rule mentions this")
        .hint("to name a child of the rule above, move this up to the end of the line before")
}
