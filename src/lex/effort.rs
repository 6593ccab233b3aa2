//! The bound on the matchers that are no DFA, and what they find.

use crate::source::{LimitExceeded, SizeLimit};

/// Up to a few seconds' work. A text may take [`STEPS_OF_A_BYTE`] more for each of its bytes.
pub(super) const STEPS: SizeLimit =
    SizeLimit { what: "steps in matching tokens by backtracking or recursion", most: 1 << 26 };

/// Well above what a pattern takes that reads each byte a few times, so only work that grows faster
/// than the text is refused.
const STEPS_OF_A_BYTE: usize = 128;

/// What a matcher finds from one offset.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    /// The end of the match, which may be empty.
    pub(super) end: Option<usize>,
    /// The length of the text, if more text could change the match. Otherwise less.
    pub(super) reach: usize,
}

/// The work done on one text.
#[derive(Clone, Debug, Default)]
pub(super) struct Effort {
    text_length: usize,
    /// The steps that are known to have been taken.
    spent: usize,
    /// Those taken since the walker last asked. It says when to read the clock.
    pub(super) work: usize,
}

impl Effort {
    pub(super) fn new(text_length: usize) -> Self {
        Self { text_length, spent: 0, work: 0 }
    }

    /// Allows for one more text, such as a word that is matched alone.
    pub(super) fn allow(&mut self, text_length: usize) {
        self.text_length = self.text_length.saturating_add(text_length);
    }

    /// How many more steps may be taken.
    pub(super) fn left(&self) -> usize {
        let for_bytes = self.text_length.saturating_mul(STEPS_OF_A_BYTE);
        for_bytes.saturating_add(STEPS.most).saturating_sub(self.spent)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), LimitExceeded> {
        self.spent = self.spent.saturating_add(steps);
        STEPS.check(self.spent.saturating_sub(self.text_length.saturating_mul(STEPS_OF_A_BYTE)))
    }
}
