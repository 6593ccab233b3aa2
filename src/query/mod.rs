//! Datalog of your own: running a program, querying a tree, and asking why a fact holds.
//!
//! A [`Program`] is [run](Program::run) as some [`RunOptions`] say, which gives [`Answers`]. A
//! [`TreeQuery`] is a program over a parse tree.
//!
//! ```
//! use dlparse::query::{Program, RunOptions};
//!
//! let mut program = Program::new(
//!     "path(X,Y) :- edge(X,Y).
//!      path(X,Z) :- path(X,Y), edge(Y,Z).
//!      ?- path(1,Z).",
//! )?;
//! for (from, to) in [(1, 2), (2, 3), (7, 8)] {
//!     program.add_fact("edge", &[from.into(), to.into()])?;
//! }
//! let answers = program.run(&RunOptions::new())?;
//! let facts: Vec<_> = answers.iter().map(|fact| fact.to_string()).collect();
//! assert_eq!(facts, ["path(1,2)", "path(1,3)"]);
//! # Ok::<(), dlparse::Error>(())
//! ```

mod answers;
#[cfg(feature = "dataflow")]
mod cluster;
mod compare;
mod comparison;
mod facts;
mod options;
mod program;
mod proof;
mod run;
mod statistics;
mod table;
mod tree_facts;
mod tree_query;

pub use crate::datalog::TableFormat;
pub use answers::Answers;
#[cfg(feature = "dataflow")]
pub use cluster::{Cluster, Member};
pub use comparison::{Comparison, Figures, Side};
pub(crate) use comparison::{Subject, engines_to_compare};
pub(crate) use facts::Names;
pub use facts::{Fact, Facts, Value};
pub use options::{Detail, RunOptions};
pub use program::{Dialect, Program};
pub use proof::Proof;
pub use statistics::RunStats;
pub use table::Table;
pub use tree_query::{TreeAnswer, TreeAnswers, TreeQuery};
