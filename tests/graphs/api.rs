//! The released API of `dlparse::graph`, item by item. A change that breaks this file breaks users'
//! programs, so it may only ever be added to.

use std::fmt::{Debug, Display};

#[cfg(feature = "dataflow")]
use dlparse::graph::GatheredPaths;
use dlparse::graph::{Graph, GraphOptions, PathQuery, Paths, Pattern, Sentence, Witness};
use dlparse::{
    Count, Engine, Error, ForestFormat, Grammar, Message, Options, Setting, Source, Strategy,
    TextReader, Tree,
};

use crate::have;

fn keep<T>(all: &mut Vec<T>) -> impl FnMut(T) -> Result<(), Error> {
    |item| {
        all.push(item);
        Ok(())
    }
}

#[test]
fn this_file_names_every_export() {
    let names = |code: &str, start: &str| {
        let lists = code.split(start).skip(1).map(|rest| rest.split(';').next().unwrap());
        let words = lists.flat_map(|list| list.rsplit("::").next().unwrap().split([',', '{', '}']));
        let mut names: Vec<_> = words.map(|word| word.trim().to_owned()).collect();
        names.retain(|name| !name.is_empty());
        names.sort();
        names
    };
    let exported = names(include_str!("../../src/graph/mod.rs"), "\npub ");
    assert_eq!(exported, names(include_str!("api.rs"), "\nuse dlparse::graph::"));
}

#[test]
fn types_keep_their_traits() {
    have!([Send + Sync + Unpin + Debug + 'static]: Paths);
    have!([Send + Sync + Unpin + Debug + Clone + 'static]: Graph, Pattern);
    have!([Send + Sync + Debug + Clone + Default + 'static]: GraphOptions, PathQuery);
    have!([Send + Sync + Debug + Clone + Eq]: Sentence, Witness);
    have!([Display]: Witness);
}

#[test]
fn graphs_and_paths_keep_their_shape() -> Result<(), Error> {
    let grammar = Grammar::new("S -> UP UP_r\nUP = /up[0-9]/\nUP_r = /up[0-9]_r/")?;
    let options: GraphOptions =
        GraphOptions::new().columns("to,from,label").inverse("_r").keep_labels(true);
    let text = TextReader::from("Family\nann,bob,up1\nann,cy,up2\n");
    let graph: Graph = Graph::read(&grammar, text, &options)?;
    let warnings: &[Message] = graph.warnings();
    assert_eq!(warnings[0].places()[0].line(), 1);
    assert_eq!(
        (graph.vertex_count(), graph.edge_count(), graph.vertices().len()),
        (3_usize, 4_usize, 3)
    );
    assert_eq!(graph.vertices().collect::<Vec<&str>>(), ["bob", "ann", "cy"]);

    let query: PathQuery = PathQuery::new()
        .source("bob")
        .target("cy")
        .strategy(Strategy::Magic)
        .engine(Engine::Matrix);
    let mut paths: Paths = graph.paths(&query)?;
    drop(graph);
    let seen: (u64, Engine, &str) = (paths.count(), paths.engine(), paths.reason());
    assert_eq!(seen, (1, Engine::Matrix, "it was asked for"));
    assert_eq!(paths.pairs().collect::<Vec<(&str, &str)>>(), [("bob", "cy")]);
    let mut all: Vec<Witness> = Vec::new();
    let (): () = paths.for_each_witness(keep(&mut all))?;
    let path = &all[0];
    let seen: (&str, &str, &[(&str, &str)]) = (path.from(), path.to(), path.steps());
    assert_eq!(seen, ("bob", "cy", &[("up1", "ann"), ("up2_r", "cy")][..]));
    assert_eq!(path.to_string(), "bob -up1-> ann -up2_r-> cy");

    let edges =
        [("bob", "ann"), ("cy", "ann")].map(|(from, to)| (from.to_owned(), "up1", to.to_owned()));
    let graph: Graph = Graph::from_edges(&grammar, edges, &options.keep_labels(false))?;
    let (mut paths, mut all) = (graph.paths(&query)?, Vec::new());
    paths.for_each_witness(keep(&mut all))?;
    assert_eq!(all[0].to_string(), "bob -UP-> ann -UP_r-> cy");
    Ok(())
}

#[test]
fn patterns_keep_their_shape() -> Result<(), Error> {
    let grammar = Grammar::new("E -> E '+' E | '(' E ')' | NUM\nNUM = /[1-9]/")?;
    let pattern: Pattern = Pattern::new(&grammar, "(NUM '+') NUM")?;
    let warnings: &[Message] = pattern.warnings();
    assert_eq!(warnings[0].places()[0].span(), 0..9);
    let (has_match, count): (bool, Count) = (pattern.has_match()?, pattern.count()?);
    assert!(has_match && count.to_u128() == Some(1));

    let first: Option<Sentence> = pattern.shortest()?;
    let sentence = first.unwrap();
    let (terminals, text): (&[String], Option<&str>) =
        (&sentence.terminals, sentence.text.as_deref());
    assert_eq!((terminals.join(" ").as_str(), text), ("NUM '+' NUM", Some("1 + 1")));
    let (mut sentences, endless) = (Vec::new(), Pattern::new(&grammar, ".*")?);
    let has_more: bool = endless.for_each_sentence(2_usize, keep(&mut sentences))?;
    assert!(has_more && sentences.len() == 2);
    let mut trees: Vec<Tree<'static>> = Vec::new();
    let has_more: bool = pattern.for_each_tree(1_usize, keep(&mut trees))?;
    assert!(!has_more);
    assert_eq!(trees[0].to_string(), r#"(E (E "1") "+" (E "1"))"#);

    let pattern: Pattern =
        Pattern::automaton(&grammar, &Source::new("a.fsa", "p NUM q\naccept q"))?;
    let mut forest = Vec::new();
    let has_trees: bool = pattern.write_forest(&mut forest, ForestFormat::Grammar)?;
    assert!(has_trees && forest.starts_with(b"E -> E_p_q\nE_p_q -> NUM\n"));
    assert!(!Pattern::new(&grammar, "'+'")?.write_forest(&mut &mut [0; 0][..], ForestFormat::Dot)?);
    assert!(matches!(
        pattern.write_forest(&mut &mut [0; 0][..], ForestFormat::Dot),
        Err(Error::Io(_))
    ));
    Ok(())
}

#[test]
fn what_is_wrong_is_an_error_that_names_no_flag() -> Result<(), Error> {
    let (grammar, options) = (Grammar::new("S -> a S | a")?, GraphOptions::new());
    let read = |text: &str, options| Graph::read(&grammar, text, &options).unwrap_err();
    let graph = Graph::from_edges(&grammar, [("x", "a", "x")], &options)?;
    for (error, setting) in [
        (read("1 b 2", options.clone()), Some(Setting::Columns)),
        (read("1 a 2 3", options.clone()), Some(Setting::Columns)),
        (read("1 a 2", options.clone().columns("from,to")), Some(Setting::Columns)),
        (graph.paths(&PathQuery::new().source("y")).unwrap_err(), None),
        (graph.paths(&PathQuery::new().engine(Engine::Sweep)).unwrap_err(), None),
        (Pattern::new(&grammar, "a (").unwrap_err(), None),
        (Pattern::automaton(&grammar, "1 a 2").unwrap_err(), None),
    ] {
        assert!(
            matches!(error, Error::Invalid(_)) && !error.to_string().contains(" --"),
            "{error}"
        );
        assert_eq!(error.messages()[0].setting(), setting);
    }
    let small = Grammar::read(Source::new("g", "S -> a"), &Options::new().max_memory(1 << 20))?;
    let endless = (0_u64..).map(|vertex| (vertex.to_string(), "a", "0".to_owned()));
    assert!(matches!(Graph::from_edges(&small, endless, &options), Err(Error::Limit(_))));
    Ok(())
}

#[cfg(feature = "dataflow")]
#[test]
fn paths_on_dataflow_keep_their_shape() -> Result<(), Error> {
    use std::borrow::Cow;

    use dlparse::query::{Cluster, RunStats};

    have!([Send + Sync + Debug + 'static]: GatheredPaths);
    let (grammar, text) = (Grammar::new("S -> a a")?, "1 a 2\n2 a x");
    let (options, query) = (GraphOptions::new(), PathQuery::new());
    let member = || Cluster::new(1).join(dlparse::Limits::new());
    let paths: GatheredPaths = member()?.paths(&grammar, text, &options, &query)?;
    assert_eq!(
        paths.pairs().unwrap().collect::<Vec<(Cow<str>, Cow<str>)>>(),
        [("1".into(), "x".into())]
    );
    let (warnings, statistics): (&[Message], &RunStats) = (paths.warnings(), paths.statistics());
    assert!(warnings.is_empty() && statistics.given_facts == 2);
    let counted: GatheredPaths = member()?.count_paths(&grammar, text, &options, &query)?;
    assert_eq!((counted.count(), counted.pairs().is_none()), (Some(1_u64), true));
    Ok(())
}
