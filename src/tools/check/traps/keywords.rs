//! Under `context`, keywords that are cut from the front of a name: `letx` read as `let x`.

use hashbrown::HashSet;

use super::{Hunt, MAX_TRIED, shown};
use crate::grammar::{Pattern, Symbol, TerminalId};
use crate::source::{Diagnostic, Problem};
use crate::tools::wording::Written;

impl Hunt<'_> {
    pub(super) fn cut_keywords(&mut self) -> Result<(), Problem> {
        let sentences = self.tour.sentences();
        let (mut seen, mut reported, mut tries) = (HashSet::new(), HashSet::new(), 0..MAX_TRIED);
        for sentence in sentences.iter() {
            for (index, pair) in sentence.windows(2).enumerate().filter(|it| seen.insert(it.1)) {
                let name =
                    self.name_over(pair[0], pair[1])?.filter(|name| !reported.contains(name));
                let Some((name, _)) = name.and_then(|name| Some((name, tries.next()?))) else {
                    continue;
                };
                let Some(Written { text, spans }) = self.wording.written(sentence) else {
                    continue;
                };
                let (keyword, next) = (spans[index].clone(), spans[index + 1].clone());
                let tight = [&text[..keyword.end], &text[next.start..]].concat();
                let is_cut = self
                    .reader()?
                    .lex(&tight)
                    .is_some_and(|it| it.tokens.get(index).is_some_and(|it| it.0 == keyword));
                if !is_cut || !self.accepts(&tight)? {
                    continue;
                }
                reported.insert(name);
                let entry = &self.probe.entries[name];
                let message = format!("a keyword can be cut from the front of {}", entry.name);
                let (keyword, next) = (&text[keyword], &text[next]);
                let note = format!(
                    "{} parses, with {} read as {} and {}",
                    shown(&tight),
                    shown(&[keyword, next].concat()),
                    shown(keyword),
                    shown(next),
                );
                let name = self.grammar.quote_symbol(Symbol::Terminal(name));
                let warning = Diagnostic::warning(message).at(entry.span).note(note);
                let warning = warning.hint(format!("reserve the keywords: %reserve {name}"));
                self.found.push(warning.hint("declare %soft those that may still be names"));
            }
        }
        Ok(())
    }

    /// A token for names that matches the keyword, and goes on into the next token's text.
    fn name_over(
        &mut self,
        keyword: TerminalId,
        next: TerminalId,
    ) -> Result<Option<TerminalId>, Problem> {
        let terminals = &self.grammar.terminals;
        // One letter, as in `v1`, is rather a prefix.
        let is_word = |text: &&String| text.len() > 1 && text.chars().all(char::is_alphabetic);
        let word = terminals[keyword].pattern.texts().first().filter(is_word);
        let rest = self.probe.entries[next]
            .sample
            .as_ref()
            .filter(|it| it.starts_with(char::is_alphanumeric));
        let Some((word, text)) = word.zip(rest).map(|(word, rest)| (word, format!("{word}{rest}")))
        else {
            return Ok(None);
        };
        let (alone, longer) = (self.probe.lengths(word)?, self.probe.lengths(&text)?);
        let signs = self.probe.lengths(&format!("{word}("))?;
        let is_name = |&id: &TerminalId| {
            let entry = &self.probe.entries[id];
            terminals.get(id).is_some_and(|it| matches!(it.pattern, Pattern::Regex(_)))
                && [alone.of(id), signs.of(id)] == [word.len(); 2]
                && !(entry.is_catch_all || entry.is_skipped() || entry.rule.reserves)
                && entry.meets(&self.probe.entries[keyword])
        };
        let names = Vec::from_iter(
            longer.0.iter().filter(|it| it.1 > word.len()).map(|it| it.0).filter(is_name),
        );
        Ok(names.iter().find(|&&it| it == next).or(names.first()).copied())
    }
}
