//! The analyses against their definitions.

use std::collections::BTreeSet;

use dlparse::internal::grammar::analysis::{Analysis, TerminalSet, reachable};
use dlparse::internal::grammar::{Grammar, NonterminalId, Production, Symbol, TerminalId};
use dlparse::internal::source::Budget;
use index_vec::IndexVec;

use crate::oracle::random_grammar;
use crate::support::read;

fn analysis(grammar: &Grammar) -> Analysis {
    Analysis::of(grammar, &Budget::default()).unwrap()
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
    let mut first = IndexVec::from_vec(vec![Heads::new(); grammar.nonterminals.len()]);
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
        let grammar = read("g.txt", &random_grammar(seed)).grammar;
        let analysis = analysis(&grammar);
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
    let grammar = read("g.txt", "S -> S A\nA -> ε\nB -> ε").grammar;
    assert_eq!(reachable(&grammar).raw, [true, true, false]);
    assert_eq!(analysis(&grammar).useful.raw, [false; 3]);
}
