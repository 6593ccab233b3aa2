//! `dlparse gen`: random sentences.

use std::io::Write;

use dlparse::internal::grammar::TerminalId;
use dlparse::internal::parse::{Pipeline, Settings};
use dlparse::internal::source::{Diagnostic, Problem, Severity, counted, json_string};
use dlparse::internal::tools::RandomTexts;

use crate::shell::{
    GrammarArgs, LimitArgs, LoadedGrammar, Outcome, Output, Verdict, Within, report,
};

const EXAMPLES: &str = "\
Examples:
  dlparse gen examples/english.txt
  dlparse gen examples/json.txt -n 1000 --seed 7 --max-tokens 200
  dlparse gen examples/tiny.txt | dlparse examples/tiny.txt --lines -q
  dlparse gen toml.abnf --format json      with line breaks, as JSON strings";

const DEFAULT_MAX_TOKENS: usize = 30;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How many sentences
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    number: u64,
    /// The same seed gives the same sentences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most tokens in a sentence [default: 30, or twice the shortest sentence's if more]
    #[arg(long, value_name = "N")]
    max_tokens: Option<usize>,
    /// How to print a sentence
    #[arg(long, default_value = "text")]
    format: SentenceFormat,
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum SentenceFormat {
    /// As it is; sentences with a line break are left out, unless all have one
    Text,
    /// As a JSON string
    Json,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let LoadedGrammar { grammar, source } = args.grammar.load()?;
    let pipeline = Pipeline::new(grammar, Settings::default(), &budget).within(&source)?;
    let (mut sentences, remarks) = prepare(&pipeline, &args).within(&source)?;
    remarks.iter().for_each(|remark| report(remark, &source));
    let fail = |message: String, hint: &str| {
        report(&Diagnostic::error(message).hint(hint), &source);
        Ok(Verdict::Rejected)
    };
    let Some(shortest) = sentences.shortest_length() else {
        return fail("the grammar has no sentence".into(), "`dlparse check` says why");
    };
    let max_tokens = args.max_tokens.unwrap_or(DEFAULT_MAX_TOKENS.max(shortest.saturating_mul(2)));
    if max_tokens < shortest {
        let message = format!("the shortest sentence has {}", counted(shortest, "token"));
        return fail(message, "raise --max-tokens");
    }
    for _ in 0..args.number {
        let Some(mut text) = sentences.text(max_tokens, &budget)? else {
            let hint = "its tokens run together; let white space part them, or try `%lexer all`";
            return fail("no sentence that was tried lexes back to its tokens".into(), hint);
        };
        if args.format == SentenceFormat::Json {
            text = json_string(&text);
        }
        writeln!(out, "{text}")?;
    }
    Ok(Verdict::Accepted)
}

/// The source of sentences, and remarks on what it leaves out.
fn prepare(pipeline: &Pipeline, args: &Args) -> Result<(RandomTexts, Vec<Diagnostic>), Problem> {
    let list = |terminals: &[TerminalId]| {
        let names = terminals.iter().take(5).map(|&id| pipeline.grammar.terminals[id].to_string());
        names.chain((terminals.len() > 5).then(|| "…".into())).collect::<Vec<_>>().join(", ")
    };
    let mut sentences = RandomTexts::new(pipeline, args.seed, args.format == SentenceFormat::Text)?;
    let mut remarks = Vec::new();
    if !sentences.line_breaks.is_empty() {
        let mut message =
            format!("to keep to one line, no sentence has {}", list(&sentences.line_breaks));
        // An empty line would be all there is to see.
        if sentences.shortest_length().is_none() || sentences.longest_length() == 0 {
            sentences = RandomTexts::new(pipeline, args.seed, false)?;
            message = "these sentences need line breaks, so one takes several lines".into();
        }
        let hint = "--format json gives any sentence on one line";
        remarks.push(Diagnostic::new(Severity::Note, message).hint(hint));
    }
    if !sentences.textless.is_empty() {
        let message =
            format!("no text lexes as {}, so no sentence has it", list(&sentences.textless));
        remarks.push(Diagnostic::warning(message).hint("`dlparse check` says why"));
    }
    Ok((sentences, remarks))
}
