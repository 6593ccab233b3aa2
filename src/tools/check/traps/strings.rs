//! Under `context`, comments and blanks that are skipped inside a string.
//!
//! A *string* is a production between two delimiters, whose body can start with a token that matches
//! both a blank and a letter. Each skipped text is tried right after its opening quote.

use hashbrown::HashSet;
use index_vec::IndexVec;
use indexmap::IndexSet;

use super::{Hunt, MAX_TRIED, shown};
use crate::grammar::{
    Grammar, NonterminalId, Production, ProductionId, Symbol, TerminalId, quote_name,
};
use crate::source::{Diagnostic, Problem};

/// A string's body is made of few symbols. With more, it is some other phrase in brackets.
const MAX_STARTS: usize = 24;
/// How many sentences are tried for one string, in case the first has no text.
const TRIES_OF_A_STRING: usize = 3;

impl Hunt<'_> {
    pub(super) fn skips_in_strings(&mut self) -> Result<(), Problem> {
        let (blank, letter) = (self.probe.lengths(" ")?, self.probe.lengths("a")?);
        let (grammar, alternatives, texts) =
            (self.grammar, self.grammar.alternatives(), self.skipped_texts());
        let (mut tries, mut reported) = (0..MAX_TRIED, HashSet::new());
        for string in &grammar.productions {
            let [Symbol::Terminal(opener), body, .., Symbol::Terminal(closer)] = string.rhs[..]
            else {
                continue;
            };
            if !self.is_delimiter(opener)
                || !self.is_delimiter(closer)
                || reported.contains(&string.lhs)
            {
                continue;
            }
            let Some(starts) = starts(grammar, &alternatives, body) else { continue };
            let text = starts.iter().find_map(|&symbol| match symbol {
                Symbol::Terminal(id) if blank.of(id) > 0 && letter.of(id) > 0 => Some(id),
                _ => None,
            });
            let Some((text, _)) = text.and_then(|text| Some((text, tries.next()?))) else {
                continue;
            };
            let Some((example, skipped)) = self.skipped_between([opener, text], &texts)? else {
                continue;
            };
            reported.insert(string.lhs);
            let is_alone = alternatives[string.lhs]
                .iter()
                .all(|&it| grammar.productions[it].rhs.last() == string.rhs.last());
            let warning =
                Diagnostic::warning("text can be skipped inside this string").at(string.span);
            let warning =
                warning.note(format!("in {}, {} is skipped", shown(&example), shown(&skipped)));
            self.found.push(warning.hint(advice(grammar, string, is_alone, &starts)));
        }
        Ok(())
    }

    /// Comments first, as they make the plainest examples.
    fn skipped_texts(&self) -> Vec<String> {
        let skipped = || self.probe.entries.iter().filter(|it| it.is_skipped());
        let comments = skipped().flat_map(|it| &it.enclosures).map(|it| it.text());
        let samples = skipped().flat_map(|it| &it.sample).flat_map(|it| [it.clone(), it.repeat(2)]);
        comments.chain(samples).take(MAX_TRIED).chain([" ", "\t", "\n"].map(String::from)).collect()
    }

    fn is_delimiter(&self, terminal: TerminalId) -> bool {
        let sample = self.probe.entries[terminal].sample.as_deref();
        sample.is_some_and(|it| !it.trim().is_empty() && !it.ends_with(char::is_alphanumeric))
    }

    /// A sentence with one of the `texts` between the two tokens, and what the lexer skips there.
    fn skipped_between(
        &mut self,
        pair: [TerminalId; 2],
        texts: &[String],
    ) -> Result<Option<(String, String)>, Problem> {
        let sentences = self.tour.sentences();
        let places =
            sentences.iter().filter_map(|it| Some((it, it.windows(2).position(|it| it == pair)?)));
        let mut places = places.take(TRIES_OF_A_STRING);
        let found =
            places.find_map(|(sentence, index)| Some((self.wording.written(sentence)?, index)));
        let Some((written, index)) = found else { return Ok(None) };
        let (before, after) = written.text.split_at(written.spans[index].end);
        let offset = before.len();
        for text in texts {
            self.budget.check(0)?;
            let text = [before, text, after].concat();
            let Some(lexed) = self.reader()?.lex(&text) else { continue };
            let mut later = lexed.tokens.iter().map(|it| &it.0).skip_while(|it| it.end < offset);
            let is_opened = later.next().is_some_and(|opener| opener.end == offset);
            let next = later.find(|it| !it.is_empty()).map(|it| it.start);
            let end = next.or(lexed.stray).unwrap_or(text.len());
            if is_opened && end > offset {
                return Ok(Some((text.clone(), text[offset..end].into())));
            }
        }
        Ok(None)
    }
}

/// The symbols that a piece of the body can start with, unless they are many.
fn starts(
    grammar: &Grammar,
    alternatives: &IndexVec<NonterminalId, Vec<ProductionId>>,
    body: Symbol,
) -> Option<IndexSet<Symbol>> {
    let (mut starts, mut next) = (IndexSet::from([body]), 0);
    while let Some(&symbol) = starts.get_index(next) {
        next += 1;
        for &id in symbol.nonterminal().map_or(&[][..], |rule| &alternatives[rule]) {
            starts.extend(grammar.productions[id].rhs.iter().find(|&&it| it != symbol));
            if starts.len() > MAX_STARTS {
                return None;
            }
        }
    }
    Some(starts)
}

/// `is_alone` says that the string's rule has nothing but strings.
fn advice(
    grammar: &Grammar,
    string: &Production,
    is_alone: bool,
    starts: &IndexSet<Symbol>,
) -> String {
    let name = |rule: NonterminalId| {
        let rule = &grammar.nonterminals[rule];
        rule.operator().is_none().then(|| format!(" {}", quote_name(&rule.name)))
    };
    let parts = String::from_iter(starts.iter().filter_map(|it| name(it.nonterminal()?)));
    match name(string.lhs).filter(|_| is_alone) {
        Some(own) => format!("skip nothing there: %no-skip{own}{parts}"),
        None => format!("give it a rule of its own, say `string`, and add: %no-skip string{parts}"),
    }
}
