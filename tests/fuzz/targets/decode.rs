//! Decoding, with the encoding guessed and named.
#![no_main]

use dlparse::internal::source::Source;
use dlparse_fuzz::{check_diagnostics, checked};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let names = ["utf-8", "utf-16", "utf-32", "ascii", "latin-1", "windows-1253", "shift_jis"];
    for encoding in names.map(|name| name.parse().ok()).into_iter().chain([None]) {
        match Source::decode("case", bytes.to_vec(), encoding) {
            Ok((source, note)) => {
                check_diagnostics(note.as_slice(), source.text());
                // Shift_JIS decodes characters that it cannot encode.
                if encoding != "shift_jis".parse().ok() {
                    assert_eq!(source.file_offset(source.text().len()), bytes.len());
                }
            }
            Err(error) => drop(checked(Err::<(), _>(error.problem), error.readable.text())),
        }
    }
});
