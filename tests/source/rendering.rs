use dlparse::internal::source::{Diagnostic, Source, Span};

fn render(text: &str, diagnostic: Diagnostic) -> String {
    diagnostic.render(&Source::new("in.txt", text), false)
}

#[test]
fn the_place_comes_first_and_then_the_marked_line() {
    let error = Diagnostic::error("unexpected `*`")
        .mark(Span::new(8, 9), "here")
        .note("a fact")
        .hint("a way");
    let expected = "\
in.txt:2:5: error: unexpected `*`
  |
2 | é + * b
  |     ^ here
  |
  = note: a fact
  = help: a way
";
    assert_eq!(render("a\r\né + * b\r\n", error), expected);
}

#[test]
fn marks_on_several_lines_are_shown_in_order() {
    let error =
        Diagnostic::warning("twice").mark(Span::new(6, 7), "again").mark(Span::new(0, 3), "first");
    let expected = "\
in.txt:4:1: warning: twice
  |
1 | a
  | -
2 | b
  | - first
...
4 | a
  | ^ again
";
    assert_eq!(render("a\rb\rc\ra", error), expected);
}

#[test]
fn without_a_mark_there_is_only_the_name() {
    assert_eq!(render("", Diagnostic::error("empty")), "in.txt: error: empty\n");
    assert_eq!(
        render("", Diagnostic::error("empty").hint("fill it")),
        "in.txt: error: empty\n = help: fill it\n"
    );
}

#[test]
fn the_end_of_the_text_can_be_marked() {
    let at = |offset| Diagnostic::error("ends").at(Span::new(offset, offset));
    assert_eq!(render("a +", at(3)), "in.txt:1:4: error: ends\n  |\n1 | a +\n  |    ^\n");
    assert_eq!(render("", at(0)), "in.txt:1:1: error: ends\n  |\n1 |\n  | ^\n");
}

#[test]
fn a_long_line_is_clipped_around_the_mark() {
    let text = format!("{}!{}", "é".repeat(100_000), "b".repeat(100_000));
    let shown = render(&text, Diagnostic::error("x").at(Span::new(200_000, 200_001)));
    let line =
        format!("1 | ...{}!{}...\n  | {}^\n", "é".repeat(20), "b".repeat(40), " ".repeat(23));
    assert_eq!(shown, format!("in.txt:1:100001: error: x\n  |\n{line}"));
    assert!(render(&text, Diagnostic::error("x").at(Span::new(0, text.len()))).len() < 300);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "a\x1b[31m\u{202e}\0\u{9b}";
    let error = Diagnostic::error(text).mark(Span::new(1, 2), text).note(text).hint(text);
    let shown = error.render(&Source::new(text, text), false);
    assert!(shown.is_ascii() && !shown.contains(|c: char| c.is_control() && c != '\n'), "{shown}");
    assert!(shown.contains("1 | a\\u{1b}[31m\\u{202e}\\u{0}\\u{9b}\n  |  ^^^^^^ "), "{shown}");
}

#[test]
fn colour_is_only_added_on_request() {
    let (source, error) = (Source::new("f", "a"), Diagnostic::error("x").at(Span::new(0, 1)));
    let coloured = error.render(&source, true);
    assert!(coloured.starts_with("f:1:1: \x1b["));
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), error.render(&source, false));
}

#[test]
fn any_spans_render() {
    let mut random = fastrand::Rng::with_seed(2);
    let pieces =
        ["a", "é", "日", "\t", "\n", "\r\n", "\r", "\0", "\u{301}", "\u{200d}", &" ".repeat(70)];
    for _ in 0..1000 {
        let text: String =
            (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut error = Diagnostic::error("x");
        for _ in 0..random.usize(1..4) {
            let span = Span::new(random.usize(..text.len() + 3), random.usize(..text.len() + 3));
            error = error.mark(span, "label");
        }
        let shown = render(&text, error);
        assert!(shown.starts_with("in.txt:") && shown.contains("label"), "{text:?}\n{shown}");
    }
}
