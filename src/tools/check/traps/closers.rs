//! Strings and comments that do not end at their closer.

use super::enclosure::{BODY, Enclosure};
use super::probe::THIS_IGNORE;
use super::{Hunt, escaped, shown};
use crate::grammar::{LexerMode, TerminalId, quote_regex};
use crate::source::{Diagnostic, Problem};

/// What follows a closer in an example.
const REST: &str = " c";

impl Hunt<'_> {
    /// `/".*"/`, which runs from the first string of a line to the end of the last.
    pub(super) fn greedy_patterns(&mut self) -> Result<(), Problem> {
        for id in self.probe.entries.indices() {
            for enclosure in self.closed_enclosures(id)? {
                let witness = format!("{0}{REST} {0}", enclosure.text());
                if !self.probe.takes(id, &witness)? {
                    continue;
                }
                let Enclosure { opener, closer, .. } = &enclosure;
                let spans_lines =
                    self.probe.takes(id, &format!("{opener}{BODY}\n{BODY}{closer}"))?;
                let body = match (closer.chars().count(), spans_lines) {
                    (1, true) => format!("[^{}]*", escaped(closer)),
                    (1, false) => format!(r"[^{}\n]*", escaped(closer)),
                    (_, true) => "(?s:.)*?".into(),
                    (_, false) => ".*?".into(),
                };
                let regex = quote_regex(&[escaped(opener), body, escaped(closer)].concat());
                let entry = &self.probe.entries[id];
                let message =
                    format!("{} runs to the last {}, not the first", entry.name, shown(closer));
                let warning = Diagnostic::warning(message).at(entry.span);
                let warning = warning.note(format!("all of {} is one match", shown(&witness)));
                self.found.push(warning.hint(format!(
                    "make the repetition before it lazy, with *? or +?, and keep the rest; \
                     a pattern with no prefix, escape or other alternative can be {regex}"
                )));
                break;
            }
        }
        Ok(())
    }

    /// `--[^\n]*`, which is longer than `--[[ a ]]` whenever that is not the last thing on its line.
    pub(super) fn outrun_closers(&mut self) -> Result<(), Problem> {
        for id in self.probe.entries.indices() {
            let closed = self.closed_enclosures(id)?;
            let (entry, mut texts) = (&self.probe.entries[id], Vec::new());
            for enclosure in &closed {
                let all = [enclosure.text()].into_iter().chain(enclosure.variants.clone());
                texts.extend(all.map(|text| (text, enclosure.openers.clone())));
            }
            // A token such as `/#[0-9a-f]{6}/` is lost to a comment in the same way.
            if entry.enclosures.is_empty() && !entry.is_skipped() {
                texts.extend(entry.sample.clone().zip(entry.regex.clone()));
            }
            // The first rival and the text that shows it, and the starts of all the texts that it takes.
            let (mut first, mut starts) = (None, Vec::new());
            for (text, start) in texts {
                let Some(rival) = self.outrunner(id, &text, !closed.is_empty())? else { continue };
                if first.get_or_insert((rival, text)).0 == rival && !starts.contains(&start) {
                    starts.push(start);
                }
            }
            let Some((rival, text)) = first else { continue };
            let (entry, rival) = (&self.probe.entries[id], &self.probe.entries[rival]);
            let victim = entry.name.replace(THIS_IGNORE, "another pattern");
            let message = format!("{} runs past the end of {victim}", rival.name);
            let warning = Diagnostic::warning(message).at(rival.span);
            let warning = warning.mark(entry.span, format!("this matches {}", shown(&text)));
            let note =
                format!("the longer match wins, so it takes all of {}", shown(&(text + REST)));
            let guard = format!("(?!{})", starts.join("|"));
            let advice = match &rival.regex {
                Some(regex) if regex.contains('|') => quote_regex(&format!("{guard}(?:{regex})")),
                Some(regex) => quote_regex(&(guard + regex)),
                None => format!("put {} before each of its alternatives", quote_regex(&guard)),
            };
            let hint = format!("keep it from starting there: {advice}");
            self.found.push(warning.note(note).hint(hint));
        }
        Ok(())
    }

    /// A pattern that beats `id` where its text has more behind it.
    fn outrunner(
        &mut self,
        id: TerminalId,
        text: &str,
        is_closed: bool,
    ) -> Result<Option<TerminalId>, Problem> {
        let (lengths, entries) = (self.probe.lengths(&[text, REST].concat())?, &self.probe.entries);
        // Only in mode `longest` does a token compete whatever the grammar wants.
        let tokens_compete = is_closed && self.grammar.lexing.mode == LexerMode::Longest;
        let wins = |&&(rival, length): &&(TerminalId, usize)| {
            let rival = &entries[rival];
            length == text.len() + REST.len()
                && rival.meets(&entries[id])
                && match rival.is_skipped() {
                    true => entries[id].meets_skipping,
                    false => tokens_compete && !rival.is_catch_all,
                }
        };
        Ok(lengths.0.iter().find(wins).filter(|_| lengths.of(id) == text.len()).map(|it| it.0))
    }

    /// Those of the pattern's enclosures that have a closer, and that it really matches.
    fn closed_enclosures(&mut self, id: TerminalId) -> Result<Vec<Enclosure>, Problem> {
        let mut closed = Vec::new();
        for enclosure in self.probe.entries[id].enclosures.clone() {
            let has_closer = !enclosure.closer.is_empty() && !self.probe.entries[id].is_catch_all;
            if has_closer && self.probe.takes(id, &enclosure.text())? {
                closed.push(enclosure);
            }
        }
        Ok(closed)
    }
}
