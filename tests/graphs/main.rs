//! `dlparse match` and `dlparse paths`.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod corpus;
#[cfg(feature = "dataflow")]
mod dataflow;
#[cfg(feature = "dataflow")]
mod dataflow_cluster;
mod edge_lists;
mod matching;
mod paths;
mod random_graphs;
mod random_patterns;
mod support;
mod turtle;
