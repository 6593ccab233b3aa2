//! The LL(1) table, its conflicts, and the predictive parser.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use index_vec::IndexVec;
use indexmap::IndexMap;

use super::TopDown;
use crate::classic::examples::Examples;
use crate::classic::run::{Recorder, ScannedText};
use crate::classic::{Entry, Lookahead, MAX_MARKED_CONFLICTS, Move, Rejected, RunError, Step};
use crate::grammar::analysis::{Analysis, SetMeter};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};
use crate::source::{Allowance, Budget, Diagnostic, LimitExceeded, SizeLimit, Span};

/// A table may have an entry for each production and terminal, which is quadratic in the grammar.
const ENTRIES: SizeLimit = SizeLimit { what: "entries in the LL(1) table", most: 20_000_000 };

/// The most productions that one conflict marks, so that its message fits a screen.
const MAX_MARKS: usize = 6;

/// Which production to expand, for each nonterminal and lookahead.
pub struct LlTable {
    top_down: TopDown,
    /// Each row is sorted.
    rows: IndexVec<NonterminalId, Vec<Prediction>>,
}

/// An entry. Of several in one cell the parser takes the least, so an `else` joins the nearest `if`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Prediction {
    lookahead: Lookahead,
    /// Whether it is there only because the production may be empty, and the lookahead is in FOLLOW.
    is_by_follow: bool,
    production: ProductionId,
}

impl LlTable {
    /// Builds the table of the useful productions, with EBNF's repetitions recursing on the right.
    pub fn new(grammar: &Grammar, budget: &Budget) -> Result<Self, LimitExceeded> {
        Self::of(TopDown::new(grammar, budget)?, budget)
    }

    pub(in crate::classic) fn of(
        top_down: TopDown,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
        let mut meter = SetMeter::new(&top_down.grammar, budget);
        let mut entries = Allowance::new(ENTRIES, budget);
        let mut rows = IndexVec::new();
        for productions in &top_down.alternatives {
            let mut row = Vec::new();
            for &production in productions {
                let (first, all) = top_down.predictors(production, &mut meter)?;
                entries.spend(all.len(), entries.spent() * size_of::<Prediction>())?;
                row.extend(Lookahead::all_in(&all).map(|lookahead| Prediction {
                    lookahead,
                    is_by_follow: !lookahead.is_in(&first),
                    production,
                }));
            }
            row.sort();

            rows.push(row);
        }
        Ok(Self { top_down, rows })
    }

    /// The grammar that the entries refer to.
    pub fn grammar(&self) -> &Grammar {
        &self.top_down.grammar
    }

    /// Its nullable nonterminals, FIRST and FOLLOW.
    pub fn analysis(&self) -> &Analysis {
        &self.top_down.analysis
    }

    /// The nonterminals that have a row.
    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> {
        self.rows.indices().filter(|&id| !self.rows[id].is_empty())
    }

    /// A nonterminal's entries, by lookahead. A conflict has several.
    pub fn row(
        &self,
        nonterminal: NonterminalId,
    ) -> impl Iterator<Item = (Lookahead, ProductionId)> {
        self.rows[nonterminal].iter().map(|entry| (entry.lookahead, entry.production))
    }

    /// How many cells have several entries.
    pub fn conflict_count(&self) -> usize {
        self.rows.indices().flat_map(|id| self.contested_cells(id)).count()
    }

    /// A warning for each conflict, up to a limit, with an input that reaches it; and whether there
    /// are more. The cells of a row that have the same entries share one.
    pub fn conflicts(&self) -> (Vec<Diagnostic>, bool) {
        let examples = Examples::new(self.grammar());
        let mut groups = self.rows.indices().flat_map(|nonterminal| {
            let mut groups: IndexMap<Vec<_>, Vec<_>> = IndexMap::new();
            for cell in self.contested_cells(nonterminal) {
                let rivals = cell.iter().map(|it| (it.production, it.is_by_follow)).collect();
                groups.entry(rivals).or_default().push(cell[0].lookahead);
            }
            groups.into_iter().map(move |(rivals, lookaheads)| (nonterminal, rivals, lookaheads))
        });
        let marked = groups.by_ref().take(MAX_MARKED_CONFLICTS).map(|(id, rivals, lookaheads)| {
            let must_follow = rivals.iter().any(|it| it.1).then_some(lookaheads[0]);
            let prefix = self.prefix(&examples, id, must_follow);
            examples.illustrate(self.mark(id, &rivals, &lookaheads), &prefix, lookaheads[0])
        });
        (marked.collect(), groups.next().is_some())
    }

    pub(in crate::classic) fn parse(
        &self,
        tokens: &ScannedText,
        recorder: &mut Recorder,
    ) -> Result<Option<Rejected>, RunError> {
        let mut goals = vec![Entry::End, self.grammar().start.into()];
        let mut position = 0;
        loop {
            let goal = goals[goals.len() - 1];
            let (action, is_contested) = self.decide(goal, tokens.at(position));
            let step = Step::new(&goals, tokens.offset(position), action);
            recorder.record(Step { is_contested, ..step })?;
            goals.pop();
            match action {
                Move::Predict(production) => {
                    let rhs = &self.grammar().productions[production].rhs;
                    goals.extend(rhs.iter().rev().map(|&symbol| Entry::Symbol(symbol)));
                }
                Move::Match(_) => position += 1,
                Move::Accept => return Ok(None),
                _ => return Ok(Some(self.rejected(goal, tokens.span(position)))),
            }
        }
    }

    /// The next move, and whether there was a choice.
    fn decide(&self, goal: Entry, lookaheads: &[Lookahead]) -> (Move, bool) {
        let Entry::Symbol(Symbol::Nonterminal(nonterminal)) = goal else {
            let is_there = lookaheads.iter().any(|&it| goal == it.into());
            let taken = if goal == Entry::End { Move::Accept } else { Move::Match(goal) };
            return (if is_there { taken } else { Move::Reject }, false);
        };
        let row = &self.rows[nonterminal];
        let mut offers = lookaheads.iter().flat_map(|&lookahead| {
            let from = row.partition_point(|entry| entry.lookahead < lookahead);
            row[from..].iter().take_while(move |entry| entry.lookahead == lookahead)
        });
        match offers.clone().map(|it| (it.is_by_follow, it.production)).min() {
            Some((_, best)) => (Move::Predict(best), offers.any(|it| it.production != best)),
            None => (Move::Reject, false),
        }
    }

    fn rejected(&self, goal: Entry, span: Span) -> Rejected {
        let mut expected = match goal {
            Entry::Symbol(Symbol::Nonterminal(id)) => self.row(id).map(|it| it.0).collect(),
            Entry::Symbol(Symbol::Terminal(id)) => vec![Lookahead::Terminal(id)],
            _ => vec![Lookahead::End],
        };
        expected.dedup();
        Rejected { span, expected }
    }

    fn contested_cells(&self, nonterminal: NonterminalId) -> impl Iterator<Item = &[Prediction]> {
        let cells = self.rows[nonterminal].chunk_by(|a, b| a.lookahead == b.lookahead);
        cells.filter(|cell| cell.len() > 1)
    }

    fn mark(
        &self,
        id: NonterminalId,
        rivals: &[(ProductionId, bool)],
        on: &[Lookahead],
    ) -> Diagnostic {
        let grammar = self.grammar();
        let name = &grammar.nonterminals[id].name;
        let set = |rival: usize| if rivals[rival].1 { "FOLLOW" } else { "FIRST" };
        let on = Lookahead::show_any_of(on, grammar);
        let mut warning =
            Diagnostic::warning(format!("{}/{} conflict for `{name}` on {on}", set(0), set(1)));
        for &(production, is_by_follow) in rivals.iter().take(MAX_MARKS) {
            let why = if is_by_follow { "may be empty before it" } else { "may start with it" };
            let label = format!("{} {why}", grammar.show_production(production, None));
            warning = warning.mark(grammar.productions[production].span, label);
        }
        let first_symbol = |rival: &(ProductionId, bool)| grammar.productions[rival.0].rhs.first();
        match rivals.iter().any(|it| first_symbol(it) == Some(&Symbol::Nonterminal(id))) {
            true => warning.hint(crate::classic::LEFT_RECURSION_HINT),
            false => warning,
        }
    }

    /// The symbols with the shortest text after which `target` is the next goal. If `follower` is
    /// given, it must be able to come after that.
    fn prefix(
        &self,
        examples: &Examples,
        target: NonterminalId,
        follower: Option<Lookahead>,
    ) -> Vec<Symbol> {
        let TopDown { grammar, analysis, alternatives } = &self.top_down;
        // A node is a goal, and whether the follower may come after it.
        let start = (grammar.start, follower.is_none_or(|it| it == Lookahead::End));
        let mut came_by = HashMap::new();
        let mut pending = BinaryHeap::from([Reverse((0, start, None))]);
        while let Some(Reverse((length, node, step))) = pending.pop() {
            if came_by.contains_key(&node) {
                continue;
            }
            came_by.insert(node, step);
            if node == (target, true) {
                break;
            }
            for rhs in alternatives[node.0].iter().map(|&id| &grammar.productions[id].rhs) {
                let (mut remaining, mut is_followed) = (examples.length(rhs), node.1);
                for (dot, &symbol) in rhs.iter().enumerate().rev() {
                    remaining = remaining.saturating_sub(examples.length(&[symbol]));
                    is_followed = match symbol {
                        Symbol::Terminal(id) => {
                            follower.is_none_or(|it| it == Lookahead::Terminal(id))
                        }
                        Symbol::Nonterminal(id) => {
                            let step = Some((node, &rhs[..dot]));
                            let length = remaining.saturating_add(length);
                            pending.push(Reverse((length, (id, is_followed), step)));
                            follower.is_none_or(|it| it.is_in(&analysis.first[id]))
                                || is_followed && analysis.nullable[id]
                        }
                    };
                }
            }
        }
        let step = |node| came_by.get(&node).copied().flatten();
        let steps: Vec<_> = std::iter::successors(step((target, true)), |it| step(it.0)).collect();
        steps.iter().rev().flat_map(|it| it.1).copied().collect()
    }
}
