//! What the integration tests share. An area includes it with
//! `#[path = "../common/mod.rs"] mod common;`.

// Each area uses a part of it.
#![allow(dead_code)]

pub mod random_grammar;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

/// The binary under test.
pub const DLPARSE: &str = env!("CARGO_BIN_EXE_dlparse");

/// Runs `dlparse` at the root of the project, so that `examples/...` is found.
pub fn dlparse(args: &[&str]) -> Run {
    Run::of(Command::new(DLPARSE).args(args).current_dir(project()), b"")
}

/// The root of the project.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A temporary folder to put files in and run `dlparse` from.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// An empty folder, removed when dropped.
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    /// Adds a file, and the folders above it.
    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a writable folder");
        fs::write(path, contents).expect("a writable file");
    }

    /// Makes the project's `examples` and `rules` appear here.
    #[cfg(unix)]
    pub fn link_examples(&self) {
        for folder in ["examples", "rules"] {
            std::os::unix::fs::symlink(project().join(folder), self.path(folder)).unwrap();
        }
    }

    /// The text of a file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The full path of a file.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `dlparse` here, with nothing on standard input.
    pub fn run(&self, args: &[&str]) -> Run {
        self.run_with_stdin(args, "")
    }

    /// Runs `dlparse` here.
    pub fn run_with_stdin(&self, args: &[&str], stdin: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(DLPARSE).args(args), stdin.as_ref())
    }

    /// Runs a `sh` script here, in which `$DLPARSE` is the binary.
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-c", script]).env("DLPARSE", DLPARSE), b"")
    }

    /// Any program, set to run here. [`Run::of`] runs it.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }
}

/// What a finished process left.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    /// The exit code.
    pub code: i32,
    /// Standard output.
    pub stdout: String,
    /// Standard error.
    pub stderr: String,
}

impl Run {
    /// Runs a command to its end. Dying of a signal fails the test.
    pub fn of(command: &mut Command, stdin: &[u8]) -> Self {
        command.env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let mut pipe = child.stdin.take().expect("standard input is piped");
        let output = thread::scope(|scope| {
            // The process may well end without reading it all.
            scope.spawn(move || drop(pipe.write_all(stdin)));
            child.wait_with_output().expect("the process ends")
        });
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        let died = || panic!("{command:?}: {}\n{stderr}", output.status);
        Self { code: output.status.code().unwrap_or_else(died), stdout, stderr }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts exit 0, and gives standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        self.exits(0).stdout
    }

    /// Asserts that standard error holds this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in stderr:\n{}", self.stderr);
        self
    }
}

/// A folder of the outside test sets, such as `json`. When `DLPARSE_CORPUS` is unset, says that
/// the test is skipped.
pub fn corpus(folder: &str) -> Option<PathBuf> {
    let path = path_in_env("DLPARSE_CORPUS")?.join(folder);
    assert!(path.exists(), "DLPARSE_CORPUS has no {}", path.display());
    Some(path)
}

/// The path that an environment variable names. When it is unset, says that the test is skipped.
pub fn path_in_env(name: &str) -> Option<PathBuf> {
    let path = env::var_os(name).filter(|path| !path.is_empty());
    if path.is_none() {
        skip(&format!("{name} is unset"));
    }
    path.map(|path| project().join(path))
}

/// Whether an outside program is on the `PATH`. If not, says that the test is skipped, or fails
/// it when `CI` is set.
pub fn has_program(name: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&path).any(|folder| folder.join(name).is_file());
    if !found {
        assert!(env::var_os("CI").is_none(), "{name} is not installed, and CI must have it");
        skip(&format!("{name} is not installed"));
    }
    found
}

/// Says that the test is skipped, and why.
pub fn skip(reason: &str) {
    let line = format!("skipped {}: {reason}\n", thread::current().name().unwrap_or("a test"));
    // Not `eprintln!`, which the test harness hides when a test passes.
    std::io::stderr().write_all(line.as_bytes()).expect("standard error is open");
}

/// Runs each `$ ` line of the page's `console` blocks, and holds what it prints to the lines that
/// follow. A `cat` of a file that does not exist yet creates it. `dlparse` must exit with 0, except
/// as `exits` says: each entry is a part of a command, and the highest exit code in that line.
#[cfg(unix)]
pub fn replay(page: &str, exits: &[(&str, i32)]) {
    let sandbox = Sandbox::new();
    sandbox.link_examples();
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let commands: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(commands.len() > 3);
    for command in commands {
        let (command, shown) = command.split_once('\n').unwrap_or((command, ""));
        if let Some(file) = command.strip_prefix("cat ").filter(|it| !sandbox.path(it).exists()) {
            sandbox.write(file, format!("{}\n", shown.trim_end()));
        }
        if !command.starts_with("swipl") || has_program("swipl") {
            // A file keeps the codes, which a pipeline would hide.
            let record = r#"dlparse() { "$DLPARSE" "$@"; echo $? >>.codes; }; echo 0 >.codes"#;
            let run = sandbox.shell(&format!("{record}; exec 2>&1; {command}"));
            let highest = sandbox.read(".codes").lines().map(|code| code.parse().unwrap()).max();
            let expected = exits.iter().find(|exit| command.contains(exit.0)).map_or(0, |it| it.1);
            assert_eq!((highest, run.code), (Some(expected), 0), "$ {command}");
            let [printed, shown] =
                [&*run.stdout, shown].map(|text| match command.contains("--compare") {
                    true => without_times(text),
                    false => text.trim_end().into(),
                });
            assert_eq!(printed, shown, "$ {command}");
        }
    }
}

/// The words of a table whose last column is times and their ratios, without that column.
fn without_times(table: &str) -> String {
    let row = |line: &str| match &line.split_whitespace().collect::<Vec<_>>()[..] {
        [rest @ .., _, "µs" | "ms" | "s"] => rest.join(" "),
        [rest @ .., ratio] if ratio.ends_with('×') => rest.join(" "),
        words => words.join(" "),
    };
    table.trim_end().lines().map(row).collect::<Vec<_>>().join("\n")
}

/// Compiles only if each of the types has the traits.
#[macro_export]
macro_rules! have {
    ([$($bounds:tt)+]: $($type:ty),+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}
