//! `dlparse query`: the user's own Datalog, over each input's tree.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use dlparse::internal::datalog::{
    ArgumentSet, Literal, Printer, Program, Quoting, RelationId, Value, read_more,
    undefined_relations,
};
use dlparse::internal::engine::general::{Model, evaluate};
use dlparse::internal::forest::{add_tree_facts, is_tree_relation, node_columns, tree_relations};
use dlparse::internal::parser::{Need, Pipeline, Session, Settings};
use dlparse::internal::report::{AmbiguityContext, FactList};
use dlparse::internal::source::{Budget, Diagnostic, Severity, Source, escape_for_terminal};

use crate::shell::{
    Failure, GrammarArgs, InputsArgs, LimitArgs, Outcome, Output, Progress, QueryArgs, Verdict,
    Within, read_file, report,
};

const EXAMPLES: &str = "\
The tree is given as these relations. A node N is a number, and prints as its LINE:COLUMN.
  node(N,Symbol)  root(N)  leaf(N)  child(N,Index,Child)  label(N,Label)  last(N,LastDescendant)
  text(Leaf,Text)  source(N,Text)  span(N,Start,End)  position(N,Line,Column)

Examples:
  dlparse query examples/json.txt rules/duplicate_keys.dl *.json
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
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let budget = args.limits.start();
    let loaded = args.grammar.load()?;
    let pipeline =
        Pipeline::new(loaded.grammar, Settings::default(), &budget).within(&loaded.source)?;
    let rules = TreeQuery::load(&args, loaded.source)?;
    let mut session = Session::new(Arc::new(pipeline));
    let _progress = Progress::start("querying");

    let (mut is_answered, mut is_rejected) = (args.facts, false);
    let mut unreadable = None;
    for input in args.inputs.inputs() {
        let input = match input.read() {
            Ok(input) => input,
            Err(failure) => {
                // The last is reported on the way out, and gives the exit code.
                unreadable.replace(failure).as_ref().map(Failure::report);
                continue;
            }
        };
        let Some((program, starts)) = rules.over(&input, &args, &mut session, budget)? else {
            out.flush()?;
            report(&session.explain(input.text(), budget).within(&input)?.diagnostic, &input);
            is_rejected = true;
            continue;
        };
        let model = evaluate(&program, &budget).within(&rules.source)?;
        let printer = Printer::new(&program).with_constants(model.constants());
        let printer = printer.quoting(Quoting::WhereNeeded);
        if args.facts {
            writeln!(out, "% {}", escape_for_terminal(input.name()))?;
            let facts = |id| model.facts(id).map(move |fact| (id, fact));
            program
                .relations
                .indices()
                .flat_map(facts)
                .collect::<FactList>()
                .write(out, printer)?;
        } else {
            let located = Located { printer, nodes: &rules.nodes, starts: &starts, input: &input };
            is_answered |= located.write_answers(&model, out)?;
        }
    }
    unreadable.map_or(Ok(Verdict::accepted_if(is_answered && !is_rejected)), Err)
}

struct TreeQuery {
    /// The grammar's text.
    grammar: Source,
    source: Source,
    program: Program,
    nodes: ArgumentSet,
}

impl TreeQuery {
    fn load(args: &Args, grammar: Source) -> Result<Self, Failure> {
        let source = read_file(&args.rules, None)?;
        let mut program = read_more(tree_relations(), source.text()).within(&source)?;
        let warnings = undefined_relations(&program, is_tree_relation);
        warnings.iter().for_each(|warning| report(warning, &source));
        args.queries.apply(&mut program)?;
        if program.queries.is_empty() && !args.facts {
            let hint = "add one, as in `?- finding(N).`, or give --query 'finding(N)'";
            return Err(Failure::of(Diagnostic::error("there is no query").hint(hint), &source));
        }
        Ok(Self { nodes: node_columns(&program), grammar, source, program })
    }

    /// The program with the facts of the input's tree, and where each node starts. None if the
    /// input is rejected.
    fn over(
        &self,
        input: &Source,
        args: &Args,
        session: &mut Session,
        budget: Budget,
    ) -> Result<Option<(Program, Vec<usize>)>, Failure> {
        let mut run = session.evaluate(input.text(), Need::Facts, budget).within(input)?;
        let mut forest = run.forest();
        let Some(derivation) = forest.first_tree().within(input)? else { return Ok(None) };
        let ambiguity = forest.ambiguity(&derivation);
        drop(forest);
        if let Some(ambiguity) = ambiguity {
            let context = AmbiguityContext {
                grammar: &run.route.written,
                grammar_source: &self.grammar,
                text: input.text(),
                span: &|from, to| run.span(from, to),
            };
            let warning = context.describe(&ambiguity, Severity::Warning);
            report(&warning.note("the first tree is queried"), input);
        }
        let tree = run.into_tree(derivation, input.text());
        let root = if args.ast { tree.ast() } else { tree.root() };

        let mut program = self.program.clone();
        let mut wanted = program.relations.iter().map(|_| args.facts).collect::<Vec<_>>();
        let used = program.clauses.iter().flat_map(|clause| &clause.body).filter_map(Literal::atom);
        for atom in used.chain(program.queries.iter().map(|query| &query.atom)) {
            wanted[atom.relation.index()] = true;
        }
        let starts = add_tree_facts(&mut program, &wanted, (root, input), &budget).within(input)?;
        Ok(Some((program, starts)))
    }
}

/// Prints facts with their nodes as places in the input.
struct Located<'a> {
    printer: Printer<'a>,
    nodes: &'a ArgumentSet,
    starts: &'a [usize],
    input: &'a Source,
}

impl Located<'_> {
    /// Writes the answers in the order of the text, each headed by the place of its first node.
    /// Returns whether there is any.
    fn write_answers(&self, model: &Model, out: &mut Output) -> Result<bool, Failure> {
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

        for &(start, relation, fact) in &answers {
            let heading = start.map_or(String::new(), |start| format!(":{}", self.place(start)));
            let file = escape_for_terminal(self.input.name());
            write!(out, "{file}{heading}: {}", self.printer.relation(relation))?;
            for (column, &value) in fact.iter().enumerate() {
                let before = if column == 0 { '(' } else { ',' };
                match self.start(relation, column, value) {
                    Some(start) => write!(out, "{before}{}", self.place(start))?,
                    None => write!(out, "{before}{}", self.printer.value(value))?,
                }
            }
            writeln!(out, "{}", if fact.is_empty() { "" } else { ")" })?;
        }
        Ok(!answers.is_empty())
    }

    /// Where the argument starts, if it is a node.
    fn start(&self, relation: RelationId, column: usize, value: Value) -> Option<usize> {
        let node = value.as_small().filter(|_| self.nodes.contains(relation, column))?;
        self.starts.get(node as usize).copied()
    }

    fn place(&self, offset: usize) -> String {
        let position = self.input.position(offset);
        format!("{}:{}", position.line, position.column)
    }
}
