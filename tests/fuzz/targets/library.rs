//! The public API on any text: recognising, parsing, recovery and completion must agree.
//!
//! The first byte picks a grammar, and whether the text is repeated until the lexer reads it in lanes.
#![no_main]

use std::sync::LazyLock;

use dlparse::{Error, Event, LexerMode, Options, Parser, Tree};

const JSON: &str = include_str!("../../../examples/json.txt");
const TINY: &str = include_str!("../../../examples/tiny.txt");
const LONG: usize = 12_000;

/// Each with what to put before, between and after the copies of a text.
static PARSERS: LazyLock<[(Parser, [&str; 3]); 3]> = LazyLock::new(|| {
    let parser =
        |grammar, mode| Parser::with_options(grammar, &Options::new().lexer(mode)).unwrap();
    [
        (parser(JSON, LexerMode::Longest), ["[", ",", "]"]),
        (parser(TINY, LexerMode::Longest), ["", "\n", ""]),
        (parser(JSON, LexerMode::All), ["[", ",", "]"]),
    ]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, text)) = bytes.split_first() else { return };
    let Ok(text) = str::from_utf8(text) else { return };
    let (parser, [before, between, after]) = &PARSERS[usize::from(choice) % PARSERS.len()];
    if choice < 240 {
        let text = &text[..text.floor_char_boundary(300)];
        check_recovery(parser, text);
        check_completion(parser, text);
    } else {
        let copies = vec![text; LONG / (text.len() + 1)].join(between);
        let long = parse(parser, &format!("{before}{copies}{after}")).is_ok();
        assert!(long || parser.recognise(text).is_err(), "copies of a sentence are refused");
    }
});

/// The leaves' texts or the error, which recognising must give too.
fn parse(parser: &Parser, text: &str) -> Result<Vec<String>, String> {
    let parsed = parser.parse(text).map_err(|error| error.to_string());
    let recognised = parser.recognise(text).map_err(|error| error.to_string());
    assert_eq!(parsed.as_ref().err(), recognised.as_ref().err());
    parsed.map(|tree| leaves(&tree))
}

/// Also checks that they are in order.
fn leaves(tree: &Tree) -> Vec<String> {
    let (mut texts, mut end) = (Vec::new(), 0);
    for event in tree.root().walk() {
        if let Event::Leaf(leaf) = event {
            assert!(end <= leaf.span().start, "{leaf:?} starts before {end}");
            end = leaf.span().end;
            texts.push(leaf.text().to_owned());
        }
    }
    texts
}

fn check_recovery(parser: &Parser, text: &str) {
    let recovered = parser.recover(text).expect("these grammars have sentences");
    let repaired = leaves(&recovered.tree);
    match parser.parse(text) {
        Ok(tree) => assert!(recovered.errors.is_empty() && leaves(&tree) == repaired),
        Err(Error::Syntax(first)) => {
            assert_eq!(first.span().start, recovered.errors[0].span().start)
        }
        Err(other) => panic!("{other}"),
    }
}

fn check_completion(parser: &Parser, text: &str) {
    let Ok(tokens) = parse(parser, text) else { return };
    let mut completer = parser.completer().unwrap();
    for token in &tokens {
        assert!(!completer.expected().unwrap().is_empty() && completer.push(token).unwrap());
    }
    assert!(completer.is_sentence().unwrap());
}
