//! Skipped text that takes in what counts: a token, a line end, or a part of a string.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::{Hunt, MAX_TRIED, escaped, shown};
use crate::grammar::{
    LexerMode, NonterminalId, Production, Symbol, TerminalId, quote_name, quote_regex,
};
use crate::source::{Diagnostic, Problem};

/// A string's body is made by a few rules. With more, it is some other phrase in brackets.
const MAX_RULES_OF_A_BODY: usize = 12;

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

    /// Under `context`, a comment or a blank that is skipped right after a string's opening quote.
    pub(super) fn skips_in_strings(&mut self) -> Result<(), Problem> {
        let (blank, letter) = (self.probe.lengths(" ")?, self.probe.lengths("a")?);
        let mut texts = Vec::new();
        for entry in self.probe.entries.iter().filter(|it| it.is_skipped()) {
            texts.extend(entry.enclosures.iter().map(|it| it.text()));
            texts.extend(entry.sample.iter().flat_map(|it| [it.clone(), it.repeat(2)]));
        }
        texts.extend([" ", "\t", "\n"].map(String::from));
        let (grammar, alternatives) = (self.grammar, self.grammar.alternatives());
        let is_delimiter = |symbol: Option<&Symbol>| match symbol {
            Some(&Symbol::Terminal(id)) => {
                let sample = self.probe.entries[id].sample.as_deref();
                sample
                    .is_some_and(|it| !it.trim().is_empty() && !it.ends_with(char::is_alphanumeric))
            }
            _ => false,
        };
        let is_quoted = |it: &&Production| {
            it.rhs.len() > 2 && is_delimiter(it.rhs.first()) && is_delimiter(it.rhs.last())
        };
        let quoted = Vec::from_iter(grammar.productions.iter().filter(is_quoted));
        let (mut tries, mut reported) = (0..MAX_TRIED, HashSet::new());
        for string in quoted {
            let Symbol::Terminal(opener) = string.rhs[0] else { continue };
            // The rules and terminals that a piece of the body can start with.
            let mut starts = IndexSet::<Symbol>::from_iter([string.rhs[1]]);
            let mut rules = IndexSet::<NonterminalId>::from_iter([string.lhs]);
            let mut next = 0;
            while let Some(&symbol) =
                starts.get_index(next).filter(|_| rules.len() <= MAX_RULES_OF_A_BODY)
            {
                next += 1;
                let Some(rule) = symbol.nonterminal() else { continue };
                rules.insert(rule);
                for rhs in alternatives[rule].iter().map(|&it| &grammar.productions[it].rhs) {
                    starts.extend(rhs.iter().find(|&&it| it != symbol));
                }
            }
            let is_text = |&it: &TerminalId| blank.of(it) > 0 && letter.of(it) > 0;
            let mut bodies = starts
                .iter()
                .filter_map(|it| if let Symbol::Terminal(id) = it { Some(*id) } else { None });
            let Some(body) = bodies.find(is_text).filter(|_| rules.len() <= MAX_RULES_OF_A_BODY)
            else {
                continue;
            };
            let sentences = self.tour.sentences();
            let places = sentences
                .iter()
                .filter_map(|it| Some((it, it.windows(2).position(|it| it == [opener, body])?)));
            for ((sentence, index), _) in places.take(3).zip(&mut tries) {
                let Some(written) = self.wording.written(sentence) else { continue };
                let Some((text, skipped)) =
                    self.skipped_at(&written.text, written.spans[index].end, &texts)?
                else {
                    break;
                };
                if reported.insert(string.lhs) {
                    let is_alone = alternatives[string.lhs]
                        .iter()
                        .all(|&it| grammar.productions[it].rhs.last() == string.rhs.last());
                    let warning = self.skip_in_string(string, is_alone, &rules);
                    self.found.push(warning.note(format!(
                        "in {}, {} is skipped",
                        shown(&text),
                        shown(&skipped)
                    )));
                }
                break;
            }
        }
        Ok(())
    }

    /// Puts each of `texts` in at the offset. Gives the first whole text in which the lexer skips
    /// there, and what it skips.
    fn skipped_at(
        &mut self,
        whole: &str,
        offset: usize,
        texts: &[String],
    ) -> Result<Option<(String, String)>, Problem> {
        for text in texts.iter().take(MAX_TRIED) {
            self.budget.check(0)?;
            let text = [&whole[..offset], text, &whole[offset..]].concat();
            let Some(lexed) = self.reader()?.lex(&text) else { continue };
            let mut later = lexed.tokens.iter().map(|it| &it.0).skip_while(|it| it.end < offset);
            if later.next().is_some_and(|opener| opener.end == offset) {
                let next = later.find(|it| !it.is_empty()).map(|it| it.start);
                let end = next.or(lexed.stray).unwrap_or(text.len());
                if end > offset {
                    return Ok(Some((text.clone(), text[offset..end].into())));
                }
            }
        }
        Ok(None)
    }

    fn skip_in_string(
        &self,
        string: &Production,
        is_alone: bool,
        rules: &IndexSet<NonterminalId>,
    ) -> Diagnostic {
        let nonterminals = &self.grammar.nonterminals;
        let is_named = |it: &&NonterminalId| nonterminals[**it].operator().is_none();
        let names = |from: usize| {
            let named = rules.iter().skip(from).filter(is_named);
            String::from_iter(named.map(|&it| format!(" {}", quote_name(&nonterminals[it].name))))
        };
        let hint = match is_alone && is_named(&&string.lhs) {
            true => format!("skip nothing there: %no-skip{}", names(0)),
            false => format!(
                "give it a rule of its own, say `string`, and add: %no-skip string{}",
                names(1)
            ),
        };
        Diagnostic::warning("text can be skipped inside this string").at(string.span).hint(hint)
    }
}

fn stop_before_line_end(comment: &super::enclosure::Enclosure) -> String {
    match comment.closer.is_empty() {
        true => {
            let regex = quote_regex(&(escaped(comment.opener.trim_start()) + r"[^\n]*"));
            format!("give the comment a pattern that stops before the line end: {regex}")
        }
        false => format!("end the comment's pattern at its {}", shown(&comment.closer)),
    }
}
