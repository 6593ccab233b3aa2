//! The analyses against their definitions.

use std::collections::BTreeSet;

use super::*;
use crate::grammar::{Lexing, Nonterminal, Pattern, Production, Role, Terminal, TerminalId};
use crate::source::Span;

const SIZE: usize = 4;

fn random_grammar(seed: u64) -> Grammar {
    let mut random = fastrand::Rng::with_seed(seed);
    let span = Span::default();
    let nonterminal = |index| Nonterminal { name: format!("N{index}"), role: Role::Node, span };
    let terminal = |index| {
        let name = format!("t{index}");
        let pattern = Pattern::Literal(name.clone());
        Terminal { name, named: false, pattern, soft: false, precedence: None, span }
    };
    let production = |_| {
        let rhs = (0..random.usize(..5)).map(|_| match random.usize(..3) {
            0 => Symbol::Terminal(TerminalId::new(random.usize(..SIZE))),
            _ => Symbol::Nonterminal(NonterminalId::new(random.usize(..SIZE))),
        });
        let rhs = rhs.collect();
        Production::new(NonterminalId::new(random.usize(..SIZE)), rhs, span)
    };
    Grammar {
        nonterminals: (0..SIZE).map(nonterminal).collect(),
        terminals: (0..SIZE).map(terminal).collect(),
        productions: (0..8).map(production).collect(),
        start: NonterminalId::new(0),
        lexing: Lexing::default(),
    }
}

/// The first terminal of each text, `None` standing for the empty text or the end of the input.
type Heads = BTreeSet<Option<TerminalId>>;

fn heads(symbols: &[Symbol], of: &IndexVec<NonterminalId, Heads>, after: Heads) -> Heads {
    symbols.iter().rev().fold(after, |rest, symbol| {
        let own = match *symbol {
            Symbol::Terminal(terminal) => Heads::from([Some(terminal)]),
            Symbol::Nonterminal(nonterminal) => of[nonterminal].clone(),
        };
        own.iter().flat_map(|head| rest.iter().map(|next| head.or(*next))).collect()
    })
}

fn by_definition(grammar: &Grammar) -> [IndexVec<NonterminalId, Heads>; 2] {
    let mut first = IndexVec::from_vec(vec![Heads::new(); SIZE]);
    let mut follow = first.clone();
    loop {
        let before = [first.clone(), follow.clone()];
        if !first[grammar.start].is_empty() {
            follow[grammar.start].insert(None);
        }
        for Production { lhs, rhs, .. } in &grammar.productions {
            let whole = heads(rhs, &first, Heads::from([None]));
            for (index, symbol) in rhs.iter().enumerate().filter(|_| !whole.is_empty()) {
                if let Symbol::Nonterminal(inner) = *symbol {
                    let after = heads(&rhs[index + 1..], &first, follow[*lhs].clone());
                    follow[inner].extend(after);
                }
            }
            first[*lhs].extend(whole);
        }
        if before[0] == first && before[1] == follow {
            return before;
        }
    }
}

fn members(set: &TerminalSet, with_none: bool) -> Heads {
    set.terminals().map(Some).chain(with_none.then_some(None)).collect()
}

#[test]
fn random_grammars_match_the_definitions() {
    for seed in 0..400 {
        let grammar = random_grammar(seed);
        // Idle nonterminals change no set, but make the grammar one that gets a head start.
        let mut padded = grammar.clone();
        let idle = grammar.nonterminals[0].clone();
        padded
            .nonterminals
            .resize(if seed % 2 == 0 { SIZE } else { first_follow::MANY_SETS }, idle);
        let analysis = Analysis::of(&padded, &Budget::default()).unwrap();
        let [first, follow] = by_definition(&grammar);
        for id in grammar.nonterminals.indices() {
            assert_eq!(members(&analysis.first[id], analysis.nullable[id]), first[id], "{seed}");
            let ends = analysis.follow[id].contains_end();
            assert_eq!(members(&analysis.follow[id], ends), follow[id], "{seed}");
            assert_eq!(analysis.productive[id], !first[id].is_empty(), "{seed}");
        }
        for (id, production) in grammar.productions.iter_enumerated() {
            let uses = heads(&production.rhs, &first, follow[production.lhs].clone());
            assert_eq!(analysis.useful[id], !uses.is_empty(), "{seed}");
        }
    }
}

#[test]
fn a_nonterminal_is_reachable_through_an_unproductive_production() {
    let mut grammar = random_grammar(0);
    let [start, inner] = [0, 1].map(NonterminalId::new);
    let endless = [start, inner].map(Symbol::Nonterminal).to_vec();
    grammar.productions = [(start, endless), (inner, Vec::new())]
        .map(|(lhs, rhs)| Production::new(lhs, rhs, Span::default()))
        .into_iter()
        .collect();
    assert_eq!(reachable(&grammar).raw, [true, true, false, false]);
    assert_eq!(Analysis::of(&grammar, &Budget::default()).unwrap().useful.raw, [false, false]);
}
