//! Real Bison's parse table, read from its report and run by trying every action that is left.

use std::collections::BTreeMap;

use dlparse::internal::grammar::analysis::Analysis;
use dlparse::internal::grammar::{Associativity, Grammar, Precedence, ProductionId, Symbol};
use dlparse::internal::source::Budget;

use crate::common::{Run, Sandbox};

pub const END: &str = "$end";

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// A shift or a goto.
    Go(usize),
    Reduce(ProductionId),
    Error,
}

/// The actions of each state, by the name that [`name`] gives the symbol.
pub struct Table(Vec<BTreeMap<String, Vec<Action>>>);

impl Table {
    /// The grammar's start symbol must be productive.
    pub fn new(grammar: &Grammar) -> Self {
        let sandbox = Sandbox::new().with("g.y", in_bison(grammar));
        let arguments = ["--report=state", "-Dlr.default-reduction=accepting", "-Wnone", "g.y"];
        Run::of(sandbox.command("bison").args(arguments).env("LC_ALL", "C"), b"").exits(0);
        // Bison numbers the useful productions, from 1.
        let useful = Analysis::of(grammar, &Budget::default()).unwrap().useful;
        let rules: Vec<ProductionId> = useful.indices().filter(|&id| useful[id]).collect();
        let mut states: Vec<BTreeMap<String, Vec<Action>>> = Vec::new();
        for line in sandbox.read("g.output").replace(['[', ']'], "").lines() {
            let (symbol, action) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["State", _] => {
                    states.push(BTreeMap::new());
                    continue;
                }
                [symbol, .., "go", "to", "state", to] => (symbol, Action::Go(to.parse().unwrap())),
                [symbol, "reduce", "using", "rule", rule, _] => {
                    (symbol, Action::Reduce(rules[rule.parse::<usize>().unwrap() - 1]))
                }
                [symbol, "error", "(nonassociative)"] => (symbol, Action::Error),
                _ => continue,
            };
            states.last_mut().unwrap().entry(symbol.into()).or_default().push(action);
        }
        Self(states)
    }

    pub fn actions(&self, state: usize, symbol: &str) -> &[Action] {
        let actions = self.0[state].get(symbol).filter(|all| !all.contains(&Action::Error));
        actions.map_or(&[], Vec::as_slice)
    }

    pub fn states(&self) -> usize {
        self.0.len()
    }

    /// Pops a production's symbols off a stack of states, and goes to the next.
    pub fn reduce(&self, grammar: &Grammar, stack: &mut Vec<usize>, production: ProductionId) {
        let production = &grammar.productions[production];
        stack.truncate(stack.len() - production.rhs.len());
        let lhs = name(Symbol::Nonterminal(production.lhs));
        let [Action::Go(next)] = self.actions(stack[stack.len() - 1], &lhs) else { panic!() };
        stack.push(*next);
    }
}

pub fn name(symbol: Symbol) -> String {
    match symbol {
        Symbol::Terminal(id) => format!("T{}", id.index()),
        Symbol::Nonterminal(id) => format!("n{}", id.index()),
    }
}

fn in_bison(grammar: &Grammar) -> String {
    let mut text = String::new();
    let mut levels: BTreeMap<u32, String> = BTreeMap::new();
    let mut declare = |precedence: Precedence, word: &str| {
        let keyword = match precedence.associativity {
            Associativity::Left => "left",
            Associativity::Right => "right",
            Associativity::NonAssociative => "nonassoc",
            Associativity::Unspecified => "precedence",
        };
        let level = precedence.level;
        *levels.entry(level).or_insert(format!("%{keyword} LEVEL{level}")) += &format!(" {word}");
    };
    for (id, terminal) in grammar.terminals.iter_enumerated() {
        let name = name(Symbol::Terminal(id));
        text += &format!("%token {name}\n");
        terminal.precedence.inspect(|&precedence| declare(precedence, &name));
    }
    let mut rules = String::new();
    for production in &grammar.productions {
        let rhs: Vec<String> = production.rhs.iter().map(|&symbol| name(symbol)).collect();
        let prec = production.prec.inspect(|&precedence| declare(precedence, ""));
        let prec = prec.map(|it| format!("%prec LEVEL{}", it.level)).unwrap_or_default();
        let lhs = name(Symbol::Nonterminal(production.lhs));
        rules += &format!("{lhs}: {} {prec};\n", rhs.join(" "));
    }
    let levels: Vec<String> = levels.into_values().collect();
    let start = name(Symbol::Nonterminal(grammar.start));
    format!("{text}{}\n%start {start}\n%%\n{rules}", levels.join("\n"))
}
