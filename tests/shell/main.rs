//! What all commands share, and the shape of the project itself.

#[path = "../common/mod.rs"]
mod common;

mod arguments;
mod files;
mod layers;
mod limits;
mod manuals;

/// A folder with a small grammar in `g.txt`, and a sentence of it in `in.txt`.
fn sums() -> common::Sandbox {
    common::Sandbox::new().with("g.txt", "E -> E + a | a\n").with("in.txt", "a + a\n")
}

/// The tree of `in.txt`, under `--format sexp`.
const SUM: &str = "(E (E \"a\") \"+\" \"a\")\n";
