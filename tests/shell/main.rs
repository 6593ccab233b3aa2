//! What all commands share, and the shape of the project itself.

#[path = "../common/mod.rs"]
mod common;

mod layers;
