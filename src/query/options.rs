//! How to run a program, and what to keep of the result.

use crate::compile::Strategy;
use crate::engine::Engine;
use crate::source::Limits;

/// How to run a [`Program`](super::Program), and what to keep of the result.
///
/// ```
/// use dlparse::query::{Detail, Program, RunOptions};
///
/// let program = Program::new("n(0). n(X+1) :- n(X), X < 2.")?;
/// let steps = program.run(&RunOptions::new().detail(Detail::Steps))?;
/// let rounds: Vec<_> = steps.iter().map(|fact| (fact.round(), fact.to_string())).collect();
/// assert_eq!(rounds, [(Some(1), "n(1)".into()), (Some(2), "n(2)".into())]);
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RunOptions {
    pub(super) strategy: Strategy,
    pub(super) engine: Engine,
    pub(super) limits: Limits,
    pub(super) listing: Option<Listing>,
    pub(super) detail: Detail,
    pub(super) has_statistics: bool,
}

/// The relations that are wanted whole.
#[derive(Clone, Debug)]
pub(super) enum Listing {
    Derived,
    Relation(String),
}

/// How much a run keeps of what it finds. The less, the quicker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Detail {
    /// The facts.
    #[default]
    Facts,
    /// The derived facts in place of the answers, each with the round that first derives it. A
    /// round uses only the facts of earlier ones. This takes the general engine.
    Steps,
    /// Only how many the facts are.
    Counts,
    /// Only whether some query has an answer.
    Verdict,
}

impl RunOptions {
    /// The defaults: the clauses as written, the quickest engine, the default limits, and the
    /// answers to the queries. A program without queries gives all its derived facts.
    pub fn new() -> Self {
        Self {
            strategy: Strategy::Naive,
            engine: Engine::Auto,
            limits: Limits::new(),
            listing: None,
            detail: Detail::Facts,
            has_statistics: false,
        }
    }

    /// Whether to rewrite the program by magic sets first. The answers stay the same, but other
    /// facts are then derived only as far as the queries need them.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Which engine evaluates it. The facts stay the same.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The bounds on memory and time.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// In place of the answers, the facts of all relations that have clauses.
    pub fn list_derived(self) -> Self {
        Self { listing: Some(Listing::Derived), ..self }
    }

    /// In place of the answers, the facts of this relation, given ones included.
    pub fn list_relation(self, name: &str) -> Self {
        Self { listing: Some(Listing::Relation(name.into())), ..self }
    }

    /// How much to keep of them.
    pub fn detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    /// Whether to gather [`RunStats`](super::RunStats), which takes a pass over all facts.
    pub fn statistics(self, has_statistics: bool) -> Self {
        Self { has_statistics, ..self }
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self::new()
    }
}
