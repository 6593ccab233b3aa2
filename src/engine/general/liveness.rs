//! Where a long join forgets variables, and so meets the same remaining work again.
//!
//! In `a(I,K), a(K,L), a(L,M), a(M,J)` many values of K lead to one L. Going on from each would take
//! time exponential in the length of the body, so a join goes on from each (I,L) only once.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::datalog::{Literal, Term, Variable};

/// With more variables than this still needed, the same values seldom come twice, so remembering
/// them would only cost memory.
const MAX_LIVE: usize = 16;

/// Follows a join's literals in order.
pub(super) struct Liveness {
    /// How many uses of each variable are still to come.
    uses: HashMap<Variable, usize>,
    live: BTreeSet<Variable>,
    /// Whether a variable has had its last use, so that two matches may now agree on all of `live`.
    has_forgotten: bool,
}

impl Liveness {
    /// The variables of `kept` are needed to the end.
    pub(super) fn new(body: &[Literal], kept: &[Term]) -> Self {
        let mut uses = HashMap::new();
        for term in body.iter().flat_map(Literal::terms).chain(kept) {
            term.for_each_use(&mut |variable, _| *uses.entry(variable).or_default() += 1);
        }
        Self { uses, live: BTreeSet::new(), has_forgotten: false }
    }

    /// Moves past a literal.
    pub(super) fn pass(&mut self, literal: &Literal) {
        for term in literal.terms() {
            self.has_forgotten |= *term == Term::Wildcard;
            term.for_each_use(&mut |variable, _| {
                let uses = self.uses.entry(variable).or_default();
                *uses -= 1;
                if *uses == 0 {
                    self.live.remove(&variable);
                    self.has_forgotten = true;
                } else {
                    self.live.insert(variable);
                }
            });
        }
    }

    /// The variables that are still needed, if the join should look for repeats of their values
    /// here: that is, if another has been forgotten since the last checkpoint.
    pub(super) fn checkpoint(&mut self) -> Option<impl Iterator<Item = Variable>> {
        let is_due = self.live.len() <= MAX_LIVE && std::mem::take(&mut self.has_forgotten);
        is_due.then(|| self.live.iter().copied())
    }
}
