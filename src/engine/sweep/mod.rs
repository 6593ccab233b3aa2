//! The engine for chain programs on input that only runs forward.
//!
//! It finishes one end position, a *column*, at a time, and never handles single facts: all the
//! relations that hold over one span are one interned set, and the clauses are applied to whole
//! sets through memo tables. `docs/architecture.md` has the reasoning.

mod agenda;
mod branch;
mod chart;
mod closure;
mod columns;
mod ids;
mod index;
mod lattice;
mod memo;
mod run;
mod sets;
mod shortcuts;
mod single;
mod span_table;
mod table;

pub use columns::Keep;
pub use ids::LabelSet;
pub use index::{LinkIndex, Unsupported};
pub use run::{Frontier, Sweep, Tuning, Work};
pub use span_table::{SpanId, SpanKind, SpanTable};
pub use table::MemoTable;
