//! The classical parsers and their tables.

mod agreement;
mod bison;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod support;
