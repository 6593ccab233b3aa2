//! `dlparse rules`: the program that a grammar becomes.

use dlparse::internal::report::write_dcg;
use dlparse::query::Dialect;
use dlparse::{Options, Parser, Strategy};

use crate::shell::{
    Failure, GrammarArgs, InputArgs, LimitArgs, Outcome, Output, StrategyArgs, Verdict, noted, show,
};

const EXAMPLES: &str = "\
Examples:
  dlparse rules examples/sum.txt                     one clause for each production
  dlparse rules --magic --textbook examples/sum.txt  rewritten by magic sets: Earley
  dlparse rules --magic examples/sum.txt -e a+a      with lookahead, input and query
  dlparse rules --dialect prolog examples/sum.txt -e a+a > sum.pl && swipl -g halt sum.pl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("naive", noted(" (the default)")))]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    strategy: StrategyArgs,
    /// Leave out lookahead and every other optimising rewrite
    #[arg(long, help_heading = "Evaluation")]
    textbook: bool,
    /// The language to print it in
    #[arg(long, value_enum, default_value_t, hide_default_value = true)]
    dialect: Language,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::ValueEnum, Clone, Copy, Default)]
enum Language {
    /// What `dlparse run` reads (the default)
    #[default]
    Datalog,
    /// Tabled Prolog, for SWI-Prolog
    Prolog,
    /// A backtracking Prolog parser over lists of tokens, which builds the tree
    Dcg,
    /// An answer-set program, for clingo
    Asp,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let strategy = args.strategy.given().unwrap_or(Strategy::Naive);
    let options = Options::new().strategy(strategy).textbook(args.textbook);
    let parser = Parser::from_grammar(&args.grammar.open(options.limits(args.limits.enforce()))?)?;
    let input = args.input.is_given().then(|| args.input.read()).transpose()?;
    let dialect = match args.dialect {
        Language::Datalog => Dialect::Datalog,
        Language::Prolog => Dialect::Prolog,
        Language::Asp => Dialect::Asp,
        Language::Dcg if args.strategy.is_magic() => {
            let failure = Failure::new("magic sets rewrite Datalog, and a DCG is none");
            return Err(failure.hint("leave out --magic, or use --dialect prolog"));
        }
        Language::Dcg => {
            let hint = "`--dialect prolog` is tabled, and always stops; \
                        `dlparse convert GRAMMAR --to no-left-recursion` rewrites the grammar";
            if let Some(left_recursion) = write_dcg(out, &parser, input.as_ref())? {
                show(&left_recursion.hint(hint));
            }
            return Ok(Verdict::Accepted);
        }
    };
    let program = match &input {
        Some(input) => parser.inspect(input).program()?,
        None => parser.program(),
    };
    program.write(out, dialect)?;
    Ok(Verdict::Accepted)
}
