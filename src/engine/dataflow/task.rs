//! What every worker does: it completes its given facts, evaluates each stratum, and sends its
//! part of the answer.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;
use std::sync::mpsc::Sender;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use timely::ExchangeData;
use timely::dataflow::operators::Exchange;
use timely::dataflow::operators::vec::{Map, ToStream};
use timely::worker::Worker;

use super::answer::{Gather, Gathered};
use super::control::Notice;
use super::datum::{TOO_LARGE, Tagged};
use super::dictionary::Dictionary;
use super::plan::StagedProgram;
use super::share::{Filling, Hand, ShareSize};
use super::stage::Miss;
use super::{Cluster, Stopped};
use crate::engine::general::overflow;
use crate::source::{Problem, SizeLimit};

/// Stops a program that counts for ever. It derives one fact a round, and so would take hours to
/// reach the limit on memory.
const MAX_ROUNDS: u64 = 1_000_000;
/// A program that does end may need some rounds for each given fact, so the limit grows with those.
const MORE_ROUNDS_PER_GIVEN_FACT: u64 = 100;
/// The longest that an idle worker sleeps before it looks whether to stop: too short to notice.
const NAP: Duration = Duration::from_millis(50);

/// What the workers of one process share.
pub(super) struct Task {
    pub(super) program: StagedProgram,
    pub(super) gather: Gather,
    pub(super) dictionary: Dictionary,
    pub(super) cluster: Cluster,
    pub(super) max_rounds: SizeLimit,
    /// How many facts and partial matches the process holds.
    pub(super) held: AtomicUsize,
    /// Set once the evaluation has failed, or has finished in every process.
    stopped: OnceLock<()>,
    notices: Sender<Notice>,
}

/// The evaluation was stopped, and whoever did that has said why.
pub(super) struct Abandoned;

impl Task {
    pub(super) fn new(
        program: StagedProgram,
        gather: Gather,
        dictionary: Dictionary,
        size: ShareSize,
        cluster: Cluster,
        notices: Sender<Notice>,
    ) -> Self {
        let most = (MAX_ROUNDS + MORE_ROUNDS_PER_GIVEN_FACT * size.all_facts) as usize;
        let max_rounds = SizeLimit { what: "rounds", most };
        let (held, stopped) = Default::default();
        Self { program, gather, dictionary, cluster, max_rounds, held, stopped, notices }
    }

    /// Does one worker's part, and reports the outcome.
    pub(super) fn work(self: &Arc<Self>, worker: &mut Worker, hand: Hand) {
        let _alarm = PanicAlarm(self);
        if let Ok(gathered) = self.evaluate(worker, hand) {
            self.tell(Notice::WorkerFinished(gathered));
        }
        // Stay until all processes have finished. When workers leave, timely sends a closing message.
        // A peer that reads it together with the last data holds that data back until the stream
        // ends, and a `Quiet` stream never ends.
        self.stopped.wait();
    }

    /// Sends each item to the worker that it is `routed` to, and there hands it to `receive`. All
    /// workers do this together.
    pub(super) fn exchange<T: ExchangeData + Clone, S: Default + 'static>(
        &self,
        worker: &mut Worker,
        items: Vec<T>,
        route: impl Fn(&T) -> u64 + 'static,
        state: S,
        receive: impl Fn(&mut S, T) + 'static,
    ) -> Result<S, Abandoned> {
        let state = Rc::new(RefCell::new(state));
        let shared = Rc::clone(&state);
        worker.dataflow::<u64, _, _>(|scope| {
            items.to_stream(scope).exchange(route).flat_map(move |item| {
                receive(&mut shared.borrow_mut(), item);
                None::<()>
            });
        });
        self.complete(worker)?;
        Ok(state.take())
    }

    /// Runs the dataflows to their end, which comes only when all workers agree that it has.
    pub(super) fn complete(&self, worker: &mut Worker) -> Result<(), Abandoned> {
        let is_stopped = || self.stopped.get().is_some();
        while worker.has_dataflows() && !is_stopped() {
            worker.step_or_park(Some(NAP));
        }
        worker.installed_dataflows().into_iter().for_each(|id| worker.drop_dataflow(id));
        if is_stopped() { Err(Abandoned) } else { Ok(()) }
    }

    /// The match, if there is one. An error in its arithmetic fails the evaluation.
    #[inline]
    pub(super) fn unless_missed(&self, result: Result<Tagged, Miss>) -> Option<Tagged> {
        match result {
            Ok(_) | Err(Miss::Mismatch) => {}
            Err(Miss::TooLarge) => self.fail(TOO_LARGE.into()),
            Err(Miss::Overflow(span)) => self.fail(overflow(span)),
        }
        result.ok()
    }

    pub(super) fn fail(&self, problem: Problem) {
        if self.stopped.set(()).is_ok() {
            self.tell(Notice::Failed(problem.into()));
        }
    }

    pub(super) fn stop(&self) {
        self.stopped.get_or_init(|| ());
    }

    fn evaluate(
        self: &Arc<Self>,
        worker: &mut Worker,
        Hand { facts, fillings }: Hand,
    ) -> Result<Option<Gathered>, Abandoned> {
        let all = worker.peers();
        let route = move |filling: &Filling| filling.destination(all);
        let fill = move |facts: &mut Vec<Tagged>, filling: Filling| filling.fill(facts, all);
        let mut facts = self.exchange(worker, fillings, route, facts, fill)?;
        for level in 0..self.program.strata.len() {
            facts = self.fixpoint(worker, level, facts)?;
        }
        self.gather(worker, facts)
    }

    /// Nobody listens once the evaluation has failed.
    fn tell(&self, notice: Notice) {
        drop(self.notices.send(notice));
    }
}

/// Reports a worker that panics, as the others would wait for it for ever.
struct PanicAlarm<'a>(&'a Task);

impl Drop for PanicAlarm<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.tell(Notice::Failed(Stopped::Cluster("a worker failed".into())));
        }
    }
}
