//! `dlparse check`: lints, the grammar's classes, and the search for an ambiguous sentence.
//!
//! An analysis that passes a limit on size or memory is left out, and the others go on.

mod ambiguity;

use std::io::{self, Write};
use std::sync::Arc;

use dlparse::internal::classic::{Classes, LrKind, LrTable, over_tokens};
use dlparse::internal::grammar::analysis::{Analysis, TerminalSet};
use dlparse::internal::grammar::lr::LrAutomaton;
use dlparse::internal::grammar::{Grammar, lint_precedence, lint_rules};
use dlparse::internal::parse::{Pipeline, Session, Settings};
use dlparse::internal::source::{
    Budget, Diagnostic, LimitExceeded, Problem, Severity, Source, counted, escape_for_terminal,
    unless_out_of_time,
};
use dlparse::internal::tools::{SearchBounds, lint_tokens};
use dlparse::internal::tree::TreeFormat;

use crate::shell::{
    Failure, GrammarArgs, LimitArgs, LoadedGrammar, Outcome, Output, Progress, Verdict, Within,
    colour_on_stdout,
};
use ambiguity::AmbiguityReport;

const EXAMPLES: &str = "\
Examples:
  dlparse check examples/dangling-else.txt
  dlparse check examples/json.txt --sets
  dlparse check parser.y --effort 10 --max-tokens 60
  dlparse check examples/tiny.txt --strict      exit 1 on any warning";

/// For each unit of `--effort`: the items of an LR table, and the search's steps and random sentences.
const ITEMS: usize = 3_000_000;
const WORK: usize = 1_000_000;
const SAMPLES: usize = 500;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print whether each nonterminal is nullable, and its FIRST and FOLLOW sets
    #[arg(long)]
    sets: bool,
    /// The longest sentence to try in the search for an ambiguous one
    #[arg(long, value_name = "N", default_value_t = 30)]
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
    let budget = args.limits.start();
    let (LoadedGrammar { grammar, source }, mut findings) = args.grammar.load_quietly()?;
    let mut checker = Checker { args, source: &source, budget, left_out: Vec::new() };
    let parsed = over_tokens(&grammar).within(&source)?;
    let max_items = args.effort.max(1).saturating_mul(ITEMS).min(LrAutomaton::MAX_ITEMS);
    let table = LrTable::within(&parsed, LrKind::Lalr, false, max_items, &budget);
    let table = checker.attempt("all that needs the LALR(1) table", table)?;

    findings.extend(lint_rules(&grammar));
    findings.extend(
        checker
            .attempt("the lints of tokens", lint_tokens(&grammar, &budget))?
            .into_iter()
            .flatten(),
    );
    findings.extend(table.iter().flat_map(|table| lint_precedence(&parsed, table.core())));
    let warnings = write_findings(out, &grammar, &source, findings)?;
    // What follows may run out of time, and the lints are worth having even so.
    out.flush()?;

    let classes = Classes::of(&parsed, table.as_ref(), max_items, &budget)?;
    writeln!(out, "classes: {classes}")?;
    checker.left_out.extend(
        classes.left_out.into_iter().map(|(class, limit)| (format!("the test for {class}"), limit)),
    );
    if args.sets
        && let Some(analysis) = checker.attempt("the sets", Analysis::of(&grammar, &budget))?
    {
        write_sets(out, &grammar, &analysis)?;
    }
    checker.write_left_out(out)?;
    let is_ambiguous = checker.search(out, grammar.clone(), table.as_ref())?;
    checker.write_left_out(out)?;
    Ok(Verdict::accepted_if(!args.strict || (warnings == 0 && !is_ambiguous)))
}

struct Checker<'a> {
    args: &'a Args,
    source: &'a Source,
    budget: Budget,
    /// The analyses that passed a limit, until the user has been told.
    left_out: Vec<(String, LimitExceeded)>,
}

impl Checker<'_> {
    fn attempt<T>(
        &mut self,
        analysis: &str,
        result: Result<T, impl Into<Problem>>,
    ) -> Result<Option<T>, Failure> {
        let result = match result.map_err(Into::into) {
            Err(Problem::Limit(limit)) => Err(limit),
            other => Ok(other.within(self.source)?),
        };
        let result = unless_out_of_time(result)?;
        Ok(result.map_err(|limit| self.left_out.push((analysis.into(), limit))).ok())
    }

    fn write_left_out(&mut self, out: &mut dyn Write) -> io::Result<()> {
        for (analysis, limit) in self.left_out.drain(..) {
            writeln!(out, "left out: {analysis}, since {limit}")?;
        }
        out.flush()
    }

    /// Says what is known of ambiguity, and tells whether any was found.
    fn search(
        &mut self,
        out: &mut dyn Write,
        grammar: Grammar,
        lalr: Option<&LrTable>,
    ) -> Result<bool, Failure> {
        let (&Args { max_tokens, effort, format, .. }, source, budget) =
            (self.args, self.source, self.budget);
        let (work, samples) = (effort.saturating_mul(WORK), effort.saturating_mul(SAMPLES));
        let bounds = SearchBounds { max_tokens, work, samples };
        let progress = Progress::start("searching for an ambiguous sentence");
        let pipeline = Pipeline::new(grammar, Settings::default(), &budget).within(source)?;
        let mut session = Session::new(Arc::new(pipeline));
        let outcome = session.search_for_ambiguity(bounds, lalr.map(LrTable::core), budget);
        drop(progress);
        let Some(outcome) = self.attempt("the search for ambiguity", outcome)? else {
            return Ok(false);
        };
        AmbiguityReport { session, source, bounds, format, budget }.write(out, &outcome)?;
        Ok(outcome.example.is_some())
    }
}

/// Writes them in the order of the source, then a summary, and returns how many are warnings.
fn write_findings(
    out: &mut dyn Write,
    grammar: &Grammar,
    source: &Source,
    mut findings: Vec<Diagnostic>,
) -> io::Result<usize> {
    findings.sort_by_key(|finding| finding.marks.first().map(|mark| mark.span.start));
    for finding in &findings {
        writeln!(out, "{}\n", finding.render(source, colour_on_stdout()).trim_end())?;
    }
    let warnings = findings.iter().filter(|finding| finding.severity >= Severity::Warning).count();
    writeln!(
        out,
        "{}, {}, {}; {}",
        counted(grammar.productions.len(), "production"),
        counted(grammar.nonterminals.len(), "nonterminal"),
        counted(grammar.terminals.len(), "terminal"),
        counted(warnings, "warning"),
    )?;
    Ok(warnings)
}

fn write_sets(out: &mut dyn Write, grammar: &Grammar, analysis: &Analysis) -> io::Result<()> {
    let list = |set: &TerminalSet, last: Option<&str>| {
        let terminals = set.terminals().map(|id| grammar.terminals[id].to_string());
        let members: Vec<String> = terminals.chain(last.map(String::from)).collect();
        escape_for_terminal(&format!("{{{}}}", members.join(", "))).into_owned()
    };
    for (id, nonterminal) in grammar.nonterminals.iter_enumerated() {
        let (nullable, follow) = (analysis.nullable[id], &analysis.follow[id]);
        writeln!(out, "\n{}", escape_for_terminal(&nonterminal.name))?;
        writeln!(out, "  nullable  {}", if nullable { "yes" } else { "no" })?;
        writeln!(out, "  FIRST     {}", list(&analysis.first[id], nullable.then_some("ε")))?;
        writeln!(out, "  FOLLOW    {}", list(follow, follow.contains_end().then_some("$end")))?;
    }
    writeln!(out)
}
