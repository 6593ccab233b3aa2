//! Naive against magic, on every engine. Any bytes make a grammar, so no case is lost to syntax.
#![no_main]

use dlparse::{Engine, Format, Strategy};
use dlparse_fuzz::{check_agreement, read};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

const NONTERMINALS: [&str; 4] = ["S", "A", "B", "C"];
const TERMINALS: [&str; 5] = ["'a'", "'b'", "'+'", "'ab'", "ANY"];
const OTHERS: [(Strategy, Engine, bool); 5] = [
    (Strategy::Naive, Engine::Matrix, false),
    (Strategy::Naive, Engine::General, true),
    (Strategy::Magic, Engine::Sweep, true),
    (Strategy::Magic, Engine::Matrix, false),
    (Strategy::Magic, Engine::General, false),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, input, other)) = case(&mut Unstructured::new(bytes)) else { return };
    if let Some(grammar) = read(&text, Format::Native) {
        check_agreement(grammar, &text, &input, &[other]);
    }
});

fn case(bytes: &mut Unstructured) -> Result<(String, String, (Strategy, Engine, bool))> {
    let other = *bytes.choose(&OTHERS)?;
    let mut text = format!("%lexer {}\n", bytes.choose(&["longest", "all", "chars"])?);
    for name in NONTERMINALS {
        for _ in 0..bytes.int_in_range(1..=3)? {
            text += &format!("{name} ->{}\n", right_side(bytes)?);
        }
    }
    text += "ANY = /[abc]/\n";
    for terminal in &TERMINALS[..3] {
        if let Some(keyword) =
            bytes.choose(&[None, None, Some("left"), Some("right"), Some("nonassoc")])?
        {
            text += &format!("%{keyword} {terminal}\n");
        }
    }
    let mut input = String::new();
    // Runs of one piece reach the shortcuts for recursion and for dense charts.
    while !bytes.is_empty() && input.len() < 40 {
        input += &bytes
            .choose(&["a", "b", "+", "c", "a+", "ab", " "])?
            .repeat(*bytes.choose(&[1, 1, 1, 2, 12])?);
    }
    Ok((text, input, other))
}

fn right_side(bytes: &mut Unstructured) -> Result<String> {
    let mut side = String::new();
    for _ in 0..bytes.int_in_range(0..=4)? {
        let symbols = if bytes.arbitrary()? { &NONTERMINALS[..] } else { &TERMINALS[..] };
        side += &format!(
            " {}{}",
            bytes.choose(symbols)?,
            bytes.choose(&["", "", "", "", "", "?", "*", "+"])?
        );
    }
    Ok(side)
}
