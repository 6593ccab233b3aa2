//! What all the classical parsers share: their tokens, their steps and their verdict.

use std::io;

use super::Lookahead;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};
use crate::lex::TokenClass;
use crate::parse::Tokeniser;
use crate::source::{Budget, Diagnostic, LimitExceeded, Problem, Span};

/// How many steps are taken between two looks at the limits. A look may read the clock, which costs
/// more than a step.
const STEPS_PER_CHECK: u64 = 1 << 12;

/// A callback that is given each step, before it is taken.
pub type Observer<'a> = &'a mut dyn FnMut(&Step) -> io::Result<()>;

/// A parser's stack and input, and what it does next.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// From the bottom to the top.
    pub stack: &'a [Entry],
    /// The result of a reduction, which a compact table puts back before the input.
    pub pushed_back: Option<NonterminalId>,
    /// Where the rest of the input starts; `None` once its end has been shifted too.
    pub offset: Option<usize>,
    /// What it does.
    pub action: Move,
    /// Whether the table, or a token with several terminals, offered something else too.
    pub is_contested: bool,
}

/// A thing on a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A symbol of the grammar.
    Symbol(Symbol),
    /// The end of the input.
    End,
    /// An LR state, by its number.
    State(u32),
    /// A node of GLR's graph of stacks: a state's number, and the position in the input.
    Node(u32, u32),
}

/// What a parser does in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Takes a symbol from the input, and enters the state of this number.
    Shift(Entry, u32),
    /// Takes a symbol from the input, and at once reduces the production that it completes.
    ShiftReduce(Entry, ProductionId),
    /// Replaces a production's symbols by its nonterminal.
    Reduce(ProductionId),
    /// Expands a nonterminal as the table says.
    Predict(ProductionId),
    /// Expands a nonterminal, and may come back for its next production.
    Try(ProductionId),
    /// Finds this in the input.
    Match(Entry),
    /// Does not find this in the input, and backtracks.
    Mismatch(Entry),
    /// Is done with a nonterminal, which matched or failed.
    Return(NonterminalId, bool),
    /// Finds in its memo that a nonterminal matches here, or fails.
    Recall(NonterminalId, bool),
    /// Accepts the input.
    Accept,
    /// Rejects the input.
    Reject,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// How many steps it took.
    pub steps: u64,
    /// How many of them were contested.
    pub contested: u64,
    /// `None` if the input was accepted.
    pub rejected: Option<Rejected>,
}

/// The furthest place that a parser reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejected {
    /// The token there; empty at the end of the input.
    pub span: Span,
    /// What the parser had an action for, in order.
    pub expected: Vec<Lookahead>,
}

impl Rejected {
    /// The syntax error.
    pub fn diagnostic(&self, grammar: &Grammar, text: &str) -> Diagnostic {
        // A token may be a whole file long, and the message should fit a line.
        const MAX_CHARACTERS: usize = 40;
        let found: String = text[self.span.range()].chars().take(MAX_CHARACTERS).collect();
        let found = match text[self.span.start as usize..].trim() {
            _ if !found.is_empty() => format!("`{found}`"),
            rest if !rest.is_empty() && grammar.lexing.lines.is_some() => {
                "change of indentation".into()
            }
            _ => "end of input".into(),
        };
        let expected = Lookahead::show_any_of(&self.expected, grammar);
        Diagnostic::error(format!("unexpected {found}"))
            .mark(self.span, format!("expected {expected}"))
    }
}

/// Why a run gave no verdict.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// A limit on time or memory was reached, or the parser would never stop. Any place is one in the grammar.
    #[error(transparent)]
    Problem(#[from] Problem),
    /// The run has taken all the steps that it may.
    #[error(transparent)]
    OutOfSteps(LimitExceeded),
    /// The observer failed.
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl From<LimitExceeded> for RunError {
    fn from(limit: LimitExceeded) -> Self {
        Self::Problem(limit.into())
    }
}

/// The tokens of a text. Where no terminal matches, the last token has no terminal.
pub(super) struct ScannedText {
    classes: Vec<TokenClass>,
    /// One more than the classes: the last is the end of the text, or what did not match.
    spans: Vec<Span>,
    lookaheads: Vec<Vec<Lookahead>>,
    text_length: usize,
}

impl ScannedText {
    pub(super) fn scan(
        tokeniser: &Tokeniser,
        text: &str,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let (string, cache) = tokeniser.tokens(text, budget)?;
        let (classes, mut spans) = (string.classes, Vec::from_iter(string.spans.iter()));
        let last = match string.unmatched {
            Some(stray) => tokeniser.lexer.unmatched(text, stray.offset),
            None => {
                let end = spans.last().map_or(0, |last| last.end);
                Span { start: end, end }
            }
        };
        spans.push(last);
        let borne = |class: &Vec<_>| class.iter().copied().map(Lookahead::Terminal).collect();
        let lookaheads = cache.classes().iter().map(borne).collect();
        Ok(Self { classes, spans, lookaheads, text_length: text.len() })
    }

    pub(super) fn len(&self) -> usize {
        self.classes.len()
    }

    /// The terminals that the token at a position may be.
    pub(super) fn at(&self, position: usize) -> &[Lookahead] {
        match self.classes.get(position) {
            Some(class) => &self.lookaheads[class.index()],
            None if self.span(position).range().is_empty() => &[Lookahead::End],
            None => &[],
        }
    }

    pub(super) fn span(&self, position: usize) -> Span {
        self.spans[position.min(self.len())]
    }

    /// Where the input from a position on starts; `None` past its end.
    pub(super) fn offset(&self, position: usize) -> Option<usize> {
        let span = self.spans.get(position)?;
        Some(if span.range().is_empty() { self.text_length } else { span.start as usize })
    }
}

/// Counts the steps, keeps them within the limits, and shows them to the observer.
pub(super) struct Recorder<'a> {
    observer: Observer<'a>,
    budget: Budget,
    max_steps: u64,
    steps: u64,
    contested: u64,
    /// What the parser holds beside its stack.
    pub(super) bytes: usize,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(observer: Observer<'a>, budget: Budget, max_steps: u64) -> Self {
        Self { observer, budget, max_steps, steps: 0, contested: 0, bytes: 0 }
    }

    pub(super) fn record(&mut self, step: Step) -> Result<(), RunError> {
        if self.steps == self.max_steps {
            let limit = LimitExceeded::Size { what: "steps", limit: self.max_steps };
            return Err(RunError::OutOfSteps(limit));
        }
        self.steps += 1;
        self.contested += u64::from(step.is_contested);
        if self.steps.is_multiple_of(STEPS_PER_CHECK) {
            self.budget.check(self.bytes + 2 * size_of_val(step.stack))?;
        }
        Ok((self.observer)(&step)?)
    }

    pub(super) fn finish(&self, rejected: Option<Rejected>) -> Run {
        Run { steps: self.steps, contested: self.contested, rejected }
    }
}

impl<'a> Step<'a> {
    pub(super) fn new(stack: &'a [Entry], offset: Option<usize>, action: Move) -> Self {
        Self { stack, pushed_back: None, offset, action, is_contested: false }
    }
}

impl From<Lookahead> for Entry {
    fn from(lookahead: Lookahead) -> Self {
        match lookahead {
            Lookahead::Terminal(terminal) => Self::Symbol(Symbol::Terminal(terminal)),
            Lookahead::End => Self::End,
        }
    }
}

impl From<NonterminalId> for Entry {
    fn from(nonterminal: NonterminalId) -> Self {
        Self::Symbol(Symbol::Nonterminal(nonterminal))
    }
}
