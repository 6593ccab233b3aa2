//! `dlparse table`: the tables of the classical parsers, and their conflicts.

use std::io::Write;

use dlparse::internal::classic::{Algorithm, LlTable, LrTable, over_tokens};
use dlparse::internal::source::{Budget, Diagnostic};
use dlparse::internal::{error_in, keeping_end, model_of, report};
use dlparse::{Error, Options, Source};

use super::trace::{advise_on_left_recursion, algorithm};
use crate::shell::{
    Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress, Verdict, colour_on_stdout,
};

const EXAMPLES: &str = "\
Examples:
  dlparse table --algorithm slr --compact examples/classical/calculator.txt
  dlparse table --algorithm ll1 examples/classical/predictive.txt
  dlparse table -q parser.y
  dlparse table --format dot grammar.txt | dot -Tsvg > states.svg";

const TABLES: [(&str, Algorithm, &str); 5] = [
    ("ll1", Algorithm::Ll1, "Top-down, with one token of lookahead"),
    ("lr0", Algorithm::Lr0, "Bottom-up, with no lookahead"),
    ("slr", Algorithm::Slr, "LR(0) states, reducing on FOLLOW sets"),
    ("lalr", Algorithm::Lalr, "LR(0) states with exact lookaheads, as in Bison"),
    ("lr1", Algorithm::Lr1, "Canonical LR(1)"),
];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The kind of table
    #[arg(long, value_name = "NAME", value_parser = algorithm(&TABLES), default_value = "lalr")]
    algorithm: Algorithm,
    /// Merge each LR state that can only reduce into the entries that lead to it
    #[arg(long)]
    compact: bool,
    /// How to write it
    #[arg(long, default_value = "text")]
    format: Presentation,
    /// Print only the first line: the size, and the conflicts
    #[arg(short, long, conflicts_with = "format")]
    quiet: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Presentation {
    /// Conflicts, item sets and the table
    Text,
    /// The LR state machine, for Graphviz
    Dot,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = Budget::new(args.limits.enforce());
    let kind = args.algorithm.lr_kind();
    if kind.is_none() && (args.compact || args.format == Presentation::Dot) {
        return Err(Failure::new("an LL(1) table has no states to merge or to draw")
            .hint("--compact and --format dot are for lr0, slr, lalr and lr1"));
    }
    let options = if kind.is_some() { keeping_end(Options::new()) } else { Options::new() };
    let written = args.grammar.open(options)?;
    let grammar = over_tokens(model_of(&written)).map_err(|it| error_in(&written, it))?;
    let progress = Progress::start("building the table");
    if let Some(kind) = kind {
        let table = LrTable::new(&grammar, kind, args.compact, &budget).map_err(Error::from)?;
        drop(progress);
        if args.format == Presentation::Dot {
            report::write_lr_dot(out, &table)?;
            return Ok(Verdict::Accepted);
        }
        writeln!(out, "{}", report::lr_summary(&table))?;
        if !args.quiet {
            write_conflicts(out, table.conflicts(), written.source())?;
            report::write_lr_table(out, &table)?;
        }
    } else {
        let table = LlTable::new(&grammar, &budget).map_err(Error::from)?;
        drop(progress);
        writeln!(out, "{}", report::ll_summary(&table))?;
        if !args.quiet {
            write_conflicts(out, table.conflicts(), written.source())?;
            report::write_ll_table(out, &table)?;
        }
    }
    Ok(Verdict::Accepted)
}

fn write_conflicts(
    out: &mut Output,
    (mut marked, has_more): (Vec<Diagnostic>, bool),
    source: &Source,
) -> std::io::Result<()> {
    let hint = "`dlparse convert GRAMMAR --to no-left-recursion` removes left recursion";
    advise_on_left_recursion(&mut marked, hint);
    for conflict in &marked {
        writeln!(out, "\n{}", conflict.render(source, colour_on_stdout()).trim_end())?;
    }
    if has_more {
        let count = marked.len();
        writeln!(out, "\nOnly the first {count} conflicts are marked; the table has all.")?;
    }
    Ok(())
}
