//! Grammars for the tests.

use dlparse::internal::grammar::*;
use dlparse::internal::source::Span;

/// One production a line, its words apart.
pub fn grammar(text: &str) -> Grammar {
    let span = Span::default();
    let lines: Vec<Vec<&str>> = text.lines().map(|l| l.split_whitespace().collect()).collect();
    let mut grammar = Grammar {
        nonterminals: Default::default(),
        terminals: Default::default(),
        productions: Default::default(),
        start: NonterminalId::new(0),
        lexing: Lexing::default(),
    };
    for line in &lines {
        if !grammar.nonterminals.iter().any(|known| known.name == line[0]) {
            grammar.nonterminals.push(Nonterminal { name: line[0].into(), role: Role::Node, span });
        }
    }
    for line in &lines {
        let mut symbols = Vec::new();
        for &word in line.iter().filter(|&&word| word != "->") {
            let inner = grammar.nonterminals.position(|known| known.name == word);
            symbols.push(inner.map(Symbol::Nonterminal).unwrap_or_else(|| {
                let known = grammar.terminals.position(|known| known.name == word);
                let (name, pattern) = (word.into(), Pattern::Literal(word.into()));
                let new =
                    Terminal { name, named: false, pattern, soft: false, precedence: None, span };
                Symbol::Terminal(known.unwrap_or_else(|| grammar.terminals.push(new)))
            }));
        }
        let Symbol::Nonterminal(lhs) = symbols.remove(0) else { unreachable!() };
        grammar.productions.push(Production::new(lhs, symbols, span));
    }
    grammar
}
