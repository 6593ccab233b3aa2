//! The main job: grammars and inputs, through the library and the command line.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod cases;
mod command;
mod completion;
mod corpus;
mod differential;
mod growth;
mod library;
mod manual;
mod oracles;
mod preferences;
mod recovery;
mod support;
mod token_sources;
