//! The lexer backwards: terminals to text that lexes back to them.

use fastrand::Rng;
use index_vec::IndexVec;
use indexmap::IndexMap;

use super::regex_texts::Texts;
use crate::grammar::{Grammar, LexerMode, Pattern, Terminal, TerminalId};
use crate::lex::{Lexer, LexerCache, Stop, TokenBatch, TokenClass};
use crate::source::{Allowance, Budget, LimitExceeded, Problem, SizeLimit, is_line_end};

/// How many prefixes to try in search of a text that no other token takes. That covers all texts
/// of two printable ASCII characters.
const EFFORT: usize = 12_000;

/// Each regex is compared with every other, so the work is quadratic. Each pair is charged some
/// steps in advance, so that a grammar with thousands of regexes is refused at once.
const COMPARISONS: SizeLimit = SizeLimit { what: "steps in comparing regexes", most: 10_000_000 };
const STEPS_OF_A_PAIR: usize = 8;

/// Puts sentences into words. Whatever it gives has been through the lexer.
pub(crate) struct Wording {
    lexer: Lexer,
    cache: LexerCache,
    pub(super) terminals: IndexVec<TerminalId, Spellings>,
    /// What may stand between tokens, the best first.
    separators: Vec<String>,
}

/// A text that is one token, and several terminals.
#[derive(Clone, Debug)]
pub(super) struct Overlap {
    /// In order.
    pub(super) terminals: Vec<TerminalId>,
    /// A shortest such text.
    pub(super) text: String,
}

pub(super) struct Spellings {
    pub(super) regex: Option<Texts>,
    /// The texts that are known to lex as the terminal; for a regex, just a shortest.
    pub(super) known: Vec<String>,
    /// Whether every text was tried, if none is known.
    pub(super) is_certain: bool,
}

impl Wording {
    /// Finds a text for each terminal. In mode `chars`, give it the result of [`crate::compile::spell_out`].
    ///
    /// # Errors
    /// If the lexer refuses a pattern, or one is too large.
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, Problem> {
        let lexer = Lexer::new(grammar)?;
        let separators = separators(grammar)?;
        let mut wording =
            Self { cache: lexer.cache(), lexer, terminals: IndexVec::new(), separators };
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            let spellings = wording.find_spellings(id, terminal)?;
            wording.terminals.push(spellings);
        }
        Ok(wording)
    }

    /// A shortest text of the terminal, without a line break if it can do without.
    pub(super) fn example(&self, terminal: TerminalId) -> Option<&str> {
        self.terminals[terminal].known.first().map(String::as_str)
    }

    /// A short text for the sentence; none if its tokens have none, or cannot be kept apart.
    pub(crate) fn plain(&mut self, sentence: &[TerminalId]) -> Option<String> {
        let words = sentence.iter().map(|&terminal| self.example(terminal).map(String::from));
        self.join(&words.collect::<Option<Vec<_>>>()?, sentence)
    }

    /// As [`Wording::plain`], with a random text for each token.
    pub(super) fn varied(&mut self, sentence: &[TerminalId], random: &mut Rng) -> Option<String> {
        let words = sentence.iter().map(|&terminal| self.random_word(terminal, random));
        let words = words.collect::<Option<Vec<_>>>()?;
        self.join(&words, sentence).or_else(|| self.plain(sentence))
    }

    /// Overlaps that take in every pair of terminals which one token can be.
    ///
    /// # Errors
    /// If the regexes are too many or too large to compare.
    pub(super) fn overlaps(&mut self, budget: &Budget) -> Result<Vec<Overlap>, LimitExceeded> {
        let mut found: IndexMap<Vec<TerminalId>, String> = IndexMap::new();
        let texts: Vec<String> = self.terminals.iter().flat_map(|it| it.known.clone()).collect();
        for text in texts {
            let terminals = match self.lexer.mode {
                LexerMode::All => {
                    let matches = self.lexer.matches_at(&mut self.cache, &text, 0).into_iter();
                    matches.filter(|&(_, length)| length == text.len()).map(|(id, _)| id).collect()
                }
                _ => self.read_as_one(&text).to_vec(),
            };
            self.cache.check()?;
            found.entry(terminals).or_insert(text);
        }
        for Overlap { terminals, text } in self.overlapping_regexes(budget)? {
            found.entry(terminals).or_insert(text);
        }
        let overlaps = found.into_iter().filter(|(terminals, _)| terminals.len() > 1);
        Ok(overlaps.map(|(terminals, text)| Overlap { terminals, text }).collect())
    }

    /// Each pair of regexes that match one text, of those whose texts are known exactly.
    pub(super) fn overlapping_regexes(
        &self,
        budget: &Budget,
    ) -> Result<Vec<Overlap>, LimitExceeded> {
        let regexes =
            self.terminals.iter_enumerated().filter_map(|(id, it)| Some((id, it.regex.as_ref()?)));
        let regexes: Vec<_> = regexes.filter(|it| it.1.is_exact).collect();
        let (mut overlaps, mut steps) = (Vec::new(), Allowance::new(COMPARISONS, budget));
        steps.spend(regexes.len().saturating_mul(regexes.len() * STEPS_OF_A_PAIR / 2), 0)?;
        for (index, &(second, texts)) in regexes.iter().enumerate() {
            for &(first, earlier) in &regexes[..index] {
                let shared = earlier.shared_with(texts, &mut steps)?;
                overlaps
                    .extend(shared.map(|text| Overlap { terminals: vec![first, second], text }));
            }
        }
        Ok(overlaps)
    }

    /// The terminals of the token that is all of `text`; none if it is not one token.
    pub(super) fn read_as_one(&mut self, text: &str) -> &[TerminalId] {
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
            let texts = terminal.pattern.texts().iter().filter(|text| self.lexes_as(text, &[id]));
            return Ok(Spellings {
                regex: None,
                known: texts.cloned().collect(),
                is_certain: true,
            });
        }
        let regex = Texts::new(&terminal.pattern, terminal.span)?;
        let bans: [fn(char) -> bool; 3] = [char::is_whitespace, is_line_end, |_| false];
        let (mut known, mut is_certain) = (None, false);
        for banned in bans {
            let mut texts = regex.shortest_first(banned, EFFORT);
            known = texts.find(|text| self.lexes_as(text, &[id]));
            is_certain |=
                texts.is_exhausted() && (self.lexer.mode == LexerMode::Words || !banned('\n'));
            if known.is_some() {
                break;
            }
        }
        if !regex.is_exact {
            // It may match only beside other text. `join` puts each sentence through the lexer.
            known = known.or_else(|| regex.shortest_first(|_| false, EFFORT).next());
            is_certain = false;
        }
        Ok(Spellings { regex: Some(regex), known: known.into_iter().collect(), is_certain })
    }

    fn random_word(&mut self, terminal: TerminalId, random: &mut Rng) -> Option<String> {
        // A random text may be a keyword, or have a line break. The known text is the last resort.
        const TRIES: usize = 8;
        for _ in 0..TRIES {
            let Some(regex) = &self.terminals[terminal].regex else { break };
            let word = regex.random(random).filter(|word| !word.contains(is_line_end));
            if let Some(word) = word.filter(|word| self.lexes_as(word, &[terminal])) {
                return Some(word);
            }
        }
        random.choice(&self.terminals[terminal].known).cloned()
    }

    /// The words, kept apart so that they lex as `sentence`, if they can be.
    pub(super) fn join(&mut self, words: &[String], sentence: &[TerminalId]) -> Option<String> {
        let separators = self.separators.clone();
        separators
            .iter()
            .map(|separator| words.join(separator))
            .find(|text| self.lexes_as(text, sentence))
    }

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

fn separators(grammar: &Grammar) -> Result<Vec<String>, Problem> {
    if grammar.lexing.mode == LexerMode::Chars {
        return Ok(vec![String::new()]);
    }
    let mut separators = vec![" ".into(), String::new(), "\t".into()];
    for (pattern, span) in &grammar.lexing.ignore {
        separators.extend(Texts::new(pattern, *span)?.shortest_first(is_line_end, EFFORT).next());
    }
    separators.push("\n".into());
    Ok(separators)
}
