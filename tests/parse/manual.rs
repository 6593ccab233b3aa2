//! The README and the pages on parsing show what really happens.
#![cfg(unix)]

use std::fs;

use crate::common::{project, replay};

const README: &str = include_str!("../../README.md");

#[test]
fn the_readme_is_true() {
    replay(README, &[("[1 2]", 1)]);
}

#[test]
fn the_pages_on_parsing_are_true() {
    replay(include_str!("../../docs/commands.md"), &[("--lines", 1), ("let.jsonl |", 1)]);
    replay(include_str!("../../docs/errors.md"), &[("(4 + ", 1), ("--recover", 1)]);
}

/// Cargo cannot well be run from inside a test.
#[test]
fn ci_runs_the_cargo_commands_of_the_readme() {
    let Ok(script) = fs::read_to_string(project().join(".ci/run")) else {
        return assert!(!project().join(".git").exists(), "only the package lacks the script");
    };
    let blocks = README.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let commands: Vec<_> = blocks.flat_map(str::lines).collect();
    assert_eq!(commands.len(), 2);
    for command in commands {
        assert!(script.lines().any(|line| line.starts_with(command)), "{command}");
    }
}

#[test]
fn the_readme_lists_every_page_and_every_link_leads_somewhere() {
    let pages = fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<_> =
        pages.filter(|path| path.extension().is_some_and(|it| it == "md")).collect();
    for page in &pages {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(README.contains(&format!("(docs/{name})")), "the README lacks {name}");
    }
    for page in pages.iter().chain([&project().join("README.md")]) {
        let text = fs::read_to_string(page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            let is_elsewhere = link.is_empty() || link.starts_with("https://");
            assert!(is_elsewhere || page.with_file_name(link).exists(), "{page:?}: {link}");
        }
    }
}
