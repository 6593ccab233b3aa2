//! `dlparse query`: the user's own Datalog, over each input's tree.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use dlparse::internal::datalog::{
    ArgumentSet, Literal, Printer, Program, Quoting, RelationId, Value, read_more,
    undefined_relations,
};
use dlparse::internal::engine::general::{Model, evaluate};
use dlparse::internal::query::{
    FactList, add_tree_facts, is_tree_relation, node_arguments, tree_relations,
};
use dlparse::internal::source::{Budget, Diagnostic, Source, escape_for_terminal};
use dlparse::{Input, Options, Parser};

use crate::shell::{
    Failure, GrammarArgs, InputsArgs, LimitArgs, Outcome, Output, PerInput, Progress, QueryArgs,
    Sink, Verdict, Within, read_file, report, run_on_each,
};

const EXAMPLES: &str = "\
The tree is given as these relations. A node N is a number, and prints as its LINE:COLUMN.
  node(N,Symbol)  root(N)  leaf(N)  child(N,Index,Child)  label(N,Label)  last(N,LastDescendant)
  text(Leaf,Text)  source(N,Text)  span(N,Start,End)  position(N,Line,Column)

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
    #[command(flatten)]
    queries: QueryArgs,
    /// Query the abstract tree: nodes named by their `=> label`, no punctuation or wrappers
    #[arg(long)]
    ast: bool,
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
    let query = TreeQuery::load(&args, parser, Budget::new(limits))?;
    let _progress = Progress::start("querying");
    let verdict = run_on_each(&query, &args.inputs, out)?;
    Ok(verdict.max(Verdict::accepted_if(args.facts || query.is_answered.into_inner())))
}

/// What all inputs share.
struct TreeQuery<'a> {
    args: &'a Args,
    parser: Parser,
    source: Source,
    program: Program,
    /// For each relation, whether anything reads it.
    wanted: Vec<bool>,
    nodes: ArgumentSet,
    budget: Budget,
    is_answered: AtomicBool,
}

impl PerInput for TreeQuery<'_> {
    fn run(&self, text: Input, sink: &mut Sink) -> Outcome {
        let Some((program, starts)) = self.over(text, sink)? else {
            return Ok(Verdict::Rejected);
        };
        let model = evaluate(&program, &self.budget).within(&self.source)?;
        let printer = Printer::new(&program).with_constants(model.constants());
        let printer = printer.quoting(Quoting::WhereNeeded);
        if self.args.facts {
            writeln!(sink, "% {}", text.name())?;
            let facts = |id| model.facts(id).map(move |fact| (id, fact));
            let all: FactList = program.relations.indices().flat_map(facts).collect();
            all.write(sink, printer)?;
            return Ok(Verdict::Accepted);
        }
        let located = Located { printer, nodes: &self.nodes, starts: &starts, text };
        let answers = located.answers(&model);
        self.is_answered.fetch_or(!answers.is_empty(), Ordering::Relaxed);
        if !self.args.quiet {
            answers.into_iter().try_for_each(|answer| located.write(answer, sink))?;
        }
        Ok(Verdict::Accepted)
    }
}

impl<'a> TreeQuery<'a> {
    fn load(args: &'a Args, parser: Parser, budget: Budget) -> Result<Self, Failure> {
        let source = read_file(&args.rules, None)?;
        let mut program = read_more(tree_relations(), source.text()).within(&source)?;
        let warnings = undefined_relations(&program, is_tree_relation);
        warnings.iter().for_each(|warning| report(warning, &source));
        args.queries.apply(&mut program)?;
        if program.queries.is_empty() && !args.facts {
            let hint = "add one, as in `?- finding(N).`, or give --query 'finding(N)'";
            return Err(Failure::of(Diagnostic::error("there is no query").hint(hint), &source));
        }
        let mut wanted = vec![args.facts; program.relations.len()];
        let used = program.clauses.iter().flat_map(|clause| &clause.body).filter_map(Literal::atom);
        for atom in used.chain(program.queries.iter().map(|query| &query.atom)) {
            wanted[atom.relation.index()] = true;
        }
        let (nodes, is_answered) = (node_arguments(&program), AtomicBool::new(false));
        Ok(Self { args, parser, source, program, wanted, nodes, budget, is_answered })
    }

    /// The program with the facts of the input's tree, and where each node starts. None if the
    /// input is rejected.
    fn over(&self, text: Input, sink: &mut Sink) -> Result<Option<(Program, Vec<usize>)>, Failure> {
        let mut parse = self.parser.inspect(text);
        if !parse.is_accepted()? {
            parse.error()?.iter().for_each(|error| sink.show(error.message()));
            return Ok(None);
        }
        if let Some(ambiguity) = parse.ambiguity()? {
            sink.show(&ambiguity.message.note("the first tree is queried"));
        }
        let (tree, input) = (parse.into_tree()?, text.source().expect("it was read from a file"));
        let root = if self.args.ast { tree.ast() } else { tree.root() };
        let mut program = self.program.clone();
        let place = (input, text.start());
        let starts = add_tree_facts(&mut program, &self.wanted, root, place, &self.budget);
        Ok(Some((program, starts.within(input)?)))
    }
}

/// Where a fact's first node starts, if it has one, and the fact.
type PlacedFact<'m> = (Option<usize>, RelationId, &'m [Value]);

/// Prints facts with their nodes as places in the input.
struct Located<'a> {
    printer: Printer<'a>,
    nodes: &'a ArgumentSet,
    starts: &'a [usize],
    text: Input<'a>,
}

impl Located<'_> {
    /// The answers, in the order of the text.
    fn answers<'m>(&self, model: &'m Model) -> Vec<PlacedFact<'m>> {
        let mut answers = Vec::new();
        for query in &self.printer.program().queries {
            let relation = query.atom.relation;
            for fact in model.facts(relation).filter(|it| query.matches(it, model.constants())) {
                let start = (0..fact.len()).find_map(|at| self.start(relation, at, fact[at]));
                answers.push((start, relation, fact));
            }
        }
        answers.sort_unstable_by(|left, right| {
            let by_place = (left.0, left.1).cmp(&(right.0, right.1));
            by_place.then_with(|| model.constants().compare_facts(left.2, right.2))
        });
        answers.dedup();
        answers
    }

    /// Writes an answer, headed by its place.
    fn write(&self, (start, relation, fact): PlacedFact, out: &mut Sink) -> io::Result<()> {
        match start {
            Some(start) => write!(
                out,
                "{}:{}",
                escape_for_terminal(self.text.source().expect("it was read from a file").name()),
                self.place(start)
            )?,
            None => out.write_all(self.text.name().as_bytes())?,
        }
        write!(out, ": {}", self.printer.relation(relation))?;
        for (column, &value) in fact.iter().enumerate() {
            let before = if column == 0 { '(' } else { ',' };
            match self.start(relation, column, value) {
                Some(start) => write!(out, "{before}{}", self.place(start))?,
                None => write!(out, "{before}{}", self.printer.value(value))?,
            }
        }
        writeln!(out, "{}", if fact.is_empty() { "" } else { ")" })
    }

    /// Where the argument starts, if it is a node.
    fn start(&self, relation: RelationId, column: usize, value: Value) -> Option<usize> {
        let node = value.as_small().filter(|_| self.nodes.contains(relation, column))?;
        self.starts.get(node as usize).copied()
    }

    fn place(&self, offset: usize) -> String {
        let position = self.text.source().expect("it was read from a file").position(offset);
        format!("{}:{}", position.line, position.column)
    }
}
