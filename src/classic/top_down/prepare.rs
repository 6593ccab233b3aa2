//! A grammar as top-down parsers read it, and the left recursion that stops them.

use std::collections::VecDeque;

use hashbrown::HashSet;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::datalog::components;
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet};
use crate::grammar::{Grammar, Nonterminal, NonterminalId, Production, ProductionId, Role, Symbol};
use crate::source::{Budget, Diagnostic, LimitExceeded, Severity};

/// The most productions of a cycle that a refusal marks, so that it fits a screen.
const MAX_MARKS: usize = 8;

pub(crate) struct TopDown {
    /// EBNF's repetitions recurse on the right here, and its helpers try the empty text last.
    pub(in crate::classic) grammar: Grammar,
    pub(super) analysis: Analysis,
    /// The useful productions of each nonterminal.
    pub(super) alternatives: IndexVec<NonterminalId, Vec<ProductionId>>,
}

impl TopDown {
    pub(crate) fn new(written: &Grammar, budget: &Budget) -> Result<Self, LimitExceeded> {
        let grammar = turn_helpers_around(written);
        let analysis = Analysis::of(&grammar, budget)?;
        let alternatives = analysis.alternatives(&grammar);
        Ok(Self { grammar, analysis, alternatives })
    }

    /// Whether the next token always tells which production to expand.
    pub(crate) fn is_ll1(&self, budget: &Budget) -> Result<bool, LimitExceeded> {
        if self.left_cycle().is_some() {
            return Ok(false);
        }
        let mut meter = SetMeter::new(&self.grammar, budget);
        for productions in self.alternatives.iter().filter(|all| all.len() > 1) {
            let mut taken = TerminalSet::new(&self.grammar);
            for &production in productions {
                let (_, all) = self.predictors(production, &mut meter)?;
                if !taken.intersection(&all).is_empty() {
                    return Ok(false);
                }
                taken.union_with(&all);
            }
        }
        Ok(true)
    }

    /// What a production may start with, and all the lookaheads that predict it.
    pub(super) fn predictors(
        &self,
        production: ProductionId,
        meter: &mut SetMeter,
    ) -> Result<(TerminalSet, TerminalSet), LimitExceeded> {
        let Production { lhs, rhs, .. } = &self.grammar.productions[production];
        meter.read(2 + rhs.len())?;
        let mut first = TerminalSet::new(&self.grammar);
        let is_nullable = self.analysis.add_first(rhs, &mut first);
        let mut all = first.clone();
        if is_nullable {
            all.union_with(&self.analysis.follow[*lhs]);
        }
        Ok((first, all))
    }

    /// Productions by which a nonterminal starts with itself, if any does.
    fn left_cycle(&self) -> Option<Vec<ProductionId>> {
        let nonterminals = || self.grammar.nonterminals.indices();
        let corners: IndexVec<_, SmallVec<_>> =
            nonterminals().map(|id| self.left_corners(id).map(|it| it.1).collect()).collect();
        let component = components(&corners);
        let first = nonterminals()
            .find(|&id| corners[id].iter().any(|&it| component[it] == component[id]))?;

        let mut came_by: IndexVec<NonterminalId, Option<ProductionId>> =
            index_vec![None; corners.len()];
        let mut pending = VecDeque::from([first]);
        while came_by[first].is_none() {
            for (production, corner) in self.left_corners(pending.pop_front()?) {
                if came_by[corner].is_none() {
                    came_by[corner] = Some(production);
                    pending.push_back(corner);
                }
            }
        }
        let before = |&id: &ProductionId| {
            let lhs = self.grammar.productions[id].lhs;
            came_by[lhs].filter(|_| lhs != first)
        };
        let mut cycle: Vec<_> = std::iter::successors(came_by[first], before).collect();
        cycle.reverse();
        Some(cycle)
    }

    /// Marks a cycle of left recursion, if there is one, and says what comes of it.
    pub(in crate::classic) fn left_recursion(
        &self,
        severity: Severity,
        so: &str,
    ) -> Option<Diagnostic> {
        let cycle = self.left_cycle()?;
        let name = &self.grammar.nonterminals[self.grammar.productions[cycle[0]].lhs].name;
        let error = Diagnostic::new(severity, format!("`{name}` is left-recursive, so {so}"));
        let mark = |error: Diagnostic, &id: &ProductionId| {
            error.mark(self.grammar.productions[id].span, self.grammar.show_production(id, None))
        };
        let error = cycle.iter().take(MAX_MARKS).fold(error, mark);
        Some(error.note(format!("`{name}` can expand to itself before any token is read")))
    }

    /// The nonterminals that a nonterminal's productions may start with.
    fn left_corners(
        &self,
        id: NonterminalId,
    ) -> impl Iterator<Item = (ProductionId, NonterminalId)> {
        self.alternatives[id].iter().flat_map(move |&production| {
            let mut is_open = true;
            self.grammar.productions[production].rhs.iter().map_while(move |symbol| match *symbol {
                Symbol::Nonterminal(corner) if is_open => {
                    is_open = self.analysis.nullable[corner];
                    Some((production, corner))
                }
                _ => None,
            })
        })
    }
}

fn turn_helpers_around(written: &Grammar) -> Grammar {
    let alternatives = written.alternatives();
    let mut names: HashSet<String> =
        written.nonterminals.iter().map(|it| it.name.clone()).collect();
    let mut grammar = written.clone();
    grammar.productions.clear();
    for (id, production) in written.productions.iter_enumerated() {
        let lhs = production.lhs;
        if written.nonterminals[lhs].role != Role::Spliced {
            grammar.productions.push(production.clone());
        } else if alternatives[lhs][0] == id {
            let own = alternatives[lhs].iter().map(|&it| written.productions[it].clone());
            turn_around(&mut grammar, &mut names, lhs, own.collect());
        }
    }
    grammar
}

/// `H -> b | H a` becomes `H -> b T` and `T -> a T | ε`; if `b` is empty, `H -> a H | ε`.
fn turn_around(
    grammar: &mut Grammar,
    names: &mut HashSet<String>,
    helper: NonterminalId,
    productions: Vec<Production>,
) {
    let (loops, mut bases): (Vec<_>, Vec<_>) = productions
        .into_iter()
        .partition(|it| it.rhs.first() == Some(&Symbol::Nonterminal(helper)));
    bases.sort_by_key(|base| base.rhs.is_empty());
    if loops.is_empty() {
        return grammar.productions.extend(bases);
    }
    let mut tail = helper;
    if !matches!(&bases[..], [only] if only.rhs.is_empty()) {
        let mut name = format!("{}_more", grammar.nonterminals[helper].name);
        while !names.insert(name.clone()) {
            name.push('_');
        }
        tail =
            grammar.nonterminals.push(Nonterminal { name, ..grammar.nonterminals[helper].clone() });
        bases.iter_mut().for_each(|base| base.rhs.push(Symbol::Nonterminal(tail)));
        grammar.productions.extend(bases);
    }
    let span = grammar.nonterminals[helper].span;
    let turned = loops.iter().map(|it| [&it.rhs[1..], &[Symbol::Nonterminal(tail)]].concat());
    grammar
        .productions
        .extend(turned.chain([Vec::new()]).map(|rhs| Production::new(tail, rhs, span)));
}
