//! `dlparse trace`: a classical parser's run, step by step.

use std::io::Write;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dlparse::internal::classic::{
    Algorithm, ClassicParser, LEFT_RECURSION_HINT, Run, RunError, over_tokens,
};
use dlparse::internal::datalog::Printer;
use dlparse::internal::grammar::{Grammar, LexerMode};
use dlparse::internal::report::{TraceWriter, run_summary};
use dlparse::internal::source::{Budget, Diagnostic, Problem, Severity};
use dlparse::internal::{error_in, model_of};
use dlparse::{Error, Options, Parser};

use crate::shell::{Failure, GrammarArgs, InputArgs, LimitArgs, Outcome, Output, Verdict, show};

const EXAMPLES: &str = "\
Examples:
  dlparse trace --algorithm slr --compact examples/classical/calculator.txt -e 'write sum / 2 $$'
  dlparse trace --algorithm ll1 examples/classical/predictive.txt -e 'a + a'
  dlparse trace --algorithm descent -q examples/classical/backtracking.txt -e '((((((a))))))'
  dlparse trace --algorithm glr --program grammar.txt input > glr.dl";

const ALGORITHMS: [(&str, Algorithm, &str); 8] = [
    ("descent", Algorithm::Descent, "Recursive descent with full backtracking"),
    ("peg", Algorithm::Peg, "Ordered choice with a memo: a packrat parser"),
    ("ll1", Algorithm::Ll1, "Top-down, by a table and one token of lookahead"),
    ("lr0", Algorithm::Lr0, "Bottom-up, with no lookahead"),
    ("slr", Algorithm::Slr, "LR(0) states, reducing on FOLLOW sets"),
    ("lalr", Algorithm::Lalr, "LR(0) states with exact lookaheads, as in Bison"),
    ("lr1", Algorithm::Lr1, "Canonical LR(1)"),
    ("glr", Algorithm::Glr, "The LALR(1) table, taking every action at once, in Datalog"),
];

/// Reads one of the `offered` algorithms, each given with its name and its help.
pub(super) fn algorithm(
    offered: &'static [(&str, Algorithm, &str)],
) -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(offered.iter().map(|it| PossibleValue::new(it.0).help(it.2)))
        .map(|name| offered.iter().find(|it| it.0 == name).expect("clap checked the name").1)
}

/// Puts `words`, which name a command, in place of the library's advice on left recursion.
pub(super) fn advise_on_left_recursion(diagnostics: &mut [Diagnostic], words: &str) {
    let hints = diagnostics.iter_mut().flat_map(|it| &mut it.hints);
    hints.filter(|hint| *hint == LEFT_RECURSION_HINT).for_each(|hint| *hint = words.into());
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    /// The parser
    #[arg(long, value_name = "NAME", value_parser = algorithm(&ALGORITHMS), default_value = "lalr")]
    algorithm: Algorithm,
    /// Run an LR parser on the compact table, which shifts and reduces in one step
    #[arg(long)]
    compact: bool,
    /// Print only the last line: the verdict, and the number of steps
    #[arg(short, long)]
    quiet: bool,
    /// Show only the first N steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    rows: u64,
    /// In place of GLR's run, print its clauses and facts, for `dlparse run`
    #[arg(long, conflicts_with = "quiet")]
    program: bool,
    /// Stop with exit 3 after this many steps [default: 10 million, and 100 for each token]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let limits = args.limits.enforce();
    let budget = Budget::new(limits);
    let algorithm = args.algorithm;
    if args.compact && (algorithm.lr_kind().is_none() || algorithm == Algorithm::Glr) {
        return Err(Failure::new("--compact is for --algorithm lr0, slr, lalr and lr1"));
    }
    if args.program && algorithm != Algorithm::Glr {
        return Err(Failure::new(format!("{algorithm} is no Datalog program"))
            .hint("--program is for --algorithm glr; `dlparse rules` prints CYK's and Earley's"));
    }
    let written = args.grammar.open(Options::new().limits(limits))?;
    let failure = |mut problem: Problem| {
        if let Problem::Invalid(errors) = &mut problem {
            let hint = "`dlparse convert GRAMMAR --to no-left-recursion` rewrites the grammar; \
                        the LR parsers take it as it is";
            advise_on_left_recursion(errors, hint);
        }
        error_in(&written, problem)
    };
    let grammar = over_tokens(model_of(&written)).map_err(failure)?;
    let parser = ClassicParser::new(&grammar, algorithm, args.compact, &budget).map_err(failure)?;
    let input = args.input.read()?;
    if args.program
        && let Some(program) = parser.program(input.text(), &budget).map_err(failure)?
    {
        Printer::new(&program).write_program(out, |_| None)?;
        return Ok(Verdict::Accepted);
    }

    let run = trace(&args, &parser, input.text(), &budget, out).map_err(|error| match error {
        RunError::Output(output) => output.into(),
        RunError::OutOfSteps(limit) => {
            Failure::from(Error::from(limit)).hint("--max-steps N raises the limit")
        }
        RunError::Problem(problem) => failure(problem).into(),
    })?;
    writeln!(out, "{}", run_summary(&run, algorithm))?;
    out.flush()?;
    if let Some(rejected) = &run.rejected {
        show(&rejected.diagnostic(parser.grammar(), input.text()).locate(&input));
    }
    // If the Datalog parser passes a limit, the trace stands without its verdict.
    let is_sentence = Parser::from_grammar(&written).and_then(|it| it.inspect(&input).recognise());
    if is_sentence.ok() == Some(run.rejected.is_some()) {
        show(&disagreement(&run, algorithm, &parser, model_of(&written)).locate(&input));
    }
    Ok(Verdict::accepted_if(run.rejected.is_none()))
}

/// Runs the parser, and writes its steps even if it halts.
fn trace(
    args: &Args,
    parser: &ClassicParser,
    text: &str,
    budget: &Budget,
    out: &mut Output,
) -> Result<Run, RunError> {
    if args.quiet {
        return parser.run(text, args.max_steps, budget, &mut |_| Ok(()));
    }
    let mut writer = TraceWriter::new(&mut *out, parser.grammar(), text, args.algorithm, args.rows);
    let run = parser.run(text, args.max_steps, budget, &mut |step| writer.write(step));
    let left_out = writer.finish()?;
    if left_out > 0 {
        writeln!(out, "… and {left_out} more; --rows N shows them")?;
    }
    run
}

fn disagreement(
    run: &Run,
    algorithm: Algorithm,
    parser: &ClassicParser,
    grammar: &Grammar,
) -> Diagnostic {
    let is_rejected = run.rejected.is_some();
    let cause = match algorithm {
        _ if grammar.lexing.mode == LexerMode::All && algorithm != Algorithm::Glr => {
            "it reads only the longest match, where lexer mode `all` keeps every match"
        }
        Algorithm::Peg if is_rejected => {
            "ordered choice commits to the first production that matches, and never tries a later one"
        }
        _ if grammar.prefers_shift() && !is_rejected => {
            "`%prefer shift` settles a conflict against this input"
        }
        _ if run.contested > 0 && parser.conflicts() > 0 => {
            "in a conflict it takes only one of the actions"
        }
        _ if run.contested > 0 => "where a token is several terminals at once, it follows only one",
        _ if algorithm.lr_kind().is_none() => "it does not heed precedence declarations",
        _ if grammar.has_precedence() => {
            "precedence settles its table otherwise than the LALR(1) table"
        }
        _ => "it settles on one reading of the tokens too early",
    };
    let message = match is_rejected {
        true => format!("the grammar accepts this input, but {algorithm} rejects it"),
        false => format!("the grammar rejects this input, but {algorithm} accepts it"),
    };
    Diagnostic::new(Severity::Note, message).note(cause)
}
