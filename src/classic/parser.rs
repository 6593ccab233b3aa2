//! One way in to all the classical parsers.

use std::borrow::Cow;
use std::fmt;

use super::glr::Glr;
use super::run::{Recorder, ScannedText};
use super::top_down::{self, TopDown};
use super::{LEFT_RECURSION_HINT, LlTable, LrKind, LrTable, Observer, Run, RunError};
use crate::compile::spell_out;
use crate::datalog::Program;
use crate::grammar::{Grammar, LexerMode};
use crate::parse::Tokeniser;
use crate::source::{Budget, Problem, Severity};

/// The steps that a run may take by default, and how many more for each token. That is ample for a
/// linear parser on any input, and stops backtracking that has gone exponential.
const MAX_STEPS: (u64, u64) = (10_000_000, 100);

/// A classical way to parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// Recursive descent with full backtracking.
    Descent,
    /// Ordered choice with a memo: a packrat parser.
    Peg,
    /// Top-down, by a table and one token of lookahead.
    Ll1,
    /// Bottom-up, with no lookahead.
    Lr0,
    /// LR(0) states, reducing on FOLLOW sets.
    Slr,
    /// LR(0) states with exact lookaheads, as in Bison.
    Lalr,
    /// Canonical LR(1).
    Lr1,
    /// The LALR(1) table, taking every action at once, in Datalog.
    Glr,
}

impl Algorithm {
    /// From the weakest top-down parser to the strongest bottom-up one.
    pub const ALL: [Self; 8] = [
        Self::Descent,
        Self::Peg,
        Self::Ll1,
        Self::Lr0,
        Self::Slr,
        Self::Lalr,
        Self::Lr1,
        Self::Glr,
    ];

    /// The kind of LR table that it runs on.
    pub fn lr_kind(self) -> Option<LrKind> {
        match self {
            Self::Descent | Self::Peg | Self::Ll1 => None,
            Self::Lr0 => Some(LrKind::Lr0),
            Self::Slr => Some(LrKind::Slr),
            Self::Lalr | Self::Glr => Some(LrKind::Lalr),
            Self::Lr1 => Some(LrKind::Lr1),
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.lr_kind()) {
            (Self::Descent, _) => out.write_str("recursive descent"),
            (Self::Peg, _) => out.write_str("PEG"),
            (Self::Glr, _) => out.write_str("GLR"),
            (_, None) => out.write_str("LL(1)"),
            (_, Some(kind)) => kind.fmt(out),
        }
    }
}

/// The grammar whose terminals are the lexer's tokens: in mode `chars`, the one spelled out.
pub fn over_tokens(grammar: &Grammar) -> Result<Cow<'_, Grammar>, Problem> {
    Ok(match grammar.lexing.mode {
        LexerMode::Chars => Cow::Owned(spell_out(grammar)?),
        _ => Cow::Borrowed(grammar),
    })
}

/// A classical parser for one grammar.
pub struct ClassicParser<'g> {
    tokeniser: Tokeniser,
    machine: Machine<'g>,
}

enum Machine<'g> {
    Descent(TopDown),
    Peg(TopDown),
    Ll(LlTable),
    Lr(LrTable<'g>),
    Glr(LrTable<'g>),
}

impl<'g> ClassicParser<'g> {
    /// Prepares a parser for the result of [`over_tokens`]. Top-down parsers refuse left recursion.
    /// Only the deterministic LR parsers heed `compact`.
    pub fn new(
        grammar: &'g Grammar,
        algorithm: Algorithm,
        compact: bool,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let top_down = || -> Result<_, Problem> {
            let top_down = TopDown::new(grammar, budget)?;
            match top_down.left_recursion(Severity::Error, &format!("{algorithm} would never stop"))
            {
                Some(error) => Err(error.hint(LEFT_RECURSION_HINT).into()),
                None => Ok(top_down),
            }
        };
        let machine = match (algorithm, algorithm.lr_kind()) {
            (Algorithm::Descent, _) => Machine::Descent(top_down()?),
            (Algorithm::Peg, _) => Machine::Peg(top_down()?),
            (_, None) => Machine::Ll(LlTable::of(top_down()?, budget)?),
            (Algorithm::Glr, Some(kind)) => {
                Machine::Glr(LrTable::new(grammar, kind, false, budget)?)
            }
            (_, Some(kind)) => Machine::Lr(LrTable::new(grammar, kind, compact, budget)?),
        };
        Ok(Self { tokeniser: Tokeniser::new(grammar, budget)?, machine })
    }

    /// The grammar that its steps refer to. A top-down parser turns EBNF's repetitions around.
    pub fn grammar(&self) -> &Grammar {
        match &self.machine {
            Machine::Descent(top_down) | Machine::Peg(top_down) => &top_down.grammar,
            Machine::Ll(table) => table.grammar(),
            Machine::Lr(table) | Machine::Glr(table) => table.grammar(),
        }
    }

    /// How many conflicts a deterministic parser's table has.
    pub fn conflicts(&self) -> usize {
        match &self.machine {
            Machine::Ll(table) => table.conflict_count(),
            Machine::Lr(table) => table.conflict_count().total(),
            Machine::Descent(_) | Machine::Peg(_) | Machine::Glr(_) => 0,
        }
    }

    /// Parses a text. Only GLR reads the lattice of mode `all`; the others take the longest match.
    pub fn run(
        &self,
        text: &str,
        max_steps: Option<u64>,
        budget: &Budget,
        observer: Observer,
    ) -> Result<Run, RunError> {
        let tokens = ScannedText::scan(&self.tokeniser, text, budget)?;
        let max_steps = max_steps.unwrap_or(MAX_STEPS.0 + MAX_STEPS.1 * tokens.len() as u64);
        let recorder = &mut Recorder::new(observer, *budget, max_steps);
        let rejected = match &self.machine {
            Machine::Descent(top_down) => top_down::descend(top_down, &tokens, recorder),
            Machine::Peg(top_down) => top_down::packrat(top_down, &tokens, recorder),
            Machine::Ll(table) => table.parse(&tokens, recorder),
            Machine::Lr(table) => table.parse(&tokens, recorder),
            Machine::Glr(table) => Glr::new(table, &self.tokeniser.lexer, text, &tokens, budget)?
                .parse(budget, recorder),
        }?;
        Ok(recorder.finish(rejected))
    }

    /// GLR's clauses, with the table and the text as facts. The other parsers have none.
    pub fn program(&self, text: &str, budget: &Budget) -> Result<Option<Program>, Problem> {
        let Machine::Glr(table) = &self.machine else { return Ok(None) };
        let tokens = ScannedText::scan(&self.tokeniser, text, budget)?;
        Ok(Some(Glr::new(table, &self.tokeniser.lexer, text, &tokens, budget)?.program))
    }
}
