//! Facts to forest, count and tree.
