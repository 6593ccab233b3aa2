//! What comes of the whole input: its trees and useful facts, or its rejection.

use hashbrown::HashSet;
use serde_json::Value;

use super::window::MAX_TOKENS;
use super::{extra, tree};
use crate::compile::Meaning;
use crate::engine::chain::Position;
use crate::forest::Count;
use crate::parse::{Evaluation, Need, Rejection, Session};
use crate::source::{Budget, LimitExceeded, Problem, Source};

/// The most readings of an input, and of one with more than [`MANY_TOKENS`].
const MAX_READINGS: usize = 50;
const FEW_READINGS: usize = 2;
const MANY_TOKENS: usize = 2000;

/// A longer count of trees is rounded.
const MAX_DIGITS: usize = 15;

/// Nonterminal and item facts that are in some parse. Unlike relations, meanings are the same in
/// every program of a grammar.
pub(super) type Useful = HashSet<(Meaning, Position, Position)>;

#[derive(Default)]
pub(super) struct WholeParse {
    pub rejection: Option<Rejection>,
    /// "2 trees", unless counting them was too much.
    pub count: Option<String>,
    pub trees: Vec<Value>,
    pub has_more_trees: bool,
    /// Those within the first tokens, unless there is no parse or finding them was too much.
    pub useful: Option<Useful>,
}

impl WholeParse {
    pub(super) fn of(
        session: &mut Session,
        input: &Source,
        budget: Budget,
    ) -> Result<Self, Problem> {
        let text = input.text();
        let mut run = session.evaluate(text, Need::Facts, budget)?;
        if !run.is_accepted() {
            return Ok(Self { rejection: Some(session.explain(text, budget)?), ..Self::default() });
        }
        let first = run.forest().first_tree()?.map(|first| tree::to_json(&run.tree(first, text)));
        let most = if run.costs.tokens > MANY_TOKENS { FEW_READINGS } else { MAX_READINGS };

        run.budget = Budget::new(extra(budget));
        let mut trees = Vec::new();
        let listed = run.for_each_tree(text, most, |reading| {
            trees.push(tree::to_json(&reading));
            Ok::<_, LimitExceeded>(())
        });
        if trees.is_empty() {
            trees.extend(first);
        }
        run.budget = Budget::new(extra(budget));
        let count = run.forest().count().ok().map(|count| show_count(&count));
        run.budget = Budget::new(extra(budget));
        let has_more_trees = listed.unwrap_or(trees.len() > 1);
        Ok(Self { rejection: None, count, trees, has_more_trees, useful: useful(&mut run).ok() })
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let left_out = [
            (self.count.is_none(), "count its trees"),
            (self.useful.is_none(), "tell which facts are in no parse"),
        ];
        let left_out = left_out.iter().filter(|part| part.0 && self.rejection.is_none());
        left_out
            .map(|part| format!("The forest is too large for this page to {}.", part.1))
            .collect()
    }
}

fn useful(run: &mut Evaluation) -> Result<Useful, LimitExceeded> {
    let compiled = &run.route.compiled;
    let mut useful = Useful::new();
    for (relation, from, to) in run.forest().useful_facts()? {
        let meaning = compiled.meaning(relation);
        if to <= MAX_TOKENS {
            useful.insert((meaning, from, to));
        }
        if let Meaning::Nonterminal(nonterminal) = meaning
            && from <= MAX_TOKENS
        {
            useful.insert((Meaning::Demand(nonterminal), from, from));
        }
    }
    Ok(useful)
}

fn show_count(count: &Count) -> String {
    let digits = count.to_string();
    match count {
        Count::Infinite => "infinitely many trees".into(),
        _ if digits == "1" => "1 tree".into(),
        _ if digits.len() <= MAX_DIGITS => format!("{digits} trees"),
        _ => format!("about {}.{} × 10^{} trees", &digits[..1], &digits[1..3], digits.len() - 1),
    }
}
