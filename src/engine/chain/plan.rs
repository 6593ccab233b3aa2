//! A chain program, cut into links of at most two atoms.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, define_index_type};

use crate::datalog::{ClauseId, RelationId, Value};

/// A place in the input: the gap before a token, a state of an automaton, a vertex of a graph.
pub type Position = u32;

define_index_type! {
    /// A kind of edge in the input.
    pub struct Label = u32;
}

define_index_type! {
    /// A set of labels, one of which must leave a fact's end position.
    pub struct GuardId = u32;
}

/// One clause of a [`Plan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's clause names its fields")]
pub enum Link {
    /// `head(at).`
    Seed { head: RelationId, at: Position },
    /// `head(I,I) :- demand(I).`
    Start { head: RelationId, demand: RelationId },
    /// `head(I,I)` at every position.
    Everywhere { head: RelationId },
    /// `head(J) :- from(_,J).`
    Demand { head: RelationId, from: RelationId },
    /// `head(I,K) :- from(I,J), edge(J,label,K).`
    Step { head: RelationId, from: RelationId, label: Label },
    /// `head(I,K) :- left(I,J), right(J,K).`
    Join { head: RelationId, left: RelationId, right: RelationId },
    /// `head(I,J) :- from(I,J).`
    Copy { head: RelationId, from: RelationId },
}

impl Link {
    /// The relation that it derives.
    pub fn head(self) -> RelationId {
        match self {
            Link::Seed { head, .. }
            | Link::Start { head, .. }
            | Link::Everywhere { head }
            | Link::Demand { head, .. }
            | Link::Step { head, .. }
            | Link::Join { head, .. }
            | Link::Copy { head, .. } => head,
        }
    }

    /// The relation that its body begins with.
    pub fn first_operand(self) -> Option<RelationId> {
        match self {
            Link::Seed { .. } | Link::Everywhere { .. } => None,
            Link::Start { demand: from, .. }
            | Link::Demand { from, .. }
            | Link::Step { from, .. }
            | Link::Join { left: from, .. }
            | Link::Copy { from, .. } => Some(from),
        }
    }
}

/// The given facts that a [`Label`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LabelSource {
    /// `relation(I,value)` is an edge from I to I+1.
    Token(RelationId, Value),
    /// `relation(I,value,J)` is an edge from I to J.
    Labelled(RelationId, Value),
    /// `relation(I,J)` is an edge from I to J.
    Forward(RelationId),
    /// `relation(J,I)` is an edge from I to J.
    Backward(RelationId),
}

impl LabelSource {
    /// The relation whose facts these are.
    pub fn relation(self) -> RelationId {
        match self {
            LabelSource::Token(relation, _)
            | LabelSource::Labelled(relation, _)
            | LabelSource::Forward(relation)
            | LabelSource::Backward(relation) => relation,
        }
    }
}

/// A relation that a [`Plan`] adds for the start of a clause's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClausePrefix {
    /// The added relation.
    pub relation: RelationId,
    /// The clause that was cut.
    pub clause: ClauseId,
    /// How many of the body's steps and joins it covers.
    pub length: usize,
}

/// What the sweep and the matrix engine evaluate.
///
/// The program's relations keep their ids. A longer clause is cut left to right: `p :- a, b, c`
/// gets a relation for each *prefix* of its body, such as `a, b`. Those take the ids that follow,
/// and their facts are not the program's.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// How many relations the program has.
    pub program_relations: usize,
    /// The clauses.
    pub links: Vec<Link>,
    /// For every relation, the prefixes too: the guard that all its facts must pass.
    pub guard_of: IndexVec<RelationId, Option<GuardId>>,
    /// The labels in each guard.
    pub guards: IndexVec<GuardId, FixedBitSet>,
    /// Every label that a step or a guard mentions.
    pub labels: IndexVec<Label, LabelSource>,
    /// Every prefix of each clause that was cut, from the empty one to the whole body, which is
    /// copied to the clause's head. A demand-driven program has none.
    pub prefixes: Vec<ClausePrefix>,
    /// The given relations, such as `pos`, that the plan takes to hold at every position.
    pub every_position: Vec<RelationId>,
}

impl Plan {
    /// How many relations there are, the prefixes included.
    pub fn relation_count(&self) -> usize {
        self.guard_of.len()
    }

    /// Whether every fact goes back to a seed, as after magic sets.
    pub fn is_demand_driven(&self) -> bool {
        !self.links.iter().any(|link| matches!(link, Link::Everywhere { .. }))
    }

    /// The labels that some link steps over. Only guards look at the others.
    pub fn stepped_labels(&self) -> FixedBitSet {
        let mut stepped = FixedBitSet::with_capacity(self.labels.len());
        for link in &self.links {
            if let Link::Step { label, .. } = link {
                stepped.insert(label.index());
            }
        }
        stepped
    }
}
