use crate::common::{DLPARSE, Run};
use crate::{SUM, sums};

#[test]
fn options_go_anywhere() {
    for args in [
        ["--format", "sexp", "g.txt", "in.txt"],
        ["g.txt", "--format", "sexp", "in.txt"],
        ["g.txt", "in.txt", "--format", "sexp"],
    ] {
        assert_eq!(sums().run(&args).ok(), SUM);
    }
}

#[test]
fn options_may_precede_a_command() {
    let expected = sums().run(&["rules", "--magic", "--start", "E", "g.txt"]).ok();
    assert!(expected.contains(":-"));
    assert_eq!(sums().run(&["--magic", "--start", "E", "rules", "g.txt"]).ok(), expected);
    assert_eq!(sums().run(&["--start=E", "rules", "g.txt", "--magic"]).ok(), expected);
}

#[test]
fn a_value_or_a_file_may_be_spelled_like_a_command() {
    let folder = sums().with("words.txt", "man -> rules\n").with("rules", "rules");
    for args in [
        &["-e", "rules", "words.txt"][..],
        &["-qe", "rules", "words.txt"],
        &["--start", "man", "words.txt", "-e", "rules"],
        &["words.txt", "rules"],
        &["-q", "words.txt", "rules"],
    ] {
        assert_eq!(folder.run(&[&["--format=sexp"], args].concat()).exits(0).stderr, "");
    }
}

#[test]
fn text_may_start_with_a_hyphen() {
    let folder = sums().with("minus.txt", "E -> - E | a");
    folder.run(&["-q", "minus.txt", "-e", "--a"]).exits(0);
}

#[test]
fn bad_usage_is_exit_2() {
    sums().run(&[]).exits(2).says("Usage:");
    sums().run(&["--no-such-option", "g.txt"]).exits(2).says("--no-such-option");
    sums().run(&["g.txt", "--max-memory", "lots"]).exits(2).says("such as 500M");
    sums().run(&["g.txt", "--encoding", "utf-9"]).exits(2).says("unknown encoding");
}

#[test]
fn a_misspelled_command_is_suggested() {
    sums().run(&["rulse", "g.txt"]).exits(2).says("did you mean the command `rules`?");
}

#[test]
fn colour_is_off_unless_forced_and_no_color_wins() {
    let is_coloured = |variables: &str| {
        let run = sums().shell(&format!("env -u NO_COLOR {variables} \"$DLPARSE\" g.txt -e 'a a'"));
        run.exits(1).stderr.contains('\x1b')
    };
    assert!(!is_coloured(""));
    assert!(is_coloured("CLICOLOR_FORCE=1"));
    assert!(!is_coloured("CLICOLOR_FORCE=1 NO_COLOR=1"));
}

#[test]
#[cfg(unix)]
fn text_in_a_legacy_code_page_is_decoded() {
    use std::os::unix::ffi::OsStrExt;
    let folder = sums().with("word.txt", "S -> café");
    let text = std::ffi::OsStr::from_bytes(b"caf\xe9");
    Run::of(folder.command(DLPARSE).args(["-q", "word.txt", "-e"]).arg(text), b"")
        .exits(0)
        .says("windows-1252");
}
