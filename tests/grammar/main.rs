//! Reading, writing, checking, converting and generating from grammars.

mod abnf;
mod bison;
#[path = "../common/mod.rs"]
mod common;
mod convert;
mod formats;
mod notation;
mod oracle;
mod support;
