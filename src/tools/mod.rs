//! Tools for a grammar's author. Each is a method of [`Grammar`](crate::Grammar).
//!
//! | method | gives |
//! |---|---|
//! | [`check`](crate::Grammar::check) | Lints, the grammar's classes, FIRST and FOLLOW, and the search for an ambiguous sentence. |
//! | [`sentences`](crate::Grammar::sentences) | Random sentences. |
//! | [`convert`](crate::Grammar::convert) | A grammar with the same sentences, in another form. |
//!
//! [`compare()`] takes a parser and an input, and says what each strategy costs on it.

mod check;
mod compare;
mod convert;
mod generate;
mod modes;
mod reader;
mod regex_texts;
mod wording;

pub use check::{
    AmbiguitySearch, AmbiguousSentence, Check, CheckOptions, Class, Classes, NonterminalSets, Sets,
    Unambiguity,
};
pub use compare::compare;
pub(crate) use compare::compare_on;
pub use convert::Form;
pub use generate::{SentenceOptions, Sentences};
pub(crate) use wording::Wording;
