//! Catch-all tokens, such as `/[^\n]+/`, that take the text of other tokens.

use hashbrown::{HashMap, HashSet};

use super::lone::Lone;
use super::{Hunt, MAX_TRIED, shown};
use crate::grammar::{LexerMode, Production, Symbol, TerminalId};
use crate::source::{Diagnostic, Problem};
use crate::tools::wording::{Wording, Written};

/// How many symbols after a catch-all are looked at, while they can be empty.
const MAX_FOLLOWERS: usize = 8;

impl Hunt<'_> {
    /// `'[' TEXT ']'`, where TEXT matches a `]` too. No choice of lexer mends that.
    pub(super) fn eaten_followers(&mut self) -> Result<(), Problem> {
        if !self.has_catch_all() {
            return Ok(());
        }
        let (grammar, lone, mut tried) = (self.grammar, Lone::new(self.grammar), HashSet::new());
        let mut reported = HashSet::new();
        for production in &grammar.productions {
            self.budget.check(0)?;
            for (token, next) in self.followed_catch_alls(production, &lone) {
                let is_new = !reported.contains(&token) && tried.insert((token, next));
                let (entry, closer) = (&self.probe.entries[token], &grammar.terminals[next]);
                let Some(word) = entry.sample.as_ref().filter(|_| is_new) else { continue };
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

    /// Each catch-all that is all of a symbol, with the punctuation that is all of the next. One that
    /// only ends a phrase, as in `'{' (KEY '=' TEXT)* '}'`, is mostly meant to end with its line.
    fn followed_catch_alls(
        &self,
        production: &Production,
        lone: &Lone,
    ) -> Vec<(TerminalId, TerminalId)> {
        let terminals = |symbol| {
            Vec::from_iter(lone.of(symbol).into_iter().filter_map(|it| match it {
                Symbol::Terminal(id) => Some(id),
                Symbol::Nonterminal(_) => None,
            }))
        };
        let is_closer = |&id: &TerminalId| {
            let terminal = &self.grammar.terminals[id];
            terminal.is_punctuation() && !terminal.name.contains('\n')
        };
        let mut pairs = Vec::new();
        for (index, &symbol) in production.rhs.iter().enumerate() {
            let mut tokens = terminals(symbol);
            tokens.retain(|&it| self.probe.entries[it].is_catch_all);
            let later = production.rhs[index + 1..].iter().take(MAX_FOLLOWERS);
            for &next in later.filter(|_| !tokens.is_empty()) {
                // The next item of a list such as `(TEXT | '---')*` closes nothing.
                let closers = terminals(next);
                if closers.iter().all(is_closer) {
                    pairs.extend(
                        tokens.iter().flat_map(|&token| closers.iter().map(move |&it| (token, it))),
                    );
                }
                if !lone.is_nullable(next) {
                    break;
                }
            }
        }
        pairs
    }

    fn has_catch_all(&self) -> bool {
        self.probe.entries.iter().any(|it| it.is_catch_all && !it.is_skipped())
    }

    /// Under `longest`, a sentence that is rejected as a catch-all runs over its tokens, and that
    /// `context` would parse.
    pub(super) fn catch_alls(&mut self) -> Result<(), Problem> {
        if !self.has_catch_all() {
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
