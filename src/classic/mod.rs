//! The classical parsers, for comparison. They evaluate no clauses, and say so.
