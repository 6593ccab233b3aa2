//! The start of the input that the page draws: as many tokens as a browser can show the facts of.
//!
//! No fact depends on more than one token past its end, so the facts of a start of the input are
//! just those of the whole run that lie within it.

use serde_json::{Value, json};

use super::proved::{MAX_FACTS, ProvedFacts};
use super::whole::Useful;
use super::{extra, word};
use crate::compile::Compiled;
use crate::datalog::Program;
use crate::engine::chain::Position;
use crate::engine::general::{self, Model};
use crate::lex::{Lattice, TokenString};
use crate::parse::{Rejection, Session, Tokens};
use crate::source::{Budget, Problem, Source, Span};

/// More tokens would not fit across a screen with their arcs.
pub(super) const MAX_TOKENS: Position = 40;

/// If even so few tokens have too many facts, the page keeps the tokens and drops the later rounds.
const FEWEST_TOKENS: Position = 3;

pub(super) struct InputWindow<'a> {
    text: &'a str,
    /// The text between each position of the whole input and the next.
    pieces: Vec<Span>,
    /// What the pieces are called.
    unit: &'static str,
    /// The last position shown.
    end: Position,
    evaluated: Vec<(&'a Compiled, Program, Model)>,
}

impl<'a> InputWindow<'a> {
    /// Evaluates each program on the longest start of `tokens` that fits. They are the session's.
    pub(super) fn new(
        session: &Session,
        tokens: &Tokens,
        text: &'a str,
        programs: [&'a Compiled; 3],
        budget: Budget,
    ) -> Result<Self, Problem> {
        let pieces = pieces(session, tokens, text);
        let mut end = MAX_TOKENS.min(pieces.len() as Position);
        let evaluated = loop {
            let is_last_try = end <= FEWEST_TOKENS;
            let start = start_of(tokens, end);
            let evaluate = |compiled: &'a Compiled| {
                let program = start.program(compiled, session.lexer_cache());
                let budget = if is_last_try { budget } else { Budget::new(extra(budget)) };
                general::evaluate_in_steps(&program, &budget)
                    .map(|model| (compiled, program, model))
            };
            match programs.into_iter().map(evaluate).collect::<Result<Vec<_>, _>>() {
                Ok(evaluated) => break evaluated,
                Err(problem) if is_last_try => return Err(problem),
                Err(_) => end = FEWEST_TOKENS.max(end / 2),
            }
        };
        let fitting = evaluated.iter().map(|(_, program, model)| last_fitting(program, model));
        let end = fitting.fold(end, |end, fits| end.min(fits.max(FEWEST_TOKENS)));
        let is_lattice = matches!(tokens, Tokens::Lattice(_));
        let unit = if is_lattice { "pieces of text" } else { "tokens" };
        Ok(Self { text, pieces, unit, end, evaluated })
    }

    /// The facts of each program, with their proofs.
    pub(super) fn runs<'r>(
        &'r self,
        useful: Option<&'r Useful>,
        budget: Budget,
    ) -> Result<[ProvedFacts<'r>; 3], Problem> {
        let run = |index: usize| {
            let (compiled, program, model) = &self.evaluated[index];
            ProvedFacts::new(compiled, program, model, self.end, useful, &budget)
        };
        Ok([run(0)?, run(1)?, run(2)?])
    }

    /// The text of each token shown.
    pub(super) fn words(&self) -> Vec<String> {
        self.pieces[..self.end as usize].iter().map(|it| word(&self.text[it.range()])).collect()
    }

    /// Whether anything was skipped between the tokens shown.
    pub(super) fn is_spaced(&self) -> bool {
        self.pieces[..self.end as usize].windows(2).any(|pair| pair[0].end < pair[1].start)
    }

    /// What was cut.
    pub(super) fn notes(&self, runs: &[ProvedFacts]) -> Vec<String> {
        let (shown, all, unit) = (self.end, self.pieces.len(), self.unit);
        let tokens = ((shown as usize) < all).then(|| {
            format!("The derivation is cut to the first {shown} of {all} {unit}. The verdict and the costs are of the whole input.")
        });
        let rounds = (runs.iter().any(ProvedFacts::is_cut)).then(|| {
            format!("The derivation is cut to the first {MAX_FACTS} facts of each program.")
        });
        tokens.into_iter().chain(rounds).collect()
    }

    /// How far a rejected input got.
    pub(super) fn describe(&self, rejection: &Rejection, input: &Source) -> Value {
        let (all, unit) = (self.pieces.len(), self.unit);
        let fitted = self.pieces.partition_point(|piece| piece.start < rejection.span.start);
        let summary = match fitted {
            0 => "No sentence starts like this.".into(),
            _ if fitted == all => format!("All the {unit} fit, but the input ends too soon."),
            _ => format!("The parse got through {fitted} of {all} {unit}."),
        };
        json!({
            "summary": summary,
            "position": fitted,
            "share": fitted as f64 / all.max(fitted + 1) as f64,
            "message": rejection.diagnostic.render(input, false).trim_end(),
        })
    }
}

fn pieces(session: &Session, tokens: &Tokens, text: &str) -> Vec<Span> {
    match tokens {
        Tokens::String(TokenString { spans, unmatched, .. }) => {
            let stray = unmatched.map(|it| session.pipeline().lexer.unmatched(text, it.offset));
            spans.iter().chain(stray).collect()
        }
        Tokens::Lattice(Lattice { offsets, .. }) => {
            let piece = |pair: &[u32]| {
                let between = Span { start: pair[0], end: pair[1] };
                let length = text[between.range()].trim_end().len() as u32;
                if length == 0 { between } else { Span { end: between.start + length, ..between } }
            };
            offsets.windows(2).map(piece).collect()
        }
    }
}

/// The tokens that leave the positions up to `end`.
fn start_of(tokens: &Tokens, end: Position) -> Tokens {
    let kept = end as usize + 1;
    match tokens {
        Tokens::String(string) if string.spans.len() >= kept => Tokens::String(TokenString {
            classes: string.classes[..kept].to_vec(),
            spans: string.spans.iter().take(kept).collect(),
            unmatched: None,
        }),
        Tokens::Lattice(lattice) if lattice.accept > end => {
            // All that lies further on becomes one position.
            let mut edges =
                lattice.edges[..lattice.edges.partition_point(|it| it.from <= end)].to_vec();
            edges.iter_mut().for_each(|edge| edge.to = edge.to.min(end + 1));
            let offsets = lattice.offsets[..=kept].to_vec();
            Tokens::Lattice(Lattice { offsets, edges, accept: end + 1, ..*lattice })
        }
        _ => tokens.clone(),
    }
}

/// The last position up to which a model has no more facts than a page shows.
fn last_fitting(program: &Program, model: &Model) -> Position {
    let derived = program.derived();
    let facts = derived.indices().filter(|&id| derived[id]).flat_map(|id| model.facts(id));
    let mut ends: Vec<Position> = facts.filter_map(|fact| fact.last()?.as_small()).collect();
    if ends.len() <= MAX_FACTS {
        return Position::MAX;
    }
    ends.select_nth_unstable(MAX_FACTS).1.saturating_sub(1)
}
