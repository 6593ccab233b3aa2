//! Asks each pattern of a grammar how far it matches a text, whoever would win.

use index_vec::{IndexVec, index_vec};

use super::enclosure::{Enclosure, enclosures};
use crate::grammar::{
    Fate, Grammar, LexerMode, Lexing, ModeId, Pattern, Symbol, Terminal, TerminalId, TokenRule,
    quote_regex,
};
use crate::lex::{Lexer, LexerCache};
use crate::source::{Allowance, Budget, LimitExceeded, Problem, SizeLimit, Span};
use crate::tools::regex_texts::Texts;
use crate::tools::wording::Wording;

const STEPS: SizeLimit = SizeLimit { what: "steps in trying texts on patterns", most: 20_000_000 };

pub(super) const THIS_IGNORE: &str = "this %ignore";

/// A token that matches one of these is a catch-all.
const PROSE: [&str; 3] = ["a b", "A b", "1 a"];

/// A lexer in which every terminal and `%ignore` pattern is a plain token. The patterns are numbered
/// on from the terminals.
pub(super) struct Probe {
    pub(super) entries: IndexVec<TerminalId, Entry>,
    lexer: Lexer,
    cache: LexerCache,
    steps: Allowance,
}

/// What is known of one pattern.
pub(super) struct Entry {
    /// What a message calls it.
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) rule: TokenRule,
    pub(super) regex: Option<String>,
    /// A shortest text, even if another token would take it.
    pub(super) sample: Option<String>,
    pub(super) enclosures: Vec<Enclosure>,
    pub(super) is_catch_all: bool,
    /// Whether the parser may want it at a place where text can be skipped.
    pub(super) meets_skipping: bool,
}

impl Entry {
    pub(super) fn is_skipped(&self) -> bool {
        self.rule.fate == Fate::Skipped
    }

    /// Whether some mode has both.
    pub(super) fn meets(&self, other: &Entry) -> bool {
        let has_other = |mode| other.rule.steps_in(mode).is_some();
        self.rule.modes.is_empty() && has_other(ModeId::MAIN)
            || self.rule.modes.iter().any(|it| has_other(it.0))
    }
}

/// The patterns that match at one place, in order, each with its length.
pub(super) struct Lengths(pub(super) Vec<(TerminalId, usize)>);

impl Lengths {
    /// 0 if it does not match.
    pub(super) fn of(&self, id: TerminalId) -> usize {
        self.0.binary_search_by_key(&id, |it| it.0).map_or(0, |index| self.0[index].1)
    }
}

impl Probe {
    pub(super) fn new(
        grammar: &Grammar,
        wording: &Wording,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let mut flat = grammar.clone();
        for (pattern, span) in &grammar.lexing.ignore {
            let ignored = Terminal::new(String::new(), true, pattern.clone(), *span);
            let rule = TokenRule { fate: Fate::Skipped, ..TokenRule::default() };
            flat.terminals.push(Terminal { rule, ..ignored });
        }
        let (meets_skipping, mut entries) = (wanted_outside_no_skip(&flat), IndexVec::new());
        for (id, terminal) in flat.terminals.iter_mut_enumerated() {
            budget.check(0)?;
            let spellings = wording.terminals.get(id);
            let own = spellings.is_none().then(|| Texts::new(&terminal.pattern, terminal.span));
            let own = own.transpose()?;
            let texts = own.as_ref().or_else(|| spellings?.regex.as_ref());
            let sample = (spellings.and_then(|it| it.known.first().cloned()))
                .or_else(|| terminal.pattern.texts().first().cloned())
                .or_else(|| texts?.shortest_first(|_| false, 10_000).next());
            entries.push(Entry {
                name: match &terminal.pattern {
                    _ if spellings.is_some() => format!("the token {terminal}"),
                    _ if terminal.span != Span::default() => THIS_IGNORE.into(),
                    // It is in a token file, and so has no place in the grammar.
                    Pattern::Regex(regex) => format!("%ignore {}", quote_regex(regex)),
                    _ => "an %ignore".into(),
                },
                span: terminal.span,
                rule: std::mem::take(&mut terminal.rule),
                regex: match &terminal.pattern {
                    Pattern::Regex(regex) => Some(regex.clone()),
                    _ => None,
                },
                sample,
                enclosures: texts.map(enclosures).unwrap_or_default(),
                is_catch_all: false,
                meets_skipping: meets_skipping[id],
            });
        }
        flat.lexing = Lexing { mode: LexerMode::All, ..Lexing::default() };
        let lexer = Lexer::new(&flat)?;
        let steps = Allowance::new(STEPS, budget);
        let mut probe = Self { entries, cache: lexer.cache(), lexer, steps };
        for prose in PROSE {
            for (id, length) in probe.lengths(prose)?.0 {
                let is_literal = matches!(flat.terminals[id].pattern, Pattern::Literal(_));
                probe.entries[id].is_catch_all |= length == prose.len() && !is_literal;
            }
        }
        Ok(probe)
    }

    pub(super) fn skipped(&self) -> Vec<TerminalId> {
        self.entries.indices().filter(|&id| self.entries[id].is_skipped()).collect()
    }

    /// What matches at the start of a text.
    pub(super) fn lengths(&mut self, text: &str) -> Result<Lengths, LimitExceeded> {
        self.lengths_after("", text)
    }

    /// The same, where other text comes first.
    pub(super) fn lengths_after(
        &mut self,
        before: &str,
        text: &str,
    ) -> Result<Lengths, LimitExceeded> {
        // This drops the cache's notes on the last text, which may have had the same address.
        self.lexer.matches_at(&mut self.cache, "", 0);
        let found = self.lexer.matches_at(&mut self.cache, &[before, text].concat(), before.len());
        self.cache.check()?;
        self.steps.spend(1 + text.len() + found.len(), 0)?;
        Ok(Lengths(found))
    }

    /// Whether the pattern's match is all of the text.
    pub(super) fn takes(&mut self, id: TerminalId, text: &str) -> Result<bool, LimitExceeded> {
        Ok(self.lengths(text)?.of(id) == text.len())
    }
}

fn wanted_outside_no_skip(grammar: &Grammar) -> IndexVec<TerminalId, bool> {
    let (is_inside, mut wanted) = (grammar.unskipped(), index_vec![false; grammar.terminals.len()]);
    let is_heeded = grammar.lexing.mode == LexerMode::Context;
    for production in &grammar.productions {
        // A rule has not begun at its first token.
        let is_inside = is_heeded && is_inside[production.lhs];
        let is_helper = grammar.nonterminals[production.lhs].operator().is_some();
        let open = if is_inside { usize::from(!is_helper) } else { usize::MAX };
        for symbol in production.rhs.iter().take(open) {
            if let Symbol::Terminal(terminal) = *symbol {
                wanted[terminal] = true;
            }
        }
    }
    let is_met = |(id, terminal): (TerminalId, &Terminal)| {
        terminal.rule.given_as(id).is_none_or(|it| wanted[it])
    };
    grammar.terminals.iter_enumerated().map(is_met).collect()
}
