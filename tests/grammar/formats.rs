//! NLTK's format, and telling the formats apart.

use dlparse::internal::grammar::{Format, LexerMode};

use crate::support::{assert_only, assert_reads, errors, read, warnings};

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
