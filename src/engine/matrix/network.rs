//! The plan, simplified so that few relations need rows, and indexed by each link's first operand.
//!
//! A plan has a relation for each *prefix* of a clause's body. `s -> s s` has three: `p0` is empty,
//! `p1 :- p0, s` and `p2 :- p1, s`; then `s :- p2`. None of them needs rows:
//!
//! - `p0` holds everywhere, so it is the *identity*.
//! - `p1` then only copies `s`, so `s` is its *representative*.
//! - `p2` is only copied to `s`, so it is *inlined*: its join derives `s` directly.
//!
//! That leaves `s :- s, s`. The chart works out the facts of the other three when asked.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::datalog::RelationId;
use crate::engine::chain::{GuardId, Label, Link, Plan, Position, with_label};

/// The relations that a chart will be asked about.
#[derive(Clone, Copy, Debug)]
pub enum Wanted<'a> {
    /// All of them, the prefixes too, as reading trees needs.
    All,
    /// Just these. The others are stored only as far as these need them, and count as empty.
    Only(&'a [RelationId]),
}

/// The relations that need rows, and how facts flow among them.
#[derive(Debug)]
pub(super) struct Network {
    /// A relation after the plan's own, which holds over `(I,I)` everywhere and is never stored.
    pub(super) identity: RelationId,
    /// For each wanted relation of the plan, the one that stands for it, having the same facts.
    pub(super) representative: IndexVec<RelationId, Option<RelationId>>,
    pub(super) nodes: IndexVec<RelationId, Node>,
    /// Each guard's labels, ascending.
    pub(super) guards: IndexVec<GuardId, Vec<Label>>,
    /// Ascending.
    pub(super) seeds: Vec<(Position, RelationId)>,
}

/// One relation, and the links that begin with it.
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) guard: Option<GuardId>,
    /// Its one body, if it is inlined and so has no rows.
    pub(super) inlined: Option<Body>,
    /// Whether its rows are still read once their origin is finished: it is wanted, or a right
    /// operand.
    pub(super) is_kept: bool,
    pub(super) copies: SmallVec<[RelationId; 2]>,
    pub(super) demands: SmallVec<[RelationId; 2]>,
    /// Each label and head, sorted.
    pub(super) steps: SmallVec<[(Label, RelationId); 1]>,
    /// Where each label's steps start in `steps`. Empty if searching them is good enough.
    first_step: Box<[u32]>,
    /// Each right operand and head.
    pub(super) joins: SmallVec<[(RelationId, RelationId); 1]>,
    /// The `b` of one join `a :- a, b`, where `a` is this relation. It is among `joins` too.
    pub(super) left_recursion: Option<RelationId>,
}

/// What a link derives its head from. A demand `want(J)` is stored as `want(J,J)`, so a start link
/// is just a copy.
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
            representative: index_vec![None; plan.relation_count()],
            nodes: guard_of.map(|guard| Node { guard, ..Node::default() }).collect(),
            guards: plan.guards.iter().map(labels).collect(),
            seeds: Vec::new(),
        };
        let mut equals = EqualRelations { parent: network.nodes.indices().collect(), identity };
        let mut links = equals.merge(plan);
        let mut want = |relation| {
            let representative = equals.find(relation);
            network.representative[relation] = Some(representative);
            network.nodes[representative].is_kept = true;
        };
        match wanted {
            Wanted::All => plan.guard_of.indices().for_each(&mut want),
            Wanted::Only(relations) => relations.iter().copied().for_each(&mut want),
        }
        network.inline_copied(&mut links, matches!(wanted, Wanted::All));
        network.index(&links);
        network.add_guards(&links);
        // Only now, since `add_guards` takes a kept relation for one that was asked for.
        network.keep_right_operands(&links);
        network
    }

    /// Whether a fact at one origin can give rise to a fact at a later one.
    pub(super) fn has_demands(&self) -> bool {
        self.nodes.iter().any(|node| !node.demands.is_empty())
    }

    /// Turns `p :- body` and `head :- p` into `head :- body`, where those are the only links of
    /// `p`. The chart can still answer for `p` from the body's operands, so a wanted `p` is inlined
    /// only if they are kept too.
    fn inline_copied(&mut self, links: &mut Definitions, keeps_all: bool) {
        let mut definitions = index_vec![(0_u32, 0); self.nodes.len()];
        let mut uses = index_vec![0_u32; self.nodes.len()];
        for (index, &(head, body)) in links.iter().enumerate() {
            definitions[head] = (definitions[head].0 + 1, index);
            body.operands().for_each(|operand| uses[operand] += 1);
        }
        let mut direct = Vec::new();
        for (index, &(_, body)) in links.iter().enumerate() {
            let Body::Copy(from) = body else { continue };
            let (node, (count, definition)) = (&mut self.nodes[from], definitions[from]);
            let is_plain = node.guard.is_none() && (keeps_all || !node.is_kept);
            let body = links[definition].1;
            if is_plain && count == 1 && uses[from] == 1 && body.is_composite() {
                node.inlined = Some(body);
                direct.push((index, body));
            }
        }
        for (index, body) in direct {
            links[index].1 = body;
        }
        links.retain(|&(head, _)| self.nodes[head].inlined.is_none());
    }

    fn index(&mut self, links: &Definitions) {
        for &(head, body) in links {
            match body {
                Body::Seed(at) => self.seeds.push((at, head)),
                Body::Copy(from) => self.nodes[from].copies.push(head),
                Body::Demand(from) => self.nodes[from].demands.push(head),
                Body::Step(from, label) => self.nodes[from].steps.push((label, head)),
                Body::Join(left, right)
                    if left == head && self.nodes[left].left_recursion.is_none() =>
                {
                    self.nodes[left].left_recursion = Some(right);
                    self.nodes[left].joins.push((right, head));
                }
                Body::Join(left, right) => self.nodes[left].joins.push((right, head)),
            }
        }
        self.seeds.sort_unstable();
        self.nodes.iter_mut().for_each(Node::index_steps);
    }

    /// Gives guards to relations that nobody asked for, to drop facts that can lead nowhere.
    ///
    /// Under `s :- p, close` with `p :- open, s`, a fact of `p` is useless unless a `close` edge
    /// leaves its end. So a relation that a join derives is guarded by the labels of the steps that
    /// read it. If it is also the last operand of a copy or a join, as `p` is in `h :- q, p`, its
    /// facts end where those of `h` do. So it takes the labels of `h`'s guard too, and gets none if
    /// `h` has none. Last operands come second, so that they can use their heads' new guards.
    fn add_guards(&mut self, links: &Definitions) {
        let mut is_joined = index_vec![false; self.nodes.len()];
        let mut heads_of_last = index_vec![SmallVec::<[RelationId; 2]>::new(); self.nodes.len()];
        for &(head, body) in links {
            is_joined[head] |= matches!(body, Body::Join(..));
            if let Body::Copy(last) | Body::Join(_, last) = body {
                heads_of_last[last].push(head);
            }
        }
        let (never_last, last): (Vec<_>, Vec<_>) = (self.nodes.indices())
            .filter(|&relation| is_joined[relation])
            .partition(|&relation| heads_of_last[relation].is_empty());
        for relation in never_last.into_iter().chain(last) {
            let node = &self.nodes[relation];
            let guards: Option<Vec<_>> =
                heads_of_last[relation].iter().map(|&head| self.nodes[head].guard).collect();
            let is_free = !node.is_kept && node.guard.is_none();
            if let Some(guards) =
                guards.filter(|_| is_free && node.demands.len() + node.joins.len() == 0)
            {
                let mut labels: Vec<_> = node.steps.iter().map(|&(label, _)| label).collect();
                labels.extend(guards.into_iter().flat_map(|guard| &self.guards[guard]));
                labels.sort_unstable();
                labels.dedup();
                self.nodes[relation].guard = Some(self.guards.push(labels));
            }
        }
    }

    /// A right operand's rows are read from other origins, after their own is finished.
    fn keep_right_operands(&mut self, links: &Definitions) {
        for &(_, body) in links {
            if let Body::Join(_, right) = body {
                self.nodes[right].is_kept = true;
            }
        }
    }
}

impl Node {
    /// Its steps over a label.
    #[inline(always)]
    pub(super) fn steps_over(&self, label: Label) -> &[(Label, RelationId)] {
        if self.first_step.is_empty() {
            return with_label(&self.steps, label);
        }
        let range = self.first_step.get(label.index()..label.index() + 2);
        range.map_or(&[], |range| &self.steps[range[0] as usize..range[1] as usize])
    }

    /// Sorts the steps. Indexes them by label if they are more than a few, and the index takes at
    /// most four times their room.
    fn index_steps(&mut self) {
        self.steps.sort_unstable();
        let labels = self.steps.last().map_or(0, |step| step.0.index() + 1);
        if self.steps.len() > 4 && labels <= 8 * self.steps.len() {
            let first = |label| self.steps.partition_point(|step| step.0.index() < label) as u32;
            self.first_step = (0..=labels).map(first).collect();
        }
    }

    /// Whether the only link that begins with it is its left recursion. Its facts then matter to
    /// other relations only once they read its rows as a right operand.
    pub(super) fn is_only_left_recursive(&self) -> bool {
        self.left_recursion.is_some() && self.demands.is_empty() && self.heads().nth(1).is_none()
    }

    /// The relations that its facts lead to at their own origin.
    pub(super) fn heads(&self) -> impl Iterator<Item = RelationId> {
        let (steps, joins) = (self.steps.iter().map(|it| it.1), self.joins.iter().map(|it| it.1));
        self.copies.iter().copied().chain(steps).chain(joins)
    }
}

/// A union-find of relations that are bound to have the same facts.
struct EqualRelations {
    parent: IndexVec<RelationId, RelationId>,
    identity: RelationId,
}

impl EqualRelations {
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
