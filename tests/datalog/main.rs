//! The Datalog language, magic sets, the general engine, and the commands that expose them.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod dialects;
mod engine;
mod explain;
mod grammars;
mod magic;
mod manual;
mod query;
mod random;
mod reader;
mod run;
mod shipped;
mod support;
mod tables;
