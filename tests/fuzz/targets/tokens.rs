//! The reader of `--tokens` files.
#![no_main]

use dlparse::internal::grammar::TokenDefinitions;
use dlparse::internal::source::Source;

libfuzzer_sys::fuzz_target!(|text: &str| {
    dlparse_fuzz::checked(TokenDefinitions::read(&Source::new("case", text)), text);
});
