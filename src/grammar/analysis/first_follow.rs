//! FIRST and FOLLOW: the facts that a grammar gives to their rules.

use ascent::ascent;
use index_vec::{IndexVec, define_index_type, index_vec};

use super::derivable::is_productive;
use super::inclusion::close_under_inclusion;
use super::{SetMeter, TerminalSet};
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded};

/// From this many sets on, the rules start from closed ones. They pass a terminal along one
/// inclusion a round, so a chain of `n` sets that each add their own would take `n²/2` unions.
const MANY_SETS: usize = 512;

pub(super) struct FirstFollow {
    pub first: IndexVec<NonterminalId, TerminalSet>,
    pub follow: IndexVec<NonterminalId, TerminalSet>,
}

impl FirstFollow {
    pub(super) fn of(
        grammar: &Grammar,
        nullable: &IndexVec<NonterminalId, bool>,
        productive: &IndexVec<NonterminalId, bool>,
        useful: &IndexVec<ProductionId, bool>,
        budget: &Budget,
    ) -> Result<Self, LimitExceeded> {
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
}

define_index_type! {
    /// A nonterminal, under its own index, or the rest of a production.
    struct Phrase = u32;
}

mod rules {
    include!("../../../rules/first_follow.rs");
}

ascent! {
    struct FirstFollowProgram;
    include_source!(rules::first_follow);
}

/// What starts the symbols to the right of a place in a production.
#[derive(Clone, Copy)]
enum Follower {
    Terminal(TerminalId),
    Phrase(Phrase),
}

struct Neighbourhood<'a> {
    nullable: &'a IndexVec<NonterminalId, bool>,
    empty: TerminalSet,
    first: IndexVec<Phrase, TerminalSet>,
    follow: IndexVec<Phrase, TerminalSet>,
    rules: FirstFollowProgram,
    meter: SetMeter,
}

impl<'a> Neighbourhood<'a> {
    fn new(
        grammar: &Grammar,
        nullable: &'a IndexVec<NonterminalId, bool>,
        budget: &Budget,
    ) -> Self {
        let (empty, meter) = (TerminalSet::new(grammar), SetMeter::new(grammar, budget));
        let sets = index_vec![empty.clone(); nullable.len()];
        let rules = FirstFollowProgram::default();
        Self { nullable, empty, first: sets.clone(), follow: sets, rules, meter }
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
                    Some(Follower::Phrase(other)) => self.rules.precedes.push((this, other)),
                    None => {}
                }
                if at_end {
                    self.rules.ends_with.push((phrase(production.lhs), this));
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
            Follower::Phrase(part) => self.rules.starts_with.push((whole, part)),
        }
        Ok(())
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(nonterminal) if self.nullable[nonterminal])
    }

    fn solve(self) -> Result<FirstFollow, LimitExceeded> {
        let Self { nullable, empty, mut first, mut follow, mut rules, mut meter } = self;
        for pairs in [&mut rules.starts_with, &mut rules.ends_with, &mut rules.precedes] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        if first.len() >= MANY_SETS {
            let starts = rules.starts_with.iter().map(|(a, b)| (a.raw(), b.raw()));
            close_under_inclusion(&mut first.raw, starts, &mut meter)?;
            rules.precedes.iter().try_for_each(|&(a, b)| meter.union(&mut follow[a], &first[b]))?;
            let ends = rules.ends_with.iter().map(|(a, b)| (b.raw(), a.raw()));
            close_under_inclusion(&mut follow.raw, ends, &mut meter)?;
        }
        meter.read(rules.starts_with.len() + rules.ends_with.len() + rules.precedes.len())?;
        rules.first = first.into_iter_enumerated().filter(|(_, set)| !set.is_empty()).collect();
        rules.follow = follow.into_iter_enumerated().filter(|(_, set)| !set.is_empty()).collect();
        rules.run();
        let by_nonterminal = |solved: Vec<(Phrase, TerminalSet)>| {
            let mut sets = vec![empty.clone(); nullable.len()];
            for (phrase, set) in solved.into_iter().filter(|row| row.0 < nullable.len()) {
                sets[phrase.index()] = set;
            }
            IndexVec::from_vec(sets)
        };
        Ok(FirstFollow { first: by_nonterminal(rules.first), follow: by_nonterminal(rules.follow) })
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
