//! The Datalog language: syntax, printing, safety, strata and magic sets.
//!
//! Nothing here knows of grammars.

mod program;
mod value;

pub use program::{
    Atom, Clause, ClauseId, Comparison, Literal, Operator, Program, Query, Relation, RelationId,
    Term, Variable,
};
pub use value::{Constant, Constants, Value};
