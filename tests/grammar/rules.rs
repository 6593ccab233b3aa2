//! The analyses against the ascent rules in `rules/`, which say the same in Datalog.

use std::collections::BTreeSet;

use ascent::ascent_run;
use ascent::lattice::set::Set;
use dlparse::internal::grammar::analysis::{Analysis, reachable};
use dlparse::internal::grammar::{Grammar, NonterminalId, Production, Symbol, TerminalId};
use dlparse::internal::source::Budget;
use fastrand::Rng;

use crate::oracle::random_grammar;
use crate::support::read;

/// `None` is the end of the input.
type TerminalSet = Set<Option<TerminalId>>;
type Dot = u32;

include!("../../rules/derivable.rs");
include!("../../rules/reachable.rs");
include!("../../rules/first_follow.rs");

fn derived_by(productions: &[&Production]) -> BTreeSet<NonterminalId> {
    let (mut firsts, mut needed, mut lasts, mut dot) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for production in productions {
        firsts.push((dot,));
        for nonterminal in production.nonterminals() {
            needed.push((dot, nonterminal));
            dot += 1;
        }
        lasts.push((dot, production.lhs));
        dot += 1;
    }
    let result = ascent_run! {
        include_source!(derivable);
        passed(dot) <-- for &(dot,) in &firsts;
        needs(dot, b) <-- for &(dot, b) in &needed;
        ends(dot, a) <-- for &(dot, a) in &lasts;
    };
    result.derives.into_iter().map(|(it,)| it).collect()
}

fn reached_by(start: NonterminalId, productions: &[&Production]) -> BTreeSet<NonterminalId> {
    let result = ascent_run! {
        include_source!(reachable);
        reached(start);
        mentions(it.lhs, b) <-- for it in productions, for b in it.nonterminals();
    };
    result.reached.into_iter().map(|(it,)| it).collect()
}

ascent::ascent! {
    struct FirstFollow;
    include_source!(first_follow);
}

fn first_and_follow(
    start: NonterminalId,
    [productive, useful]: [&[&Production]; 2],
    nullable: &BTreeSet<NonterminalId>,
) -> FirstFollow {
    let is_solid = |symbol: &Symbol| symbol.nonterminal().is_none_or(|it| !nullable.contains(&it));
    let leading = |symbols: &[Symbol]| {
        symbols[..symbols.iter().position(is_solid).map_or(symbols.len(), |at| at + 1)].to_vec()
    };
    let mut rules = FirstFollow::default();
    if !useful.is_empty() {
        rules.before_terminal.push((start, None));
    }
    for &&Production { lhs, ref rhs, .. } in productive {
        for symbol in leading(rhs) {
            match symbol {
                Symbol::Terminal(it) => rules.starts_with_terminal.push((lhs, Some(it))),
                Symbol::Nonterminal(it) => rules.starts_with.push((lhs, it)),
            }
        }
    }
    for &&Production { lhs, ref rhs, .. } in useful {
        for (index, symbol) in rhs.iter().enumerate() {
            let (Some(this), rest) = (symbol.nonterminal(), &rhs[index + 1..]) else { continue };
            for next in leading(rest) {
                match next {
                    Symbol::Terminal(it) => rules.before_terminal.push((this, Some(it))),
                    Symbol::Nonterminal(it) => rules.precedes.push((this, it)),
                }
            }
            rules.ends_with.extend((!rest.iter().any(is_solid)).then_some((lhs, this)));
        }
    }
    rules.run();
    rules
}

fn assert_agrees(text: &str) {
    let grammar: Grammar = read("g.txt", text).grammar;
    let analysis = Analysis::of(&grammar, &Budget::default()).unwrap();
    let members = |flags: &[bool]| {
        BTreeSet::from_iter(grammar.nonterminals.indices().filter(|id| flags[id.index()]))
    };
    let select = |keeps: &dyn Fn(&Production) -> bool| {
        Vec::from_iter(grammar.productions.iter().filter(|it| keeps(it)))
    };

    let nullable = derived_by(&select(&|it| it.nonterminals().count() == it.rhs.len()));
    let productive = derived_by(&select(&|_| true));
    assert_eq!(members(&analysis.nullable.raw), nullable, "{text}");
    assert_eq!(members(&analysis.productive.raw), productive, "{text}");
    let reached = reached_by(grammar.start, &select(&|_| true));
    assert_eq!(members(&reachable(&grammar).raw), reached, "{text}");

    let derives = |it: &Production| it.nonterminals().all(|used| productive.contains(&used));
    let reached = reached_by(grammar.start, &select(&derives));
    let is_useful = |it: &Production| derives(it) && reached.contains(&it.lhs);
    assert_eq!(analysis.useful.raw, Vec::from_iter(grammar.productions.iter().map(is_useful)));

    let rules =
        first_and_follow(grammar.start, [&select(&derives), &select(&is_useful)], &nullable);
    for (ours, theirs) in [(&analysis.first, rules.first), (&analysis.follow, rules.follow)] {
        let ours = ours.iter_enumerated().filter(|(_, set)| !set.is_empty()).map(|(id, set)| {
            let end = set.contains_end().then_some(None);
            (id, BTreeSet::from_iter(set.terminals().map(Some).chain(end)))
        });
        let theirs = theirs.into_iter().map(|(id, set)| (id, set.0));
        assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(theirs), "{text}");
    }
}

#[test]
fn small_random_grammars_agree_with_the_rules() {
    (0..400).for_each(|seed| assert_agrees(&random_grammar(seed)));
}

/// These have long chains and cycles in no order, and more terminals than fit one word of a set.
#[test]
fn large_random_grammars_agree_with_the_rules() {
    const NONTERMINALS: usize = 150;
    for seed in 0..20 {
        let random = &mut Rng::with_seed(seed);
        let mut text = String::new();
        for lhs in (0..NONTERMINALS).chain(0..NONTERMINALS) {
            let symbols = (0..random.usize(..4)).map(|_| match random.u8(..4) {
                0 => format!(" 't{}'", random.usize(..200)),
                _ => format!(" n{}", random.usize(..NONTERMINALS)),
            });
            text += &format!("n{lhs} -> ε{}\n", String::from_iter(symbols)).replace("ε ", "");
        }
        assert_agrees(&text);
    }
}
