//! `dlparse rules`: the program that a grammar becomes.

use std::sync::Arc;

use dlparse::Strategy;
use dlparse::internal::classic::Dcg;
use dlparse::internal::datalog::Printer;
use dlparse::internal::parse::{Pipeline, Session, Settings, Tokens};
use dlparse::internal::source::{Budget, Source};

use crate::shell::{
    Dialect, Failure, GrammarArgs, InputArgs, LimitArgs, Outcome, Output, StrategyArgs, Verdict,
    Within, noted, report,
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
    let budget = args.limits.start();
    let loaded = args.grammar.load()?;
    let strategy = args.strategy.given().unwrap_or(Strategy::Naive);
    let settings = Settings { strategy, textbook: args.textbook, ..Settings::default() };
    let pipeline =
        Arc::new(Pipeline::new(loaded.grammar, settings, &budget).within(&loaded.source)?);
    let mut session = Session::new(pipeline.clone());
    let input = args.input.is_given().then(|| args.input.read()).transpose()?;
    let tokens =
        input.map(|input| session.tokens(input.text(), &budget).within(&input)).transpose()?;
    let dialect = match args.dialect {
        Language::Datalog => Dialect::Datalog,
        Language::Prolog => Dialect::Prolog,
        Language::Asp => Dialect::Asp,
        Language::Dcg if args.strategy.is_magic() => {
            let failure = Failure::new("magic sets rewrite Datalog, and a DCG is none");
            return Err(failure.hint("leave out --magic, or use --dialect prolog"));
        }
        Language::Dcg => return write_dcg(&session, &loaded.source, tokens, &budget, out),
    };
    let compiled = &pipeline.route.compiled;
    let with_input = tokens.map(|tokens| tokens.program(compiled, session.lexer_cache()));
    let printer = Printer::new(with_input.as_ref().unwrap_or(&compiled.program));
    dialect.write(printer, |clause| compiled.comment(clause), out)?;
    Ok(Verdict::Accepted)
}

fn write_dcg(
    session: &Session,
    grammar: &Source,
    tokens: Option<Tokens>,
    budget: &Budget,
    out: &mut Output,
) -> Outcome {
    let list: Option<Vec<&[_]>> = match tokens {
        None => None,
        Some(Tokens::String(string)) => {
            let classes = string.classes.iter().map(|&it| &session.lexer_cache().classes()[it][..]);
            Some(classes.chain(string.unmatched.map(|_| &[][..])).collect())
        }
        Some(Tokens::Lattice(_)) => {
            let failure =
                Failure::new("a DCG reads one list of tokens, and lexer `all` gives many");
            return Err(failure.hint("use --lexer longest, or --dialect prolog"));
        }
    };
    let dcg = Dcg::new(&session.pipeline().grammar, budget).within(grammar)?;
    dcg.left_recursion().iter().for_each(|warning| report(warning, grammar));
    dcg.write(out, list.as_deref())?;
    Ok(Verdict::Accepted)
}
