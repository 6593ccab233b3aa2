//! Which relations depend on which, and the order of evaluation that negation asks for.

use std::collections::VecDeque;

use hashbrown::HashMap;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{Atom, Clause, Literal, Program, RelationId, components};
use crate::source::Diagnostic;

/// The stratum of each relation, from 0, or an error for each recursion that passes through a
/// negation. A relation is above all that it negates, not below any that it uses, and otherwise as
/// low as it can be.
pub fn stratify(program: &Program) -> Result<IndexVec<RelationId, usize>, Vec<Diagnostic>> {
    let dependencies = Dependencies::new(program);
    let mut reported = vec![false; program.relations.len()];
    let errors: Vec<_> = dependencies
        .recursive_negations(program)
        .filter(|(_, atom)| {
            !std::mem::replace(&mut reported[dependencies.component[atom.relation]], true)
        })
        .map(|(clause, atom)| dependencies.cycle_error(program, clause, atom))
        .collect();
    if !errors.is_empty() {
        return Err(errors);
    }

    let component = &dependencies.component;
    let mut clauses: Vec<&Clause> = program.clauses.iter().collect();
    clauses.sort_by_key(|clause| component[clause.head.relation]);
    // A relation that no clause derives is complete from the start, so negating it costs nothing.
    let derived = program.derived();
    let mut level = vec![0; program.relations.len()];
    for clause in clauses {
        for literal in &clause.body {
            let Some(atom) = literal.atom() else { continue };
            let rise = matches!(literal, Literal::Negative(_)) && derived[atom.relation];
            let needed = level[component[atom.relation]] + usize::from(rise);
            let own = &mut level[component[clause.head.relation]];
            *own = needed.max(*own);
        }
    }
    Ok(component.iter().map(|&component| level[component]).collect())
}

type Uses = IndexVec<RelationId, SmallVec<[RelationId; 4]>>;

/// The graph from each relation to those in its clauses' bodies.
pub(super) struct Dependencies {
    uses: Uses,
    /// Strongly connected components, numbered so that none uses a higher one.
    component: IndexVec<RelationId, usize>,
}

impl Dependencies {
    pub(super) fn new(program: &Program) -> Self {
        let mut uses = IndexVec::from_vec(vec![SmallVec::new(); program.relations.len()]);
        for clause in &program.clauses {
            let used = clause.body.iter().filter_map(Literal::atom).map(|atom| atom.relation);
            uses[clause.head.relation].extend(used);
        }
        Self { component: components(&uses), uses }
    }

    /// Whether each of the two depends on the other.
    pub(super) fn are_recursive(&self, first: RelationId, second: RelationId) -> bool {
        self.component[first] == self.component[second]
    }

    /// The negated atoms that depend on their own clause's head.
    pub(super) fn recursive_negations<'p>(
        &self,
        program: &'p Program,
    ) -> impl Iterator<Item = (&'p Clause, &'p Atom)> {
        program.clauses.iter().flat_map(move |clause| {
            clause.body.iter().filter_map(move |literal| match literal {
                Literal::Negative(atom)
                    if self.are_recursive(clause.head.relation, atom.relation) =>
                {
                    Some((clause, atom))
                }
                _ => None,
            })
        })
    }

    /// Marks `root` and all that it depends on.
    pub(super) fn mark_cone(&self, root: RelationId, marked: &mut IndexVec<RelationId, bool>) {
        let mut stack = vec![root];
        while let Some(relation) = stack.pop() {
            if !std::mem::replace(&mut marked[relation], true) {
                stack.extend(&self.uses[relation]);
            }
        }
    }

    fn cycle_error(&self, program: &Program, clause: &Clause, negated: &Atom) -> Diagnostic {
        let name = |relation: RelationId| program.relations[relation].name.as_str();
        let head = clause.head.relation;
        let path: Vec<_> = self.path(negated.relation, head).into_iter().map(name).collect();
        Diagnostic::error(format!("`{}` depends on its own negation", name(head)))
            .mark(negated.span, "negated here")
            .note(format!("the cycle is {} -> not {}", name(head), path.join(" -> ")))
            .hint("a relation must be complete before it is negated: take the negation out of the recursion")
    }

    /// A shortest path within one component, both ends included.
    fn path(&self, from: RelationId, to: RelationId) -> Vec<RelationId> {
        let mut parent: HashMap<_, _> = [(from, from)].into();
        let mut queue = VecDeque::from([from]);
        while let Some(relation) = queue.pop_front() {
            for &next in &self.uses[relation] {
                if self.are_recursive(next, to) && !parent.contains_key(&next) {
                    parent.insert(next, relation);
                    queue.push_back(next);
                }
            }
        }
        let back = std::iter::successors(Some(to), |&at| (at != from).then(|| parent[&at]));
        let mut path: Vec<_> = back.collect();
        path.reverse();
        path
    }
}
