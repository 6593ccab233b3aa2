//! What process 0 asks for, and what it gets.

use hashbrown::HashMap;

use super::datum::{Datum, Tagged, is_integer};
use crate::datalog::{Atom, Constant, Program};

/// What process 0 is to be told.
#[derive(Clone, Debug)]
pub struct Request {
    /// The facts that are wanted, given ones included. Each is written as a query is.
    pub patterns: Vec<Atom>,
    /// How much of them.
    pub gather: Gather,
}

/// What to bring together at process 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gather {
    /// The facts that match the patterns.
    Facts,
    /// Only how many they are.
    Counts,
}

/// The facts that match the patterns.
#[derive(Debug)]
pub struct Answer {
    /// How many match each.
    pub counts: Vec<u64>,
    /// The program, whose only given facts are now those that match, sorted. Under
    /// [`Gather::Counts`] it has none.
    pub program: Program,
}

/// What worker 0 has been sent.
pub(super) struct Gathered {
    pub(super) counts: Vec<u64>,
    pub(super) facts: Vec<Tagged>,
    pub(super) texts: Vec<(Datum, Box<str>)>,
}

impl Gathered {
    pub(super) fn into_answer(self, mut program: Program) -> Answer {
        let Self { counts, mut facts, texts } = self;
        let Program { relations, constants, .. } = &mut program;
        relations.iter_mut().for_each(|relation| relation.retain_facts(|_| false));
        let interned = |(datum, text)| (datum, constants.intern(Constant::Text(text)));
        let texts: HashMap<_, _> = texts.into_iter().map(interned).collect();
        facts.sort_unstable();
        let mut values = Vec::new();
        for Tagged { tag, datums } in facts {
            values.clear();
            values.extend(datums.iter().map(|&datum| match is_integer(datum) {
                true => constants.intern(Constant::Integer(datum)),
                false => texts[&datum],
            }));
            relations[tag as usize].add_fact(&values);
        }
        Answer { counts, program }
    }
}
