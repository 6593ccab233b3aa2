//! `dlparse check`.

use dlparse::tools::{AmbiguitySearch, CheckOptions, Unambiguity};
use dlparse::{Error, Grammar, Limits, Message, Options, Setting, Source};

use crate::common::{Sandbox, corpus};
use crate::oracle::{random_grammar, sentences};
use crate::support::{assert_only, read};

/// Each lint as `marked text: message (hints)`.
fn lints(text: &str) -> Vec<String> {
    let describe = |lint: &Message| {
        format!("{}: {} ({})", &text[lint.places()[0].span()], lint.text(), lint.hints().join("; "))
    };
    let check = Grammar::new(text).unwrap().check(&CheckOptions::new()).unwrap();
    check.lints().iter().map(describe).collect()
}

fn search(text: &str, max_tokens: usize, steps: usize, samples: usize) -> AmbiguitySearch {
    let options = CheckOptions::new().max_tokens(max_tokens).steps(steps).samples(samples);
    Grammar::new(text).unwrap().check(&options).unwrap().ambiguity().unwrap()
}

fn check(grammar: &str, options: &[&str]) -> String {
    Sandbox::new().with("g", grammar).run(&[&["check", "g"], options].concat()).ok()
}

#[test]
fn each_lint_marks_its_place() {
    for (text, start, detail) in [
        ("s -> 'a'\nt -> 'b'*", "t: `t` is unreachable", "as the start symbol"),
        ("s -> 'a' | t\nt -> 'b' t", "t: `t` is unproductive", "needs `t` again"),
        ("s -> 'a' | 'b' | \"a\"", "\"a\": duplicate production: s -> 'a'", "two trees"),
        ("s -> ('a' | 'a')", "('a' | 'a'): this has a duplicate", "remove"),
        ("s -> t | 'a'\nt -> u s u\nu -> ε", "t: a cycle: `s`", "by way of `t`"),
        ("s -> t* 'b'\nt -> 'a'?", "t*: this repeats what may be empty", "x*"),
        ("s -> 'a'\nT = /b/", "T: the token `T` is unused", "%ignore"),
        ("s -> T\nT = /[a&&b]/", "T: the token T matches nothing", "class"),
        ("s -> 'a b'\n%lexer words", "'a b': the token 'a b' matches nothing", "split"),
        ("s -> T\nT = /a*/", "T: the token T matches the empty string", "`+`"),
        ("s -> T | 'if' | 'in'\nT = /i[fn]/", "T: the token T is shadowed", "%soft"),
        ("s -> '//'\n%ignore /\\/\\/.*/", "'//': the token '//' is shadowed by %ignore", "longer"),
        ("s -> N | H\nN = /[0-9]+/\nH = /[0-9a-f]{2}/", "H: the tokens N and H overlap", "'11'"),
        (
            "e -> e '+' e | '(' e ')' | 'n'\n%left '+' '('",
            "%left '+' '(': the precedence of '(' is",
            "never",
        ),
        (
            "e -> '-' e %prec NEG | 'n'\n%right NEG",
            "%right NEG: this precedence is never used",
            "both",
        ),
    ] {
        assert_only(&lints(text), start, detail);
    }
    assert!(lints("s -> 'a' | t u\nt -> t 'b'\nu -> 'c'")[1].contains("`u` is in no sentence"));
    assert_eq!(lints("s -> T | 'if'\nT = /if/\n%soft 'if'"), [""; 0]);
}

#[test]
fn only_the_command_names_the_flag_for_the_start_symbol() {
    let text = "%start a b\n%%\na: 'x';\nb: 'y';";
    let found = Grammar::new(text).unwrap().check(&CheckOptions::new()).unwrap();
    assert_eq!(
        Vec::from_iter(found.lints().iter().map(Message::setting)),
        [Some(Setting::Start); 2]
    );
    assert!(found.lints().iter().all(|lint| !lint.to_string().contains("--start")));
    let report = check(text, &[]);
    assert!(report.contains("choose another with --start\n"), "{report}");
    assert!(report.contains("or choose it with --start\n"), "{report}");
}

#[test]
fn the_search_agrees_with_brute_force() {
    const LONGEST: usize = 4;
    let mut ambiguous = 0;
    for seed in 0..400 {
        let text = random_grammar(seed);
        let grammar = read("g.txt", &text).grammar;
        let counts = sentences(&grammar, LONGEST);
        let shortest =
            counts.iter().filter(|(_, trees)| **trees > 1).map(|(text, _)| text.len()).min();
        let outcome = search(&text, LONGEST, 100_000, 0);
        assert_eq!(outcome.example().map(|it| it.token_count), shortest, "{text}");
        assert!(
            outcome.proof().is_some() || outcome.clear_below() == shortest.unwrap_or(LONGEST + 1),
            "{text}"
        );
        match outcome.proof() {
            Some(Unambiguity::AllSearched) => assert_eq!(sentences(&grammar, 8), counts, "{text}"),
            Some(_) => assert!(sentences(&grammar, 6).values().all(|&trees| trees == 1), "{text}"),
            None => {}
        }
        ambiguous += usize::from(shortest.is_some());
    }
    assert!((50..350).contains(&ambiguous), "{ambiguous}");
}

#[test]
fn an_ambiguous_sentence_comes_with_both_trees() {
    let report = check("E -> E + E | a", &[]);
    assert!(
        report.contains("5 tokens has two trees, and no shorter one has\n\n  a + a + a\n"),
        "{report}"
    );
    assert!(report.contains(r#"(E (E (E "a") "+" (E "a")) "+" (E "a"))"#));
    assert!(report.contains(r#"(E (E "a") "+" (E (E "a") "+" (E "a")))"#));
    Sandbox::new().with("g", "E -> E E | a").run(&["check", "g", "--strict"]).exits(1);
}

#[test]
fn no_two_trees_are_printed_that_look_the_same() {
    let tie = check("s -> A | B\nA = /[ax]/\nB = /[bx]/", &[]);
    assert!(tie.contains("\ns\n  A \"x\"\ns\n  B \"x\"\n"), "{tie}");
    let repetitions = check("s -> 'a'* 'a'*", &[]);
    assert!(repetitions.contains("a\n\n(s \"a\")\nboth trees look like this"), "{repetitions}");
    let group = check("s -> (A | B)\nA = /[ax]/\nB = /[bx]/", &[]);
    assert!(group.contains("`%order A B` gives it to the first"), "{group}");
    let group = check("s -> (a | 'a')\na -> 'a'", &[]);
    assert!(group.contains("give the group a rule of its own"), "{group}");
}

#[test]
fn quietly_only_the_exit_code_tells() {
    let sandbox = Sandbox::new().with("g", "E -> E E | a");
    assert_eq!(sandbox.run(&["check", "g", "-q", "--strict"]).exits(1).stdout, "");
}

#[test]
fn no_more_is_claimed_than_was_searched() {
    for (grammar, options, claim) in [
        (
            "E -> E + E | a\n%left +",
            &["--strict"][..],
            "unambiguous: precedence leaves no conflict",
        ),
        (
            "E -> E + E | a",
            &["--max-tokens=4"],
            "no ambiguity found in all sentences of up to 4 tokens\n",
        ),
        ("E -> E + E | a", &["--effort=0"], "not searched"),
        ("S -> a S a | b S b | ε", &["--max-tokens=8"], "others may still be ambiguous"),
        ("S -> A x y | B x z\nA -> a\nB -> a", &[], "finitely many sentences"),
        ("S -> A %dprec 1 | B %dprec 2\nA -> a a\nB -> a a", &[], "up to 1 token, nor in"),
        ("s -> A | B\nA = /[ax]/\nB = /[bx]/", &[], "no shorter one has\n\n  x\n"),
        ("s -> A | 'if'\nA = /[a-z]+/\n%soft 'if'", &[], "no shorter one has\n\n  if\n"),
        ("s -> A | 'if'\nA = /[a-z]+/", &[], "unambiguous"),
        ("s -> A '=' B\nA = /[ax]/\nB = /[bx]/", &[], "unambiguous"),
        ("s = 1*ALPHA / %s\"key\"", &[], "no shorter one has\n\n  key\n"),
        ("s -> 'a' 'b' | 'ab'\n%lexer all", &[], "since it lexes in two ways"),
        ("s -> 'a' 'b'\n%lexer all", &[], "a text that is cut in two ways may"),
    ] {
        let report = check(grammar, options);
        assert!(report.contains(claim), "{report}");
    }
}

#[test]
fn random_sentences_reach_beyond_the_exhaustive_search() {
    let text =
        "s -> if e then s | if e then s else s | x = e\ne -> e + t | t\nt -> x | - t | ( e )";
    let outcome = search(text, 30, 0, 500);
    assert!(outcome.clear_below() < 13);
    let example = outcome.example().map(|it| (&*it.text, it.token_count));
    assert_eq!(example, Some(("if x then if x then x = x else x = x", 13)));
}

#[test]
fn sets_are_printed_on_request() {
    let report = check("E -> id E'\nE' -> + id E' | ε", &["--sets"]);
    assert!(
        report.contains("E'\n  nullable  yes\n  FIRST     {'+', ε}\n  FOLLOW    {$end}\n"),
        "{report}"
    );
}

#[test]
fn a_conflict_leads_to_the_dangling_else_of_c() {
    let Some(folder) = corpus("c") else { return };
    let grammar = std::fs::read_to_string(folder.join("lalr.bnf")).unwrap();

    let outcome = search(&grammar, 30, 1, 0);
    let (text, tokens) = outcome.example().map(|it| (&*it.text, it.token_count)).unwrap();
    assert_eq!(
        (text.matches("IF (").count(), text.matches("ELSE").count(), tokens),
        (2, 1, 14),
        "{text}"
    );
}

#[test]
fn random_samples_keep_to_the_limits() {
    let search = |text, limits, options: CheckOptions| {
        let grammar = Grammar::read(Source::new("g", text), &Options::new().limits(limits))?;
        grammar.check(&options.steps(0))?.ambiguity()
    };
    // No sentence is as short as the bound, so no sample is ever parsed.
    let endless = CheckOptions::new().max_tokens(1).samples(usize::MAX);
    let limits = Limits::new().timeout(std::time::Duration::from_millis(300));
    let Err(Error::Limit(limit)) = search("S -> S S | a a", limits, endless) else { panic!() };
    assert_eq!(limit.message().setting(), Some(Setting::Timeout));

    let long = CheckOptions::new().max_tokens(usize::MAX).samples(1);
    let outcome = search("S -> S S | a", Limits::new().max_memory(1 << 26), long).unwrap();
    assert_eq!(outcome.left_out()[0].setting(), Some(Setting::MaxMemory));
}

#[test]
fn a_suspect_too_long_to_hold_is_left_out() {
    let doubling: String = (0..40).map(|at| format!("L{at} -> L{0} L{0}\n", at + 1)).collect();
    let outcome = search(&format!("S -> S S | L0\n{doubling}L40 -> a"), usize::MAX, 100, 0);
    assert_eq!(outcome.left_out()[0].setting(), Some(Setting::MaxMemory));
}
