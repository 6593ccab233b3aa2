//! Python or Lua files to tree-sitter's trees, with its own grammars. Prints each file that it rejects.

fn main() {
    let mut arguments = std::env::args().skip(1);
    let language = match arguments.next().as_deref() {
        Some("python") => tree_sitter_python::LANGUAGE,
        Some("lua") => tree_sitter_lua::LANGUAGE,
        _ => panic!("usage: tree_sitter_source python|lua FILE..."),
    };
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&language.into()).expect("a compatible grammar");
    let (mut accepted, mut last) = (0, None);
    let files = arguments.len();
    for path in arguments {
        // Each tree but the last is freed, so that one large input pays for parsing alone.
        drop(last.take());
        let tree = parser.parse(peers::read(&path), None).expect("no time limit is set");
        if tree.root_node().has_error() {
            println!("rejected {path}");
        } else {
            accepted += 1;
        }
        last = Some(tree);
    }
    println!("files={accepted}");
    peers::finish(accepted == files)
}
