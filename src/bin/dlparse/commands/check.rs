//! `dlparse check`: lints, the grammar's classes, and the search for an ambiguous sentence.

use std::io::{self, Write};

use dlparse::tools::{AmbiguousSentence, Check, CheckOptions, Sets};
use dlparse::wording::{counted, escape_for_terminal, json_string};
use dlparse::{Message, Options, Setting, Severity, Terminal, TreeFormat, TreeWriter};

use crate::shell::{
    GrammarArgs, LimitArgs, Outcome, Output, Progress, Verdict, colour_on_stdout, show,
};

const EXAMPLES: &str = "\
Examples:
  dlparse check examples/dangling-else.txt
  dlparse check examples/json.txt --sets
  dlparse check parser.y --effort 10 --max-tokens 60
  dlparse check examples/tiny.txt --strict      exit 1 on any warning";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print whether each nonterminal is nullable, and its FIRST and FOLLOW sets
    #[arg(long)]
    sets: bool,
    /// The longest sentence to try in the search for an ambiguous one
    #[arg(long, value_name = "N", default_value_t = CheckOptions::DEFAULT_MAX_TOKENS)]
    max_tokens: usize,
    /// Multiplies the bounds on the LR tables and on the search for ambiguity; 0 for no search
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: usize,
    /// How to print the two trees of an ambiguous sentence
    #[arg(long, value_parser = crate::shell::tree_format(), default_value = "sexp")]
    format: TreeFormat,
    /// Exit with 1 if there is a warning or an ambiguous sentence
    #[arg(long)]
    strict: bool,
    /// Print no findings; with --strict, the exit code tells whether there are any
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    if args.quiet { check(&args, &mut io::sink()) } else { check(&args, out) }
}

fn check(args: &Args, out: &mut dyn Write) -> Outcome {
    let grammar = args.grammar.open_quietly(Options::new().limits(args.limits.enforce()))?;
    let check =
        grammar.check(&CheckOptions::new().effort(args.effort).max_tokens(args.max_tokens))?;
    let warnings = write_lints(out, &check)?;
    // What follows may run out of time, and the lints are worth having even so.
    out.flush()?;
    if !args.quiet {
        check.ast_notes().iter().for_each(show);
    }

    let classes = check.classes()?;
    writeln!(out, "classes: {classes}")?;
    let sets = args.sets.then(|| check.sets()).transpose()?;
    sets.iter().filter(|sets| sets.left_out().is_empty()).try_for_each(|it| write_sets(out, it))?;
    let left_out = check.left_out().iter().chain(classes.left_out());
    for note in left_out.chain(sets.iter().flat_map(Sets::left_out)) {
        writeln!(out, "{}", note.text())?;
    }
    out.flush()?;

    let progress = Progress::start("searching for an ambiguous sentence");
    let search = check.ambiguity()?;
    drop(progress);
    writeln!(out, "{search}")?;
    if let Some(example) = search.example() {
        write_example(out, example, args.format)?;
    } else if search.proof().is_none() && search.left_out().is_empty() && args.effort > 0 {
        let flag = if search.clear_below() > args.max_tokens { "--max-tokens" } else { "--effort" };
        writeln!(out, "others may still be ambiguous: raise {flag} to search further")?;
    }
    Ok(Verdict::accepted_if(!args.strict || (warnings == 0 && search.example().is_none())))
}

/// Writes them and a summary, and returns how many are warnings.
fn write_lints(out: &mut dyn Write, check: &Check) -> io::Result<usize> {
    check.lints().iter().try_for_each(|lint| writeln!(out, "{}\n", render(lint)))?;
    let warnings = check.lints().iter().filter(|lint| lint.severity() >= Severity::Warning).count();
    writeln!(
        out,
        "{}, {}, {}; {}",
        counted(check.production_count(), "production"),
        counted(check.nonterminal_count(), "nonterminal"),
        counted(check.terminal_count(), "terminal"),
        counted(warnings, "warning"),
    )?;
    Ok(warnings)
}

/// A message for standard output. A closing hint on the start symbol names the flag in its place.
fn render(message: &Message) -> String {
    let rendered = message.render(colour_on_stdout());
    match rendered.trim_end().strip_suffix("as the start symbol") {
        Some(rest) if message.setting() == Some(Setting::Start) => format!("{rest}with --start"),
        _ => rendered.trim_end().into(),
    }
}

fn write_sets(out: &mut dyn Write, all: &Sets) -> io::Result<()> {
    let list = |terminals: &[Terminal], last: Option<&str>| {
        let members = terminals.iter().map(Terminal::to_string).chain(last.map(String::from));
        escape_for_terminal(&format!("{{{}}}", Vec::from_iter(members).join(", "))).into_owned()
    };
    for sets in all.iter() {
        writeln!(out, "\n{}", escape_for_terminal(&sets.name))?;
        writeln!(out, "  nullable  {}", if sets.is_nullable { "yes" } else { "no" })?;
        writeln!(out, "  FIRST     {}", list(&sets.first, sets.is_nullable.then_some("ε")))?;
        writeln!(out, "  FOLLOW    {}", list(&sets.follow, sets.may_be_last.then_some("$end")))?;
    }
    writeln!(out)
}

/// Trees that `format` cannot tell apart are written indented, which names their tokens. If that
/// does not either, one stands for both.
fn write_example(
    out: &mut dyn Write,
    example: &AmbiguousSentence,
    format: TreeFormat,
) -> io::Result<()> {
    let text = example.text.as_str();
    let is_unclear = text.is_empty() || text.trim() != text || escape_for_terminal(text) != text;
    writeln!(out, "\n  {}\n", if is_unclear { json_string(text) } else { text.into() })?;
    let written = [format, TreeFormat::Tree].map(|format| {
        Vec::from_iter(example.trees.iter().map(|tree| TreeWriter::new(format).to_text(tree)))
    });
    match written.iter().find(|trees| trees.first() != trees.get(1)) {
        Some(trees) => write!(out, "{}", trees.concat())?,
        None => {
            let note = "both trees look like this: they differ only in the productions they use";
            writeln!(out, "{}{note}", written[0][0])?;
        }
    }
    writeln!(out, "\n{}", render(&example.cause))
}
