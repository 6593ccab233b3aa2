//! Decoding, with the encoding guessed and named.
#![no_main]

use dlparse::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let names = ["utf-8", "utf-16", "utf-32", "ascii", "latin-1", "windows-1253", "shift_jis"];
    for encoding in names.map(|name| name.parse().ok()).into_iter().chain([None]) {
        match Source::decode("case", bytes.to_vec(), encoding) {
            Ok((source, note)) => {
                for place in note.iter().flat_map(|note| note.places()) {
                    assert!(source.text().get(place.span()).is_some());
                }
                // Shift_JIS decodes characters that it cannot encode.
                if encoding != "shift_jis".parse().ok() {
                    assert_eq!(source.file_offset(source.text().len()), bytes.len());
                }
            }
            Err(error) => drop(error.to_string()),
        }
    }
});
