//! The chain planner and the matrix engine.

mod growth;
mod random_plans;
