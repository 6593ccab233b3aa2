//! `--html`: what the page holds, and how it behaves in Chromium.

#[path = "../common/mod.rs"]
mod common;

#[cfg(unix)]
mod browser;
mod contents;
#[cfg(unix)]
mod interaction;

use common::Sandbox;

const SUMS: &str = "E -> a | E + E | E * E";

/// Markup in the input, in a literal and in a nonterminal's name.
const MARKUP_GRAMMAR: &str = "<script> -> '</script>' TEXT '{{data}}'\nTEXT = /<!--[^{]*/";
const MARKUP_INPUT: &str =
    "</script><!--<script><img src=x onerror='document.title=1'>&amp;{{data}}";

/// A sandbox with `run.html` made from a grammar and an input, which gives this exit code.
fn page(grammar: &str, input: &str, flags: &[&str], code: i32) -> Sandbox {
    let sandbox = Sandbox::new().with("g.txt", grammar).with("in.txt", input);
    sandbox.run(&[&["--html", "run.html", "g.txt", "in.txt"], flags].concat()).exits(code);
    sandbox
}
