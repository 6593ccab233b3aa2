//! Datalog of your own: running a program, querying a tree, and asking why a fact holds.

mod explanation;
mod facts;
mod program;
mod proof;
mod tree_facts;

pub use crate::datalog::FactList;
pub use explanation::write_explanation;
pub(crate) use facts::Names;
pub use facts::{Fact, Facts, Value};
pub(crate) use program::error_in;
pub use program::{Dialect, Program};
pub use proof::Proof;
pub use tree_facts::{add_tree_facts, is_tree_relation, node_arguments, tree_relations};
