//! The values of `--format` that name a way to print a tree.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dlparse::TreeFormat;

const FORMATS: [(&str, TreeFormat, &str); 6] = [
    ("tree", TreeFormat::Tree, "An indented tree"),
    ("sexp", TreeFormat::Sexp, "An S-expression, on one line"),
    ("json", TreeFormat::Json, "JSON with byte offsets, on one line"),
    ("jsonl", TreeFormat::JsonLines, "JSON Lines: a node a line, with its parent, label and place"),
    ("dot", TreeFormat::Dot, "Graphviz"),
    ("summary", TreeFormat::Summary, "The counts of nodes and tokens, and the depth"),
];

/// For `value_parser`.
pub fn tree_format() -> impl TypedValueParser<Value = TreeFormat> {
    let values = FORMATS.map(|(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).map(|name| {
        FORMATS.iter().find(|format| format.0 == name).expect("clap checked the name").1
    })
}
