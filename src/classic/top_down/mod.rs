//! The top-down parsers: LL(1), recursive descent and PEG, and a backtracking one in Prolog.

mod dcg;
mod descent;
mod ll;
mod peg;
mod prepare;

pub use dcg::Dcg;
pub(super) use descent::descend;
pub use ll::LlTable;
pub(super) use peg::packrat;
pub(crate) use prepare::TopDown;

use super::run::ScannedText;
use super::{Lookahead, Rejected};

/// The furthest position at which a backtracking parser failed, and what it wanted there.
#[derive(Default)]
struct Furthest {
    position: usize,
    expected: Vec<Lookahead>,
}

impl Furthest {
    /// Whether the token at `position` may be `wanted`. A failure is noted.
    fn test(&mut self, tokens: &ScannedText, position: usize, wanted: Lookahead) -> bool {
        let is_there = tokens.at(position).contains(&wanted);
        if !is_there && position > self.position {
            self.position = position;
            self.expected.clear();
        }
        if !is_there
            && position == self.position
            && let Err(at) = self.expected.binary_search(&wanted)
        {
            self.expected.insert(at, wanted);
        }
        is_there
    }

    fn into_rejected(self, tokens: &ScannedText) -> Rejected {
        Rejected { span: tokens.span(self.position), expected: self.expected }
    }
}
