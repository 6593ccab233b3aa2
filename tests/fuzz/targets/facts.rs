//! The readers of `.facts`, `.tsv` and `.csv` files.
#![no_main]

use dlparse::internal::datalog::{TableFormat, read_program, read_table};
use dlparse_fuzz::{check_diagnostics, checked};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for format in [TableFormat::Facts, TableFormat::Tsv, TableFormat::Csv] {
        let mut program = read_program("path(X,Y) :- edge(X,Y).").unwrap();
        let edge = program.find_relation("edge").unwrap();
        if let Some(notes) = checked(read_table(&mut program, edge, text, format, None), text) {
            check_diagnostics(&notes, text);
        }
    }
});
