//! Variants by left context: one for each LR state in which a nonterminal may begin.
//!
//! Each production is walked through the automaton from that state. If precedence removed a shift
//! on the way, the variant goes without the production. Under `%left +`, the `E` that begins after
//! `E +` thus loses `E -> E + E`.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::variants::{BanId, SymbolCount, Variant, VariantId, VariantProduction, Variants};
use crate::grammar::analysis::{SetMeter, TerminalSet};
use crate::grammar::lr::{GotoId, LrActions, LrAutomaton, LrStateId};
use crate::grammar::{Grammar, ProductionId, Symbol};
use crate::source::{Budget, LimitExceeded};

/// What may not come next, for each ban.
pub(super) type Bans = IndexVec<BanId, TerminalSet>;

/// The productions that have a ban in one state, in order.
type StateBans = Vec<(ProductionId, BanId)>;

/// A grammar of the trees that need no removed shift. Whether a reduction was removed depends on
/// the next token, so that is only noted, as a ban on the alternative, for `right` to enforce.
pub(super) fn split_by_state(
    grammar: &Grammar,
    actions: &LrActions,
    budget: &Budget,
) -> Result<(Variants, Bans), LimitExceeded> {
    let LrActions { automaton, overruled, .. } = actions;
    let (ban_of, bans) = intern_bans(grammar, actions, budget)?;
    let start = automaton.goto(LrAutomaton::START, grammar.start).expect("the start has a goto");
    let mut gotos: IndexVec<VariantId, GotoId> = index_vec![start];
    let mut variant_of = index_vec![None; automaton.gotos.len()];
    variant_of[start] = Some(Variants::START);

    let (mut variants, mut symbols) = (Variants::default(), SymbolCount::new(grammar, budget));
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
    grammar: &Grammar,
    actions: &LrActions,
    budget: &Budget,
) -> Result<(IndexVec<LrStateId, StateBans>, Bans), LimitExceeded> {
    let mut meter = SetMeter::new(grammar, budget);
    let mut bans: IndexSet<TerminalSet> = IndexSet::new();
    let mut ban_of = index_vec![StateBans::new(); actions.overruled.len()];
    for (state, overruled) in actions.overruled.iter_enumerated().filter(|it| !it.1.is_empty()) {
        for (production, lookaheads) in actions.reductions(state) {
            let ban = lookaheads.difference(&overruled.left_to(production, lookaheads));
            if !ban.is_empty() {
                let (index, is_new) = bans.insert_full(ban);
                meter.keep(usize::from(is_new))?;
                ban_of[state].push((production, BanId::new(index)));
            }
        }
    }
    Ok((ban_of, bans.into_iter().collect()))
}
