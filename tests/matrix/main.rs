//! The chain planner and the matrix engine.

mod growth;
mod planner;
mod random_plans;
