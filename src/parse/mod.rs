//! From tokens to a result: verdict, trees, errors, recovery and completion.
//!
//! A [`Pipeline`] is all that follows from a grammar, and never changes. A [`Session`] runs it on
//! one input after another, and holds one thread's caches. Its one loop, in `drive`, takes tokens
//! from a token source and feeds them to the recogniser.
//!
//! The stable API is a thin layer over those two: a [`Parser`] is a pipeline with a pool of
//! sessions, and a [`Parse`] is one of the sessions on loan for one input.

mod ambiguity;
mod api;
mod causes;
mod complete;
mod drive;
mod evaluation;
mod listing;
mod look_alike;
mod no_skip;
mod pipeline;
mod recogniser;
mod recover;
mod rejection;
mod route;
mod session;
mod tokeniser;
mod tokens;

pub use ambiguity::AmbiguityContext;
pub use api::{
    Ambiguity, Compilation, Completer, Completion, Grammar, Options, OwnToken, OwnTokens, Parse,
    Parser, Question, Recovered, Repaired, Stats, Token, TokenFormat, TokenList, steps_of,
};
pub use evaluation::{Costs, Evaluation, Need};
pub use pipeline::Pipeline;
pub use recover::Recovery;
pub use rejection::Rejection;
pub use route::{Route, Settings};
pub use session::Session;
pub use tokeniser::Tokeniser;
pub use tokens::Tokens;
