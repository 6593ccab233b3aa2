//! The Datalog language, magic sets, the general engine, and the commands that expose them.

mod engine;
mod magic;
mod random;
mod reader;
mod support;
