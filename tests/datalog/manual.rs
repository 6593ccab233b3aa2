//! The terminal sessions in the manual are real.
#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::common::{Sandbox, has_program, project};

/// Runs each `$ ` line of the page's `console` blocks, and holds what it prints to the lines that
/// follow. A `cat` of a file that does not exist yet creates it.
fn replay(page: &str) {
    let sandbox = Sandbox::new();
    for folder in ["examples", "rules"] {
        symlink(project().join(folder), sandbox.path(folder)).unwrap();
    }
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let commands: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(commands.len() > 5);
    for command in commands {
        let (command, shown) = command.split_once('\n').unwrap_or((command, ""));
        if let Some(file) = command.strip_prefix("cat ").filter(|it| !sandbox.path(it).exists()) {
            sandbox.write(file, format!("{}\n", shown.trim_end()));
        }
        if !command.starts_with("swipl") || has_program("swipl") {
            let run = sandbox
                .shell(&format!("dlparse() {{ \"$DLPARSE\" \"$@\"; }}; exec 2>&1; {command}"));
            assert_eq!(run.stdout.trim_end(), shown.trim_end(), "$ {command}");
        }
    }
}

#[test]
fn the_derivation_is_true() {
    replay(include_str!("../../docs/derivation.md"));
}

#[test]
fn the_datalog_page_is_true() {
    replay(include_str!("../../docs/datalog.md"));
}
