//! The reader of `match`'s patterns.
#![no_main]

use dlparse::graph::Pattern;
use dlparse_fuzz::{GRAMMAR, check_automaton};

libfuzzer_sys::fuzz_target!(|text: &str| check_automaton(Pattern::new(&GRAMMAR, text), text));
