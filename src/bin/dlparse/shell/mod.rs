//! What all commands share: arguments, files, the terminal, limits and exit codes.

mod allocator;
pub mod backstop;
mod batch;
mod datalog;
mod engine;
mod format;
mod grammar;
#[cfg(target_os = "linux")]
mod huge_pages;
mod input;
mod limits;
mod memory;
mod outcome;
mod output;
mod progress;
mod sink;
#[cfg(target_os = "linux")]
mod small_blocks;
mod strategy;
mod terminal;
mod words;

pub use allocator::Allocator;
pub use batch::{PerInput, run_on_each};
pub use datalog::{QueryArgs, show_statistics};
pub use engine::{EngineArgs, LocalEngineArgs};
pub use format::tree_format;
pub use grammar::{GrammarArgs, is_grammar, note_dropped_weights};
pub use input::{EncodingArgs, InputArgs, InputsArgs, Operand, open_table, read_file};
pub use limits::LimitArgs;
pub use outcome::{Failure, Outcome, Verdict, explain_usage};
pub use output::{Output, conclude, write_file};
pub use progress::Progress;
pub use sink::Sink;
pub use strategy::{StrategyArgs, noted};
pub use terminal::{colour_on_stdout, render, show, to_stderr};
pub use words::{command_first, detached_value};
