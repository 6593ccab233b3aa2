//! The Datalog language: syntax, printing, safety, strata and magic sets.
//!
//! Nothing here knows of grammars.

mod magic;
mod print;
mod program;
mod read;
mod schedule;
mod strata;
mod value;

pub use magic::{ClauseOrigin, Expansion, RelationOrigin, Rewritten, magic_sets};
pub use print::{Printer, Quoting};
pub use program::{
    Atom, Clause, ClauseId, Comparison, Literal, Operator, Program, Query, Relation, RelationId,
    Term, Variable,
};
pub use read::{read_more, read_program, read_query};
pub use schedule::{Bound, schedule};
pub(crate) use strata::components;
pub use strata::{Strata, stratify};
pub use value::{Constant, Constants, Value};
