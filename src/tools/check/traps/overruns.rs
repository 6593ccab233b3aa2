//! Catch-all tokens, such as `/[^\n]+/`, that take the text of other tokens.

use hashbrown::{HashMap, HashSet};

use super::{Hunt, MAX_TRIED, shown};
use crate::grammar::{LexerMode, Symbol, TerminalId};
use crate::source::{Diagnostic, Problem};
use crate::tools::wording::{Wording, Written};

impl Hunt<'_> {
    /// `'[' TEXT ']'`, where TEXT matches a `]` too. No choice of lexer mends that.
    pub(super) fn eaten_followers(&mut self) -> Result<(), Problem> {
        let (grammar, mut reported) = (self.grammar, HashSet::new());
        for production in &grammar.productions {
            for pair in production.rhs.windows(2) {
                let [Symbol::Terminal(token), Symbol::Terminal(next)] = *pair else { continue };
                let (entry, closer) = (&self.probe.entries[token], &grammar.terminals[next]);
                let is_suspect =
                    entry.is_catch_all && closer.is_punctuation() && !closer.name.contains('\n');
                let Some(word) =
                    entry.sample.as_ref().filter(|_| is_suspect && !reported.contains(&token))
                else {
                    continue;
                };
                let [tight, loose] = ["", " "].map(|gap| [word, gap, &closer.name].concat());
                if self.probe.takes(token, &tight)? && self.probe.takes(token, &loose)? {
                    reported.insert(token);
                    let entry = &self.probe.entries[token];
                    let message =
                        format!("{} takes the {closer} that should follow it", entry.name);
                    let warning = Diagnostic::warning(message).at(entry.span).at(production.span);
                    let hint = format!("leave {} out of what it matches", shown(&closer.name));
                    self.found.push(
                        warning.note(format!("all of {} is one match", shown(&tight))).hint(hint),
                    );
                }
            }
        }
        Ok(())
    }

    /// Under `longest`, a sentence that is rejected as a catch-all runs over its tokens, and that
    /// `context` would parse.
    pub(super) fn catch_alls(&mut self) -> Result<(), Problem> {
        if !self.probe.entries.iter().any(|it| it.is_catch_all && !it.is_skipped()) {
            return Ok(());
        }
        let sentences = self.tour.sentences();
        let (mut suspects, mut verdicts) = (Vec::new(), HashMap::new());
        for sentence in sentences.iter() {
            let mut is_suspect = false;
            for pair in sentence.windows(2) {
                if !verdicts.contains_key(pair) {
                    verdicts.insert(pair, self.may_be_overrun(pair[0], pair[1])?);
                }
                is_suspect |= verdicts[pair];
            }
            suspects.extend(is_suspect.then_some(sentence));
        }
        if suspects.is_empty() {
            return Ok(());
        }
        let mut by_context = self.grammar.clone();
        by_context.lexing.mode = LexerMode::Context;
        let (mut wording, mut reported) =
            (Wording::new(&by_context, &self.budget)?, HashSet::new());
        for sentence in suspects.into_iter().take(MAX_TRIED) {
            self.budget.check(0)?;
            let Some(Written { text, spans }) = wording.written(sentence) else { continue };
            let Some(lexed) = self.reader()?.lex(&text) else { continue };
            let mut pairs = lexed.tokens.iter().zip(&spans).enumerate();
            let Some((index, ((taken, terminals), _))) =
                pairs.find(|(_, it)| it.0.0 != *it.1 && !it.1.is_empty())
            else {
                continue;
            };
            let (taken, terminals) = (taken.clone(), terminals.to_vec());
            let covers_next = spans.get(index + 1).is_some_and(|next| taken.end > next.start);
            let Some(&token) = terminals.iter().find(|&&it| self.probe.entries[it].is_catch_all)
            else {
                continue;
            };
            if covers_next && !reported.contains(&token) && !self.accepts(&text)? {
                reported.insert(token);
                let entry = &self.probe.entries[token];
                let warning = Diagnostic::warning(format!("{} swallows other tokens", entry.name));
                let wanted = &self.grammar.terminals[sentence[index]];
                let note = format!(
                    "{} is rejected: the longest match takes {} where {wanted} should come",
                    shown(&text),
                    shown(&text[taken]),
                );
                let hint = "add %lexer context, so that it competes only where it can come; or give it a %mode";
                self.found.push(warning.at(entry.span).note(note).hint(hint));
            }
        }
        Ok(())
    }

    /// Whether another catch-all that starts at `first` reaches into `second`, with or without a gap.
    fn may_be_overrun(&mut self, first: TerminalId, second: TerminalId) -> Result<bool, Problem> {
        let [Some(one), Some(two)] =
            [first, second].map(|id| self.probe.entries[id].sample.clone())
        else {
            return Ok(false);
        };
        let tight = self.probe.lengths(&format!("{one}{two}"))?;
        let (loose, entries) = (self.probe.lengths(&format!("{one} {two}"))?, &self.probe.entries);
        Ok(loose.0.iter().any(|&(id, length)| {
            let is_rival =
                id != first && entries[id].is_catch_all && entries[id].meets(&entries[first]);
            is_rival && length > one.len() + 1 && tight.of(id) > one.len()
        }))
    }
}
