//! The ways to cut a span among the symbols of one production, and so the readings of a node.
//!
//! Cuts are ordered by the longest first child, then the longest second, and so on. Under
//! `S -> A A A` and `A -> a | a a`, those of `aaaa` are `aa|a|a`, `a|aa|a` and `a|a|aa`.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::constituent::{Bounds, Constituent, Productions, Reading};
use super::reading::Forest;
use crate::engine::chain::Position;
use crate::grammar::ProductionId;
use crate::source::LimitExceeded;

/// A symbol may take quadratically many spans: keeping all once took 470 MB, beside a chart of 9 MB.
/// Past this many (64 KiB), only those are kept that the cuts being sought can use.
const ALWAYS_KEPT: usize = 1 << 13;
/// How many cuts [`Readings`] seeks at first, and the factor by which it asks for more. Each request
/// reads the chart afresh, so a large factor keeps them few.
const BATCH: usize = 16;

/// For each symbol, the spans that it may take such that the symbols after it reach the end.
///
/// A chart can only be read right to left, while readings are ordered from the left. So the spans
/// are gathered backward, and then followed forward.
#[derive(Debug)]
pub(super) struct Cuts {
    from: Position,
    layers: Vec<Layer>,
    /// If some spans were left out: how many of the first cuts are sure to be here.
    only_first: Option<usize>,
}

/// The spans of one symbol, sorted by start, and then longest first.
type Layer = Vec<(Position, Reverse<Position>)>;

/// Which cuts are needed.
#[derive(Clone, Copy)]
pub(super) enum Sought<'a> {
    /// At least the first so many.
    First(usize),
    /// Only the first.
    Longest,
    /// The first of those whose every child passes this test.
    Children(&'a dyn Fn(Constituent) -> bool),
}

/// What a node has beside its earliest reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rivals {
    None,
    /// Only readings by later productions.
    Productions,
    /// Other cuts by the same production.
    Cuts,
}

/// The readings of one node, earliest first, found as they are asked for.
pub(super) struct Readings {
    node: Constituent,
    productions: <Productions as IntoIterator>::IntoIter,
    /// The reading last given, and the cuts of its production.
    last: Option<(Reading, Cuts)>,
    /// How many of those cuts have been given.
    given: usize,
}

impl Forest<'_> {
    /// The node's reading by the earliest production and then the longest leftmost symbol,
    /// whether or not the tree shows that symbol.
    pub(super) fn earliest_reading(
        &mut self,
        node: Constituent,
    ) -> Result<(Reading, Rivals), LimitExceeded> {
        let productions = self.productions(node);
        let (mut reading, mut several_cuts) = self.longest_cut(productions[0], node)?;
        // Precedence may have made several copies of a production. They tie, so the cut decides.
        for &twin in &productions[1..] {
            if self.layout.written_production[twin]
                != self.layout.written_production[productions[0]]
            {
                break;
            }
            several_cuts = true;
            let (other, _) = self.longest_cut(twin, node)?;
            if other.bounds > reading.bounds {
                reading = other;
            }
        }
        let rivals = match productions.len() {
            _ if several_cuts => Rivals::Cuts,
            1 => Rivals::None,
            _ => Rivals::Productions,
        };
        Ok((reading, rivals))
    }

    /// The production's reading with the longest leftmost child, and whether it has another.
    fn longest_cut(
        &mut self,
        production: ProductionId,
        node: Constituent,
    ) -> Result<(Reading, bool), LimitExceeded> {
        let length = self.rhs(production).len();
        let mut bounds = Bounds::from_elem(node.from, length + 1);
        bounds[length] = node.to;
        let mut splits = std::mem::take(&mut self.scratch);
        let mut several = false;
        for dot in (1..length).rev() {
            splits.clear();
            self.splits(production, dot, (node.from, bounds[dot + 1]), &mut splits);
            several = splits.len() > 1;
            if several && dot > 1 {
                // The latest split here need not give the longest first child: look at them all.
                let cuts = Cuts::of(self, production, node, Sought::Longest)?;
                bounds = cuts.first().expect("the production derives the node");
                break;
            }
            bounds[dot] = *splits.last().expect("a derived item has a split");
        }
        self.scratch = splits;
        Ok((Reading { production, bounds }, several))
    }
}

impl Readings {
    pub(super) fn of(forest: &mut Forest<'_>, node: Constituent) -> Self {
        Self { node, productions: forest.productions(node).into_iter(), last: None, given: 0 }
    }

    pub(super) fn next(
        &mut self,
        forest: &mut Forest<'_>,
    ) -> Result<Option<Reading>, LimitExceeded> {
        if let Some((reading, cuts)) = &mut self.last {
            if cuts.only_first == Some(self.given) {
                let more = Sought::First(self.given * BATCH);
                *cuts = Cuts::of(forest, reading.production, self.node, more)?;
            }
            if let Some(bounds) = cuts.after(&reading.bounds) {
                reading.bounds = bounds;
                self.given += 1;
                return Ok(Some(reading.clone()));
            }
        }
        let Some(production) = self.productions.next() else { return Ok(None) };
        let cuts = Cuts::of(forest, production, self.node, Sought::First(BATCH))?;
        let bounds = cuts.first().expect("the production derives the node");
        let reading = Reading { production, bounds };
        (self.last, self.given) = (Some((reading.clone(), cuts)), 1);
        Ok(Some(reading))
    }
}

impl Cuts {
    /// The cuts of `node` by a production that derives it.
    pub(super) fn of(
        forest: &mut Forest<'_>,
        production: ProductionId,
        node: Constituent,
        sought: Sought<'_>,
    ) -> Result<Self, LimitExceeded> {
        let rhs = forest.rhs(production);
        let mut layers = vec![Vec::new(); rhs.len()];
        let (mut ends, mut starts) = (vec![node.to], Vec::new());
        let count = if let Sought::First(count) = sought { count } else { 1 };
        let (mut only_first, mut bytes) = (None, 0);
        for (dot, layer) in layers.iter_mut().enumerate().rev() {
            // The first cut has the longest first child, so the second symbol's latest start is enough.
            let farthest_only =
                matches!(sought, Sought::Longest) && dot == 1 && forest.input.is_text();
            let (mut farthest, mut surplus) = (None, HashMap::new());
            for &end in ends.iter().rev() {
                if farthest_only && farthest >= Some(end) {
                    break;
                }
                starts.clear();
                forest.splits(production, dot, (node.from, end), &mut starts);
                forest.spend(1 + starts.len(), bytes + size_of_val(&layer[..]))?;
                farthest = farthest.max(starts.last().copied());
                if let Sought::Children(passes) = sought {
                    starts
                        .retain(|&start| Constituent::of(rhs[dot], start, end).is_none_or(passes));
                }
                if layer.len() >= ALWAYS_KEPT {
                    // The first `count` cuts use at most the `count` longest spans from each start.
                    starts.retain(|&start| {
                        let seen = surplus.entry(start).or_insert(0);
                        *seen += 1;
                        *seen <= count
                    });
                    only_first = Some(count);
                }
                let wanted = if farthest_only { 1 } else { starts.len() };
                layer.extend(starts.iter().rev().take(wanted).map(|&start| (start, Reverse(end))));
            }
            layer.sort_unstable();
            bytes += size_of_val(&layer[..]);
            ends.clear();
            ends.extend(layer.iter().map(|span| span.0));
            ends.dedup();
        }
        Ok(Self { from: node.from, layers, only_first })
    }

    /// The cut with the longest first child, then the longest second, and so on.
    pub(super) fn first(&self) -> Option<Bounds> {
        let mut bounds = Bounds::from_elem(self.from, 1);
        self.complete(&mut bounds).then_some(bounds)
    }

    /// The spans that the symbol after `dot` takes in some cut that was kept.
    pub(super) fn spans(&self, dot: usize) -> impl Iterator<Item = (Position, Position)> {
        self.layers[dot].iter().map(|&(start, Reverse(end))| (start, end))
    }

    /// The cut after `bounds`, in the order that [`Cuts::first`] starts.
    fn after(&self, bounds: &Bounds) -> Option<Bounds> {
        let (dot, end) = self.layers.iter().enumerate().rev().find_map(|(dot, layer)| {
            let taken = (bounds[dot], Reverse(bounds[dot + 1]));
            let &(start, Reverse(end)) = layer.get(layer.partition_point(|&span| span <= taken))?;
            (start == bounds[dot]).then_some((dot, end))
        })?;
        let mut next = Bounds::from_slice(&bounds[..=dot]);
        next.push(end);
        self.complete(&mut next).then_some(next)
    }

    /// Extends the beginning of a cut with the longest children. Every span here leads on to the
    /// end, so this fails only if there is no cut at all.
    fn complete(&self, bounds: &mut Bounds) -> bool {
        for layer in &self.layers[bounds.len() - 1..] {
            let start = bounds[bounds.len() - 1];
            match layer.get(layer.partition_point(|span| span.0 < start)) {
                Some(&(_, Reverse(end))) => bounds.push(end),
                None => return false,
            }
        }
        true
    }
}
