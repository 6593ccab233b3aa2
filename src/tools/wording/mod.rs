//! The lexer backwards: terminals to text that lexes back to them.

mod layout;
mod overlaps;

use std::sync::Arc;

use fastrand::Rng;
use index_vec::IndexVec;

pub(super) use layout::{Misfit, Written};
pub(super) use overlaps::Overlap;

use super::modes::{self, Sources};
use super::reader::Reader;
use super::regex_texts::Texts;
use crate::grammar::{Fate, Grammar, LexerMode, ModeId, Pattern, Terminal, TerminalId, TokenRule};
use crate::lex::{Lexer, LexerCache, Stop, TokenBatch, TokenClass};
use crate::source::{Budget, Problem, is_line_end};
use layout::{Style, is_empty_token};

/// How many prefixes to try in search of a text that no other token takes. That covers all texts
/// of two printable ASCII characters.
const EFFORT: usize = 12_000;
/// Where one regex can beat another, no amount of search may find such a text.
const LESS_EFFORT: usize = 300;

/// For each mode, what may stand between tokens, the best first.
type Gaps = IndexVec<ModeId, Vec<String>>;

/// Puts sentences into words. Whatever it gives has been through the lexer.
pub(crate) struct Wording {
    grammar: Arc<Grammar>,
    lexer: Lexer,
    cache: LexerCache,
    /// For a lexer whose tokens depend on more than their own text.
    reader: Option<Reader>,
    pub(super) terminals: IndexVec<TerminalId, Spellings>,
    /// A terminal that is out of the lexer's reach has none.
    sources: Sources,
    /// The terminals that are skipped or joined.
    silent: Vec<TerminalId>,
    gaps: Gaps,
    /// What stood in the way of the last sentence that had no text, if that is known.
    pub(super) misfit: Option<Misfit>,
}

pub(super) struct Spellings {
    pub(super) regex: Option<Texts>,
    /// The texts that are known to lex as the terminal; for a regex, just a shortest in each mode.
    pub(super) known: Vec<String>,
    /// Whether every text was tried, if none is known.
    pub(super) is_certain: bool,
}

impl Wording {
    /// Finds a text for each terminal. In mode `chars`, give it the result of [`crate::compile::spell_out`].
    ///
    /// # Errors
    /// If the lexer refuses a pattern, or one is too large.
    pub(crate) fn new(grammar: &Grammar, budget: &Budget) -> Result<Self, Problem> {
        let (lexer, mut sources) = (Lexer::new(grammar)?, modes::sources(grammar));
        modes::out_of_reach(grammar).iter().for_each(|lost| sources[lost.0].clear());
        let mut wording = Self {
            grammar: grammar.clone().into(),
            cache: lexer.cache(),
            lexer,
            reader: None,
            terminals: IndexVec::new(),
            sources,
            silent: modes::silent_terminals(grammar),
            gaps: Gaps::new(),
            misfit: None,
        };
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            let spellings = wording.find_spellings(id, terminal)?;
            wording.terminals.push(spellings);
        }
        for mode in grammar.lexing.modes.indices() {
            let gaps = wording.find_gaps(mode)?;
            wording.gaps.push(gaps);
        }
        let looks_around = wording.terminals.iter().flat_map(|it| &it.regex).any(|it| !it.is_exact);
        if !wording.lexer.is_plain() || looks_around && grammar.lexing.mode == LexerMode::Longest {
            wording.reader = Some(Reader::new(grammar, budget)?);
        }
        Ok(wording)
    }

    /// A shortest text of the terminal, without a line break if it can do without. That of `INDENT`
    /// and its like is empty.
    pub(super) fn example(&self, terminal: TerminalId) -> Option<&str> {
        let known = self.sources[terminal].iter().flat_map(|&it| self.terminals[it].known.first());
        let is_newline = || self.grammar.lexing.lines.iter().any(|it| it.newline == terminal);
        (known.map(String::as_str).min_by_key(|text| text.contains(is_line_end)))
            .or_else(|| is_newline().then_some("\n"))
            .or_else(|| is_empty_token(&self.grammar, terminal).then_some(""))
    }

    /// A short text for a terminal on its own, if it has any.
    pub(crate) fn word(&mut self, terminal: TerminalId) -> Option<String> {
        match self.reader {
            Some(_) => self.example(terminal).filter(|it| !it.is_empty()).map(String::from),
            None => self.plain(&[terminal]),
        }
    }

    /// A short text for the sentence; none if its tokens have none, or cannot be kept apart.
    pub(crate) fn plain(&mut self, sentence: &[TerminalId]) -> Option<String> {
        self.written(sentence).map(|written| written.text)
    }

    /// As [`Wording::plain`], with the places of the tokens.
    pub(super) fn written(&mut self, sentence: &[TerminalId]) -> Option<Written> {
        let words = sentence.iter().map(|&terminal| self.example(terminal).map(String::from));
        self.place(&words.collect::<Option<Vec<_>>>()?, sentence, Style::Plain)
    }

    /// As [`Wording::plain`], with a random text for each token. With `one_line`, a token that has a
    /// text of its own is not written as a line end.
    pub(super) fn varied(
        &mut self,
        sentence: &[TerminalId],
        random: &mut Rng,
        one_line: bool,
    ) -> Option<String> {
        let words = sentence.iter().map(|&terminal| self.random_word(terminal, random));
        let words = words.collect::<Option<Vec<_>>>()?;
        let written = self.place(&words, sentence, Style::Varied { random, one_line });
        match written {
            Some(written) => Some(written.text),
            None => self
                .without_twins(words, sentence.to_vec(), random, one_line)
                .or_else(|| self.plain(sentence)),
        }
    }

    /// Few long sentences of `'"' (TEXT | ESCAPE)* '"'` are free of `TEXT TEXT`, which no text lexes
    /// as. So this drops the second of such twins, and keeps the result if it still parses.
    fn without_twins(
        &mut self,
        mut words: Vec<String>,
        mut sentence: Vec<TerminalId>,
        random: &mut Rng,
        one_line: bool,
    ) -> Option<String> {
        loop {
            let twin = self.misfit.as_ref()?.terminal;
            let mut tokens = Vec::from_iter(words.into_iter().zip(sentence.iter().copied()));
            tokens.dedup_by(|second, first| [first.1, second.1] == [twin; 2]);
            if tokens.len() == sentence.len() {
                return None;
            }
            (words, sentence) = tokens.into_iter().unzip();
            if let Some(Written { text, .. }) =
                self.place(&words, &sentence, Style::Varied { random, one_line })
            {
                return self
                    .reader
                    .as_mut()?
                    .accepts(&text, &Budget::default())
                    .ok()?
                    .then_some(text);
            }
        }
    }

    /// The terminal that takes a text in a mode, if the text is one token.
    pub(super) fn winner(&mut self, text: &str, mode: ModeId) -> Option<TerminalId> {
        match self.scans() {
            true => self.read_as_one(text).first().copied(),
            false => self.matchers(text, mode, true).first().copied(),
        }
    }

    /// Whether a plain scan of a word tells all that it can be.
    fn scans(&self) -> bool {
        self.lexer.is_plain() && self.lexer.modes().count() == 1
    }

    /// See [`Lexer::matchers_in`]. A text that takes the lexer too much work has none.
    fn matchers(&mut self, text: &str, mode: ModeId, settles_ties: bool) -> Vec<TerminalId> {
        self.lexer.matchers_in(&mut self.cache, mode, text, settles_ties).unwrap_or_default()
    }

    /// The terminals of the token that is all of `text`; none if it is not one token.
    fn read_as_one(&mut self, text: &str) -> &[TerminalId] {
        let mut classes = Vec::new();
        let mut spans = Vec::new();
        let batch = TokenBatch::new(&mut classes, Some(&mut spans), 1);
        self.lexer.scan(&mut self.cache, text, &mut 0, batch);
        // A text that takes the lexer too much work is no example.
        _ = self.cache.check();
        match (&classes[..], &spans[..]) {
            ([class], [span]) if span.range() == (0..text.len()) => &self.cache.classes()[*class],
            _ => &[],
        }
    }

    fn find_spellings(
        &mut self,
        id: TerminalId,
        terminal: &Terminal,
    ) -> Result<Spellings, Problem> {
        if !matches!(terminal.pattern, Pattern::Regex(_) | Pattern::Nested(_)) {
            let texts = terminal.pattern.texts().iter().filter(|text| self.spells(text, id));
            return Ok(Spellings {
                regex: None,
                known: texts.cloned().collect(),
                is_certain: true,
            });
        }
        let regex = Texts::new(&terminal.pattern, terminal.span)?;
        let bans: [fn(char) -> bool; 3] = [char::is_whitespace, is_line_end, |_| false];
        let (mut known, mut is_certain) = (Vec::new(), false);
        let is_ruled = |it: &Terminal| it.rule != TokenRule::default();
        let effort = if self.grammar.terminals.iter().any(is_ruled) { LESS_EFFORT } else { EFFORT };
        for mode in self.lexer.modes().filter(|&mode| terminal.rule.steps_in(mode).is_some()) {
            for banned in bans {
                let mut texts = regex.shortest_first(banned, effort);
                let found = texts.find(|text| self.spells_in(text, id, mode));
                is_certain |=
                    texts.is_exhausted() && (self.lexer.mode == LexerMode::Words || !banned('\n'));
                if let Some(text) = found {
                    known.push(text);
                    break;
                }
            }
        }
        if self.lexer.mode == LexerMode::Context {
            // Which tokens compete is not known here, so a text that wins every tie is the safest.
            let texts = regex.shortest_first(char::is_whitespace, LESS_EFFORT);
            let mode = terminal.rule.modes.first().map_or(ModeId::MAIN, |it| it.0);
            let mut winners = texts.filter(|text| self.matchers(text, mode, true).contains(&id));
            known.splice(..0, winners.next());
            known.dedup();
        }
        if !regex.is_exact {
            // It may match only beside other text. `join` puts each sentence through the lexer.
            known.extend(
                regex.shortest_first(|_| false, EFFORT).next().filter(|_| known.is_empty()),
            );
            is_certain = false;
        }
        Ok(Spellings { regex: Some(regex), known, is_certain })
    }

    fn find_gaps(&mut self, mode: ModeId) -> Result<Vec<String>, Problem> {
        let grammar = self.grammar.clone();
        if grammar.lexing.mode == LexerMode::Chars {
            return Ok(vec![String::new()]);
        }
        let is_gap = |&id: &TerminalId| {
            let rule = &grammar.terminals[id].rule;
            rule.fate == Fate::Skipped && rule.steps_in(mode).is_some_and(<[_]>::is_empty)
        };
        let skipped = Vec::from_iter(self.silent.iter().copied().filter(is_gap));
        let mut gaps = vec![" ".into(), String::new(), "\t".into()];
        if mode == ModeId::MAIN {
            for (pattern, span) in &grammar.lexing.ignore {
                gaps.extend(Texts::new(pattern, *span)?.shortest_first(is_line_end, EFFORT).next());
            }
        }
        gaps.extend(skipped.iter().flat_map(|&id| self.terminals[id].known.first()).cloned());
        gaps.push("\n".into());
        if mode != ModeId::MAIN {
            gaps.retain(|gap| gap.is_empty() || self.matchers(gap, mode, true).iter().any(is_gap));
        }
        Ok(gaps)
    }

    /// Whether the text can be a match of the terminal, before that is renamed, joined or skipped.
    fn spells(&mut self, text: &str, id: TerminalId) -> bool {
        self.lexer.modes().any(|mode| self.spells_in(text, id, mode))
    }

    fn spells_in(&mut self, text: &str, id: TerminalId, mode: ModeId) -> bool {
        match self.grammar.terminals[id].rule.given_as(id) {
            Some(given) if self.scans() => self.lexes_as(text, &[given]),
            _ => self.matchers(text, mode, self.lexer.mode != LexerMode::Context).contains(&id),
        }
    }

    fn random_word(&mut self, terminal: TerminalId, random: &mut Rng) -> Option<String> {
        let source = match &self.sources[terminal][..] {
            [only] => Some(*only),
            several => random.choice(several).copied(),
        };
        let text = source.and_then(|source| self.random_text(source, random));
        text.or_else(|| self.example(terminal).map(String::from))
    }

    fn random_text(&mut self, source: TerminalId, random: &mut Rng) -> Option<String> {
        // A random text may be a keyword, or have a line break. The known text is the last resort.
        const TRIES: usize = 8;
        for _ in 0..TRIES {
            let Some(regex) = &self.terminals[source].regex else { break };
            let word = regex.random(random).filter(|word| !word.contains(is_line_end));
            if let Some(word) = word.filter(|word| self.spells(word, source)) {
                return Some(word);
            }
        }
        random.choice(&self.terminals[source].known).cloned()
    }

    /// The words, kept apart so that they lex as `sentence`, if they can be.
    pub(super) fn join(&mut self, words: &[String], sentence: &[TerminalId]) -> Option<String> {
        self.place(words, sentence, Style::Plain).map(|written| written.text)
    }

    fn place(
        &mut self,
        words: &[String],
        sentence: &[TerminalId],
        style: Style,
    ) -> Option<Written> {
        if self.reader.is_some() {
            return self.lay_out(words, sentence, style);
        }
        let mut texts = self.gaps[ModeId::MAIN].clone().into_iter().map(|it| (words.join(&it), it));
        let (text, gap) = texts.find(|(text, _)| self.lexes_as(text, sentence))?;
        let spans = words.iter().scan(0, |next, word| {
            let start = std::mem::replace(next, *next + word.len() + gap.len());
            Some(start..start + word.len())
        });
        Some(Written { text, spans: spans.collect() })
    }

    /// For a plain lexer only.
    fn lexes_as(&mut self, text: &str, sentence: &[TerminalId]) -> bool {
        if self.lexer.mode == LexerMode::All {
            return self.has_path(text, sentence);
        }
        let (mut classes, mut offset, mut stop) = (Vec::new(), 0, Stop::Full);
        while stop == Stop::Full {
            let batch = TokenBatch::new(&mut classes, None, sentence.len() + 1);
            stop = self.lexer.scan(&mut self.cache, text, &mut offset, batch);
        }
        let is_within_limits = self.cache.check().is_ok();
        let fits = |(&class, terminal): (&TokenClass, _)| {
            self.cache.classes()[class].binary_search(terminal).is_ok()
        };
        is_within_limits
            && stop == Stop::End
            && classes.len() == sentence.len()
            && classes.iter().zip(sentence).all(fits)
    }

    /// Whether the sentence is one of the ways to cut the text.
    fn has_path(&mut self, text: &str, sentence: &[TerminalId]) -> bool {
        let Ok(lattice) = self.lexer.lattice(&mut self.cache, text, &Budget::default()) else {
            return false;
        };
        let mut positions = vec![0];
        for terminal in sentence {
            let edges = positions.iter().flat_map(|&from| {
                let first = lattice.edges.partition_point(|edge| edge.from < from);
                lattice.edges[first..].iter().take_while(move |edge| edge.from == from)
            });
            let edges =
                edges.filter(|edge| self.cache.classes()[edge.label.class].contains(terminal));
            positions = edges.map(|edge| edge.to).collect();
            positions.sort_unstable();
            positions.dedup();
        }
        positions.contains(&lattice.accept)
    }
}
