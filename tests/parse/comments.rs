//! Comments, kept in a tree on request.

use dlparse::{Event, Node, Parser, Tree, TreeFormat, TreeWriter};
use fastrand::Rng;

use crate::common::Sandbox;
use crate::support::check_tree;

const LISTS: &str = r"list -> '(' item* ')'
item -> list | WORD | STRING | '[' item ']'
WORD = /[a-z]+/
STRING = /'[^']*'/
%ignore /#[^\n]*/ /\/\*(?s:.)*?\*\//";

fn commented<'t>(grammar: &str, text: &'t str) -> Tree<'t> {
    let parser = Parser::new(grammar).unwrap();
    parser.keep_comments(parser.recover(text).unwrap().tree).unwrap()
}

fn texts(tree: &Tree) -> Vec<String> {
    tree.comments().map(|comment| comment.text().into()).collect()
}

/// The tree without its comments, and each of them apart.
fn apart(root: Node) -> (String, Vec<String>) {
    let (mut rest, mut comments) = (String::new(), Vec::new());
    for event in root.walk() {
        match event {
            Event::Leaf(leaf) if leaf.is_comment() => comments.push(leaf.text().into()),
            Event::Leaf(leaf) => rest += &format!("{leaf:?} "),
            Event::Enter(node) => rest += &format!("({} ", node.symbol()),
            _ => rest += ")",
        }
    }
    (rest, comments)
}

#[test]
fn random_comments_are_all_there_in_order_and_change_nothing_else() {
    let (mut rng, parser) = (Rng::with_seed(14), Parser::new(LISTS).unwrap());
    for _ in 0..200 {
        let mut tokens = vec!["(", "a", "b", ")"];
        for _ in 0..rng.usize(..6) {
            let item = [&["w"][..], &["'# no'"], &["(", ")"], &["[", "[", "x", "]", "]"]];
            tokens.splice(1..1, rng.choice(item).unwrap().iter().copied());
            if rng.bool() {
                tokens = [&["(", "c"][..], &tokens, &["d", ")"]].concat();
            }
        }
        let (mut text, mut written) = (String::new(), Vec::new());
        for token in tokens.into_iter().chain([""]) {
            for _ in 0..rng.usize(..3) {
                let all = [("# é /* x", " \r\n"), ("/* #\n) */", ""), ("/**/", "\t"), ("#", "\n")];
                let (comment, after) = rng.choice(all).unwrap();
                text.extend([comment, after]);
                written.push(comment.to_string());
            }
            text.extend([token, " "]);
        }
        let plain = parser.parse(&text).unwrap();
        let tree = parser.keep_comments(plain.clone()).unwrap();
        check_tree(&tree);
        assert_eq!(texts(&tree), written, "{text}");
        assert_eq!(apart(tree.root()), (apart(plain.root()).0, written.clone()), "{text}");
        assert_eq!(apart(tree.ast()), (apart(plain.ast()).0, written), "{text}");
    }
}

#[test]
fn each_format_shows_a_comment() {
    let tree = commented(LISTS, "(/*a*/[b/*c*/])#d");
    let write = |format, ast| TreeWriter::new(format).ast(ast).to_text(&tree);
    let sexp = r##"(list (!comment "/*a*/") "b" (!comment "/*c*/") (!comment "#d"))"##;
    assert_eq!(write(TreeFormat::Sexp, true).trim_end(), sexp);
    assert!(write(TreeFormat::Tree, false).contains("\n    !comment \"/*c*/\"\n    \"]\"\n"));
    let json = r##"{"symbol":"","start":15,"end":17,"text":"#d","comment":true}"##;
    assert!(write(TreeFormat::Json, false).contains(json));
    assert_eq!(write(TreeFormat::JsonLines, false).matches(r#""comment":true"#).count(), 3);
    assert_eq!(write(TreeFormat::Dot, false).matches("shape=note").count(), 3);
    assert_eq!(write(TreeFormat::Summary, true), "1 node, 1 token, depth 1, 3 comments\n");
}

#[test]
fn comments_stand_beside_repairs_and_in_an_empty_tree() {
    let tree = commented(LISTS, "( /*a*/ @ /*b*/ x /*c*/");
    check_tree(&tree);
    assert_eq!(apart(tree.root()).1, ["/*a*/", "/*b*/", "/*c*/"]);
    let tree = commented("s -> 'a'*\n%ignore /#.*/", " # alone");
    assert_eq!(tree.ast().to_string(), r##"(s (!comment "# alone"))"##);
}

#[test]
fn every_kind_of_skipping_gives_whole_comments() {
    for (lexing, text, comments) in [
        ("%ignore c\nc -> '/*' (c | /./)* '*/'", "a /* x /* y */ */ a", &["/* x /* y */ */"][..]),
        (
            "OPEN = /<</\nCLOSE = />>/\nBODY = /[^<>]+/\n%ignore OPEN CLOSE BODY
             %mode note BODY\n%on OPEN in main push note\n%on OPEN in note push note
             %on CLOSE in note pop",
            "a << x << y >> a >> a <<>>",
            &["<< x << y >> a >>", "<<>>"],
        ),
        ("%ignore /#.*/\n%newline ';'", "a # x\n# y\na", &["# x", "# y"]),
        ("%ignore /#.*/\n%lexer context", "a # x\na", &["# x"]),
        ("%ignore /#.*/\n%lexer all", "a # x\na", &["# x"]),
        ("%ignore /#.*/\n%lexer words", "a # x\na", &["# x"]),
        (r"%ignore /\s+/ /\s*--.*\s*/", "a  -- x \n a", &["-- x"]),
    ] {
        let tree = commented(&format!("s -> ('a' | ';')*\n{lexing}"), text);
        assert_eq!(texts(&tree), comments, "{lexing}");
    }
}

#[test]
fn a_gap_is_read_in_the_mode_that_the_lexer_was_in() {
    let tags = "s -> (N | '<' W* '>')*\nN = /[a-z]+/\nW = /[A-Z]+/\nC = /#[^#]*#/
%ignore /#.*/ C\n%mode tag W C\n%on '<' push tag\n%on '>' in tag pop";
    for (more, open) in [
        ("", "<"),
        ("%lexer context", "<"),
        ("%leaf s", "<"),
        ("OPEN = /@/\n%rename OPEN as '<'\n%on OPEN push tag", "@"),
        ("OPEN = /@/\n%join OPEN\n%on OPEN push tag", "<@Z"),
    ] {
        let joins = more.contains("%join");
        let tags = if joins { tags.replace("%on '<' push tag", "") } else { tags.into() };
        let (grammar, text) = (format!("{tags}\n{more}"), format!("a#1#2\n{open}A#x\ny##z#B>#3#4"));
        let expected = ["#1#2", "#x\ny#", "#z#", "#3#4"];
        assert_eq!(texts(&commented(&grammar, &text)), expected, "{more}");
        let list = Parser::new(&grammar).unwrap().inspect(&text).tokens().unwrap().skipped(true);
        let skipped = list.iter().filter(|it| it.kinds.is_empty() && it.text != "\n");
        assert_eq!(Vec::from_iter(skipped.map(|it| it.text)), expected, "{more}");
    }
}

#[test]
fn the_command_line_keeps_comments_for_trees_and_queries() {
    let files =
        Sandbox::new().with("g.txt", LISTS).with("q.dl", "c(T) :- comment(N), text(N,T). ?- c(T).");
    let tree = files.run(&["g.txt", "-e", "(#x\n)", "--comments", "--format", "sexp"]).ok();
    assert_eq!(tree, "(list \"(\" (!comment \"#x\") \")\")\n");
    let query = ["query", "g.txt", "q.dl", "-e", "(#x\n)", "--comments"];
    let run = files.run(&query).exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), ("<text>: c('#x')\n", ""));
    files.run(&query[..5]).exits(1).says("never holds").says("--comments");
}
