//! Look-around, back-references and recursive tokens, as the commands show them.

use crate::common::Sandbox;
use crate::support::{lex, parser, session};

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
        (r"a\0", 8, r"octal escapes are not supported; write the code in hex, as in `\x00`"),
        (r"(?x)( ?=c)c", 11, "a look-around cannot have a blank after its `(`"),
        (r"c*+c(?!x)", 9, "possessive quantifiers are not supported"),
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
        let run = sandbox.run(&[&["g.txt", "in"], &options[..]].concat()).exits(3);
        run.says("backtracking").says("in trying LONG at \"[[ [[").says("never closed");
    }
}

#[test]
fn a_huge_look_around_is_refused() {
    for sign in ["<=", "!"] {
        let grammar = "s -> T\nT = /(?@(?:(?:(?:a{0,100}){100}){100}){100})a/".replace('@', sign);
        with(&grammar).run(&["g.txt", "-e", "a"]).exits(3).says("250000 parts in a regex");
    }
}

#[test]
fn a_rule_between_literals_stops_at_its_first_closer() {
    let comments = ["/* x */", "/**/", "/* **/", "/*! a/b\n */"];
    let braces = ["{x}", "{ {y} }"];
    for (rules, closed) in [
        ("'/*' body '*/'\nbody -> (/[^*]/ | '*')*", &comments[..]),
        ("'/*' '!'? /(?s:.)/* '*/'", &comments),
        ("'/*' '*'? /(?s:.*)/ '*/'", &comments),
        (r"'/*' (/[^\/]+/ | '/')* '*/'", &comments),
        (r"'/*' /(?s)(?!\/\*)./* '*/'", &comments),
        ("open rest\nopen -> '/*'\nrest -> /(?s:.)/* '*/'", &comments),
        (r"'/*' (/[^*]/ | '*'+ /[^*\/]/)* '*'+ '/'", &comments),
        (r"'/*' (c | /[^\/]+/ | '/')* '*/'", &comments),
        ("'{' (c | /(?s:.)/)* '}'", &braces),
        ("'{' (c | /.+/)* '}'", &braces),
        ("'{' (c | note | /[^{}#]+/)* '}'\nnote -> '#' /.*/", &["{x # } y\n}", "{ # {\n{} }"]),
        ("'X' /[A-Z]*/ 'S'", &["XSSESS"]),
        ("'BEGIN' (c | /[A-Z]+/ | ' ')* 'END'", &["BEGIN BENDING END"]),
        (r#"'"' ('\\' /./ | /[^"\\]/)* '"'"#, &[r#""x\"y\\""#]),
        (r#"'"' (/./ | '\\' /./)* '"'"#, &[r#""x\"y\\""#]),
        (r#"'"' (/[^"]/ | /(?<=\\)"/)* '"'"#, &[r#""x\"y""#]),
        (r#""'" ("''" | /[^']/)* "'""#, &["'x''y'", "''", "''''"]),
        (r#""'" /([^']|'')*/ "'""#, &["'x''y'", "''", "''''"]),
        (r#""'" ("''" | /./)* "'""#, &["'x''y'", "''", "''''"]),
    ] {
        let parser = parser(&format!("s -> N*\nN = /[a-z]+/\n%ignore c\nc -> {rules}"));
        for closed in closed {
            let text = format!("a {closed} b {closed} c ").repeat(200);
            let (tokens, unmatched) = lex(&mut session(&parser), &text);
            let names = String::from_iter(tokens.into_iter().map(|it| &text[it.0]));
            assert!(unmatched.is_none() && names == "abc".repeat(200), "{rules} on {closed}");
        }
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
