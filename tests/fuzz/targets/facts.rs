//! The readers of `.facts`, `.tsv` and `.csv` files.
#![no_main]

use dlparse::internal::datalog::{ConstantRef, FirstRow, TableFormat, TableOptions, read_table};
use dlparse_fuzz::scanned;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let visit = |fact: &[ConstantRef]| {
        assert_eq!(fact.len(), 2);
        Ok(())
    };
    for format in [TableFormat::Facts, TableFormat::Tsv, TableFormat::Csv] {
        let first_row = FirstRow::Guessed;
        let options = TableOptions { relation: "edge", arity: 2, format, first_row };
        scanned(text, |text| Ok(((), read_table(text, options, visit)?)));
    }
});
