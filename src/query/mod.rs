//! Datalog of your own: running a program, querying a tree, and asking why a fact holds.

mod explanation;
mod fact_list;
mod tree_facts;

pub use explanation::write_explanation;
pub use fact_list::FactList;
pub use tree_facts::{add_tree_facts, is_tree_relation, node_arguments, tree_relations};
