//! Trees and forests: every answer against brute force, on every engine.

#[path = "../common/mod.rs"]
mod common;

mod advice;
mod automata;
mod command;
mod folds;
mod oracle;
mod order;
mod random;
mod strings;
mod support;
mod views;
mod weights;
mod weights_command;
