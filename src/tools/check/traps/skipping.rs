//! Skipped text that takes in what counts: a token, or a line end.

use super::enclosure::Enclosure;
use super::{Hunt, escaped, shown};
use crate::grammar::{LexerMode, TerminalId, quote_regex};
use crate::source::{Diagnostic, Problem};

impl Hunt<'_> {
    /// `%ignore /\s+/` with a token for the line end, and `%ignore /[ ,]+/` with a `','`.
    pub(super) fn swallowed_tokens(&mut self) -> Result<(), Problem> {
        let (skipped, line_end) = (self.probe.skipped(), self.probe.lengths("\n")?);
        let letter = self.probe.lengths("a")?;
        for (id, terminal) in self.grammar.terminals.iter_enumerated() {
            let entry = &self.probe.entries[id];
            if entry.is_skipped() || entry.is_catch_all || !entry.meets_skipping {
                continue;
            }
            let text = match &entry.sample {
                Some(text) if text.trim().is_empty() || !terminal.pattern.texts().is_empty() => {
                    text.clone()
                }
                // As `/[;\n]/` does, but not one that takes any character.
                _ if line_end.of(id) > 0 && letter.of(id) == 0 => "\n".into(),
                _ => continue,
            };
            for &skipper in &skipped {
                if self.probe.entries[id].meets(&self.probe.entries[skipper]) {
                    self.swallowed_by(skipper, id, &text)?;
                }
            }
        }
        Ok(())
    }

    fn swallowed_by(
        &mut self,
        skipper: TerminalId,
        token: TerminalId,
        text: &str,
    ) -> Result<(), Problem> {
        let is_blank = text.trim().is_empty();
        let mut leads = Vec::from_iter([" ", "\t", text].map(|blank| (blank.to_string(), None)));
        leads.truncate(2 + usize::from(is_blank));
        if text.ends_with('\n') && is_blank {
            leads.extend(
                self.probe.entries[skipper]
                    .enclosures
                    .iter()
                    .map(|it| (it.text(), Some(it.clone()))),
            );
        }
        for (lead, comment) in leads {
            let witness = format!("{lead}{text}");
            // `/ *#/` is about the `#`, and does not just happen to run over one.
            if !self.is_skipped_whole(skipper, &witness)?
                || !is_blank && !self.probe.takes(skipper, &lead)?
            {
                continue;
            }
            let (skipper, token) = (&self.probe.entries[skipper], &self.probe.entries[token]);
            let hint = match comment {
                Some(comment) => stop_before_line_end(&comment),
                None if text.contains('\n') => r"skip no line ends, as /[ \t]+/ does".into(),
                None => format!("take {} out of the pattern", shown(text)),
            };
            let warning =
                Diagnostic::warning(format!("{} can swallow {}", skipper.name, token.name));
            let note =
                format!("it skips all of {}, so the parser gets no token there", shown(&witness));
            self.found.push(
                warning.at(skipper.span).mark(token.span, "this is lost").note(note).hint(hint),
            );
            break;
        }
        Ok(())
    }

    /// Under `%newline`, a comment that takes its line end joins two lines, as a backslash would.
    pub(super) fn joined_lines(&mut self) -> Result<(), Problem> {
        let Some(lines) = &self.grammar.lexing.lines else { return Ok(()) };
        for skipper in self.probe.skipped() {
            for comment in self.probe.entries[skipper].enclosures.clone() {
                let witness = comment.text() + "\n";
                if comment.text().contains('\n') || !self.is_skipped_whole(skipper, &witness)? {
                    continue;
                }
                let (skipper, newline) =
                    (&self.probe.entries[skipper], &self.grammar.terminals[lines.newline]);
                let message = format!(
                    "{} takes the line end after a comment, which joins two lines",
                    skipper.name
                );
                let note = format!(
                    "it skips all of {}, so the parser gets no {newline} there",
                    shown(&witness)
                );
                let warning = Diagnostic::warning(message).at(skipper.span).note(note);
                self.found.push(warning.hint(stop_before_line_end(&comment)));
                break;
            }
        }
        Ok(())
    }

    /// Whether the pattern skips just this text in the middle of a line, and no token prevents that.
    fn is_skipped_whole(&mut self, skipper: TerminalId, text: &str) -> Result<bool, Problem> {
        let lengths = self.probe.lengths_after("a", &format!("{text}a"))?;
        let (entries, is_context) =
            (&self.probe.entries, self.grammar.lexing.mode == LexerMode::Context);
        let prevents = |&(id, length): &(TerminalId, usize)| {
            let rival = &entries[id];
            length >= text.len()
                && !rival.is_skipped()
                && rival.meets(&entries[skipper])
                && !(is_context && rival.is_catch_all)
        };
        Ok(lengths.of(skipper) == text.len() && !lengths.0.iter().any(prevents))
    }
}

fn stop_before_line_end(comment: &Enclosure) -> String {
    match comment.closer.is_empty() {
        true => {
            let regex = quote_regex(&(escaped(comment.opener.trim_start()) + r"[^\n]*"));
            format!("give the comment a pattern that stops before the line end: {regex}")
        }
        false => format!("end the comment's pattern at its {}", shown(&comment.closer)),
    }
}
