//! Against the parsers that Bison generates, compiled and run. Both read the same file.

use dlparse::{Error, Format, Options, Parser, Preference};
use fastrand::Rng;

use super::{for_round, inputs, rounds};
use crate::common::random_grammar::RandomGrammar;
use crate::common::{Run, Sandbox, has_program};

const TYPES: [&str; 3] = ["lalr", "ielr", "canonical-lr"];

/// The cases that random grammars seldom or never have.
const CHOSEN: [&str; 6] = [
    // LALR(1) reduces after `b a` too, where LR(1) has no conflict.
    "%left 'a'\n%%\nA: 'a' B 'a';\nA: 'b' B 'b';\nB: 'a';\nB: 'a' 'a';",
    // Only LALR(1) has this reduce/reduce conflict.
    "%%\nA: 'a' B 'a';\nA: 'a' C 'b';\nA: 'b' B 'b';\nA: 'b' C 'a';\nB: 'c';\nC: 'c';",
    // The error that %nonassoc makes is not covered by the default reduction, nor by another.
    "%nonassoc 'b'\n%%\nA: B 'b' 'c';\nA: C;\nB: 'a' 'b' C;\nC: C 'b' C;\nC: 'a';\nC: 'c';",
    // The parser loops between `B` and `C`, and it fills its stack with `D`.
    "%start A\n%%\nC: B;\nB: C;\nB: 'a';\nD: ;\nA: B;\nA: 'b' E;\nE: D E;\nE: ;\nA: 'c';",
    // Accepting beats a reduction at the end.
    "%%\nA: A;\nA: A B;\nA: 'a';\nB: ;\nB: 'b';",
    // The end token is shifted, although its production is the later.
    "%%\nA: B;\nB: 'a';\nB: 'b';\nA: 'a' YYEOF;",
];

/// Runs each parser on the lines of its input file, and prints a tree or `-` for each. An action
/// calls `node` with its tree, where `@` stands for a child's. It gives up on a parser that loops.
const DRIVER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char line[99], *at, *trees[9999];
static int depth;
int steps;
static int lex(void) { return *at == '\n' ? 0 : *at++; }
void node(const char *shape) {
    char *tree = calloc(1, 9999), *end = tree;
    for (const char *c = shape; *c; c++) depth -= *c == '@';
    for (int child = depth; *shape; shape++) {
        if (*shape != '@') *end++ = *shape;
        else end += sprintf(end, "%.999s", trees[child]), free(trees[child++]);
    }
    trees[depth++] = tree;
}
static void run(int (*parse)(void)) {
    while (fgets(line, sizeof line, stdin) && *line != '.') {
        at = line, steps = 0;
        puts(parse() ? "-" : trees[0]);
        while (depth) free(trees[--depth]);
    }
}
"#;

#[test]
fn trees_and_verdicts_are_those_of_bisons_parsers() {
    if !has_program("bison") || !has_program("cc") {
        return;
    }
    let rng = &mut Rng::with_seed(0);
    let any = RandomGrammar::of(vec![(b'A', b"a".into())]);
    let mut grammars =
        Vec::from(CHOSEN.map(|it| (with_actions(it, || false), inputs(&any, 5, rng))));
    for round in 0..rounds(12) {
        let random = for_round(round, rng);
        let text = with_actions(&random.yacc(), || round % 3 == 0 && rng.u8(..6) == 0);
        grammars.push((text, inputs(&random, 5, rng)));
    }
    let typed = |(text, inputs): &(String, Vec<String>)| {
        TYPES.map(|it| (format!("%define lr.type {it}\n{text}"), inputs.clone()))
    };
    let cases: Vec<_> = grammars.iter().flat_map(typed).collect();
    let output = run_parsers(&cases);

    let (mut expected, mut trees) = (output.lines(), Vec::new());
    for (text, inputs) in &cases {
        let options = Options::new().format(Format::Bison).prefer(Preference::Shift);
        let parser = Parser::with_options(text, &options).unwrap();
        let mut count = 0;
        for input in inputs {
            let words = input.replace("", " ");
            let ours = match parser.parse(&words) {
                Ok(tree) => tree.to_string(),
                Err(Error::Syntax(_)) => "-".into(),
                Err(other) => panic!("{other}"),
            };
            assert_eq!(Some(&*ours), expected.next(), "{input:?}\n{text}");
            count += usize::from(ours != "-");
        }
        trees.push(count);
    }
    let types_differ = trees.chunks(TYPES.len()).filter(|it| it[0] != it[1]).count();
    assert!(types_differ > 2 && trees.iter().sum::<usize>() > 300, "{trees:?}");
}

/// Gives each rule, which must have a line to itself, an action that builds its tree. `is_marked`
/// says of each symbol whether a mid-rule action comes before it.
fn with_actions(text: &str, mut is_marked: impl FnMut() -> bool) -> String {
    let (declarations, rules) = text.split_once("%%\n").unwrap();
    let mut text = format!("{declarations}%%\n");
    for (head, body) in rules.lines().map(|it| it.trim_end_matches(';').split_once(':').unwrap()) {
        let (symbols, prec) = body.split_at(body.find('%').unwrap_or(body.len()));
        let mut shape = head.to_string();
        text += &format!("{head}:");
        for symbol in symbols.split_whitespace() {
            text += &format!(" {}{symbol}", if is_marked() { "{ STEP; } " } else { "" });
            match symbol {
                "YYEOF" => {}
                _ if symbol.starts_with('\'') => {
                    shape += &format!(" {}", symbol.replace('\'', "\\\""))
                }
                _ => shape += " @",
            }
        }
        text += &format!(" {prec} {{ STEP; node(\"({shape})\"); }};\n");
    }
    text
}

/// Builds one program of all the parsers, and gives what it prints for their inputs.
fn run_parsers(cases: &[(String, Vec<String>)]) -> String {
    let sandbox = Sandbox::new();
    let (mut files, mut declarations, mut calls, mut lines) =
        (vec![], String::new(), String::new(), String::new());
    for (index, (text, inputs)) in cases.iter().enumerate() {
        let (name, file) = (format!("p{index}_"), format!("{index}.c"));
        sandbox.write("g.y", text);
        let prefix = format!("-Dapi.prefix={{{name}}}");
        Run::of(sandbox.command("bison").args(["-Wnone", &prefix, "-o", &file, "g.y"]), b"")
            .exits(0);
        files.push(file);
        declarations +=
            &format!("int {name}parse(void);\nint {name}lex(void) {{ return lex(); }}\n");
        declarations += &format!("void {name}error(const char *message) {{}}\n");
        calls += &format!("run({name}parse);\n");
        lines += &(inputs.join("\n") + "\n.\n");
    }
    let shared =
        "void node(const char *);\nextern int steps;\n#define STEP if (++steps > 999) YYABORT";
    sandbox.write(
        "shared.h",
        format!("{shared}\n{}", String::from_iter((0..cases.len()).map(prototypes))),
    );
    sandbox.write("main.c", format!("{DRIVER}{declarations}int main(void) {{\n{calls}}}\n"));
    let flags = ["-w", "-include", "shared.h", "-o", "parsers", "main.c"];
    Run::of(sandbox.command("cc").args(flags).args(files), b"").exits(0);
    Run::of(&mut sandbox.command(sandbox.path("parsers")), lines.as_bytes()).ok()
}

fn prototypes(index: usize) -> String {
    format!("int p{index}_lex(void);\nvoid p{index}_error(const char *);\n")
}
