//! The dataflow of one stratum: facts and partial matches go round a loop, and each round takes
//! every new one through one more join.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::iterate::VecVariable;
use differential_dataflow::{AsCollection, Hashable, VecCollection};
use hashbrown::HashSet;
use timely::dataflow::Scope;
use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::{Filter, ToStream};
use timely::worker::Worker;

use super::datum::{Datum, Tagged};
use super::stage::{Purpose, Registers, Stratum};
use super::task::{Abandoned, Task};
use crate::source::LimitExceeded;

/// A worker adds to the process's count of what it holds in steps of this many.
const COUNT_STEP: usize = 1024;

/// Timestamps count rounds.
type Flowing<'scope, T = Tagged> = VecCollection<'scope, u64, T>;

/// One stratum of a task.
#[derive(Clone)]
struct Level {
    task: Arc<Task>,
    number: usize,
}

impl Task {
    /// Evaluates a stratum, and returns this worker's part of the facts that are still needed.
    pub(super) fn fixpoint(
        self: &Arc<Self>,
        worker: &mut Worker,
        number: usize,
        given: Vec<Tagged>,
    ) -> Result<Vec<Tagged>, Abandoned> {
        let (level, known) = (Level { task: Arc::clone(self), number }, Rc::default());
        worker.dataflow(|scope| level.build(scope, given, Rc::clone(&known)));
        self.complete(worker)?;
        let known = known.take();
        self.held.fetch_sub(known.len() / COUNT_STEP * COUNT_STEP, Ordering::Relaxed);
        let is_needed = self.program.relations_needed_after(number);
        Ok(known.into_iter().filter(|it| is_needed.get(it.tag as usize) == Some(&true)).collect())
    }
}

impl Level {
    fn build(
        &self,
        scope: Scope<'_, u64>,
        mut given: Vec<Tagged>,
        known: Rc<RefCell<HashSet<Tagged>>>,
    ) {
        if scope.index() == 0 {
            let starts = self.stratum().starts.iter().map(|start| start.run(Registers::new()));
            given.extend(starts.filter_map(|start| self.task.unless_missed(start)));
        }
        let given = given.into_iter().map(|fact| (fact, 0, 1)).to_stream(scope).as_collection();
        let (variable, derived) = VecVariable::new(scope, 1);
        let new = self.only_new(derived.concat(given), known);
        let triggered = self.trigger(new.clone());
        let negated = self.negate(new.clone());
        variable.set(self.join(new).concatenate([triggered, negated]));
    }

    /// Nothing is ever taken back, so a hash set does the work of differential's `distinct`, which
    /// would sort every repeat.
    fn only_new<'s>(&self, all: Flowing<'s>, known: Rc<RefCell<HashSet<Tagged>>>) -> Flowing<'s> {
        let task = Arc::clone(&self.task);
        let is_new = move |(item, round, _): &(Tagged, u64, isize)| {
            let mut known = known.borrow_mut();
            if !known.insert(item.clone()) {
                return false;
            }
            if known.len().is_multiple_of(COUNT_STEP) {
                task.held.fetch_add(COUNT_STEP, Ordering::Relaxed);
            }
            if *round > task.max_rounds {
                task.fail(LimitExceeded::Size { what: "rounds", limit: task.max_rounds }.into());
            }
            true
        };
        all.inner.exchange(|(item, ..)| item.hashed()).filter(is_new).as_collection()
    }

    fn trigger<'s>(&self, new: Flowing<'s>) -> Flowing<'s> {
        let (level, triggers) = (self.clone(), self.stratum().triggers());
        new.flat_map(move |fact| {
            let mut matches = smallvec::SmallVec::<[Tagged; 2]>::new();
            level.stratum().trigger(&triggers, &fact, |result| {
                matches.extend(level.task.unless_missed(result));
            });
            matches
        })
    }

    fn join<'s>(&self, new: Flowing<'s>) -> Flowing<'s> {
        let level = self.clone();
        let facts = new.clone().flat_map(move |fact| level.stratum().entries(&fact, Purpose::Join));
        let level = self.clone();
        self.waiting(new, Purpose::Join)
            .join_core(facts.arrange_by_key(), move |_, waiting, rest| level.extend(waiting, rest))
    }

    /// The negated facts are all there in the first round, so a match never has to be taken back.
    fn negate<'s>(&self, new: Flowing<'s>) -> Flowing<'s> {
        let level = self.clone();
        let keys = new.clone().flat_map(move |fact| {
            level.stratum().entries(&fact, Purpose::Negation).into_iter().map(|(key, _)| key)
        });
        let level = self.clone();
        let unopposed = self.waiting(new, Purpose::Negation).antijoin(keys.distinct_total());
        unopposed.consolidate().flat_map(move |(_, waiting)| level.extend(&waiting, &[]))
    }

    /// The partial matches that wait for a stage of this purpose, by the key that they look up.
    fn waiting<'s>(&self, new: Flowing<'s>, purpose: Purpose) -> Flowing<'s, (Tagged, Tagged)> {
        let level = self.clone();
        new.flat_map(move |item| {
            let stage = level.stratum().stage(item.tag).filter(|stage| stage.purpose == purpose)?;
            Some((level.task.unless_missed(stage.key_of(&item.tuple))?, item))
        })
    }

    fn extend(&self, waiting: &Tagged, rest: &[Datum]) -> Option<Tagged> {
        self.task.unless_missed(self.stratum().stage(waiting.tag)?.extend(&waiting.tuple, rest))
    }

    fn stratum(&self) -> &Stratum {
        &self.task.program.strata[self.number]
    }
}
