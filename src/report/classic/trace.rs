//! A classical parser's run: a row for each step, with its stack, its input and its action.

use std::borrow::Cow;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::names::SymbolNames;
use crate::classic::{Algorithm, Entry, Move, Run, Step};
use crate::grammar::Grammar;
use crate::source::{counted, escape_for_terminal};

/// Only so many characters of the stack's top and of the input are shown, so that a trace stays
/// linear in its steps.
const STACK_SHOWN: usize = 48;
const INPUT_SHOWN: usize = 32;

/// The columns are as wide as these first rows need.
const MEASURED_ROWS: usize = 500;

/// `accepted by LALR(1) in 12 steps`
pub fn run_summary(run: &Run, algorithm: Algorithm) -> String {
    let verdict = if run.rejected.is_some() { "rejected" } else { "accepted" };
    let summary = format!("{verdict} by {algorithm} in {}", counted(run.steps, "step"));
    match run.contested {
        0 => summary,
        contested => format!("{summary}, {contested} of them in a conflict"),
    }
}

/// Writes steps as they come.
pub struct TraceWriter<'a, W> {
    out: W,
    names: SymbolNames<'a>,
    text: &'a str,
    algorithm: Algorithm,
    /// Rows that wait for the widths to be known.
    waiting: Vec<[String; 3]>,
    /// Of the stack and the input; 0 until the first rows are written.
    widths: [usize; 2],
    steps: u64,
    max_rows: u64,
}

impl<'a, W: Write> TraceWriter<'a, W> {
    /// A writer that shows the first `max_rows` steps of a run on `text`.
    pub fn new(
        out: W,
        grammar: &'a Grammar,
        text: &'a str,
        algorithm: Algorithm,
        max_rows: u64,
    ) -> Self {
        let stack = match algorithm {
            Algorithm::Descent | Algorithm::Ll1 => "Goals",
            Algorithm::Peg => "Calls",
            Algorithm::Glr => "Link",
            _ => "Stack",
        };
        let waiting = vec![[stack, "Input", "Action"].map(String::from)];
        let names = SymbolNames::new(grammar);
        Self { out, names, text, algorithm, waiting, widths: [0; 2], steps: 0, max_rows }
    }

    /// Adds a step.
    pub fn write(&mut self, step: &Step) -> io::Result<()> {
        self.steps += 1;
        if self.steps > self.max_rows {
            return Ok(());
        }
        let contested = if step.is_contested { "  (conflict)" } else { "" };
        self.waiting.push([
            self.stack(step.stack),
            self.input(step),
            self.action(step.action) + contested,
        ]);
        if self.widths == [0; 2] && self.waiting.len() < MEASURED_ROWS {
            Ok(())
        } else {
            self.flush()
        }
    }

    /// Writes the last rows, and returns how many steps were left out.
    pub fn finish(mut self) -> io::Result<u64> {
        self.flush()?;
        Ok(self.steps.saturating_sub(self.max_rows))
    }

    fn flush(&mut self) -> io::Result<()> {
        for row in &self.waiting {
            self.widths = [0, 1].map(|column| self.widths[column].max(row[column].width()));
        }
        self.waiting.drain(..).try_for_each(|row| {
            let [a, b] = [0, 1].map(|column| " ".repeat(self.widths[column] - row[column].width()));
            writeln!(self.out, "{}{a}  {}{b}  {}", row[0], row[1], row[2])
        })
    }

    /// Goals are written in the order of the input that they must match, so their top is on the left.
    fn stack(&self, stack: &[Entry]) -> String {
        let mut words = Vec::new();
        let mut length = 0;
        for &entry in stack.iter().rev() {
            let word = self.entry(entry);
            length += word.chars().count() + 1;
            if length > STACK_SHOWN && !words.is_empty() {
                words.push("…".into());
                break;
            }
            words.push(word);
        }
        if !matches!(self.algorithm, Algorithm::Descent | Algorithm::Ll1) {
            words.reverse();
        }
        words.join(" ")
    }

    fn input(&self, step: &Step) -> String {
        let Some(offset) = step.offset else { return String::new() };
        let rest = &self.text[offset..];
        // Runs of white space shrink, so look at more than will be shown.
        let near = &rest[..rest.floor_char_boundary(8 * INPUT_SHOWN)];
        let words = near.split_whitespace().collect::<Vec<_>>().join(" ");
        let shown: String = words.chars().take(INPUT_SHOWN).collect();
        let end =
            if near.len() == rest.len() && shown.len() == words.len() { "$end" } else { "…" };
        let pushed_back = step.pushed_back.map_or("", |it| &self.names.nonterminals[it]);
        let parts = [pushed_back, &escape_for_terminal(&shown), end];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
    }

    fn action(&self, action: Move) -> String {
        let production = |id| self.names.production(id, None);
        let outcome = |id, matched| {
            format!("{} {}", self.entry(Entry::from(id)), if matched { "matches" } else { "fails" })
        };
        match action {
            Move::Shift(symbol, _) => format!("shift {}", self.entry(symbol)),
            Move::ShiftReduce(symbol, id) => {
                format!("shift {} and reduce by {}", self.entry(symbol), production(id))
            }
            Move::Reduce(id) => format!("reduce by {}", production(id)),
            Move::Predict(id) => format!("predict {}", production(id)),
            Move::Try(id) => format!("try {}", production(id)),
            Move::Match(symbol) => format!("match {}", self.entry(symbol)),
            Move::Mismatch(symbol) => format!("no {}: backtrack", self.entry(symbol)),
            Move::Return(id, matched) => outcome(id, matched),
            Move::Recall(id, matched) => format!("memo: {}", outcome(id, matched)),
            Move::Accept => "accept".into(),
            Move::Reject => "reject".into(),
        }
    }

    fn entry(&self, entry: Entry) -> Cow<'_, str> {
        match entry {
            Entry::Symbol(symbol) => self.names.symbol(symbol).into(),
            Entry::End => "$end".into(),
            Entry::State(state) => state.to_string().into(),
            Entry::Node(state, position) => format!("{state}@{position}").into(),
        }
    }
}
