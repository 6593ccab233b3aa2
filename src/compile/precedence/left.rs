//! Variants by left context: one for each LALR state in which a nonterminal may begin.
//!
//! Each production is walked through the automaton from that state. If precedence removed a shift
//! on the way, the variant goes without the production. Under `%left +`, the `E` that begins after
//! `E +` thus loses `E -> E + E`.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::variants::{BanId, SymbolCount, Variant, VariantId, VariantProduction, Variants};
use crate::grammar::lr::{GotoId, LrActions, LrAutomaton, LrStateId, Overruled};
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded};

/// The terminals of each ban, sorted.
pub(super) type Bans = IndexVec<BanId, Vec<TerminalId>>;

/// A grammar of the trees that need no removed shift. Whether a reduction was removed depends on
/// the next token, so that is only noted, as a ban on the alternative, for `right` to enforce.
pub(super) fn split_by_state(
    grammar: &Grammar,
    LrActions { automaton, overruled, .. }: &LrActions,
    budget: &Budget,
) -> Result<(Variants, Bans), LimitExceeded> {
    let (ban_of, bans) = intern_bans(overruled);
    let start = automaton.goto(LrAutomaton::START, grammar.start).expect("the start has a goto");
    let mut gotos: IndexVec<VariantId, GotoId> = index_vec![start];
    let mut variant_of = index_vec![None; automaton.gotos.len()];
    variant_of[start] = Some(Variants::START);

    let (mut variants, mut symbols) = (Variants::default(), SymbolCount::new(budget));
    while let Some(goto) = gotos.get(variants.all.len()).map(|&id| automaton.gotos[id]) {
        let alternative = |&production: &ProductionId| {
            let mut state = goto.from;
            let mut children = SmallVec::new();
            for &symbol in &grammar.productions[production].rhs {
                if let Symbol::Terminal(terminal) = symbol
                    && overruled[state].has_shift(terminal)
                {
                    return None;
                }
                if let Some(inner) = automaton.advance(&mut state, symbol) {
                    children.push(*variant_of[inner].get_or_insert_with(|| gotos.push(inner)));
                }
            }
            let found = ban_of[state].binary_search_by_key(&production, |pair| pair.0);
            let ban = found.ok().map(|index| ban_of[state][index].1);
            Some(VariantProduction { production, ban, children })
        };
        let productions = &automaton.alternatives[goto.on];
        productions.iter().try_for_each(|&id| symbols.add(&grammar.productions[id]))?;
        let mut alternatives = Vec::with_capacity(productions.len());
        alternatives.extend(productions.iter().filter_map(alternative));
        variants.all.push(Variant { written: goto.on, alternatives });
    }
    Ok((variants, bans))
}

/// The ban on each production in each state, and the distinct bans.
fn intern_bans(
    overruled: &IndexVec<LrStateId, Overruled>,
) -> (IndexVec<LrStateId, Vec<(ProductionId, BanId)>>, Bans) {
    let mut bans: IndexSet<Vec<TerminalId>> = IndexSet::new();
    let mut intern = |pairs: &[(ProductionId, TerminalId)]| {
        let (index, _) = bans.insert_full(pairs.iter().map(|pair| pair.1).collect());
        (pairs[0].0, BanId::new(index))
    };
    let ban_of = (overruled.iter())
        .map(|state| state.reductions.chunk_by(|a, b| a.0 == b.0).map(&mut intern).collect())
        .collect();
    (ban_of, bans.into_iter().collect())
}
