//! Imports run one way: no module names one that comes after it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::project;

const LAYERS: [&str; 15] = [
    "source", "datalog", "engine", "grammar", "error", "lex", "compile", "forest", "tree", "query",
    "parse", "classic", "tools", "graph", "report",
];

const ENGINE_LAYERS: [&str; 10] = [
    "chain",
    "general",
    "explain",
    "matrix",
    "sweep",
    "any_chart",
    "evaluator",
    "choose",
    "job",
    "dataflow",
];

#[test]
fn no_module_imports_a_later_one() {
    assert_one_way(&[], &LAYERS);
}

#[test]
fn no_part_of_engine_imports_a_later_one() {
    assert_one_way(&["engine"], &ENGINE_LAYERS);
}

#[test]
fn outside_engine_only_the_recogniser_names_the_sweep() {
    let names_sweep = |code: &str| names_under(&["engine"], code, 99).contains(&"sweep".into());
    let mut files = files_where("src", names_sweep);
    files.retain(|file| !file.starts_with("engine"));
    assert_eq!(files, ["parse/recogniser.rs"]);
}

#[test]
fn only_the_teaching_views_go_past_the_public_api() {
    let views = ["parse/compare", "parse/html", "parse/inspect", "rules", "table", "trace"];
    let files = files_where("src/bin/dlparse", |code| code.contains("internal::"));
    assert_eq!(files, views.map(|view| format!("commands/{view}.rs")));
}

#[test]
fn the_library_keeps_off_the_clock_threads_and_files() {
    let code_of = |text: &str| {
        String::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//")))
    };
    let system = [
        "Instant",
        "SystemTime",
        "thread::spawn",
        "thread::scope",
        "thread::Builder",
        "fs::",
        "env::",
    ];
    let mut files =
        files_where("src", |text| system.iter().any(|name| code_of(text).contains(name)));
    files.retain(|file| !file.starts_with("bin") && !file.starts_with("engine/dataflow"));
    // That one has the clock, for every target but bare WebAssembly.
    assert_eq!(files, ["source/time.rs"]);
}

/// The files under a folder whose code passes a test, sorted.
fn files_where(folder: &str, test: impl Fn(&str) -> bool) -> Vec<String> {
    let folder = project().join(folder);
    let found =
        rust_files(&folder).into_iter().filter(|file| test(&fs::read_to_string(file).unwrap()));
    let name =
        |file: PathBuf| file.strip_prefix(&folder).unwrap().to_string_lossy().replace('\\', "/");
    let mut names: Vec<_> = found.map(name).collect();
    names.sort();
    names
}

/// Holds the children of the module at `parent` to the order of `layers`.
fn assert_one_way(parent: &[&str], layers: &[&str]) {
    let folder = project().join("src").join(parent.join("/"));
    let mut offences = Vec::new();
    for file in rust_files(&folder) {
        let path = file.strip_prefix(&folder).unwrap().with_extension("");
        let parts: Vec<_> =
            path.iter().map(|part| part.to_str().unwrap()).filter(|&it| it != "mod").collect();
        let Some(own) = parts.first().filter(|it| !["lib", "bin"].contains(it)) else { continue };
        let rank = layers.iter().position(|layer| layer == own);
        let rank = rank.unwrap_or_else(|| panic!("{} is in no layer", file.display()));
        for name in names_under(parent, &fs::read_to_string(&file).unwrap(), parts.len()) {
            // What the parent re-exports could come from any layer, so it is refused too.
            if !layers[..=rank].contains(&name.as_str()) {
                offences.push(format!("{} imports {name}", file.display()));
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
    assert_eq!(names_under(&[], code, 2), ["report", "source", "forest", "parser", "classic"]);
    let code =
        "use crate::engine::{sweep::Outline, Job}; use super::super::matrix; use crate::source;";
    assert_eq!(names_under(&["engine"], code, 2), ["sweep", "Job", "matrix"]);
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    let is_test = |path: &Path| path.ends_with("tests.rs") || folder.ends_with("tests");
    files.filter(|path| path.extension().is_some_and(|it| it == "rs") && !is_test(path)).collect()
}

/// The first name of each path that goes through `parent`, in a module `depth` below that.
/// Comments and the closing test module do not count.
fn names_under(parent: &[&str], code: &str, depth: usize) -> Vec<String> {
    let lines = code.lines().take_while(|line| !line.trim_start().starts_with("mod tests {"));
    let code: String = lines.flat_map(|line| [line.split("//").next().unwrap(), " "]).collect();
    let prefix = ["crate"].iter().chain(parent).map(|name| format!("{name}::")).collect::<String>();
    let code = code.replace(&"super::".repeat(depth), &prefix);
    let first_name = |path: &str| {
        path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let paths = code.split(&prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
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
