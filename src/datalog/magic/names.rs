//! Names for the relations that the rewrite adds.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{AdornedCall, Rewritten};
use crate::datalog::{Program, RelationId};

/// Names each demand relation `want_p`, and each supplementary relation `p_CLAUSE_LENGTH`, with
/// `p`'s clauses counted from 1. Where `p` has several adornments, it is spelt as in `p_bf`.
pub(super) fn name_relations(source: &Program, calls: &[AdornedCall], rewritten: &mut Rewritten) {
    let mut adornments = vec![0; source.relations.len()];
    calls.iter().for_each(|call| adornments[call.relation.index()] += 1);
    let mut numbers = vec![0; source.relations.len()];
    let clause_numbers: Vec<usize> = (source.clauses.iter())
        .map(|clause| {
            numbers[clause.head.relation.index()] += 1;
            numbers[clause.head.relation.index()]
        })
        .collect();

    let mut names = UniqueNames::new(&mut rewritten.program, source.relations.len());
    let mut expansions = rewritten.expansions.iter().peekable();
    let mut stem = String::new();
    for call in calls {
        let relation = &source.relations[call.relation];
        stem.clone_from(&relation.name);
        if adornments[call.relation.index()] > 1 {
            let letter = |argument| if call.adornment.is_bound(argument) { 'b' } else { 'f' };
            stem.push('_');
            stem.extend((0..relation.arity).map(letter));
        }
        names.give(call.demand, ["want_", &stem].concat());
        while let Some(expansion) = expansions.next_if(|next| next.demand == call.demand) {
            for length in 0..=source.clauses[expansion.clause].body.len() {
                let mut name = String::with_capacity(stem.len() + 8);
                name.push_str(&stem);
                push_number(&mut name, clause_numbers[expansion.clause.index()]);
                push_number(&mut name, length);
                names.give(expansion.first + length, name);
            }
        }
    }
}

fn push_number(name: &mut String, number: usize) {
    name.push('_');
    // `format!` would be a large part of the whole rewrite.
    name.push_str(itoa::Buffer::new().format(number));
}

/// Keeps a program's names unique.
struct UniqueNames<'p> {
    program: &'p mut Program,
    taken: HashTable<RelationId>,
    hasher: DefaultHashBuilder,
}

impl<'p> UniqueNames<'p> {
    fn new(program: &'p mut Program, named: usize) -> Self {
        let taken = HashTable::with_capacity(program.relations.len());
        let mut names = Self { program, taken, hasher: DefaultHashBuilder::default() };
        for relation in (0..named).map(RelationId::new) {
            let name = std::mem::take(&mut names.program.relations[relation].name);
            names.give(relation, name);
        }
        names
    }

    /// Adds underscores until the name is new.
    fn give(&mut self, relation: RelationId, mut name: String) {
        let relations = &mut self.program.relations;
        let hash = loop {
            let hash = self.hasher.hash_one(&name);
            match self.taken.find(hash, |&other| relations[other].name == name) {
                Some(_) => name.push('_'),
                None => break hash,
            }
        };
        relations[relation].name = name;
        let rehash = |other: &RelationId| self.hasher.hash_one(&relations[*other].name);
        self.taken.insert_unique(hash, relation, rehash);
    }
}
