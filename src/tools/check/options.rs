//! How far a check goes.

use crate::grammar::lr::LrAutomaton;

// The bounds for each unit of effort. They count work, not time, so that a check gives the same
// findings on every machine.
const ITEMS: usize = 3_000_000;
const STEPS: usize = 1_000_000;
const SAMPLES: usize = 500;

/// The bounds on the LR tables of a [`Check`](super::Check), and on its search for ambiguity.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct CheckOptions {
    /// The most items in an LR table.
    pub(super) max_items: usize,
    pub(super) max_tokens: usize,
    pub(super) steps: usize,
    pub(super) samples: usize,
}

impl CheckOptions {
    /// The default for [`CheckOptions::max_tokens`].
    pub const DEFAULT_MAX_TOKENS: usize = 30;

    /// The defaults: an effort of 1, and sentences of up to 30 tokens.
    pub fn new() -> Self {
        let max_tokens = Self::DEFAULT_MAX_TOKENS;
        Self { max_items: ITEMS, max_tokens, steps: STEPS, samples: SAMPLES }
    }

    /// Sets the steps, the samples and the size of the LR tables to this many times their
    /// defaults. With 0 the tables keep their default, and only they can settle ambiguity.
    pub fn effort(self, effort: usize) -> Self {
        Self {
            max_items: effort.max(1).saturating_mul(ITEMS).min(LrAutomaton::MAX_ITEMS),
            steps: effort.saturating_mul(STEPS),
            samples: effort.saturating_mul(SAMPLES),
            ..self
        }
    }

    /// The longest sentence to try.
    pub fn max_tokens(self, tokens: usize) -> Self {
        Self { max_tokens: tokens, ..self }
    }

    /// The work for going through all sentences by length, where a step joins two texts. The
    /// default is a million.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// How many random sentences to try after that. The default is 500.
    pub fn samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self::new()
    }
}
