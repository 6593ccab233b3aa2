//! ABNF files.

use dlparse::internal::grammar::{self, ReadOptions};
use dlparse::internal::source::{Problem, Source};

use crate::common::Sandbox;
use crate::support::{
    accepts, assert_only, assert_reads, count, errors, read, session, try_read, warnings,
};

#[test]
fn elements() {
    assert_reads(
        "g.abnf",
        &[
            (
                r#"s = "a" / %s"a" / %i"A" / "+" / """#,
                r#"s -> "a"; s -> 'a'; s -> "a"; s -> '+'; s -> ε"#,
            ),
            ("s = %x41 %d66 %b1000011 %X30-39", "s -> 'A' 'B' 'C' %x30-39"),
            ("s = %d104.105", r#"s -> "hi"; "hi" -> 'h' 'i'"#),
            (
                "s = Name\nname = digit\nNAME =/ s",
                "s -> name; name -> DIGIT; name -> s; DIGIT -> %x30-39",
            ),
            ("s = CRLF\ncr = %x2D", r"s -> CRLF; cr -> '-'; CRLF -> cr LF; LF -> '\n'"),
            ("s = SP\nSP =/ %x5F", "s -> SP; SP -> '_'; SP -> ' '"),
            ("s = 2%x31 0<prose> 1*1%x32", "s -> '1' '1' '2'"),
            ("s = 2*s", "s -> s s_plus; s_plus -> s; s_plus -> s_plus s"),
            ("s = 1*3s", "s -> s s_opt2; s_opt -> ε; s_opt -> s; s_opt2 -> ε; s_opt2 -> s s_opt"),
        ],
    );
}

#[test]
fn rules_may_be_laid_out_as_an_rfc_prints_them() {
    let clean = read("g.abnf", "a = b / %x31\nb = %x32 a").grammar.to_string();
    let printed = "   ; comment\r   a\r      = b ; one\r\r      / %x31\r\r\
        Authors      Standards Track     [Page 7]\r\x0C\rRFC 9999     Example     May 2030\r\r\
        \t b =\u{A0}%x32\r  a";
    assert_eq!(read("g.abnf", printed).grammar.to_string(), clean);
}

#[test]
fn what_is_missing_is_an_error_only_if_it_can_be_reached() {
    let text = "first = %x31\nsecond = <in words>\nthird = frist";
    assert_eq!(warnings("g.abnf", text), [""; 0]);
    for (start, message) in
        [("Second", "a prose value cannot be parsed"), ("third", "`frist` is not defined")]
    {
        let options = ReadOptions { start: Some(start.into()), ..ReadOptions::default() };
        let problem = grammar::read(&Source::new("g.abnf", text), &options).unwrap_err();
        assert_eq!(problem.to_string(), message);
    }
}

#[test]
fn faults_are_marked() {
    for (text, start, hint) in [
        ("s = s | s", "|: expected an element", "`/`"),
        ("s = 1#s", "#:", "HTTP"),
        ("s = s*", "*: this repeats nothing", "before"),
        ("s = 3*2s", "3*2:", "smaller"),
        ("s = (s\nt = s", "(: this bracket is not closed", "`)`"),
        ("s = %x5A-41", "%x5A-41:", "rising"),
        ("s = %b12", "%b12:", "%x41"),
        ("s = \"a", "\"a: this text is not closed", "DQUOTE"),
        ("s = s / ; é\nt = s", "/: expected an element", "empty"),
        ("s = s / ;é", "/: expected an element", "empty"),
        ("s = \u{feff} / s", "=: expected an element", "empty"),
        ("s = s ; é\nS = s", "S: `S` is defined twice", "=/"),
    ] {
        assert_only(&errors("g.abnf", text), start, hint);
    }
    assert_eq!(errors("g.abnf", "a = |\nb = 'x'\nc = a b").len(), 2);
}

#[test]
fn huge_counts_are_a_limit() {
    for text in
        ["s = 99999999999999999999s", "s = 9999(9999(9999s))", &format!("s = {}", "[".repeat(9999))]
    {
        assert!(matches!(try_read("g.abnf", text), Err(Problem::Limit(_))), "{text}");
    }
}

#[test]
fn each_count_within_the_bounds_has_one_tree() {
    for (repeat, least, most) in
        [("", 1, 1), ("*", 0, 9), ("3", 3, 3), ("2*", 2, 9), ("*2", 0, 2), ("2*5", 2, 5)]
    {
        let mut session = session("g.abnf", &format!("s = {repeat}(\"ab\" / %x30-39)"));
        for times in 0..8 {
            let text: String = ["aB", "7"].into_iter().cycle().take(times).collect();
            let expected = if (least..=most).contains(&times) { "1" } else { "0" };
            assert_eq!(count(&mut session, &text), expected, "{repeat} on {text}");
        }
    }
}

#[test]
fn case_matters_only_where_the_rfcs_say() {
    let mut session = session("g.abnf", "s = \"k\" %s\"k\" %x6B HEXDIG %xD7FF-E000");
    // U+212A, the Kelvin sign, folds to k in Unicode but not in ABNF.
    for (text, verdict) in [
        ("Kkkf\u{E000}", true),
        ("kKkf\u{E000}", false),
        ("kkKf\u{E000}", false),
        ("\u{212A}kkf\u{E000}", false),
    ] {
        assert_eq!(accepts(&mut session, text), verdict, "{text}");
    }
}

#[test]
fn repeated_characters_run_together_in_the_tree() {
    let grammar = "pair = word sign word\nword = 1*letter\nletter = ALPHA / escape\nescape = \"%\" 2HEXDIG\nsign = \"=\"";
    let tree = Sandbox::new().with("g.abnf", grammar).run(&["g.abnf", "-e", "key=a%20bc"]).ok();
    let words: Vec<&str> = tree.split_whitespace().collect();
    assert_eq!(words.join(" "), r#"pair word "key" sign "=" word "a" escape "%20" "bc""#);
}
