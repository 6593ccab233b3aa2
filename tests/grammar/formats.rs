//! NLTK's format, and telling the formats apart.

use dlparse::internal::grammar::{Format, LexerMode};

use dlparse::internal::source::Problem;

use crate::common::project;
use crate::support::{
    assert_only, assert_reads, assert_reads_back, errors, read, try_read, warnings,
};

#[test]
fn nltk_grammars() {
    assert_reads(
        "g.cfg",
        &[
            ("the -> \"the\" | 'it\\' |", r"the -> 'the'; the -> 'it\\'; the -> ε"),
            (
                "S/NP -> VP^<S> \\\r\n | \"'s\"\nVP^<S>->'#' # note",
                r"S/NP -> VP^<S>; S/NP -> '\'s'; VP^<S> -> '#'",
            ),
            ("S -> 'a' [0.4] | 'b' [.6]", "S -> 'a'; S -> 'b'"),
        ],
    );
    let grammar = read("g.cfg", "% start B\nA -> 'a'\nB -> A").grammar;
    assert_eq!((grammar.start.index(), grammar.lexing.mode), (1, LexerMode::Words));
    assert_only(&warnings("g.cfg", "S -> Nuon\nNoun -> 'a'"), "Nuon: `Nuon` has no rule", "`Noun`");
    assert_only(&warnings("g.cfg", "S -> 'a' | 'a'"), "'a': this production is repeated", "once");
    assert_only(&errors("g.cfg", "S -> 'a' ;"), ";: expected a name", "quoted");
}

#[test]
fn the_format_is_told_by_extension_or_content() {
    for (name, text, format) in [
        ("G.YY", "s: 'a';", Format::Bison),
        ("g", "%token A\n%%\ns: A;", Format::Bison),
        ("g.abnf", "s = \"a\"", Format::Abnf),
        ("g", "s = \"a\"", Format::Native),
        ("g", "s = \"a\" / \"b\"", Format::Abnf),
        ("g", "s = \"a\" *s", Format::Abnf),
        ("g", "s = \"a\" s*", Format::Native),
        ("g", "  number = 1*DIGIT", Format::Abnf),
        ("g", "s = %x41", Format::Abnf),
        ("g", "; note\ns = \"a\"", Format::Abnf),
        ("g", "E = E / E | a", Format::Native),
        ("g", "S = a S b", Format::Native),
        ("g.cfg", "S -> 'a'", Format::Nltk),
        ("g.cfg", "S -> a S b | ε", Format::Native),
        ("g.cfg", "S -> 'a'*", Format::Native),
        ("g", "S -> 'a'", Format::Native),
        ("g", "S -> S/NP\nS/NP -> 'a' [1.0]", Format::Nltk),
    ] {
        assert_eq!(read(name, text).format, format, "{name}: {text}");
    }
    assert_only(&errors("g", "s = %x41 / t"), "t: `t` is not defined", "RFC");
}

#[test]
fn a_mangled_grammar_is_refused_at_a_real_place_or_reads_back() {
    const PIECES: [&str; 36] = [
        "'", "\"", "/", "\\", "<", ">", "(", ")", "[", "]", "{", "}", "|", "*", "%", "%%", "#",
        ";", ":", "=", "->", "=>", "\n", "\r", " ", "é", "’", "“", "ε", "\u{A0}", "0", "%x",
        "%prec", "%left", "error", "/*",
    ];
    let example = |name| std::fs::read_to_string(project().join("examples").join(name)).unwrap();
    let mut samples =
        ["arithmetic.txt", "json.txt", "dangling-else.txt", "calculator.y", "version.abnf"]
            .map(|name| (name, example(name)))
            .to_vec();
    samples.push(("g.cfg", "%start S\nS -> A 'b' | \\\n \"c\"\nA -> S [0.5] |".into()));
    samples.push(("g.txt", "S -> aS'b | <x y>\nS' -> (S) %prec b\n%left b".into()));
    let mut random = fastrand::Rng::with_seed(1);
    for (name, sample) in samples.iter().cycle().take(3000) {
        let mut text = sample.clone();
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.ceil_char_boundary(start + random.usize(..3));
            text.replace_range(start..end, PIECES[random.usize(..PIECES.len())]);
        }
        let diagnostics = match try_read(name, &text) {
            Ok(reading) => {
                assert_reads_back(&reading.grammar);
                reading.diagnostics
            }
            Err(Problem::Invalid(errors)) => errors,
            Err(limit) => panic!("{limit} in\n{text}"),
        };
        for mark in diagnostics.iter().flat_map(|diagnostic| &diagnostic.marks) {
            assert!(text.get(mark.span.range()).is_some(), "{diagnostics:?} in\n{text}");
        }
    }
}
