//! Where the values of some arguments can end up.

use hashbrown::{HashMap, HashSet};

use super::{Clause, Comparator, Literal, Program, RelationId, Term, Variable};

/// A set of arguments, each a relation and a place in it, with all that clauses copy them to. Given
/// `p(Y,X) :- q(X,Y)`, if the first argument of `q` is in the set, so is the second of `p`.
#[derive(Clone, Debug)]
pub struct ArgumentSet(HashSet<(RelationId, usize)>);

impl ArgumentSet {
    /// The `sources`, and every argument that may get a value from one of them unchanged.
    pub fn reached(program: &Program, sources: impl Iterator<Item = (RelationId, usize)>) -> Self {
        let mut readers: HashMap<RelationId, Vec<&Clause>> = HashMap::new();
        for clause in &program.clauses {
            for atom in clause.body.iter().filter_map(Literal::atom) {
                let readers = readers.entry(atom.relation).or_default();
                if readers.last().is_none_or(|last| !std::ptr::eq(*last, clause)) {
                    readers.push(clause);
                }
            }
        }
        let mut grown: Vec<_> = sources.collect();
        let mut arguments = Self(grown.iter().copied().collect());
        while let Some((relation, _)) = grown.pop() {
            for clause in readers.get(&relation).into_iter().flatten() {
                let variables = arguments.variables(clause);
                for (place, term) in clause.head.terms.iter().enumerate() {
                    if matches!(term, Term::Variable(variable) if variables.contains(variable))
                        && arguments.0.insert((clause.head.relation, place))
                    {
                        grown.push((clause.head.relation, place));
                    }
                }
            }
        }
        arguments
    }

    /// Whether the argument, counted from 0, is in the set.
    pub fn contains(&self, relation: RelationId, place: usize) -> bool {
        self.0.contains(&(relation, place))
    }

    /// The clause's variables that may take a value from one of the arguments.
    pub(super) fn variables(&self, clause: &Clause) -> HashSet<Variable> {
        let mut variables = HashSet::new();
        let mut equal = Vec::new();
        for literal in &clause.body {
            match literal {
                Literal::Positive(atom) => {
                    variables.extend(atom.terms.iter().enumerate().filter_map(|(place, term)| {
                        let Term::Variable(variable) = *term else { return None };
                        self.contains(atom.relation, place).then_some(variable)
                    }));
                }
                &Literal::Compare(
                    Term::Variable(left),
                    Comparator::Equal,
                    Term::Variable(right),
                    _,
                ) => {
                    equal.extend([(left, right), (right, left)]);
                }
                _ => {}
            }
        }
        while equal.iter().any(|(from, to)| variables.contains(from) && variables.insert(*to)) {}
        variables
    }
}
