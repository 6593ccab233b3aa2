//! The named commands, a file for each. A file has an `Args` struct and `run(Args, &mut Output)`.

mod check;
mod complete;
mod completions;
mod convert;
mod generate;
mod man;
mod matching;
pub mod parse;
mod paths;
mod query;
mod rules;
mod run;
mod table;
mod tokens;
mod trace;

use crate::shell::{Outcome, Output};

// Deferred, so that start-up builds the arguments of only the command that runs.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print the Datalog program that a grammar becomes
    Rules(rules::Args),
    /// Print the tokens of an input
    Tokens(tokens::Args),
    /// Evaluate any stratified Datalog program, and print the answers to its queries
    Run(run::Args),
    /// Print an LL(1) or LR table, with its conflicts
    Table(table::Args),
    /// Run a classical parser, step by step
    Trace(trace::Args),
    /// Find the sentences that match a regular pattern or an automaton
    Match(matching::Args),
    /// List the terminals that may come after an input
    Complete(complete::Args),
    /// Find the vertices of a graph that are joined by a path which spells a sentence
    Paths(paths::Args),
    /// Lint a grammar, and search it for an ambiguous sentence
    Check(check::Args),
    /// Print random sentences of a grammar
    Gen(generate::Args),
    /// Print an equivalent grammar: in BNF, in Chomsky normal form, or without left recursion
    Convert(convert::Args),
    /// Run your own Datalog over the tree of each input
    Query(query::Args),
    /// Print a script that makes your shell complete dlparse's options
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
}

impl Command {
    pub fn run(self, out: &mut Output) -> Outcome {
        match self {
            Self::Rules(args) => rules::run(args, out),
            Self::Tokens(args) => tokens::run(args, out),
            Self::Query(args) => query::run(args, out),
            Self::Run(args) => run::run(args, out),
            Self::Table(args) => table::run(args, out),
            Self::Trace(args) => trace::run(args, out),
            Self::Match(args) => matching::run(args, out),
            Self::Complete(args) => complete::run(args, out),
            Self::Paths(args) => paths::run(args, out),
            Self::Check(args) => check::run(args, out),
            Self::Gen(args) => generate::run(args, out),
            Self::Convert(args) => convert::run(args, out),
            Self::Completions(args) => completions::run(args, out),
            Self::Man(args) => man::run(args, out),
        }
    }
}
