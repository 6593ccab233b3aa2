//! What the search for ambiguity ends with: a sentence with two trees, a proof, or how far it got.

use std::fmt;

use super::options::CheckOptions;
use crate::source::{Message, counted};
use crate::tree::Tree;

/// The outcome of [`Check::ambiguity`](super::Check::ambiguity). It is about the trees that
/// precedence leaves, and displays as a verdict that claims no more than was searched.
#[derive(Clone, Debug)]
pub struct AmbiguitySearch {
    pub(super) example: Option<AmbiguousSentence>,
    pub(super) proof: Option<Unambiguity>,
    pub(super) clear_below: usize,
    pub(super) sampled: usize,
    pub(super) left_out: Vec<Message>,
    pub(super) options: CheckOptions,
    /// Whether the lexer may cut a text in several ways.
    pub(super) reads_lattice: bool,
}

/// A text with more than one tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AmbiguousSentence {
    /// The text.
    pub text: String,
    /// How many tokens it has.
    pub token_count: usize,
    /// Its first two trees.
    pub trees: Vec<Tree<'static>>,
    /// Marks the place in the text where the trees part, and gives both productions and advice.
    pub cause: Message,
}

/// A reason why no sequence of tokens has two trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unambiguity {
    /// The LALR(1) table has no conflict.
    NoConflict,
    /// Precedence settles all its conflicts.
    ConflictsSettled,
    /// There are finitely many sentences, and all were searched.
    AllSearched,
    /// [`Preference::Shift`](crate::Preference::Shift) settles the conflicts that are left.
    ShiftPreferred,
}

impl AmbiguitySearch {
    /// The ambiguous sentence, if one was found.
    pub fn example(&self) -> Option<&AmbiguousSentence> {
        self.example.as_ref()
    }

    /// Why no sequence of tokens is ambiguous, if that is known. Under
    /// [`LexerMode::All`](crate::LexerMode::All) a text that is cut in two ways may still be, so
    /// there can be an example too.
    pub fn proof(&self) -> Option<Unambiguity> {
        self.proof
    }

    /// All sequences of fewer tokens than this were searched, and none is ambiguous. So an example
    /// of this length is a shortest.
    pub fn clear_below(&self) -> usize {
        self.clear_below
    }

    /// How many random sentences were parsed.
    pub fn sampled(&self) -> usize {
        self.sampled
    }

    /// A note if the search passed a limit on size or memory. It has then established nothing.
    pub fn left_out(&self) -> &[Message] {
        &self.left_out
    }

    fn describe_example(&self, tokens: usize) -> String {
        let (length, least) = (counted(tokens, "token"), self.clear_below);
        if self.proof.is_some() || tokens < least {
            format!("this text of {length} has two trees, since it lexes in two ways")
        } else if tokens == least {
            format!("this sentence of {length} has two trees, and no shorter one has")
        } else {
            let shortest = format!("the shortest such has between {least} and {tokens}");
            format!("this sentence of {length} has two trees; {shortest}")
        }
    }

    fn describe_extent(&self) -> String {
        let max_tokens = self.options.max_tokens;
        let by_length = (self.clear_below.checked_sub(1))
            .map(|longest| format!("all sentences of up to {}", counted(longest, "token")));
        let at_random = (self.clear_below <= max_tokens).then(|| {
            let sampled = counted(self.sampled, "random sentence");
            format!("{sampled} of up to {}", counted(max_tokens, "token"))
        });
        Vec::from_iter(by_length.into_iter().chain(at_random)).join(", nor in ")
    }
}

impl fmt::Display for AmbiguitySearch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(note) = self.left_out.first() {
            return out.write_str(note.text());
        }
        match (&self.example, self.proof) {
            (Some(example), _) => {
                write!(out, "ambiguous: {}", self.describe_example(example.token_count))
            }
            (None, Some(proof)) if self.reads_lattice => {
                let caveat = "a text that is cut in two ways may have two trees";
                write!(out, "unambiguous: {proof}\nthat is, over tokens: {caveat}")
            }
            (None, Some(proof)) => write!(out, "unambiguous: {proof}"),
            (None, None) if self.options.steps == 0 && self.options.samples == 0 => {
                out.write_str("ambiguity was not searched for")
            }
            (None, None) => write!(out, "no ambiguity found in {}", self.describe_extent()),
        }
    }
}

impl fmt::Display for Unambiguity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NoConflict => "its LALR(1) table has no conflict",
            Self::ConflictsSettled => "precedence leaves no conflict in its LALR(1) table",
            Self::ShiftPreferred => {
                "`%prefer shift` leaves no conflict, so each input has one tree at most"
            }
            Self::AllSearched => "it has finitely many sentences, and none has two trees",
        })
    }
}
