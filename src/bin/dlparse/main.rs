//! The `dlparse` command.

fn main() {}
