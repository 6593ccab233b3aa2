//! A tree as the given facts of a Datalog program.

use std::ops::Range;

use crate::datalog::{ArgumentSet, Constant, Program, RelationId, Value};
use crate::source::{Budget, LimitExceeded, Source};
use crate::tree::{Event, Node};

/// What a pooled text takes beside its own bytes.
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
pub fn tree_relations() -> Program {
    let mut program = Program::default();
    for (name, arity, _) in RELATIONS {
        program.add_relation(name.into(), arity);
    }
    program
}

/// Whether this is one of [`tree_relations`].
pub fn is_tree_relation(relation: RelationId) -> bool {
    relation.index() < RELATIONS.len()
}

/// The arguments that hold nodes, in a program built on [`tree_relations`].
pub fn node_arguments(program: &Program) -> ArgumentSet {
    let relations = RELATIONS.iter().zip(program.relations.indices());
    let columns = relations.flat_map(|((.., nodes), id)| nodes.iter().map(move |&at| (id, at)));
    ArgumentSet::reached(program, columns)
}

/// Gives a tree's facts to those of its relations that are `wanted`, by id, and returns where in
/// the source each node starts. The tree's own text starts at `offset` there.
pub fn add_tree_facts(
    program: &mut Program,
    wanted: &[bool],
    root: Node,
    (source, offset): (&Source, usize),
    budget: &Budget,
) -> Result<Vec<usize>, LimitExceeded> {
    let mut facts = TreeFacts { program, wanted, bytes: 0 };
    let mut starts = Vec::new();
    // The nodes that are open, each with how many children it has so far.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for event in root.walk() {
        if let Event::Enter(node) | Event::Leaf(node) = event {
            let id = starts.len();
            let span = offset + node.span().start..offset + node.span().end;
            starts.push(span.start);
            facts.describe(id, node, span, source);
            match open.last_mut() {
                Some((parent, count)) => {
                    facts.add(TreeRelation::Child, [*parent, *count, id]);
                    *count += 1;
                }
                None => facts.add(TreeRelation::Root, [id]),
            }
            open.push((id, 0));
            budget.check(facts.bytes)?;
        }
        if let Some((id, _)) = open.pop_if(|_| !matches!(event, Event::Enter(_))) {
            facts.add(TreeRelation::Last, [id, starts.len() - 1]);
        }
    }
    Ok(starts)
}

struct TreeFacts<'p> {
    program: &'p mut Program,
    wanted: &'p [bool],
    bytes: usize,
}

impl TreeFacts<'_> {
    fn describe(&mut self, id: usize, node: Node, span: Range<usize>, source: &Source) {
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
                [id, source.file_offset(span.start), source.file_offset(span.end)],
            );
        }
        if self.wants(TreeRelation::Position) {
            let position = source.position(span.start);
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
