//! Precedence declarations and `%prefer shift`, compiled away.
//!
//! Bison uses them to remove actions from its LALR(1) automaton. The trees that remain are those
//! that need no removed action, and they have a grammar of their own, built in three steps:
//!
//! 1. `left`: a nonterminal gets a variant for each state in which it may begin, without the
//!    productions that need a removed shift there.
//! 2. `right`: a variant is split by the token that follows it, without the productions that may
//!    not be reduced before that token.
//! 3. `layers`: a variant that has all the productions of another passes through to it.
//!
//! After each of the first two, `variants` merges those that are alike. What is left of an operator
//! grammar is the layered grammar that one would write by hand.
//!
//! `%prefer shift` only removes more actions, until each cell has one. What is left then is the one
//! tree that Bison's parser builds. An input on which that parser fails, or loops, has none.

mod layers;
mod left;
mod right;
mod variants;

use super::specialised::Specialised;
use crate::grammar::Grammar;
use crate::grammar::analysis::Analysis;
use crate::grammar::lr::{LrActions, LrAutomaton};
use crate::source::{Budget, LimitExceeded};

/// The grammar of the trees that the declarations allow, or `None` if they settle no conflict.
pub(super) fn specialise(
    grammar: &Grammar,
    budget: &Budget,
) -> Result<Option<Specialised>, LimitExceeded> {
    if !grammar.has_precedence() && !grammar.prefers_shift() {
        return Ok(None);
    }
    let analysis = Analysis::of(grammar, budget)?;
    let actions = LrActions::declared(grammar, &analysis, LrAutomaton::MAX_ITEMS, budget)?;
    if !actions.settles_any() {
        return Ok(None);
    }
    let (by_state, bans) = left::split_by_state(grammar, &actions, budget)?;
    drop(actions);
    let by_state = by_state.reduced(budget)?;
    let by_token = right::split_by_next_token(grammar, &analysis, &by_state, &bans, budget)?;
    layers::layered(grammar, &by_token.reduced(budget)?).map(Some)
}
