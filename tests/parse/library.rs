//! The stable API, as a program that depends on the crate uses it.

use std::thread;

use dlparse::{Engine, Error, Format, LexerMode, Options, Parser, Strategy};

const LIST: &str = "L -> L ',' N | N\nN = /[0-9]+/";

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

#[test]
fn choosing_among_the_cuts_of_a_long_production_keeps_to_the_limits() {
    // The chart is rows of bits, and far smaller than the spans that each symbol may take.
    let grammar = format!("S -> {}\nA -> A a | a", "A ".repeat(12));
    let parser = Parser::with_options(&grammar, &Options::new().max_memory(400 << 10)).unwrap();
    let text = "a".repeat(200);
    assert!(parser.recognise(&text).is_ok());
    assert!(matches!(parser.parse(&text), Err(Error::Limit(_))));
}

#[test]
fn a_long_text_that_cannot_fit_bottom_up_is_refused_by_its_forecast() {
    for (engine, items) in [(Engine::General, 2100), (Engine::Sweep, 30_000)] {
        let options = Options::new().strategy(Strategy::Naive).engine(engine);
        let options = options.max_memory(16 << 20);
        let parser = Parser::with_options(LIST, &options).unwrap();
        let Err(Error::Limit(limit)) = parser.recognise(&("1,".repeat(items) + "1")) else {
            panic!("{engine}")
        };
        assert!(limit.to_string().starts_with("at the rate that facts grow"), "{engine}: {limit}");
    }
}

#[test]
fn a_long_text_that_fits_bottom_up_passes_its_forecast() {
    let text = "(".repeat(2100) + &")".repeat(2100);
    for engine in [Engine::General, Engine::Sweep] {
        let options = Options::new().strategy(Strategy::Naive).engine(engine).max_memory(8 << 20);
        assert!(Parser::with_options("S -> ( S ) | ε", &options).unwrap().recognise(&text).is_ok());
    }
}

#[test]
fn every_tree_of_a_text_that_may_also_be_skipped_whole_is_ambiguous() {
    let parser = Parser::new("%lexer all\nS -> 'a' | ε\n%ignore /a/").unwrap();
    let trees = parser.trees("a", 9).unwrap();
    assert_eq!(Vec::from_iter(trees.iter().map(|tree| tree.is_ambiguous())), [true, true]);
}

#[test]
fn a_byte_order_mark_is_dropped_from_a_grammar_and_named_in_a_text() {
    let options = Options::new().tokens("\u{feff}N = /[0-9]+/");
    let parser = Parser::with_options("\u{feff}%token N\n%%\nl: N;", &options).unwrap();
    assert!(parser.parse("1").is_ok());
    let error = parser.parse("\u{feff}1").unwrap_err().to_string();
    assert!(error.contains("this is a byte order mark"), "{error}");
}
