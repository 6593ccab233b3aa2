//! LR tables of four kinds, their conflicts, and the shift-reduce parser.

mod conflicts;
mod parse;
mod table;

pub use table::{Action, LrKind, LrTable};
