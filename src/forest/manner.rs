//! How each nonterminal takes part in the choice of the first tree.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::loops::lone_children;
use crate::compile::Layout;
use crate::datalog::components;
use crate::grammar::analysis::nullable;
use crate::grammar::{
    EbnfOperator, Grammar, Nonterminal, NonterminalId, Origin, ProductionId, Role, Symbol,
};

/// What the choice needs to know of one nonterminal. All its layers have the same.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Manner {
    /// Its readings go by the lengths of their symbols alone, under any preference. So it is for
    /// the parts of a token, and for a rule that can derive just itself, which has no first parse.
    pub is_plain: bool,
    /// As a child, it ends where the choices inside it lead. Otherwise it takes all that it can.
    pub is_open: bool,
    /// It is left-recursive, and is read as a repetition: the recursive productions are its
    /// *rounds*, and the others its *base*. Under `longest` it must be spliced, as `x*` is.
    pub is_loop: bool,
    pub is_lazy: bool,
    /// Whether it has several alternatives that are not ε: in its base, and among its rounds.
    pub has_choice: [bool; 2],
}

/// The manner of each of the layout's nonterminals. `shown` is the layout's grammar under the user's
/// names, and `by_order` says that the preference is `first`.
pub(super) fn manners(
    layout: &Layout,
    shown: &Grammar,
    by_order: bool,
) -> IndexVec<NonterminalId, Manner> {
    let written = &layout.written_nonterminal;
    let count = written.iter().max().map_or(0, |last| last.index() + 1);
    let mut manners = index_vec![Manner::default(); count];
    let mut first_alternative = index_vec![[None; 2]; count];
    let mut derives: IndexVec<NonterminalId, SmallVec<_>> = index_vec![SmallVec::new(); count];
    let nullable = nullable(shown);
    // Under `first`, `e -> e '-' e` as a loop would let its right operand take all that follows.
    let mut is_infix = index_vec![false; count];
    for (id, production) in shown.productions.iter_enumerated() {
        let last = production.rhs.last().and_then(|symbol| symbol.nonterminal());
        is_infix[written[production.lhs]] |= layout.written_production[id].is_some()
            && starts_with_itself(layout, id)
            && last.is_some_and(|last| written[last] == written[production.lhs]);
    }
    for (id, production) in shown.productions.iter_enumerated() {
        if layout.written_production[id].is_none() || production.rhs.is_empty() {
            continue;
        }
        let (lhs, nonterminal) = (written[production.lhs], &shown.nonterminals[production.lhs]);
        let may_loop = nonterminal.role == Role::Spliced || (by_order && !is_infix[lhs]);
        let is_round = may_loop && starts_with_itself(layout, id);
        let (manner, part) = (&mut manners[lhs], usize::from(is_round));
        manner.is_loop |= is_round;
        let first = *first_alternative[lhs][part].get_or_insert(id);
        manner.has_choice[part] |= !same_alternative(layout, first, id);
        // The first tree has no empty round, so that is no way for a loop to derive itself.
        let children = lone_children(production, &nullable);
        for (_, child) in children.filter(|&(dot, _)| !is_round || dot > 0) {
            manner.is_plain |= written[child] == lhs;
            derives[lhs].push(written[child]);
        }
    }
    let component = components(&derives);
    let mut members = vec![0u32; count];
    component.iter().for_each(|&component| members[component] += 1);
    let complete = |(&id, nonterminal): (&NonterminalId, &Nonterminal)| {
        let manner: Manner = manners[id];
        if manner.is_plain || members[component[id]] > 1 || nonterminal.origin == Origin::Token {
            return Manner { is_plain: true, ..Manner::default() };
        }
        let is_lazy = nonterminal.operator().is_some_and(EbnfOperator::is_lazy);
        let is_one_piece = manner.has_choice[0] && !manner.is_loop && !is_lazy;
        let is_open = by_order || (nonterminal.role == Role::Spliced && !is_one_piece);
        Manner { is_open, is_lazy, ..manner }
    };
    written.iter().zip(&shown.nonterminals).map(complete).collect()
}

/// Whether the production is left-recursive, as the user wrote it.
pub(super) fn starts_with_itself(layout: &Layout, production: ProductionId) -> bool {
    let production = &layout.grammar.productions[production];
    let itself = written_symbol(layout, Symbol::Nonterminal(production.lhs));
    production.rhs.first().is_some_and(|&first| written_symbol(layout, first) == itself)
}

/// Whether two of one rule's productions come from the same alternative. Precedence copies a
/// production for several layers, and has `E ('+' | '-') E` written out as two.
pub(super) fn same_alternative(layout: &Layout, one: ProductionId, other: ProductionId) -> bool {
    let [first, second] = [one, other].map(|id| &layout.grammar.productions[id]);
    layout.written_production[one] == layout.written_production[other]
        || (first.written_out.is_some() && first.span == second.span)
}

/// `E` for the layer `E2`.
pub(super) fn written_symbol(layout: &Layout, symbol: Symbol) -> Symbol {
    symbol.nonterminal().map_or(symbol, |id| Symbol::Nonterminal(layout.written_nonterminal[id]))
}
