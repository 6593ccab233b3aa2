//! Every tree of a forest, one at a time.
//!
//! Each node has a *usual* reading, the one that it would have in the first tree. Usual readings
//! alone always make a finite tree, so any tree can be given as a list of *departures*: "at the
//! third fork, take this reading instead". The first tree makes none; then come all that make one,
//! then all that make two. Each of those groups is finite, so even in an infinite forest every tree
//! gets its turn.

use super::constituent::{Constituent, Reading};
use super::cuts::{Readings, Rivals};
use super::derivation::Derivation;
use super::reading::Forest;
use super::shortest::ShortestTrees;
use super::vertex::Vertex;
use crate::source::LimitExceeded;

/// The trees of a forest. See [`Forest::trees`].
pub struct Trees<'f, 'a> {
    forest: &'f mut Forest<'a>,
    /// Gives the usual readings, over a pattern or a graph.
    shortest: Option<ShortestTrees>,
    /// The trees known so far. Those before `listed` were listed.
    variations: Vec<Variation>,
    listed: usize,
    /// New variations are made from each old one in turn, their *parent*. So many have had or are
    /// having their turn.
    parents: usize,
    /// The latest parent's forks that are still to be varied, each with its number. The next is last.
    forks: Vec<(usize, Constituent)>,
    /// The number of the fork being varied, its usual reading, and its readings still to be tried.
    current: Option<(usize, Reading, Readings)>,
}

enum Variation {
    /// The usual readings below a root.
    Usual(Constituent),
    /// The parent, with another reading at one fork. Forks are numbered as they are expanded, and
    /// this one comes after the parent's own departures, so that no tree is made twice.
    Departure { parent: usize, fork: usize, reading: Reading },
}

impl<'a> Forest<'a> {
    /// Lists every tree once, starting with [the first](Forest::first_tree). Each costs time in
    /// its own size, however many there are.
    pub fn trees(&mut self) -> Result<Trees<'_, 'a>, LimitExceeded> {
        let shortest = (!self.input.is_text()).then(|| self.shortest()).transpose()?;
        let mut roots = self.roots.clone();
        if let Some(shortest) = &shortest {
            roots.sort_by_key(|&root| shortest.cost(Vertex::Whole(root)));
        }
        Ok(Trees {
            forest: self,
            shortest,
            variations: roots.into_iter().map(Variation::Usual).collect(),
            listed: 0,
            parents: 0,
            forks: Vec::new(),
            current: None,
        })
    }
}

impl Iterator for Trees<'_, '_> {
    type Item = Result<Derivation, LimitExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        self.try_next().transpose()
    }
}

impl Trees<'_, '_> {
    fn try_next(&mut self) -> Result<Option<Derivation>, LimitExceeded> {
        while self.listed == self.variations.len() {
            if let Some((fork, usual, readings)) = &mut self.current {
                match readings.next(self.forest)? {
                    Some(reading) if reading == *usual => {}
                    Some(reading) => {
                        let (parent, fork) = (self.parents - 1, *fork);
                        self.variations.push(Variation::Departure { parent, fork, reading });
                    }
                    None => self.current = None,
                }
            } else if let Some((fork, node)) = self.forks.pop() {
                let (usual, _) = usual_reading(self.forest, self.shortest.as_ref(), node)?;
                self.current = Some((fork, usual, Readings::of(self.forest, node)));
            } else if self.parents < self.variations.len() {
                self.take_next_parent()?;
            } else {
                return Ok(None);
            }
        }
        self.listed += 1;
        let derivation = self.build(self.listed - 1)?;
        Ok(Some(self.forest.with_fork_at_root(derivation)))
    }

    fn take_next_parent(&mut self) -> Result<(), LimitExceeded> {
        let passed = match self.variations[self.parents] {
            Variation::Usual(_) => 0,
            Variation::Departure { fork, .. } => fork + 1,
        };
        let forks = self.build(self.parents)?.forks;
        self.forks = forks.into_iter().enumerate().skip(passed).rev().collect();
        self.parents += 1;
        Ok(())
    }

    fn build(&mut self, mut variation: usize) -> Result<Derivation, LimitExceeded> {
        let mut departures = Vec::new();
        let root = loop {
            match &self.variations[variation] {
                Variation::Usual(root) => break *root,
                Variation::Departure { parent, fork, reading } => {
                    departures.push((*fork, reading));
                    variation = *parent;
                }
            }
        };
        let (shortest, mut forks) = (self.shortest.as_ref(), 0);
        let derivation = self.forest.derive(root, |forest, node| {
            let (usual, choice) = usual_reading(forest, shortest, node)?;
            let departure = departures.pop_if(|departure| choice && departure.0 == forks);
            forks += usize::from(choice);
            Ok((departure.map_or(usual, |departure| departure.1.clone()), choice))
        })?;
        self.forest.spend(derivation.slots.len(), size_of_val(&self.variations[..]))?;
        Ok(derivation)
    }
}

fn usual_reading(
    forest: &mut Forest<'_>,
    shortest: Option<&ShortestTrees>,
    node: Constituent,
) -> Result<(Reading, bool), LimitExceeded> {
    match shortest {
        Some(shortest) => {
            Ok((shortest.reading(forest, node), forest.earliest_reading(node)?.1 != Rivals::None))
        }
        None => forest.first_reading(node),
    }
}
