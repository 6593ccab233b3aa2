//! A tree as the given facts of a Datalog program.

use crate::datalog::{ArgumentSet, Constant, Program, Value};
use crate::source::{Budget, Input, LimitExceeded, Locator};
use crate::tree::{Event, Node};

/// Roughly what a pooled text takes beside its own bytes: its box, hash and slot in the pool.
const OVERHEAD: usize = 32;

/// The relations, in the order of their ids. Nodes are numbered from 0 in document order.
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
}

/// Each relation's name, its arity, and which of its arguments are nodes.
const RELATIONS: [(&str, usize, &[usize]); 10] = [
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
];

/// A program that has the relations of a tree, with no facts. Rules are read on top of it.
pub(super) fn tree_relations() -> Program {
    let mut program = Program::default();
    for (name, arity, _) in RELATIONS {
        program.add_relation(name.into(), arity);
    }
    program
}

/// The names of [`tree_relations`].
pub(super) fn tree_relation_names() -> [&'static str; RELATIONS.len()] {
    RELATIONS.map(|(name, ..)| name)
}

/// The nodes, in the order of their numbers.
pub(super) fn nodes(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    root.walk().filter_map(|event| match event {
        Event::Enter(node) | Event::Leaf(node) => Some(node),
        _ => None,
    })
}

/// The arguments that hold nodes, in a program built on [`tree_relations`].
pub(super) fn node_arguments(program: &Program) -> ArgumentSet {
    let relations = RELATIONS.iter().zip(program.relations.indices());
    let columns = relations.flat_map(|((.., nodes), id)| nodes.iter().map(move |&at| (id, at)));
    ArgumentSet::reached(program, columns)
}

/// Gives a tree's facts to those of its relations that are `wanted`, by id.
pub(super) fn add_tree_facts(
    program: &mut Program,
    wanted: &[bool],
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
    wanted: &'p [bool],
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
        self.wanted[kind as usize]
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

    fn push(&mut self, kind: TreeRelation, fact: &[Value]) {
        self.program.relations[kind as usize].add_fact(fact);
        self.bytes += 2 * size_of_val(fact);
    }
}
