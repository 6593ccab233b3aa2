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
    InvalidError, Limits, LineColumn, Message, Parse, Place, Question, Setting, Severity, Source,
    Stats, TextReader, TreeFormat, TreeWriter, UnknownEncoding,
};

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
