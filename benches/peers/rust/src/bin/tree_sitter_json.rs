//! JSON to tree-sitter's tree, with its own JSON grammar.

fn main() {
    let [path] = peers::arguments("tree_sitter_json FILE");
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_json::LANGUAGE.into()).expect("a compatible grammar");
    let tree = parser.parse(peers::read(&path), None).expect("no time limit is set");
    let root = tree.root_node();
    println!("elements={}", root.child(0).map_or(0, |value| value.named_child_count()));
    peers::finish(!root.has_error())
}
