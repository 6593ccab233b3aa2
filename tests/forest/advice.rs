//! The ambiguity warning: it speaks of what the author wrote, and its advice works when followed.

use dlparse::{Grammar, Message, Options, Parser, Source};

fn parser(file: &str, grammar: &str) -> Parser {
    let read = Grammar::read(Source::new(file, grammar), &Options::new());
    Parser::from_grammar(&read.unwrap_or_else(|error| panic!("{grammar}\n{error}"))).unwrap()
}

fn warning(file: &str, grammar: &str, input: &str) -> Message {
    let found = parser(file, grammar).inspect(input).ambiguity().unwrap();
    found.unwrap_or_else(|| panic!("{input:?} is not ambiguous by\n{grammar}")).message
}

#[track_caller]
fn assert_one_tree(file: &str, grammar: &str, input: &str) -> String {
    let parser = parser(file, grammar);
    assert_eq!(parser.inspect(input).count().unwrap().to_u128(), Some(1), "{grammar}");
    parser.parse(input).unwrap().to_string()
}

/// The declarations that a hint spells out, each on a line.
fn declarations(hint: &str) -> String {
    let quoted = hint.split('`').skip(1).step_by(2);
    quoted.filter(|it| it.starts_with('%')).map(|it| format!("{it}\n")).collect()
}

#[test]
fn pasting_the_declarations_of_the_advice_leaves_one_tree() {
    let branches = "s -> 'if' 'c' 'then' s | 'if' 'c' 'then' s 'else' s | 'x'";
    let chain = "s -> 'if' s ('elif' s)* ('else' s)? | 'x'";
    let nested = "if c then if c then x else x";
    for (grammar, input, declared) in [
        ("e -> e '+' e | 'n'", "n+n+n", "%left '+'\n"),
        ("E -> E + E | E * E | n", "n+n*n", "%left +\n%left *\n"),
        ("e -> e ('+' | '-') e | 'n'", "n+n-n", "%left '+' '-'\n"),
        ("e -> '-' e | e '!' | 'n'", "-n!", "%left '-'\n%left '!'\n"),
        ("e -> e '?' e ':' e | 'n'", "n?n:n?n:n", "%left '?' ':'\n"),
        ("e -> e OP e | 'n'\nOP = /[-+]/", "n+n-n", "%left OP\n"),
        ("e -> e 'or' e | 'n'\n%lexer chars", "nornorn", "%left 'or'\n"),
        ("e -> sum | 'n'\nsum -> e '+' e", "n+n+n", "%left '+'\n"),
        (branches, nested, "%right 'then' 'else'\n"),
        ("s -> 'if' 'c' 'then' s ('else' s)? | 'x'", nested, "%right 'then' 'else'\n"),
        ("s -> i | 'x'\ni -> 'if' s ('else' s)?", "if if x else x", "%right 'if' 'else'\n"),
        (chain, "if if x else x", "%right 'if' 'elif' 'else'\n"),
        (chain, "if if x elif x", "%right 'if' 'elif' 'else'\n"),
        (chain, "if x elif if x else x", "%right 'if' 'elif' 'else'\n"),
        (chain, "if x elif if x elif x", "%right 'if' 'elif' 'else'\n"),
        ("s -> 'if' s ('elif' s)* | 'x'", "if if x elif x", "%right 'if' 'elif'\n"),
        (
            "s -> 'if' s ('a' 'b' s)? ('c' s)? | 'x'",
            "if if x a b x c x",
            "%right 'if' 'a' 'b' 'c'\n",
        ),
        ("s -> 'if' s ('else' s)? ('or' s)* | 'x'", "if if x else x", "%prefer shift\n"),
        ("s -> 'if' s e? | 'x'\ne -> 'else' s", "if if x else x", "%prefer shift\n"),
        ("s -> A | B\nA = /[a-c]/\nB = /[c-e]/", "c", "%order A B\n"),
        ("s -> a | b\na -> 'x' A\nb -> 'x' B\nA = /[a-c]/\nB = /[c-e]/", "x c", "%order A B\n"),
    ] {
        let advice = declarations(&warning("g.txt", grammar, input).hints()[0]);
        assert_eq!(advice, declared, "{grammar}");
        assert_one_tree("g.txt", &format!("{grammar}\n{advice}"), input);
    }
    let tree = assert_one_tree("g.txt", &format!("{branches}\n%right 'then' 'else'"), nested);
    assert!(tree.ends_with(r#""else" (s "x")))"#), "the inner has it: {tree}");
}

#[test]
fn a_bison_file_takes_the_same_declarations() {
    let grammar = "%token IF ELSE X\n%%\ns: IF s | IF s ELSE s | X ;";
    let advice = declarations(&warning("g.y", grammar, "IF IF X ELSE X").hints()[0]);
    assert_one_tree("g.y", &format!("{advice}{grammar}"), "IF IF X ELSE X");
}

#[test]
fn rewriting_the_grammar_as_advised_leaves_one_tree() {
    // Each case has the words of its advice, and a replacement that follows it.
    for (grammar, input, advice, [old, new]) in [
        ("s -> x*\nx -> 'a'?", "a", "make it match at least one token", ["'a'?", "'a'"]),
        ("s -> x+\nx -> 'a'*", "", "what is repeated can match nothing", ["x+", "x"]),
        ("s -> x? 'b'\nx -> 'a'*", "b", "do not make it optional as well", ["x?", "x"]),
        ("s -> w*\nw -> 'a'+", "aa", "repeat something that cannot be divided", ["'a'+", "'a'"]),
        ("s -> 'a'* 'a'+", "aa", "where `'a'*` ends and `'a'+` begins", ["'a'* ", "'b'* "]),
        ("s -> s | 'a'", "a", "remove `s -> s`", ["s | ", ""]),
        ("p -> q | 'c'\nq -> p | 'd'", "c", "remove `p -> q`", ["q | ", ""]),
        ("s -> s o | 'a'\no -> 'b' | ε", "a", "`s -> s o` match a token", [" | ε", ""]),
        ("s -> 'a' | 'a'", "a", "the same: remove one", [" | 'a'", ""]),
        ("s -> ('a' | 'a') 'b'", "ab", "the same: remove one", [" | 'a'", ""]),
        ("s -> x | 'a'\nx -> 'a'", "a", "`%dprec 2`", ["x | 'a'", "x %dprec 2 | 'a' %dprec 1"]),
        (
            "s -> (x | 'a')\nx -> 'a'",
            "a",
            "give the group a rule of its own",
            ["(x | 'a')", "g\ng -> x %dprec 2 | 'a' %dprec 1"],
        ),
        (
            "e -> e '-' e ';'? | 'n'",
            "n-n-n",
            "give one side a rule",
            ["e ';'? | 'n'", "t ';'? | t\nt -> 'n'"],
        ),
        ("s -> w w\nw -> 'a'+", "aaa", "where one `w` ends and the next begins", ["w w", "w 'a'"]),
        ("e -> e e | 'n'", "nnn", "give one side a rule", ["e e | 'n'", "e t | t\nt -> 'n'"]),
        (
            "e -> e op e | 'n'\nop -> '+' | '-'",
            "n+n-n",
            "write the operators in its place",
            ["op e | 'n'", "('+' | '-') e | 'n'\n%left '+' '-'"],
        ),
        (
            "e -> e '+' e | 'n'\n%precedence '+'",
            "n+n+n",
            "in place of any other precedence for them: `%left '+'`",
            ["%precedence", "%left"],
        ),
        ("s -> 'if' | ID\nID = /[a-z]+/\n%soft 'if'", "if", "out of `%soft`", ["%soft 'if'", ""]),
        ("s -> 'ab' | 'a' 'b'\n%lexer all", "ab", "`%lexer longest`", [" all", " longest"]),
    ] {
        let message = warning("g.txt", grammar, input);
        assert!(message.hints()[0].contains(advice), "{grammar}\n{message}");
        assert_one_tree("g.txt", &grammar.replacen(old, new, 1), input);
    }
}

#[test]
fn declaring_the_preference_keeps_the_first_tree() {
    for (grammar, input) in
        [("s -> w*\nw -> 'a'+", "aaa"), ("s -> x* y*\nx -> 'a'\ny -> 'a'", "aa")]
    {
        let advice = declarations(&warning("g.txt", grammar, input).hints()[1]);
        let declared = parser("g.txt", &format!("{grammar}\n{advice}"));
        assert!(declared.grammar().preference().is_some());
        let tree = |parser: &Parser| parser.parse(input).unwrap().to_string();
        assert_eq!(tree(&declared), tree(&parser("g.txt", grammar)));
    }
}

#[test]
fn a_format_without_declarations_is_advised_none() {
    for (file, grammar, input) in [
        ("g.abnf", "e = e \"+\" e / \"n\"\n", "n+n+n"),
        ("g.abnf", "s = *\"a\" *\"a\"\n", "a"),
        ("g.abnf", "s = ALPHA / \"a\"\n", "a"),
        ("g.cfg", "S -> A | 'a'\nA -> 'a'\n", "a"),
    ] {
        let message = warning(file, grammar, input);
        assert!(message.hints().iter().all(|hint| !hint.contains('%')), "{message}");
    }
}

#[test]
fn the_operator_is_marked_where_it_is_used() {
    let shared = "s -> '(' w* ')' | '[' w* ']'\nw -> 'a'+";
    for (file, grammar, input, picture) in [
        ("g.txt", shared, "(aa)", "1:11:\ns -> '(' w* ')' | '[' w* ']'\n          ^"),
        ("g.txt", shared, "[aa]", "1:24:\ns -> '(' w* ')' | '[' w* ']'\n                       ^"),
        ("g.txt", "s -> w* ';' w*\nw -> 'a'+", "a;aa", "1:14:\ns -> w* ';' w*\n             ^"),
        (
            "g.txt",
            "s -> w* (';' w*)?\nw -> 'a'+",
            ";aa",
            "1:15:\ns -> w* (';' w*)?\n              ^",
        ),
        ("g.txt", "s -> 'é'* 'é'+?", "éé", "1:9:\ns -> 'é'* 'é'+?\n        ^    ^^"),
        ("g.abnf", "s = \"x\" 1*w\nw = 1*\"a\"\n", "xaa", "1:9:\ns = \"x\" 1*w\n        ^^"),
    ] {
        let message = warning(file, grammar, input);
        assert_eq!(message.notes()[2], format!("in the grammar, at {file}:{picture}"));
    }
    let lattice = warning("g.txt", &format!("{shared}\n%lexer all"), " [ a a ]");
    assert!(lattice.notes()[2].contains("g.txt:1:24"), "{lattice}");
}

#[test]
fn in_a_repetition_only_the_rounds_in_doubt_are_marked() {
    let grammar = "block -> stat*\nstat -> 'x' ';' | 'a' | 'b' | 'a' 'b'";
    let message = warning("g.txt", grammar, "x; x; a b x;");
    let place = &message.places()[0];
    assert_eq!((place.span(), place.label()), (6..9, "`stat*` matches this in more than one way"));
    let readings = [r#"one reading, in 1 round: "a b""#, r#"another, in 2 rounds: "a" "b""#];
    assert_eq!(message.notes()[..2], readings);
}

#[test]
fn the_advice_names_what_prec_names() {
    for (file, rules, input, declared) in [
        ("g.txt", "e -> e '+' e %prec X | 'n'", "n+n+n", "%left '+' X\n"),
        ("g.txt", "e -> '-' e %prec X | e '!' | 'n'", "-n!", "%left X\n%left '!'\n"),
        ("g.txt", "s -> 'i' s %prec X | 'i' s 'e' s | 'n'", "iinen", "%right X 'e'\n"),
        ("g.y", "%%\ne: 'n' | e '+' e %prec X;", "n + n + n", "%left '+' X\n"),
    ] {
        let message = warning(file, &format!("%precedence X\n{rules}"), input);
        assert!(message.hints()[0].contains("in place of any other precedence"), "{message}");
        assert_eq!(declarations(&message.hints()[0]), declared);
        assert_one_tree(file, &format!("{declared}{rules}"), input);
    }
    let rules = "%no-default-prec\n%left '+'\n%%\ne: 'n' | e '+' e";
    assert!(warning("g.y", rules, "n + n + n").hints()[0].contains("name it after `%prec`"));
    assert_one_tree("g.y", &format!("{rules} %prec '+'"), "n + n + n");
}

#[test]
fn alternatives_that_overlap_are_neither_operators_nor_the_same() {
    for declared in ["", "%left '+' '-'\n"] {
        let grammar = format!("{declared}e -> e ('+' | '-') e | e '+' e | 'n'");
        assert_eq!(
            declarations(&warning("g.txt", &grammar, "n+n").hints()[0]),
            "%dprec 2\n%dprec 1\n"
        );
        let ranked = format!("{declared}e -> e ('+' | '-') e %dprec 1 | e '+' e %dprec 2 | 'n'");
        assert_one_tree("g.txt", &ranked, "n+n");
    }
}

#[test]
fn actions_are_left_out() {
    for (alternative, declared) in
        [("e '-' {a} e", "%left '-'\n"), ("e {a} '-' e", ""), ("e '-' e {a} {b}", "")]
    {
        let grammar = format!("%token N\n%%\ne: {alternative} | N;");
        let message = warning("g.y", &grammar, "N - N - N");
        let reading = r#"one reading, by `e -> e '-' e` (g.y:3:4): (e (e "N - N") "-" (e "N"))"#;
        assert_eq!(message.notes()[0], reading);
        assert_eq!(declarations(&message.hints()[0]), declared);
        // Precedence settles only the first.
        let settled = parser("g.y", &format!("%left '-'\n{grammar}"));
        let count = settled.inspect("N - N - N").count().unwrap().to_u128();
        assert_eq!(count == Some(1), !declared.is_empty());
    }
}

#[test]
fn a_count_in_abnf_is_quoted_as_written() {
    let message = warning("g.abnf", "s = 3w\nw = 1*\"a\"\n", "aaaa");
    assert!(message.notes()[0].contains("by `s -> 3w`"), "{message}");
    assert!(message.hints()[0].contains("where one `w` ends and the next begins"), "{message}");
}
