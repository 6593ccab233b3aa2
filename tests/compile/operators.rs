//! Random operator tables against a shift-reduce parser, and that parser against Bison.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use dlparse::Strategy;
use dlparse::internal::grammar::{Grammar, Symbol};
use dlparse::internal::parse::{Need, Pipeline, Session, Settings};
use dlparse::internal::source::Budget;
use fastrand::Rng;

use crate::bison::{self, Action, END, Table};
use crate::common::has_program;
use crate::grammar;

const INFIX: &str = "+-*^<";
const PREFIX: &str = "-~@";
const POSTFIX: &str = "!$";

/// Each token is a character. `i`, `t` and `e` are if, then and else.
const PRODUCTIONS: &str = "
E -> 'n' | '(' E ')' | E '?' E ':' E | 'i' E 't' E | 'i' E 't' E 'e' E
   | E '+' E | E '-' E | E '*' E | E '^' E | E '<' E
   | '-' E %prec N | '~' E | '@' E | E '!' | E '$'";

#[test]
fn our_one_tree_is_the_shift_reduce_parsers() {
    let mut verdicts = [0, 0];
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let operators = Operators::random(&mut random);
        let strategy = if seed % 4 == 0 { Strategy::Naive } else { Strategy::Magic };
        let settings = Settings { strategy, textbook: seed % 4 == 1, ..Settings::default() };
        let mut session = session(&operators.text, settings);
        for _ in 0..40 {
            let input = expression(&mut random, 4);
            let mut run = session.evaluate(&input, Need::Facts, Budget::default()).unwrap();
            let count = run.forest().count().unwrap().to_string();
            let first = run.forest().first_tree().unwrap();
            let tree = first.map(|first| run.tree(first, &input).to_string());
            assert_eq!(tree, operators.parse(&input), "{input} under {}", operators.text);
            assert_eq!(count, if tree.is_some() { "1" } else { "0" }, "{input}");
            verdicts[usize::from(tree.is_some())] += 1;
        }
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 1000, "rejected and accepted: {verdicts:?}");
}

#[test]
fn the_shift_reduce_parser_is_bisons() {
    if !has_program("bison") {
        return;
    }
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let operators = Operators::random(&mut random);
        let grammar = grammar(&operators.text);
        let table = Table::new(&grammar);
        for _ in 0..200 {
            let input = expression(&mut random, 4);
            let expected = parse_by_table(&grammar, &table, &input);
            assert_eq!(operators.parse(&input), expected, "{input} under {}", operators.text);
        }
    }
}

#[test]
fn declarations_cost_no_more_work_than_layers_by_hand() {
    let declared = "E -> E + E | E * E | E ^ E | @ E | n\n%right @\n%left +\n%left *\n%right ^";
    let by_hand = "E -> E + T | T\nT -> T * F | F\nF -> n ^ F | n";
    for piece in ["n+", "n^", "n*n^n^n+n*"] {
        let steps = |text, times: usize| {
            let mut session = session(text, Settings::default());
            let input = piece.repeat(times) + "n";
            let run = session.evaluate(&input, Need::Facts, Budget::default()).unwrap();
            assert!(run.is_accepted());
            run.costs.steps
        };
        assert!(steps(declared, 4000) <= 5 * steps(declared, 1000), "{piece}");
        assert!(steps(declared, 4000) <= 2 * steps(by_hand, 4000), "{piece}");
    }
}

fn session(text: &str, settings: Settings) -> Session {
    Session::new(Arc::new(Pipeline::new(grammar(text), settings, &Budget::default()).unwrap()))
}

fn expression(random: &mut Rng, depth: u32) -> String {
    let operator = |among: &str, random: &mut Rng| random.choice(among.bytes()).unwrap() as char;
    let shape = match if depth == 0 { 0 } else { random.u8(..13) } {
        0 => "n".into(),
        1 => "(E)".into(),
        2 => "E?E:E".into(),
        3 => "iEtE".into(),
        4 => "intEeE".into(),
        5 | 6 => format!("{}E", operator(PREFIX, random)),
        7 => format!("E{}", operator(POSTFIX, random)),
        _ => format!("E{}E", operator(INFIX, random)),
    };
    let fill = |part: char| match part {
        'E' => expression(random, depth - 1),
        _ => part.into(),
    };
    shape.chars().map(fill).collect()
}

struct Operators {
    /// The grammar.
    text: String,
    levels: BTreeMap<char, (usize, &'static str)>,
}

/// The start of a node, which waits for an operand.
struct Pending {
    start: String,
    /// The token last read, or `N` for a prefix minus.
    last: char,
}

impl Operators {
    fn random(random: &mut Rng) -> Self {
        let mut tokens: Vec<char> = "+-*^<N~@!$?:te".chars().collect();
        random.shuffle(&mut tokens);
        let (mut text, mut levels) = (PRODUCTIONS.to_string(), BTreeMap::new());
        while !tokens.is_empty() {
            let level = tokens.split_off(tokens.len().saturating_sub(random.usize(1..4)));
            let keyword = match level[..] {
                [only] if !INFIX.contains(only) => "precedence",
                _ => random.choice(["left", "left", "right", "right", "nonassoc"]).unwrap(),
            };
            text += &format!("\n%{keyword}");
            let rank = levels.len();
            for token in level {
                text += &if token == 'N' { " N".into() } else { format!(" '{token}'") };
                levels.insert(token, (rank, keyword));
            }
        }
        Self { text, levels }
    }

    /// The tree of an input that is well formed but for precedence.
    fn parse(&self, input: &str) -> Option<String> {
        let mut stack: Vec<Pending> = Vec::new();
        let mut operand: Option<String> = None;
        for token in input.chars().chain(['#']) {
            let Some(mut tree) = operand.take() else {
                let last = if token == '-' { 'N' } else { token };
                match token {
                    'n' => operand = Some("(E \"n\")".into()),
                    _ => stack.push(Pending { start: format!("(E \"{token}\""), last }),
                }
                continue;
            };
            while let Some(top) = stack.last()
                && self.reduces(top.last, token)?
            {
                tree = format!("{} {tree})", stack.pop()?.start);
            }
            let start = match token {
                '#' => return Some(tree),
                ')' | ':' | 't' => stack.pop()?.start,
                'e' => stack.pop().filter(|top| top.last == 't')?.start,
                _ => "(E".into(),
            };
            let start = format!("{start} {tree} \"{token}\"");
            if token == ')' || POSTFIX.contains(token) {
                operand = Some(start + ")");
            } else {
                stack.push(Pending { start, last: token });
            }
        }
        None
    }

    /// Whether the node whose last token is `last` ends before `next`. `None` is a syntax error.
    fn reduces(&self, last: char, next: char) -> Option<bool> {
        let continues = INFIX.contains(next) || POSTFIX.contains(next) || next == '?';
        if "(?i".contains(last) {
            return Some(false);
        }
        if !continues && (last, next) != ('t', 'e') {
            return Some(true);
        }
        match (self.levels[&last].0.cmp(&self.levels[&next].0), self.levels[&next].1) {
            (Ordering::Equal, "nonassoc") => None,
            (Ordering::Equal, keyword) => Some(keyword == "left"),
            (order, _) => Some(order.is_gt()),
        }
    }
}

fn parse_by_table(grammar: &Grammar, table: &Table, input: &str) -> Option<String> {
    let (mut states, mut trees) = (vec![0], Vec::new());
    for token in input.chars().chain(['#']) {
        let terminal = grammar.terminals.position(|known| known.name == token.to_string());
        let name = terminal.map_or(END.into(), |id| bison::name(Symbol::Terminal(id)));
        loop {
            match *table.actions(states[states.len() - 1], &name) {
                [] => return None,
                [Action::Go(state)] => break states.push(state),
                [Action::Reduce(production)] => {
                    table.reduce(grammar, &mut states, production);
                    let first = trees.len() - grammar.productions[production].rhs.len();
                    let children = trees.split_off(first).join(" ");
                    trees.push(format!("(E {children})"));
                }
                _ => panic!("Bison has a conflict on {token}"),
            }
        }
        trees.push(format!("\"{token}\""));
    }
    Some(trees.swap_remove(0))
}
