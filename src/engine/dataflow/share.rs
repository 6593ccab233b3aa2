//! The part of the given facts that one process keeps, of all that it is shown.
//!
//! Facts are dealt out to the workers in turn. The worker that gets `name(7,ann)` may not know the
//! number of `ann`, as only one process does. So it leaves a hole in the fact, and that process
//! keeps a [`Filling`], which it sends before the evaluation starts.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Cluster;
use super::datum::{Datum, Datums, FIRST_TEXT, Tagged, is_integer, of_integer};
use super::dictionary::{Collector, Custody, Dictionary, TextSample};
use crate::datalog::{ConstantRef, Program, RelationId};
use crate::source::{Budget, LimitExceeded, Meter};

/// A callback that gets the given facts, one at a time.
pub type FactVisitor<'v> = dyn FnMut(RelationId, &[ConstantRef]) -> Result<(), LimitExceeded> + 'v;

/// What one process keeps of the given facts.
pub struct Share {
    pub(super) dictionary: Dictionary,
    /// One for each of its workers.
    pub(super) hands: Vec<Hand>,
    pub(super) size: ShareSize,
    /// Of all the facts, kept or not.
    pub(super) fingerprint: u64,
}

/// How much a process keeps.
#[derive(Clone, Copy, Debug)]
pub struct ShareSize {
    /// The given facts of all processes.
    pub all_facts: u64,
    /// Those that it keeps.
    pub facts: usize,
    /// The texts that it alone knows.
    pub own_texts: usize,
    /// How often the facts of all processes mention those.
    pub mentions: usize,
    /// The texts that every process knows.
    pub common_texts: usize,
}

/// What one worker starts with.
#[derive(Default)]
pub(super) struct Hand {
    pub(super) facts: Vec<Tagged>,
    /// For the facts of any worker.
    pub(super) fillings: Vec<Filling>,
}

/// An argument of a fact that is held elsewhere.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Filling {
    /// The fact's place among those of all processes.
    fact: u64,
    column: u32,
    datum: Datum,
}

/// Builds a [`Share`]. The numbers of texts are known only once all facts are dealt. Until then, a
/// fact holds [`FIRST_TEXT`] plus the index of a landmark, and a filling the index of an own text.
struct Sharer<'c> {
    cluster: &'c Cluster,
    collector: Collector,
    hands: Vec<Hand>,
    dealt: u64,
    bytes: usize,
    meter: Meter,
    fingerprint: DefaultHasher,
}

impl Share {
    /// Keeps this process's share of the program's facts, and of those that `replay` shows. That
    /// is called twice in a cluster, and must show every process the same facts in the same order.
    pub fn deal<E: From<LimitExceeded>>(
        program: &Program,
        cluster: &Cluster,
        budget: &Budget,
        mut replay: impl FnMut(&mut FactVisitor) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut sample = TextSample::new(cluster);
        if cluster.processes() > 1 {
            replay(&mut |_, fact| {
                fact.iter().copied().filter_map(text_of).for_each(|text| sample.see(text));
                Ok(())
            })?;
        }
        let constants = &program.constants;
        let written = constants.pooled_constants().filter_map(text_of);
        let collector = Collector::new(written.chain(sample.texts()), cluster);
        let mut sharer = Sharer::new(cluster, collector, budget);
        for (id, relation) in program.relations.iter_enumerated() {
            for fact in relation.facts() {
                let fact = fact.iter().map(|&value| constants.borrowed(value));
                sharer.deal(id, &fact.collect::<SmallVec<[_; 8]>>())?;
            }
        }
        replay(&mut |relation, fact| sharer.deal(relation, fact))?;
        Ok(sharer.finish()?)
    }

    /// How much it is.
    pub fn size(&self) -> ShareSize {
        self.size
    }
}

impl Filling {
    /// Which of all the workers has the fact.
    pub(super) fn destination(&self, all_workers: usize) -> u64 {
        self.fact % all_workers as u64
    }

    /// Fills its hole among the facts of that worker.
    pub(super) fn fill(self, facts: &mut [Tagged], all_workers: usize) {
        facts[(self.fact / all_workers as u64) as usize].datums[self.column as usize] = self.datum;
    }
}

impl<'c> Sharer<'c> {
    fn new(cluster: &'c Cluster, collector: Collector, budget: &Budget) -> Self {
        let hands = (0..cluster.workers).map(|_| Hand::default()).collect();
        let (meter, fingerprint) = (Meter::new(*budget), DefaultHasher::new());
        Self { cluster, collector, hands, dealt: 0, bytes: 0, meter, fingerprint }
    }

    fn deal(&mut self, relation: RelationId, fact: &[ConstantRef]) -> Result<(), LimitExceeded> {
        (relation, fact).hash(&mut self.fingerprint);
        let worker = (self.dealt % self.cluster.all_workers() as u64) as usize;
        let hand = &mut self.hands[worker % self.cluster.workers];
        let mut arguments = SmallVec::<[Datum; 8]>::new();
        for (column, &constant) in (0..).zip(fact) {
            arguments.push(match constant {
                ConstantRef::Integer(integer) => of_integer(integer)?,
                ConstantRef::Text(text) => match self.collector.mention(text) {
                    Custody::Landmark(index) => FIRST_TEXT + index as Datum,
                    Custody::Own(index) => {
                        let datum = index as Datum;
                        hand.fillings.push(Filling { fact: self.dealt, column, datum });
                        self.bytes += size_of::<Filling>();
                        0
                    }
                    Custody::Foreign => 0,
                },
            });
        }
        if worker / self.cluster.workers == self.cluster.process {
            hand.facts.push(Tagged { tag: relation.raw(), datums: Datums::from_slice(&arguments) });
            self.bytes += size_of::<Tagged>() + size_of_val(&*arguments);
        }
        self.dealt += 1;
        self.meter.spend(1, self.bytes + self.collector.bytes())
    }

    fn finish(self) -> Result<Share, LimitExceeded> {
        let Self { collector, mut hands, dealt, mut fingerprint, .. } = self;
        let (dictionary, own) = collector.finish()?;
        for Hand { facts, fillings } in &mut hands {
            let arguments = facts.iter_mut().flat_map(|fact| &mut fact.datums);
            for text in arguments.filter(|datum| !is_integer(**datum)) {
                *text = dictionary.landmark((*text - FIRST_TEXT) as usize);
            }
            fillings.iter_mut().for_each(|filling| filling.datum = own[filling.datum as usize]);
        }
        dictionary.landmarks().hash(&mut fingerprint);
        let size = ShareSize {
            all_facts: dealt,
            facts: hands.iter().map(|hand| hand.facts.len()).sum(),
            own_texts: dictionary.own_count(),
            mentions: hands.iter().map(|hand| hand.fillings.len()).sum(),
            common_texts: dictionary.landmarks().len(),
        };
        Ok(Share { dictionary, hands, size, fingerprint: fingerprint.finish() })
    }
}

fn text_of(constant: ConstantRef<'_>) -> Option<&str> {
    match constant {
        ConstantRef::Text(text) => Some(text),
        ConstantRef::Integer(_) => None,
    }
}
