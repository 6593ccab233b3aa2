//! `dlparse match` and `dlparse paths`.

#[path = "../common/mod.rs"]
mod common;

mod corpus;
mod edge_lists;
mod matching;
mod paths;
mod random_graphs;
mod random_patterns;
mod support;
