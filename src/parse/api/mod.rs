//! The library's entry points for parsing.

mod completer;
mod facts;
mod grammar;
mod options;
mod parse;
mod parser;
mod pool;
mod results;
mod unsettled;
mod why;

pub use completer::{Completer, steps_of};
pub use grammar::Grammar;
pub use options::Options;
pub use parse::Parse;
pub use parser::Parser;
pub use results::{Ambiguity, Compilation, Completion, Recovered, Repaired, Stats};
pub use why::Question;
