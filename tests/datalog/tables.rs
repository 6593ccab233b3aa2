//! Facts from tables.

use dlparse::internal::datalog::TableFormat::{self, Csv, Facts, Tsv};
use dlparse::internal::datalog::{FirstRow, RelationId, TableOptions, read_table};
use dlparse::internal::source::ScanError;

use crate::support::{answers, program};

/// The facts of a relation of this arity and then any remarks, or else the error and its row.
fn read(arity: usize, format: TableFormat, mut text: &str) -> String {
    let mut program = program(&format!("?- e({}).", vec!["_"; arity].join(",")));
    let options = TableOptions { relation: "e", arity, format, first_row: FirstRow::Guessed };
    let read = read_table(&mut text, options, |fact| {
        program.add_fact(RelationId::new(0), fact);
        Ok(())
    });
    match read {
        Ok(remarks) => remarks.into_iter().fold(answers(&program), |all, remark| {
            format!("{all} {}", remark.locate("e", &mut text).text())
        }),
        Err(ScanError::Invalid(error)) => {
            let error = error.locate("e", &mut text);
            format!("{}: {}", error.text(), &text[error.places()[0].span()])
        }
        Err(ScanError::Limit(limit)) => panic!("{limit}"),
    }
}

#[test]
fn tables_as_people_save_them_give_the_same_facts() {
    for (format, text) in [
        (Facts, "1\ta\n2\tb\n"),
        (Facts, "1\ta\r\n\r\n2\tb"),
        (Facts, "# from\tto\r1\t\"a\"\r2\tb\t\r"),
        (Facts, "  1  a\n2 b \n"),
        (Tsv, "\"1\"\t\"a\"\n2\tb\n2\tb\n"),
        (Csv, "1,a\n2,b\n"),
        (Csv, "1, \"a\"\n,\n2 ,\u{a0}b,,\n"),
        (Csv, "1;a\r\n2;b\r\n"),
        (Csv, "sep=|\r\n1|a\r\n2|b\r\n"),
        (Csv, "1\ta\n2\tb\n"),
    ] {
        assert_eq!(read(2, format, text), "e(1,a). e(2,b).", "{text:?}");
    }
}

#[test]
fn values_keep_their_text() {
    assert_eq!(read(2, Csv, "\"a,\"\"b\"\"\n\",-5\n"), r#"e('a,"b"\n',-5)."#);
    assert_eq!(read(2, Csv, "5\" disk,a\n"), r#"e('5" disk',a)."#);
    assert_eq!(read(2, Facts, "New York\t\"\n"), r#"e('New York','"')."#);
    assert_eq!(read(1, Facts, "New York\n#1a\n"), "e('#1a'). e('New York').");
    assert_eq!(
        read(1, Csv, "2024-01-31\n\"\"\n"),
        "e(''). e('2024-01-31'). a blank in column 1 is read as the text ''"
    );
    assert_eq!(read(0, Facts, "()\n"), "e.");
    assert_eq!(read(0, Facts, ""), "");
}

#[test]
fn a_number_that_is_no_integer_is_never_silently_text() {
    for number in ["1.5", "007", "1,000", "1e9", "99999999999999999999"] {
        let expected =
            format!("e('{number}'). `{number}` is read as text, as are any more like it");
        assert_eq!(read(1, Facts, number), expected);
    }
}

#[test]
fn a_header_is_skipped_with_a_note() {
    let note = "the first row is taken for a header";
    assert_eq!(read(2, Csv, "age,who\n1,a\n"), format!("e(1,a). {note}"));
    assert_eq!(read(2, Tsv, "From\tTo\na\tb\n"), format!("e(a,b). {note}"));
    assert_eq!(read(2, Csv, "a,b\nc,d\n"), "e(a,b). e(c,d).");
    assert_eq!(
        read(2, Facts, "from\tto\n1\t2\n"),
        "e(1,2). e(from,to). `from` is text, in a column of integers `to` is text, in a column of integers"
    );
    assert_eq!(
        read(2, Csv, "a,n/a\nb,2\n"),
        "e(a,'n/a'). e(b,2). `n/a` is text, in a column of integers"
    );
    assert_eq!(read(2, Csv, ""), "");
}

#[test]
fn a_title_or_a_total_is_never_silently_a_fact() {
    assert!(read(2, Csv, "Report,\na,b\n").ends_with("a blank in column 2 is read as the text ''"));
    assert!(
        read(2, Csv, "1,5\n2,6\nTotal,11\n").ends_with("`Total` is text, in a column of integers")
    );
}

#[test]
fn a_bad_row_is_an_error_at_that_row() {
    assert_eq!(read(2, Csv, "1,2\r\n3,4,5\r\n"), "this row has 3 values, but `e` has 2: 3,4,5");
    assert_eq!(read(2, Facts, "1\t2\n\n3\n"), "this row has 1 value, but `e` has 2: 3");
    assert_eq!(read(2, Facts, "e(1, 2).\n"), "this is Datalog, not a table: e(1, 2).");
    assert_eq!(read(2, Csv, "1,\"a\n2,b\n"), "a quote in this row is never closed: ");
    assert_eq!(read(2, Csv, "1,\"a \"b\"\n"), "a quote in this row is never closed: ");
}

#[test]
fn a_whole_file_on_one_row_is_counted_and_refused() {
    let row = vec!["a"; 100_000].join(", ");
    assert!(read(2, Csv, &row).starts_with("this row has 100000 values, but `e` has 2"));
}
