//! `dlparse match`: a grammar intersected with a regular language.

use std::io::Write;
use std::path::PathBuf;

use dlparse::Strategy;
use dlparse::internal::compile::spell_out;
use dlparse::internal::forest::{Forest, ForestError, write_forest};
use dlparse::internal::grammar::{Grammar, LexerMode, TerminalId};
use dlparse::internal::graph::{Acceptor, Intersection, Nfa};
use dlparse::internal::source::{Budget, Source, escape_for_terminal};
use dlparse::internal::tools::Wording;

use crate::shell::{
    EncodingArgs, Failure, GrammarArgs, LimitArgs, LoadedGrammar, LocalEngineArgs, Outcome, Output,
    Progress, StrategyArgs, Verdict, Within, noted, read_file, report, to_stderr,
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
    let budget = args.limits.start();
    let mut loaded = args.grammar.load()?;
    if loaded.grammar.lexing.mode == LexerMode::Chars {
        loaded.grammar = spell_out(&loaded.grammar).within(&loaded.source)?;
    }
    let _progress = Progress::start("matching");
    let Acceptor { states, transitions, accepting } = args.acceptor(&loaded.grammar, &budget)?;
    let sources = (args.strategy.given() != Some(Strategy::Naive)).then(|| vec![0]);
    let intersection = Intersection::new(
        &loaded.grammar,
        states.len(),
        &transitions,
        sources,
        args.engine.engine,
        &budget,
    );
    let spans = accepting.iter().map(|&end| (0, end));
    let answer = |forest: &mut Forest<'_>| {
        if args.quiet {
            // The exit code says it all.
        } else if args.count {
            writeln!(out, "{}", forest.count()?)?;
        } else if forest.is_empty() {
            to_stderr("dlparse: no sentence matches\n");
        } else if args.forest {
            let written = write_forest(out, forest, &|state| states[state as usize].clone());
            written.map_err(|error| match error {
                ForestError::Io(error) => Failure::from(error),
                ForestError::Limit(limit) => limit.into(),
            })?;
        } else {
            args.write_sentences(out, forest, &loaded)?;
        }
        Ok(Verdict::accepted_if(!forest.is_empty()))
    };
    intersection.and_then(|it| it.with_forest(spans, &budget, answer)).within(&loaded.source)?
}

impl Args {
    /// Trees are counted once for each path, so whatever shows trees needs one path a sentence.
    fn acceptor(&self, grammar: &Grammar, budget: &Budget) -> Result<Acceptor, Failure> {
        let source = match &self.automaton {
            Some(path) => read_file(path, self.encoding.encoding)?,
            None => Source::new("<pattern>", self.pattern.clone().unwrap_or_default()),
        };
        let read = if self.automaton.is_some() { Nfa::of_file } else { Nfa::of_pattern };
        let nfa = read(source.text(), grammar).within(&source).map_err(|failure| {
            match self.pattern.as_ref().filter(|it| std::path::Path::new(it).is_file()) {
                Some(file) => failure.hint(&format!("to read the file, write --automaton {file}")),
                None => failure,
            }
        })?;
        nfa.diagnostics.iter().for_each(|warning| report(warning, &source));
        Ok(if self.count || self.forest {
            nfa.deterministic(budget)?
        } else {
            nfa.without_empty_moves(budget)?
        })
    }

    fn write_sentences(
        &self,
        out: &mut Output,
        forest: &mut Forest<'_>,
        LoadedGrammar { grammar, source, .. }: &LoadedGrammar,
    ) -> Result<(), Failure> {
        let mut wording = Wording::new(grammar).within(source)?;
        let mut has_warned = false;
        let mut sentences = forest.sentences()?;
        for sentence in sentences.by_ref().take(self.all.unwrap_or(1) as usize) {
            let sentence = sentence?;
            let text = if self.terminals { None } else { wording.plain(&sentence) };
            if text.is_none() && !self.terminals && !std::mem::replace(&mut has_warned, true) {
                to_stderr("dlparse: where no text lexes to a sentence, its terminals are shown\n");
            }
            let text = text.unwrap_or_else(|| names(grammar, &sentence));
            writeln!(out, "{}", escape_for_terminal(&text))?;
        }
        if let Some(limit) = self.all.filter(|_| sentences.next().is_some()) {
            out.flush()?;
            to_stderr(&format!("dlparse: more than {limit} match; --all=N lists more\n"));
        }
        Ok(())
    }
}

fn names(grammar: &Grammar, sentence: &[TerminalId]) -> String {
    let names = sentence.iter().map(|&terminal| grammar.terminals[terminal].to_string());
    names.collect::<Vec<_>>().join(" ")
}
