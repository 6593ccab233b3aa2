//! The library's entry points for parsing.

mod comments;
mod completer;
mod facts;
mod grammar;
mod options;
mod own_tokens;
mod parse;
mod parser;
mod pool;
mod results;
mod token_list;
mod unsettled;
mod weights;
mod why;

pub use completer::{Completer, steps_of};
pub use grammar::Grammar;
pub use options::Options;
pub use own_tokens::{OwnToken, OwnTokens};
pub use parse::Parse;
pub use parser::Parser;
pub use results::{Ambiguity, Compilation, Completion, Recovered, Repaired, Stats};
pub use token_list::{Token, TokenFormat, TokenList};
pub use why::Question;
