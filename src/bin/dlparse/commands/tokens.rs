//! `dlparse tokens`: what the lexer makes of an input.

use std::io::Write;

use dlparse::{Options, Parser, TokenFormat};

use crate::shell::{GrammarArgs, InputArgs, LimitArgs, Outcome, Output, Progress, Verdict, show};

const EXAMPLES: &str = "\
Examples:
  dlparse tokens examples/json.txt -e '{\"a\": [1]}'
  dlparse tokens examples/tiny.txt examples/tiny.input --skipped
  dlparse tokens examples/sum.txt -e 'a+a' --format jsonl | dlparse examples/sum.txt --own-tokens

Exit 1 means that the tokens end before the input does. They need not make a sentence.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// How to print the tokens
    #[arg(long, default_value = "table", hide_default_value = true)]
    format: FormatName,
    /// Also print the comments and the white space between them
    #[arg(long)]
    skipped: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormatName {
    /// A row for each token: its place, kinds and text
    Table,
    /// JSON Lines, which --own-tokens reads
    #[value(alias = "json")]
    Jsonl,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let grammar = args.grammar.open(Options::new().limits(args.limits.enforce()))?;
    let (parser, input) = (Parser::from_grammar(&grammar)?, args.input.read()?);
    let progress = Progress::start("lexing");
    let tokens = parser.inspect(&input).tokens()?.skipped(args.skipped);
    drop(progress);
    let format = match args.format {
        FormatName::Table => TokenFormat::Table,
        FormatName::Jsonl => TokenFormat::JsonLines,
    };
    tokens.write(out, format)?;
    out.flush()?;
    tokens.error().iter().for_each(|error| show(error.message()));
    Ok(Verdict::accepted_if(tokens.error().is_none()))
}
