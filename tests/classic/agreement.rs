//! The classical parsers against the Datalog one, on random grammars.

use std::collections::BTreeMap;

use dlparse::internal::classic::{
    Algorithm, ClassicParser, Entry, LlTable, LrKind, LrTable, Move, RunError,
};
use dlparse::internal::grammar::Symbol;
use dlparse::internal::source::{Budget, Diagnostic, Problem};
use dlparse::tools::CheckOptions;
use dlparse::{Error, Parser};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::support::{read, run};

/// Sentences, found by asking the Datalog parser what may come next, and near misses.
fn inputs(rng: &mut Rng, parser: &Parser) -> Vec<String> {
    let mut inputs = vec![String::new()];
    for _ in 0..3 {
        let mut text = String::new();
        while let Err(Error::Syntax(error)) = parser.recognise(&format!("{text}?"))
            && let Some(next) = rng.choice(error.expected()).filter(|_| text.len() < 6)
        {
            text += next.name();
            inputs.push(text.clone());
        }
        inputs.push(text + rng.choice(["a", "b", "?"]).unwrap());
    }
    inputs.sort();
    inputs.dedup();
    inputs
}

#[test]
fn a_parser_without_conflicts_agrees_and_glr_always_does() {
    let mut accepted: BTreeMap<String, usize> = BTreeMap::new();
    for seed in 0..140 {
        let rng = &mut Rng::with_seed(seed);
        let has_precedence = seed % 4 == 0;
        let plain = RandomGrammar::new(rng).with_a_sentence();
        let text = if has_precedence { plain.with_precedence(rng) } else { plain }.text();
        let (grammar, datalog) = (read("g", &text), Parser::new(&text).unwrap());
        let inputs = inputs(rng, &datalog);
        let verdicts: Vec<_> =
            inputs.iter().map(|input| datalog.recognise(input).is_ok()).collect();
        let compact =
            [Algorithm::Lr0, Algorithm::Slr, Algorithm::Lalr, Algorithm::Lr1].map(|it| (it, true));
        for (algorithm, compact) in Algorithm::ALL.map(|it| (it, false)).into_iter().chain(compact)
        {
            // Precedence is defined on the LALR(1) table.
            if has_precedence && algorithm.lr_kind() != Some(LrKind::Lalr) {
                continue;
            }
            let Ok(parser) = ClassicParser::new(&grammar, algorithm, compact, &Budget::default())
            else {
                assert_eq!(algorithm.lr_kind(), None);
                continue;
            };
            let is_complete = parser.conflicts() == 0 && algorithm != Algorithm::Peg;
            for (input, &expected) in inputs.iter().zip(&verdicts) {
                let context = format!("{algorithm} on {input:?}, seed {seed}\n{text}");
                match parser.run(input, None, &Budget::default(), &mut |_| Ok(())) {
                    Ok(run) if run.rejected.is_none() => {
                        assert!(expected, "{context}");
                        *accepted.entry(algorithm.to_string()).or_default() +=
                            usize::from(is_complete);
                    }
                    Ok(_) => assert!(!(expected && is_complete), "{context}"),
                    Err(RunError::Problem(Problem::Invalid(_))) if !is_complete || !expected => {}
                    Err(error) => panic!("{error}: {context}"),
                }
            }
        }
    }
    accepted.remove("PEG");
    assert!(accepted.len() == 7 && accepted.values().all(|&count| count > 20), "{accepted:?}");
}

/// The text before and after the dot in a conflict's example.
fn example(conflict: &Diagnostic) -> (String, String) {
    let note = conflict.notes.last().unwrap().strip_prefix("reached by the input:").unwrap();
    let text = note.replace("$end", "").replace(' ', "");
    text.split_once('•').map(|(before, next)| (before.into(), next.into())).unwrap()
}

#[test]
fn the_example_of_an_lalr_conflict_reaches_it() {
    let mut checked = 0;
    for seed in 0..150 {
        let text = RandomGrammar::new(&mut Rng::with_seed(seed)).text();
        let (grammar, budget) = (read("g", &text), Budget::default());
        let glr = ClassicParser::new(&grammar, Algorithm::Glr, false, &budget).unwrap();
        for conflict in LrTable::new(&grammar, LrKind::Lalr, false, &budget).unwrap().conflicts().0
        {
            let mut words = conflict.message.split(' ').skip_while(|&word| word != "state");
            let state = words.nth(1).unwrap().parse().unwrap();
            let (before, next) = example(&conflict);
            let node = Entry::Node(state, before.len() as u32);
            let mut is_reached = false;
            let mut watch = |step: &dlparse::internal::classic::Step| {
                is_reached |= step.stack.contains(&node);
                Ok(())
            };
            glr.run(&(before + &next), None, &budget, &mut watch).unwrap();
            assert!(is_reached, "{conflict:?}\n{text}");
            checked += 1;
        }
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn the_example_of_an_ll_conflict_reaches_it() {
    let mut checked = 0;
    for seed in 0..400 {
        let text = RandomGrammar::new(&mut Rng::with_seed(seed)).text();
        let (grammar, budget) = (read("g", &text), Budget::default());
        let Ok(descent) = ClassicParser::new(&grammar, Algorithm::Descent, false, &budget) else {
            continue;
        };
        for conflict in LlTable::new(&grammar, &budget).unwrap().conflicts().0 {
            let name = conflict.message.split('`').nth(1).unwrap();
            let goal = grammar.nonterminals.position(|it| it.name == name).unwrap();
            let (before, _) = example(&conflict);
            let mut is_reached = false;
            let mut watch = |step: &dlparse::internal::classic::Step| {
                is_reached |= step.offset == Some(before.len())
                    && matches!(step.action, Move::Try(_))
                    && step.stack.last() == Some(&Entry::Symbol(Symbol::Nonterminal(goal)));
                Ok(())
            };
            descent.run(&format!("{before}?"), None, &budget, &mut watch).unwrap();
            assert!(is_reached, "{conflict:?}\n{text}");
            checked += 1;
        }
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn the_textbook_separators_are_classified() {
    let cases = [
        ("S -> ( S ) | a", "LL(1), LR(0), SLR(1), LALR(1), LR(1)"),
        ("S -> 'x' (',' 'x')* ';'?", "LL(1), SLR(1), LALR(1), LR(1); not LR(0)"),
        ("E -> E + T | T\nT -> T * a | a", "SLR(1), LALR(1), LR(1); not LL(1) or LR(0)"),
        ("S -> L := R | R\nL -> * R | id\nR -> L", "LALR(1), LR(1); not LL(1), LR(0) or SLR(1)"),
        ("S -> A a A b | B b B a\nA -> ε\nB -> ε", "LL(1), LALR(1), LR(1); not LR(0) or SLR(1)"),
        (
            "S -> a A d | b B d | a B e | b A e\nA -> c\nB -> c",
            "LR(1); not LL(1), LR(0), SLR(1) or LALR(1)",
        ),
        ("S -> a S a | ε", "not LL(1), LR(0), SLR(1), LALR(1) or LR(1)"),
        (
            "E -> E + E | a\n%left +",
            "not LL(1), LR(0), SLR(1), LALR(1) or LR(1); precedence settles every LALR(1) conflict",
        ),
    ];
    for (text, expected) in cases {
        let classes = dlparse::Grammar::new(text)
            .unwrap()
            .check(&CheckOptions::new())
            .unwrap()
            .classes()
            .unwrap();
        assert_eq!(classes.to_string(), expected);
    }
}

#[test]
fn descent_doubles_with_each_bracket_where_peg_and_glr_grow_linearly() {
    let grammar = read("g", include_str!("../../examples/classical/backtracking.txt"));
    let steps = |algorithm| {
        let parser = ClassicParser::new(&grammar, algorithm, false, &Budget::default()).unwrap();
        [4, 8, 12].map(|depth| {
            run(&parser, &format!("{}a{}", "(".repeat(depth), ")".repeat(depth))).steps
        })
    };
    let [short, medium, long] = steps(Algorithm::Descent);
    assert!(medium >= 16 * short && long >= 16 * medium, "{short} {medium} {long}");
    for [short, medium, long] in [Algorithm::Peg, Algorithm::Glr].map(steps) {
        assert_eq!(long - medium, medium - short);
    }
}

#[test]
fn deep_nesting_overflows_no_stack() {
    let grammar = read("g", "S -> ( S ) | a");
    let text = format!("{}a{}", "(".repeat(50_000), ")".repeat(50_000));
    for algorithm in [Algorithm::Descent, Algorithm::Peg, Algorithm::Ll1, Algorithm::Lalr] {
        let parser = ClassicParser::new(&grammar, algorithm, false, &Budget::default()).unwrap();
        assert_eq!(run(&parser, &text).rejected, None);
    }
}
