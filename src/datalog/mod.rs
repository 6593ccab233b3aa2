//! The Datalog language: syntax, printing, safety, strata and magic sets.
//!
//! Nothing here knows of grammars.

mod arguments;
mod components;
mod dialect;
mod fact_list;
mod magic;
mod print;
mod program;
mod query;
mod read;
mod schedule;
mod strata;
mod value;

pub use arguments::ArgumentSet;
pub(crate) use components::components;
pub use dialect::{prolog_atom, prolog_names, write_asp, write_prolog};
pub use fact_list::FactList;
pub use magic::{ClauseOrigin, RelationOrigin, Rewritten, magic_sets};
pub use print::{Printer, Quoting};
pub use program::{
    Atom, Clause, ClauseId, Comparator, Literal, Operator, Program, Relation, RelationId, Term,
    Variable,
};
pub use query::Query;
pub use read::{
    FirstRow, TableFormat, TableOptions, read_fact, read_more, read_program, read_query,
    read_table, undefined_relations,
};
pub use schedule::{Bound, schedule};
pub use strata::stratify;
pub use value::{Constant, ConstantRef, Constants, Value};
