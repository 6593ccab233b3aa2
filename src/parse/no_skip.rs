//! Whether the parser is inside a `%no-skip` rule.
//!
//! Take `str -> '"' (TEXT | '{' e '}')* '"'`, declared `%no-skip`. It is inside if every item that
//! has begun and every item that could read the next token belongs to such a rule.
//!
//! | after | inside | because |
//! |---|---|---|
//! | `print` | no | `'print' . str` has begun, and is not of `str`. |
//! | `print "` | yes | |
//! | `print "{` | no | `e -> . NAME` could read the next token. |

use index_vec::IndexVec;

use super::route::Route;
use crate::compile::{Compiled, Meaning};
use crate::datalog::RelationId;
use crate::grammar::{NonterminalId, Symbol};

/// For each nonterminal as written, whether nothing is skipped in it.
pub(super) struct NoSkip(IndexVec<NonterminalId, bool>);

impl NoSkip {
    pub(super) fn new(route: &Route) -> Self {
        Self(route.written.unskipped())
    }

    pub(super) fn holds_start(&self, route: &Route) -> bool {
        self.0[route.written.start]
    }

    /// Whether a relation that holds up to here leaves it open that the parser is inside.
    pub(super) fn allow(&self, compiled: &Compiled, relation: RelationId, is_begun: bool) -> bool {
        let Meaning::Item { production, dot } = compiled.meaning(relation) else { return true };
        let production = &compiled.layout.grammar.productions[production];
        match production.rhs.get(dot) {
            None => true,
            Some(Symbol::Nonterminal(_)) if !is_begun => true,
            Some(_) => self.0[compiled.layout.written_nonterminal[production.lhs]],
        }
    }
}
