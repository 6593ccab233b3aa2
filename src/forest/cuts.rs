//! The ways to cut a span among the symbols of one production.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::Forest;
use super::reading::{Bounds, Constituent, Productions, Reading};
use crate::engine::chain::Position;
use crate::grammar::ProductionId;
use crate::source::LimitExceeded;

/// A symbol may take quadratically many spans. Past this many, it keeps only those that are sought.
const ALWAYS_KEPT: usize = 1 << 13;
/// The cuts that [`Readings`] seeks at first, and the factor by which that grows.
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
    /// So many of the first, and all if they are few.
    First(usize),
    /// Only [`Cuts::first`].
    Longest,
    /// The first of those whose every child passes this test.
    Children(&'a dyn Fn(Constituent) -> bool),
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
            // Of where the second symbol starts, only the farthest matters to the longest cut.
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
                    // The first cuts use no more than as many of the longest spans from each start.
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

    /// Extends the start of a cut with the longest children. Only an empty start can fail.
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
