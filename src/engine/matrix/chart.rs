//! Answers questions from the stored rows, and works out the facts of inlined relations from those.

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::network::{Body, Network};
use super::rows::Rows;
use super::set::Set;
use super::union::Union;
use crate::datalog::RelationId;
use crate::engine::chain::{Adjacency, Chart, Position, Split, retain_from};

/// The facts that the matrix engine derived.
pub struct MatrixChart {
    network: Network,
    edges: Adjacency,
    arriving: OnceLock<Adjacency>,
    rows: Rows,
    is_forward: bool,
    work: u64,
    columns: HashMap<RelationId, ByEnd>,
    union: Union,
}

/// How to find the origins that reach one end, which rows do not store. At first each candidate's
/// row is probed. Once that has cost about as much as transposing the relation would, it is
/// transposed.
enum ByEnd {
    Probing { allowance: usize },
    Transposed(HashMap<Position, Set>),
}

/// What transposing one fact is taken to cost, in probes: it is a hash look-up and an insertion.
const PROBES_PER_FACT: usize = 4;

impl MatrixChart {
    pub(super) fn new(
        network: Network,
        edges: Adjacency,
        rows: Rows,
        is_forward: bool,
        work: u64,
    ) -> Self {
        let (arriving, columns) = Default::default();
        let union = Union::new(edges.positions());
        Self { network, edges, arriving, rows, is_forward, work, columns, union }
    }

    /// The bytes that the rows and the input take.
    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.edges.bytes()
    }

    /// The work that evaluation took: ends passed on, and rows read. The same on every run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Appends, in ascending order, every `to` with `relation(from,to)`.
    pub fn row(&mut self, relation: RelationId, from: Position, out: &mut Vec<Position>) {
        if let Some(relation) = self.network.representative[relation] {
            self.list(relation, from, out);
        }
    }

    /// How many facts the relation has.
    pub fn count(&mut self, relation: RelationId) -> u64 {
        let Some(relation) = self.network.representative[relation] else { return 0 };
        if relation != self.network.identity && self.network.nodes[relation].inlined.is_none() {
            return self.stored_count(relation) as u64;
        }
        let mut count = 0;
        self.for_each_row(relation, |_, ends| count += ends.len() as u64);
        count
    }

    fn stored_count(&self, relation: RelationId) -> usize {
        self.rows.of(relation).all().into_iter().map(|row| self.rows.rows[row].ends.len()).sum()
    }

    fn for_each_row(&mut self, relation: RelationId, mut visit: impl FnMut(Position, &[Position])) {
        let first = match self.network.nodes[relation].inlined {
            Some(Body::Step(first, _) | Body::Join(first, _)) => first,
            _ => relation,
        };
        let origins: Vec<Position> = if first == self.network.identity {
            (0..self.edges.positions()).collect()
        } else {
            self.rows.of(first).all().into_iter().map(|row| self.rows.rows[row].origin).collect()
        };
        let mut ends = Vec::new();
        for origin in origins {
            ends.clear();
            self.list(relation, origin, &mut ends);
            visit(origin, &ends);
        }
    }

    /// The operands of an inlined relation are stored, so this recurses only once.
    fn list(&mut self, relation: RelationId, from: Position, out: &mut Vec<Position>) {
        let mut middles = Vec::new();
        match self.network.nodes[relation].inlined {
            Some(Body::Step(first, label)) => {
                self.list(first, from, &mut middles);
                let ends = middles.iter().flat_map(|&middle| self.edges.over(middle, label));
                ends.for_each(|end| self.union.insert(end));
                self.union.drain_into(out);
            }
            Some(Body::Join(left, right)) => {
                self.list(left, from, &mut middles);
                let rows = middles.iter().filter_map(|&middle| self.rows.ends(right, middle));
                rows.for_each(|ends| self.union.add(ends));
                self.union.drain_into(out);
            }
            _ if relation == self.network.identity => out.push(from),
            _ => self.rows.ends(relation, from).into_iter().for_each(|ends| ends.list(out)),
        }
    }

    fn has(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        match self.network.nodes[relation].inlined {
            Some(Body::Step(first, label)) => {
                let arriving = self.arriving.get_or_init(|| self.edges.reversed());
                arriving.over(to, label).any(|middle| self.stores(first, from, middle))
            }
            Some(Body::Join(left, right)) => {
                let mut middles = Vec::new();
                self.find_middles(Split { left, right }, from, to, true, &mut middles);
                !middles.is_empty()
            }
            _ => self.stores(relation, from, to),
        }
    }

    fn stores(&self, relation: RelationId, from: Position, to: Position) -> bool {
        (relation == self.network.identity && from == to)
            || self.rows.ends(relation, from).is_some_and(|ends| ends.contains(to))
    }

    /// Appends the splits of two stored relations: all in order, or `just_one`.
    fn find_middles(
        &mut self,
        Split { left, right }: Split,
        from: Position,
        to: Position,
        just_one: bool,
        out: &mut Vec<Position>,
    ) {
        self.prepare_columns(right);
        let Some(row) = self.rows.ends(left, from) else { return };
        let (start, last) = (out.len(), if self.is_forward { to } else { Position::MAX });
        match self.columns.get_mut(&right) {
            Some(ByEnd::Transposed(columns)) => {
                let Some(column) = columns.get(&to) else { return };
                let (few, many) =
                    if row.len() < column.len() { (row, column) } else { (column, row) };
                few.list_through(last, out);
                retain_middles(out, start, just_one, |middle| many.contains(middle));
            }
            Some(ByEnd::Probing { allowance }) => {
                row.list_through(last, out);
                *allowance = allowance.saturating_sub(out.len() - start);
                let (origins, rows) = (self.rows.of(right), &self.rows.rows);
                let reaches = |at| origins.get(at).is_some_and(|row| rows[row].ends.contains(to));
                retain_middles(out, start, just_one, reaches);
            }
            None => {}
        }
    }

    fn prepare_columns(&mut self, relation: RelationId) {
        let columns = match self.columns.get(&relation) {
            None => ByEnd::Probing { allowance: PROBES_PER_FACT * self.stored_count(relation) },
            Some(ByEnd::Probing { allowance: 0 }) => {
                let mut columns = HashMap::<Position, Set>::new();
                self.for_each_row(relation, |origin, ends| {
                    ends.iter().for_each(|&end| columns.entry(end).or_default().add(&[origin]));
                });
                ByEnd::Transposed(columns)
            }
            Some(_) => return,
        };
        self.columns.insert(relation, columns);
    }
}

/// Of `list[start..]`, keeps what passes the test: all of it, or `just_one`.
#[inline]
fn retain_middles(
    list: &mut Vec<Position>,
    start: usize,
    just_one: bool,
    test: impl Fn(Position) -> bool,
) {
    if just_one {
        let found = list.drain(start..).rfind(|&position| test(position));
        list.extend(found);
        return;
    }
    retain_from(list, start, test);
}

impl Chart for MatrixChart {
    fn holds(&mut self, relation: RelationId, from: Position, to: Position) -> bool {
        from.max(to) < self.edges.positions()
            && self.network.representative[relation]
                .is_some_and(|relation| self.has(relation, from, to))
    }

    fn splits(&mut self, join: Split, from: Position, to: Position, out: &mut Vec<Position>) {
        let Network { representative, identity, .. } = &self.network;
        let (Some(left), Some(right)) = (representative[join.left], representative[join.right])
        else {
            return;
        };
        if left == *identity {
            out.extend(self.has(right, from, to).then_some(from));
        } else if right == *identity {
            out.extend(self.has(left, from, to).then_some(to));
        } else {
            self.find_middles(Split { left, right }, from, to, false, out);
        }
    }

    fn for_each_fact(&mut self, visit: &mut dyn FnMut(RelationId, Position, Position)) {
        for relation in self.network.representative.indices() {
            if let Some(representative) = self.network.representative[relation] {
                self.for_each_row(representative, |from, ends| {
                    ends.iter().for_each(|&to| visit(relation, from, to));
                });
            }
        }
    }
}
