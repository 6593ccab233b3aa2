//! The parse command's arguments.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use dlparse::{Engine, Options, Strategy, TreeFormat};

use crate::shell::{
    Failure, GrammarArgs, InputsArgs, LimitArgs, LocalEngineArgs, StrategyArgs, noted, tree_format,
};

const EXAMPLES: &str = "\
Examples:
  dlparse examples/json.txt data.json                  print the tree
  dlparse -q examples/json.txt *.json                  only check; exit 1 if any is rejected
  dlparse --count examples/sum.txt -e 'a+a*a'          count the trees; --all lists them
  dlparse --naive --steps examples/sum.txt -e 'a+a*a'  watch CYK derive its facts
  dlparse --chart examples/sum.txt -e 'a+a'            print the Earley sets
  dlparse --compare examples/sum.txt -e 'a+a*a'        naive beside magic
  dlparse --html run.html examples/sum.txt -e 'a+a*a'  the same as a page to step through

Exit codes: 0 accepted, 1 rejected, 2 bad usage, grammar or file, 3 a limit was reached.";

const EVALUATION: &str = "Evaluation";
const TREES: &str = "Trees";
const INSPECTION: &str = "Inspection";

// Each option of the group `view` says what goes to standard output, so they exclude one another.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("magic", noted(": Earley (the default)")), mut_arg("naive", noted(": CYK")))]
pub struct Args {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    #[command(flatten)]
    pub inputs: InputsArgs,
    /// Each input is another lexer's tokens, as JSON Lines; `dlparse tokens --format jsonl` shows how
    #[arg(long, conflicts_with_all = ["lines", "compare", "html"])]
    pub own_tokens: bool,
    /// With --own-tokens, the text that they were cut from
    #[arg(long, value_name = "FILE", requires = "own_tokens")]
    pub original: Option<PathBuf>,
    /// Only recognise; print nothing on standard output
    #[arg(short, long, group = "view")]
    pub quiet: bool,

    #[command(flatten)]
    strategy: StrategyArgs,
    /// Leave out lookahead and every other optimising rewrite
    #[arg(long, help_heading = EVALUATION)]
    textbook: bool,
    #[command(flatten)]
    engine: LocalEngineArgs,

    /// How to print a tree
    #[arg(long, value_parser = tree_format(), default_value = "tree", hide_default_value = true, help_heading = TREES)]
    pub format: TreeFormat,
    /// Name nodes by their `=> label`, and drop punctuation and wrappers
    #[arg(long, help_heading = TREES)]
    pub ast: bool,
    /// Keep the comments, as leaves
    #[arg(long, conflicts_with_all = ["forest", "count"], help_heading = TREES)]
    pub comments: bool,
    /// In JSON, add each node's label, line and column
    #[arg(long, help_heading = TREES)]
    pub details: bool,
    /// Print the exact number of trees, or `infinite`
    #[arg(long, group = "view", conflicts_with = "steps", help_heading = TREES)]
    pub count: bool,
    /// Print every tree, up to N [default: 100]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "100", group = "view", conflicts_with = "steps", help_heading = TREES)]
    pub all: Option<NonZeroUsize>,
    /// Print the most probable tree, or the K best, each with the log of its probability
    #[arg(long, value_name = "K", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", group = "view", conflicts_with = "steps", help_heading = TREES)]
    pub best: Option<NonZeroUsize>,
    /// Print the log of the input's probability, summed over all its trees
    #[arg(long, group = "view", conflicts_with = "steps", help_heading = TREES)]
    pub inside: bool,
    /// Print all trees as one grammar, or with --format dot as a graph
    #[arg(long, group = "view", conflicts_with_all = ["steps", "ast"], help_heading = TREES)]
    pub forest: bool,
    /// Reject an input that has more than one tree
    #[arg(long, help_heading = TREES)]
    pub strict: bool,
    /// Report every error, and print the tree of the repaired input
    #[arg(long, help_heading = TREES)]
    #[arg(conflicts_with_all = ["count", "all", "best", "inside", "forest", "facts", "steps", "chart", "why", "compare"])]
    pub recover: bool,

    /// Print the derived facts, or those of one relation
    #[arg(long, value_name = "RELATION", num_args = 0..=1, require_equals = true)]
    #[arg(group = "view", help_heading = INSPECTION)]
    pub facts: Option<Option<String>>,
    /// Print the facts by the round that first derives them
    #[arg(long, conflicts_with_all = ["quiet", "chart"], help_heading = INSPECTION)]
    pub steps: bool,
    /// Print the CYK table (--naive) or the Earley sets; implies --textbook
    #[arg(long, group = "view", help_heading = INSPECTION)]
    pub chart: bool,
    /// Print a proof of the fact, as in 'e(0,3)', or the clauses that came nearest
    #[arg(long, value_name = "FACT", group = "view", conflicts_with = "steps")]
    #[arg(help_heading = INSPECTION)]
    pub why: Option<String>,
    /// Run naive and magic, check that they agree, and print their facts and times
    #[arg(long, group = "view", help_heading = INSPECTION)]
    #[arg(conflicts_with_all = ["steps", "strict", "stats"])]
    #[arg(value_name = "WHOM", num_args = 0..=1, require_equals = true, default_missing_value = "datalog")]
    pub compare: Option<Contenders>,
    /// Report tokens, facts, memory, time and the engine on standard error
    #[arg(long, help_heading = INSPECTION)]
    pub stats: bool,
    /// Also write the whole run as one self-contained web page
    #[arg(long, value_name = "FILE", conflicts_with = "lines", help_heading = INSPECTION)]
    pub html: Option<PathBuf>,

    #[command(flatten)]
    pub limits: LimitArgs,
}

impl Args {
    pub(super) fn options(&self) -> Result<Options, Failure> {
        if self.forest && !matches!(self.format, TreeFormat::Tree | TreeFormat::Dot) {
            let failure = Failure::new("--forest prints a grammar, or with --format dot a graph");
            return Err(failure.hint("--all prints the trees one by one, in any format"));
        }
        if self.compare.is_some() && !matches!(self.format, TreeFormat::Tree | TreeFormat::Json) {
            return Err(Failure::new("--compare prints a table, or with --format json an object"));
        }
        if self.original.is_some() && self.inputs.are_many() {
            let failure =
                Failure::new("--original is the text of one input, and there are several");
            return Err(failure.hint("run dlparse once for each"));
        }
        if self.details && !matches!(self.format, TreeFormat::Json | TreeFormat::JsonLines) {
            return Err(Failure::new("--details adds to JSON").hint("add --format json"));
        }
        if self.inspects() && self.format != TreeFormat::Tree {
            return Err(Failure::new("facts, charts and proofs are text, and take no --format"));
        }
        let engine = match self.engine.engine {
            Engine::Auto | Engine::General if self.steps => Engine::General,
            engine if self.steps => {
                let message =
                    format!("the {engine} engine does not work in rounds, as --steps needs");
                return Err(Failure::new(message).hint("leave out --engine, or use --facts"));
            }
            engine => engine,
        };
        Ok(Options::new().strategy(self.strategy()).textbook(self.is_textbook()).engine(engine))
    }

    pub(super) fn strategy(&self) -> Strategy {
        self.strategy.given().unwrap_or_default()
    }

    pub(super) fn is_textbook(&self) -> bool {
        self.textbook || self.chart
    }

    /// Whether nothing of an accepted input is looked at but that it is accepted.
    pub(super) fn wants_only_verdict(&self) -> bool {
        self.quiet && !self.stats && !self.strict && self.html.is_none()
    }

    /// Whether an input may print several trees.
    pub(super) fn lists_trees(&self) -> bool {
        self.all.is_some() || self.best.is_some_and(|most| most.get() > 1)
    }

    /// Whether facts are printed in place of trees.
    pub(super) fn inspects(&self) -> bool {
        self.facts.is_some() || self.steps || self.chart || self.why.is_some()
    }
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum Contenders {
    /// Naive and magic
    Datalog,
    /// The classical parsers too: descent, PEG, LL, LR and GLR
    All,
}
