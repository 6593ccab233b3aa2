//! `dlparse gen`: random sentences.

use std::io::Write;

use dlparse::tools::SentenceOptions;
use dlparse::wording::json_string;
use dlparse::{Options, Severity};

use crate::shell::{GrammarArgs, LimitArgs, Outcome, Output, Verdict, show};

const EXAMPLES: &str = "\
Examples:
  dlparse gen examples/english.txt
  dlparse gen examples/json.txt -n 1000 --seed 7 --max-tokens 200
  dlparse gen examples/tiny.txt | dlparse examples/tiny.txt --lines -q
  dlparse gen toml.abnf --format json      with line breaks, as JSON strings";

const SEE_CHECK: &str = "`dlparse check` says why";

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
    let grammar = args.grammar.open(Options::new().limits(args.limits.enforce()))?;
    let is_text = args.format == SentenceFormat::Text;
    let options = SentenceOptions::new().seed(args.seed).one_line(is_text);
    let options = args.max_tokens.map_or(options, |tokens| options.max_tokens(tokens));
    let mut sentences = grammar.sentences(&options)?;
    for remark in sentences.warnings() {
        show(&remark.clone().hint(match remark.severity() {
            Severity::Note => "--format json gives any sentence on one line",
            _ => SEE_CHECK,
        }));
    }
    for (_, text) in (0..args.number).zip(&mut sentences) {
        writeln!(out, "{}", if is_text { text? } else { json_string(&text?) })?;
    }
    let Some(obstacle) = sentences.obstacle().cloned() else { return Ok(Verdict::Accepted) };
    show(&match (sentences.shortest_length(), args.max_tokens) {
        (None, _) => obstacle.hint(SEE_CHECK),
        (Some(shortest), Some(most)) if most < shortest => obstacle.hint("raise --max-tokens"),
        _ => obstacle,
    });
    Ok(Verdict::Rejected)
}
