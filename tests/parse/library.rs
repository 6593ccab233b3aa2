//! The stable API, as a program that depends on the crate uses it.

use std::thread;

use dlparse::{Completer, Engine, Error, Format, LexerMode, Options, Parser, Strategy, Tree};

const LIST: &str = "L -> L ',' N | N\nN = /[0-9]+/";

#[test]
fn its_types_cross_threads() {
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(Parser, Options, Completer, Error, Tree)>();
}

#[test]
fn one_parser_serves_many_threads_and_inputs() {
    let parser = &Parser::new(LIST).unwrap();
    thread::scope(|scope| {
        for first in 0..4 {
            scope.spawn(move || {
                for last in first..40 {
                    let text = Vec::from_iter((first..=last).map(|it| it.to_string())).join(",");
                    let tree = parser.parse(&text).unwrap();
                    let sum = tree.root().fold(|node, sums| match node.symbol() {
                        "N" => node.text().parse().unwrap(),
                        _ => sums.sum::<u32>(),
                    });
                    assert_eq!(sum, (first..=last).sum::<u32>());
                    assert!(matches!(parser.recognise(&(text + ",")), Err(Error::Syntax(_))));
                }
            });
        }
    });
}

#[test]
fn each_kind_of_error_is_told_apart() {
    let Err(Error::Grammar(error)) = Parser::new("S -> 'a' Missing") else { panic!() };
    assert!(error.to_string().starts_with("grammar:1:10: error"), "{error}");

    let Err(Error::Syntax(error)) = Parser::new(LIST).unwrap().parse("1,\n2 3") else { panic!() };
    assert_eq!((error.line(), error.column(), error.span()), (2, 3, 5..6));
    assert_eq!(Vec::from_iter(error.expected().iter().map(|it| it.literal())), [Some(",")]);

    let parser = Parser::with_options(LIST, &Options::new().max_memory(1 << 16)).unwrap();
    assert!(matches!(parser.parse(&("1,".repeat(50_000) + "1")), Err(Error::Limit(_))));
    assert!(parser.parse("1,2").is_ok());
}

#[test]
fn options_take_effect() {
    let parse = |grammar, options: Options, text| {
        Parser::with_options(grammar, &options).unwrap().parse(text).map(|tree| tree.to_string())
    };
    let bison = "%token N\n%%\nl: l ',' N | N;";
    let with_tokens = Options::new().format(Format::Bison).tokens("N = /[0-9]+/");
    assert_eq!(parse(bison, with_tokens, "1,2").unwrap(), r#"(l (l "1") "," "2")"#);
    assert!(parse(LIST, Options::new().lexer(LexerMode::Words), "1,2").is_err());

    let chain = "E -> E < E | n\n%nonassoc <";
    assert!(parse(chain, Options::new(), "n<n<n").is_err());
    let bare = Options::new().precedence(false);
    let naive = bare.clone().strategy(Strategy::Naive).engine(Engine::General);
    assert_eq!(parse(chain, bare, "n<n<n").unwrap(), parse(chain, naive, "n<n<n").unwrap());
}
