//! The ways that people write edge lists.

use crate::common::{Run, Sandbox};

fn paths(edges: impl AsRef<[u8]>, options: &[&str]) -> Run {
    let sandbox = Sandbox::new().with("g", "S -> open S close | open close").with("e", edges);
    sandbox.run(&[&["paths", "g", "e"], options].concat())
}

#[test]
fn every_form_gives_the_same_pairs() {
    for edges in [
        "1 open 2\n2 close 3\n",
        "1 2 open\r\n2 3 close",
        "\u{feff}1\topen\t2\r2\t\tclose\t3\r",
        "1\topen\t2\n2 close 3\n",
        "  1   open\u{a0}2  # the first\n\n2 close 3 .\n",
        "# comment\n% comment\n// comment\n1,open,2\n2, close ,3,,\n,,\n",
        "sep=;\nfrom;label;to\n\"1\";“open”;2\n2;close;'3'\n",
        "1|open|2\n2|close|3\n",
        "Target ID,Weight,Source ID,Type\n2,0.5,1,open\n3,,2,close\n",
        "source target label\n1 2 open\n2 3 close\n",
        "caller,kind,callee\n1,open,2\n2,close,3\n",
        "```csv\nCalls in March,,\n\nfrom,label,to\n1,open,2\n2,close,3\n```\n",
        "3 2\n1 open 2\n2 close 3\n",
        "1 open 2\n2 close 3\n1 open 2\n3 unused 1\n",
    ] {
        assert_eq!(paths(edges, &[]).ok(), "1\t3\n", "{edges:?}");
    }
    let utf16 = "\u{feff}1 open 2\n2 close 3\n".encode_utf16().flat_map(u16::to_le_bytes);
    assert_eq!(paths(utf16.collect::<Vec<_>>(), &[]).ok(), "1\t3\n");
}

#[test]
fn a_header_adds_no_vertices() {
    for header in ["from,label,to", "caller,kind,callee"] {
        let sandbox =
            Sandbox::new().with("g", "S -> a | ε").with("e", format!("{header}\n1,a,2\n"));
        assert_eq!(sandbox.run(&["paths", "g", "e", "--count"]).ok(), "3\n");
    }
}

#[test]
fn vertices_may_have_any_names() {
    for (edges, pair) in [
        ("New York\topen\tx\nx\tclose\tSão Paulo\n", "New York\tSão Paulo"),
        ("\"a, \"\"b\"\"\",open,x\nx,close,it's\n", "a, \"b\"\tit's"),
        ("f(x,y) open g(a,b)\ng(a,b) close %1\n%1 other 007\n", "f(x,y)\t%1"),
        ("7 open 007\n7 close 1\n007 close 4000000000000\n", "7\t4000000000000"),
        ("\u{1b}[31m open close\nclose close end\n", "\\u{1b}[31m\tend"),
    ] {
        assert_eq!(paths(edges, &[]).ok(), format!("{pair}\n"), "{edges:?}");
    }
}

#[test]
fn doubt_about_the_columns_is_an_error_that_names_the_option() {
    for edges in ["1 x 2\n", "1 open close\n", "open 1 2\n", "1 open 2 0.5\n"] {
        paths(edges, &[]).exits(2).says("e:1:1").says("--columns");
    }
    assert_eq!(paths("open 1 2\nclose 2 3\n", &["--columns", "label,from,to"]).ok(), "1\t3\n");
    let skipping = ["--columns", "from,to,label,_"];
    assert_eq!(paths("1 2 open 9\n2 3 close\n", &skipping).ok(), "1\t3\n");
    paths("1 x 2\n", &["--columns", "from,label,to"]).exits(1).says("no edge has a terminal");
    paths("", &["--columns", "from,to"]).exits(2).says("from, label and to once each");
}

#[test]
fn a_bad_line_is_shown() {
    paths("1 open 2\n2 close\n", &[]).exits(2).says("e:2:1").says("but found 2");
    paths("1,open,2\n,close,3\n", &[]).exits(2).says("e:2:1").says("empty");
    paths("@prefix ex: <http://example.org/> .\nex:a", &[]).exits(2).says("Turtle");
    paths("<?xml version='1.0'?>\n", &[]).exits(2).says("XML");
    paths("<a> <open> <b> .\n<a> open <b> .\n", &[]).exits(2).says("e:2:5").says("N-Triples");
    paths("<a> <open> \"\\q\" .\n", &[]).exits(2).says("e:1:12");
    assert_eq!(paths("# nothing\n", &["--count"]).exits(1).says("no edges").stdout, "0\n");
    paths("1 open 2\n2 close\0 3\n", &[]).exits(1).says("hidden character");
    paths("1\n2\n3\n4\n5\n", &[]).exits(2).says("e:4:1");
}

#[test]
fn triples_are_read_by_their_predicates_names() {
    let triples = r#"# An ontology
        <http://example.org/\u0041> <http://example.org/ns#open> _:b1.
        _:b1 <http://example.org/close> "caf\u00E9 \"x\" . y"@fr . # a literal
        _:b1 <http://example.org/close> "1"^^<http://www.w3.org/2001/XMLSchema#string> .
        <http://example.org/A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://example.org/B> .
    "#;
    let expected =
        "<http://example.org/A>\t\"1\"\n<http://example.org/A>\t\"café \\\"x\\\" . y\"@fr\n";
    assert_eq!(paths(triples, &["--source", "http://example.org/A"]).ok(), expected);
    for name in ["subClassOf", "rdfs:subClassOf", "http://www.w3.org/2000/01/rdf-schema#subClassOf"]
    {
        let sandbox = Sandbox::new().with("g", format!("s -> '{name}_r'")).with("e", triples);
        let pairs = sandbox.run(&["paths", "g", "e", "--inverse", "_r"]).ok();
        assert_eq!(pairs, "<http://example.org/B>\t<http://example.org/A>\n");
    }
}
