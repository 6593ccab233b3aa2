//! The grammars of Python and Lua in `examples/languages`, and the one that the guide builds.

use std::fs;
use std::process::Command;

use crate::common::{DLPARSE, Run, Sandbox, dlparse, has_program, project, skip};

const PYTHON: &str = "examples/languages/python.txt";
const LUA: &str = "examples/languages/lua.txt";

#[rustfmt::skip]
const VALID_PYTHON: &[&str] = &[
    "", "# only a comment", "x", "x;", "if x:\n\ty\n\n  # note\n\tz", "if x:\r\n  y\r\n",
    "\x0cif x:\n\x0c  y\n\x0c\nz", "x = 1 + \\\n  2", "x = [\n1,\n    2]", "if x:  \n  y  # \\\nz",
    "größe = 变量 + a·b", "match = case = _ = 1", "match(x)", "match[x]: int", "match * x",
    "match (x):\n case (y): pass", "match -x, *y:\n case [_, *_] | (): pass",
    "match match:\n case case if case: pass", "match x:\n case -1 + 2j | 'a' 'b' | None as y: pass",
    "match x:\n case {a.b: C(1, d=_), **e}: pass",
    "0xFF_f, 0O17, 0b_1, 0_0, 1_0.e-1_0, .5J, 09.5, 09j, 1..real", "1if x else 2",
    "Rb'\\'' bR\"\"", "f'{x!r:>{w}}' U'' '''a''b\n''' \"\\\n\"",
    "with (a as b, c as d,): pass", "with (a, b): pass", "with (a): pass", "with (a, b) as c: pass",
    "with (a), (b): pass", "with (yield): pass", "with (a, *b): pass",
    "try: pass\nexcept* A as e: pass\nelse: pass\nfinally: pass",
    "a, *b = [c.d, (e[0], f)] = () = g", "(a) += 1", "(a): int = yield", "f().x = 1",
    "del (a), [b.c, ()],", "for x, in *a, b: pass", "for x in y in z: pass",
    "def f(a, b=1, /, c=2, *d: *T, e, f=3, **g,) -> h: pass", "lambda a, /, *, b=1, **c: 0",
    "f(a, *b, c=1, *d, **e, g=2,)", "f(x for x in y)", "f(x := 1)", "a[:, 1:2:, *b, c := 1]", "a[*b]",
    "@a[0].b\nasync def f(): [await x async for x in y if a if b]", "class A(B, m=C): ...",
    "from ... import (a as b,)", "from .a.b import *", "not a is not b not in c", "-a ** -b",
];

#[rustfmt::skip]
const INVALID_PYTHON: &[&str] = &[
    " x", "if x:\ny", "if x:\n    y\n  z", "if x:\n\ty\n        z", "x = 1 +\n2", "x \\ \n+ 1", "x;;",
    "a\u{a0}= 1", "a€ = 1", "class = 1", "match x:\n pass", "match x:\n case a as _: pass",
    "match x:\n case {**_}: pass", "match x:\n case {a: 1}: pass", "match x:\n case 1 + 2: pass",
    "match x:\n case C(a=1, b): pass", "match x:\n case (*a): pass",
    "012", "1__0", "1_", "0x", "0b2", "1e", "'a\nb'", "'''a", "'a' b'b'", "ub''", "bf''",
    "with a, b,: pass", "with (a as b) as c: pass", "with a as f(): pass",
    "try: pass", "try: pass\nelse: pass", "try: pass\nexcept*: pass",
    "try: pass\nexcept A: pass\nexcept* B: pass",
    "f() = 1", "a + b = 1", "None = 1", "a, b += 1", "a, b: int", "(*a) = b", "del *a", "del f()",
    "a := 1", "(a.b := 1)", "def f(a=1, b): pass", "def f(a=1, /, b): pass", "def f(/): pass",
    "def f(*): pass", "def f(*, **a): pass", "def f(**a, b): pass", "lambda a: int: 0",
    "f(a=1, b)", "f(**a, *b)", "f(a.b=1)", "f(x for x in y, 1)", "f(,)", "a[]", "[*a for a in b]",
    "from a import b,", "import a.b as c.d", "a + not b", "a or lambda: 0", "a if b", "a <> b",
];

#[rustfmt::skip]
const VALID_LUA: &[&str] = &[
    "", ";;", "#!/usr/bin/lua\nx = #y", "f(a)\n(g)(b)", "x = f(a):g()", "x = a\n(g)(b)",
    "x = 1 (g).y = 2", "f(a);(g)(b)", "f 'a' {b} [[c]]", "a.b[c], (d).e = ...", "return;",
    "x = [==[ ]] ]=] ]==] .. [[\n]]", "--[[ a ]] x = 1 --[[ b\n]]", "--[==[ ]]\n]==] f()", "--[= x\nf()",
    "---[[\nf()\n--]]", "x = 0xA.8p-1 + 0x.1 + 3. + .5e+3 .. 1", "x = '\\z \n \\x41\\65\\u{20AC}\\\n'",
    "local const <const>, close <close> = 1", "::a:: goto a", "function a.b:c(d, ...) end",
    "for i = 1, 2, 3 do break end", "repeat local x until x", "x = {a = 1; [b] = 2, c == 3,}",
    "x = - - ~ # a ~ 2 ^ - 3 // not b",
];

#[rustfmt::skip]
const INVALID_LUA: &[&str] = &[
    "x", "(f())", "f() = 1", "(a) = 1", "a:b = 1", "x = a (g).y = 1", "f() (g).y, z", "x = 'a':b()",
    "return 1 f()", "x = 1y = 2", "x = 1..2", "x = 0x", "x = 1e", "x = '\\q'", "x = '\\x4'", "x = 'a\nb'",
    "x = [==[ ]=]", "f() --[[ a", "t --[[ a ]\n= 1", "x = a[[[b]]]", "local x <fixed> = 1", "goto = 1",
    "function a:b.c() end", "function f(..., a) end", "x = {,}", "f(a,)", "é = 1", "x = a != b",
];

/// A file for each snippet, and their names.
fn saved(snippets: &[&str]) -> (Sandbox, Vec<String>) {
    let (sandbox, names) = (Sandbox::new(), (0..snippets.len()).map(|it| it.to_string()));
    let names = Vec::from_iter(names);
    names.iter().zip(snippets).for_each(|(name, snippet)| sandbox.write(name, snippet));
    (sandbox, names)
}

/// Asserts that a command prints `verdict` for each snippet, when it is given their files.
fn each_gets(verdict: &str, snippets: &[&str], command: &[&str]) {
    let (sandbox, names) = saved(snippets);
    let run = Run::of(sandbox.command(command[0]).args(&command[1..]).args(names), b"");
    assert_eq!(run.stdout.lines().count(), snippets.len(), "{}", run.stderr);
    let verdicts = snippets.iter().zip(run.stdout.lines());
    let wrong = Vec::from_iter(verdicts.filter(|&(_, line)| line != verdict));
    assert!(wrong.is_empty(), "not {verdict}: {wrong:#?}");
}

fn each_has_trees(count: &str, grammar: &str, snippets: &[&str]) {
    let grammar = project().join(grammar);
    each_gets(count, snippets, &[DLPARSE, "--count", grammar.to_str().unwrap()]);
}

fn ast(grammar: &str, text: &str) -> String {
    dlparse(&[grammar, "--ast", "--format=sexp", "--strict", "-e", text]).ok()
}

/// Whether `python3` is there, in the version that the grammar describes.
fn has_python() -> bool {
    let version = || Sandbox::new().shell("python3 --version").ok();
    let is_right = has_program("python3") && version().starts_with("Python 3.11.");
    if !is_right {
        skip("python3 is not 3.11");
    }
    is_right
}

#[test]
fn each_sample_has_one_tree_and_its_grammar_no_warning() {
    for grammar in [PYTHON, LUA, "examples/sprig.txt"] {
        let sample = grammar.replace(".txt", ".input");
        assert_eq!(dlparse(&[grammar, &sample, "--count"]).ok(), "1\n", "{grammar}");
        let report = dlparse(&["check", grammar, "--effort=0"]).ok();
        assert!(report.contains("; 0 warnings"), "{report}");
    }
}

#[test]
fn python_snippets_have_one_tree_or_none() {
    each_has_trees("1", PYTHON, VALID_PYTHON);
    each_has_trees("0", PYTHON, INVALID_PYTHON);
}

#[test]
fn lua_snippets_have_one_tree_or_none() {
    each_has_trees("1", LUA, VALID_LUA);
    each_has_trees("0", LUA, INVALID_LUA);
}

#[test]
fn python_groups_as_python_does() {
    for (text, tree) in [
        ("-a ** b * c", r#"(multiply (minus (power "a" "b")) "c")"#),
        ("a < b is not c", r#"(compare "a" "<" "b" (is_not "is" "not") "c")"#),
        ("with (a, b): c", r#"(with "with" (with_item "a") (with_item "b") "#),
        ("with (a, b) as c: d", r#"(with "with" (with_item (tuple "a" "b") "as" "c") "#),
        ("del (a), (b,)", r#"(del "del" "a" (tuple "b"))"#),
        ("match (a)", r#"(call "match" (arguments "a"))"#),
    ] {
        let printed = ast(PYTHON, text);
        assert!(printed.contains(tree), "{printed}");
    }
}

#[test]
fn lua_groups_as_lua_does() {
    for (text, tree) in [
        (
            "f(a)\n(g)(b)",
            r#"(call (call (call "f" (arguments "a")) (arguments "g")) (arguments "b"))"#,
        ),
        (
            "x = f(a):g()",
            r#"(assign "x" (method_call (call "f" (arguments "a")) "g" (arguments)))"#,
        ),
        ("# first\nx = #y", r#"(assign "x" (length "y"))"#),
        ("x = 1 (g)()", r#"(assign "x" "1") (call (group "g") (arguments))"#),
        (
            "x = -a ^ b .. c .. d",
            r#"(assign "x" (concatenate (minus (power "a" "b")) (concatenate "c" "d")))"#,
        ),
    ] {
        assert_eq!(ast(LUA, text), format!("(chunk {tree})\n"));
    }
}

#[test]
fn python_agrees_on_the_snippets_and_on_some_of_its_library() {
    if !has_python() {
        return;
    }
    let judge = "
import ast, sys
for name in sys.argv[1:]:
    try: print(bool(ast.parse(open(name, 'rb').read())))
    except SyntaxError: print(False)";
    each_gets("True", VALID_PYTHON, &["python3", "-c", judge]);
    each_gets("False", INVALID_PYTHON, &["python3", "-c", judge]);

    if !project().join("benches/agreement.py").exists() {
        return skip("the packaged crate has no benches/agreement.py");
    }
    let mut script = Command::new("python3");
    script.current_dir(project()).args(["benches/agreement.py", "--language=python"]);
    script.args(["--step=100", "--deletions=60", "--dlparse", DLPARSE]);
    let report = Run::of(&mut script, b"").ok();
    assert!(report.contains("as in ast") && report.contains("60 of 60 verdicts"), "{report}");
}

#[test]
#[cfg(unix)]
fn luac_agrees_on_the_snippets_and_on_the_sample_without_each_word() {
    if !has_program("luac5.4") {
        return;
    }
    let judge = ["sh", "-c", r#"for file; do luac5.4 -p "$file"; echo $?; done"#, "sh"];
    each_gets("0", VALID_LUA, &judge);
    each_gets("1", INVALID_LUA, &judge);

    let sample = fs::read_to_string(project().join(LUA).with_extension("input")).unwrap();
    let words = Vec::from_iter(sample.split_inclusive([' ', '(', ')', '\n']));
    let without = |gone: usize| [&words[..gone], &words[gone + 1..]].concat().concat();
    let spoiled = Vec::from_iter((0..words.len()).map(without));
    let is_valid =
        |text: &&str| Run::of(Command::new("luac5.4").args(["-p", "-"]), text.as_bytes()).code == 0;
    let (valid, invalid): (Vec<_>, Vec<_>) = spoiled.iter().map(String::as_str).partition(is_valid);
    each_has_trees("1", LUA, &valid);
    each_has_trees("0", LUA, &invalid);
}

#[test]
#[cfg(unix)]
fn the_guide_is_real_and_builds_the_example() {
    let read = |name| fs::read_to_string(project().join(name)).unwrap();
    let (guide, example) = (read("docs/guide.md"), read("examples/sprig.txt"));
    crate::common::replay(&guide, &[]);

    let files = guide.split("\n$ ").filter(|command| command.starts_with("cat "));
    let built = files.flat_map(|file| file.split("```").next().unwrap().lines().skip(1));
    let is_rule = |line: &&str| !line.is_empty() && !line.starts_with('#');
    assert_eq!(
        Vec::from_iter(built.filter(is_rule)),
        Vec::from_iter(example.lines().filter(is_rule))
    );
}
