//! Imports run one way: no module names one that comes after it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::project;

const LAYERS: [&str; 10] = [
    "source", "datalog", "engine", "grammar", "input", "compile", "forest", "parser", "classic",
    "report",
];

#[test]
fn no_module_imports_a_later_one() {
    let src = project().join("src");
    let mut offences = Vec::new();
    for file in rust_files(&src) {
        let path = file.strip_prefix(&src).unwrap().with_extension("");
        let parts: Vec<_> =
            path.iter().map(|part| part.to_str().unwrap()).filter(|&it| it != "mod").collect();
        if ["lib", "bin"].contains(&parts[0]) {
            continue;
        }
        let rank = LAYERS.iter().position(|&layer| layer == parts[0]);
        let rank = rank.unwrap_or_else(|| panic!("{} is in no layer", file.display()));
        for name in names_from_the_root(&fs::read_to_string(&file).unwrap(), parts.len()) {
            // What lib.rs re-exports could come from any layer, so it is refused too.
            if !LAYERS[..=rank].contains(&name.as_str()) {
                offences.push(format!("{} imports crate::{name}", file.display()));
            }
        }
    }
    assert!(offences.is_empty(), "{}", offences.join("\n"));
}

#[test]
fn every_way_to_name_another_module_is_seen() {
    let code = "
        use crate::report::Json; // crate::comment
        use crate::{source::{Span, Source}, forest, parser::*};
        pub(crate) fn f() { super::super::classic::g(); super::sibling::h(); }
        #[cfg(test)]
        mod tests { use crate::compile; }";
    assert_eq!(names_from_the_root(code, 2), ["report", "source", "forest", "parser", "classic"]);
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files
        .filter(|path| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs"))
        .collect()
}

/// The first name of each path that starts at the crate's root, in a module `depth` below it.
/// Comments and the closing test module do not count.
fn names_from_the_root(code: &str, depth: usize) -> Vec<String> {
    let lines = code.lines().take_while(|line| !line.trim_start().starts_with("mod tests {"));
    let code: String = lines.flat_map(|line| [line.split("//").next().unwrap(), " "]).collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let first_name = |path: &str| {
        path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => members(group),
        None => vec![rest],
    });
    paths.map(first_name).filter(|name: &String| !name.is_empty()).collect()
}

/// Where each member of a `{...}` group starts, given the text after its opening brace.
fn members(group: &str) -> Vec<&str> {
    let (mut members, mut depth) = (vec![group], 0);
    for (at, c) in group.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => members.push(&group[at + 1..]),
            _ => {}
        }
    }
    members
}
