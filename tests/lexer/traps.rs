//! What `check` says about the lexer. Each trap is sprung, and then mended as its warning advises.

use dlparse::tools::CheckOptions;
use dlparse::{Grammar, Message, Severity};

use crate::common::{Sandbox, project};
use crate::support::parser;

fn lints(grammar: &str) -> Vec<Message> {
    let read = Grammar::new(grammar).unwrap_or_else(|error| panic!("{error}\n{grammar}"));
    let check = read.check(&CheckOptions::new()).unwrap();
    assert!(check.left_out().is_empty(), "{grammar}");
    check.lints().to_vec()
}

fn warnings(grammar: &str) -> Vec<Message> {
    lints(grammar).into_iter().filter(|it| it.severity() == Severity::Warning).collect()
}

/// A grammar with one trap.
struct Trap<'a> {
    grammar: &'a str,
    /// Parts of the rendered warning: what is wrong, and the example.
    says: [&'a str; 2],
    /// A text that the trap changes the verdict on, and whether it is meant to be accepted.
    text: (&'a str, bool),
}

impl Trap<'_> {
    /// Puts the `advice`, which the warning has to give, in place of `old`, or on a line of its own.
    #[track_caller]
    fn is_mended_by(&self, advice: &str, old: Option<&str>) {
        let mended = match old {
            Some(old) => self.grammar.replace(old, advice),
            None => format!("{}\n{advice}", self.grammar),
        };
        self.is_mended_as(advice, &mended);
    }

    #[track_caller]
    fn is_mended_as(&self, advice: &str, mended: &str) {
        let found = warnings(self.grammar);
        let rendered = String::from_iter(found.iter().map(|it| it.render(false)));
        assert!(found.len() == 1 && self.says.iter().all(|it| rendered.contains(it)), "{rendered}");
        assert!(found[0].hints()[0].contains(advice), "{rendered}");
        let (text, is_meant) = self.text;
        assert_eq!(parser(self.grammar).recognise(text).is_ok(), !is_meant, "{}", self.grammar);
        assert_eq!(parser(mended).recognise(text).is_ok(), is_meant, "{mended}");
        assert_quiet(&warnings(mended), mended);
    }
}

#[track_caller]
fn assert_quiet(found: &[Message], grammar: &str) {
    let rendered = String::from_iter(found.iter().map(|it| it.render(false)));
    assert!(found.is_empty(), "{rendered}\n{grammar}");
}

#[test]
fn skipped_blanks_swallow_a_token() {
    for (grammar, says) in [
        ("rows -> (CELL END)+\nCELL = /[a-z]+/\nEND = /\\n/\n%ignore /\\s+/", "the token END"),
        ("rows -> (CELL '\\n')+\nCELL = /[a-z]+/\n%ignore /\\s+/\n%lexer context", r"'\n'"),
        ("rows -> (CELL END)+\nCELL = /[a-z]+/\nEND = /[;\\n]+/\n%ignore /\\s+/", "the token END"),
    ] {
        let trap = Trap { grammar, says: [says, r"all of ' \n'"], text: ("x \ny\n", true) };
        trap.is_mended_by(r"/[ \t]+/", Some(r"/\s+/"));
    }
    let grammar = "pair -> 'x' ',' 'y'\n%ignore /[ ,]+/";
    let trap = Trap { grammar, says: ["swallow the token ','", "' ,'"], text: ("x ,y", true) };
    trap.is_mended_as("take ',' out", &grammar.replace("[ ,]", "[ ]"));
}

#[test]
fn a_comment_takes_its_line_end() {
    for (end, says) in [("END = /\\n/", "can swallow the token END"), ("%newline END", "joins two")]
    {
        for comment in [r"/;.*\n/", r"/;[^\n]*\n?/"] {
            let grammar =
                &format!("rows -> (CELL END)+\nCELL = /[a-z]+/\n{end}\n%ignore {comment}");
            let trap = Trap { grammar, says: [says, r"';a b\n'"], text: ("x ; why\ny\n", true) };
            trap.is_mended_by(r"/;[^\n]*/", Some(comment));
        }
    }
}

#[test]
fn a_rule_that_looks_like_a_token() {
    for (grammar, name, example, text) in [
        ("price -> '$' SUM\nSUM = D+ (',' D D)?\nD = /[0-9]/", "SUM", "'1 1'", "$1 2 ,50"),
        (
            "price -> '$' number\nnumber -> digits ',' digits\ndigits -> D | D digits\nD = /\\d/",
            "number",
            "'1 ",
            "$1 ,5",
        ),
        (
            "price -> '$' REAL\nREAL = INT ',' INT\nINT = /\\d+/\n%lexer context",
            "REAL",
            "'1 , 1'",
            "$1 ,5",
        ),
    ] {
        let trap = Trap { grammar, says: ["looks like a token", example], text: (text, false) };
        trap.is_mended_by(&format!("%token {name}"), None);
    }
}

#[test]
fn a_rule_that_may_be_meant_as_one_gets_no_warning() {
    for grammar in [
        "sudoku -> row+\nrow -> CELL+ ';'\nCELL = /[0-9]/",
        "sudoku -> (ROW '/')+\nROW -> CELL+\nCELL = /[0-9]/",
        "sudoku -> ROW+\nROW -> DIGIT+ ';'\nDIGIT = /[0-9]/",
        "stmt -> 'SELECT' COLS 'FROM' ID\nCOLS -> ID (',' ID)*\nID = /[a-z]+/",
        "call -> '(' ARGS ')'\nARGS -> LETTER (',' LETTER)*\nLETTER = /[a-z]/",
        "s -> '@' POINT\nPOINT -> INT ',' INT\nINT = /[0-9]+/",
    ] {
        assert_quiet(&warnings(grammar), grammar);
    }
    let found = warnings("s -> '@' point\npoint -> int ',' int\nint -> D+\nD = /[0-9]/");
    assert!(found.len() == 1 && found[0].hints()[0].ends_with("%token int"), "{found:?}");
}

#[test]
fn a_left_recursive_rule_has_to_be_rewritten_to_be_a_token() {
    let found = warnings("price -> '$' int\nint -> D | int D\nD = /[0-9]/");
    assert!(found[0].hints()[1].contains("left recursion of `int`"), "{found:?}");
}

#[test]
fn one_pattern_outruns_the_closer_of_another() {
    for (grammar, guard, text) in [
        ("s -> W W\nW = /[a-z]+/\n%ignore /#=(?s:.)*?=#/ /#.*/", "(?!#=)", "x #= y =# z"),
        (
            "s -> W W\nW = /[a-z]+/\nc -> '#|' (c | /[^#|]/)* '|#'\n%ignore c /#.*/",
            r"(?!#\|)",
            "x #|y|# z",
        ),
        ("s -> A W\nW = /[a-z]+/\nA = /#\\[[^\\]]*\\]/\n%ignore /#.*/", r"(?!#\[)", "#[x] y"),
        ("s -> C W\nW = /[a-z]+/\nC = /#[0-9]{3}/\n%ignore /#.*/", "(?!#[0-9]{3})", "#123 y"),
        ("s -> A W | L\nW = /[a-z]+/\nA = /#<[^>]*>/\nL = /#.*/\n%order A L", "(?!#<)", "#<x> y z"),
    ] {
        // In the last grammar, the text parses only as the wrong token.
        let text = (text, !grammar.contains("%order"));
        let trap = Trap { grammar, says: ["runs past the end of", " c'"], text };
        trap.is_mended_as(guard, &grammar.replace("/#.*/", &format!("/{guard}#.*/")));
    }
}

#[test]
fn a_guard_covers_each_opener_and_each_alternative() {
    let lua = r"/--\[(=*)\[(?s:.)*?\]\1\]/";
    for (line, block, advice, text) in [
        ("/--.*/", lua, r"/(?!--\[=*\[)--.*/", "a --[==[ x ]==] b"),
        (r"/(?!--\[\[)--.*/", lua, r"/(?!--\[=*\[)(?!--\[\[)--.*/", "a --[=[ x ]=] b"),
        ("/#.*|;.*/", r"/;\[(?s:.)*?\];/", r"/(?!;\[)(?:#.*|;.*)/", "a ;[ x ]; b"),
        ("/#.*/", r"/#<[^>]*>|#\([^)]*\)/", r"/(?!#\(|#<)#.*/", "a #<x> #(y) b"),
        ("/#.*/", "/#[:=][^!]*!/", "/(?!#[:=])#.*/", "a #:x! #=y! b"),
    ] {
        let grammar = &format!("s -> W W\nW = /[a-z]+/\n%ignore {line} {block}");
        let trap = Trap { grammar, says: ["runs past the end of", " c'"], text: (text, true) };
        trap.is_mended_by(advice, Some(line));
    }
}

#[test]
fn a_greedy_pattern_keeps_its_prefixes_and_escapes() {
    for (greedy, text) in
        [(r#"/[rb]?".*"|'.*'/"#, r#"r"x", "y""#), (r#"/"(\\.|.)*"/"#, r#""\"x", "y""#)]
    {
        let grammar = &format!("pair -> ITEM ',' ITEM\nITEM = {greedy}");
        let trap =
            Trap { grammar, says: ["runs to the last", "keep the rest"], text: (text, true) };
        trap.is_mended_as("lazy, with *?", &grammar.replace('*', "*?"));
    }
}

#[test]
fn a_catch_all_takes_its_closer_through_other_rules() {
    for rules in
        ["TEXT? ']'", "TEXT* ']'", "t ']'\nt -> TEXT", "TEXT N? end\nend -> ']'\nN = /\\n/"]
    {
        let grammar = &format!("%lexer context\nf -> '[' {rules}\nTEXT = /.+/\n%no-skip");
        let trap = Trap { grammar, says: ["takes the ']'", "'a]'"], text: ("[a]", true) };
        trap.is_mended_as("leave ']' out", &grammar.replace("/.+/", r"/[^\]\n]+/"));
    }
    for rules in ["'{' ('-' TEXT)* '}'", "(TEXT | '---')*"] {
        let grammar = &format!("%lexer context\nf -> {rules}\nTEXT = /.+/");
        assert_quiet(&warnings(grammar), grammar);
    }
}

#[test]
fn a_greedy_pattern_runs_to_the_last_closer() {
    for (greedy, advice, text) in [
        (r#"/".*"/"#, r#"/"[^"\n]*"/"#, r#""x", "y""#),
        (r"/\(\*.*\*\)/", r"/\(\*.*?\*\)/", "(*x*), (*y*)"),
        (r"/<!(.|\n)*!>/", r"/<!(?s:.)*?!>/", "<!x!>,\n<!y!>"),
        (r"/«[^\t]*»/", "/«[^»]*»/", "«x», «y»"),
    ] {
        let grammar = &format!("pair -> ITEM ',' ITEM\nITEM = {greedy}");
        let trap = Trap { grammar, says: ["runs to the last", "is one match"], text: (text, true) };
        trap.is_mended_by(advice, Some(greedy));
    }
}

#[test]
fn a_catch_all_swallows_other_tokens() {
    for (grammar, example, text) in [
        (
            "entry -> KEY ':' REST\nKEY = /[a-z]+/\nREST = /[^\\n]+/",
            "'a :a' is rejected",
            "to: you all",
        ),
        ("e -> 'f' '(' '`' T '`' ')'\nT = /[^`]+/", "where 'f' should come", "f(`x y`)"),
    ] {
        let trap = Trap { grammar, says: ["swallows other tokens", example], text: (text, true) };
        trap.is_mended_by("%lexer context", None);
    }
    let grammar = "head -> '[' TITLE ']'\nTITLE = /[^\\[]+/";
    let trap = Trap { grammar, says: ["takes the ']'", "'a]'"], text: ("[x y]", true) };
    trap.is_mended_as("leave ']' out", &grammar.replace(r"\[]", r"\[\]]"));
}

#[test]
fn by_context_a_keyword_is_cut_from_a_name() {
    let grammar = "%lexer context\nstep -> 'goto' LABEL? ';'\nLABEL = /[a-z]\\w*/";
    let trap =
        Trap { grammar, says: ["can be cut", "'gotoa ;' parses"], text: ("gotoend;", false) };
    trap.is_mended_by("%reserve LABEL", None);
}

#[test]
fn by_context_a_comment_is_skipped_in_a_string() {
    for (rules, advice, text) in [
        ("q -> '`' T* '`'\nT = /[^`]+/\n%ignore /;.*/", "%no-skip q", ("say `;)`", true)),
        (
            "q -> '`' p* '`'\np -> T | '$$'\nT = /[^`$]+/\n%ignore /;.*/",
            "%no-skip q p",
            ("say `;)`", true),
        ),
        ("q -> '`' T '`'\nT = /[^`]/\n%ignore / +/", "%no-skip q", ("say `  x`", false)),
    ] {
        let grammar = &format!("%lexer context\ns -> 'say' q\n{rules}");
        Trap { grammar, says: ["skipped inside this string", "in 'say `"], text }
            .is_mended_by(advice, None);
    }
}

#[test]
fn the_lexer_is_in_the_wrong_mode() {
    let tags =
        "s -> (W | '<' (T | E)* '>')+\nW = /[a-z]+/\nT = /[^>&]+/\nE = /&[a-z];/\n%mode tag T '>'";
    let grammar = &format!("{tags}\n%mode tag E\n%on '<' push tag");
    let trap = Trap {
        grammar,
        says: ["never leaves the mode `tag`", "after '<>'"],
        text: ("<x> y", true),
    };
    trap.is_mended_by("%on '>' in tag pop", None);

    let grammar = &format!("{tags}\n%on '<' push tag\n%on '>' pop");
    let trap = Trap {
        grammar,
        says: ["never in a mode with the token E", "after '<'"],
        text: ("<&x;>", true),
    };
    trap.is_mended_by("%mode tag E", None);

    let found =
        Vec::from_iter(warnings(&format!("{tags} E")).iter().map(|it| it.text().to_owned()));
    assert!(found.iter().any(|it| it.contains("never enters the mode `tag`")), "{found:?}");
    assert!(found.iter().any(|it| it.contains("never in a mode with the token T")), "{found:?}");
}

#[test]
fn a_token_that_loses_every_tie() {
    let grammar = "s -> W | H '!'\nW = /[a-z]+/\nH = /[a-f]+/\n%order W H";
    let found = warnings(grammar);
    assert!(found.len() == 1 && found[0].text().contains("H is shadowed"), "{found:?}");
    assert!(found[0].hints()[0].ends_with("%order H W"));
    assert_quiet(&lints(&grammar.replace("%order W H", "%order H W")), grammar);
}

#[test]
fn strictly_a_trap_fails_the_check() {
    for (grammar, exit) in [
        ("s -> 'x' '\\n'\n%ignore /\\s+/", 1),
        ("s -> ID\nID = L L+\nL = /[a-z]/", 1),
        ("s -> 'x'\n%ignore /;;[^;]*;;/ /;.*/", 1),
        ("s -> 'x' '\\n'\n%ignore / +/", 0),
    ] {
        Sandbox::new().with("g", grammar).run(&["check", "g", "--strict"]).exits(exit);
    }
}

#[test]
fn a_pattern_of_a_token_file_is_spelled_out() {
    let sandbox = Sandbox::new().with("g.y", "%%\ns: 'x';").with("t", "%ignore /<.*>/");
    let report = sandbox.run(&["check", "g.y", "--tokens", "t"]).ok();
    assert!(report.starts_with("g.y: warning: %ignore /<.*>/ runs to the last '>'"), "{report}");
}

#[test]
fn sound_grammars_get_no_lint() {
    for grammar in [
        // Comments may hold tokens and line ends, and a backslash is meant to join lines.
        "s -> (W '/' '\\n')*\nW = /[a-z]+/\n%ignore /\\/\\/.*/ /\\/\\*(?s:.)*?\\*\\// /\\\\\\n/ /[ \\t]+/",
        "s -> (W NL)*\nW = /[a-z]+/\n%newline NL\n%ignore /\\s+/ /#.*/ /\\\\\\n/ /(?m)^;.*\\n/",
        "s -> (W NL)*\nW = /[a-z]+/\nNL = /\\s*\\n/\n%ignore /[ \\t]+/",
        r#"s -> (A | B | C)*
           A = /"([^"\\]|\\.)*"/
           B = /'([^']|'')*'/
           C = /\[(=*)\[(?s:.)*?\]\1\]/"#,
        "s -> (DOC | W)*\nW = /[a-z]+/\nDOC = /###.*/\n%ignore /#.*/",
        "row -> cell (',' cell)*\ncell -> PLAIN | QUOTED\nPLAIN = /[^,\"\\n]+/\nQUOTED = /\"[^\"]*\"/",
        "S -> NP VP\nNP -> 'the' N\nVP -> 'is' NP\nN = /[a-z]+/",
        "s -> OP args\nOP = '+' | '-'\nargs -> V (',' V)* | N+\nV = /[a-z]/\nN = /[0-9]+/",
        "s -> '#' n\nn -> D+\nD = /[0-9]/\n%no-skip",
        "%lexer context\ns -> N 'px' | 'v' N | W ':' REST\nN = /[0-9]+/\nW = /[a-z]+/\nREST = /.+/",
        "%lexer context\ns -> W '\"' T* '\"' | 'if' ':' K\nW = /[a-z]+/\nT = /[^\"]+/\nK = /if/",
        "s -> W* ('!end' DATA)?\nW = /[a-z]+/\nDATA = /(?s).+/\n%mode data DATA\n%on '!end' switch data",
        "s -> S+\nS = /'/\nO = /'/\nC = /[^']/\n%mode q C S\n%on O push q\n%on S pop\n%join O C",
        "s -> 'x'+\nO = /<!/\nC = /!>/\nA = /./\n%mode c C A\n%on O push c\n%on C pop\n%ignore O C A",
        "%lexer context\ne -> s+\ns -> '\"' TEXT* '\"'\nTEXT = /[^\"\\n]+/\n%no-skip s",
        "s -> N+ EOF\nN = /[0-9]+/\nH = /0x[0-9]+/\n%rename H 'one' as N\n%end EOF",
        "s -> (N | W)+\nN = /[0-9]+/\nW = /\\w+/\n%order N W",
        "b -> (W NL | W ':' NL IN b OUT)+\nW = /[a-z]+/\n%newline NL\n%indent IN OUT",
    ] {
        assert_quiet(&lints(grammar), grammar);
    }
}

#[test]
fn the_example_languages_get_no_warning() {
    let files = project().join("examples/languages").read_dir().into_iter().flatten();
    let mut paths = Vec::from_iter(files.map(|file| file.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|it| it == "txt"));
    paths.extend(["tiny.txt", "json.txt"].map(|name| project().join("examples").join(name)));
    for path in paths {
        assert_quiet(&warnings(&std::fs::read_to_string(&path).unwrap()), path.to_str().unwrap());
    }
}
