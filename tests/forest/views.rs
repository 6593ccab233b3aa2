//! One tree, as the cursor and the formats show it.

use dlparse::internal::forest::Derivation;
use dlparse::internal::source::Span;
use dlparse::internal::tree::{Event, Node, Tree, TreeFormat, TreeWriter};

use crate::support::{Graph, USUAL, grammar, tree};

const ARITHMETIC: &str = "
    sum -> sum '+' product => add | product
    product -> product '*' atom => mul | atom
    atom -> '(' sum ')' | '1' | '2' | '3'";

fn derive(text: &str, tokens: &str) -> Derivation {
    let first = USUAL.forest(&grammar(text), &Graph::string(tokens), |it, _| it.first_tree());
    first.unwrap().expect("a sentence")
}

fn show(tree: &Tree<'_>, format: TreeFormat, ast: bool) -> String {
    TreeWriter::new(format).ast(ast).to_text(tree)
}

#[test]
fn each_format() {
    let tree = tree(derive("S -> A '\"' B\nA -> 'a'\nB -> ε", "a\""), "a\"");
    let show = |format| show(&tree, format, false);
    assert_eq!(show(TreeFormat::Tree), "S\n  A\n    \"a\"\n  \"\\\"\"\n  B\n");
    assert_eq!(show(TreeFormat::Sexp), "(S (A \"a\") \"\\\"\" (B))\n");
    assert_eq!(show(TreeFormat::Summary), "3 nodes, 2 tokens, depth 2\n");
    let json = serde_json::json!({"symbol": "S", "start": 0, "end": 2, "children": [
        {"symbol": "A", "start": 0, "end": 1, "children": [
            {"symbol": "a", "start": 0, "end": 1, "text": "a"}]},
        {"symbol": "\"", "start": 1, "end": 2, "text": "\""},
        {"symbol": "B", "start": 2, "end": 2, "children": []}]});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&show(TreeFormat::Json)).unwrap(), json);
    assert!(show(TreeFormat::Dot).contains("  n3 [label=\"\\\"\", shape=box];\n  n0 -> n3;\n"));
}

#[test]
fn the_abstract_tree() {
    for (text, input, expected) in [
        (ARITHMETIC, "1+2*3", r#"(add "1" (mul "2" "3"))"#),
        (ARITHMETIC, "((1+2))*3", r#"(mul (add "1" "2") "3")"#),
        (ARITHMETIC, "(1)", r#""1""#),
        ("list -> '[' (x (',' x)*)? ']'\nx -> 'x' | list", "[x,[],x]", r#"(list "x" (list) "x")"#),
        ("e -> 'n' op 'n'\nop -> '+' | '-'", "n-n", r#"(e "n" "-" "n")"#),
        ("e -> '-' e => neg | '?' => hole", "-?", "(neg (hole))"),
    ] {
        let tree = tree(derive(text, input), input);
        assert_eq!(tree.ast().to_string(), expected);
        assert_eq!(show(&tree, TreeFormat::Sexp, true).trim_end(), expected);
    }
    let tree = tree(derive(ARITHMETIC, "1+2*3"), "1+2*3");
    assert_eq!(show(&tree, TreeFormat::Summary, true), "2 nodes, 3 tokens, depth 2\n");
    assert!(
        show(&tree, TreeFormat::Json, true).starts_with(r#"{"symbol":"add","start":0,"end":5,"#)
    );
}

#[test]
fn helpers_are_spliced_and_spelled_tokens_are_leaves() {
    let text = "S -> (W ',')* 'z'?\nW -> 'a' V\nV -> 'b'+\n%leaf W";
    let tree = tree(derive(text, "abb,ab,"), "abb,ab,");
    let children: Vec<_> = tree.root().children().map(|it| (it.symbol(), it.text())).collect();
    assert_eq!(children, [("W", "abb"), (",", ","), ("W", "ab"), (",", ",")]);
    assert!(tree.root().children().all(|it| it.is_leaf() && it.children().next().is_none()));
    assert_eq!(show(&tree, TreeFormat::Summary, false), "1 node, 7 tokens, depth 1\n");
}

#[test]
fn characters_merge_only_for_people() {
    let tree = tree(derive("S -> 'a'+ T 'a'\nT -> 'b' 'b'\n%lexer chars", "aabba"), "aabba");
    assert_eq!(show(&tree, TreeFormat::Tree, false), "S\n  \"aa\"\n  T\n    \"bb\"\n  \"a\"\n");
    assert_eq!(tree.to_string(), r#"(S "a" "a" (T "b" "b") "a")"#);
}

#[test]
fn empty_nodes_lie_within_their_parents() {
    let derivation = derive("S -> 'a' P E 'a'\nP -> E 'b' E\nE -> ε", "aba");
    let tokens = [1, 4, 7].into_iter().map(|at| Span::new(at, at + 1)).collect();
    let tree = derivation.into_tree(" a  b  a ", tokens);
    let entered = tree.root().walk().filter_map(|event| match event {
        Event::Enter(node) => Some(node.span()),
        _ => None,
    });
    assert_eq!(entered.collect::<Vec<_>>(), [1..8, 4..5, 4..4, 5..5, 5..5]);
}

#[test]
fn every_format_marks_repairs() {
    let text = "?(1+@#2!";
    let tokens = [(1, 2), (2, 3), (3, 4), (6, 7), (7, 7)]
        .map(|(i, j)| Span::new(i, j))
        .into_iter()
        .collect();
    let skipped = [(0, 0), (3, 4), (3, 5), (5, 7)].map(|(at, i)| (at, Span::new(i, i + 1))).into();
    let tree = derive(ARITHMETIC, "(1+2)").into_repaired_tree(text, tokens, vec![4], skipped);
    let expected = r##"(sum (!skipped "?") (atom (add "1" (!skipped "@") (!skipped "#") "2") (!inserted ")")) (!skipped "!"))"##;
    assert_eq!(tree.ast().to_string(), expected);
    assert_eq!(tree.root().text(), text);
    let spelled = tree.root().fold(|node, children| match node.is_leaf() {
        true => node.text().to_string(),
        false => children.collect(),
    });
    assert_eq!(spelled, text);
    for format in [TreeFormat::Tree, TreeFormat::Sexp, TreeFormat::Json, TreeFormat::Dot] {
        let shown = show(&tree, format, false);
        assert_eq!((shown.matches("skipped").count(), shown.matches("inserted").count()), (4, 1));
    }
    assert!(show(&tree, TreeFormat::Summary, false).ends_with(", 1 inserted, 4 skipped\n"));
}

#[test]
fn text_stays_text() {
    let derivation = derive("<a (b)> -> 'x'", "x");
    let text = "\u{1b}[2J\\N&lt;\u{9b}\n\u{202e}é";
    let tree = derivation.into_tree(text, FromIterator::from_iter([Span::new(0, text.len())]));
    let escaped = r#""\u001b[2J\\N&lt;\u009b\n\u202eé""#;
    assert_eq!(tree.to_string(), format!("(\"a (b)\" {escaped})"));
    assert_eq!(serde_json::from_str::<String>(escaped).unwrap(), text);
    let dot = show(&tree, TreeFormat::Dot, false);
    assert!(dot.contains(r#""\\u001b[2J\\N&amp;lt;\\u009b\\n\\u202eé""#), "{dot}");
}

#[test]
fn deep_trees_need_no_stack_and_print_in_linear_space() {
    let depth = 30_000;
    let text = format!("{}o{}", "[".repeat(depth), "]".repeat(depth));
    let tree = tree(derive("B -> '[' B ']' | 'o'", &text), &text);
    assert_eq!(tree.root().fold(|_, below| below.max().unwrap_or(0) + 1), depth + 2);
    assert_eq!(tree.ast().text(), "o");
    for format in [TreeFormat::Tree, TreeFormat::Sexp, TreeFormat::Json, TreeFormat::Dot] {
        assert!(show(&tree, format, false).len() < 250 * depth);
    }
}

#[test]
fn trees_cross_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(Tree<'_>, Node<'_>)>();
}
