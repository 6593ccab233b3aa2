use crate::{SUM, sums};

#[test]
fn an_input_is_a_file_standard_input_or_text() {
    let sexp = |rest: &[&str]| {
        sums().run_with_stdin(&[&["--format", "sexp", "g.txt"], rest].concat(), "a+a").ok()
    };
    for rest in [&["in.txt"][..], &["-"], &[], &["-e", "a+a"]] {
        assert_eq!(sexp(rest), SUM);
    }
}

#[test]
fn standard_input_is_not_read_twice() {
    sums().run_with_stdin(&["-", "-e", "a"], "S -> a").exits(0);
    for args in [&["-"][..], &["-q", "-"], &["-q", "-", "-"]] {
        sums().run_with_stdin(args, "S -> a | ε").exits(2).says("only once");
    }
}

#[test]
fn what_is_not_a_file_gets_a_hint() {
    for quiet in [&[][..], &["-q"]] {
        let run =
            |input| sums().with("folder/a", "").run(&[quiet, &["g.txt", input]].concat()).exits(2);
        run("a + a").says("write -e 'a + a'");
        run("folder").says("`folder` is a directory");
        assert!(!run("ni.txt").says("did you mean `in.txt`?").stderr.contains("-e"));
    }
    sums().run(&["g.txt", "--all", "5", "in.txt"]).exits(2).says("--all=5");
    sums().run(&["g.txt", "in.txt", "--facts", "e"]).exits(2).says("--facts=e");
    sums().run(&["S -> a", "-e", "a"]).exits(2).says("the grammar goes in a file");
}

#[test]
fn files_as_people_save_them_give_the_same_tree() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let folder = sums()
        .with("g.txt", utf16("\u{feff}E → E + a\r\n  | a\r\n"))
        .with("bom.txt", "\u{feff}a\t+\ra")
        .with("wide.txt", utf16("a + a\r\n"));
    for input in ["bom.txt", "wide.txt"] {
        assert_eq!(folder.run(&["--format", "sexp", "g.txt", input]).ok(), SUM);
        folder.run(&["-q", "g.txt", input]).exits(0);
    }
}

#[test]
fn a_named_encoding_is_strict() {
    let folder = sums().with("in.txt", b"a +\n \xe9");
    for quiet in [&[][..], &["-q"]] {
        let run = folder.run(&[quiet, &["--encoding", "utf-8", "g.txt", "in.txt"]].concat());
        run.exits(2).says("in.txt:2:2: error: byte 0xE9 is not valid UTF-8");
    }
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_quietly() {
    let folder = sums().with("long.txt", "a+".repeat(20_000) + "a");
    let run = folder.shell("{ \"$DLPARSE\" g.txt long.txt; echo $? >code; } | head -n 1");
    assert_eq!((&*run.stdout, &*run.stderr, &*folder.read("code")), ("E\n", "", "0\n"));
    folder.shell("{ \"$DLPARSE\" g.txt -e a+ long.txt; echo $? >code; } | head -n 1");
    assert_eq!(folder.read("code"), "1\n", "what was rejected before stays so");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for args in ["g.txt in.txt", "--help", "completions bash"] {
        sums().shell(&format!("\"$DLPARSE\" {args} >/dev/full")).exits(2).says("no space left");
    }
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = sums();
    folder.run(&["man", "--directory", "man"]).exits(0);
    let listing = || folder.shell("ls -A man; cat man/*").ok();
    let before = listing();
    folder.shell("ulimit -f 1; \"$DLPARSE\" man --directory man").exits(2).says("file too large");
    assert!(listing() == before);
}
