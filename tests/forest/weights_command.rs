//! `--best`, `--inside` and `--unknown` from the shell, and beside NLTK.

use fastrand::Rng;

use crate::common::{Run, Sandbox, has_program, project};

const CHOICE: &str = "S -> A [0.25] | B [0.5] | 'y' [0.25]\nA -> 'x' [1]\nB -> 'x' [1]\n";
const HALF: &str = "-0.6931471805599453";
const QUARTER: &str = "-1.3862943611198906";

fn run(grammar: &str, args: &[&str]) -> Run {
    let folder = Sandbox::new().with("g", grammar).with("lines", "x\nx x\ny\n");
    folder.run(&[&["g"], args].concat())
}

#[test]
#[cfg(unix)]
fn the_manual_is_true() {
    crate::common::replay(include_str!("../../docs/weights.md"), &[]);
}

#[test]
fn every_format_carries_the_probability() {
    let print = |format| run(CHOICE, &["--best", "--format", format, "-e", "x"]).ok();
    assert_eq!(print("sexp"), format!("(S (B \"x\"))\t{HALF}\n"));
    assert_eq!(print("tree"), format!("S\t{HALF}\n  B\n    \"x\"\n"));
    assert_eq!(print("summary"), format!("2 nodes, 1 token, depth 2\t{HALF}\n"));
    assert!(print("dot").contains(&format!("  label=\"log probability {HALF}\";\n")));
    for format in ["json", "jsonl"] {
        let printed = print(format);
        assert!(
            printed.contains(&format!(r#""symbol":"S","log_probability":{HALF},""#)),
            "{printed}"
        );
        assert_eq!(printed.matches("log_probability").count(), 1);
    }
    let never = |format| run("S -> 'x' [0]", &["--best", "--format", format, "-e", "x"]).ok();
    assert_eq!(never("sexp"), "(S \"x\")\t-inf\n");
    assert!(never("json").contains(r#""log_probability":null,"#));
    assert_eq!(run("S -> 'x' [1]", &["--inside", "-e", "x"]).ok(), "0\n");
}

#[test]
fn each_of_several_inputs_has_its_result() {
    let print =
        |args: &[&str]| run(CHOICE, &[args, &["--lines", "lines"]].concat()).exits(1).stdout;
    let [a, b] = [format!("(S (A \"x\"))\t{QUARTER}"), format!("(S (B \"x\"))\t{HALF}")];
    let y = format!("(S \"y\")\t{QUARTER}");
    assert_eq!(print(&["--best", "--format=sexp"]), format!("{b}\nno tree\n{y}\n"));
    assert_eq!(
        print(&["--best=3", "--format=sexp"]),
        format!("# lines:1\n{b}\n{a}\n# lines:2\n# lines:3\n{y}\n")
    );
    let json = print(&["--best=3", "--format=json"]);
    assert_eq!(Vec::from_iter(json.lines().map(|line| &line[..2])), ["[{", "nu", "[{"]);
    let sums = Vec::from_iter(print(&["--inside"]).lines().map(|it| it.parse::<f64>().unwrap()));
    assert_eq!(Vec::from_iter(sums.iter().map(|it| (it.exp() * 1e9).round())), [75e7, 0.0, 25e7]);
}

#[test]
fn surprises_are_pointed_out() {
    run(CHOICE, &["-e", "x"]).exits(0).says("--best prints the most probable tree");
    assert_eq!(run(CHOICE, &["--best", "-e", "x"]).stderr, "");
    assert!(!run("S -> S S | x", &["-e", "xxx"]).stderr.contains("--best"));
    run("S -> x [0.5]", &["--best", "-e", "x [0.5]"]).exits(0).says("the grammar has no weights");
    let endless = run("S -> S [1] | 'x' [1]", &["--inside", "-e", "x"]).says("diverges");
    assert_eq!(endless.ok(), "inf\n");
    run("S -> S [2] | 'x' [1]", &["--best", "-e", "x"]).exits(2).says("g:1:6: error: no tree is");
    run(CHOICE, &["--forest", "-e", "x"]).exits(0).says("the forest has no weights");
    run(CHOICE, &["-e", "z"]).exits(1).says("--unknown");
    assert!(!run("S -> 'x'", &["--lexer=words", "-e", "z"]).stderr.contains("--unknown"));
}

#[test]
fn weights_are_read_and_written_back() {
    let folder = Sandbox::new();
    let convert = |text: &str, form| {
        folder.write("g", text);
        folder.run(&["convert", "g", "--to", form])
    };
    let text = "s -> 'a'+ [2.5e-7] => many | 'b' %dprec 1 [ .5 ] | ε [3e0]\n";
    let written = convert(text, "bnf").ok();
    assert!(
        written.starts_with("s -> a_plus [2.5e-7] => many | 'b' %dprec 1 [0.5] | ε [3.0]\n"),
        "{written}"
    );
    assert_eq!(convert(&written, "bnf").ok(), written);
    for form in ["cnf", "no-left-recursion"] {
        let written = convert(CHOICE, form).says("the converted grammar has no weights").ok();
        assert!(!written.contains('['), "{written}");
    }
    for (text, error) in [
        ("s -> 'a' [0.2.5]", "the weight `0.2.5` is not a number"),
        ("s -> 'a' [1/2]", "the weight `1/2` is not a number"),
        ("s -> 'a' [-0.5]", "the weight `-0.5` is negative"),
        ("s -> 'a' [1e999]", "out of range"),
        ("s -> 'a' [1e-999]", "out of range"),
        ("s -> 'a'* [0.5] 'b'", "a weight ends its alternative"),
        ("s -> 'a' [0.5] [0.5]", "already has a weight"),
        ("s -> ('a' [0.5] | 'b')", "applies to a whole alternative"),
        ("s -> 'a' [0-9]", "a class of characters"),
        ("num -> '0b' bit+\nbit -> [01]", "a class of characters is a regex: /[01]/"),
        ("s -> 'a'+ [1]", "in front: [1.0]"),
        ("s -> 'a' [123] | 'b'", "`[123]` is not a weight"),
        ("s -> 'a'+ [01.5]", "`[01.5]` is not a weight"),
        ("s -> 'a'+ [1234567890.]", "is not a weight"),
        ("s -> 'a'+ [0123456789abcdef]", "a class of characters"),
        ("s -> 'a'+ | [0.5]", "this weight stands alone"),
    ] {
        convert(text, "bnf").exits(2).says(error);
    }
    folder.write("g.pcfg", "S -> 'a' [0,5]");
    folder.run(&["g.pcfg", "-e", "a"]).exits(2).says("the weight `0,5` is not a number");
}

#[test]
fn a_weighted_text_that_nltk_reads_keeps_its_lexer() {
    let text = "S -> 'a' S [0.5] | 'a' [0.5]\n";
    run(text, &["-q", "-e", "aa"]).exits(1);
    run(text, &["-q", "--from=native", "-e", "aa"]).exits(0);
    run(&format!("%quoted\n{text}"), &["-q", "-e", "aa"]).exits(0);
    for text in
        ["S -> 'a' 'b' [0.5] # c", "S -> 'a' 'b' [1.0] | 'c'", "S -> 'a' 'b' [0.5] | [0.5] # c"]
    {
        run(text, &["-q", "-e", "a b"]).exits(0);
        run(text, &["-q", "-e", "ab"]).exits(1);
    }
}

#[test]
fn a_repeated_production_counts_once_only_in_nltks_format() {
    let text = "S -> 'a' [0.25] | 'a' [0.5]";
    let sum: f64 = run(text, &["--inside", "-e", "a"]).ok().trim().parse().unwrap();
    assert!((sum.exp() - 0.75).abs() < 1e-12, "{sum}");
    let nltk = run(text, &["--from=nltk", "--inside", "-e", "a"]).says("counts only once");
    assert_eq!(nltk.ok().trim(), HALF);
}

#[test]
fn the_flag_for_unknown_words_follows_its_hint() {
    let rejected = run("S -> 'a' X\nX -> 'b' [0.5] | 'c' [0.5]", &["-e", "ab"]).exits(1);
    rejected.says("try `%lexer longest`").says("unknown words\n  = help: --unknown TOKEN");
}

#[test]
fn check_remarks_on_weights_that_do_not_sum_to_one() {
    let check = |text| {
        let run = Sandbox::new().with("g", text).run(&["check", "g"]).exits(0);
        run.stdout + &run.stderr
    };
    let said = check("S -> 'a' [0.1] | 'b' [0.2] | 'c' T\nT -> 'd' | 'e'");
    assert!(said.contains("the weights of `S` sum to 1.3, not to 1"), "{said}");
    assert!(said.contains("1 alternative without a weight") && !said.contains("of `T`"), "{said}");
    assert!(!check("S -> 'a' [0.333] | 'b' [0.333] | 'c' [0.333]").contains("weights"));
}

#[test]
fn unknown_words_are_read_as_the_chosen_token() {
    let rules = "S -> N S [0.5] | N [0.5]\nN -> 'cat' [0.5] | 'UNK' [0.25] | '.' [0.25]\n";
    let leaves = |grammar: &str, args: &[&str], input| {
        let tree = run(grammar, &[args, &["--format=sexp", "-e", input]].concat()).ok();
        Vec::from_iter(tree.split('"').skip(1).step_by(2)).join(" ")
    };
    let (input, words) = ("cat cats ca é. cat", "cat cats ca é. cat");
    assert_eq!(leaves(rules, &["--unknown=UNK"], input), words);
    assert_eq!(leaves(&format!("%unknown 'UNK'\n{rules}"), &[], input), words);
    let native = format!("%quoted\n%unknown 'UNK'\n{rules}");
    assert_eq!(leaves(&native, &["--lexer=words"], input), words);
    for lexer in ["--lexer=longest", "--lexer=context", "--lexer=all"] {
        assert_eq!(leaves(&native, &[lexer], "dog ca é.cat"), "dog ca é . cat", "{lexer}");
    }
    assert_eq!(leaves(&native, &[], "cats catcat"), "cats catcat");
    let best = |word| run(&native, &["--inside", "-e", word]).ok().trim().parse::<f64>().unwrap();
    assert_eq!([best("cat"), best("cats")].map(|it| (it.exp() * 1e3).round()), [250.0, 125.0]);
    run(&native, &["-e", "cat ?"]).exits(1).says("unexpected character");
    run(&native, &["--lexer=chars", "-e", "cat"]).exits(2).says("no words");
    run(rules, &["--unknown=UNKK", "-e", "cat"]).exits(2).says("did you mean `UNK`?");

    let folder = Sandbox::new().with("g", rules).with("long", "cat dog ".repeat(40_000));
    folder.run(&["-q", "g", "--unknown=UNK", "long"]).exits(0);
    folder.write("again", folder.run(&["convert", "g", "--unknown=UNK"]).ok());
    folder.run(&["-q", "again", "long"]).exits(0);
}

/// Four nonterminals, each with both words and a few longer productions, whose weights sum to 1.
fn pcfg(rng: &mut Rng, has_cycles: bool) -> String {
    let mut text = String::new();
    for head in 0..4 {
        let mut bodies = vec!["'a'".to_string(), "'b'".into(), format!("N{} N{head}", rng.u8(..4))];
        bodies.push(format!("N{} 'a' N{}", rng.u8(..4), rng.u8(..4)));
        let unit = if has_cycles { rng.u8(..4) } else { head + 1 + rng.u8(..3) };
        bodies.extend((unit < 4).then(|| format!("N{unit}")));
        let shares = Vec::from_iter(bodies.iter().map(|_| 0.1 + rng.f64()));
        for (body, share) in bodies.iter().zip(&shares) {
            text += &format!("N{head} -> {body} [{:.9}]\n", share / shares.iter().sum::<f64>());
        }
    }
    text
}

#[test]
fn best_trees_and_probabilities_are_nltks() {
    // NLTK installs a program of its name.
    if !has_program("nltk") {
        return;
    }
    let (mut rng, folder) = (Rng::with_seed(17), Sandbox::new());
    let names = Vec::from_iter((0..24).map(|it| format!("{}cyclic{it}.pcfg", ["a", ""][it % 2])));
    for name in &names {
        let has_cycles = name.starts_with("cyclic");
        folder.write(name, pcfg(&mut rng, has_cycles));
        let lengths = if has_cycles { [2, 5, 9] } else { [1, 2, 3] };
        let mut sentence =
            |length| String::from_iter((0..length).map(|_| ["a ", "b "][rng.usize(..2)]));
        folder.write(&format!("{name}.txt"), lengths.map(|it| sentence(it) + "\n").concat());
    }
    let script = project().join("tests/forest/nltk_best.py");
    let theirs = Run::of(folder.command("python3").arg(script).args(&names), b"").ok();
    let (mut theirs, mut same_trees) = (theirs.lines(), 0);
    let is_near = |log: &str, probability: f64| {
        (log.trim().parse::<f64>().unwrap() - probability.ln()).abs() < 1e-9
    };
    for name in &names {
        for sentence in folder.read(&format!("{name}.txt")).lines() {
            let fields = Vec::from_iter(theirs.next().unwrap().split('\t'));
            let ours = folder.run(&[name, "--best=50", "--format=sexp", "-e", sentence]).ok();
            let ours = Vec::from_iter(ours.lines().map(|line| line.split_once('\t').unwrap()));
            assert!(is_near(ours[0].1, fields[0].parse().unwrap()), "{name}: {sentence}");
            if ours.get(1).is_none_or(|second| second.1 != ours[0].1) {
                assert_eq!(ours[0].0, fields[1], "{name}: {sentence}");
                same_trees += 1;
            }
            let all = Vec::from_iter(fields[2..].iter().map(|it| it.parse::<f64>().unwrap()));
            if name.starts_with("acyclic") {
                assert_eq!(ours.len(), all.len().min(50), "{name}: {sentence}");
                assert!(ours.iter().zip(&all).all(|(a, &b)| is_near(a.1, b)), "{name}: {sentence}");
                let inside = folder.run(&[name, "--inside", "-e", sentence]).ok();
                assert!(is_near(&inside, all.iter().sum()), "{name}: {sentence}");
            }
        }
    }
    assert!(same_trees > 40, "{same_trees}");
}
