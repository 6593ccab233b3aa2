//! FIRST and FOLLOW.
//!
//! One pass over the productions puts terminals into the sets, and notes which sets include which
//! others. `A -> B 'c' D` says that FIRST(A) includes FIRST(B), that `'c'` is in FOLLOW(B), and
//! that FOLLOW(D) includes FOLLOW(A). [`close_under_inclusion`] does the rest.

use index_vec::{IndexVec, define_index_type, index_vec};

use super::derivable::is_productive;
use super::inclusion::close_under_inclusion;
use super::{SetMeter, TerminalSet};
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded};

type Sets = IndexVec<NonterminalId, TerminalSet>;

pub(super) fn first_and_follow(
    grammar: &Grammar,
    nullable: &IndexVec<NonterminalId, bool>,
    productive: &IndexVec<NonterminalId, bool>,
    useful: &IndexVec<ProductionId, bool>,
    budget: &Budget,
) -> Result<(Sets, Sets), LimitExceeded> {
    let mut facts = Neighbourhood::new(grammar, nullable, budget);
    if productive[grammar.start] {
        facts.follow[phrase(grammar.start)].insert_end();
    }
    for (id, production) in grammar.productions.iter_enumerated() {
        if is_productive(production, productive) {
            facts.add_start(production)?;
        }
        if useful[id] {
            facts.add_neighbours(production)?;
        }
    }
    facts.solve()
}

define_index_type! {
    /// A nonterminal, under its own index, or the rest of a production from a nullable nonterminal
    /// on. With a FIRST set for each such rest, `A -> B? C? D? …` takes linear work, not quadratic.
    struct Phrase = u32;
}

/// What starts the symbols to the right of a place in a production.
#[derive(Clone, Copy)]
enum Follower {
    Terminal(TerminalId),
    Phrase(Phrase),
}

/// The sets so far, and how they depend on each other. Nullable symbols are skipped in each pair.
struct Neighbourhood<'a> {
    nullable: &'a IndexVec<NonterminalId, bool>,
    empty: TerminalSet,
    first: IndexVec<Phrase, TerminalSet>,
    follow: IndexVec<Phrase, TerminalSet>,
    /// `(a, b)`: `a` may start with `b`.
    starts_with: Vec<(Phrase, Phrase)>,
    /// `(a, b)`: `a` may end `b`.
    ends: Vec<(Phrase, Phrase)>,
    /// `(a, b)`: `a` stands before `b` in a production.
    precedes: Vec<(Phrase, Phrase)>,
    meter: SetMeter,
}

impl<'a> Neighbourhood<'a> {
    fn new(
        grammar: &Grammar,
        nullable: &'a IndexVec<NonterminalId, bool>,
        budget: &Budget,
    ) -> Self {
        let (empty, meter) = (TerminalSet::new(grammar), SetMeter::new(grammar, budget));
        let follow = index_vec![empty.clone(); nullable.len()];
        let (first, (starts_with, ends, precedes)) = (follow.clone(), Default::default());
        Self { nullable, empty, first, follow, starts_with, ends, precedes, meter }
    }

    fn add_start(&mut self, production: &Production) -> Result<(), LimitExceeded> {
        for &symbol in &production.rhs {
            self.starts_with(phrase(production.lhs), symbol.into())?;
            if !self.is_nullable(symbol) {
                break;
            }
        }
        Ok(())
    }

    fn add_neighbours(&mut self, production: &Production) -> Result<(), LimitExceeded> {
        let mut next = None;
        let mut at_end = true;
        for (index, &symbol) in production.rhs.iter().enumerate().rev() {
            if let Follower::Phrase(this) = symbol.into() {
                match next {
                    Some(Follower::Terminal(it)) => {
                        self.meter.insert(&mut self.follow[this], it)?
                    }
                    Some(Follower::Phrase(other)) => self.precedes.push((this, other)),
                    None => {}
                }
                if at_end {
                    self.ends.push((this, phrase(production.lhs)));
                }
            }
            let nullable = self.is_nullable(symbol);
            at_end &= nullable;
            next = Some(match next {
                Some(after) if nullable && index > 0 => self.either(symbol.into(), after)?,
                _ => symbol.into(),
            });
        }
        Ok(())
    }

    fn either(&mut self, one: Follower, other: Follower) -> Result<Follower, LimitExceeded> {
        let rest = self.first.push(self.empty.clone());
        self.starts_with(rest, one)?;
        self.starts_with(rest, other)?;
        Ok(Follower::Phrase(rest))
    }

    fn starts_with(&mut self, whole: Phrase, start: Follower) -> Result<(), LimitExceeded> {
        match start {
            Follower::Terminal(terminal) => self.meter.insert(&mut self.first[whole], terminal)?,
            Follower::Phrase(part) => self.starts_with.push((whole, part)),
        }
        Ok(())
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(nonterminal) if self.nullable[nonterminal])
    }

    fn solve(mut self) -> Result<(Sets, Sets), LimitExceeded> {
        for pairs in [&mut self.starts_with, &mut self.ends, &mut self.precedes] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        let Self { mut first, mut follow, mut meter, .. } = self;
        let numbers = |(a, b): (Phrase, Phrase)| (a.raw(), b.raw());
        close_under_inclusion(
            &mut first.raw,
            self.starts_with.into_iter().map(numbers),
            &mut meter,
        )?;
        self.precedes.iter().try_for_each(|&(a, b)| meter.union(&mut follow[a], &first[b]))?;
        close_under_inclusion(&mut follow.raw, self.ends.into_iter().map(numbers), &mut meter)?;
        first.truncate(follow.len());
        Ok((first.raw.into(), follow.raw.into()))
    }
}

impl From<Symbol> for Follower {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Terminal(terminal) => Follower::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => Follower::Phrase(phrase(nonterminal)),
        }
    }
}

fn phrase(nonterminal: NonterminalId) -> Phrase {
    Phrase::new(nonterminal.index())
}
