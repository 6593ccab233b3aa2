//! The main job: grammars and inputs, through the library and the command line.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod cases;
mod command;
mod comments;
mod completion;
mod corpus;
mod differential;
mod fields;
mod growth;
mod library;
mod manual;
mod oracles;
mod own_tokens;
mod preferences;
mod recovery;
mod support;
mod token_sources;
