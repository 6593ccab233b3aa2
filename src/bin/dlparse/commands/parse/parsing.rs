//! What is done with one input.

use dlparse::{Input, Parse, Parser, Question, Source, Strategy, TreeFormat};

use super::Args;
use super::stats::Report;
use crate::shell::{Failure, Operand, Outcome, PerInput, Sink, Verdict};

/// The hint when `--naive` reaches a limit.
pub const TRY_MAGIC: &str =
    "--naive derives facts for every span; try --magic, which follows demand";

/// What all inputs share.
pub struct Parsing<'a> {
    pub args: &'a Args,
    pub parser: &'a Parser,
    /// The one after `--facts=`.
    pub relation: Option<&'a str>,
    /// The fact after `--why`.
    pub question: Option<Question>,
    /// The text after `--original`.
    pub original: Option<Source>,
    pub is_one_of_many: bool,
}

impl PerInput for Parsing<'_> {
    fn run(&self, input: Input, sink: &mut Sink) -> Outcome {
        let outcome = self.write_page(input).and_then(|()| match self.args.compare {
            Some(_) => self.compare(input, sink),
            None if self.args.own_tokens => {
                self.parse(self.parser.read_tokens(input, self.original.as_ref())?.inspect(), sink)
            }
            None => self.parse(self.parser.inspect(input), sink),
        });
        let is_naive = self.args.strategy() == Strategy::Naive;
        outcome.map_err(|it| if is_naive && it.is_limit() { it.hint(TRY_MAGIC) } else { it })
    }

    /// Whatever goes wrong here, reading the file whole will find it again and explain it.
    fn accepts_unread(&self, file: &Operand) -> bool {
        let may_stream = self.args.wants_only_verdict() && !self.args.own_tokens;
        let stream = may_stream.then(|| file.stream()).flatten();
        stream.is_some_and(|stream| self.parser.recognise_stream(stream).unwrap_or(false))
    }

    fn placeholder(&self) -> Option<&'static str> {
        let prints_trees = !self.args.quiet && !self.args.inspects();
        (self.is_one_of_many && prints_trees).then_some(match self.args.format {
            _ if self.args.count || self.args.inside => "unknown",
            TreeFormat::Json | TreeFormat::JsonLines => "null",
            TreeFormat::Dot => "digraph {}",
            _ => "no tree",
        })
    }

    fn runs_alone(&self) -> bool {
        self.args.compare.is_some()
    }
}

impl Parsing<'_> {
    fn parse(&self, mut parse: Parse, sink: &mut Sink) -> Outcome {
        let (args, input) = (self.args, parse.input());
        let is_accepted =
            if args.wants_only_verdict() { parse.recognise() } else { parse.is_accepted() }?;
        let mut stats = args.stats.then(|| parse.stats().map(Report::new)).transpose()?;
        let mut stands = is_accepted && self.passes_strict(&mut parse, sink)?;
        if args.inspects() {
            stands &= self.write_facts(&mut parse, sink)?;
        }
        if !stands {
            self.write_no_trees(input, sink)?;
        }
        if !is_accepted {
            self.report_errors(parse, sink)?;
        } else if stands && !args.inspects() && !args.quiet {
            self.write_trees(parse, &mut stats, sink)?;
        }
        if let Some(stats) = stats {
            sink.say(&stats.render(&input.name()));
        }
        Ok(Verdict::accepted_if(stands))
    }

    /// Reports a rejected input's first error. With `--recover`, reports all, and writes the tree.
    fn report_errors(&self, mut parse: Parse, sink: &mut Sink) -> Result<(), Failure> {
        let input = parse.input();
        let (tree, errors) = match self.args.recover {
            true => parse.recover().map(|it| (it.tree, it.errors))?,
            false => (None, Vec::from_iter(parse.error()?)),
        };
        errors.iter().for_each(|error| sink.show(error.message()));
        let tree = tree.filter(|_| !self.args.quiet);
        tree.map_or(Ok(()), |tree| self.write_tree(&tree, input, sink))
    }
}
