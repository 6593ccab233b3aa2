//! `longest` and `first` against their definitions, on random grammars with EBNF.
//!
//! The oracle lists every parse from the grammar as written, each with the decisions that it makes
//! from left to right. The first tree is the one whose decisions sort first.

use std::collections::HashMap;

use dlparse::internal::parse::Settings;
use fastrand::Rng;

use crate::support::{engines, evaluate, first_tree, programs, read, session};

/// A case with more parses than this of some span is passed over.
const MOST_PARSES: usize = 100;

type Alternatives = Vec<Vec<Item>>;

#[derive(Clone)]
enum Item {
    Letter(u8),
    Rule(usize),
    /// With its operator, which may be none.
    Group(Alternatives, &'static str),
}

struct Ebnf {
    rules: Vec<Alternatives>,
    spliced: Vec<bool>,
}

impl Ebnf {
    fn random(rng: &mut Rng) -> Self {
        let count = rng.usize(2..=4);
        let rules = (0..count).map(|_| Self::alternatives(rng, count, 0)).collect();
        let spliced = (0..count).map(|rule| rule > 0 && rng.u8(..3) == 0).collect();
        Self { rules, spliced }
    }

    fn alternatives(rng: &mut Rng, rules: usize, depth: u8) -> Alternatives {
        let count = [1, 1, 2, 2, 3][rng.usize(..5 - 2 * usize::from(depth > 0))];
        let mut sequence = |_| {
            let length = [0, 1, 1, 1, 1, 2, 2, 2, 2, 3][rng.usize(usize::from(count == 1)..10)];
            (0..length).map(|_| Self::item(rng, rules, depth)).collect()
        };
        (0..count).map(&mut sequence).collect()
    }

    fn item(rng: &mut Rng, rules: usize, depth: u8) -> Item {
        match rng.u8(..10 - 2 * depth) {
            0..3 => Item::Letter(b"aaab"[rng.usize(..4)]),
            3..6 => Item::Rule(rng.usize(..rules).max(rng.usize(..rules))),
            _ => {
                let inside = Self::alternatives(rng, rules, depth + 1);
                let signs = ["", "?", "?", "*", "*", "+", "??", "*?", "+?"];
                let sign = signs[rng.usize(usize::from(inside.len() == 1)..signs.len())];
                Item::Group(inside, sign)
            }
        }
    }

    fn text(&self) -> String {
        fn show(alternatives: &Alternatives) -> String {
            let item = |item: &Item| match item {
                Item::Letter(letter) => format!("'{}' ", char::from(*letter)),
                Item::Rule(rule) => format!("r{rule} "),
                Item::Group(inside, sign) => format!("({}){sign} ", show(inside)),
            };
            let sequence = |items: &Vec<Item>| String::from_iter(items.iter().map(item)) + "ε";
            Vec::from_iter(alternatives.iter().map(sequence)).join(" | ")
        }
        let rule = |(rule, alternatives)| {
            let splice = if self.spliced[rule] { format!("%splice r{rule}\n") } else { "".into() };
            format!("r{rule} -> {}\n{splice}", show(alternatives))
        };
        "%quoted\n".to_owned() + &String::from_iter(self.rules.iter().enumerate().map(rule))
    }

    /// A rule's alternatives as a base, and if it counts as a repetition, what each round adds.
    fn base_and_rounds(&self, rule: usize, by_order: bool) -> (Alternatives, Alternatives) {
        let is_itself = |item: Option<&Item>| matches!(item, Some(&Item::Rule(it)) if it == rule);
        let is_infix = |items: &Vec<Item>| is_itself(items.first()) && is_itself(items.last());
        let is_loop = self.spliced[rule] || (by_order && !self.rules[rule].iter().any(is_infix));
        let is_round = |items: &Vec<Item>| is_loop && is_itself(items.first());
        let (rounds, base): (Vec<_>, _) = self.rules[rule].iter().cloned().partition(is_round);
        (base, rounds.into_iter().map(|items| items[1..].to_vec()).collect())
    }

    /// Whether some rule can derive just itself, other than by an empty round.
    fn is_cyclic(&self) -> bool {
        // Whether the item can be empty, and as bits, the rules that it can be just one of.
        fn facts(items: &[Item], known: &[(bool, u32)]) -> (bool, u32) {
            items.iter().fold((true, 0), |(empty, alone), item| {
                let (next_empty, next_alone) = match item {
                    Item::Letter(_) => (false, 0),
                    Item::Rule(rule) => (known[*rule].0, known[*rule].1 | 1 << rule),
                    Item::Group(inside, sign) => {
                        let (empty, alone) = either(inside, known);
                        (empty || sign.starts_with(['?', '*']), alone)
                    }
                };
                let alone = (alone * u32::from(next_empty)) | (next_alone * u32::from(empty));
                (empty && next_empty, alone)
            })
        }
        fn either(alternatives: &Alternatives, known: &[(bool, u32)]) -> (bool, u32) {
            let all = alternatives.iter().map(|items| facts(items, known));
            all.fold((false, 0), |sum, it| (sum.0 || it.0, sum.1 | it.1))
        }
        let mut known = vec![(false, 0); self.rules.len()];
        for rule in (0..self.rules.len()).cycle().take(64) {
            let (base, rounds) = self.base_and_rounds(rule, false);
            known[rule] = facts(&[Item::Group(base, ""), Item::Group(rounds, "*")], &known);
        }
        known.iter().enumerate().any(|(rule, it)| it.1 & 1 << rule != 0)
    }
}

/// Each parse as its decisions, and what it prints.
type Parses = Vec<(Vec<isize>, String)>;
type Range = (usize, usize);

struct Oracle<'a> {
    grammar: &'a Ebnf,
    text: &'a [u8],
    by_order: bool,
    of_rule: HashMap<(usize, Range), Parses>,
}

impl Oracle<'_> {
    /// What the parses of the text print, the first first. `None` if they are too many.
    fn trees(grammar: &Ebnf, text: &str, by_order: bool) -> Option<Vec<String>> {
        let mut oracle =
            Oracle { grammar, text: text.as_bytes(), by_order, of_rule: HashMap::new() };
        let rules = grammar.rules.len();
        for length in 0..=text.len() {
            for from in 0..=text.len() - length {
                // A rule may take all of another's span, so go round until none gains a parse.
                let (span, mut unchanged) = ((from, from + length), 0);
                for rule in (0..rules).rev().cycle() {
                    let parses = oracle.rule(rule, span)?;
                    let count = parses.len();
                    let before = oracle.of_rule.insert((rule, span), parses);
                    let has_grown = count > before.map_or(0, |it| it.len());
                    unchanged = if has_grown { 0 } else { unchanged + 1 };
                    if unchanged == rules {
                        break;
                    }
                }
            }
        }
        let mut parses = oracle.of_rule.remove(&(0, (0, text.len())))?;
        parses.sort();
        Some(parses.into_iter().map(|(_, tree)| tree.trim_start().into()).collect())
    }

    fn rule(&self, rule: usize, span: Range) -> Option<Parses> {
        let (base, rounds) = self.grammar.base_and_rounds(rule, self.by_order);
        if self.grammar.spliced[rule] {
            let rest = |span| self.rounds(&rounds, rounds.len() > 1, false, span);
            return then(span, |span| self.choice(&base, span), rest);
        }
        // Each parse ends with the decision to stop, which another round takes back.
        let shorter = |to: Range| {
            let mut parses = self.item(&Item::Rule(rule), to).filter(|_| to != span);
            parses.iter_mut().flatten().for_each(|parse| *parse.0.last_mut().unwrap() = 0);
            Some(parses.unwrap_or_default())
        };
        let mut parses = self.earliest(&base, true, span)?;
        if !rounds.is_empty() {
            parses.extend(then(span, shorter, |span| self.earliest(&rounds, true, span))?);
        }
        let close = |(key, inside)| ([key, vec![1]].concat(), format!(" (r{rule}{inside})"));
        Some(parses.into_iter().map(close).collect())
    }

    /// The earlier alternative wins. Under `longest`, one piece first takes all that it can.
    fn earliest(&self, among: &Alternatives, is_piece: bool, span: Range) -> Option<Parses> {
        let mut all = Vec::new();
        for (index, items) in among.iter().enumerate() {
            all.extend(after(index as isize, self.sequence(items, span)?));
        }
        Some(after(-(span.1 as isize) * isize::from(is_piece && !self.by_order), all))
    }

    /// Spliced alternatives: one piece, unless all but one are ε, which makes an option.
    fn choice(&self, among: &Alternatives, span: Range) -> Option<Parses> {
        let solid = among.iter().filter(|items| !items.is_empty()).count();
        let is_left_out = !self.by_order && solid < among.len() && span.0 == span.1;
        Some(after(is_left_out.into(), self.earliest(among, solid > 1, span)?))
    }

    fn sequence(&self, items: &[Item], span: Range) -> Option<Parses> {
        let Some((first, rest)) = items.split_first() else { return Some(nothing(span)) };
        then(span, |span| self.item(first, span), |span| self.sequence(rest, span))
    }

    fn item(&self, item: &Item, span: Range) -> Option<Parses> {
        match item {
            Item::Letter(letter) if self.text[span.0..span.1] == [*letter] => {
                Some(vec![(Vec::new(), format!(" \"{}\"", char::from(*letter)))])
            }
            Item::Letter(_) => Some(Vec::new()),
            Item::Rule(rule) => Some(self.of_rule.get(&(*rule, span)).cloned().unwrap_or_default()),
            Item::Group(inside, sign) => {
                let rounds = |span| self.rounds(inside, false, sign.len() == 2, span);
                let entered = || self.choice(inside, span);
                match *sign {
                    "" => entered(),
                    "?" if self.by_order => {
                        Some([after(0, entered()?), after(1, nothing(span))].concat())
                    }
                    "?" => self.choice(&[&[Vec::new()], &inside[..]].concat(), span),
                    "??" => Some([after(0, nothing(span)), after(1, entered()?)].concat()),
                    "*" | "*?" => rounds(span),
                    _ => then(span, |span| self.choice(inside, span), rounds),
                }
            }
        }
    }

    /// Any number of rounds, none of them empty.
    fn rounds(&self, of: &Alternatives, is_piece: bool, lazy: bool, span: Range) -> Option<Parses> {
        let round = |span: Range| match is_piece {
            _ if span.0 == span.1 => Some(Vec::new()),
            true => self.earliest(of, true, span),
            false => self.choice(of, span),
        };
        let more = then(span, round, |span| self.rounds(of, is_piece, lazy, span))?;
        Some([after(lazy.into(), more), after((!lazy).into(), nothing(span))].concat())
    }
}

fn nothing(span: Range) -> Parses {
    vec![Default::default(); usize::from(span.0 == span.1)]
}

/// The parses, each with one more decision before its own.
fn after(decision: isize, mut parses: Parses) -> Parses {
    parses.iter_mut().for_each(|parse| parse.0.insert(0, decision));
    parses
}

/// Every way to divide the span between two things.
fn then(
    (from, to): Range,
    left: impl Fn(Range) -> Option<Parses>,
    right: impl Fn(Range) -> Option<Parses>,
) -> Option<Parses> {
    let mut all = Vec::new();
    for middle in from..=to {
        let lefts = left((from, middle))?;
        let rights = if lefts.is_empty() { Vec::new() } else { right((middle, to))? };
        if all.len() + lefts.len() * rights.len() > MOST_PARSES {
            return None;
        }
        for (key, text) in lefts {
            all.extend(rights.iter().map(|it| ([&key[..], &it.0].concat(), text.clone() + &it.1)));
        }
    }
    Some(all)
}

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(2..=5)).map(|_| if rng.u8(..5) == 0 { 'b' } else { 'a' }).collect()
}

/// The first `most` trees. They must start with the first tree.
fn listed(grammar: &str, settings: Settings, text: &str, most: usize) -> Vec<String> {
    let mut session = session(&read(grammar), settings);
    let mut run = evaluate(&mut session, text);
    let derivations: Vec<_> = run.forest().trees().unwrap().take(most).collect();
    let trees = derivations.into_iter().map(|it| run.tree(it.unwrap(), text).to_string());
    let trees: Vec<String> = trees.collect();
    let first = first_tree(&mut run, text).map(|tree| tree.to_string());
    assert_eq!(first.as_ref(), trees.first(), "{text:?} by\n{grammar}");
    trees
}

/// Ambiguous cases: a grammar, a text, and its trees in the order of `longest` and of `first`.
/// `prepare` may change the grammar, and gives the text.
fn cases(
    seed: u64,
    prepare: impl Fn(&mut Ebnf, &mut Rng) -> String,
) -> impl Iterator<Item = (String, String, [Vec<String>; 2])> {
    let mut rng = Rng::with_seed(seed);
    let draw = move || {
        let mut grammar = Ebnf::random(&mut rng);
        let text = prepare(&mut grammar, &mut rng);
        let trees = |by_order| Oracle::trees(&grammar, &text, by_order);
        let longest = (!grammar.is_cyclic()).then(|| trees(false))??;
        longest.iter().any(|tree| *tree != longest[0]).then_some(())?;
        let first = trees(true)?;
        Some((grammar.text(), text, [longest, first]))
    };
    std::iter::repeat_with(draw).flatten()
}

const PREFERENCES: [&str; 2] = ["", "%prefer first\n"];

fn rounds(usual: usize) -> usize {
    std::env::var("DLPARSE_ROUNDS").map_or(usual, |it| it.parse().unwrap())
}

#[test]
fn each_preference_gives_the_tree_of_its_definition_on_every_engine() {
    let mut differ = 0;
    for (round, (rules, text, trees)) in cases(1, |_, rng| word(rng)).take(rounds(120)).enumerate()
    {
        differ += usize::from(trees[0][0] != trees[1][0]);
        let mode = ["longest", "chars", "longest", "all"][round % 4];
        for (prefer, trees) in PREFERENCES.iter().zip(&trees) {
            let grammar = format!("{rules}{prefer}%lexer {mode}\n");
            // The general engine, the matrix, and the sweep under one of its tunings.
            let all = engines(programs()[round % 3]);
            for settings in [all[0], all[1], all[2 + round / 3 % (all.len() - 2)]] {
                let found = listed(&grammar, settings, &text, 1);
                assert_eq!(found[0], trees[0], "{settings:?} on {text:?} by\n{grammar}");
            }
        }
    }
    assert!(differ >= 15, "{differ}");
}

#[test]
fn the_preference_changes_the_order_of_the_trees_and_no_more() {
    let mut compared = 0;
    for (rules, text, trees) in cases(2, |_, rng| word(rng)).take(rounds(60)) {
        for (prefer, mut trees) in PREFERENCES.iter().zip(trees) {
            let grammar = format!("{rules}{prefer}");
            let mut found = listed(&grammar, Settings::default(), &text, MOST_PARSES + 1);
            // With an empty round they are infinitely many, and the oracle has none of those.
            if found.len() <= MOST_PARSES {
                found.sort();
                trees.sort();
                assert_eq!(found, trees, "{text:?} by\n{grammar}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
fn among_the_trees_that_precedence_leaves_the_order_is_the_same() {
    let operator = |grammar: &mut Ebnf, rng: &mut Rng| {
        let last = grammar.rules.len() - 1;
        grammar.spliced[last] = false;
        let infix = vec![Item::Rule(last), Item::Letter(b'c'), Item::Rule(last)];
        grammar.rules[last] = vec![infix, vec![Item::Letter(b'a'); 2], vec![Item::Letter(b'a')]];
        rng.shuffle(&mut grammar.rules[last]);
        rng.choice(["acaca", "aacaca", "acacaa", "acaaca", "aacacaa"]).unwrap().to_owned()
    };
    let mut removed = 0;
    for (round, (rules, text, trees)) in cases(3, operator).take(rounds(60)).enumerate() {
        let associativity = ["left", "right"][round % 2];
        for (prefer, trees) in PREFERENCES.iter().zip(trees) {
            let grammar = format!("{rules}{prefer}%{associativity} 'c'\n");
            let found = listed(&grammar, Settings::default(), &text, MOST_PARSES + 1);
            if found.len() <= MOST_PARSES {
                let left = trees.iter().find(|tree| found.contains(tree));
                assert_eq!(found.first(), left, "{text:?} by\n{grammar}");
                removed += usize::from(found.len() < trees.len());
            }
        }
    }
    assert!(removed >= 5, "{removed}");
}

#[test]
fn cyclic_grammars_have_one_first_tree_on_every_engine() {
    let (rng, mut seen) = (&mut Rng::with_seed(4), 0);
    while seen < rounds(25) {
        let (grammar, text) = (Ebnf::random(rng), word(rng));
        if grammar.is_cyclic() {
            let grammar = grammar.text() + PREFERENCES[seen % 2];
            let usual = listed(&grammar, Settings::default(), &text, 5);
            for settings in engines(programs()[seen % 3]).into_iter().take(2) {
                assert_eq!(listed(&grammar, settings, &text, 5), usual, "{text:?} by\n{grammar}");
            }
            seen += usize::from(!usual.is_empty());
        }
    }
}

#[test]
fn a_grammar_in_plain_productions_keeps_its_first_tree() {
    let is_lazy = |rules: &str| ["??", "*?", "+?"].iter().any(|sign| rules.contains(sign));
    let greedy = cases(5, |_, rng| word(rng)).filter(|(rules, ..)| !is_lazy(rules));
    for (rules, text, trees) in greedy.take(rounds(25)) {
        for (prefer, trees) in PREFERENCES.iter().zip(trees) {
            let converted = read(&format!("{rules}{prefer}")).to_string();
            let found = listed(&converted, Settings::default(), &text, 1);
            assert_eq!(found[0], trees[0], "{text:?} by\n{rules}as\n{converted}");
        }
    }
}

#[test]
fn no_warning_shows_the_name_of_a_helper() {
    let (rng, mut seen) = (&mut Rng::with_seed(6), 0);
    while seen < rounds(150) {
        let mode = ["longest", "chars", "all"][seen % 3];
        let grammar = format!("{}%lexer {mode}\n", Ebnf::random(rng).text());
        let parser = dlparse::Parser::new(&grammar).unwrap();
        if let Some(found) = parser.inspect(&word(rng)).ambiguity().unwrap() {
            // Each has an underscore, as in `r0_star`, and nothing else does.
            assert!(!found.message.to_string().contains('_'), "{grammar}\n{}", found.message);
            assert!(!found.message.hints().is_empty());
            seen += 1;
        }
    }
}
