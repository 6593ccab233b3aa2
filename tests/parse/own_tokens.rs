//! Listing an input's tokens, and parsing those of another lexer.

use dlparse::{Error, OwnToken, Parse, Parser, Source, TokenFormat, TreeFormat, TreeWriter};
use fastrand::Rng;

use crate::common::{Run, Sandbox, has_program, project, skip};

const SUM: &str = "sum -> sum '+' NUMBER | NUMBER\nNUMBER = /[0-9]+/\n%ignore /#.*/";
const BLOCKS: &str = "block -> (WORD NL (INDENT block DEDENT)?)+\nWORD = /[a-z]+/
%newline NL\n%indent INDENT DEDENT\n%ignore /#.*/";

/// Its trees with all their places, or where its error is.
fn outcome(mut parse: Parse) -> String {
    if let Some(error) = parse.error().unwrap() {
        return format!("error at {}:{}", error.line(), error.column());
    }
    let writer = TreeWriter::new(TreeFormat::Json).details(true).offsets_in(parse.input());
    format!("{} {}", parse.count().unwrap(), writer.to_text(&parse.into_tree().unwrap()))
}

#[test]
fn random_inputs_read_back_to_the_same_tree() {
    let words = r#"s -> (A | B | 'A' | 'if'i | Q | '+' | '++')* '+'
        A = /[a-z]+/
        B = /[a-cé]+/
        Q = /"[^"]*"/"#;
    let skipping = format!("{words}\n%ignore /\\/\\*[^*]*\\*\\//");
    let pieces = [
        "a",
        "xy",
        "é",
        "A",
        "IF",
        "\"😀\r\n\"",
        "+",
        "++",
        " ",
        "\t",
        "\r\n",
        "\r",
        "\n",
        "/*é\n*/",
    ];
    let grammars = [
        (skipping.clone(), &pieces[..]),
        (format!("{skipping}\n%lexer all"), &pieces),
        (format!("{skipping}\n%lexer context"), &pieces),
        (
            "s -> (/\\s/ | 'ab' | /[aé]/ | '+')*\n%left '+'\n%lexer chars".into(),
            &["ab", "é", "\r", "\n", " "],
        ),
        (BLOCKS.into(), &["a\n", "b\r\n c\n", "d\n e # é\n  f\n", "# é\n", "\n"]),
    ];
    let (mut rng, mut accepted) = (Rng::with_seed(6), 0);
    for (grammar, pieces) in grammars {
        let parser = Parser::new(&grammar).unwrap();
        for round in 0..60 {
            let text: String = (0..rng.usize(1..9)).map(|_| *rng.choice(pieces).unwrap()).collect();
            let text = format!("\u{feff}{text}{}", if grammar == BLOCKS { "z" } else { " +" });
            let utf16 = || text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let bytes = if round % 3 == 0 { utf16() } else { text.clone().into_bytes() };
            let source = Source::decode("input", bytes, None).unwrap().0;
            let list = parser.inspect(&source).tokens().unwrap().skipped(rng.bool());
            assert!(list.error().is_none(), "{text:?}");
            let mut lines = Vec::new();
            list.write(&mut lines, TokenFormat::JsonLines).unwrap();
            let (lines, expected) =
                (String::from_utf8(lines).unwrap(), outcome(parser.inspect(&source)));
            for original in [None, Some(&source)] {
                let tokens = parser.read_tokens(&lines, original);
                let tokens = tokens.unwrap_or_else(|error| panic!("{text:?}\n{lines}{error}"));
                assert_eq!(outcome(tokens.inspect()), expected, "{text:?}\n{lines}");
            }
            accepted += usize::from(!expected.starts_with("error"));
        }
    }
    assert!(accepted > 250, "{accepted}");
}

#[test]
fn tokens_and_what_is_skipped_make_up_the_text() {
    let text = "a # x\n  b\n\n# y\nc";
    let list = Parser::new(BLOCKS).unwrap().inspect(text).tokens().unwrap().skipped(true);
    assert_eq!(String::from_iter(list.iter().map(|token| token.text)), text);
    let kinds = list.iter().filter_map(|token| token.kinds.first()).map(|kind| kind.name());
    assert_eq!(Vec::from_iter(kinds).join(" "), "WORD NL INDENT WORD NL DEDENT WORD NL");
}

#[test]
fn the_tokens_end_at_an_error_in_lexing() {
    for (grammar, text, count, error) in [
        (SUM, "1 1 @ 2", 2, "input:1:5: error: unexpected character '@'"),
        (&format!("{SUM}\n%lexer all"), "1 1 @ 2", 2, "input:1:5: error: unexpected character"),
        (&format!("{SUM}\n%lexer context"), "1 1 @ 2", 1, "input:1:3: error: unexpected NUMBER"),
        (BLOCKS, "a a\n  b\n c\n", 6, "input:3:1: error: this line's indentation"),
    ] {
        let list = Parser::new(grammar).unwrap().inspect(text).tokens().unwrap();
        assert_eq!(list.iter().count(), count, "{list:?}");
        assert!(list.error().unwrap().to_string().starts_with(error), "{:?}", list.error());
    }
}

#[test]
fn the_table_shows_ties_and_a_lattice() {
    let files = Sandbox::new().with("g.txt", "s -> (A | B | 'a')*\nA = /[ab]+/\nB = /b/");
    let table = files.run(&["tokens", "g.txt", "-e", "b a?", "--skipped"]).exits(1).says("1:4");
    let rows = [
        "place  kind       text",
        "1:1    A | B      \"b\"",
        "1:2    (skipped)  \" \"",
        "1:3    'a'        \"a\"",
    ];
    assert_eq!(Vec::from_iter(table.stdout.lines()), rows);
    let table = files.run(&["tokens", "g.txt", "-e", "ab", "--lexer", "all"]).ok();
    let rows = [
        "edge  place  kind   text",
        "0-1   1:1    'a'    \"a\"",
        "0-2   1:1    A      \"ab\"",
        "1-2   1:2    A | B  \"b\"",
    ];
    assert_eq!(Vec::from_iter(table.lines()), rows);
}

#[test]
fn errors_have_the_places_that_the_tokens_came_with() {
    let parser = Parser::new(SUM).unwrap();
    let place = |lines: &[&str], original: Option<&str>| {
        let original = original.map(|text| Source::new("sum.txt", text));
        let tokens = parser.read_tokens(&lines.join("\n"), original.as_ref()).unwrap();
        let error = tokens.inspect().error().unwrap().unwrap().to_string();
        error.split(": ").next().unwrap().to_owned()
    };
    let one = r#"{"kind":"NUMBER","text":"1"}"#;
    let placed = r#"{"kind":"NUMBER","text":"1","line":40,"column":7,"file":"a.c"}"#;
    assert_eq!(
        place(&[placed, r#"{"kind":"NUMBER","text":"2","line":90,"column":3}"#], None),
        "a.c:90:3"
    );
    assert_eq!(place(&[placed, r#"{"kind":"NUMBER","text":"2","line":41}"#], None), "a.c:41:1");
    assert_eq!(place(&[one, "", r#"{"kind":"+"}"#, r#"{"text":"+"}"#], None), "input:4:1");
    assert_eq!(place(&[one, one], Some("1 é\n 1")), "sum.txt:2:2");
    assert_eq!(
        place(&[one, r#"{"kind":"NUMBER","start":4,"end":6}"#], Some("1 é22")),
        "sum.txt:1:4"
    );

    let tokens = [OwnToken::new("NUMBER", "1").at(2, 2), OwnToken::new("NUMBER", "").at(1, 1)];
    let error = parser.own_tokens("own", tokens).unwrap().inspect().error().unwrap().unwrap();
    assert_eq!((error.line(), error.column()), (2, 3));
}

#[test]
fn a_bad_line_is_refused_with_its_number_and_cause() {
    let parser = Parser::new(SUM).unwrap();
    let first = r#"{"kind":"NUMBER","text":"12","line":1,"column":1}"#;
    for (line, words) in [
        (r#"{"kind":"NUMBR","text":"1"}"#, "did you mean 'NUMBER'?"),
        (r#"{"kind":"OP","text":"+"}"#, "it has the literal '+'"),
        (r#"{"kind":"NAME","text":"x"}"#, "the kinds are NUMBER,"),
        (r#"{"text":"x"}"#, "has no kind"),
        (r#"{"type":"NUMBER","text":"1"}"#, "did you mean `kind`?"),
        (r#"{"text":"+","line":1,"colum":4}"#, "did you mean `column`?"),
        (r#"{"text":"+","line":1,"column":0}"#, "count from 1"),
        (r#"{"text":"+","column":4}"#, "no line"),
        (r#"{"text":"+","line":1,"column":2}"#, "starts at 1:2, but the last one ends at 1:3"),
        (r#"{"text":"+","line":-1}"#, "`line` must be a whole number"),
        (r#"{"text":"+","start":3,"end":2}"#, "less than `start`"),
        (r#"{"text":"+","from":1,"to":2}"#, "either all tokens"),
        (r#"{"kind":"NUMBER","text":1}"#, "`text` must be a string"),
        (r#"{"kind":[1]}"#, "`kind` must be"),
        (r#"{"text":"+""#, "ends too soon"),
        ("{'text':'+'}", "not JSON"),
        ("[1]", "no JSON object"),
        ("{}", "needs a `kind` or a `text`"),
    ] {
        let error = parser.read_tokens(&format!("{first}\n{line}"), None).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)) && error.messages().len() == 1, "{error}");
        assert!(
            error.to_string().starts_with("input:2:") && error.to_string().contains(words),
            "{error}"
        );
    }
    let error = parser.read_tokens(first, Some(&Source::new("text", "13"))).unwrap_err();
    assert!(error.to_string().contains("the text at 1:1 is '13', not '12'"), "{error}");
    assert_eq!(parser.read_tokens(&"{}\n".repeat(1000), None).unwrap_err().messages().len(), 11);
    let array = parser.read_tokens("[\n{},\n{}\n]", None).unwrap_err();
    assert!(array.messages().len() == 1 && array.to_string().contains("array"), "{array}");
    let far = parser.read_tokens(r#"{"text":"+","line":4000000000}"#, None);
    assert!(matches!(far, Err(Error::Limit(_))));
}

#[test]
fn a_lattice_must_run_forward() {
    let edge = |(from, to, column)| {
        format!(r#"{{"text":"+","line":1,"column":{column},"from":{from},"to":{to}}}"#) + "\n"
    };
    let refusal = |lexer: &str, edges: [(u8, u8, u8); 2]| {
        let parser = Parser::new(&format!("{SUM}\n%lexer {lexer}")).unwrap();
        parser.read_tokens(&edges.map(edge).concat(), None).unwrap_err().to_string()
    };
    assert!(refusal("longest", [(0, 1, 1), (1, 2, 2)]).contains("%lexer all"));
    assert!(refusal("all", [(0, 1, 2), (1, 2, 1)]).contains("starts before"));
    assert!(refusal("all", [(0, 1, 1), (0, 1, 1)]).contains("twice"));
}

#[test]
fn the_command_line_reads_what_it_prints() {
    let files = Sandbox::new().with("g.txt", SUM).with("in", "1 # é\r\n+ 2 2");
    files.write(
        "in.jsonl",
        files.run(&["tokens", "g.txt", "in", "--format", "jsonl", "--skipped"]).ok(),
    );
    let options = ["g.txt", "--recover", "--comments", "--format", "json", "--details"];
    let direct = files.run(&[&options[..], &["in"]].concat()).exits(1);
    let own = [&options[..], &["in.jsonl", "--own-tokens"]].concat();
    assert_eq!(files.run(&own).says("in.jsonl:2:5").stdout, direct.stdout);
    assert_eq!(files.run(&[&own[..], &["--original", "in"]].concat()), direct);
    files
        .run(&["g.txt", "--own-tokens", "in"])
        .exits(2)
        .says("in:1:1: error: this is no list of tokens");
}

#[test]
fn shifting_hides_no_ambiguity_of_tied_tokens() {
    let grammar = "s -> A | e\ne -> e '-' e | B\nA = /a/\nB = /[ab]/\n%prefer shift";
    for lexer in ["longest", "all"] {
        let parser = Parser::new(&format!("{grammar}\n%lexer {lexer}")).unwrap();
        let mut lines = Vec::new();
        let list = parser.inspect("a-a-a").tokens().unwrap();
        list.write(&mut lines, TokenFormat::JsonLines).unwrap();
        // The grammar's own lexer makes nothing of this text.
        let lines = String::from_utf8(lines).unwrap().replace(r#""a""#, r#""z""#);
        let tokens = parser.read_tokens(&lines, None).unwrap();
        let hidden = tokens.inspect().ambiguity_without_preference().unwrap();
        assert_eq!(hidden.map(|it| it.span), Some(0..5), "{lexer}");
    }
}

/// The text and the start of each token.
fn placed(grammar: &str, lines: &str, original: Option<&str>) -> Vec<(String, usize)> {
    let (parser, original) =
        (Parser::new(grammar).unwrap(), original.map(|it| Source::new("o", it)));
    let tokens = parser.read_tokens(&lines.replace("} ", "}\n"), original.as_ref()).unwrap();
    let list = tokens.inspect().tokens().unwrap();
    list.iter().map(|token| (token.text.into(), token.span.start)).collect()
}

#[test]
fn only_a_literal_without_a_name_has_a_text_by_default() {
    let lines = r#"{"kind":"OP"} {"kind":"*"} {"kind":["*","/"]}"#;
    let tokens = placed("s -> OP '*' '/'\n%token OP '+' '-'", lines, None);
    assert_eq!(Vec::from_iter(tokens.iter().map(|it| &*it.0)), ["", "*", ""]);
    let lines =
        r#"{"kind":"INDENT","line":1,"column":1} {"kind":"NAME","text":"x","line":1,"column":3}"#;
    let tokens = placed("%token INDENT NAME\n%%\ns: INDENT NAME;", lines, None);
    assert_eq!(tokens, [("".into(), 0), ("x".into(), 2)]);
}

#[test]
fn a_token_without_a_place_is_not_found_in_a_comment() {
    let grammar = "s -> ('x' | '/' | NL)*\n%newline NL\n%ignore /#.*/ /\\/\\*[^*]*\\*\\//";
    let lines = r##"{"text":"x"} {"kind":"NL","text":"\n"} {"text":"/"} {"skipped":true,"text":"# x"} {"text":"x"}"##;
    let tokens = placed(grammar, lines, Some("# x\nx /*\n*/ \n /* / */ / # x\n? x"));
    assert_eq!(Vec::from_iter(tokens.iter().map(|it| it.1)), [4, 12, 22, 30]);
}

#[test]
fn each_skipped_token_is_one_comment() {
    let skipped = ["/* a\n b */", "# c", "# d"];
    let [a, c, d] = skipped.map(|text| format!(r#"{{"skipped":true,"text":{text:?}}}"#));
    let lines = [r#"{"kind":"NUMBER","text":"1","line":1}"#, &a, &c, &d].join("\n");
    let (parser, original) = (Parser::new(SUM).unwrap(), Source::new("o", "1 /* a\n b */# c # d"));
    for original in [None, Some(&original)] {
        let tokens = parser.read_tokens(&lines, original).unwrap();
        let mut trees = vec![tokens.inspect().into_tree().unwrap()];
        let mut keep = |tree| {
            trees.push(tree);
            Ok::<_, Error>(())
        };
        tokens.inspect().for_each_tree(1, &mut keep).unwrap();
        tokens.inspect().for_each_best(1, |tree, _| keep(tree)).unwrap();
        for tree in trees {
            let tree = parser.keep_comments(tree).unwrap();
            assert_eq!(Vec::from_iter(tree.comments().map(|it| it.text())), skipped);
        }
    }
}

#[test]
fn offsets_must_run_forward() {
    let parser = Parser::new(SUM).unwrap();
    let read = |first: &str, second: &str| {
        let lines =
            format!("{{\"kind\":\"NUMBER\",\"text\":\"12\",{first}}}\n{{\"kind\":\"+\",{second}}}");
        parser.read_tokens(&lines, None).err().map(|error| error.to_string())
    };
    for first in [r#""start":10,"end":12"#, r#""start":10"#] {
        for second in [r#""start":2,"end":3"#, r#""start":11"#] {
            assert!(read(first, second).unwrap().contains("the last one reaches byte 12"));
        }
        assert_eq!(read(first, r#""start":12"#), None);
        assert_eq!(read(first, r#""start":2,"text":"""#), None);
    }
}

#[test]
fn a_query_takes_own_tokens() {
    let line = r#"{"kind":"NUMBER","text":"x","line":2,"column":3,"file":"a.c"}"#;
    let files = Sandbox::new()
        .with("g", SUM)
        .with("q", "?- text(N,T).")
        .with("in", line)
        .with("o", "\n  x");
    let query = ["query", "g", "q", "in", "--own-tokens", "--original", "o"];
    assert_eq!(files.run(&query[..5]).ok(), "a.c:2:3: text(2:3,x)\n");
    assert_eq!(files.run(&query).ok(), "o:2:3: text(2:3,x)\n");
}

#[test]
fn a_grammar_may_be_called_tokens() {
    let files = Sandbox::new().with("tokens", "S -> n").with("g", SUM);
    assert_eq!(files.run(&["tokens", "-e", "n", "--format", "sexp"]).ok(), "(S \"n\")\n");
    assert_eq!(files.run(&["--format", "sexp", "tokens", "-e", "n"]).ok(), "(S \"n\")\n");
    for no_grammar in ["NUMBER = /[0-9]+/", ""] {
        files.write("tokens", no_grammar);
        assert!(files.run(&["tokens", "g", "-e", "1"]).ok().starts_with("place"));
    }
}

#[test]
fn the_manuals_recipe_gives_the_tree_of_the_python_grammar() {
    let files = Sandbox::new();
    let python = |args: &[&str]| Run::of(files.command("python3").args(args), b"").ok();
    if !has_program("python3") {
        return;
    } else if !python(&["--version"]).starts_with("Python 3.11.") {
        return skip("the recipe is for Python 3.11");
    }
    let manual = std::fs::read_to_string(project().join("docs/commands.md")).unwrap();
    files
        .write("recipe.py", manual.split("```python").nth(1).unwrap().split("```").next().unwrap());
    files.write("soft.py", "match match:  # c\n  case [_, x, 1+2j]: case = Rb'' b''");
    files.link_examples();
    let parse = ["examples/languages/python.txt", "--ast", "--comments"];
    for input in ["examples/languages/python.input", "soft.py"] {
        files.write("own", python(&["recipe.py", input]));
        let own = files.run(&[&parse[..], &["own", "--own-tokens", "--original", input]].concat());
        assert_eq!(own.ok(), files.run(&[&parse[..], &[input]].concat()).ok());
    }
}
