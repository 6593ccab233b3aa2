//! `dlparse query`: the user's own Datalog, over each input's tree.

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use dlparse::query::TreeQuery;
use dlparse::{Input, Limits, Message, Options, Parser, Setting, Severity, Source};

use crate::shell::{
    Failure, GrammarArgs, InputsArgs, LimitArgs, Outcome, Output, PerInput, Progress, QueryArgs,
    Sink, Verdict, read_file, run_on_each, show,
};

const EXAMPLES: &str = "\
The tree is given as these relations. A node N is a number, and prints as its LINE:COLUMN.
  node(N,Symbol)  root(N)  leaf(N)  child(N,Index,Child)  label(N,Label)  last(N,LastDescendant)
  text(Leaf,Text)  source(N,Text)  span(N,Start,End)  position(N,Line,Column)
  field(N,Name,Child)  comment(Leaf)

Examples:
  dlparse query examples/json.txt rules/duplicate_keys.dl *.json
  dlparse query examples/json.txt rules/duplicate_keys.dl --lines log.jsonl
  dlparse query examples/tiny.txt rules/unused_variables.dl examples/tiny.input
  dlparse query examples/json.txt rules/duplicate_keys.dl --facts -e '[1]'   see the relations

Exits with 0 if there is an answer, and with 1 if there is none or an input is rejected.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The Datalog program
    #[arg(value_name = "RULES")]
    rules: PathBuf,
    #[command(flatten)]
    inputs: InputsArgs,
    /// Each input is another lexer's tokens, as JSON Lines; `dlparse tokens --format jsonl` shows how
    #[arg(long, conflicts_with = "lines")]
    own_tokens: bool,
    /// With --own-tokens, the text that they were cut from
    #[arg(long, value_name = "FILE", requires = "own_tokens")]
    original: Option<PathBuf>,
    #[command(flatten)]
    queries: QueryArgs,
    /// Query the abstract tree: nodes named by their `=> label`, no punctuation or wrappers
    #[arg(long)]
    ast: bool,
    /// Keep the comments in the tree, as leaves
    #[arg(long)]
    comments: bool,
    /// In place of the answers, all facts, the tree's included
    #[arg(long)]
    facts: bool,
    /// Print nothing: the exit code says whether there is an answer
    #[arg(short, long, conflicts_with = "facts")]
    quiet: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let limits = args.limits.enforce();
    let parser = Parser::from_grammar(&args.grammar.open(Options::new().limits(limits))?)?;
    let (query, is_answered) = (args.read_query()?, AtomicBool::new(false));
    let original = args.original.as_deref().map(|path| read_file(path, None)).transpose()?;
    let querying = Querying { args: &args, parser, query, original, limits, is_answered };
    let _progress = Progress::start("querying");
    let verdict = run_on_each(&querying, &args.inputs, out)?;
    Ok(verdict.max(Verdict::accepted_if(args.facts || querying.is_answered.into_inner())))
}

impl Args {
    /// Any warnings go to standard error.
    fn read_query(&self) -> Result<TreeQuery, Failure> {
        let source = read_file(&self.rules, None)?;
        let file = Source::new(source.name(), "");
        let mut query = TreeQuery::read(source)?;
        let applies = |it: &&Message| !self.comments || it.setting() != Some(Setting::Comments);
        query.warnings().iter().filter(applies).for_each(show);
        self.queries.given().map(|queries| query.set_queries(&queries)).transpose()?;
        if query.query_count() == 0 && !self.facts {
            let error = Message::new(Severity::Error, "there is no query").about(&file, None);
            return Err(error
                .hint("add one, as in `?- finding(N).`, or give --query 'finding(N)'")
                .into());
        }
        Ok(query)
    }
}

/// What all inputs share.
struct Querying<'a> {
    args: &'a Args,
    parser: Parser,
    query: TreeQuery,
    /// The text after `--original`.
    original: Option<Source>,
    limits: Limits,
    is_answered: AtomicBool,
}

impl PerInput for Querying<'_> {
    fn run(&self, input: Input, sink: &mut Sink) -> Outcome {
        let read = || self.parser.read_tokens(input, self.original.as_ref());
        let tokens = self.args.own_tokens.then(read).transpose()?;
        let mut parse =
            tokens.as_ref().map_or_else(|| self.parser.inspect(input), |it| it.inspect());
        let input = parse.input();
        if !parse.is_accepted()? {
            parse.error()?.iter().for_each(|error| sink.show(error.message()));
            return Ok(Verdict::Rejected);
        }
        if self.parser.grammar().preference().is_none()
            && let Some(ambiguity) = parse.ambiguity()?
        {
            sink.show(&ambiguity.message.note("the first tree is queried"));
        }
        let tree = parse.into_tree()?;
        let tree = if self.args.comments { self.parser.keep_comments(tree)? } else { tree };
        let root = if self.args.ast { tree.ast() } else { tree.root() };
        if self.args.facts {
            let facts = self.query.facts(root, input, self.limits)?;
            writeln!(sink, "% {}", input.name())?;
            facts.write(sink)?;
            return Ok(Verdict::Accepted);
        }
        let answers = self.query.answers(root, input, self.limits)?;
        self.is_answered.fetch_or(!answers.is_empty(), Ordering::Relaxed);
        if !self.args.quiet {
            answers.write(sink)?;
        }
        Ok(Verdict::Accepted)
    }
}
