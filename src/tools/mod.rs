//! Tools for a grammar's author. Each is a method of [`Grammar`](crate::Grammar).
//!
//! | method | gives |
//! |---|---|
//! | [`check`](crate::Grammar::check) | Lints, the grammar's classes, and the search for an ambiguous sentence. |
//! | [`first_and_follow`](crate::Grammar::first_and_follow) | The FIRST and FOLLOW sets. |
//! | [`sentences`](crate::Grammar::sentences) | Random sentences. |
//! | [`convert`](crate::Grammar::convert) | A grammar with the same sentences, in another form. |

mod check;
mod compare;
mod comparison_table;
mod convert;
mod generate;
mod regex_texts;
mod wording;

pub use check::{
    AmbiguitySearch, AmbiguousSentence, Check, CheckOptions, Class, Classes, NonterminalSets,
    Unambiguity,
};
pub use compare::{Comparison, Figures, Side};
pub use comparison_table::{Measured, comparison_json, write_comparison, write_pairs};
pub use convert::Form;
pub use generate::{SentenceOptions, Sentences};
pub use wording::Wording;
