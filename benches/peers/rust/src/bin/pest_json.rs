//! JSON to pest's tree.

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
json    = _{ SOI ~ value ~ EOI }
value   = _{ string | number | object | array | keyword }
object  =  { "{" ~ (pair ~ ("," ~ pair)*)? ~ "}" }
pair    =  { string ~ ":" ~ value }
array   =  { "[" ~ (value ~ ("," ~ value)*)? ~ "]" }
keyword =  { "true" | "false" | "null" }
string  = @{ "\"" ~ plain ~ (escape ~ plain)* ~ "\"" }
plain   = @{ (!("\"" | "\\") ~ ANY)* }
escape  = @{ "\\" ~ ("\"" | "\\" | "/" | "b" | "f" | "n" | "r" | "t" | "u" ~ ASCII_HEX_DIGIT{4}) }
number  = @{ "-"? ~ ("0" | ASCII_DIGIT+) ~ ("." ~ ASCII_DIGIT+)? ~ (^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+)? }
WHITESPACE = _{ " " | "\n" | "\t" | "\r" }
"#]
struct Json;

fn main() {
    let [path] = peers::arguments("pest_json FILE");
    let text = peers::read(&path);
    let Ok(mut tree) = Json::parse(Rule::json, &text) else { peers::finish(false) };
    println!("elements={}", tree.next().expect("a value").into_inner().count());
    peers::finish(true)
}
