//! `dlparse table`: the tables of the classical parsers, and their conflicts.

use std::io::Write;

use dlparse::internal::classic::{LlTable, LrKind, LrTable, over_tokens};
use dlparse::internal::source::{Budget, Diagnostic};
use dlparse::internal::{error_in, keeping_end, model_of, report};
use dlparse::{Error, Options, Source};

use crate::shell::{
    Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress, Verdict, colour_on_stdout,
};

const EXAMPLES: &str = "\
Examples:
  dlparse table --algorithm slr --compact examples/classical/calculator.txt
  dlparse table --algorithm ll1 examples/classical/predictive.txt
  dlparse table -q parser.y
  dlparse table --format dot grammar.txt | dot -Tsvg > states.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The kind of table
    #[arg(long, value_name = "NAME", default_value = "lalr")]
    algorithm: TableKind,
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

#[derive(clap::ValueEnum, Clone, Copy)]
enum TableKind {
    /// Top-down, with one token of lookahead
    Ll1,
    /// Bottom-up, with no lookahead
    Lr0,
    /// LR(0) states, reducing on FOLLOW sets
    Slr,
    /// LR(0) states with exact lookaheads, as in Bison
    Lalr,
    /// Canonical LR(1)
    Lr1,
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
    let kind = match args.algorithm {
        TableKind::Ll1 if args.compact || args.format == Presentation::Dot => {
            return Err(Failure::new("an LL(1) table has no states to merge or to draw")
                .hint("--compact and --format dot are for lr0, slr, lalr and lr1"));
        }
        TableKind::Ll1 => None,
        TableKind::Lr0 => Some(LrKind::Lr0),
        TableKind::Slr => Some(LrKind::Slr),
        TableKind::Lalr => Some(LrKind::Lalr),
        TableKind::Lr1 => Some(LrKind::Lr1),
    };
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
    (marked, has_more): (Vec<Diagnostic>, bool),
    source: &Source,
) -> std::io::Result<()> {
    for conflict in &marked {
        writeln!(out, "\n{}", conflict.render(source, colour_on_stdout()).trim_end())?;
    }
    if has_more {
        writeln!(
            out,
            "\nOnly the first {} conflicts are marked; the table has all.",
            marked.len()
        )?;
    }
    Ok(())
}
