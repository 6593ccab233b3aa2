//! Removes left recursion, by the left-corner transform on each group of mutually left-recursive
//! nonterminals. On `A -> A α | β` that is the textbook's `A -> β A'` with `A' -> α A' | ε`; and
//! unlike repeated substitution it stays polynomial. Other nonterminals are left as they are.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::draft::{Draft, RightSides};
use crate::grammar::{Components, Grammar, NonterminalId, Pattern, Production, Symbol, Terminal};
use crate::source::{LimitExceeded, Problem};

/// An equivalent grammar in which no nonterminal derives a form that starts with itself, be it
/// directly, through others, or behind what may be empty.
pub(super) fn without_left_recursion(grammar: &Grammar) -> Result<Grammar, Problem> {
    let mut draft = Draft::new(grammar);
    if draft.right_sides[grammar.start].is_empty() {
        return Ok(without_sentences(draft.finish()));
    }
    Exposer::run(&mut draft)?;
    let count = draft.right_sides.len();
    let groups = Components::new(count, &draft.edges(|rhs| &rhs[..rhs.len().min(1)]));
    let unit_cycles =
        Components::new(count, &draft.edges(|rhs| if rhs.len() == 1 { rhs } else { &[] }));
    let entries = entries(&draft, &groups);
    for members in groups.members.iter().filter(|members| groups.on_cycle[members[0]]) {
        members.iter().try_for_each(|&member| draft.allow_merging([members[0], member]))?;
        let goals: Vec<_> =
            members.iter().copied().filter(|member| entries.contains(member)).collect();
        let group = CornerGroup::take(&mut draft, members, &groups, goals.len() > 1)?;
        for goal in goals {
            group.rewrite(&mut draft, goal, &unit_cycles)?;
        }
    }
    Ok(draft.finish())
}

/// A grammar file needs a rule for its start symbol, so the empty language is `S -> 'a' S`.
fn without_sentences(mut grammar: Grammar) -> Grammar {
    let span = grammar.nonterminals[grammar.start].span;
    if grammar.terminals.is_empty() {
        grammar.terminals.push(Terminal::new(
            "a".into(),
            false,
            Pattern::Literal("a".into()),
            span,
        ));
    }
    let rhs =
        vec![Symbol::Terminal(grammar.terminals.last_idx()), Symbol::Nonterminal(grammar.start)];
    grammar.productions.push(Production::new(grammar.start, rhs, span));
    grammar
}

/// The nonterminals that are used other than as the left corner of their own group.
fn entries(draft: &Draft, groups: &Components) -> HashSet<NonterminalId> {
    let later = draft.edges(|rhs| &rhs[rhs.len().min(1)..]);
    let first = draft.edges(|rhs| &rhs[..rhs.len().min(1)]);
    let from_outside =
        first.into_iter().filter(|&(lhs, used)| groups.index[lhs] != groups.index[used]);
    later
        .into_iter()
        .chain(from_outside)
        .map(|(_, used)| used)
        .chain([draft.grammar.start])
        .collect()
}

/// Brings hidden left recursion into the open. If `B` may be empty, `A -> B A x` becomes
/// `A -> B_nonempty A x | A x`.
///
/// Afterwards a production on a cycle starts with a symbol that cannot be empty. Its rest is either
/// missing or cannot be empty either, so that the transform makes no new left recursion.
struct Exposer<'a> {
    draft: &'a mut Draft,
    original: IndexVec<NonterminalId, RightSides>,
    cycles: Components,
    /// For a nullable nonterminal, the one that derives the same but for ε.
    non_empty: HashMap<NonterminalId, NonterminalId>,
    /// Each nonterminal still to be given productions, after the original that they come from.
    pending: Vec<(NonterminalId, NonterminalId)>,
}

impl<'a> Exposer<'a> {
    fn run(draft: &'a mut Draft) -> Result<(), LimitExceeded> {
        let cycles =
            Components::new(draft.right_sides.len(), &draft.edges(|rhs| left_corners(draft, rhs)));
        let original = draft.right_sides.clone();
        let mut exposer =
            Self { draft, original, cycles, non_empty: HashMap::new(), pending: Vec::new() };
        for lhs in exposer.draft.nonterminals() {
            if !exposer.cycles.on_cycle[lhs] || exposer.is_in_the_open(lhs) {
                continue;
            }
            exposer.draft.take(lhs);
            if exposer.draft.nullable[lhs] {
                let non_empty = exposer.non_empty(Symbol::Nonterminal(lhs));
                exposer.draft.add(lhs, vec![non_empty])?;
                exposer.draft.add(lhs, Vec::new())?;
            } else {
                exposer.pending.push((lhs, lhs));
            }
        }
        while let Some((original, lhs)) = exposer.pending.pop() {
            for rhs in exposer.original[original].clone() {
                exposer.add_exposed(original, lhs, &rhs)?;
            }
        }
        Ok(())
    }

    /// Whether all its left recursion is `A -> A α`, with an α that cannot be empty.
    fn is_in_the_open(&self, lhs: NonterminalId) -> bool {
        let own = Symbol::Nonterminal(lhs);
        let is_plain = |rhs: &Vec<Symbol>| {
            let rest = rhs.strip_prefix(&[own]);
            !left_corners(self.draft, rhs).iter().skip(1).any(|&corner| corner == own)
                && rest.is_none_or(|rest| rest.is_empty() || !self.are_nullable(rest))
        };
        self.cycles.members[self.cycles.index[lhs]].len() == 1
            && self.original[lhs].iter().all(is_plain)
    }

    /// Gives `lhs` what `rhs`, a right side of `original`, derives but for ε.
    fn add_exposed(
        &mut self,
        original: NonterminalId,
        lhs: NonterminalId,
        rhs: &[Symbol],
    ) -> Result<(), LimitExceeded> {
        for (index, &corner) in left_corners(self.draft, rhs).iter().enumerate() {
            let (first, rest) = (self.non_empty(corner), &rhs[index + 1..]);
            let on_cycle = |corner| self.cycles.index[corner] == self.cycles.index[original];
            if !corner.nonterminal().is_some_and(on_cycle) || !self.are_nullable(rest) {
                self.draft.add(lhs, [&[first], rest].concat())?;
                continue;
            }
            self.draft.add(lhs, vec![first])?;
            for (index, &second) in rest.iter().enumerate() {
                let second = self.non_empty(second);
                self.draft.add(lhs, [&[first, second], &rest[index + 1..]].concat())?;
            }
        }
        Ok(())
    }

    fn non_empty(&mut self, symbol: Symbol) -> Symbol {
        let Some(original) = symbol.nonterminal().filter(|&it| self.draft.nullable[it]) else {
            return symbol;
        };
        Symbol::Nonterminal(*self.non_empty.entry(original).or_insert_with(|| {
            let name = format!("{}_nonempty", self.draft.name(original).trim_end_matches('\''));
            let non_empty = self.draft.fresh(original, name, false);
            self.pending.push((original, non_empty));
            non_empty
        }))
    }

    fn are_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.draft.is_nullable(symbol))
    }
}

/// The symbols of `rhs` that may come first: up to the first that cannot be empty.
fn left_corners<'a>(draft: &Draft, rhs: &'a [Symbol]) -> &'a [Symbol] {
    let solid = rhs.iter().position(|&symbol| !draft.is_nullable(symbol));
    &rhs[..solid.map_or(rhs.len(), |index| index + 1)]
}

/// The productions of nonterminals that are left corners of each other.
struct CornerGroup {
    /// Those that start outside the group.
    bases: Vec<(NonterminalId, Vec<Symbol>)>,
    /// The others, as left side, left corner and the rest.
    steps: Vec<(NonterminalId, NonterminalId, Vec<Symbol>)>,
}

impl CornerGroup {
    /// With `share_bases`, those of one member go in a helper, so that each goal has one copy.
    fn take(
        draft: &mut Draft,
        members: &[NonterminalId],
        groups: &Components,
        share_bases: bool,
    ) -> Result<Self, LimitExceeded> {
        let mut group = Self { bases: Vec::new(), steps: Vec::new() };
        for &lhs in members {
            let mut bases = Vec::new();
            for rhs in draft.take(lhs) {
                match rhs.first().and_then(|first| first.nonterminal()) {
                    Some(corner) if groups.index[corner] == groups.index[lhs] => {
                        group.steps.push((lhs, corner, rhs[1..].to_vec()));
                    }
                    _ => bases.push(rhs),
                }
            }
            if share_bases && bases.len() > 1 {
                let name = format!("{}_base", draft.name(lhs).trim_end_matches('\''));
                let helper = draft.fresh(lhs, name, false);
                bases.drain(..).try_for_each(|rhs| draft.add(helper, rhs))?;
                bases.push(vec![Symbol::Nonterminal(helper)]);
            }
            group.bases.extend(bases.into_iter().map(|rhs| (lhs, rhs)));
        }
        Ok(group)
    }

    /// Derives `goal` from the bottom up: a base, then what is left of `goal` after that member.
    fn rewrite(
        &self,
        draft: &mut Draft,
        goal: NonterminalId,
        unit_cycles: &Components,
    ) -> Result<(), LimitExceeded> {
        // Members on a cycle of unit productions derive the same, and so share one remainder.
        let mut remainders = HashMap::new();
        let mut after = |draft: &mut Draft, corner: NonterminalId| {
            *remainders.entry(unit_cycles.index[corner]).or_insert_with(|| {
                let name = match corner == goal {
                    true => format!("{}'", draft.name(goal)),
                    false => format!(
                        "{}_after_{}",
                        draft.name(goal).trim_end_matches('\''),
                        draft.name(corner)
                    ),
                };
                draft.fresh(goal, name, true)
            })
        };
        let end = after(draft, goal);
        for (lhs, base) in &self.bases {
            let remainder = Symbol::Nonterminal(after(draft, *lhs));
            draft.add(goal, [&base[..], &[remainder]].concat())?;
        }
        for (lhs, corner, rest) in &self.steps {
            let (from, to) = (after(draft, *corner), after(draft, *lhs));
            if from != to || !rest.is_empty() {
                draft.add(from, [&rest[..], &[Symbol::Nonterminal(to)]].concat())?;
            }
        }
        draft.add(end, Vec::new())
    }
}
