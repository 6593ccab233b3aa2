use crate::common::{Sandbox, dlparse};

/// The names under `Commands:` in the help.
fn commands() -> Vec<String> {
    let help = dlparse(&["--help"]).ok();
    let listing = help
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = listing.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<String> =
        names.filter(|&name| !["", "help"].contains(&name)).map(String::from).collect();
    assert!(names.iter().any(|name| name == "rules"), "{help}");
    names
}

#[test]
fn every_command_has_help_with_examples() {
    assert!(dlparse(&["--help"]).ok().contains("Examples:\n  dlparse "));
    for name in commands() {
        let help = dlparse(&[&name, "--help"]).ok();
        let (_, examples) = help.split_once("Examples:\n").unwrap_or_else(|| panic!("{help}"));
        assert!(examples.contains(&format!("dlparse {name}")), "{help}");
    }
}

#[test]
fn every_command_has_a_manual_page() {
    let folder = Sandbox::new();
    folder.run(&["man", "--directory", "man1"]).exits(0);
    assert_eq!(folder.read("man1/dlparse.1"), folder.run(&["man"]).ok());
    assert!(folder.read("man1/dlparse.1").contains(".SH \"EXIT STATUS\""));
    for name in commands() {
        let page = folder.read(&format!("man1/dlparse-{name}.1"));
        assert!(page.contains(".SH EXAMPLES"), "{page}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_the_options_of_a_command() {
    let script = "source <(\"$DLPARSE\" completions bash)
        COMP_WORDS=(dlparse rules --lex); COMP_CWORD=2
        _dlparse dlparse --lex rules; echo \"${COMPREPLY[@]}\"";
    assert_eq!(Sandbox::new().with("try", script).shell("bash try").ok(), "--lexer\n");
}
