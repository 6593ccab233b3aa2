//! One worker's part: a dataflow for each stratum, and a last one that gathers the answer.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::iterate::VecVariable;
use differential_dataflow::{AsCollection, VecCollection};
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::ToStream;
use timely::dataflow::operators::{Exchange, Inspect};
use timely::worker::Worker;

use super::datum::{Row, TOO_LARGE};
use super::stage::{Halt, Item, Key, Purpose, Registers, Stratum};
use super::{Event, Gather, Stopped};
use crate::engine::general::overflow;
use crate::source::{LimitExceeded, Problem};

/// The longest that an idle worker sleeps before it looks whether to stop.
const NAP: Duration = Duration::from_millis(50);

/// Timestamps count rounds.
type Items<'scope> = VecCollection<'scope, u64, Item>;

/// What the workers of one process share.
pub(super) struct Job {
    pub(super) strata: Vec<Stratum>,
    /// For each relation, whether its facts are part of the answer.
    pub(super) is_wanted: Vec<bool>,
    pub(super) gather: Gather,
    pub(super) max_rounds: u64,
    /// How many items the process holds.
    pub(super) held: AtomicUsize,
    pub(super) is_stopped: AtomicBool,
    pub(super) events: Sender<Event>,
}

impl Job {
    /// Evaluates, starting from this worker's share of the given facts, and reports the outcome.
    pub(super) fn work(self: &Arc<Self>, worker: &mut Worker, mut facts: Vec<Item>) {
        let _alarm = PanicAlarm(self);
        for level in 0..self.strata.len() {
            let derived = Rc::new(RefCell::new(Vec::new()));
            worker.dataflow(|scope| self.build(scope, level, facts, Rc::clone(&derived)));
            if !self.complete(worker) {
                return;
            }
            facts = derived.take();
        }
        if self.gather == Gather::Count {
            facts = vec![(0, Row::from_slice(&[facts.len() as i64]))];
        }
        let gathered = Rc::new(RefCell::new(Vec::new()));
        let sink = Rc::clone(&gathered);
        worker.dataflow::<u64, _, _>(|scope| {
            let at_first = facts.to_stream(scope).exchange(|_| 0);
            at_first.inspect(move |fact: &Item| sink.borrow_mut().push(fact.clone()));
        });
        if self.complete(worker) {
            self.tell(Event::Finished(gathered.take()));
        }
    }

    /// Runs the dataflows to their end, which comes only when all workers agree that it has.
    fn complete(&self, worker: &mut Worker) -> bool {
        let is_stopped = || self.is_stopped.load(Ordering::Relaxed);
        while worker.has_dataflows() && !is_stopped() {
            worker.step_or_park(Some(NAP));
        }
        worker.installed_dataflows().into_iter().for_each(|id| worker.drop_dataflow(id));
        !is_stopped()
    }

    /// Items go round a loop, and each round takes every new one through one more atom.
    fn build(
        self: &Arc<Self>,
        scope: Scope<'_, u64>,
        level: usize,
        mut given: Vec<Item>,
        kept: Rc<RefCell<Vec<Item>>>,
    ) {
        if scope.index() == 0 {
            let starts = self.strata[level].starts.iter();
            given
                .extend(starts.filter_map(|start| self.unless_halted(start.run(Registers::new()))));
        }
        let given = given.into_iter().map(|item| (item, 0, 1)).to_stream(scope).as_collection();
        let (variable, derived) = VecVariable::new(scope, 1);
        let items = self.record(derived.concat(given).distinct_total(), level, kept);
        let next = [self.trigger(items.clone(), level), self.negate(items.clone(), level)];
        variable.set(self.join(items, level).concatenate(next));
    }

    /// Counts the items, and keeps the facts that a later stratum or the answer needs.
    fn record<'s>(
        self: &Arc<Self>,
        items: Items<'s>,
        level: usize,
        kept: Rc<RefCell<Vec<Item>>>,
    ) -> Items<'s> {
        let is_read_later = |relation: usize| {
            self.strata[level + 1..].iter().any(|stratum| !stratum.indexes[relation].is_empty())
        };
        let is_kept: Vec<bool> = self
            .is_wanted
            .iter()
            .enumerate()
            .map(|(id, &wanted)| wanted || is_read_later(id))
            .collect();
        let (job, uncounted) = (Arc::clone(self), Cell::new(0));
        items.inspect(move |(item, round, _)| {
            if is_kept.get(item.0 as usize) == Some(&true) {
                kept.borrow_mut().push(item.clone());
            }
            if uncounted.replace(uncounted.get() + 1) == 1024 {
                job.held.fetch_add(uncounted.take(), Ordering::Relaxed);
            }
            if *round > job.max_rounds {
                job.fail(LimitExceeded::Size { what: "rounds", limit: job.max_rounds }.into());
            }
        })
    }

    fn trigger<'s>(self: &Arc<Self>, items: Items<'s>, level: usize) -> Items<'s> {
        let (job, triggers) = (Arc::clone(self), self.strata[level].triggers());
        items.flat_map(move |fact| {
            let stratum = &job.strata[level];
            let mut matches = smallvec::SmallVec::<[Item; 2]>::new();
            for (key, rest) in stratum.entries(&fact, Purpose::Trigger) {
                for &stage in triggers.get(&key).into_iter().flatten() {
                    matches.extend(job.unless_halted(stratum.stages[stage].extend(&[], &rest)));
                }
            }
            matches
        })
    }

    fn join<'s>(self: &Arc<Self>, items: Items<'s>, level: usize) -> Items<'s> {
        let job = Arc::clone(self);
        let facts = items.clone().flat_map(move |it| job.strata[level].entries(&it, Purpose::Join));
        let job = Arc::clone(self);
        let waiting = self.waiting(items, level, Purpose::Join);
        waiting
            .join_core(facts.arrange_by_key(), move |_, item, rest| job.extend(level, item, rest))
    }

    /// The negated facts are all there in the first round, so a match never has to be taken back.
    fn negate<'s>(self: &Arc<Self>, items: Items<'s>, level: usize) -> Items<'s> {
        let job = Arc::clone(self);
        let keys = items.clone().flat_map(move |fact| {
            job.strata[level].entries(&fact, Purpose::Negation).into_iter().map(|(key, _)| key)
        });
        let job = Arc::clone(self);
        let unopposed =
            self.waiting(items, level, Purpose::Negation).antijoin(keys.distinct_total());
        unopposed.consolidate().flat_map(move |(_, item)| job.extend(level, &item, &[]))
    }

    /// The partial matches that wait for a stage of this purpose, by the key that they look up.
    fn waiting<'s>(
        self: &Arc<Self>,
        items: Items<'s>,
        level: usize,
        purpose: Purpose,
    ) -> VecCollection<'s, u64, (Key, Item)> {
        let job = Arc::clone(self);
        items.flat_map(move |item| {
            let stage = job.strata[level].stage(item.0).filter(|stage| stage.purpose == purpose)?;
            Some((job.unless_halted(stage.key_of(&item.1))?, item))
        })
    }

    fn extend(&self, level: usize, (tag, known): &Item, rest: &[i64]) -> Option<Item> {
        self.unless_halted(self.strata[level].stage(*tag)?.extend(known, rest))
    }

    fn unless_halted<T>(&self, result: Result<T, Halt>) -> Option<T> {
        match result {
            Ok(_) | Err(Halt::Mismatch) => {}
            Err(Halt::TooLarge) => self.fail(TOO_LARGE.into()),
            Err(Halt::Overflow(span)) => self.fail(overflow(span)),
        }
        result.ok()
    }

    fn fail(&self, problem: Problem) {
        if !self.is_stopped.swap(true, Ordering::Relaxed) {
            self.tell(Event::Failed(Stopped::Problem(problem)));
        }
    }

    /// Nobody listens once the evaluation has failed.
    fn tell(&self, event: Event) {
        drop(self.events.send(event));
    }
}

/// Reports a worker that panics, as the others would wait for it for ever.
struct PanicAlarm<'a>(&'a Job);

impl Drop for PanicAlarm<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.tell(Event::Failed(Stopped::Cluster("a worker failed".into())));
        }
    }
}
