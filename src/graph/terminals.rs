//! Which terminals a label or a quoted text stands for.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::grammar::{Fate, Grammar, LexerMode, Pattern, TerminalId, TokenRule};
use crate::lex::{Lexer, LexerCache, Stop, TokenBatch};
use crate::source::{
    Diagnostic, LimitExceeded, Problem, Span, escape_for_terminal, is_line_end, nearest_name,
};

/// The terminals that one step may be read as.
pub(super) type Terminals = SmallVec<[TerminalId; 2]>;

/// Looks words up among a grammar's terminals.
pub(crate) struct Glossary<'g> {
    pub(super) grammar: &'g Grammar,
    literals: HashMap<&'g str, Terminals>,
    names: HashMap<&'g str, TerminalId>,
    lexer: Option<(Lexer, LexerCache)>,
    /// Whether some token has a mode, a rank or a new name, or is reserved against.
    has_token_rules: bool,
    /// A limit that a label has passed, until [`Glossary::check`] reports it.
    passed: Option<LimitExceeded>,
}

impl<'g> Glossary<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Result<Self, Problem> {
        let (literals, names) = (HashMap::with_capacity(grammar.terminals.len()), HashMap::new());
        let has_token_rules = grammar.terminals.iter().any(|it| it.rule != TokenRule::default());
        let mut glossary =
            Self { grammar, literals, names, lexer: None, has_token_rules, passed: None };
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            match terminal.pattern {
                Pattern::Regex(_) | Pattern::Nested(_) => _ = glossary.lexer()?,
                Pattern::Error => continue,
                _ => {}
            }
            let texts = terminal.pattern.texts();
            let given = if let Fate::Renamed(other) = terminal.rule.fate { other } else { id };
            for text in texts {
                let known = glossary.literals.entry(text).or_default();
                known.extend((!known.contains(&given)).then_some(given));
            }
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
        if self.has_token_rules {
            let terminals = lexer.terminals_of(cache, label);
            return as_set(
                terminals.map_err(|limit| self.passed = Some(limit)).unwrap_or_default(),
            );
        }
        let matches = lexer.matches_at(cache, label, 0).into_iter();
        matches.filter(|&(_, length)| length == label.len()).map(|(id, _)| id).collect()
    }

    /// Fails if a label has taken the lexer too much work. None has matched a regex since.
    pub(super) fn check(&mut self) -> Result<(), LimitExceeded> {
        self.passed.take().map_or(Ok(()), Err)?;
        self.lexer.as_mut().map_or(Ok(()), |(_, cache)| cache.check())
    }

    /// The tokens that the grammar's lexer cuts the text into, if it matches all of it.
    pub(super) fn tokens(
        &mut self,
        text: &str,
        span: Span,
    ) -> Result<Option<Vec<Terminals>>, Problem> {
        let Grammar { lexing, terminals, .. } = self.grammar;
        let has_steps = terminals.iter().any(|it| it.rule.modes.iter().any(|it| !it.1.is_empty()));
        let breaks_line = lexing.lines.is_some() && text.contains(is_line_end);
        if lexing.mode == LexerMode::Context
            || has_steps
            || self.grammar.joins_tokens()
            || breaks_line
        {
            return self.single_token(text, span);
        }
        // A lexer that keeps track of lines renames tokens in a later step than the scan.
        let given = |&id: &TerminalId| match terminals[id].rule.fate {
            Fate::Renamed(other) if lexing.lines.is_some() => other,
            _ => id,
        };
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
        Ok(Some(
            classes.iter().map(|&class| as_set(cache.classes()[class].iter().map(given))).collect(),
        ))
    }

    /// Where the cuts in a text depend on what comes before it, only a text that needs none has a
    /// meaning of its own.
    fn single_token(&mut self, text: &str, span: Span) -> Result<Option<Vec<Terminals>>, Problem> {
        /// The first token of a longer text is sought in so many characters.
        const MAX_FIRST_TOKEN: usize = 256;
        let (lexer, cache) = self.lexer()?;
        let whole = as_set(lexer.terminals_of(cache, text)?);
        let mut is_cut = text.contains(is_line_end) && whole.is_empty();
        for (end, _) in text.char_indices().skip(1).take(MAX_FIRST_TOKEN) {
            is_cut |= lexer.terminals_of(cache, &text[..end])?.iter().any(|it| !whole.contains(it));
        }
        if !is_cut {
            return Ok((!whole.is_empty()).then(|| vec![whole]));
        }
        let error =
            Diagnostic::error("how this text is cut into tokens depends on what comes before it")
                .note("the grammar lexes by context, or with modes, joined tokens or lines")
                .hint("write its tokens one by one, each as a literal or by its name");
        Err(error.at(span).into())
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

fn as_set(terminals: impl IntoIterator<Item = TerminalId>) -> Terminals {
    let mut set = Terminals::from_iter(terminals);
    set.sort_unstable();
    set.dedup();
    set
}
