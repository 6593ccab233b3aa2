use dlparse::internal::source::{LineColumn, Source, line_spans, nearest_name};

#[test]
fn lines_end_at_lf_crlf_or_cr() {
    let lines =
        |text: &'static str| line_spans(text).map(|it| &text[it.range()]).collect::<Vec<_>>();
    assert_eq!(lines("a\nb\r\nc\rd"), ["a", "b", "c", "d"]);
    assert_eq!(lines("\n\r\r\na\r\n"), ["", "", "", "a"]);
    assert!(lines("").is_empty());
}

#[test]
fn positions_agree_with_counting_from_the_start() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces = ["a", "é", "😀", "\t", "\n", "\r\n", "\rb", &"→".repeat(200)];
    let text: String = (0..500).map(|_| pieces[random.usize(..pieces.len())]).collect();
    let source = Source::new("f", &text);
    let mut expected = LineColumn { line: 1, column: 1 };
    for (offset, c) in text.char_indices() {
        assert_eq!(source.position(offset), expected);
        expected.column += 1;
        if c == '\n' || (c == '\r' && !text[offset..].starts_with("\r\n")) {
            expected = LineColumn { line: expected.line + 1, column: 1 };
        }
    }
    assert_eq!(source.position(text.len()), expected);
}

#[test]
fn only_a_close_name_is_suggested() {
    let names = ["expr", "term", "NUMBER", "e", "statement"];
    assert_eq!(nearest_name("exrp", names), Some("expr"));
    assert_eq!(nearest_name("number", names), Some("NUMBER"));
    assert_eq!(nearest_name("statment", names), Some("statement"));
    assert_eq!(nearest_name("E", names), Some("e"));
    assert_eq!(nearest_name("x", names), None);
    assert_eq!(nearest_name("factor", names), None);
}
