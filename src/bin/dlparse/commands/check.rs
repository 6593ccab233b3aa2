//! `dlparse check`: lints, and the search for an ambiguous sentence.

use std::io::Write;
use std::sync::Arc;

use dlparse::internal::classic::{Classes, over_tokens};
use dlparse::internal::grammar::analysis::{Analysis, TerminalSet};
use dlparse::internal::grammar::{Grammar, lint_precedence, lint_rules};
use dlparse::internal::input::lint_tokens;
use dlparse::internal::parser::{
    Need, Pipeline, SearchBounds, SearchOutcome, Session, Settings, Unambiguity,
};
use dlparse::internal::report::{AmbiguityContext, TreeFormat, TreeStyle, json_string, write_tree};
use dlparse::internal::source::{
    Budget, Diagnostic, Severity, Source, counted, escape_for_terminal,
};

use crate::shell::{
    Failure, GrammarArgs, LimitArgs, Outcome, Output, Progress, Verdict, Within, colour_on_stdout,
};

const EXAMPLES: &str = "\
Examples:
  dlparse check examples/dangling-else.txt
  dlparse check examples/json.txt --sets
  dlparse check parser.y --effort 10 --max-tokens 60
  dlparse check examples/tiny.txt --strict      exit 1 on any warning";

/// The search's steps and random sentences for each unit of `--effort`.
const WORK: usize = 1_000_000;
const SAMPLES: usize = 500;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print whether each nonterminal is nullable, and its FIRST and FOLLOW sets
    #[arg(long, aliases = ["first", "follow", "nullable", "first-follow"])]
    sets: bool,
    /// The longest sentence to try in the search for an ambiguous one
    #[arg(long, value_name = "N", default_value_t = 30)]
    max_tokens: usize,
    /// How hard to search: N million steps by length, then N × 500 random sentences; 0 for no search
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: usize,
    /// How to print the two trees of an ambiguous sentence
    #[arg(long, default_value = "sexp")]
    format: TreeFormat,
    /// Exit with 1 if there is a warning or an ambiguous sentence
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let (loaded, mut findings) = args.grammar.load_quietly()?;
    let (grammar, source) = (loaded.grammar, &loaded.source);
    let analysis = Analysis::of(&grammar);
    findings.extend(lint_rules(&grammar, &analysis));
    findings.extend(lint_tokens(&grammar, &budget).within(source)?);
    findings.extend(lint_precedence(&grammar, &analysis)?);
    findings.sort_by_key(|finding| finding.marks.first().map(|mark| mark.span.start));
    for finding in &findings {
        writeln!(out, "{}\n", finding.render(source, colour_on_stdout()).trim_end())?;
    }
    let warnings = findings.iter().filter(|finding| finding.severity >= Severity::Warning).count();
    write_summary(out, &grammar, warnings)?;
    // What follows may reach a limit, and the lints are worth having even so.
    out.flush()?;
    let over_tokens = over_tokens(&grammar).within(source)?;
    writeln!(out, "classes: {}", Classes::of(&over_tokens, &budget)?)?;
    if args.sets {
        write_sets(out, &grammar, &analysis)?;
    }
    out.flush()?;
    let checker = Checker { args: &args, source, budget };
    let is_ambiguous = checker.write_ambiguity(out, grammar)?;
    Ok(Verdict::accepted_if(!args.strict || (warnings == 0 && !is_ambiguous)))
}

fn write_summary(out: &mut Output, grammar: &Grammar, warnings: usize) -> Result<(), Failure> {
    Ok(writeln!(
        out,
        "{}, {}, {}; {}",
        counted(grammar.productions.len(), "production"),
        counted(grammar.nonterminals.len(), "nonterminal"),
        counted(grammar.terminals.len(), "terminal"),
        counted(warnings, "warning"),
    )?)
}

fn write_sets(out: &mut Output, grammar: &Grammar, analysis: &Analysis) -> Result<(), Failure> {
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
        writeln!(out, "  FOLLOW    {}", list(follow, follow.contains_end().then_some("$")))?;
    }
    Ok(writeln!(out)?)
}

struct Checker<'a> {
    args: &'a Args,
    source: &'a Source,
    budget: Budget,
}

impl Checker<'_> {
    /// Says what is known of ambiguity, and tells whether any was found.
    fn write_ambiguity(&self, out: &mut Output, grammar: Grammar) -> Result<bool, Failure> {
        let Args { max_tokens, effort, .. } = *self.args;
        let work = effort.saturating_mul(WORK);
        let bounds = SearchBounds { max_tokens, work, samples: effort.saturating_mul(SAMPLES) };
        let pipeline = Pipeline::new(grammar, Settings::default()).within(self.source)?;
        let mut session = Session::new(Arc::new(pipeline));
        let progress = Progress::start("searching for an ambiguous sentence");
        let outcome = session.search_for_ambiguity(bounds, self.budget).within(self.source)?;
        drop(progress);
        match (&outcome.example, outcome.proof) {
            (Some((text, tokens)), _) => {
                writeln!(out, "{}", describe_example(*tokens, &outcome))?;
                self.write_trees(out, &mut session, text)?;
            }
            (None, Some(proof)) => {
                writeln!(out, "unambiguous: {}", describe_proof(proof))?;
                if session.pipeline().reads_lattice() {
                    writeln!(
                        out,
                        "that is, over tokens: a text that is cut in two ways may have two trees"
                    )?;
                }
            }
            (None, None) => writeln!(out, "{}", describe_bounds(&outcome, bounds))?,
        }
        Ok(outcome.example.is_some())
    }

    fn write_trees(
        &self,
        out: &mut Output,
        session: &mut Session,
        text: &str,
    ) -> Result<(), Failure> {
        let grammar = session.pipeline().grammar.clone();
        let mut evaluation =
            session.evaluate(text, Need::Facts, self.budget).within(self.source)?;
        let mut forest = evaluation.forest();
        let derivations = forest.trees()?.take(2).collect::<Result<Vec<_>, _>>()?;
        let ambiguity = forest.first_tree()?.and_then(|first| forest.ambiguity(&first));
        drop(forest);
        let is_unclear =
            text.is_empty() || text.trim() != text || escape_for_terminal(text) != text;
        let shown = if is_unclear { json_string(text) } else { text.into() };
        writeln!(out, "\n  {shown}\n")?;
        for derivation in derivations {
            let style = TreeStyle { format: self.args.format, ast: false, file_offset: None };
            write_tree(out, &evaluation.tree(derivation, text), style)?;
        }
        let span = |from, to| evaluation.span(from, to);
        let context =
            AmbiguityContext { grammar: &grammar, grammar_source: self.source, text, span: &span };
        if let Some(ambiguity) = ambiguity {
            let mut cause: Diagnostic = context.describe(&ambiguity, Severity::Warning);
            cause.message = "this is where the two trees part".into();
            writeln!(
                out,
                "\n{}",
                cause.render(&Source::new("sentence", text), colour_on_stdout()).trim_end()
            )?;
        }
        Ok(())
    }
}

fn describe_example(tokens: usize, outcome: &SearchOutcome) -> String {
    let length = counted(tokens, "token");
    if outcome.proof.is_some() || tokens < outcome.clear_below {
        format!("ambiguous: this text of {length} has two trees, since it lexes in two ways")
    } else if tokens == outcome.clear_below {
        format!("ambiguous: this sentence of {length} has two trees, and no shorter one has")
    } else {
        let least = outcome.clear_below;
        format!(
            "ambiguous: this sentence of {length} has two trees; the shortest such has between {least} and {tokens}"
        )
    }
}

fn describe_proof(proof: Unambiguity) -> &'static str {
    match proof {
        Unambiguity::NoConflict => "its LALR(1) table has no conflict",
        Unambiguity::ConflictsSettled => "precedence leaves no conflict in its LALR(1) table",
        Unambiguity::AllSearched => "it has finitely many sentences, and none has two trees",
    }
}

fn describe_bounds(outcome: &SearchOutcome, bounds: SearchBounds) -> String {
    if bounds.work == 0 {
        return "ambiguity was not searched for".into();
    }
    let by_length = outcome
        .clear_below
        .checked_sub(1)
        .map(|it| format!("all sentences of up to {}", counted(it, "token")));
    let is_cut_short = outcome.clear_below <= bounds.max_tokens;
    let at_random = is_cut_short.then(|| {
        format!(
            "{} of up to {}",
            counted(outcome.sampled, "random sentence"),
            counted(bounds.max_tokens, "token")
        )
    });
    let searched: Vec<String> = by_length.into_iter().chain(at_random).collect();
    let option = if is_cut_short { "--effort" } else { "--max-tokens" };
    format!(
        "no ambiguity found in {}\nothers may still be ambiguous: raise {option} to search further",
        searched.join(", nor in ")
    )
}
