//! A plan without what it implies, indexed by the relation that each link reads first.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::Wanted;
use crate::datalog::RelationId;
use crate::engine::chain::{GuardId, Label, Link, Plan, Position, with_label};

/// The relations that need rows, and how facts flow among them.
#[derive(Debug)]
pub(super) struct Network {
    /// A relation after the plan's own, which holds over `(I,I)` everywhere and is never stored.
    pub(super) identity: RelationId,
    /// For each wanted relation of the plan, the one that has the same facts and stands for it.
    pub(super) stand_in: IndexVec<RelationId, Option<RelationId>>,
    pub(super) junctions: IndexVec<RelationId, Junction>,
    /// Each guard's labels, ascending.
    pub(super) guards: IndexVec<GuardId, Vec<Label>>,
    /// Ascending.
    pub(super) seeds: Vec<(Position, RelationId)>,
}

/// One relation, and the links that begin with it.
#[derive(Clone, Debug, Default)]
pub(super) struct Junction {
    pub(super) guard: Option<GuardId>,
    /// The one body of a relation that has no rows, because its facts go straight to a copy.
    pub(super) implied: Option<Body>,
    /// Whether its rows are still read once their origin is finished.
    pub(super) lasts: bool,
    pub(super) copies: SmallVec<[RelationId; 2]>,
    pub(super) demands: SmallVec<[RelationId; 2]>,
    /// Each label and head, sorted.
    pub(super) steps: SmallVec<[(Label, RelationId); 1]>,
    /// Where each label's steps start, and the last ones end. May be empty.
    first_step: Box<[u32]>,
    /// Each right operand and head.
    pub(super) joins: SmallVec<[(RelationId, RelationId); 1]>,
    /// The right operand of a join among those whose head is this very relation.
    pub(super) repeats: Option<RelationId>,
}

/// What a link derives its head from. A relation of one argument is a diagonal, so a start is a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Body {
    Seed(Position),
    Copy(RelationId),
    Demand(RelationId),
    Step(RelationId, Label),
    Join(RelationId, RelationId),
}

impl Body {
    fn of(link: Link, identity: RelationId) -> Body {
        match link {
            Link::Seed { at, .. } => Body::Seed(at),
            Link::Everywhere { .. } => Body::Copy(identity),
            Link::Start { demand: from, .. } | Link::Copy { from, .. } => Body::Copy(from),
            Link::Demand { from, .. } => Body::Demand(from),
            Link::Step { from, label, .. } => Body::Step(from, label),
            Link::Join { left, right, .. } => Body::Join(left, right),
        }
    }

    fn is_composite(self) -> bool {
        matches!(self, Body::Step(..) | Body::Join(..))
    }

    fn operands(self) -> impl Iterator<Item = RelationId> {
        let pair = match self {
            Body::Seed(_) => [None, None],
            Body::Copy(from) | Body::Demand(from) | Body::Step(from, _) => [Some(from), None],
            Body::Join(left, right) => [Some(left), Some(right)],
        };
        pair.into_iter().flatten()
    }
}

type Definitions = Vec<(RelationId, Body)>;

impl Network {
    pub(super) fn new(plan: &Plan, wanted: Wanted) -> Self {
        let identity = RelationId::new(plan.relation_count());
        let guard_of = plan.guard_of.iter().copied().chain([None]);
        let labels = |guard: &fixedbitset::FixedBitSet| guard.ones().map(Label::new).collect();
        let mut network = Network {
            identity,
            stand_in: index_vec![None; plan.relation_count()],
            junctions: guard_of.map(|guard| Junction { guard, ..Junction::default() }).collect(),
            guards: plan.guards.iter().map(labels).collect(),
            seeds: Vec::new(),
        };
        let mut equals = Equals { parent: network.junctions.indices().collect(), identity };
        let mut links = equals.merge(plan);
        let mut want = |relation| {
            let stand_in = equals.find(relation);
            network.stand_in[relation] = Some(stand_in);
            network.junctions[stand_in].lasts = true;
        };
        match wanted {
            Wanted::All => plan.guard_of.indices().for_each(&mut want),
            Wanted::Only(relations) => relations.iter().copied().for_each(&mut want),
        }
        network.skip_copies(&mut links, matches!(wanted, Wanted::All));
        network.index(&links);
        network.look_ahead(&links);
        network
    }

    /// Whether a fact at one origin can give rise to a fact at a later one.
    pub(super) fn has_demands(&self) -> bool {
        self.junctions.iter().any(|junction| !junction.demands.is_empty())
    }

    /// Where one step or join defines a relation that is only copied, aims it at the copy's head.
    /// A wanted relation can be left implied only if its operands are kept too.
    fn skip_copies(&mut self, links: &mut Definitions, keeps_all: bool) {
        let mut definitions = index_vec![(0_u32, 0); self.junctions.len()];
        let mut uses = index_vec![0_u32; self.junctions.len()];
        for (index, &(head, body)) in links.iter().enumerate() {
            definitions[head] = (definitions[head].0 + 1, index);
            body.operands().for_each(|operand| uses[operand] += 1);
        }
        let mut direct = Vec::new();
        for (index, &(_, body)) in links.iter().enumerate() {
            let Body::Copy(from) = body else { continue };
            let (junction, (count, definition)) = (&mut self.junctions[from], definitions[from]);
            let is_plain = junction.guard.is_none() && (keeps_all || !junction.lasts);
            let body = links[definition].1;
            if is_plain && count == 1 && uses[from] == 1 && body.is_composite() {
                junction.implied = Some(body);
                direct.push((index, body));
            }
        }
        for (index, body) in direct {
            links[index].1 = body;
        }
        links.retain(|&(head, _)| self.junctions[head].implied.is_none());
    }

    fn index(&mut self, links: &Definitions) {
        for &(head, body) in links {
            match body {
                Body::Seed(at) => self.seeds.push((at, head)),
                Body::Copy(from) => self.junctions[from].copies.push(head),
                Body::Demand(from) => self.junctions[from].demands.push(head),
                Body::Step(from, label) => self.junctions[from].steps.push((label, head)),
                Body::Join(left, right)
                    if left == head && self.junctions[left].repeats.is_none() =>
                {
                    self.junctions[left].repeats = Some(right);
                    self.junctions[left].joins.push((right, head));
                }
                Body::Join(left, right) => self.junctions[left].joins.push((right, head)),
            }
        }
        self.seeds.sort_unstable();
        self.junctions.iter_mut().for_each(Junction::index_steps);
    }

    /// Guards each unwanted relation that a join derives by the labels that could extend its facts.
    /// That is done first where only steps read it, and then where guarded heads end with it.
    fn look_ahead(&mut self, links: &Definitions) {
        let mut is_joined = index_vec![false; self.junctions.len()];
        let mut ended = index_vec![SmallVec::<[RelationId; 2]>::new(); self.junctions.len()];
        for &(head, body) in links {
            is_joined[head] |= matches!(body, Body::Join(..));
            if let Body::Copy(last) | Body::Join(_, last) = body {
                ended[last].push(head);
            }
        }
        let (inner, outer): (Vec<_>, Vec<_>) = (self.junctions.indices())
            .filter(|&relation| is_joined[relation])
            .partition(|&relation| ended[relation].is_empty());
        for relation in inner.into_iter().chain(outer) {
            let junction = &self.junctions[relation];
            let guards: Option<Vec<_>> =
                ended[relation].iter().map(|&head| self.junctions[head].guard).collect();
            let is_free = !junction.lasts && junction.guard.is_none();
            if let Some(guards) =
                guards.filter(|_| is_free && junction.demands.len() + junction.joins.len() == 0)
            {
                let mut labels: Vec<_> = junction.steps.iter().map(|&(label, _)| label).collect();
                labels.extend(guards.into_iter().flat_map(|guard| &self.guards[guard]));
                labels.sort_unstable();
                labels.dedup();
                self.junctions[relation].guard = Some(self.guards.push(labels));
            }
        }
        for &(_, body) in links {
            if let Body::Join(_, right) = body {
                self.junctions[right].lasts = true;
            }
        }
    }
}

impl Junction {
    /// Its steps over a label.
    #[inline(always)]
    pub(super) fn steps_over(&self, label: Label) -> &[(Label, RelationId)] {
        if self.first_step.is_empty() {
            return with_label(&self.steps, label);
        }
        let range = self.first_step.get(label.index()..label.index() + 2);
        range.map_or(&[], |range| &self.steps[range[0] as usize..range[1] as usize])
    }

    /// Sorts the steps, and indexes them by label if that takes little more room than they do.
    fn index_steps(&mut self) {
        self.steps.sort_unstable();
        let labels = self.steps.last().map_or(0, |step| step.0.index() + 1);
        if self.steps.len() > 4 && labels <= 8 * self.steps.len() {
            let first = |label| self.steps.partition_point(|step| step.0.index() < label) as u32;
            self.first_step = (0..=labels).map(first).collect();
        }
    }

    /// Whether all that begins with it is the join that it repeats. Other relations then see its
    /// facts only by reading its rows as a right operand.
    pub(super) fn only_repeats(&self) -> bool {
        self.repeats.is_some() && self.demands.is_empty() && self.heads().nth(1).is_none()
    }

    /// The relations that its facts lead to at their own origin.
    pub(super) fn heads(&self) -> impl Iterator<Item = RelationId> {
        let (steps, joins) = (self.steps.iter().map(|it| it.1), self.joins.iter().map(|it| it.1));
        self.copies.iter().copied().chain(steps).chain(joins)
    }
}

/// Classes of relations that are bound to have the same facts.
struct Equals {
    parent: IndexVec<RelationId, RelationId>,
    identity: RelationId,
}

impl Equals {
    /// Merges a relation that has one link with the relation it copies, or with an earlier one of
    /// the same body, such as a shared prefix. Returns the links that remain.
    fn merge(&mut self, plan: &Plan) -> Definitions {
        let mut definitions = index_vec![0_u32; plan.relation_count()];
        plan.links.iter().for_each(|link| definitions[link.head()] += 1);
        let mut known = HashMap::new();
        let mut links = Vec::new();
        for &link in &plan.links {
            let (head, body) = (link.head(), self.resolve(Body::of(link, self.identity)));
            let equal = match (body, plan.guard_of[head]) {
                _ if definitions[head] > 1 => head,
                (Body::Copy(from), None) => from,
                key => *known.entry(key).or_insert(head),
            };
            if equal == head {
                links.push((head, body));
            } else {
                self.parent[head] = equal;
            }
        }
        links.iter_mut().for_each(|link| link.1 = self.resolve(link.1));
        links
    }

    fn resolve(&mut self, body: Body) -> Body {
        match body {
            Body::Seed(_) => body,
            Body::Copy(from) => Body::Copy(self.find(from)),
            Body::Demand(from) => Body::Demand(self.find(from)),
            Body::Step(from, label) => Body::Step(self.find(from), label),
            Body::Join(left, right) => match (self.find(left), self.find(right)) {
                (left, right) if left == self.identity => Body::Copy(right),
                (left, right) if right == self.identity => Body::Copy(left),
                (left, right) => Body::Join(left, right),
            },
        }
    }

    fn find(&mut self, mut relation: RelationId) -> RelationId {
        while self.parent[relation] != relation {
            self.parent[relation] = self.parent[self.parent[relation]];
            relation = self.parent[relation];
        }
        relation
    }
}
