//! The released API, item by item. A change that breaks this file breaks users' programs, so it
//! may only ever be added to.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::ops::Range;
use std::time::Duration;
use std::vec::Drain;

use dlparse::{
    Children, Completer, Engine, Error, Event, Format, GrammarError, LexerMode, LimitError, Node,
    Options, Parser, Recovered, Repair, Strategy, SyntaxError, Terminal, Tree, Walk,
};

use dlparse::{
    Ambiguity, Compilation, Completion, Count, DecodeError, Encoding, ForestFormat, Grammar, Input,
    InvalidError, Limits, LineColumn, Message, Parse, Place, Question, Repaired, Setting, Severity,
    Source, Stats, TextReader, TreeFormat, TreeWriter, UnknownEncoding,
};

use dlparse::{OwnToken, OwnTokens, Preference, Token, TokenFormat, TokenList};

const SUM: &str = "sum -> sum '+' NUM => add | NUM\nNUM = /[0-9]+/";

/// Compiles only if each of the types has the traits.
macro_rules! have {
    ([$($bounds:tt)+]: $($type:ty),+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

#[test]
fn this_file_names_every_export() {
    let names = |code: &str, start: &str| {
        let lists = code.split(start).skip(1).map(|rest| rest.split(';').next().unwrap());
        let words =
            lists.flat_map(|list| list.split(|it: char| !it.is_alphanumeric() && it != '_'));
        let mut names: Vec<_> = words.filter(|word| !word.is_empty()).map(String::from).collect();
        names.sort();
        names
    };
    let mut exported = names(include_str!("../../src/lib.rs"), "\npub use ");
    exported.retain(|name| !crate::common::project().join("src").join(name).is_dir());
    assert_eq!(exported, names(include_str!("api.rs"), "\nuse dlparse::"));
}

#[test]
fn types_keep_their_traits() {
    have!([Send + Sync + Unpin + Debug + 'static]: Parser, Completer);
    have!([Send + Sync + Unpin + Debug + Clone]: Options, Tree, Recovered, Children, Walk);
    have!([Send + Sync + Unpin + Debug + Copy]: Node, Event);
    have!([Send + Sync + Unpin + Debug + Clone + Eq + Hash + Display]: Terminal);
    have!([Send + Sync + Debug + Copy + Eq + Hash]: Engine, Format, LexerMode, Repair, Strategy);
    have!([Send + Sync + Clone + std::error::Error + 'static]: Error, GrammarError, LimitError, SyntaxError);
    have!([Into<Error>]: GrammarError, LimitError, SyntaxError);
    have!([Default]: Options, Engine, LexerMode, Strategy);
    have!([Display]: Tree, Node, Engine);
    have!([FusedIterator<Item = Node<'static>>]: Children);
    have!([FusedIterator<Item = Event<'static>>]: Walk);
}

#[test]
fn a_parser_takes_every_option() -> Result<(), Error> {
    let options: Options = Options::new()
        .start("list")
        .format(Format::Bison)
        .lexer(LexerMode::Longest)
        .tokens("N = /[0-9]+/")
        .precedence(true)
        .strategy(Strategy::Naive)
        .engine(Engine::Matrix)
        .max_memory(1_usize << 26)
        .timeout(Duration::from_secs(600));
    let parser: Parser =
        Parser::with_options("%token N\n%%\none: N;\nlist: list N | N;", &options)?;
    let (): () = parser.recognise("1 2")?;

    let _ = [Format::Native, Format::Abnf, Format::Nltk];
    let _ = [LexerMode::All, LexerMode::Words, LexerMode::Chars];
    let engines = [Engine::Auto, Engine::General, Engine::Sweep, Engine::Matrix];
    assert_eq!(engines.map(|it| it.to_string()), ["auto", "general", "sweep", "matrix"]);
    assert_eq!((Engine::Auto, LexerMode::Longest, Strategy::Magic), Default::default());
    Ok(())
}

#[test]
fn a_tree_outlives_its_parser() -> Result<(), Error> {
    let tree: Tree<'static> = Parser::new(SUM)?.parse("1 + 20")?;
    let trees: Vec<Tree<'static>> = Parser::new(SUM)?.trees("1 + 20", 9_usize)?;
    assert_eq!((trees.len(), tree.is_ambiguous()), (1, false));
    assert_eq!(tree.to_string(), r#"(sum (sum "1") "+" "20")"#);

    let (root, ast): (Node, Node) = (tree.root(), tree.ast());
    let seen: (&str, Option<&str>, Range<usize>, &str, bool, Option<Repair>) =
        (root.symbol(), root.label(), root.span(), root.text(), root.is_leaf(), root.repair());
    assert_eq!(seen, ("sum", Some("add"), 0..6, "1 + 20", false, None));

    let (children, walk): (Children, Walk) = (ast.children(), ast.walk());
    assert_eq!(Vec::from_iter(children.map(Node::text)), ["1", "20"]);
    let marks = walk.map(|event| match event {
        Event::Enter(_) => "(",
        Event::Leaf(leaf) => leaf.text(),
        Event::Leave(_) => ")",
        _ => "?",
    });
    assert_eq!(marks.collect::<String>(), "(120)");
    assert_eq!(ast.fold(|_: Node, below: Drain<'_, usize>| 1 + below.sum::<usize>()), 3);
    Ok(())
}

#[test]
fn errors_and_repairs_say_where() -> Result<(), Error> {
    let Recovered { tree, errors, .. }: Recovered<'static> = Parser::new(SUM)?.recover("1 2")?;
    let repairs = Vec::from_iter(tree.root().children().filter_map(Node::repair));
    assert_eq!(repairs, [Repair::Inserted]);
    let _ = [Repair::Skipped, Repair::Error];

    let [error]: [SyntaxError; 1] = errors.try_into().unwrap();
    let place: (usize, usize, Range<usize>) = (error.line(), error.column(), error.span());
    assert_eq!(place, (1, 3, 2..3));
    let expected: &[Terminal] = error.expected();
    let plus: (&str, Option<&str>) = (expected[0].name(), expected[0].literal());
    assert_eq!((plus, &*expected[0].to_string()), (("+", Some("+")), "'+'"));

    let _: fn(GrammarError) -> Error = Error::Grammar;
    let _: fn(SyntaxError) -> Error = Error::Syntax;
    let _: fn(LimitError) -> Error = Error::Limit;
    Ok(())
}

#[test]
fn a_completer_outlives_its_parser() -> Result<(), Error> {
    let mut completer: Completer = Parser::new(SUM)?.completer()?;
    assert!(completer.is_empty() && completer.push("1")? && completer.is_sentence()?);
    let expected: Vec<Terminal> = completer.expected()?;
    assert!(completer.push_terminal(&expected[0])?);
    assert_eq!(completer.len(), 2_usize);
    let (): () = completer.truncate(1_usize);
    assert_eq!(completer.len(), 1);
    Ok(())
}

#[test]
fn texts_and_messages_keep_their_shape() -> Result<(), Error> {
    have!([Send + Sync + Debug + Clone + 'static]: Grammar, Message, Place, Source, Limits);
    have!([Send + Sync + Debug + Copy + Eq]: Encoding, LineColumn, Setting, Severity);
    have!([Send + Sync + Clone + std::error::Error]: DecodeError, InvalidError, UnknownEncoding);
    have!([Send + Debug + From<Source> + From<&'static str>]: TextReader);
    have!([Copy + From<&'static str> + From<&'static String> + From<&'static Source>]: Input);

    let latin: Encoding = "latin-1".parse().unwrap();
    let (source, _): (Source, Option<Message>) =
        Source::decode("g.txt", b"s -> '\xE9' t".to_vec(), Some(latin))?;
    assert_eq!(
        (source.name(), source.file_offset(8), Source::MAX_BYTES),
        ("g.txt", 7, 2_000_000_000)
    );
    assert_eq!(source.position(8), LineColumn { line: 1, column: 8 });

    let error = Grammar::read(source, &Options::new()).unwrap_err();
    let [message]: &[Message; 1] = error.messages().try_into().unwrap();
    let seen: (Severity, &str, Option<Setting>) =
        (message.severity(), message.source_name(), message.setting());
    assert_eq!(seen, (Severity::Error, "g.txt", None));
    let place: &Place = &message.places()[0];
    let seen: (usize, usize, Range<usize>, &str) =
        (place.line(), place.column(), place.span(), place.label());
    assert_eq!(seen, (1, 10, 10..11, ""));
    assert_eq!(message.render(false), format!("{message}\n"));
    Ok(())
}

#[test]
fn what_a_panic_could_cross_it_still_can() {
    have!([std::panic::UnwindSafe + std::panic::RefUnwindSafe]: Parser, Options, Completer, Error, Tree, Node, Recovered, Terminal);
}

#[test]
fn a_grammar_is_read_and_then_compiled() -> Result<(), Error> {
    let limits: Limits = Limits::new().clock(|| Duration::ZERO).max_memory(Limits::DEFAULT_MEMORY);
    let limits: Limits = limits.timeout(Duration::ZERO).deadline_in(Duration::ZERO);
    let tokens = Source::new("t.txt", "N = /[0-9]+/");
    let options = Options::new().token_source(tokens).textbook(true).limits(limits);
    let grammar: Grammar = Grammar::read(Source::new("g.y", "%token N\n%%\nl: N;"), &options)?;
    let seen: (Format, &str, &Source, &[Message]) =
        (grammar.format(), grammar.start(), grammar.source(), grammar.warnings());
    let _: Option<Preference> = grammar.preference();
    assert_eq!((seen.0, seen.1, seen.2.name(), seen.3.len()), (Format::Bison, "l", "g.y", 0));

    let parser: Parser = Parser::from_grammar(&grammar)?;
    assert_eq!(parser.grammar().start(), Grammar::new("l -> n")?.start());
    let Compilation { productions, terminals, clauses, engine, reason, .. } = parser.compilation();
    assert_eq!((productions, terminals, engine), (1_usize, 1_usize, Engine::Sweep));
    assert!(clauses > 1_usize && !String::is_empty(&reason));
    // The clock that was given stands still, so no time is ever up.
    assert!(parser.recognise_stream(&b"12"[..])?);
    Ok(())
}

#[test]
fn a_parse_answers_every_question() -> Result<(), Error> {
    have!([Send + Sync + Debug]: Parse);
    have!([Send + Sync + Debug + Clone + 'static]: Ambiguity, Compilation, Completion, Count, Question, Stats);
    let parser = Parser::new("E -> E + E | n")?;
    let mut parse: Parse<'_, 'static> = parser.inspect("n+n+n");
    assert!(parse.recognise()? && parse.is_accepted()? && parse.input().line().is_none());
    let (error, count): (Option<SyntaxError>, Count) = (parse.error()?, parse.count()?);
    assert!(error.is_none() && !count.is_infinite());
    assert_eq!((count.to_u128(), &*count.to_string()), (Some(2_u128), "2"));

    let Ambiguity { span, message, .. } = parse.ambiguity()?.unwrap();
    assert_eq!((span, message.severity()), (0_usize..5, Severity::Warning));
    let _: Option<Ambiguity> = parse.ambiguity_without_preference()?;
    let has_more: bool = parse.for_each_tree(1_usize, |_: Tree<'static>| Ok::<(), Error>(()))?;
    let mut forest = Vec::new();
    let (): () = parse.write_forest(&mut forest, ForestFormat::Dot)?;
    assert!(
        has_more
            && forest.starts_with(b"digraph")
            && ForestFormat::default() == ForestFormat::Grammar
    );

    let Stats { tokens, facts, steps, shortcuts, dense_columns, bytes, lexing, evaluation, .. } =
        parse.stats()?;
    let _: ([u64; 4], usize, [Duration; 2]) =
        ([facts, steps, shortcuts, dense_columns], bytes, [lexing, evaluation]);
    let Completion { terminals, unfinished, is_sentence, .. } = parse.complete()?;
    assert_eq!((tokens, unfinished, is_sentence), (5_usize, None::<Range<usize>>, true));
    assert_eq!(terminals, Vec::from_iter(parser.terminal("+")));

    let facts: [dlparse::query::Facts; 2] = [parse.facts(Some("E"))?, parse.rounds(Some("e"))?];
    assert_eq!((facts.map(|facts| facts.len()), parser.relation("E")?), ([6, 6], "e"));
    let programs: [dlparse::query::Program; 2] = [parser.program(), parse.program()?];
    assert_eq!(programs.map(|program| program.query_count()), [1, 1]);
    let question: Question = parser.question("e(0,2)")?;
    let proof: dlparse::query::Proof = parse.why(&question)?;
    assert!(!proof.holds() && proof.note().is_none());

    let Repaired { tree, errors, .. }: Repaired<'static> = parse.limits(Limits::new()).recover()?;
    assert!(tree.unwrap().is_ambiguous() && errors.is_empty());
    let n: Terminal = parser.terminal("n").unwrap();
    let tree: Tree<'static> = parser.inspect_tokens("7", [(&n, 0_usize..1)])?.into_tree()?;
    assert_eq!(tree.to_string(), r#"(E "7")"#);
    assert_eq!(tree.root().tokens(), 0_usize..1);
    Ok(())
}

#[test]
fn a_tree_is_written_with_its_place_in_the_file() -> Result<(), Error> {
    have!([Send + Sync + Debug + Copy]: TreeWriter);
    have!([Send + Sync + Debug + Copy + Eq + Hash + Default]: TreeFormat, ForestFormat);
    let _ = [TreeFormat::Tree, TreeFormat::Sexp, TreeFormat::Dot, TreeFormat::Summary];
    let source = Source::new("sums", "1\n20");
    let line: Input = source.lines().last().unwrap();
    let seen: (&str, String, Option<usize>) = (line.text(), line.name(), line.line());
    assert_eq!(seen, ("20", "sums:2".into(), Some(2)));

    let tree: Tree<'static> = Parser::new(SUM)?.inspect(line).into_tree()?.into_owned();
    let writer = TreeWriter::new(TreeFormat::Json).ast(true).offsets_in(line);
    let mut json = Vec::new();
    let (): () = writer.write(&mut json, &tree)?;
    assert_eq!(json, b"{\"symbol\":\"NUM\",\"start\":2,\"end\":4,\"text\":\"20\"}\n");
    assert_eq!(writer.to_text(&tree).as_bytes(), json);

    let own =
        Message::new(Severity::Note, "large").note("a").hint("b").with_severity(Severity::Warning);
    assert!(line.message(own.clone()).to_string().starts_with("sums:2:1: warning: large"));
    let own: Message = own.about(&source, Some(3_usize..4));
    let seen: (&str, &[String], &[String]) = (own.text(), own.notes(), own.hints());
    assert_eq!(
        (seen.0, &*seen.1[0], &*seen.2[0], own.places()[0].column()),
        ("large", "a", "b", 2)
    );
    Ok(())
}

#[test]
fn the_wording_helpers_stay() {
    use dlparse::wording::{counted, escape_for_terminal, nearest_name, show_bytes, show_time};
    assert_eq!((counted(2, "tree"), show_bytes(3 << 19)), ("2 trees".into(), "1.5 MiB".into()));
    assert_eq!(
        (&*escape_for_terminal("\n"), nearest_name("exrp", ["expr"])),
        ("\\n", Some("expr"))
    );
    assert_eq!(dlparse::wording::json_string("\u{1b}"), r#""\u001b""#);
    assert!(show_time(Duration::from_millis(12)).ends_with(" ms"));
}

#[test]
fn tokens_go_out_and_come_in() -> Result<(), Error> {
    have!([Send + Sync + Unpin + Debug + Clone]: OwnToken, OwnTokens, TokenList, Token);
    have!([Send + Sync + Debug + Copy + Eq + Hash + Default]: TokenFormat);
    let parser = Parser::new(SUM)?;
    let list: TokenList = parser.inspect(" 1").tokens()?.skipped(false);
    let Token { kinds, text, span, edge, .. } = list.iter().next().unwrap();
    let seen: (&[Terminal], &str, Range<usize>, Option<Range<usize>>) = (kinds, text, span, edge);
    assert_eq!((seen.0[0].name(), seen.1, seen.2, seen.3), ("NUM", "1", 1..2, None));
    let _: Option<&SyntaxError> = list.error();
    let mut lines = Vec::new();
    let (): () = list.write(&mut lines, TokenFormat::JsonLines)?;
    assert_eq!(TokenFormat::default(), TokenFormat::Table);

    let own: OwnToken = OwnToken::new("NUM", String::from("1")).at(1_usize, 2_usize);
    let lines = String::from_utf8(lines).unwrap();
    let all: [OwnTokens; 2] =
        [parser.own_tokens("own", [own])?, parser.read_tokens(&lines, None::<&Source>)?];
    for tokens in &all {
        let parse: Parse = tokens.inspect();
        assert_eq!(parse.into_tree()?.root().span(), 1..2);
    }
    Ok(())
}

#[test]
fn a_tree_has_fields_comments_and_details() -> Result<(), Error> {
    let parser = Parser::new("s -> x='a'\n%ignore '#'")?;
    let tree: Tree = parser.keep_comments(parser.parse("a#")?)?;
    let child: Option<Node> = tree.root().child("x");
    let named: Vec<Node> = tree.root().children_named("x").collect();
    let field: Option<&str> = child.and_then(Node::field);
    let comments: Vec<bool> = tree.comments().map(Node::is_comment).collect();
    assert_eq!((field, named.len(), comments), (Some("x"), 1, vec![true]));
    let flat = TreeWriter::new(TreeFormat::JsonLines).details(true).to_text(&tree);
    assert_eq!(flat.lines().count(), 3);
    Ok(())
}

#[test]
fn weights_stay() -> Result<(), Error> {
    let options: Options = Options::new().unknown("UNK");
    let parser = Parser::with_options("S -> 'a' [0.5] | 'UNK' [1]", &options)?;
    let is_weighted: bool = parser.grammar().is_weighted();
    let (mut parse, mut written) = (parser.inspect("b"), String::new());
    let (): () = parse.for_each_best(2_usize, |tree: Tree<'_>, log_probability: f64| {
        written +=
            &TreeWriter::new(TreeFormat::Sexp).log_probability(log_probability).to_text(&tree);
        Ok::<(), Error>(())
    })?;
    let inside: f64 = parse.inside()?;
    assert_eq!((is_weighted, &*written, inside), (true, "(S \"b\")\t0\n", 0.0));
    assert_ne!(Setting::Best, Setting::Unknown);
    Ok(())
}

#[test]
fn preferences_and_their_settings_stay() -> Result<(), Error> {
    have!([Send + Sync + Debug + Copy + Eq + Hash]: Preference);
    for preference in [Preference::Longest, Preference::First, Preference::Shift] {
        let options: Options = Options::new().prefer(preference).lexer(LexerMode::Context);
        let parser = Parser::with_options(SUM, &options)?;
        assert_eq!(parser.grammar().preference(), Some(preference));
        let hidden: Option<Ambiguity> = parser.inspect("1+2").ambiguity_without_preference()?;
        assert!(hidden.is_none());
    }
    let _ = [Setting::Preference, Setting::Best, Setting::Unknown, Setting::Comments];
    Ok(())
}

#[test]
fn lazy_operators_stay() -> Result<(), Error> {
    let is_lazy: bool = Grammar::new("s -> 'a'??")?.has_lazy_operators();
    assert!(is_lazy && !Grammar::new("s -> 'a'?")?.has_lazy_operators());
    Ok(())
}
