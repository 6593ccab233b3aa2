//! Bison and yacc files.

use std::fs;
use std::path::{Path, PathBuf};

use dlparse::internal::grammar::{self, LexerMode, Pattern, ReadOptions, TokenDefinitions};
use dlparse::internal::source::Source;

use crate::common::{Run, Sandbox, has_program, project};
use crate::support::{assert_only, assert_reads, assert_reads_back, errors, read, warnings};

#[test]
fn code_is_skipped_as_bison_skips_it() {
    assert_reads(
        "g.y",
        &[
            ("%{ char *s = \"%}\"; /* %} */ %}\n%%\ns: 'a' ;\n%% int x = '{'; \"", "s -> 'a'"),
            (
                "%%\ns: 'a' { f(\"}\\\"\", '}', '\\''); /* } */ // }\n { } } | 'b' { n = 1'000; }",
                "s -> 'a'; s -> 'b'",
            ),
            ("%%\ns: 'a' { if (x) <% y = z <<% 2; %> } | '{' = { old(); }", "s -> 'a'; s -> '{'"),
            (
                "%union u { int i; }\n%token <std::map<int, a->b>> A 300, B\n%type <i> s\n%%\ns: A B",
                "s -> A B",
            ),
            (
                "%define a.b-c {x}\n%name-prefix=\"p\"\n%pure_parser\n%printer {} <*> <>;\n%%\ns: ;",
                "s -> ε",
            ),
        ],
    );
}

#[test]
fn rules() {
    assert_reads(
        "g.y",
        &[
            (
                "%%\na: b.c b-d /* no ; */ b.c : %empty ; ; | 'x' b-d\n: error",
                "a -> b.c b-d; b.c -> ε; b.c -> 'x'; b-d -> error",
            ),
            ("%%\ns[out]: s[l] '+' s [ r ] {}[act] | YYerror", "s -> s '+' s; s -> error"),
            (
                "%%\ns: {} 'a' <int>{} {} | %?{ p } 'b' %merge <f> %expect 1",
                "$@1 -> ε; $@2 -> ε; s -> $@1 'a' $@2; $@3 -> ε; s -> $@3 'b'",
            ),
            (
                "%token LE \"<=\" N _(\"a number\")\n%%\ns: LE \"<=\" \"a number\" \"if\"",
                "s -> LE LE N 'if'",
            ),
            (r#"%% s: '\n' '\x41' '\102' '\'' '+' "+""#, r#"s -> '\n' 'A' 'B' '\'' '+' "+""#),
            ("%%\ns: t ; %token X; t: X", "s -> t; t -> X"),
            ("%token END 0\n%%\ns: 'a' END", "s -> 'a'"),
            (
                "%no-default-prec\n%left '+'\n%%\ns: s '+' s | '-' s %prec '+'",
                "s -> s '+' s; s -> '-' s",
            ),
        ],
    );
}

#[test]
fn declarations() {
    let text = "%left \"+\" '-'\n%token PLUS \"+\"\n%precedence NEG\n%start e\n%%\n\
        top: e; e: e PLUS e %dprec 2 | '-' e %prec NEG | '-' %prec NONE";
    let grammar = read("g.y", text).grammar;
    let levels = grammar.productions.iter().map(|it| grammar.precedence_of(it).map(|it| it.level));
    assert_eq!(levels.collect::<Vec<_>>(), [None, Some(1), Some(2), None]);
    assert_eq!((grammar.start.index(), grammar.productions[1].dprec), (1, Some(2)));
    assert_eq!(grammar.terminals[0].pattern.texts(), ["PLUS", "+"]);
    assert_eq!(grammar.lexing.mode, LexerMode::Words);
    assert_only(&warnings("g.y", text), "NONE: this has no precedence", "%precedence");
}

#[test]
fn an_alias_gives_way_to_the_literal_that_it_looks_like() {
    let grammar = read("g.y", "%token SPLAT \"*\"\n%%\ns: SPLAT '*'").grammar;
    assert_eq!(grammar.terminals[0].pattern.texts(), ["SPLAT"]);
}

#[test]
fn faults_are_marked() {
    for (text, start, hint) in [
        ("%token NUMBER\n%%\ns: NUMBR", "NUMBR: `NUMBR` is not defined", "`NUMBER`"),
        ("%%\ns: 'a' { f(); ", "{: this code is not closed", "`}`"),
        ("%%\ns: 'ab'", "'ab': a character literal", "double quotes"),
        ("%%\ns: 'a'*", "*: unexpected", "no EBNF"),
        ("%%\ns: 'a' %empty", "%empty:", "`|`"),
        ("%token s\n%%\ns: 'a'", "s: `s` is both", "%nterm"),
        ("s: 'a';\n%%\nt: 'a'", "s: expected a declaration", "%%"),
        ("%left '+'\n%right '+'\n%%\ns: '+'", "'+': the precedence", "%prec"),
    ] {
        assert_only(&errors("g.y", text), start, hint);
    }
    assert_only(&warnings("g.y", "%lfet '+'\n%%\ns: '+'"), "%lfet:", "`left`");
}

#[test]
fn a_token_file_gives_tokens_their_text() {
    let tokens = "NUM = /[0-9]+/\nAND = '&&' | 'and'\nNMU = /x/\n%soft 'if'\n%ignore /#.*/";
    let tokens = Some(TokenDefinitions::read(&Source::new("t", tokens)).unwrap());
    let text = "%token NUM AND IF \"if\" END\n%%\ns: NUM AND IF END";
    let options = ReadOptions { tokens, ..ReadOptions::default() };
    let reading = grammar::read(&Source::new("g.y", text), &options).unwrap();
    let terminals = &reading.grammar.terminals;
    assert_eq!(terminals[0].pattern, Pattern::Regex("[0-9]+".into()));
    let texts = [1, 2, 3].map(|index| terminals[index].pattern.texts().join(" "));
    assert_eq!(texts, ["&& and", "if", "END"]);
    assert!(terminals[2].soft && !terminals[3].soft);
    assert_eq!(reading.grammar.lexing.mode, LexerMode::Longest);
    assert_eq!(reading.grammar.lexing.ignore.len(), 1);
    assert!(reading.diagnostics[0].message.contains("`NMU`, which no rule uses"));
    assert!(TokenDefinitions::read(&Source::new("t", "s -> 'a' 'b'")).is_err());
}

/// Takes Debian's examples, and any grammars in the corpus's `bison` folder.
#[test]
fn real_grammars_have_as_many_rules_as_bison_reports() {
    if !has_program("bison") {
        return;
    }
    let mut files = vec![project().join("examples/calculator.y")];
    collect_grammars(Path::new("/usr/share/doc/bison/examples"), &mut files);
    if let Some(corpus) = std::env::var_os("DLPARSE_CORPUS") {
        collect_grammars(&Path::new(&corpus).join("bison"), &mut files);
    }
    for file in files {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        let grammar = read("g.y", &text).grammar;
        let sandbox = Sandbox::new();
        Run::of(sandbox.command("bison").args(["-Wnone", "--xml=report.xml"]).arg(&file), b"");
        let rules = sandbox.read("report.xml").matches("<rule number=").count();
        // Bison adds rule 0, for the end of the input.
        assert_eq!(grammar.productions.len() + 1, rules, "{}", file.display());
        println!("{}: {rules} rules", file.display());
        assert_reads_back(&grammar);
    }
}

fn collect_grammars(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "y" || extension == "yy") {
            files.push(path);
        } else {
            collect_grammars(&path, files);
        }
    }
}
