//! `--recover`.

use std::fs;

use dlparse::internal::parse::{Session, Settings, Tokens};
use dlparse::internal::source::Budget;
use dlparse::{Event, Parser, Repair, Tree};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::common::{dlparse, project};
use crate::oracles::{ascent_accepts, productive};
use crate::support::{check_tree, evaluate, read, session};

fn example(name: &str) -> String {
    fs::read_to_string(project().join("examples").join(name)).unwrap()
}

/// The leaves, with `+inserted`, `-skipped` and `!error` marked.
fn leaves(tree: &Tree) -> Vec<String> {
    let leaves = tree.root().walk().filter_map(|event| match event {
        Event::Leaf(node) => Some(node),
        _ => None,
    });
    let leaf = |node: dlparse::Node| match node.repair() {
        None => node.text().into(),
        Some(Repair::Inserted) => format!("+{}", node.symbol()),
        Some(Repair::Skipped) => format!("-{}", node.text()),
        Some(_) => format!("!{}", node.text()),
    };
    leaves.map(leaf).collect()
}

#[track_caller]
fn assert_repair(grammar: &str, input: &str, errors: usize, expected: &str) {
    let recovered = Parser::new(grammar).unwrap().recover(input).unwrap();
    check_tree(&recovered.tree);
    assert_eq!(
        (recovered.errors.len(), leaves(&recovered.tree).join(" ")),
        (errors, expected.into())
    );
}

#[test]
fn repairs_are_the_least() {
    let json = &example("json.txt");
    assert_repair(json, "[1]", 0, "[ 1 ]");
    assert_repair(json, "[1 2]", 1, "[ 1 +, 2 ]");
    assert_repair(json, "[1,,2]", 1, "[ 1 , -, 2 ]");
    assert_repair(json, "[1:2]", 1, "[ 1 -: +, 2 ]");
    assert_repair(json, "[[1", 1, "[ [ 1 +] +]");
    assert_repair(json, "[1 2,3,4,5 6]", 2, "[ 1 +, 2 , 3 , 4 , 5 +, 6 ]");
}

#[test]
fn a_cause_is_found_before_the_phrase_at_which_it_shows() {
    let input = r#"{"k": {"a":[1,2,3,4]}, {}], "z": 0}"#;
    let repaired = r#"{ "k" : +[ { "a" : [ 1 , 2 , 3 , 4 ] } , { } ] , "z" : 0 }"#;
    assert_repair(&example("json.txt"), input, 1, repaired);
}

#[test]
fn text_that_no_token_matches_is_skipped() {
    let json = &example("json.txt");
    assert_repair(json, "[1, @#é 2]", 1, "[ 1 , -@#é 2 ]");
    assert_repair(json, r#"[1 "a \q b", "c"]"#, 1, r#"[ 1 -"a \q b" , "c" ]"#);
}

#[test]
fn long_garbage_and_deep_ends_fall_back_on_skipping_and_closing() {
    let (json, garbage) = (&example("json.txt"), ": ".repeat(500));
    assert_repair(json, &format!("[1,{garbage}2,3]"), 1, &format!("[ 1 , -{garbage}2 , 3 ]"));
    let closed = "[ ".repeat(300) + "1" + &" +]".repeat(300);
    assert_repair(json, &("[".repeat(300) + "1"), 1, &closed);
}

#[test]
fn the_error_token_gives_panic_mode() {
    let grammar = "P -> P S | ε\nS -> 'x' '=' 'x' ';' | B 'x' ';' | error ';'\nB -> '{' P '}'";
    assert_repair(grammar, "x=x; x==x x; x=x;", 1, "x = x ; !x==x x ; x = x ;");
    assert_repair(grammar, "{ x=x; } x = ; x=x;", 1, "!{ x=x; } x = ; x = x ;");
    assert_repair(grammar, "{ x; x=x; } x;", 1, "{ !x ; x = x ; } x ;");
    // No `;` is left to go on at.
    assert_repair(grammar, "x=x; x=x", 1, "x = x ; x = x +;");
}

#[test]
fn any_text_is_repaired_to_a_sentence_that_accounts_for_all_of_it() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..150 {
        let letters = RandomGrammar::new(&mut rng);
        let parser = Parser::new(&letters.text()).unwrap();
        let input: String = (0..rng.usize(..12)).map(|_| rng.char('a'..='d')).collect();
        let context = format!("{input:?}\n{}", letters.text());
        let Ok(recovered) = parser.recover(&input) else {
            assert!(productive(&letters).productions.iter().all(|it| it.0 != b'A'), "{context}");
            continue;
        };
        let leaves = leaves(&recovered.tree);
        let without = |mark| -> String {
            let kept = leaves.iter().filter(|leaf| !leaf.starts_with(mark));
            kept.map(|leaf| leaf.trim_start_matches(['+', '-'])).collect()
        };
        assert_eq!(without('+'), input, "{context}");
        assert!(ascent_accepts(&letters, without('-').as_bytes()), "{context}");
        assert_eq!(
            recovered.errors.is_empty(),
            ascent_accepts(&letters, input.as_bytes()),
            "{context}"
        );
    }
}

fn words<'t>(session: &mut Session, text: &'t str) -> Vec<&'t str> {
    let Ok(Tokens::String(string)) = session.tokens(text, &Budget::default()) else { panic!() };
    string.spans.iter().map(|span| &text[span.range()]).collect()
}

fn random_json(rng: &mut Rng, depth: u32) -> String {
    let count = if depth == 0 { 5 } else { rng.usize(..5) };
    let kind =
        if depth == 0 { rng.u8(..2) } else { rng.u8(..) % if depth < 5 { 5 } else { 3 } + 2 };
    let parts = |prefix, rng: &mut Rng| -> String {
        Vec::from_iter((0..count).map(|_| format!("{prefix}{}", random_json(rng, depth + 1))))
            .join(",")
    };
    match kind {
        0 | 5 => format!("[{}]", parts("", rng)),
        1 | 6 => format!("{{{}}}", parts("\"k\":", rng)),
        2 => "\"s\"".into(),
        3 => "1".into(),
        _ => ["true", "false", "null"][rng.usize(..3)].into(),
    }
}

/// Of texts with one token dropped, added or changed, the share that get exactly one error.
fn share_with_one_error(grammar: &str, mut sample: impl FnMut(&mut Rng) -> String) -> f64 {
    let (mut session, mut rng) = (session(&read(grammar), Settings::default()), Rng::with_seed(10));
    let (mut single, mut broken) = (0, 0);
    while broken < 400 {
        let text = sample(&mut rng);
        let mut words = words(&mut session, &text);
        let (at, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
        match rng.u8(..3) {
            0 => drop(words.remove(at)),
            1 => words.insert(at, other),
            _ => words[at] = other,
        }
        let text = words.join(" ");
        if !evaluate(&mut session, &text).is_accepted() {
            broken += 1;
            single +=
                usize::from(session.recover(&text, Budget::default()).unwrap().errors.len() == 1);
        }
    }
    println!("{single} of {broken} had exactly one error");
    single as f64 / f64::from(broken)
}

#[test]
fn one_mistake_in_json_is_one_error() {
    assert!(share_with_one_error(&example("json.txt"), |rng| random_json(rng, 0)) >= 0.95);
}

#[test]
fn one_mistake_in_a_program_is_one_error() {
    let program = example("tiny.input");
    assert!(share_with_one_error(&example("tiny.txt"), |_| program.clone()) >= 0.95);
}

#[test]
fn many_errors_take_linear_work() {
    let mut session = session(&read(&example("json.txt")), Settings::default());
    let pieces = [r#"{"a":[1 2,3,4],"b":[5,6]},"#, "[[[1,2,3,: : : : : : 4,5,"];
    for piece in pieces {
        let [small, large] = [10, 40].map(|count| {
            let text = format!("[{}0]", piece.repeat(count));
            let recovery = session.recover(&text, Budget::default()).unwrap();
            assert!(
                (count..=count + 1).contains(&recovery.errors.len()) && recovery.tree.is_some()
            );
            recovery.steps
        });
        assert!(large <= small * 5, "{small} steps, then {large}");
    }
}

#[test]
fn the_command_reports_every_error_and_exits_with_1() {
    let args = ["--recover", "--format", "summary", "examples/json.txt", "-e", "[1 2,3,4,\n5,,6]"];
    let run = dlparse(&args).exits(1).says("<text>:1:4: error").says("inserting ','");
    let run = run.says("<text>:2:3: error").says("skipping ','");
    assert!(run.stdout.contains("13 tokens"), "{}", run.stdout);
    assert_eq!(dlparse(&[&args[..], &["--naive"]].concat()), run);
}
