//! A tree as the given facts of a Datalog program.

use crate::datalog::{ArgumentSet, Constant, Program, RelationId, Value};
use crate::source::{Budget, Input, LimitExceeded, Locator};
use crate::tree::{Event, Node};

/// Roughly what a pooled text takes beside its own bytes: its box, hash and slot in the pool.
const OVERHEAD: usize = 32;

/// The relations, in the order of [`RELATIONS`]. Nodes are numbered from 0 in document order.
#[derive(Clone, Copy)]
enum TreeRelation {
    Node,
    Root,
    Leaf,
    Child,
    Label,
    Text,
    Source,
    Last,
    Span,
    Position,
    Field,
    Comment,
}

/// Each relation's name, its arity, and which of its arguments are nodes.
const RELATIONS: [(&str, usize, &[usize]); 12] = [
    ("node", 2, &[0]),
    ("root", 1, &[0]),
    ("leaf", 1, &[0]),
    ("child", 3, &[0, 2]),
    ("label", 2, &[0]),
    ("text", 2, &[0]),
    ("source", 2, &[0]),
    ("last", 2, &[0, 1]),
    ("span", 3, &[0]),
    ("position", 3, &[0]),
    ("field", 3, &[0, 2]),
    ("comment", 1, &[0]),
];

/// So many of the relations are in every program. A program may have the names of the others for
/// relations of its own: `field` is a natural one in a query over JSON.
const RESERVED: usize = 10;

/// A program's id for each of the tree's relations, unless it uses the name for something else.
#[derive(Clone, Copy, Debug)]
pub(super) struct TreeRelations([Option<RelationId>; RELATIONS.len()]);

impl TreeRelations {
    /// Those of a program that was read on top of [`tree_relations`]. Any that it lacks is added.
    pub(super) fn of(program: &mut Program) -> Self {
        let derived = program.derived();
        Self(RELATIONS.map(|(name, arity, _)| {
            let Some(id) = program.find_relation(name) else {
                return Some(program.add_relation(name.into(), arity));
            };
            let relation = &program.relations[id];
            let is_own = derived[id] || relation.facts().len() > 0 || relation.arity != arity;
            (id.index() < RESERVED || !is_own).then_some(id)
        }))
    }

    /// Their names.
    pub(super) fn names(&self) -> Vec<&'static str> {
        RELATIONS.iter().zip(self.0).filter_map(|(&(name, ..), id)| id.map(|_| name)).collect()
    }

    /// That of the comments.
    pub(super) fn comment(&self) -> Option<RelationId> {
        self.0[TreeRelation::Comment as usize]
    }

    /// The arguments of the program that hold nodes.
    pub(super) fn node_arguments(&self, program: &Program) -> ArgumentSet {
        let relations = RELATIONS.iter().zip(self.0).filter_map(|(it, id)| Some((id?, it.2)));
        let columns = relations.flat_map(|(id, nodes)| nodes.iter().map(move |&at| (id, at)));
        ArgumentSet::reached(program, columns)
    }

    /// Only those that are `wanted`.
    pub(super) fn only(self, wanted: impl Fn(RelationId) -> bool) -> Self {
        Self(self.0.map(|id| id.filter(|&id| wanted(id))))
    }
}

/// A program that has the relations of a tree, with no facts. Rules are read on top of it.
pub(super) fn tree_relations() -> Program {
    let mut program = Program::default();
    for &(name, arity, _) in &RELATIONS[..RESERVED] {
        program.add_relation(name.into(), arity);
    }
    program
}

/// The nodes, in the order of their numbers.
pub(super) fn nodes(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    root.walk().filter_map(|event| match event {
        Event::Enter(node) | Event::Leaf(node) => Some(node),
        _ => None,
    })
}

/// Gives a tree's facts to those of its relations that are `wanted`.
pub(super) fn add_tree_facts(
    program: &mut Program,
    wanted: TreeRelations,
    root: Node,
    place: (Input, &Locator),
    budget: &Budget,
) -> Result<(), LimitExceeded> {
    let mut facts = TreeFacts { program, wanted, bytes: 0 };
    let mut count = 0;
    // The nodes that are open, each with how many children it has so far.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for event in root.walk() {
        if let Event::Enter(node) | Event::Leaf(node) = event {
            let id = count;
            count += 1;
            facts.describe(id, node, place);
            match open.last_mut() {
                Some((parent, children)) => {
                    facts.add(TreeRelation::Child, [*parent, *children, id]);
                    *children += 1;
                    if let Some(field) = node.field() {
                        facts.add_field(*parent, field, id);
                    }
                }
                None => facts.add(TreeRelation::Root, [id]),
            }
            open.push((id, 0));
            budget.check(facts.bytes)?;
        }
        if let Some((id, _)) = open.pop_if(|_| !matches!(event, Event::Enter(_))) {
            facts.add(TreeRelation::Last, [id, count - 1]);
        }
    }
    Ok(())
}

struct TreeFacts<'p> {
    program: &'p mut Program,
    wanted: TreeRelations,
    /// Everything counts twice, because the engine takes a copy.
    bytes: usize,
}

impl TreeFacts<'_> {
    fn describe(&mut self, id: usize, node: Node, (input, locator): (Input, &Locator)) {
        let span = node.span();
        self.add_text(TreeRelation::Node, id, node.symbol());
        self.add_text(TreeRelation::Source, id, node.text());
        if let Some(label) = node.label() {
            self.add_text(TreeRelation::Label, id, label);
        }
        if node.is_leaf() {
            self.add(TreeRelation::Leaf, [id]);
            self.add_text(TreeRelation::Text, id, node.text());
        }
        if node.is_comment() {
            self.add(TreeRelation::Comment, [id]);
        }
        if self.wants(TreeRelation::Span) {
            self.add(
                TreeRelation::Span,
                [id, input.file_offset(span.start), input.file_offset(span.end)],
            );
        }
        if self.wants(TreeRelation::Position) {
            let position = locator.position(span.start);
            self.add(TreeRelation::Position, [id, position.line, position.column]);
        }
    }

    fn wants(&self, kind: TreeRelation) -> bool {
        self.wanted.0[kind as usize].is_some()
    }

    fn add<const N: usize>(&mut self, kind: TreeRelation, numbers: [usize; N]) {
        if self.wants(kind) {
            let constants = &mut self.program.constants;
            let fact = numbers.map(|number| constants.intern(Constant::Integer(number as i64)));
            self.push(kind, &fact);
        }
    }

    fn add_text(&mut self, kind: TreeRelation, id: usize, text: &str) {
        if self.wants(kind) {
            let known = self.program.constants.count();
            let fact = [Value::small(id as u32), self.program.constants.text(text)];
            self.bytes += (self.program.constants.count() - known) * 2 * (OVERHEAD + text.len());
            self.push(kind, &fact);
        }
    }

    fn add_field(&mut self, parent: usize, name: &str, child: usize) {
        let [parent, child] = [parent, child].map(|id| Value::small(id as u32));
        let name = self.program.constants.text(name);
        self.push(TreeRelation::Field, &[parent, name, child]);
    }

    fn push(&mut self, kind: TreeRelation, fact: &[Value]) {
        if let Some(id) = self.wanted.0[kind as usize] {
            self.program.relations[id].add_fact(fact);
            self.bytes += 2 * size_of_val(fact);
        }
    }
}
