//! Graphs in Turtle.

use dlparse::graph::{Graph, GraphOptions};
use dlparse::{Error, Grammar, Options, Source};

use crate::common::{Run, Sandbox};

/// Each edge of the file that has one of a few labels, as `from -label-> to`.
fn edges(name: &str, text: impl AsRef<[u8]>) -> Run {
    let sandbox = Sandbox::new().with("g", "S -> p | q | type | first | rest").with(name, text);
    let mut run = sandbox.run(&["paths", "g", name, "--witness"]);
    run.stdout =
        run.stdout.lines().flat_map(|line| [line.rsplit('\t').next().unwrap(), "\n"]).collect();
    run
}

#[test]
fn it_gives_what_the_same_triples_give() {
    let triples = r#"
        <http://e.org/x> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/T> .
        <http://e.org/x> <http://e.org/p> "é\n\"\b"@fr .
        <http://e.org/x> <http://e.org/p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .
        <http://e.org/x> <http://e.org/q> _:b1 .
        _:b1 <http://e.org/p> "s" ."#;
    let body = "<x> a :T ; :p \"\"\"\\u00E9\n\"\\b\"\"\"@fr, 1 ;\n  :q _:b1 . _:b1 :p 's' .";
    for directives in [
        "# comment\n@base <http://e.org/> .\n@prefix : <> .\n",
        "\u{feff}PREFIX : <http://e.org/>\r\nBASE <http://e.org/base>\r\n",
        "prefix :<http://e.org/> base <http://e.org/>\n",
    ] {
        assert_eq!(edges("e", format!("{directives}{body}")).ok(), edges("e", triples).ok());
    }
}

#[test]
fn it_is_told_without_a_directive() {
    let expected = "<x> -p-> <y>\n<x> -q-> <z>\n";
    assert_eq!(edges("e", "<x> <p> <y> ;\n <q> <z> .\n").ok(), expected);
    assert_eq!(edges("e", "<x>\n <p> <y> .\n<x> <q> <z> .\n").ok(), expected);
    assert_eq!(edges("e.TTL", "<x> a <y> .\n").ok(), "<x> -type-> <y>\n");

    let late = "<x> <p> <y> .\n".repeat(200) + "<x> <p> <y> ; <q> <z> .\n";
    assert_eq!(edges("e.ttl", &late).ok(), expected);
    edges("e", &late).exits(2).says("e:201:13").says("`.ttl`");
}

#[test]
fn what_is_no_turtle_keeps_its_reading_under_that_name() {
    assert_eq!(edges("e.ttl", "1 p 2\n").ok(), "1 -p-> 2\n");
    assert_eq!(edges("e.ttl", "_:a:1 <p> \"x\"@en-GB\n").ok(), "_:a:1 -p-> \"x\"@en-GB\n");
    assert_eq!(edges("e", "prefix p suffix\n").ok(), "prefix -p-> suffix\n");
}

#[test]
fn unlabelled_nodes_are_numbered_apart_from_all_labels() {
    let label = "_:a123456789abcdef0123456789abcdef";
    let run = edges("e.ttl", format!("{label} <p> [ <q> _:1 ], ( <x> ) ."));
    let nil = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#nil>";
    let expected = format!(
        "_:[1] -q-> _:1\n_:[2] -rest-> {nil}\n_:[2] -first-> <x>\n{label} -p-> _:[1]\n{label} -p-> _:[2]\n"
    );
    assert_eq!(run.ok(), expected);
}

#[test]
fn an_error_has_its_line_and_column() {
    let opening = "@prefix : <e#> .\n".to_owned() + &":x :p 'é' .\r\n".repeat(9000);
    edges("e", opening.clone() + ":é :p no:y .\n").exits(2).says("e:9002:7").says("Turtle");
    edges("e", opening + ":x :p \"open .\n:x :p :y .\n").exits(2).says("e:9002:7");
}

#[test]
fn no_nesting_overflows_the_stack() {
    for (open, close, pairs) in [("[ <p> ", "] ", "100001\n"), ("( ", ") ", "1\n")] {
        let text = format!("<x> <p> {}<y> {}.", open.repeat(100_000), close.repeat(100_000));
        let sandbox = Sandbox::new().with("g", "S -> p").with("e.ttl", text);
        assert_eq!(sandbox.run(&["paths", "g", "e.ttl", "--count"]).ok(), pairs);
    }
}

#[test]
fn an_unclosed_term_swallows_no_statement() {
    for broken in [
        "<a> <p> <http://x .\n<b> <p> <http://y> .\n",
        "<a> <p> \"x .\n<b> <p> y\" .\n",
        "<a> <p> 'x .\n<b> <p> y' .\n",
    ] {
        for opening in ["<c> <p> <d> .\n", "@prefix : <e#> .\n"] {
            for name in ["e", "e.ttl"] {
                edges(name, format!("{opening}{broken}")).exits(2);
            }
        }
    }
}

#[test]
fn relative_iris_stay_relative() {
    let run = edges("e.ttl", "<x> <p> </x>, <#x>, <//x>, <>, \"1\"^^<x> .");
    let ends = ["\"1\"^^<x>", "<#x>", "<//x>", "</x>", "<>"];
    assert_eq!(run.ok(), ends.map(|end| format!("<x> -p-> {end}\n")).concat());
}

#[test]
fn a_vertex_may_be_named_like_a_directive() {
    for name in ["@base", "@prefix"] {
        let run = edges("e", format!("{name}\tp\tx\nx\tp\ty\n"));
        assert_eq!(run.ok(), format!("{name} -p-> x\nx -p-> y\n"));
    }
    assert_eq!(edges("e", "prefix std: <vector>\nx p y\n").ok(), "x -p-> y\n");
    assert_eq!(edges("e", "@prefix\t:\t<e#>\t.\n:x\t:p\t:y\t.\n").ok(), "<e#x> -p-> <e#y>\n");
}

#[test]
fn long_names_count_against_the_limit_on_memory() {
    let options = Options::new().max_memory(1 << 20);
    let grammar = Grammar::read(Source::new("g", "S -> p"), &options).unwrap();
    let triples: String = (0..100).map(|it| format!(":v{it} <p> <y> .\n")).collect();
    let text = format!("@prefix : <{}> .\n{triples}", "x".repeat(50_000));
    let read = Graph::read(&grammar, text.as_str(), &GraphOptions::new());
    assert!(matches!(read, Err(Error::Limit(_))));
}
