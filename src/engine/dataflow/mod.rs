//! The engine for work that outgrows one machine: any stratified program, on differential dataflow.
//!
//! Facts and partial matches are spread over the workers by hash. Only the answer is brought
//! together, at process 0, and only once every process has said that it finished.

mod datum;
mod network;
mod plan;
mod stage;
mod worker;

use std::any::Any;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};

use crate::datalog::{Program, RelationId, Value};
use crate::source::{Budget, Problem};
use datum::Dictionary;
use network::Peers;
use stage::Item;
use worker::Job;

/// A program that counts for ever derives one fact a round, and would take hours to fill memory.
const MAX_ROUNDS: u64 = 1_000_000;
/// Honest work on a long input takes more rounds than that.
const MORE_ROUNDS_PER_GIVEN_FACT: u64 = 100;
/// What an item takes, once in the set of those known and once in an index.
const ITEM_BYTES: usize = 3 * size_of::<Item>();
/// The time between two looks at the budget, and two pulses to the peers.
const TICK: Duration = Duration::from_millis(250);

/// The workers, and where they run.
#[derive(Clone, Debug)]
pub struct Cluster {
    /// How many threads each process has.
    pub workers: usize,
    /// Each process's `HOST:PORT`. With fewer than two, no socket is opened.
    pub hosts: Vec<String>,
    /// Which of them this is.
    pub process: usize,
}

/// What to bring together at process 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gather {
    /// The facts of the wanted relations.
    Facts,
    /// Only how many they are.
    Count,
}

/// The facts of the wanted relations, given ones included.
#[derive(Debug)]
pub struct Answer {
    /// How many there are.
    pub count: u64,
    /// The program, with these as its only given facts; with none, under [`Gather::Count`].
    pub program: Program,
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Stopped {
    /// The program is at fault, or a limit was reached.
    #[error(transparent)]
    Problem(#[from] Problem),
    /// The processes did not find each other, or one was lost.
    #[error("{0}")]
    Cluster(String),
}

/// What the workers and the watchers of peers tell the thread that waits for them.
enum Event {
    Finished(Vec<Item>),
    PeerFinished,
    Failed(Stopped),
}

/// Evaluates a safe program. Every process must be given the same one, and keeps only its share of
/// the facts. Process 0 gets the answer, and the others `None`.
///
/// In a cluster, the threads that serve the connections last until the process ends.
pub fn evaluate(
    mut program: Program,
    (wanted, gather): (&[RelationId], Gather),
    cluster: &Cluster,
    budget: &Budget,
) -> Result<Option<Answer>, Stopped> {
    let dictionary = Dictionary::new(&program).map_err(Problem::from)?;
    let strata = plan::plan(&program, &dictionary)?;
    let mut fingerprint = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), cluster.workers, cluster.hosts.len()).hash(&mut fingerprint);
    (&strata, wanted, gather).hash(&mut fingerprint);
    let (shares, given) = share_out(&program, &dictionary, cluster, &mut fingerprint);
    let texts = dictionary.texts;
    program.relations.iter_mut().for_each(|relation| relation.retain_facts(|_| false));

    let mut is_wanted = vec![false; program.relations.len()];
    wanted.iter().for_each(|relation| is_wanted[relation.index()] = true);
    let max_rounds = MAX_ROUNDS + MORE_ROUNDS_PER_GIVEN_FACT * given;
    let ((events, inbox), held, is_stopped) = (mpsc::channel(), 0.into(), false.into());
    let job = Arc::new(Job { strata, is_wanted, gather, max_rounds, held, is_stopped, events });
    let peers = Peers::connect(cluster, fingerprint.finish(), budget)?;
    let outcome =
        run(&job, shares, cluster, &peers, || wait(&job, &inbox, cluster, &peers, budget));
    let items = outcome
        .map_err(|error| Stopped::Cluster(format!("cannot start the workers: {error}")))??;
    Ok((cluster.process == 0).then(|| answer(program, items, gather, &texts)))
}

impl Cluster {
    fn processes(&self) -> usize {
        self.hosts.len().max(1)
    }

    fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.hosts[process])
    }
}

/// Deals the given facts out to all workers. Returns the hands of this process's, and the total.
fn share_out(
    program: &Program,
    dictionary: &Dictionary,
    cluster: &Cluster,
    fingerprint: &mut impl Hasher,
) -> (Vec<Vec<Item>>, u64) {
    let (mut shares, mut dealt) = (vec![Vec::new(); cluster.workers], 0);
    for (id, relation) in program.relations.iter_enumerated() {
        for fact in relation.facts() {
            let item: Item =
                (id.raw(), fact.iter().map(|&value| dictionary.datum(value)).collect());
            item.hash(fingerprint);
            if dealt / cluster.workers % cluster.processes() == cluster.process {
                shares[dealt % cluster.workers].push(item);
            }
            dealt += 1;
        }
    }
    (shares, dealt as u64)
}

/// Keeps the workers running for as long as `wait` takes.
fn run<T>(
    job: &Arc<Job>,
    shares: Vec<Vec<Item>>,
    cluster: &Cluster,
    peers: &Peers,
    wait: impl FnOnce() -> T,
) -> io::Result<T> {
    let (hooks, workers) = (Hooks::default(), cluster.workers);
    let local = ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), None);
    let allocators = if cluster.processes() == 1 {
        local.into_iter().map(AllocatorBuilder::Process).collect()
    } else {
        peers.watch(&job.events)?;
        let (remote, threads) = initialize_networking_from_sockets(
            local,
            peers.data()?,
            cluster.process,
            workers,
            hooks,
        )?;
        // Dropping this would wait for threads that wait for good.
        std::mem::forget(threads);
        remote.into_iter().map(AllocatorBuilder::Tcp).collect()
    };
    let (shared, shares) = (Arc::clone(job), Mutex::new(shares));
    let work = move |worker: &mut timely::worker::Worker| {
        let share = shares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        shared.work(worker, share.unwrap_or_default());
    };
    let nothing: Box<dyn Any + Send> = Box::new(());
    let running = timely::execute::execute_from(allocators, nothing, Default::default(), work);
    let running = running.map_err(io::Error::other)?;
    let outcome = wait();
    job.is_stopped.store(true, Ordering::Relaxed);
    drop(running.join());
    Ok(outcome)
}

/// Waits until every worker here and every other process has finished, or anything has failed.
fn wait(
    job: &Job,
    inbox: &Receiver<Event>,
    cluster: &Cluster,
    peers: &Peers,
    budget: &Budget,
) -> Result<Vec<Item>, Stopped> {
    let (mut workers, mut processes) = (cluster.workers, cluster.processes() - 1);
    let (mut gathered, mut last_tick) = (Vec::new(), Instant::now());
    while workers + processes > 0 {
        match inbox.recv_timeout(TICK) {
            Ok(Event::Finished(mut items)) => {
                gathered.append(&mut items);
                workers -= 1;
                if workers == 0 {
                    peers.signal(true);
                }
            }
            Ok(Event::PeerFinished) => processes -= 1,
            Ok(Event::Failed(why)) => return Err(why),
            Err(_) => {}
        }
        if workers > 0 && last_tick.elapsed() >= TICK {
            last_tick = Instant::now();
            peers.signal(false);
            budget.check(job.held.load(Ordering::Relaxed) * ITEM_BYTES).map_err(Problem::from)?;
        }
    }
    Ok(gathered)
}

fn answer(mut program: Program, mut items: Vec<Item>, gather: Gather, texts: &[Value]) -> Answer {
    if gather == Gather::Count {
        return Answer { count: items.iter().map(|(_, count)| count[0] as u64).sum(), program };
    }
    items.sort_unstable();
    let (count, mut fact) = (items.len() as u64, Vec::new());
    for (relation, row) in items {
        fact.clear();
        fact.extend(row.iter().map(|&datum| datum::value_of(datum, texts, &mut program.constants)));
        program.relations[relation as usize].add_fact(&fact);
    }
    Answer { count, program }
}
