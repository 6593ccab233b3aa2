//! Reading, writing, checking, converting and generating from grammars.

mod abnf;
mod analysis;
mod api;
mod bison;
mod check;
#[path = "../common/mod.rs"]
mod common;
mod convert;
mod corpus;
mod examples;
mod formats;
mod generate;
mod lexer_notation;
mod limits;
mod notation;
mod oracle;
mod rules;
mod spelling;
mod support;
