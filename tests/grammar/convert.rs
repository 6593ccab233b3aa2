//! Conversions keep the sentences, and have the form they promise.

use std::collections::BTreeSet;

use dlparse::internal::grammar::analysis::nullable;
use dlparse::internal::grammar::{Grammar, Symbol};
use dlparse::tools::Form;

use crate::common::Sandbox;
use crate::oracle::{random_grammar, sentences};
use crate::support::read;

fn convert(text: &str, form: Form) -> String {
    dlparse::Grammar::new(text).unwrap().convert(form).unwrap()
}

fn is_in_chomsky_form(grammar: &Grammar) -> bool {
    grammar.productions.iter().all(|production| match production.rhs[..] {
        [] => production.lhs == grammar.start,
        [Symbol::Terminal(_)] => true,
        [Symbol::Nonterminal(left), Symbol::Nonterminal(right)] => {
            ![left, right].contains(&grammar.start)
        }
        _ => false,
    })
}

fn is_free_of_left_recursion(grammar: &Grammar) -> bool {
    let (nullable, alternatives) = (nullable(grammar), grammar.alternatives());
    grammar.nonterminals.indices().all(|goal| {
        let (mut corners, mut pending) = (BTreeSet::new(), vec![goal]);
        while let Some(next) = pending.pop() {
            for &production in &alternatives[next] {
                for corner in
                    grammar.productions[production].rhs.iter().map_while(|it| it.nonterminal())
                {
                    pending.extend(corners.insert(corner).then_some(corner));
                    if !nullable[corner] {
                        break;
                    }
                }
            }
        }
        !corners.contains(&goal)
    })
}

#[test]
fn conversions_of_random_grammars() {
    for seed in 0..1000 {
        let text = random_grammar(seed);
        let grammar = read("g.txt", &text).grammar;
        let expected: Vec<String> = sentences(&grammar, 4).into_keys().collect();
        let check = |form, has_form: fn(&Grammar) -> bool| {
            let converted = read("g.txt", &convert(&text, form)).grammar;
            assert!(has_form(&converted), "{text}\nbecame\n{converted}");
            let found: Vec<String> = sentences(&converted, 4).into_keys().collect();
            assert_eq!(found, expected, "{text}\nbecame\n{converted}");
        };
        check(Form::Bnf, |_| true);
        check(Form::Cnf, is_in_chomsky_form);
        check(Form::NoLeftRecursion, is_free_of_left_recursion);
    }
}

#[test]
fn direct_left_recursion_goes_as_in_the_textbook() {
    let grammar = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id";
    let expected =
        "E -> T E'\nE' -> '+' T E' | ε\nT -> F T'\nT' -> '*' F T' | ε\nF -> '(' E ')' | 'id'\n";
    assert_eq!(convert(grammar, Form::NoLeftRecursion), expected);
}

#[test]
fn results_stay_small_where_the_naive_methods_are_exponential() {
    let optional: String = (0..30).map(|index| format!(" '{index}'?")).collect();
    let converted = read("g.txt", &convert(&format!("s ->{optional}"), Form::Cnf)).grammar;
    assert!(converted.productions.len() < 1500);

    let rule = |index| format!("n{index} -> n{0} 'a' | n{0} 'b' | 'c'\n", (index + 1) % 30);
    let grammar = (0..30).map(rule).collect::<String>();
    let converted = read("g.txt", &convert(&grammar, Form::NoLeftRecursion)).grammar;
    assert!(is_free_of_left_recursion(&converted) && converted.productions.len() < 100);
}

#[test]
fn a_regex_that_ignores_blanks_still_does_once_written() {
    let written = read("g.txt", "S -> T\nT = /a\tb\u{A0}c/x\n").grammar.to_string();
    assert!(dlparse::Parser::new(&written).unwrap().recognise("abc").is_ok(), "{written}");
}

#[test]
fn the_keywords_of_dropped_rules_stay_reserved() {
    let grammar = "s -> 'if' e | 'do'i e\ne -> RESERVED_1\nRESERVED_1 = /[a-z]+/";
    let sandbox = Sandbox::new().with("g", grammar);
    sandbox.write("cnf", sandbox.run(&["convert", "g", "--start=e", "--to=cnf"]).ok());
    for (word, exit) in [("if", 1), ("do", 1), ("iffy", 0)] {
        sandbox.run(&["g", "--start=e", "-e", word]).exits(exit);
        sandbox.run(&["cnf", "-e", word]).exits(exit);
    }
}
