//! Modes that hold the lexer fast, and tokens that it is never in the mode for.
//!
//! The readers warn of a mode that is never entered.

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use super::{Hunt, shown};
use crate::grammar::{Grammar, ModeId, ModeStep, Symbol, TerminalId, quote_name};
use crate::source::{Diagnostic, Problem};
use crate::tools::modes::out_of_reach;

impl Hunt<'_> {
    pub(super) fn modes(&mut self) -> Result<(), Problem> {
        let grammar = self.grammar;
        if grammar.lexing.modes.len() == 1 {
            return Ok(());
        }
        let (can_leave, mut dead_ends) = (ways_out(grammar), HashSet::new());
        let sentences = self.tour.sentences();
        // For each token, the shortest start of a sentence that ends with it in a mode that lacks it.
        let mut examples = HashMap::new();
        for sentence in sentences.iter() {
            self.budget.check(0)?;
            // A mode may well be meant for the rest of the input, so it takes a sentence to tell.
            let Some((index, mode)) = self.wording.first_lacking(sentence) else { continue };
            examples.entry(sentence[index]).or_insert((&sentence[..=index], mode));
            if index > 0 && !can_leave[mode] && dead_ends.insert(mode) {
                let warning = self.never_left(mode, &sentence[..=index]);
                self.found.push(warning);
            }
        }
        for (token, modes) in out_of_reach(grammar) {
            let Some(&mode) = modes.iter().find(|it| !dead_ends.contains(*it)) else { continue };
            let example = examples.get(&token);
            let (terminal, written) = (&grammar.terminals[token], self.written(token));
            let message = format!(
                "the lexer is never in a mode with the token {terminal} where a rule wants it"
            );
            let mut warning = Diagnostic::warning(message).at(terminal.span);
            let mode = example.map_or(mode, |it| it.1);
            let name = quote_name(&grammar.lexing.modes[mode]);
            warning = warning.note(match example {
                Some((start, _)) => self.stuck(start, mode),
                None => format!("it may be in the mode `{name}` there, which lacks the token"),
            });
            let hint =
                format!("add it to that mode: %mode {name} {written}; or lead to its own with %on");
            self.found.push(warning.hint(hint));
        }
        Ok(())
    }

    /// The last token of `start` is the one that the mode lacks.
    fn never_left(&mut self, mode: ModeId, start: &[TerminalId]) -> Diagnostic {
        let (grammar, last) = (self.grammar, start[start.len() - 2]);
        let name = quote_name(&grammar.lexing.modes[mode]);
        let is_pushed = steps(grammar).any(|it| it.1 == ModeStep::Push(mode));
        let step = if is_pushed { "pop" } else { "switch main" };
        let has_closer = grammar.terminals[last].rule.steps_in(mode).is_some();
        let closer = if has_closer { self.written(last) } else { "TOKEN".into() };
        let leads_in =
            |step: &ModeStep| [ModeStep::Push(mode), ModeStep::Switch(mode)].contains(step);
        let opener = grammar
            .terminals
            .iter()
            .find(|it| it.rule.modes.iter().flat_map(|it| &it.1).any(leads_in));
        Diagnostic::warning(format!("the lexer never leaves the mode `{name}`"))
            .mark(opener.unwrap_or(&grammar.terminals[last]).span, "this leads into it")
            .note(self.stuck(start, mode))
            .hint(format!("let the token that ends it lead out: %on {closer} in {name} {step}"))
    }

    /// Says that the last token of `start` is not to be had.
    fn stuck(&mut self, start: &[TerminalId], mode: ModeId) -> String {
        let (last, before) = (start[start.len() - 1], &start[..start.len() - 1]);
        let (name, token) = (&self.grammar.lexing.modes[mode], &self.grammar.terminals[last]);
        let text = self.wording.draft(before);
        let place =
            if text.is_empty() { "at the start".into() } else { format!("after {}", shown(&text)) };
        format!("{place} it is in the mode `{name}`, which lacks {token}")
    }

    fn written(&self, token: TerminalId) -> String {
        self.grammar.quote_symbol(Symbol::Terminal(token)).into_owned()
    }
}

/// Each step, with the mode of its token.
fn steps(grammar: &Grammar) -> impl Iterator<Item = (ModeId, ModeStep)> {
    let members = grammar.terminals.iter().flat_map(|terminal| &terminal.rule.modes);
    members.flat_map(|(mode, steps)| steps.iter().map(|&step| (*mode, step)))
}

/// For each mode, whether some token takes it off the stack. `main` need not be.
fn ways_out(grammar: &Grammar) -> IndexVec<ModeId, bool> {
    let mut can_leave = index_vec![false; grammar.lexing.modes.len()];
    can_leave[ModeId::MAIN] = true;
    for (mode, step) in steps(grammar) {
        can_leave[mode] |= !matches!(step, ModeStep::Push(_)) && step != ModeStep::Switch(mode);
    }
    can_leave
}
