//! Precedence declarations, compiled away.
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

mod layers;
mod left;
mod right;
mod variants;

use index_vec::IndexVec;

use super::specialised::Specialised;
use crate::grammar::Grammar;
use crate::grammar::analysis::Analysis;
use crate::grammar::lr::{LrAutomaton, LrStateId, Overruled};
use crate::source::LimitExceeded;

/// The grammar of the trees that the declarations allow, or `None` if they settle no conflict.
pub(super) fn specialise(grammar: &Grammar) -> Result<Option<Specialised>, LimitExceeded> {
    if grammar.terminals.iter().all(|terminal| terminal.precedence.is_none()) {
        return Ok(None);
    }
    let analysis = Analysis::of(grammar);
    let automaton = LrAutomaton::new(grammar, &analysis)?;
    let lookaheads = automaton.lalr_lookaheads(grammar, &analysis);
    let overruled: IndexVec<LrStateId, Overruled> = (automaton.states.iter().zip(&lookaheads))
        .map(|(state, lookaheads)| Overruled::in_state(grammar, state, lookaheads))
        .collect();
    if overruled.iter().all(Overruled::is_empty) {
        return Ok(None);
    }
    let (by_state, bans) = left::split_by_state(grammar, &automaton, &overruled)?;
    let by_token = right::split_by_next_token(grammar, &analysis, &by_state.reduced(), &bans)?;
    layers::layered(grammar, &by_token.reduced()).map(Some)
}
