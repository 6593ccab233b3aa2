//! Textbook and quoted notation.

use dlparse::internal::grammar::{
    Associativity, LexerMode, Pattern, Role, quote_literal, quote_name, quote_regex,
};
use dlparse::internal::source::Problem;
use proptest::prelude::*;

use crate::support::{
    assert_only, assert_reads, count, errors, productions, read, session, try_read, warnings,
};

#[test]
fn textbook_notation() {
    assert_reads(
        "g.txt",
        &[
            ("E -> a | E+E | (E)", "E -> 'a'; E -> E '+' E; E -> '(' E ')'"),
            (
                "s → id := e $$\ne ::= (()) | e-e",
                "s -> 'id' ':=' e '$$'; e -> '(' '(' ')' ')'; e -> e '-' e",
            ),
            ("s = ε | epsilon | %empty | \"\" |", "s -> ε; s -> ε; s -> ε; s -> ε; s -> ε"),
            (
                "E -> T E'\nE' -> + T E' | ε\nT -> id",
                "E -> T E'; E' -> '+' T E'; E' -> ε; T -> 'id'",
            ),
            ("s -> a # it's 'b'\n  b\n\n | c\ns\n -> d", "s -> 'a' 'b'; s -> 'c'; s -> 'd'"),
            ("<a b> ::= x<c>;\n<c> ::= y", "a b -> 'x' c ';'; c -> 'y'"),
            ("e -> e<e | e>e | e % e", "e -> e '<' e; e -> e '>' e; e -> e '%' e"),
            ("t -> t -> t | i", "t -> t '->' t; t -> 'i'"),
            ("op = / | * | //", "op -> '/'; op -> '*'; op -> '//'"),
            ("s ->\n  id = s", "s -> 'id' '=' s"),
            ("a-b -> a-b-c don't", r"a-b -> a-b '-' 'c' 'don\'t'"),
            ("s -> ' s | error", r"s -> '\'' s; s -> 'error'"),
            ("op → +\n   → -\n→\nx → op", "op -> '+'; op -> '-'; op -> ε; x -> op"),
            ("op -> + |\n  ->", "op -> '+'; op -> '->'"),
            ("9. s → a\n  10) s → b\n(11) t → s", "s -> 'a'; s -> 'b'; t -> s"),
            ("E -> E + E | NUMBER", "E -> E '+' E; E -> 'NUMBER'"),
        ],
    );
}

#[test]
fn letter_by_letter() {
    assert_reads(
        "g.txt",
        &[
            ("S -> AB | a\nA -> a", "S -> A 'B'; S -> 'a'; A -> 'a'"),
            ("E -> F EOF\nF -> id", "E -> F 'EOF'; F -> 'id'"),
            ("S -> aSb | epsilon", "S -> 'a' S 'b'; S -> ε"),
            ("A -> Ba | ab\nB -> 0B1", "A -> B 'a'; A -> 'a' 'b'; B -> '0' B '1'"),
            ("E -> aE'\nE' -> +aE'|ε", "E -> 'a' E'; E' -> '+' 'a' E'; E' -> ε"),
            ("E -> -E %prec NEG | ab\n%right NEG", "E -> '-' E; E -> 'ab'"),
        ],
    );
    let text = "S -> aSb | ε";
    let notes = warnings("g.txt", text);
    assert_only(&notes, "aSb: this grammar is read letter by letter", "spaces");
}

#[test]
fn ebnf_lowers_to_left_recursive_helpers() {
    assert_reads(
        "g.txt",
        &[
            (
                "s -> x* x*\nx -> 'a'",
                "s -> x_star x_star; x -> 'a'; x_star -> ε; x_star -> x_star x",
            ),
            ("s -> (',' s)+", "s -> s_plus; s_plus -> ',' s; s_plus -> s_plus ',' s"),
            (
                "s -> ('a' | 'b')? ('c' 'd')",
                "s -> s_opt 'c' 'd'; s_opt -> ε; s_opt -> 'a'; s_opt -> 'b'",
            ),
            ("s -> s? s_opt\ns_opt = /a/", "s -> s_opt2 s_opt; s_opt2 -> ε; s_opt2 -> s"),
            ("e -> e ('+' | '-') e\n%left '+' '-'", "e -> e '+' e; e -> e '-' e"),
            ("s -> 'i' s ('e' s)?\n%right 'i' 'e'", "s -> 'i' s; s -> 'i' s 'e' s"),
        ],
    );
    assert_eq!(read("g.txt", "s -> 'a'*").grammar.nonterminals[1].role, Role::Spliced);
}

#[test]
fn declarations_reach_the_model() {
    let text = "top -> error\ne -> e '+' e => add | '-' e %prec NEG %dprec 2 | N | 'as'\n\
        N = /[a-z/]\\/+/i # names\nC = /#.*/\n%left '+'\n%right NEG\n%ignore C\n%soft 'as'\n\
        %start e\n%lexer all\n%no-skip";
    let written = read("g.txt", text).grammar.to_string();
    for grammar in [text, &written].map(|text| read("g.txt", text).grammar) {
        assert_eq!(grammar.start, 1);
        let names: Vec<_> = grammar.terminals.iter().map(|it| it.name.as_str()).collect();
        assert_eq!(names, ["error", "+", "-", "N", "as"]);
        assert_eq!(grammar.terminals[0].pattern, Pattern::Error);
        assert_eq!(grammar.terminals[3].pattern, Pattern::Regex("(?i)[a-z/]/+".into()));
        assert!(grammar.terminals[4].soft);
        let [add, negate] = [1, 2].map(|index| &grammar.productions[index]);
        assert_eq!((add.label.as_deref(), negate.dprec), (Some("add"), Some(2)));
        let levels = [add, negate].map(|it| grammar.precedence_of(it).unwrap());
        let levels = levels.map(|it| (it.level, it.associativity));
        assert_eq!(levels, [(1, Associativity::Left), (2, Associativity::Right)]);
        assert_eq!((grammar.lexing.mode, grammar.lexing.skip_white_space), (LexerMode::All, false));
        assert_eq!(grammar.lexing.ignore[0].0, Pattern::Regex("#.*".into()));
        let plain = grammar.without_precedence();
        assert!(plain.productions.iter().all(|it| plain.precedence_of(it).is_none()));
    }
}

#[test]
fn pasted_text_reads_like_clean_text() {
    let clean = "E -> E' '+' \"x\"\n | ε\nE' -> 'y'\n";
    let pasted = "E\u{A0}–>\u{A0}E’ ‘+’ “x”\n\t∣ ϵ\nE′ → ’y’";
    for text in [pasted, &clean.replace('\n', "\r"), &clean.replace('\n', "\r\n")] {
        assert_eq!(
            read("g.txt", text).grammar.to_string(),
            read("g.txt", clean).grammar.to_string()
        );
    }
}

#[test]
fn each_error_is_marked_and_has_a_hint() {
    for (text, start, hint) in [
        ("expr -> exrp 'a'", "exrp: `exrp` is not defined", "did you mean `expr`"),
        ("e -> NUMBER\nNUM = /1/", "NUMBER:", "did you mean `NUM`"),
        ("E -> E + E | 'a'", "+: `+` does not touch", "quote it: '+'"),
        ("E -> E*E | 'a'", "*: `*` touches an operand on each side", "quote it: '*'"),
        ("E -> E / E | 'a'", "/: unexpected", "quote it: '/'"),
        ("E -> E || E | 'a'", "||:", "'||'"),
        ("E -> 'a';", ";: unexpected", "no mark at its end"),
        ("E -> 'a", "'a: this literal is not closed", "same line"),
        (r"E -> '\d'", r"\d:", "backslash"),
        ("E -> ('a'", "(: this `(` is not closed", "add a `)`"),
        ("E -> 'f' ()", "(): these brackets hold nothing", "quote"),
        ("E -> N\nN = /a(b/", "(: invalid regex: unclosed group", "syntax"),
        ("E -> N\nN = /[ab/", "[: invalid regex: unclosed character class", "syntax"),
        ("E -> N\nN = /ab", "/ab: this regex is not closed", "end it"),
        ("E -> N\nN = /a/g", "g: `g` is not a regex flag", "flags are"),
        ("E -> N\nN = /a/\nN = /b/", "N: the token `N` is defined twice", "join"),
        ("E -> 'a'\nE = /a/", "E: `E` is both", "rename"),
        ("E -> 'a' %prec X", "X: `X` has no precedence", "%precedence X"),
        ("E -> 'a' => x 'b'", "'b': a label ends", "`|`"),
        ("E -> a\n%lfet a", "%lfet:", "`%left`"),
        ("E -> a\n%lexer fast", "%lexer fast:", "longest"),
        ("Expr -> a\n%start expr", "expr: `expr` has no rule", "`Expr`"),
        ("E -> a\n%left a\n%right a", "a: the precedence of `a` is declared twice", "%prec"),
        ("E -> a\n%left E", "E: `E` has a rule", "%prec"),
        ("S -> a\nA B -> b", "A B -> b: expected a rule", "one name"),
        ("S : a", "S : a: expected a rule", "arrow"),
        ("S -> \x1B[1;31ma", "\x1B: the file has a terminal's colour codes", "without colour"),
        ("# nothing", ": the grammar has no rules", "S ->"),
    ] {
        assert_only(&errors("g.txt", text), start, hint);
    }
}

#[test]
fn errors_come_together_in_source_order() {
    let found = errors("g.txt", "%strat s\ns -> x 'a' +\nt -> y )");
    let marked: Vec<_> = found.iter().map(|error| error.split(':').next().unwrap()).collect();
    assert_eq!(marked, ["%strat", "x", "+", "y", ")"]);
}

#[test]
fn doubtful_textbook_grammars_get_a_warning() {
    for (text, start, hint) in [
        ("e -> e || e", "||:", "'||'"),
        ("e -> e + e => add | n", "=> add:", "quoted notation"),
        ("s -> a; a -> b", "; a ->:", "own"),
        ("d -> 0 | ... | 9", "...:", "write out"),
        ("s -> a // the end", "//:", "`#`"),
        (r"s -> a s \mid a", r"\: LaTeX", "`|`"),
        ("S0 -> AA1 | a\nA -> a\nA1 -> b", "AA1: `AA1` is read as one", "spaces"),
        ("s -> 'a'i\ni -> 'b'", "'a'i:", "space"),
        ("s -> a s | λ", "λ:", "empty string"),
        ("<expr> ::= <exp> x", "<exp>: `<exp>` has no rule", "`expr`"),
        ("s -> <s> | x", "<s>:", "< s >"),
        ("s -> a\nb", "b: this line is read as more", "`|`"),
        ("e -> e + e\n%left +-", "+-: the precedence", "spelling"),
    ] {
        assert_only(&warnings("g.txt", text), start, hint);
    }
}

#[test]
fn eps_is_not_cut_into_letters() {
    assert!(warnings("g.txt", "S -> aSb | eps")[1].starts_with("eps: `eps` is read as a terminal"));
}

#[test]
fn sound_textbook_grammars_get_no_warning() {
    for text in ["e -> e // e | num // num", "op -> // | /\nx -> op", "S -> A1 NUM\nA1 -> ( ... )"]
    {
        assert_eq!(warnings("g.txt", text), [""; 0], "{text}");
    }
}

#[test]
fn a_literal_may_match_any_case() {
    let text = "e -> e 'OR'i e | 'not'i e | 'as'i | N | T\nN = /[a-z]+/i\n%token T 'é.'i\n\
        %left 'or'i\n%right 'Not'i\n%soft 'as'i";
    let written = read("g.txt", text).grammar.to_string();
    for text in [text, &written] {
        let mut session = session("g.txt", text);
        let counts = ["a Or b oR NOT c", "OR", "nOt", "Order", "AS", "É.", "É,"];
        let counts = counts.map(|input| count(&mut session, input));
        assert_eq!(counts, ["1", "0", "0", "1", "2", "1", "0"], "{text}");
    }
    let mut spelled = session("g.txt", "s -> 'ab'i 'c'i\n%lexer chars");
    assert_eq!(["aBC", "ab"].map(|input| count(&mut spelled, input)), ["1", "0"]);
    assert_eq!(
        productions(&read("g.txt", "i -> '-'i | 'a'id\nid -> ε").grammar),
        "i -> '-' i; i -> 'a' id; id -> ε"
    );
}

#[test]
fn deep_nesting_is_a_limit() {
    let nested = |depth| format!("s -> {}'a'{}", "(".repeat(depth), ")*".repeat(depth));
    assert_eq!(read("g.txt", &nested(200)).grammar.productions.len(), 401);
    assert!(matches!(try_read("g.txt", &nested(100_000)), Err(Problem::Limit(_))));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_name_literal_and_regex_reads_back(text in "[ -~\n\r\tε’“\u{A0}\u{0}]{1,6}") {
        let regex = regex_syntax::escape(&text);
        let (name, literal) = (quote_name(&text), quote_literal(&text));
        let written = format!("{name} -> {name} {literal} <a token>\n<a token> = {}", quote_regex(&regex));
        let grammar = read("g.txt", &written).grammar;
        prop_assert_eq!(&grammar.nonterminals[0].name, &text);
        prop_assert_eq!(&grammar.terminals[0].name, &text);
        let Pattern::Regex(read_back) = &grammar.terminals[1].pattern else { panic!("{written}") };
        prop_assert_eq!(regex_syntax::parse(read_back), regex_syntax::parse(&regex));
        let without_terminals = read("g.txt", &format!("{name} -> {name} | ε")).grammar;
        prop_assert_eq!(productions(&without_terminals), format!("{text} -> {text}; {text} -> ε"));
    }
}
