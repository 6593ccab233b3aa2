//! The dataflow of one stratum: facts and partial matches go round a loop, and each round takes
//! every new one through one more join.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use differential_dataflow::operators::ThresholdTotal;
use differential_dataflow::operators::iterate::VecVariable;
use differential_dataflow::{AsCollection, Hashable, VecCollection};
use hashbrown::HashSet;
use smallvec::SmallVec;
use timely::dataflow::Scope;
use timely::dataflow::operators::vec::{Map, ToStream};
use timely::dataflow::operators::{Exchange, OkErr};
use timely::worker::Worker;

use super::datum::{Datum, Tagged};
use super::stage::{Purpose, Registers, Stage, Stratum};
use super::task::{Abandoned, Task};

/// A worker adds to the process's count of what it holds in steps of this many, so that the workers
/// seldom contend for that one atomic.
const COUNT_STEP: usize = 1024;

/// A collection whose timestamps are the numbers of rounds.
type Flowing<'scope, T = Tagged> = VecCollection<'scope, u64, T>;

/// One worker's part of one stratum.
struct Level {
    task: Arc<Task>,
    number: usize,
    known: RefCell<HashSet<Tagged>>,
    /// How many facts and partial matches the worker holds.
    held: Cell<usize>,
}

impl Task {
    /// Evaluates a stratum, and returns this worker's part of the facts that are still needed.
    pub(super) fn fixpoint(
        self: &Arc<Self>,
        worker: &mut Worker,
        number: usize,
        given: Vec<Tagged>,
    ) -> Result<Vec<Tagged>, Abandoned> {
        let (known, held) = Default::default();
        let level = Rc::new(Level { task: Arc::clone(self), number, known, held });
        worker.dataflow(|scope| level.build(scope, given));
        self.complete(worker)?;
        self.held.fetch_sub(level.held.get() / COUNT_STEP * COUNT_STEP, Ordering::Relaxed);
        let is_needed = self.program.relations_needed_after(number);
        let known = level.known.take().into_iter();
        Ok(known.filter(|item| is_needed.get(item.tag as usize) == Some(&true)).collect())
    }
}

impl Level {
    fn build(self: &Rc<Self>, scope: Scope<'_, u64>, mut given: Vec<Tagged>) {
        if scope.index() == 0 {
            let starts = self.stratum().starts.iter().map(|start| start.run(Registers::new()));
            given.extend(starts.filter_map(|start| self.task.unless_missed(start)));
        }
        let given = given.into_iter().map(|fact| (fact, 0, 1)).to_stream(scope).as_collection();
        let (variable, derived) = VecVariable::new(scope, 1);
        let (matches, facts) = self.split(self.only_new(derived.concat(given)), |_| true);
        let (surely_new, mut next) =
            self.split(self.trigger(facts.clone()), |stage| stage.is_reached_once);
        let level = Rc::clone(self);
        let mut matches = matches.concat(surely_new.inspect(move |_| level.count_one()));
        if self.stratum().stages.iter().any(|stage| stage.purpose == Purpose::Negation) {
            let negating;
            (negating, matches) = self.split(matches, |stage| stage.purpose == Purpose::Negation);
            next = next.concat(self.negate(negating, facts.clone()));
        }
        variable.set(self.join(matches, facts).concat(next));
    }

    /// Each item once. Nothing is ever taken back, so a hash set does the work of differential's
    /// `distinct`, which would sort every repeat.
    fn only_new<'s>(self: &Rc<Self>, all: Flowing<'s>) -> Flowing<'s> {
        let level = Rc::clone(self);
        let unless_known = move |(item, round, _): (Tagged, u64, isize)| {
            if !level.known.borrow_mut().insert(item.clone()) {
                return None;
            }
            level.count_one();
            if let Err(limit) = level.task.max_rounds.check(round as usize) {
                level.task.fail(limit.into());
            }
            Some((item, round, 1))
        };
        all.inner.exchange(|(item, ..)| item.hashed()).flat_map(unless_known).as_collection()
    }

    /// The partial matches whose stage passes the test, and all else.
    fn split<'s>(
        self: &Rc<Self>,
        items: Flowing<'s>,
        test: fn(&Stage) -> bool,
    ) -> (Flowing<'s>, Flowing<'s>) {
        let level = Rc::clone(self);
        let (passed, others) = items.inner.ok_err(move |update: (Tagged, u64, isize)| {
            if level.stratum().stage(update.0.tag).is_some_and(test) {
                Ok(update)
            } else {
                Err(update)
            }
        });
        (Flowing::new(passed), Flowing::new(others))
    }

    fn trigger<'s>(self: &Rc<Self>, facts: Flowing<'s>) -> Flowing<'s> {
        let (level, triggers) = (Rc::clone(self), self.stratum().triggers());
        facts.flat_map(move |fact| {
            let mut matches = SmallVec::<[Tagged; 2]>::new();
            level.stratum().trigger(&triggers, &fact, |result| {
                matches.extend(level.task.unless_missed(result));
            });
            matches
        })
    }

    fn join<'s>(self: &Rc<Self>, matches: Flowing<'s>, facts: Flowing<'s>) -> Flowing<'s> {
        let level = Rc::clone(self);
        let entries = facts.flat_map(move |fact| level.stratum().entries(&fact, Purpose::Join));
        let level = Rc::clone(self);
        self.by_key(matches).join_core(entries.arrange_by_key(), move |_, waiting, rest| {
            level.extend(waiting, rest)
        })
    }

    /// The negated facts are all there in the first round, so a match never has to be taken back.
    fn negate<'s>(self: &Rc<Self>, matches: Flowing<'s>, facts: Flowing<'s>) -> Flowing<'s> {
        let level = Rc::clone(self);
        let keys = facts.flat_map(move |fact| {
            level.stratum().entries(&fact, Purpose::Negation).into_iter().map(|(key, _)| key)
        });
        let level = Rc::clone(self);
        let unopposed = self.by_key(matches).antijoin(keys.distinct_total());
        unopposed.consolidate().flat_map(move |(_, waiting)| level.extend(&waiting, &[]))
    }

    /// Partial matches, by the key that they look up.
    fn by_key<'s>(self: &Rc<Self>, matches: Flowing<'s>) -> Flowing<'s, (Tagged, Tagged)> {
        let level = Rc::clone(self);
        matches.flat_map(move |waiting| {
            let key = level.stratum().stage(waiting.tag)?.key_of(&waiting.datums);
            Some((level.task.unless_missed(key)?, waiting))
        })
    }

    fn count_one(&self) {
        self.held.update(|held| held + 1);
        if self.held.get().is_multiple_of(COUNT_STEP) {
            self.task.held.fetch_add(COUNT_STEP, Ordering::Relaxed);
        }
    }

    fn extend(&self, waiting: &Tagged, rest: &[Datum]) -> Option<Tagged> {
        self.task.unless_missed(self.stratum().stage(waiting.tag)?.extend(&waiting.datums, rest))
    }

    fn stratum(&self) -> &Stratum {
        &self.task.program.strata[self.number]
    }
}
