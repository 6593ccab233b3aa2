//! Decoding, places in a text, and how diagnostics look.

#[path = "../common/mod.rs"]
mod common;

mod decoding;
mod pieces;
mod places;
mod rendering;
