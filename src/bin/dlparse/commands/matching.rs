//! `dlparse match`: a grammar intersected with a regular language.

use std::io::Write;
use std::path::{Path, PathBuf};

use dlparse::graph::{Pattern, Sentence};
use dlparse::wording::escape_for_terminal;
use dlparse::{ForestFormat, Grammar, Options, Source, Strategy};

use crate::shell::{
    EncodingArgs, Failure, GrammarArgs, LimitArgs, LocalEngineArgs, Outcome, Output, Progress,
    StrategyArgs, Verdict, note_dropped_weights, noted, read_file, show, to_stderr,
};

const EXAMPLES: &str = r#"A pattern is a regular expression over terminals: a quoted text, a token's name, `.` for any one,
[a b] and [^ a b], ( | ), and * + ? {3} {2,5} after any of these.

Examples:
  dlparse match examples/arithmetic.txt "'(' . . . ')'"           a shortest sentence
  dlparse match examples/json.txt "'{' .* ']' .*" --all=10        the ten shortest
  dlparse match examples/sum.txt ".{9}" --count                   the trees over nine tokens
  dlparse match examples/graphs/brackets.txt --automaton examples/graphs/one-pair.fsa --forest"#;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("magic", noted(" (the default)")))]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// A regular pattern over the grammar's terminals
    #[arg(value_name = "PATTERN", required_unless_present = "automaton")]
    pattern: Option<String>,
    /// In place of a pattern, a file of lines `FROM LABEL TO`, `start STATE` and `accept STATE...`
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    automaton: Option<PathBuf>,
    /// List the matching sentences, shortest first, up to N [default: 100]
    #[arg(long, value_name = "N", group = "view", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "100", value_parser = clap::value_parser!(u64).range(1..))]
    all: Option<u64>,
    /// Print how many trees the matching sentences have, or `infinite`
    #[arg(long, group = "view")]
    count: bool,
    /// Print the grammar of just the matching sentences
    #[arg(long, group = "view")]
    forest: bool,
    /// Print nothing; the exit code tells whether any sentence matches
    #[arg(short, long, group = "view")]
    quiet: bool,
    /// Show a sentence as its terminals, not as a text that they match
    #[arg(long, conflicts_with_all = ["count", "forest", "quiet"])]
    terminals: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    strategy: StrategyArgs,
    #[command(flatten)]
    engine: LocalEngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let options = Options::new().limits(args.limits.enforce()).engine(args.engine.engine);
    let grammar =
        args.grammar.open(options.strategy(args.strategy.given().unwrap_or(Strategy::Magic)))?;
    let _progress = Progress::start("matching");
    let pattern = args.read_pattern(&grammar)?;
    pattern.warnings().iter().for_each(show);
    if args.quiet {
        return Ok(Verdict::accepted_if(pattern.has_match()?));
    }
    if args.count {
        let count = pattern.count()?;
        writeln!(out, "{count}")?;
        return Ok(Verdict::accepted_if(count.to_u128() != Some(0)));
    }
    if args.forest {
        note_dropped_weights(&grammar, "the forest");
    }
    let has_match = match args.forest {
        true => pattern.write_forest(out, ForestFormat::Grammar)?,
        false => args.write_sentences(&pattern, out)?,
    };
    if !has_match {
        to_stderr("dlparse: no sentence matches\n");
    }
    Ok(Verdict::accepted_if(has_match))
}

impl Args {
    fn read_pattern(&self, grammar: &Grammar) -> Result<Pattern, Failure> {
        if let Some(path) = &self.automaton {
            return Ok(Pattern::automaton(grammar, &read_file(path, self.encoding.encoding)?)?);
        }
        let text = self.pattern.as_deref().unwrap_or_default();
        Pattern::new(grammar, &Source::new("<pattern>", text)).map_err(|error| {
            match Path::new(text).is_file() {
                true => Failure::from(error)
                    .hint(&format!("to read the file, write --automaton {text}")),
                false => error.into(),
            }
        })
    }

    /// Returns whether there is any.
    fn write_sentences(&self, pattern: &Pattern, out: &mut Output) -> Result<bool, Failure> {
        let (mut written, mut has_warned) = (0_u64, false);
        let mut write = |Sentence { terminals, text, .. }| -> Result<(), Failure> {
            if text.is_none() && !self.terminals && !std::mem::replace(&mut has_warned, true) {
                to_stderr("dlparse: where no text lexes to a sentence, its terminals are shown\n");
            }
            let text = text.filter(|_| !self.terminals).unwrap_or_else(|| terminals.join(" "));
            written += 1;
            Ok(writeln!(out, "{}", escape_for_terminal(&text))?)
        };
        let Some(most) = self.all else {
            return Ok(pattern.shortest()?.map(&mut write).transpose()?.is_some());
        };
        if pattern.for_each_sentence(most.try_into().unwrap_or(usize::MAX), write)? {
            out.flush()?;
            to_stderr(&format!("dlparse: more than {written} match; --all=N lists more\n"));
        }
        Ok(written > 0)
    }
}
