//! The reader of `match`'s patterns.
#![no_main]

use dlparse::internal::graph::Nfa;
use dlparse_fuzz::{GRAMMAR, check_automaton};

libfuzzer_sys::fuzz_target!(|text: &str| check_automaton(Nfa::of_pattern(text, &GRAMMAR), text));
