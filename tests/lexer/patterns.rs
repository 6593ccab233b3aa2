//! Look-around, back-references and recursive tokens, as the commands show them.

use crate::common::Sandbox;

const GRAMMAR: &str = r#"
s -> LONG DOLLAR NAME block
LONG = /\[(=*)\[(?s:.)*?\]\1\]/
DOLLAR = /\$(?=[^{])/
NAME = /(?!if\b)[a-z]+/
block -> '{' (block | /[^{}]+/)* '}'
%token block
"#;

fn with(grammar: &str) -> Sandbox {
    Sandbox::new().with("g.txt", grammar)
}

#[test]
fn a_bad_regex_is_reported_at_its_place() {
    for (regex, column, cause) in [
        (r"(?<=a)(?!b)[z-a]", 19, "invalid character class range"),
        (r"(a)\2", 10, "no such group ends before this back-reference"),
        (r"(a\1)", 9, "no such group ends before this back-reference"),
        (r"(?P<a>x)(?P=b)", 15, "no such group ends before this back-reference"),
        (r"(a)[\1]", 11, "a back-reference cannot stand in a class"),
        (r"(?<=a+)b", 11, "a look-behind cannot repeat without bound"),
        (r"(a)(?<=\1)", 14, "a back-reference cannot stand in a look-behind"),
        (r"a(?=b", 8, "unclosed group"),
    ] {
        let run = with(&format!("s -> TT\nTT = /{regex}/\n")).run(&["g.txt", "-e", "a"]);
        run.exits(2).says(&format!("g.txt:2:{column}")).says(cause);
    }
}

#[test]
fn an_unclosed_token_is_named() {
    with(GRAMMAR).run(&["g.txt", "-e", "[=[ a ]] $x {}"]).exits(1).says("LONG");
    with(GRAMMAR).run(&["g.txt", "-e", "[[a]] $x { {} "]).exits(1).says("block");
}

#[test]
fn too_much_work_is_a_limit_in_every_mode() {
    let sandbox = with("s -> (LONG | '[')*\nLONG = /\\[(=*)\\[(?s:.)*?\\]\\1\\]/\n");
    sandbox.write("in", "[[ ".repeat(10_000));
    for options in [["--lexer=longest", "-q"], ["--lexer=context", "-q"], ["--lexer=all", "-q"]] {
        sandbox.run(&[&["g.txt", "in"], &options[..]].concat()).exits(3).says("backtracking");
    }
}

#[test]
fn generated_sentences_parse_and_check_finds_no_fault() {
    let sandbox = with(GRAMMAR);
    let sentences = sandbox.run(&["gen", "g.txt"]).ok();
    assert!(!sentences.is_empty());
    for sentence in sentences.lines() {
        sandbox.run(&["g.txt", "-e", sentence]).ok();
    }
    let run = sandbox.run(&["check", "g.txt"]).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}

#[test]
fn labels_of_a_graph_match_such_tokens() {
    let sandbox = with("s -> /(.)\\1/ nest\nnest -> '<' nest? '>'\n%token nest\n");
    sandbox.write("edges", "1 aa 2\n1 ab 3\n2 <<>> 4\n2 <<> 5\n3 <> 6\n");
    let pairs = sandbox.run(&["paths", "g.txt", "edges"]).ok();
    assert_eq!(pairs.split_whitespace().collect::<Vec<_>>(), ["1", "4"]);
}

#[test]
fn mode_chars_refuses_what_has_no_plain_dfa() {
    let run = with(GRAMMAR).run(&["g.txt", "--lexer", "chars", "-e", "a"]).exits(2);
    run.says("LONG looks outside its own text or has a back-reference").says("block is recursive");
}
