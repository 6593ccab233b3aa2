//! The ways to cut a span among the symbols of one production.

use std::cmp::Reverse;

use super::Forest;
use super::reading::{Bounds, Constituent, Productions, Reading};
use crate::engine::chain::{Chart, Position};
use crate::grammar::ProductionId;

/// For each symbol, the spans that it may take such that the symbols after it reach the end.
///
/// A chart can only be read right to left, while readings are ordered from the left. So the spans
/// are gathered backward, and then followed forward.
#[derive(Debug)]
pub(super) struct Cuts {
    from: Position,
    /// Each is sorted by start, and then longest first.
    layers: Vec<Vec<(Position, Reverse<Position>)>>,
}

/// Which cuts are wanted.
#[derive(Clone, Copy)]
pub(super) enum Keep<'a> {
    All,
    /// Only [`Cuts::first`].
    Longest,
    /// Those whose every child passes this test.
    Children(&'a dyn Fn(Constituent) -> bool),
}

/// The readings of one node, earliest first, found as they are asked for.
pub(super) struct Readings {
    node: Constituent,
    productions: <Productions as IntoIterator>::IntoIter,
    /// The reading last given, and the cuts of its production.
    last: Option<(Reading, Cuts)>,
}

impl Readings {
    pub(super) fn of<C: Chart + ?Sized>(forest: &mut Forest<'_, C>, node: Constituent) -> Self {
        Self { node, productions: forest.productions(node).into_iter(), last: None }
    }

    pub(super) fn next<C: Chart + ?Sized>(
        &mut self,
        forest: &mut Forest<'_, C>,
    ) -> Option<Reading> {
        if let Some((reading, cuts)) = &mut self.last
            && let Some(bounds) = cuts.after(&reading.bounds)
        {
            reading.bounds = bounds;
            return Some(reading.clone());
        }
        let production = self.productions.next()?;
        let cuts = Cuts::of(forest, production, self.node, Keep::All);
        let reading = Reading { production, bounds: cuts.first()? };
        self.last = Some((reading.clone(), cuts));
        Some(reading)
    }
}

impl Cuts {
    /// The cuts of `node` by a production that derives it.
    pub(super) fn of<C: Chart + ?Sized>(
        forest: &mut Forest<'_, C>,
        production: ProductionId,
        node: Constituent,
        keep: Keep<'_>,
    ) -> Self {
        let rhs = forest.rhs(production);
        let mut layers = vec![Vec::new(); rhs.len()];
        let (mut ends, mut starts) = (vec![node.to], Vec::new());
        for (dot, layer) in layers.iter_mut().enumerate().rev() {
            // Of where the second symbol starts, only the farthest matters to the longest cut.
            let farthest_only = matches!(keep, Keep::Longest) && dot == 1 && forest.input.is_text();
            let mut farthest = None;
            for &end in ends.iter().rev() {
                if farthest_only && farthest >= Some(end) {
                    break;
                }
                starts.clear();
                forest.splits(production, dot, (node.from, end), &mut starts);
                farthest = farthest.max(starts.last().copied());
                if let Keep::Children(passes) = keep {
                    starts
                        .retain(|&start| Constituent::of(rhs[dot], start, end).is_none_or(passes));
                }
                let wanted = if farthest_only { 1 } else { starts.len() };
                layer.extend(starts.iter().rev().take(wanted).map(|&start| (start, Reverse(end))));
            }
            layer.sort_unstable();
            ends.clear();
            ends.extend(layer.iter().map(|span| span.0));
            ends.dedup();
        }
        Self { from: node.from, layers }
    }

    /// The cut with the longest first child, then the longest second, and so on.
    pub(super) fn first(&self) -> Option<Bounds> {
        let mut bounds = Bounds::from_elem(self.from, 1);
        self.complete(&mut bounds).then_some(bounds)
    }

    /// The spans that the symbol after `dot` takes in some cut.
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
