//! `dlparse complete` and the `Completer`.

use std::collections::BTreeSet;

use dlparse::Parser;
use dlparse::internal::parse::steps_of;
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::common::{Sandbox, dlparse};
use crate::oracles::{ascent_accepts, awaited, earley, productive};

#[test]
fn a_walk_with_rollbacks_is_offered_what_earley_waits_for() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..80 {
        let letters = RandomGrammar::new(&mut rng);
        let cleaned = productive(&letters);
        let mut completer = Parser::new(&letters.text()).unwrap().completer().unwrap();
        let mut prefix = Vec::new();
        for _ in 0..12 {
            let context = format!("{:?}\n{}", str::from_utf8(&prefix), letters.text());
            let waited = awaited(&cleaned, &earley(&cleaned, &prefix)[prefix.len()]);
            let offered =
                completer.expected().unwrap().into_iter().map(|it| it.name().as_bytes()[0]);
            assert_eq!(BTreeSet::from_iter(offered), waited, "{context}");
            assert_eq!(
                completer.is_sentence().unwrap(),
                ascent_accepts(&letters, &prefix),
                "{context}"
            );
            if rng.u8(..5) == 0 {
                prefix.truncate(rng.usize(..=prefix.len()));
                completer.truncate(prefix.len());
            } else {
                let letter = rng.u8(b'a'..=b'c');
                let taken = completer.push(&char::from(letter).to_string()).unwrap();
                assert_eq!(taken, waited.contains(&letter), "{context}");
                prefix.extend(taken.then_some(letter));
            }
            assert_eq!(completer.len(), prefix.len());
        }
    }
}

#[test]
fn a_step_costs_no_more_after_a_long_prefix() {
    for grammar in ["S -> a S | a", "S -> S a | a", "S -> A a a b\nA -> a A | ε", "S -> a S b | a"]
    {
        let mut completer = Parser::new(grammar).unwrap().completer().unwrap();
        let mut steps_to = |len| {
            let before = steps_of(&completer);
            while completer.len() < len {
                completer.push("a").unwrap();
                completer.truncate(completer.len() - 1);
                completer.push("a").unwrap();
                completer.expected().unwrap();
                completer.is_sentence().unwrap();
            }
            steps_of(&completer) - before
        };
        let (early, _, late) = (steps_to(200), steps_to(2000), steps_to(2200));
        assert!(late <= early * 11 / 10, "{early} steps, then {late}, for {grammar}");
    }
}

#[test]
fn only_whole_tokens_of_its_own_grammar_are_taken() {
    let mut completer = Parser::new("S -> ab cd").unwrap().completer().unwrap();
    let foreign = Parser::new("S -> x").unwrap().completer().unwrap().expected().unwrap();
    assert!(!completer.push_terminal(&foreign[0]).unwrap());
    for text in ["", "a", "ab cd", "ab?"] {
        assert!(!completer.push(text).unwrap(), "{text}");
    }
    assert!(completer.is_empty() && completer.push(" ab ").unwrap());
}

fn complete(grammar: &str, text: &str) -> String {
    dlparse(&["complete", grammar, "-e", text]).ok()
}

#[test]
fn the_command_lists_one_terminal_a_line() {
    assert_eq!(complete("examples/sum.txt", "a+a"), "'+'\n'*'\n");
    assert_eq!(complete("examples/sum.txt", ""), "'a'\n");
    let dead = dlparse(&["complete", "examples/sum.txt", "-e", "a a"]).exits(1).says("<text>:1:3");
    assert_eq!(dead.stdout, "");
}

#[test]
fn a_prefix_may_end_inside_a_token() {
    assert_eq!(complete("examples/json.txt", "[tr"), "'true'\n");
    assert_eq!(complete("examples/json.txt", "{\"a b"), "STRING\n");
    assert_eq!(complete("examples/json.txt", "[1.5e"), "NUMBER\n");
    assert_eq!(complete("examples/tiny.txt", "print 1 a"), "'and'\n");
    dlparse(&["complete", "examples/json.txt", "-e", "{tr"]).exits(1);
    let files = Sandbox::new().with("g.txt", "S -> 'a' '/' 'b'\n%ignore /\\/\\*[^*]*\\*\\//");
    assert_eq!(files.run(&["complete", "g.txt", "-e", "a /* b"]).ok(), "'/'\n");
}

#[test]
fn what_only_the_error_token_could_finish_is_not_offered() {
    let files = Sandbox::new().with("g.txt", "S -> 'a' | '(' error ')'");
    assert_eq!(files.run(&["complete", "g.txt", "-e", ""]).ok(), "'a'\n");
}

#[test]
fn the_name_of_a_token_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new().with("g.txt", "S -> <a\\e[31m>\n<a\\e[31m> = /x/\n");
    assert_eq!(sandbox.run(&["complete", "g.txt", "-e", ""]).ok(), "a\\u{1b}[31m\n");
}
