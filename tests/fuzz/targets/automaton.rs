//! The reader of automaton files.
#![no_main]

use dlparse::graph::Pattern;
use dlparse_fuzz::{GRAMMAR, check_automaton};

libfuzzer_sys::fuzz_target!(|text: &str| check_automaton(Pattern::automaton(&GRAMMAR, text), text));
