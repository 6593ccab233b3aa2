//! Which terminals a label or a quoted text stands for.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::grammar::{Grammar, Pattern, TerminalId};
use crate::lex::{Lexer, LexerCache, Stop, TokenBatch};
use crate::source::{Diagnostic, LimitExceeded, Problem, Span, escape_for_terminal, nearest_name};

/// The terminals that one step may be read as.
pub(super) type Terminals = SmallVec<[TerminalId; 2]>;

/// Looks words up among a grammar's terminals.
pub(crate) struct Glossary<'g> {
    pub(super) grammar: &'g Grammar,
    literals: HashMap<&'g str, Terminals>,
    names: HashMap<&'g str, TerminalId>,
    lexer: Option<(Lexer, LexerCache)>,
}

impl<'g> Glossary<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Result<Self, Problem> {
        let (literals, names) = (HashMap::with_capacity(grammar.terminals.len()), HashMap::new());
        let mut glossary = Self { grammar, literals, names, lexer: None };
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            match terminal.pattern {
                Pattern::Regex(_) | Pattern::Nested(_) => _ = glossary.lexer()?,
                Pattern::Error => continue,
                _ => {}
            }
            let texts = terminal.pattern.texts();
            texts.iter().for_each(|text| glossary.literals.entry(text).or_default().push(id));
            if terminal.named {
                glossary.names.insert(&terminal.name, id);
            }
        }
        Ok(glossary)
    }

    /// Every terminal that text can stand for.
    pub(super) fn all(&self) -> Terminals {
        let terminals = &self.grammar.terminals;
        terminals.indices().filter(|&id| terminals[id].pattern != Pattern::Error).collect()
    }

    /// The token of this name, or else the literal of this text.
    pub(super) fn written(&self, word: &str) -> Terminals {
        match self.names.get(word) {
            Some(&id) => Terminals::from_slice(&[id]),
            None => {
                self.literals.get(word).map_or(Terminals::new(), |ids| Terminals::from_slice(ids))
            }
        }
    }

    /// As [`Glossary::written`], or else the regex tokens that match all of the label.
    pub(super) fn label(&mut self, label: &str) -> Terminals {
        let written = self.written(label);
        let Some((lexer, cache)) = self.lexer.as_mut().filter(|_| written.is_empty()) else {
            return written;
        };
        let matches = lexer.matches_at(cache, label, 0).into_iter();
        matches.filter(|&(_, length)| length == label.len()).map(|(id, _)| id).collect()
    }

    /// Fails if a label has taken the lexer too much work. None has matched a regex since.
    pub(super) fn check(&mut self) -> Result<(), LimitExceeded> {
        self.lexer.as_mut().map_or(Ok(()), |(_, cache)| cache.check())
    }

    /// The tokens that the grammar's lexer cuts the text into, if it matches all of it.
    pub(super) fn tokens(&mut self, text: &str) -> Result<Option<Vec<Terminals>>, Problem> {
        let (lexer, cache) = self.lexer()?;
        let (mut offset, mut classes) = (0, Vec::new());
        loop {
            let batch = TokenBatch::new(&mut classes, None, text.len() + 1);
            let stop = lexer.scan(cache, text, &mut offset, batch);
            cache.check()?;
            match stop {
                Stop::Full => {}
                Stop::NoMatch => return Ok(None),
                Stop::End => break,
            }
        }
        Ok(Some(classes.iter().map(|&class| cache.classes()[class][..].into()).collect()))
    }

    /// The literals of exactly this text.
    pub(super) fn literal(&self, text: &str) -> Option<&Terminals> {
        self.literals.get(text)
    }

    /// The error for a word that stands for no terminal.
    pub(super) fn unknown(&self, word: &str, span: Span) -> Diagnostic {
        let shown = escape_for_terminal(word);
        if self.grammar.nonterminals.iter().any(|nonterminal| nonterminal.name == word) {
            let error = Diagnostic::error(format!("`{shown}` is a nonterminal")).at(span);
            return error.hint("only terminals can be matched; `.*` stands for any run of them");
        }
        let error = Diagnostic::error(format!("`{shown}` is no terminal of the grammar")).at(span);
        let names = self.grammar.terminals.iter().map(|terminal| terminal.name.as_str());
        match nearest_name(word, names) {
            Some(nearest) => {
                error.hint(format!("did you mean `{}`?", escape_for_terminal(nearest)))
            }
            None => error.note(self.summary()),
        }
    }

    /// Names the first few terminals.
    pub(super) fn summary(&self) -> String {
        /// About as many as fit on a line.
        const SHOWN: usize = 8;
        let terminals = &self.grammar.terminals;
        let shown: Vec<String> = terminals.iter().take(SHOWN).map(ToString::to_string).collect();
        match terminals.len() {
            0 => "the grammar has no terminals".into(),
            1..=SHOWN => format!("the grammar's terminals are {}", shown.join(" ")),
            count => format!("the grammar's {count} terminals begin {}", shown.join(" ")),
        }
    }

    fn lexer(&mut self) -> Result<&mut (Lexer, LexerCache), Problem> {
        Ok(match &mut self.lexer {
            Some(known) => known,
            vacant => {
                let lexer = Lexer::new(self.grammar)?;
                let cache = lexer.cache();
                vacant.insert((lexer, cache))
            }
        })
    }
}
