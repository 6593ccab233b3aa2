//! The reader of ABNF.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: &str| dlparse_fuzz::check_grammar(case, dlparse::Format::Abnf));
