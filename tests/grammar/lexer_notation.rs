//! What a grammar tells the lexer: the model that each form reads to, each misuse, and the writer.

use dlparse::internal::grammar::{
    self, Fate, Grammar, LexerMode, ModeStep, Nested, Pattern, ReadGrammar, ReadOptions, Shape,
    TerminalId, TokenDefinitions,
};
use dlparse::internal::source::{Problem, Source};
use dlparse::tools::Form;
use fastrand::Rng;

use crate::common::Sandbox;
use crate::support::{
    accepts, assert_only, describe, errors, productions, read, session, try_read, warnings,
};

/// A line for each terminal and for each other fact about lexing, in an order that ids do not change.
fn model(grammar: &Grammar) -> Vec<String> {
    let Grammar { terminals, nonterminals, lexing, .. } = grammar;
    let names = |ids: &[TerminalId]| {
        Vec::from_iter(ids.iter().map(|&id| terminals[id].to_string())).join(" ")
    };
    let mut lines = Vec::new();
    for terminal in terminals {
        let (rule, mut line) = (&terminal.rule, terminal.to_string());
        if terminal.named {
            line += &format!(" = {}", show(&terminal.pattern));
        }
        line.extend(terminal.soft.then_some(" soft"));
        line.extend(rule.reserves.then_some(" reserves"));
        line.extend(rule.rank.map(|rank| format!(" #{rank}")));
        line += &match rule.fate {
            Fate::Token => String::new(),
            Fate::Renamed(id) => format!(" as {}", terminals[id]),
            other => format!(" {other:?}"),
        };
        for (mode, steps) in &rule.modes {
            line += &format!(" @{}", lexing.modes[*mode]);
            line.extend(steps.iter().map(|step| match *step {
                ModeStep::Push(mode) => format!(">{}", lexing.modes[mode]),
                ModeStep::Switch(mode) => format!("={}", lexing.modes[mode]),
                ModeStep::Pop => "<".into(),
            }));
        }
        lines.push(line);
    }
    lines.sort();
    lines.extend(lexing.ignore.iter().map(|(pattern, _)| format!("ignore {}", show(pattern))));
    let unskipped = nonterminals.iter().zip(grammar.unskipped()).filter(|it| it.1);
    lines.extend(unskipped.map(|(rule, _)| format!("no-skip {}", rule.name)));
    lines.extend(lexing.at_end.map(|end| format!("end {}", names(&[end]))));
    if let Some(it) = &lexing.lines {
        let lists = [&it.after, it.indent.as_slice().as_flattened(), it.brackets.as_flattened()];
        lines.push(format!("lines {}; {}", names(&[it.newline]), lists.map(names).join("; ")));
    }
    lines
}

fn show(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Regex(regex) => format!("/{regex}/"),
        Pattern::Caseless(text) => format!("{text}:i"),
        Pattern::Nested(nested) => {
            let Nested { rules } = &**nested;
            Vec::from_iter(rules.iter().map(|(_, shape)| show_shape(shape))).join("; ")
        }
        Pattern::Supplied => "supplied".into(),
        _ => pattern.texts().join(","),
    }
}

fn show_shape(shape: &Shape) -> String {
    let all = |parts: &[Shape], gap| Vec::from_iter(parts.iter().map(show_shape)).join(gap);
    match shape {
        Shape::Piece(piece) => show(piece),
        Shape::Call(rule) => format!("${}", rule.index()),
        Shape::Sequence(parts) => format!("[{}]", all(parts, " ")),
        Shape::Choice(parts) => format!("({})", all(parts, " | ")),
        Shape::Optional(part) => show_shape(part) + "?",
        Shape::Star(part) => show_shape(part) + "*",
        Shape::Plus(part) => show_shape(part) + "+",
    }
}

fn assert_written_alike(grammar: &Grammar) {
    let written = grammar.to_string();
    let again = read("written.txt", &written).grammar;
    assert_eq!(model(&again), model(grammar), "{written}");
    let (mine, theirs) = (&again.lexing, &grammar.lexing);
    assert_eq!((mine.mode, &mine.modes), (theirs.mode, &theirs.modes), "{written}");
    assert_eq!(again.nonterminals.len(), grammar.nonterminals.len(), "{written}");
}

fn assert_models(cases: &[(&str, &[&str])]) {
    for (text, expected) in cases {
        let ReadGrammar { grammar, diagnostics, .. } = read("g.txt", text);
        assert_eq!(model(&grammar), *expected, "{text}");
        assert_eq!(diagnostics, [], "{text}");
        assert_written_alike(&grammar);
    }
}

/// The pattern of the token rule `t`.
fn token(rules: &str) -> String {
    let grammar = read("g.txt", &format!("s -> t\n%token t\n{rules}")).grammar;
    assert_written_alike(&grammar);
    show(&grammar.terminals[0].pattern)
}

fn with_tokens(name: &str, text: &str, tokens: &str) -> Result<ReadGrammar, Problem> {
    let tokens = Some(TokenDefinitions::read(&Source::new("t.txt", tokens))?);
    grammar::read(&Source::new(name, text), &ReadOptions { tokens, ..ReadOptions::default() })
}

#[test]
fn directives_reach_the_model() {
    assert_models(&[
        (
            "s -> A B 'c' | t\nt -> 'd'\nA = /a+/\nB = /b+/\n%order B 'c'\n%order A\n%reserve A\n\
             %no-skip t\n%lexer context",
            &["'c' #1", "'d'", "A = /a+/ reserves #2", "B = /b+/ #0", "no-skip t"],
        ),
        (
            "s -> '\"' T '\"'\nT = /t/\n%mode str T\n%on '\"' in main push str\n%on '\"' in str pop",
            &["'\"' @main>str @str<", "T = /t/ @str"],
        ),
        (
            "s -> 'a' 'b'\n%on 'a' push m\n%on 'a' in n pop switch m\n%mode m 'b' 'a'\n\
             %mode main 'a'\n%on 'b' push n",
            &["'a' @main>m @n<=m @m>m", "'b' @m>n"],
        ),
        (
            "s -> N 'x'\nH = /0x1/\nP = /@/\n%rename H 'one' as N\n%rename 'y'i as 'x'\n%join P\n\
             %soft 'one'",
            &[
                "'one' soft as N",
                "'x'",
                "'y'i as 'x'",
                "H = /0x1/ as N",
                "N = supplied",
                "P = /@/ Joined",
            ],
        ),
        (
            "s -> '(' NL I D E\n%indent I D\n%brackets '(' ')'\n%newline NL\n%end E",
            &[
                "'('",
                "')'",
                "D = supplied",
                "E = supplied",
                "I = supplied",
                "NL = supplied",
                "end E",
                "lines NL; ; I D; '(' ')'",
            ],
        ),
        (
            "s -> <after> ';'\n<after> = /a/\n%newline ';' after <after>\n%newline ';' after ')'",
            &["')'", "';'", "after = /a/", "lines ';'; after ')'; ; "],
        ),
        (
            "s -> 'a'\nW = / +/\nC = /#/\nD = /%/\n%ignore W C D\n%order C 'a'\n%mode main W",
            &["'a' #1", "C = /#/ #0 Skipped", "W = / +/ Skipped @main", "ignore /%/"],
        ),
    ]);
}

#[test]
fn textbook_notation_takes_directives() {
    assert_models(&[
        (
            "S -> a NL | ( S ) EOF\n%newline NL after a )\n%brackets ( )\n%end EOF\n%rename b as a",
            &[
                "'('",
                "')'",
                "'a'",
                "'b' as 'a'",
                "EOF = supplied",
                "NL = supplied",
                "end EOF",
                "lines NL; 'a' ')'; ; '(' ')'",
            ],
        ),
        ("S -> a b\n%mode m b\n%on a push m\n%on b pop", &["'a' @main>m", "'b' @m<"]),
        ("C -> { C } | !\nS -> a\n%ignore C", &["'a'", "ignore ([{ $0 }] | !)"]),
    ]);
}

#[test]
fn a_token_rule_is_the_regex_that_it_spells_out() {
    for (rules, pattern) in [
        ("t -> D+ ('.' D+)?\nD = /[0-9]/", r"/[0-9]+(?:\.[0-9]+)?/"),
        ("t -> 'if'", "if"),
        ("t -> 'if'i", "if:i"),
        ("t -> u | '+'\nu -> '-' | '+'", "-,+"),
        ("t -> /(?i)(a)/", "/(?i)(a)/"),
        ("t -> /a/i 'b' /c|d/ 'e'i", "/(?:(?i)a)b(?:c|d)(?i:e)/"),
        (r"t -> /a \# # comment (/x 'b'", r"/(?:(?x)a \# )b/"),
        ("t -> /[]#(]/ /(?x:a)#/", "/[]#(](?x:a)#/"),
        ("t -> u u\nu = /(?P<n>a)/", "/(?:a)(?:a)/"),
        ("t -> '<' | '<=' | /!.*?!/", "/!.*?!|<=|</"),
        ("t -> '<' /./*? '>'", "/<.*?>/"),
        (r"t -> ' ' '\n'+ ' '", r"/\x20\n+\x20/"),
        ("t -> '<' b* '->'\nb -> /./ | '\\\\' /./", r"/<(?:\\.|.)*?\->/"),
        ("t -> u u '0'\nu = /(?P<n>a)(b)\\2(?P=n)/", r"/(a)(b)(?:\2)(?:\1)(a)(b)(?:\4)(?:\3)0/"),
        ("t -> '(' (t | u)* ')'\nu -> W? 'x'\n%token W 'v' 'w'", "[( ($0 | $1)* )]; [(v | w)? x]"),
    ] {
        assert_eq!(token(rules), pattern, "{rules}");
    }
}

#[test]
fn fragments_become_no_symbols() {
    let text = "c -> '{' (c | w)* '}'\nsign -> '+' | '-'\nw -> L+\ns -> n | sign D\nn -> sign D+ e?\n\
        e -> 'e' X\nD = /[0-9]/\nL = /[a-z]/\nX = /x/\n%token n X\n%ignore c";
    let grammar = read("g.txt", &format!("{text}\n%start s")).grammar;
    assert_eq!(productions(&grammar), "sign -> '+'; sign -> '-'; s -> n; s -> sign D");
    let expected = [
        "'+'",
        "'-'",
        "D = /[0-9]/",
        "X = /x/",
        r"n = /(?:\+|\-)[0-9]+(?:ex)?/",
        "ignore [{ ($0 | $1)* }]; /[a-z]/+",
    ];
    assert_eq!(model(&grammar), expected);
    let grammar = read("g.txt", "c -> '#' d\nd -> 'd'\ns -> 'a'\n%ignore c").grammar;
    assert_eq!(grammar.nonterminals[grammar.start].name, "s");
}

#[test]
fn fragments_are_bounded_but_may_form_long_chains() {
    let chain = |length: usize, body: &str, last: &str| {
        let rule = |n: usize| format!("f{n} -> {}\n", body.replace('$', &format!("f{}", n + 1)));
        let rules = String::from_iter((0..length).map(rule));
        try_read("g.txt", &format!("s -> f0\n%token f0\n{rules}f{length} -> {last}"))
    };
    let pattern =
        |reading: Result<ReadGrammar, _>| reading.unwrap().grammar.terminals[0].pattern.clone();
    assert_eq!(pattern(chain(30_000, "$", "'a'")), Pattern::Literal("a".into()));
    let recursive = pattern(chain(30_000, "'a' $", "f0 | 'b'"));
    assert!(matches!(recursive, Pattern::Nested(it) if it.rules.len() == 30_001));
    for body in ["$ $", "$ | $", "($ 'x' | $)*"] {
        assert!(matches!(chain(80, body, "'a'"), Err(Problem::Limit(_))), "{body}");
    }
    assert!(matches!(chain(300, "'a' $?", "'b'"), Err(Problem::Invalid(_))));
}

#[test]
fn each_misuse_has_a_place_and_a_hint() {
    for (lines, start, hint) in [
        ("%on 'a' push strng\n%mode string N", "strng: `strng` is not a mode", "`string`"),
        ("%mode m", "m: the mode `m` has no token", "list them"),
        ("%mode m 'a' N", "%mode: the mode `main`", "%mode main"),
        ("%on 'a' pop", "pop: there is nothing to pop", "push"),
        (
            "%on 'a' push m\n%on 'a' in m pop",
            "'a': this token already has steps in each",
            "in main",
        ),
        (
            "%on N in main push main\n%on N in main pop",
            "N: this token already has steps",
            "one %on",
        ),
        ("%on 'a' jump m", "%on 'a' jump m: %on cannot take this form", "push main"),
        ("%on 'a' push", "%on 'a' push: %on cannot", "push main"),
        ("%indent I D", "%indent: %indent needs %newline", "NEWLINE"),
        ("%brackets '(' ')'", "%brackets: %brackets needs %newline", "NEWLINE"),
        ("%newline L\n%brackets '(' ')' '['", "'[': this bracket has no partner", "closing"),
        ("%newline L\n%brackets '|' '|'", "'|': one token cannot both open and close", "different"),
        ("%newline L\n%indent I I", "I: one token cannot both", "different"),
        ("%newline L\n%indent I D\n%indent I D", "%indent: the tokens for indentation", "keep one"),
        ("%newline L\n%newline M", "M: the token for a line end is declared twice", "same"),
        ("%newline L\n%newline L after N", "L: one %newline has `after`", "keep one"),
        ("%newline L after N\n%newline L", "L: one %newline has `after`", "keep one"),
        ("%newline L after", "%newline L after: %newline cannot", "after NAME"),
        ("%end N", "N: `N` has a text of its own", "empty token"),
        ("%end E\n%end F", "%end: the token for the end", "keep one"),
        ("%end 'e'", "%end 'e': %end cannot", "%end EOF"),
        ("%end E\n%join E", "E: `E` has no text of its own", "matches"),
        ("%order N r", "r: `r` is a rule, not a token", "%token r"),
        ("%newline r", "r: `r` is a rule, not a token", "%token r"),
        ("%order N 'a'\n%order N", "N: `N` is in the order twice", "one list"),
        ("NAME = /x/\n%reserve NAMES", "NAMES: `NAMES` is not a token", "`NAME`"),
        ("%reserve 'a'", "'a': 'a' is a literal", "identifiers"),
        ("%join N\n%rename N as 'a'", "N: `N` is already joined", "only one"),
        ("%rename N as N", "N: `N` is renamed as itself", "leave"),
        ("%rename N 'a'", "%rename N 'a': %rename cannot", " as "),
        ("W = /_/\n%ignore W\n%join W", "W: `W` is ignored", "%mode"),
        ("%no-skip N", "N: `N` has no rule", "name a rule"),
        ("%join N\n%lexer all", "%join: %join does not work with the lexer `all`", "context"),
        ("%end E\n%lexer words", "%end: %end does not work", "longest"),
        ("%rename N as 'a'\n%lexer chars", "%rename: %rename does not work", "longest"),
        ("%token nothing", "nothing: `nothing` has no rule", "name a rule"),
        ("%token r N 'x'", "%token r N 'x': %token cannot", "names of rules"),
        ("t -> ε | u*\nu -> ε\n%token t", "t: the token rule `t` can only be empty", "character"),
        (
            "t -> u? t 'x' | 'y'\nu -> 'u'\n%token t",
            "t: the token rule `t` is left-recursive",
            "`+`",
        ),
        ("t -> /x*/ t | 'y'\n%ignore t", "t: the token rule `t` is left-recursive", "`+`"),
        ("t -> '(' t ')'\n%ignore t", "t: the token rule `t` never ends", "alternative"),
        ("t -> '(' t*? ')'\n%ignore t", "t*?: a recursive token cannot have a lazy", "drop"),
        ("t -> 'x' missing\n%token t", "missing: `missing` is not defined", "give it a rule"),
        ("t -> 'x' E\n%token t\n%end E", "E: `E` has no text", r"\z"),
        ("t -> u\nu -> 'u'\n%token t\n%leaf u", "u: `u` is a token or part of one", "parser"),
    ] {
        assert_only(
            &errors("g.txt", &format!("s -> 'a' r\nr -> N\nN = /n/\n{lines}")),
            start,
            hint,
        );
    }
    for (lines, start, hint) in [
        ("%join 'a'", "'a': this never matches: 'a' is joined", "take it out"),
        ("%no-skip s", "%no-skip: %no-skip with a rule has no effect", "context"),
        ("%mode m 'b'\n%on 'b' push m", "m: the lexer never enters the mode `m`", "push m"),
        ("t -> 't' => label\n%token t", "'t' => label: a label", "remove"),
    ] {
        assert_only(&warnings("g.txt", &format!("s -> 'a'\n{lines}")), start, hint);
    }
}

#[test]
fn the_lexer_is_checked_after_the_options() {
    let read_with = |text: &str, lexer| {
        let options = ReadOptions { lexer: Some(lexer), ..ReadOptions::default() };
        grammar::read(&Source::new("g.txt", text), &options)
    };
    let text = "s -> 'a' 'b'\n%mode m 'b'\n%on 'a' push m";
    assert!(read_with(&format!("{text}\n%lexer all"), LexerMode::Context).is_ok());
    for lexer in [LexerMode::All, LexerMode::Words, LexerMode::Chars] {
        let Err(Problem::Invalid(errors)) = read_with(text, lexer) else { panic!("{lexer:?}") };
        assert_only(&describe(text, &errors), "%mode: %mode does not work", "context");
    }
}

#[test]
fn any_literal_takes_the_case_flag_unless_i_is_a_name() {
    assert_eq!(productions(&read("g.txt", "s -> 'a' ';'i ';'").grammar), "s -> 'a' ';' ';'");
    for definition in ["i = /x/", "%token i 'x'", "<i> = /x/"] {
        let grammar = read("g.txt", &format!("s -> ';'i\n{definition}")).grammar;
        assert_eq!(productions(&grammar), "s -> ';' i");
    }
}

#[test]
fn a_token_file_speaks_of_the_terminals_of_the_grammar() {
    let text = "%token NUM SIGN NL IN DE LP \"(\"\n%%\ns: NUM SIGN NL IN DE LP ')' b; b: '\"';";
    let tokens = "NUM -> SIGN? D+ tail?\ntail -> '.' D\nSIGN = '+' | '-'\nD = /[0-9]/\nHEX = /0x/\n\
        W = /_/\nc -> '{' c? '}'\n%token NUM\n%ignore c W\n%rename HEX as NUM\n%newline NL\n\
        %indent IN DE\n%brackets '(' ')'\n%mode m W\n%on '\"' push m\n%no-skip b\n%lexer context";
    let ReadGrammar { grammar, diagnostics, .. } = with_tokens("g.y", text, tokens).unwrap();
    let expected = [
        "')'",
        "'\"' @main>m",
        "DE = supplied",
        "HEX = /0x/ as NUM",
        "IN = supplied",
        "LP = (",
        "NL = supplied",
        r"NUM = /(?:\+|\-)?[0-9]+(?:\.[0-9])?/",
        "SIGN = +,-",
        "W = /_/ Skipped @m",
        "ignore [{ $0? }]",
        "no-skip b",
        "lines NL; ; IN DE; LP ')'",
    ];
    let sorted = |mut lines: Vec<String>| {
        lines.sort();
        lines
    };
    assert_eq!(sorted(model(&grammar)), sorted(expected.map(String::from).into()));
    assert_eq!(diagnostics, []);
    assert_written_alike(&grammar);

    for (tokens, start, hint) in [
        ("\n%order NUMM", ": t.txt, line 2: `NUMM` is not a token", "`NUM`"),
        (
            "NUM -> SIGN\nSIGN -> '+' '+'\n%token NUM",
            "SIGN: the token file has `SIGN` only",
            "%token SIGN",
        ),
    ] {
        let Err(Problem::Invalid(errors)) = with_tokens("g.y", text, tokens) else { panic!() };
        assert_only(&describe(text, &errors), start, hint);
    }
}

#[test]
fn a_token_file_keeps_lexing_by_context_unless_it_names_a_lexer() {
    for (own, file, expected) in [
        ("context", "", LexerMode::Context),
        ("context", "%lexer longest", LexerMode::Longest),
        ("words", "", LexerMode::Longest),
    ] {
        let reading =
            with_tokens("g", &format!("S -> n\n%lexer {own}"), &format!("n = /1/\n{file}"));
        assert_eq!(reading.unwrap().grammar.lexing.mode, expected);
    }
}

#[test]
fn conversions_and_saved_forests_keep_what_the_lexer_is_told() {
    let text = "idle -> 'z'\ne -> e '+' e | '(' str\nstr -> '\"' T+ '\"'\nc -> '{' c* '}'\n\
        T = /[^\"]+/\n%start e\n%left '+'\n%no-skip str idle\n%ignore c\n%order T '+'\n%lexer context";
    // Only outside the string is `{}` a comment.
    let (input, empty_string) = (r#"( {} "{}""#, r#"("" "#);
    let check = |written: &str| {
        let lines = model(&read("g.txt", written).grammar);
        assert!(lines.contains(&"ignore [{ $0* }]".into()) && lines.contains(&"'+' #1".into()));
        assert!(!lines.contains(&"no-skip e".into()), "{written}");
        let mut session = session("g.txt", written);
        assert!(accepts(&mut session, input) && !accepts(&mut session, empty_string), "{written}");
    };
    check(text);
    for form in [Form::Bnf, Form::Cnf, Form::NoLeftRecursion] {
        check(&dlparse::Grammar::new(text).unwrap().convert(form).unwrap());
    }
    check(&Sandbox::new().with("g.txt", text).run(&["g.txt", "-e", input, "--forest"]).ok());

    let text = "e -> e '+' 'a' | 'a' | s\ns -> '<' (/[^{>]+/ | '{' e '}')* '>'\n%no-skip s\n%lexer context";
    let forest =
        Sandbox::new().with("g.txt", text).run(&["g.txt", "-e", "<x { a }>", "--forest"]).ok();
    assert!(accepts(&mut session("forest.txt", &forest), "<x { a }>"), "{forest}");
}

/// An EBNF expression over these operands.
fn expression(rng: &mut Rng, operands: &[&str], depth: usize) -> String {
    let (kind, operand) = (rng.usize(..7), operands[rng.usize(..operands.len())]);
    let mut part = || expression(rng, operands, depth - 1);
    match kind {
        _ if depth == 0 => operand.into(),
        0 | 1 => format!("{} {}", part(), part()),
        2 | 3 => format!("({} | {})", part(), part()),
        _ => format!("({}){}", part(), ["?", "*", "+"][kind - 4]),
    }
}

#[test]
fn a_token_rule_matches_what_it_derives_as_an_ordinary_rule() {
    let mut rng = Rng::with_seed(14);
    let pieces =
        ["'a'", "'B'", "'b'i", "/a|bb/", "/b/i", "/(?P<n>a) b? # c/x", "/[ab]{2}/", "u", "ε"];
    for _ in 0..60 {
        let (t, u) = (expression(&mut rng, &pieces, 3), expression(&mut rng, &pieces[..7], 1));
        let rules = format!("s -> t\nt -> '<' {t} '>'\nu -> {u}");
        let mut as_rule = session("g.txt", &format!("{rules}\n%lexer chars"));
        let mut as_token = session("g.txt", &format!("{rules}\n%token t u"));
        for _ in 0..40 {
            let inside =
                String::from_iter((0..rng.usize(..5)).map(|_| ["a", "b", "B"][rng.usize(..3)]));
            let input = format!("<{inside}>");
            assert_eq!(
                accepts(&mut as_token, &input),
                accepts(&mut as_rule, &input),
                "{rules}\n{input}"
            );
        }
    }
}

#[test]
fn random_grammars_read_back_from_the_writer() {
    let mut rng = Rng::with_seed(15);
    let tokens =
        ["A", "<in>", "<pop>", "W", "t", "c", "K", "'a'", "'\"'", "'if'i", "'spare'", "/x+/"];
    let operands = ["' '", "'\\n/'", "'b'i", "/[/]#?/", "A", "K", "f", "f_0_1", "t", "c", "ε"];
    let mut valid = 0;
    for _ in 0..1500 {
        let mut text = String::from(
            "s -> A <in> t r 'a' /x+/\nr -> f? K\nA = /a+/\n<in> = /i/\n<pop> = /p/\nW = /_/\n\
             %token K 'k' 'l'\n%token t\n%ignore c W\n%lexer context\n",
        );
        for (name, operands) in
            [("t", &operands[..]), ("c", &operands), ("f", &operands[..6]), ("f_0_1", &operands)]
        {
            text += &format!("{name} -> 'z' | '(' {}\n", expression(&mut rng, operands, 2));
        }
        for _ in 0..rng.usize(..6) {
            let [a, b] = [(); 2].map(|()| tokens[rng.usize(..tokens.len())]);
            let [m, n] = [(); 2].map(|()| ["main", "push", "<a mode>"][rng.usize(..3)]);
            text += &match rng.usize(..11) {
                0 => format!("%reserve {a}\n"),
                1 => format!("%order {a} {b}\n"),
                2 => format!("%mode {m} {a} {b}\n"),
                3 => format!("%mode {n} {b}\n%on {a} push {n} pop\n"),
                4 => format!("%on {a} in {m} switch {n}\n%mode {n} {b}\n"),
                5 => format!("%join {a}\n"),
                6 => format!("%rename {a} as {}\n", [b, "NEW"][rng.usize(..2)]),
                7 => format!("%newline NL after {a}\n%brackets {a} {b}\n"),
                8 => "%newline <as>\n%indent I D\n".into(),
                9 => "%no-skip r\n%end EOF\n".into(),
                _ => "%order 'spare'\n%soft 'spare'\n".into(),
            };
        }
        if let Ok(reading) = try_read("g.txt", &text) {
            assert_written_alike(&reading.grammar);
            valid += 1;
        }
    }
    assert!(valid > 700, "{valid}");
}
