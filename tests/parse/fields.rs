//! Taking values from a tree: named children, details in JSON, and the flat form.

use dlparse::query::TreeQuery;
use dlparse::tools::{CheckOptions, Form};
use dlparse::{Grammar, LexerMode, Limits, Options, Parser, TreeFormat, TreeWriter};
use fastrand::Rng;
use serde_json::Value;

use crate::common::Sandbox;

const SUM: &str = "e -> left=e op=('+' | '-') right=e | left=e op='**' right=e | '(' e ')' | N
N = /[0-9]+/
%left '+' '-'
%right '**'";

/// EBNF over letters, in which any part may have a name.
struct Expression {
    name: Option<&'static str>,
    /// With none, it is the letter.
    branches: Vec<Vec<Expression>>,
    letter: char,
    operator: &'static str,
}

impl Expression {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let count = if depth > 0 && rng.u8(..3) > 0 { rng.usize(1..=2) } else { 0 };
        let mut branch =
            |_| Vec::from_iter((0..rng.usize(1..=2)).map(|_| Self::random(rng, depth - 1)));
        let branches = (0..count).map(&mut branch).collect();
        let operator = rng.choice(["", "", "?", "*", "+"]).unwrap();
        Self { name: None, branches, letter: rng.char('a'..='d'), operator }
    }

    fn rename(&mut self, rng: &mut Rng) {
        self.name = rng.choice([None, None, Some("x"), Some("y"), Some("z")]).unwrap();
        self.branches.iter_mut().flatten().for_each(|part| part.rename(rng));
    }

    fn written(&self, with_names: bool) -> String {
        let branch = |parts: &Vec<Self>| {
            Vec::from_iter(parts.iter().map(|part| part.written(with_names))).join(" ")
        };
        let body = match Vec::from_iter(self.branches.iter().map(branch)).join(" | ") {
            none if none.is_empty() => format!("'{}'", self.letter),
            choice => format!("({choice})"),
        };
        let name = self.name.filter(|_| with_names).map(|name| format!("{name}="));
        format!("{}{body}{}", name.unwrap_or_default(), self.operator)
    }

    /// Adds some letters that it matches, each with the innermost name around it.
    fn sample(&self, rng: &mut Rng, outer: Option<&'static str>, out: &mut Vec<Child<'static>>) {
        let (name, least) = (self.name.or(outer), usize::from(matches!(self.operator, "" | "+")));
        for _ in 0..rng.usize(least..=if matches!(self.operator, "" | "?") { 1 } else { 2 }) {
            match rng.choice(&self.branches) {
                Some(parts) => parts.iter().for_each(|part| part.sample(rng, name, out)),
                None => out.push((self.letter, name)),
            }
        }
    }
}

type Child<'a> = (char, Option<&'a str>);

#[test]
fn random_names_reach_their_children_and_change_nothing_else() {
    let (mut rng, mut compared) = (Rng::with_seed(15), 0);
    for round in 0..150 {
        // One expression is named in two ways, which share its helpers.
        let mut expression = Expression::random(&mut rng, 2);
        let mut texts = [String::from("s ->"), String::from("s ->")];
        let mut children = Vec::new();
        for _ in 0..2 {
            expression.rename(&mut rng);
            texts[0] += &format!(" {} ';'", expression.written(false));
            texts[1] += &format!(" {} ';'", expression.written(true));
            expression.sample(&mut rng, None, &mut children);
            children.push((';', None));
        }
        let directive = ["", "\n%left 'a' ';'", "\n%lexer chars"][round % 3];
        let [plain, named] = texts.map(|text| text + directive);
        let input: String = children.iter().map(|child| child.0).collect();
        let converted = Grammar::new(&named).unwrap().convert(Form::Bnf).unwrap();
        let parsers = [&plain, &named, &converted].map(|text| Parser::new(text).unwrap());
        assert_eq!(parsers[0].compilation(), parsers[1].compilation(), "{named}");
        let counts = parsers.each_ref().map(|parser| parser.inspect(&input).count().unwrap());
        assert!(counts.iter().all(|count| *count == counts[0]), "{named}\n{input}");
        for parser in parsers[1..].iter().filter(|_| counts[0].to_u128() == Some(1)) {
            let tree = parser.parse(&input).unwrap();
            let found = tree.root().children().map(|it| (it.text().parse().unwrap(), it.field()));
            let found: Vec<Child> = found.collect();
            // Precedence may have removed the very tree that was sampled.
            if round % 3 != 1
                || Parser::new(&plain.replace(directive, ""))
                    .unwrap()
                    .trees(&input, 2)
                    .unwrap()
                    .len()
                    == 1
            {
                assert_eq!(found, children, "{named}\n{converted}");
                compared += 1;
            }
        }
    }
    assert!(compared > 120, "{compared}");
}

#[test]
fn names_survive_layers_the_abstract_view_and_characters() {
    for lexer in [LexerMode::Longest, LexerMode::All, LexerMode::Chars] {
        let parser = Parser::with_options(SUM, &Options::new().lexer(lexer)).unwrap();
        let tree = parser.parse("(10-2)**3+4").unwrap();
        assert_eq!(tree.ast().to_string(), r#"(e (e (e "10" "-" "2") "**" "3") "+" "4")"#);
        let power = tree.ast().child("left").unwrap();
        let texts = ["left", "op", "right"].map(|name| power.child(name).unwrap().text());
        assert_eq!(texts, ["10-2", "**", "3"]);
        assert_eq!(tree.root().child("left").unwrap().child("left").unwrap().text(), "(10-2)");
        assert!(tree.root().child("none").is_none() && tree.root().field().is_none());
    }
    let tree = Parser::new("neg -> '-' operand='a'").unwrap().parse("-a").unwrap();
    assert_eq!(tree.ast().child("operand").unwrap().text(), "a");
}

#[test]
fn names_add_no_conflict() {
    let parser = Parser::new("%prefer shift\ns -> (x='a' ',')* 'p' | (y='a' ',')* 'q'").unwrap();
    for (input, name) in [("a,a,p", "x"), ("a,a,q", "y")] {
        assert_eq!(parser.parse(input).unwrap().root().children_named(name).count(), 2);
    }
}

#[test]
fn a_line_may_start_with_a_name() {
    let text = "s -> left=N\n     op='+'\n     right=N\n     N=/[0-9]+/";
    let tree = Parser::new(text).unwrap().parse("1+2").unwrap();
    let names: Vec<_> = tree.root().children().filter_map(|child| child.field()).collect();
    assert_eq!(names, ["left", "op", "right"]);

    // Without other names it is a rule, and in textbook notation `=` is a terminal.
    let parser = Parser::new("s -> 'a' op\n     op='+'").unwrap();
    assert_eq!(parser.parse("a+").unwrap().to_string(), r#"(s "a" (op "+"))"#);
    assert!(parser.grammar().warnings().is_empty());
    let unused = Grammar::new("s -> 'a'\n     op='+'").unwrap();
    assert_eq!(unused.warnings()[0].text(), "this line is read as a rule for `op`");
    Parser::new("S -> id=E\nE -> n").unwrap().recognise("id = n").unwrap();
}

#[test]
fn a_misplaced_name_is_explained() {
    for (text, words) in [
        ("s -> 'a' x=| 'b'", "`x=` names nothing"),
        ("s -> 'a' x=ε", "`x=` names nothing"),
        ("s -> 'a' x=y='b'", "`x=` names nothing"),
        ("s -> 'a' x = 'b'", "leave out the spaces"),
        ("s -> l='a' PLUS 'a'\n  PLUS='+'", "joined to the rule above"),
    ] {
        let error = Parser::new(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_query_reaches_fields_unless_it_has_its_own() {
    let (parser, text) = (Parser::new(SUM).unwrap(), "1-2");
    let tree = parser.parse(text).unwrap();
    let answers = |program| {
        let query = TreeQuery::new(program).unwrap();
        assert!(query.warnings().is_empty());
        let answers = query.answers(tree.ast(), text, Limits::new()).unwrap();
        Vec::from_iter(answers.iter().map(|answer| answer.to_string()))
    };
    assert_eq!(answers("?- field(N,right,C)."), ["input:1:1: field(1:1,right,1:3)"]);
    assert_eq!(
        answers("field(T,1,2) :- text(_,T), T = '-'. ?- field(A,B,C)."),
        ["input: field('-',1,2)"]
    );
    assert_eq!(answers("comment(a,b). ?- comment(A,B)."), ["input: comment(a,b)"]);
}

#[test]
fn check_points_out_operators_that_the_abstract_tree_drops() {
    let notes = |text: &str| {
        let check = Grammar::new(text).unwrap().check(&CheckOptions::new()).unwrap();
        check.ast_notes().len()
    };
    for (rule, count) in [
        ("e ('+' | '-') 'n'", 1),
        ("e ('+' | '-') 'n'\n%left '+' '-'", 1),
        ("e (('+' | '-') 'n')+ '!'", 1),
        ("e '+' 'n' | e '-' 'n'", 1),
        ("e '+' 'n' => add | e '-' 'n' => sub", 0),
        ("e (op=('+' | '-') 'n')+ '!'", 0),
        ("e op 'n'\nop -> '+' | '-'", 0),
        ("e op 'n'\nop -> ('+' | '-')", 0),
        ("e ('and' | 'or') 'n'", 0),
        ("'-' e", 1),
        ("e '!'", 1),
        ("neg\nneg -> '-' e", 1),
        ("'-'? 'm'", 1),
        ("'-'* 'm'", 1),
        ("'-'? 'm' => number", 1),
        ("'m' '*' e | 'm' e", 1),
        ("'-' e => neg", 0),
        ("op='-' e", 0),
        ("sign='-'? 'm'", 0),
        ("sign 'm'\nsign -> '-'?", 0),
        ("'(' e ')' | '[' e ','? ']' => list | 'm' ';'", 0),
    ] {
        assert_eq!(notes(&format!("e -> 'n' | {rule}")), count, "{rule}");
    }
    let files = Sandbox::new().with("g.txt", "e -> e ('+' | '-') 'n' | 'n'");
    let run = files.run(&["check", "g.txt", "--strict"]).exits(0).says("op=('+' | '-')");
    assert!(!run.stdout.contains("note"));
}

#[test]
fn the_flat_form_has_what_the_nested_one_has() {
    fn flatten(mut node: Value, parent: Value, depth: usize, out: &mut Vec<Value>) {
        let (id, children) = (out.len(), node.as_object_mut().unwrap().remove("children"));
        (node["id"], node["parent"], node["depth"]) = (id.into(), parent, depth.into());
        out.push(node);
        for child in children.iter().flat_map(|children| children.as_array().unwrap()) {
            flatten(child.clone(), id.into(), depth + 1, out);
        }
    }
    let grammar = SUM.replace("')' |", "')' => group |");
    let files = Sandbox::new().with("g.txt", grammar).with("in", "\u{feff}1 +\r\n\u{a0}(20\r\n)");
    let nested = files.run(&["g.txt", "in", "--format", "json", "--details"]).ok();
    let mut expected = Vec::new();
    flatten(serde_json::from_str(&nested).unwrap(), Value::Null, 0, &mut expected);
    expected[0]["input"] = "in".into();
    let flat = files.run(&["g.txt", "in", "--format", "jsonl"]).ok();
    let flat: Vec<Value> = flat.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(flat, expected);
    let group = flat.iter().find(|node| node["label"] == "group").unwrap();
    let keys = ["start", "end", "line", "column", "end_line", "end_column"];
    assert_eq!(keys.map(|key| group[key].as_u64().unwrap()), [10, 16, 2, 2, 3, 2]);
    assert_eq!(group["field"], "right");

    let many = files.run(&["g.txt", "-e", "1", "-e", "+", "--all", "--format", "jsonl"]).exits(1);
    assert!(many.stdout.lines().all(|line| serde_json::from_str::<Value>(line).is_ok()));
}

#[test]
fn the_flat_form_takes_any_depth() {
    let text = format!("{}1{}", "(".repeat(20_000), ")".repeat(20_000));
    let tree = Parser::new(SUM).unwrap().parse(&text).unwrap();
    let flat = TreeWriter::new(TreeFormat::JsonLines).to_text(&tree);
    let one: Value = serde_json::from_str(flat.lines().nth(40_001).unwrap()).unwrap();
    assert_eq!((one["text"].as_str(), one["depth"].as_u64()), (Some("1"), Some(20_001)));
}

#[test]
fn the_abstract_tree_drops_layout_and_keeps_unknown_words() {
    let ast =
        |grammar: &str, text| Parser::new(grammar).unwrap().parse(text).unwrap().ast().to_string();
    let lexing = "%newline NEWLINE\n%indent INDENT DEDENT\n%end END";
    let blocks = format!("s -> 'a' NEWLINE INDENT 'b' NEWLINE DEDENT END\n{lexing}");
    assert_eq!(ast(&blocks, "a\n b\n"), r#"(s "a" "b")"#);
    let named = blocks.replacen("NEWLINE", "end=NEWLINE", 1);
    assert_eq!(ast(&named, "a\n b\n"), r#"(s "a" "\n" "b")"#);
    assert_eq!(ast("s -> 'hi' '?' '?'\n%unknown '?'", "hi Kim ?"), r#"(s "hi" "Kim")"#);
}
