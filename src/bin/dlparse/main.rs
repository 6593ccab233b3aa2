//! The `dlparse` command: reads the arguments, runs one command, and turns its outcome into an
//! exit code.

mod commands;
mod shell;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

use commands::{Command, parse};
use shell::{Outcome, Output};

const ABOUT: &str = "Parse with any context-free grammar, by compiling it to Datalog";

#[global_allocator]
static ALLOCATOR: shell::Allocator = shell::Allocator;

fn main() -> ExitCode {
    let mut out = Output::new();
    let words = shell::command_first(std::env::args_os().collect(), interface);
    let outcome = match read_arguments(&words) {
        Ok(matches) => run(&matches, &mut out),
        Err(usage) => shell::explain_usage(&usage),
    };
    let outcome = outcome.map_err(|failure| match shell::detached_value(&words) {
        Some(hint) => failure.hint(&hint),
        None => failure,
    });
    shell::conclude(outcome, out)
}

/// Describing the named commands to clap is a good part of a short run, so a plain parse does
/// without them. Help and errors come from the whole interface.
fn read_arguments(words: &[OsString]) -> Result<ArgMatches, clap::Error> {
    // A grammar of this name ran before there was such a command, and still does.
    if words.get(1).is_some_and(|word| word == "tokens" && shell::is_grammar(word.as_ref())) {
        return parse_command().try_get_matches_from(words);
    }
    let is_named =
        |word: &OsString| word == "help" || word.to_str().is_some_and(Command::has_subcommand);
    let plain = (!words.iter().any(is_named)).then(|| parse_command().try_get_matches_from(words));
    plain.and_then(Result::ok).map_or_else(|| interface().try_get_matches_from(words), Ok)
}

/// The whole command line.
fn interface() -> clap::Command {
    Command::augment_subcommands(parse_command()).about(ABOUT).long_about(None)
}

/// Parsing is the command that has no name.
fn parse_command() -> clap::Command {
    parse::Args::augment_args(clap::Command::new("dlparse"))
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(100)
        .args_override_self(true)
        .arg_required_else_help(true)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
}

fn run(matches: &ArgMatches, out: &mut Output) -> Outcome {
    let outcome = match matches.subcommand() {
        Some(_) => Command::from_arg_matches(matches).map(|command| command.run(out)),
        None => parse::Args::from_arg_matches(matches).map(|args| parse::run(args, out)),
    };
    outcome.unwrap_or_else(|usage| shell::explain_usage(&usage))
}
