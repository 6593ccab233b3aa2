//! Starts the workers of this process, and waits for them and for the other processes.

use std::any::Any;
use std::io;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::worker::Worker;

use super::answer::Gathered;
use super::control::Notice;
use super::datum::Tagged;
use super::share::Hand;
use super::task::Task;
use super::{Participant, Stopped};
use crate::source::Budget;

/// What a fact or partial match takes, once in the set of those known and once in an index.
const HELD_BYTES: usize = 3 * size_of::<Tagged>();

/// Runs the task to its end in every process. Process 0 gets what was gathered.
pub(super) fn run(
    task: &Arc<Task>,
    hands: Vec<Hand>,
    participant: &Participant,
    budget: &Budget,
) -> Result<Option<Gathered>, Stopped> {
    let (shared, hands) = (Arc::clone(task), Mutex::new(hands));
    let work = move |worker: &mut Worker| {
        let own = worker.index() % shared.cluster.workers;
        let hand = std::mem::take(&mut hands.lock().unwrap_or_else(PoisonError::into_inner)[own]);
        shared.work(worker, hand);
    };
    let allocators = allocators(participant).map_err(Stopped::unstarted)?;
    let nothing: Box<dyn Any + Send> = Box::new(());
    let running = timely::execute::execute_from(allocators, nothing, Default::default(), work);
    let running = running.map_err(|error| Stopped::unstarted(io::Error::other(error)))?;
    let outcome = wait(task, participant, budget);
    task.stop();
    drop(running.join());
    outcome
}

/// The channels of each worker of this process.
fn allocators(participant: &Participant) -> io::Result<Vec<AllocatorBuilder>> {
    let (hooks, cluster) = (Hooks::default(), &participant.cluster);
    let local = ProcessBuilder::new_typed_vector(cluster.workers, hooks.refill.clone(), None);
    if cluster.processes() == 1 {
        return Ok(local.into_iter().map(AllocatorBuilder::Process).collect());
    }
    let streams = participant.connections.data()?;
    let (remote, threads) = initialize_networking_from_sockets(
        local,
        streams,
        cluster.process,
        cluster.workers,
        hooks,
    )?;
    // Dropping this would wait for threads that wait for good.
    std::mem::forget(threads);
    Ok(remote.into_iter().map(AllocatorBuilder::Tcp).collect())
}

/// Waits until every worker here and every other process has finished, or anything has failed.
fn wait(
    task: &Task,
    Participant { cluster, control, .. }: &Participant,
    budget: &Budget,
) -> Result<Option<Gathered>, Stopped> {
    let (mut workers, mut processes, mut gathered) =
        (cluster.workers, cluster.processes() - 1, None);
    while workers + processes > 0 {
        match control.next_notice() {
            Some(Notice::WorkerFinished(part)) => {
                gathered = gathered.or(part);
                workers -= 1;
                if workers == 0 {
                    control.say_finished();
                }
            }
            Some(Notice::ProcessFinished) => processes -= 1,
            Some(Notice::Failed(why)) => return Err(why),
            None if workers > 0 => budget.check(task.held.load(Ordering::Relaxed) * HELD_BYTES)?,
            None => {}
        }
    }
    Ok(gathered)
}
