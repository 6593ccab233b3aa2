//! The API of `dlparse::query`, item by item. A change that breaks this file breaks users'
//! programs, so it may only ever be added to.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::time::Duration;

use dlparse::query::{
    Answers, Comparison, Detail, Dialect, Fact, Facts, Figures, Program, Proof, RunOptions,
    RunStats, Side, Table, TableFormat, TreeAnswer, TreeAnswers, TreeQuery, Value,
};
#[cfg(feature = "dataflow")]
use dlparse::query::{Cluster, Member};
use dlparse::{Engine, Error, Limits, LineColumn, Message, Node, Parser, Source, Strategy};

const PATHS: &str = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n?- path(1,Z).";

use crate::have;

fn paths() -> Result<Program, Error> {
    let mut program: Program = Program::new(PATHS)?;
    for (from, to) in [(1_i64, 2_i64), (2, 3), (7, 8)] {
        let (): () = program.add_fact("edge", &[Value::from(from), Value::Integer(to)])?;
    }
    Ok(program)
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[track_caller]
fn is_refused<T: Debug>(result: Result<T, Error>, words: &str) {
    let error = result.unwrap_err();
    assert!(matches!(error, Error::Invalid(_)) && error.to_string().contains(words), "{error}");
    assert!(!error.to_string().contains(" --"), "it names a flag: {error}");
}

#[test]
fn this_file_names_every_export() {
    let types = |code: &str, start: &str| {
        let lists = code.split(start).skip(1).map(|rest| rest.split(';').next().unwrap());
        let items = lists.map(|list| list.rsplit("::").next().unwrap());
        let words =
            items.flat_map(|list| list.split(|it: char| !it.is_alphanumeric() && it != '_'));
        let mut names: Vec<_> = words.filter(|word| !word.is_empty()).map(String::from).collect();
        names.sort();
        names
    };
    assert_eq!(
        types(include_str!("../../src/query/mod.rs"), "\npub "),
        types(include_str!("api.rs"), "\nuse dlparse::query")
    );
}

#[test]
fn types_keep_their_traits() {
    have!([Send + Sync + Debug + Clone + 'static]: Program, RunOptions, Answers, Facts, Proof);
    have!([Send + Sync + Debug + Clone + 'static]: RunStats, Comparison, Side, TreeQuery);
    have!([Send + Sync + Debug + Clone]: TreeAnswers);
    have!([Send + Sync + Debug + Copy]: Fact, TreeAnswer, Figures);
    have!([Send + Sync + Debug + Copy + Eq + Hash]: Detail, Dialect, Value);
    have!([Send + Sync + Debug + Copy + Eq]: TableFormat);
    have!([Send + Debug + 'static]: Table);
    have!([Ord + From<i64> + From<&'static str>]: Value<'static>);
    have!([Copy + Eq + std::hash::Hash]: TableFormat);
    have!([Display]: Fact, Proof, RunStats, TreeAnswer, Value);
    have!([Default]: RunOptions, Detail, Dialect);
}

#[test]
fn a_program_is_read_and_written() -> Result<(), Error> {
    let mut program: Program = Program::read(Source::new("paths.dl", PATHS))?;
    let relations: Vec<(&str, usize)> = program.relations().collect();
    assert_eq!(relations, [("path", 2), ("edge", 2)]);
    let warnings: Vec<Message> = program.warnings(&[]);
    assert_eq!((warnings[0].source_name(), warnings[0].places()[0].line()), ("paths.dl", 1));
    assert!(program.warnings(&["edge"]).is_empty());

    let (): () = program.set_queries(["path(a,_)", "?- edge(_,_)."])?;
    assert_eq!(program.query_count(), 2_usize);
    for (dialect, part) in [
        (Dialect::Datalog, "?- path(a,_)."),
        (Dialect::Prolog, ":- table"),
        (Dialect::Asp, "#show"),
    ] {
        assert!(written(|out| program.write(out, dialect)).contains(part));
    }
    let magic: Program = program.magic(Limits::new())?;
    assert!(written(|out| magic.write(out, Dialect::default())).contains("want_path(a)."));
    Ok(())
}

#[test]
fn answers_are_typed_values() -> Result<(), Error> {
    let mut program = paths()?;
    program.add_fact("edge", &[3.into(), "New York".into()])?;
    let answers: Answers = program.run(&RunOptions::new())?;
    drop(program);
    let seen: (bool, &[u64]) = (answers.is_answered(), answers.counts());
    assert_eq!(seen, (true, &[3][..]));
    let [facts]: &[Facts; 1] = answers.groups().try_into().unwrap();
    assert_eq!((facts.len(), facts.is_empty(), facts.iter().len()), (3_usize, false, 3));
    let fact: Fact = answers.iter().last().unwrap();
    let seen: (&str, Option<usize>, Vec<Value>) =
        (fact.relation(), fact.round(), fact.values().collect());
    assert_eq!(seen, ("path", None, vec![Value::Integer(1), Value::Text("New York")]));
    let seen: (Option<i64>, Option<&str>) = (seen.2[0].as_integer(), seen.2[1].as_text());
    assert_eq!(seen, (Some(1), Some("New York")));
    assert_eq!(written(|out| answers.write(out)), "path(1,2).\npath(1,3).\npath(1,'New York').\n");
    assert_eq!(written(|out| facts.write(out)), written(|out| answers.write(out)));
    Ok(())
}

#[test]
fn options_choose_what_is_kept() -> Result<(), Error> {
    let program = paths()?;
    let shown = |options: RunOptions| written(|out| program.run(&options)?.write(out));
    let counting = RunOptions::default().detail(Detail::Counts).limits(Limits::new());
    assert_eq!(shown(counting.clone()), "2\n");
    assert_eq!(shown(counting.clone().list_derived()), "4\n");
    assert_eq!(shown(counting.clone().list_relation("edge")), "3\n");
    assert_eq!(shown(counting.list_relation("path").strategy(Strategy::Magic)), "2\n");
    assert_eq!(shown(RunOptions::new().detail(Detail::Verdict)), "");
    assert!(shown(RunOptions::new().detail(Detail::Steps)).ends_with("% round 2\npath(1,3).\n"));

    let options = RunOptions::new().detail(Detail::Facts).engine(Engine::General);
    assert!(program.run(&options)?.statistics().is_none());
    let answers = program.run(&options.statistics(true))?;
    let statistics: &RunStats = answers.statistics().unwrap();
    let seen: (u64, Option<u64>) = (statistics.given_facts, statistics.derived_facts);
    assert_eq!(seen, (3, Some(4)));
    assert!(statistics.memory > Some(0_usize) && statistics.to_string().contains("general"));
    let _: [Duration; 2] = [statistics.reading_time, statistics.evaluation_time];
    Ok(())
}

#[test]
fn a_table_gives_facts_and_notes() -> Result<(), Error> {
    let formats = [TableFormat::Facts, TableFormat::Tsv, TableFormat::Csv].map(Some);
    assert_eq!(["facts", "tsv", "CSV"].map(TableFormat::of_extension), formats);
    let mut program = Program::new(PATHS)?;
    let mut table: Table =
        Table::new("edge", Source::new("e.csv", "from,to\n1,2\n"), TableFormat::Csv);
    let (): () = program.add_table(&mut table)?;
    let [guess]: &[Message; 1] = table.warnings().try_into().unwrap();
    assert_eq!(guess.source_name(), "e.csv");
    program.add_table(&mut Table::new("edge", "2,3\n", TableFormat::Csv).header(false))?;
    assert_eq!(program.run(&RunOptions::new())?.counts(), [2]);
    Ok(())
}

#[test]
fn a_proof_says_why_or_why_not() -> Result<(), Error> {
    let magic = RunOptions::new().strategy(Strategy::Magic);
    let proof: Proof = paths()?.why("path(1,3)", &RunOptions::new())?;
    assert!(proof.holds() && paths()?.why("want_path(1)", &magic)?.holds());
    assert_eq!(written(|out| proof.write(out)), proof.to_string());
    let miss = paths()?.why(&Source::new("question", "path(1,8)"), &magic)?;
    assert!(!miss.holds() && miss.to_string().contains("lacks edge(1,8)"));
    Ok(())
}

#[test]
fn programs_and_parses_are_compared_alike() -> Result<(), Error> {
    let comparison: Comparison = paths()?.compare(&RunOptions::new().engine(Engine::General))?;
    assert!(comparison.agrees() && comparison.verdict()?);
    let [naive, magic]: &[Side; 2] = comparison.sides().try_into().unwrap();
    assert_eq!((naive.strategy(), magic.strategy()), (Strategy::Naive, Strategy::Magic));
    let (figures, engine): (Figures, Engine) = (naive.figures()?, naive.engine());
    let seen: (u64, [Option<u64>; 3]) =
        (figures.facts, [figures.answers, figures.useless, figures.auxiliary]);
    assert_eq!((engine, seen), (Engine::General, (4, [Some(2), None, None])));
    let _: Duration = figures.time;
    assert!(written(|out| comparison.write(out)).ends_with("The answers agree.\n"));
    assert!(written(|out| comparison.write_json(out)).contains(r#""answers":2"#));

    let parser = Parser::new("S -> S a | a")?;
    let comparison: Comparison = dlparse::tools::compare(&parser, "aaa", Limits::new())?;
    assert_eq!(comparison.sides()[0].figures()?.useless, Some(3));
    assert!(written(|out| comparison.write(out)).ends_with("All 4 agree: accepted.\n"));
    Ok(())
}

#[test]
fn a_tree_query_gives_nodes_with_their_places() -> Result<(), Error> {
    let parser = Parser::new("sum -> sum '+' NUM | NUM\nNUM = /[0-9]+/")?;
    let mut query: TreeQuery = TreeQuery::read(Source::new("q.dl", "hit(T,N) :- text(N,T)."))?;
    let warnings: Vec<Message> = query.warnings();
    assert!(warnings.is_empty() && query.query_count() == 0_usize);
    let (): () = query.set_queries(["hit('20',_)"])?;

    let source = Source::new("sums.txt", "1\n3 + 20\n");
    let line = source.lines().nth(1).unwrap();
    let tree = parser.parse(line.text())?;
    let answers: TreeAnswers = query.answers(tree.root(), line, Limits::new())?;
    assert_eq!((answers.len(), answers.is_empty()), (1_usize, false));
    let answer: TreeAnswer = answers.iter().next().unwrap();
    let (nodes, fact): ([Option<Node>; 3], Fact) =
        ([0, 1, 2].map(|at| answer.node(at)), answer.fact());
    assert_eq!(nodes.map(|node| node.map(|node| node.text())), [None, Some("20"), None]);
    assert_eq!(answer.position(1), Some(LineColumn { line: 2, column: 5 }));
    assert_eq!(fact.to_string(), "hit('20',4)");
    assert_eq!(written(|out| answers.write(out)), "sums.txt:2:5: hit('20',2:5)\n");

    let facts: Facts = TreeQuery::new("")?.facts(tree.root(), line, Limits::new())?;
    assert!(facts.iter().any(|fact| fact.to_string() == "span(4,6,8)"));
    is_refused(query.answers(tree.root(), "1", Limits::new()), "not parsed from this input");
    Ok(())
}

#[test]
fn bad_arguments_are_errors() -> Result<(), Error> {
    let (mut program, options) = (paths()?, RunOptions::new());
    is_refused(Program::new("p(X)."), "unsafe variable `X`");
    is_refused(program.add_fact("egde", &[]), "did you mean `edge`?");
    is_refused(program.add_fact("edge", &[1.into()]), "has 2 arguments, not 1");
    is_refused(program.add_table(&mut Table::new("edge", "1\n", TableFormat::Facts)), "input:1");
    is_refused(program.set_queries(["path(1"]), "the text ends");
    is_refused(program.why("path(1,X)", &options), "a fact has no variables");
    is_refused(program.run(&options.clone().list_relation("nothing")), "no relation `nothing`");
    is_refused(program.run(&options.clone().detail(Detail::Steps).engine(Engine::Sweep)), "rounds");
    is_refused(program.magic(Limits::new())?.set_queries(["path(7,_)"]), "before the rewrite");
    is_refused(program.magic(Limits::new())?.compare(&options), "rewritten already");
    is_refused(Program::new("p.")?.magic(Limits::new()), "need a query");
    assert_eq!(program.run(&options)?.counts(), [2], "a refusal changes nothing");

    let endless = Program::new("n(0). n(X+1) :- n(X). ?- n(1).")?;
    let tight = options.limits(Limits::new().max_memory(1 << 10));
    let Err(Error::Limit(limit)) = endless.run(&tight) else { panic!("no limit was reached") };
    assert_eq!(limit.message().hints(), ["magic sets derive only what the queries need"]);
    Ok(())
}

#[cfg(feature = "dataflow")]
#[test]
fn a_cluster_runs_as_one_thread_does() -> Result<(), Error> {
    have!([Send + Sync + Debug + Clone + 'static]: Cluster);
    have!([Send + Debug + 'static]: Member);
    let cluster: Cluster = Cluster::new(2_usize);
    let member: Member = cluster.join(Limits::new())?;
    let mut tables = [Table::new("edge", "3 end\n", TableFormat::Facts)];
    let answers: Answers = member.run(&paths()?, &mut tables, &RunOptions::new())?;
    assert_eq!(written(|out| answers.write(out)), "path(1,2).\npath(1,3).\npath(1,end).\n");

    // Naming hosts opens no socket: only joining them would.
    let _: Cluster = cluster.clone().hosts("127.0.0.1:2101 # the only one", 0_usize)?;
    is_refused(cluster.clone().hosts("127.0.0.1", 0), "expected HOST:PORT");
    is_refused(cluster.hosts("127.0.0.1:2101", 1), "no process 1");
    is_refused(Cluster::new(Cluster::MAX_WORKERS + 1).join(Limits::new()), "from 1 to 1024");
    Ok(())
}

#[test]
fn magic_sets_suit_a_query_with_a_constant() -> Result<(), Error> {
    let mut program = paths()?;
    assert!(program.suits_magic() && !program.magic(Limits::new())?.suits_magic());
    program.set_queries(["path(X,Y)"])?;
    assert!(!program.suits_magic());
    Ok(())
}
