//! Random grammars, and short ways to run the classical parsers.

use dlparse::internal::classic::{ClassicParser, Run};
use dlparse::internal::grammar::{self, Grammar, ReadOptions};
use dlparse::internal::source::{Budget, Source};
use fastrand::Rng;

pub const TERMINALS: [char; 4] = ['a', 'b', 'c', 'd'];

/// A grammar that can be written for dlparse and for Bison alike.
pub struct RandomGrammar {
    declarations: String,
    rules: Vec<(char, String)>,
}

impl RandomGrammar {
    pub fn new(rng: &mut Rng, has_precedence: bool) -> Self {
        let nonterminals = &['S', 'A', 'B', 'C'][..rng.usize(1..=4)];
        let terminal = |rng: &mut Rng| format!("'{}'", rng.choice(TERMINALS).unwrap());
        let mut declared = Vec::from(TERMINALS);
        rng.shuffle(&mut declared);
        declared.truncate(if has_precedence { rng.usize(1..=4) } else { 0 });
        let mut declare = |it| {
            let kind = rng.choice(["left", "right", "nonassoc", "precedence"]).unwrap();
            format!("%{kind} '{it}'\n")
        };
        let declarations = declared.iter().map(&mut declare).collect();
        let mut alternative = |index: usize| {
            let symbol = |_| match rng.u32(0..5) < 2 {
                true => rng.choice(nonterminals).unwrap().to_string(),
                false => terminal(rng),
            };
            let mut symbols: Vec<_> = (0..4).map(symbol).collect();
            symbols.truncate(rng.choice([0, 1, 1, 2, 2, 3, 3, 4]).unwrap());
            if index == 0 {
                symbols = vec![terminal(rng)];
            }
            if rng.u32(0..6) == 0 {
                symbols.extend(rng.choice(&declared).map(|it| format!("%prec '{it}'")));
            }
            symbols.join(" ")
        };
        // The first production keeps the language from being empty, which Bison refuses.
        let lefts = nonterminals.iter().cycle().take(5 * nonterminals.len() / 2 + 1);
        let mut rules: Vec<_> =
            lefts.enumerate().map(|(index, &lhs)| (lhs, alternative(index))).collect();
        rules.sort_by_key(|rule| rule.0 != 'S');
        Self { declarations, rules }
    }

    pub fn native(&self) -> String {
        let rules = self.rules.iter().map(|(lhs, rhs)| format!("{lhs} -> {rhs}\n"));
        rules.collect::<String>() + &self.declarations
    }

    pub fn yacc(&self) -> String {
        let rules = self.rules.iter().map(|(lhs, rhs)| format!("{lhs}: {rhs};\n"));
        format!("{}%%\n{}", self.declarations, rules.collect::<String>())
    }
}

pub fn read(name: &str, text: &str) -> Grammar {
    let reading = grammar::read(&Source::new(name, text), &ReadOptions::default());
    reading.unwrap_or_else(|problem| panic!("{problem}\nin\n{text}")).grammar
}

pub fn run(parser: &ClassicParser, text: &str) -> Run {
    parser.run(text, None, &Budget::default(), &mut |_| Ok(())).unwrap()
}
