//! dlparse's own notations.
//!
//! The text is cut into rules and directives by its lines (`outline`), which also tells the
//! notation. Each body becomes lexemes (`quoted` or `textbook`), then syntax (`syntax`), and at
//! last productions (`resolve`, `directives`).

mod directives;
mod lexeme;
mod outline;
mod quoted;
mod resolve;
mod syntax;
mod textbook;

use super::builder::Builder;
use crate::source::LimitExceeded;
use outline::Outline;
use resolve::Resolver;

pub(in crate::grammar) use lexeme::is_plain_name;

pub(super) fn read(text: &str) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    let outline = Outline::new(text, &mut builder);
    Resolver::new(text, &outline, builder).resolve(&outline)
}
