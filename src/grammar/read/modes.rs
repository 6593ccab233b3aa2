//! Gathers `%mode` and `%on` into each terminal's modes and steps.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;

use super::builder::{Builder, suggest};
use super::declarations::{Declaration, Mention, Step, Verb};
use crate::grammar::{ModeId, ModeStep, Pattern, TerminalId};
use crate::source::{Diagnostic, Span};

const MAIN: &str = "main";

/// A word of a directive.
type Place<'d> = (&'d Declaration, Span);

#[derive(Default)]
pub(super) struct Modes<'d> {
    /// The modes after the main one, each with its first declaration.
    declared: IndexMap<&'d str, Place<'d>>,
    /// The modes that lines put each terminal in.
    members: BTreeMap<TerminalId, Vec<ModeId>>,
    /// Each subject of each `%on`.
    triggers: Vec<Trigger<'d>>,
}

struct Trigger<'d> {
    terminal: TerminalId,
    within: Option<ModeId>,
    steps: &'d [Step],
    place: Place<'d>,
}

impl<'d> Modes<'d> {
    pub(super) fn declare(&mut self, line: &'d Declaration, mode: &'d Mention) {
        if mode.name != MAIN {
            self.declared.entry(&mode.name).or_insert((line, mode.span));
        }
    }

    /// Notes what `line` says of the modes of a terminal, if anything. Its mode must be declared.
    pub(super) fn note(&mut self, line: &'d Declaration, subject: &Mention, terminal: TerminalId) {
        let (within, steps) = match &line.verb {
            Verb::Mode(mode) => (Some(mode), None),
            Verb::On { within, steps } => (within.as_ref(), Some(&steps[..])),
            _ => return,
        };
        let within = within.and_then(|mode| self.id(&mode.name));
        self.members.entry(terminal).or_default().extend(within);
        let place = (line, subject.span);
        self.triggers.extend(steps.map(|steps| Trigger { terminal, within, steps, place }));
    }

    pub(super) fn finish(mut self, builder: &mut Builder) {
        builder.lexing.modes.extend(self.declared.keys().map(|name| name.to_string()));
        for (terminal, mut modes) in std::mem::take(&mut self.members) {
            modes.extend(modes.is_empty().then_some(ModeId::MAIN));
            modes.sort_unstable();
            modes.dedup();
            builder.terminals[terminal].rule.modes =
                modes.into_iter().map(|mode| (mode, Vec::new())).collect();
        }
        // A line that names a mode comes before one for all of a token's modes.
        self.triggers.sort_by_key(|trigger| trigger.within.is_none());
        for trigger in &self.triggers {
            if let Err(error) = self.attach(trigger, builder) {
                builder.report(error);
            }
        }
        // After an error the picture is incomplete, and these would only mislead.
        if builder.error_count() == 0 {
            self.check_pops(builder);
            self.check_ways_in(builder);
        }
    }

    fn id(&self, name: &str) -> Option<ModeId> {
        let later = || self.declared.get_index_of(name).map(|index| ModeId::new(index + 1));
        if name == MAIN { Some(ModeId::MAIN) } else { later() }
    }

    fn attach(&self, trigger: &Trigger<'_>, builder: &mut Builder) -> Result<(), Diagnostic> {
        let (line, span) = trigger.place;
        let mode = |Mention { name, span, .. }: &Mention| {
            self.id(name).ok_or_else(|| {
                let names = builder.lexing.modes.iter().map(String::as_str);
                let hint = (builder.shows_warnings().then(|| suggest(name, names)).flatten())
                    .unwrap_or_else(|| format!("list its tokens: %mode {name} TEXT '\"'"));
                line.error(*span, format!("`{name}` is not a mode"), &hint)
            })
        };
        let steps = trigger.steps.iter().map(|step| match step {
            Step::Push(target) => mode(target).map(ModeStep::Push),
            Step::Switch(target) => mode(target).map(ModeStep::Switch),
            Step::Pop(_) => Ok(ModeStep::Pop),
        });
        let steps: Vec<ModeStep> = steps.collect::<Result<_, _>>()?;
        let mut is_attached = false;
        for (mode, attached) in &mut builder.terminals[trigger.terminal].rule.modes {
            if attached.is_empty() && trigger.within.is_none_or(|within| within == *mode) {
                attached.clone_from(&steps);
                is_attached = true;
            }
        }
        if is_attached {
            return Ok(());
        }
        let (message, hint) = match trigger.within {
            Some(_) => ("this token already has steps in that mode", "list them all in one %on"),
            None => (
                "this token already has steps in each of its modes",
                "to add it to the first mode, write `in main` before the steps",
            ),
        };
        Err(line.error(span, message.into(), hint))
    }

    fn check_pops(&self, builder: &mut Builder) {
        let steps =
            || self.triggers.iter().flat_map(|it| it.steps.iter().map(move |step| (it, step)));
        if steps().any(|(_, step)| matches!(step, Step::Push(_))) {
            return;
        }
        let first_pop = steps().find_map(|(trigger, step)| match step {
            Step::Pop(span) => Some((trigger.place.0, *span)),
            _ => None,
        });
        if let Some((line, span)) = first_pop {
            let message = "there is nothing to pop, since no token pushes a mode".into();
            let hint = "enter the mode with `push`; after a `switch`, go back with `switch main`";
            builder.report(line.error(span, message, hint));
        }
    }

    /// Reports a main mode without tokens, and the modes that the lexer never gets to.
    fn check_ways_in(&self, builder: &mut Builder) {
        let Some((_, &(first, _))) = self.declared.first() else { return };
        let has_text = |pattern: &Pattern| !matches!(pattern, Pattern::Supplied | Pattern::Error);
        let mut in_main = builder.terminals.iter().filter(|it| has_text(&it.pattern));
        if !in_main.any(|it| it.rule.steps_in(ModeId::MAIN).is_some()) {
            let message = "the mode `main`, where the lexer starts, has no token".into();
            let hint = "a token that is put in another mode leaves it; put it back with %mode main";
            return builder.report(first.error(first.span, message, hint));
        }
        let count = builder.lexing.modes.len();
        let mut targets: IndexVec<ModeId, Vec<ModeId>> = index_vec![Vec::new(); count];
        for (mode, steps) in builder.terminals.iter().flat_map(|it| &it.rule.modes) {
            targets[*mode].extend(steps.iter().filter_map(|step| match *step {
                ModeStep::Push(target) | ModeStep::Switch(target) => Some(target),
                ModeStep::Pop => None,
            }));
        }
        let (mut is_entered, mut pending) = (vec![false; count], vec![ModeId::MAIN]);
        while let Some(mode) = pending.pop() {
            is_entered[mode.index()] = true;
            pending.append(&mut targets[mode]);
        }
        for ((name, &(line, span)), _) in
            self.declared.iter().zip(&is_entered[1..]).filter(|it| !it.1)
        {
            let warning = Diagnostic::warning(format!("the lexer never enters the mode `{name}`"));
            let hint = format!("let a token lead there: %on '\"' in main push {name}");
            builder.report(line.place(warning, span).hint(hint));
        }
    }
}
