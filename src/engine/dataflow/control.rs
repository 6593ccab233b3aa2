//! The control connections, by which alone a process judges whether its peers are alive.
//!
//! Each sends a heartbeat, or *pulse*, all along, a fingerprint of its job once it has read its input, and at the
//! end word that it has finished.

use std::io::{self, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::answer::Gathered;
use super::network::Connections;
use super::{Cluster, Stopped};
use crate::source::Budget;

/// The time between two pulses, and two looks at the budget: about the most by which a timeout is
/// overrun.
const TICK: Duration = Duration::from_millis(250);
/// A peer that sends no pulse for this long is taken for dead. That is 120 pulses, so that a busy
/// machine is not.
const SILENCE: Duration = Duration::from_secs(30);

const PULSE: u8 = b'.';
/// The eight bytes of the fingerprint follow.
const READY: u8 = b'=';
const FINISHED: u8 = b'!';

/// What the workers, and the threads that listen to peers, tell the thread that waits for them.
pub(super) enum Notice {
    WorkerFinished(Option<Gathered>),
    ProcessFinished,
    Failed(Stopped),
}

/// The threads that speak to the peers and listen to them. Dropping it hangs up.
pub(super) struct Control {
    peers: usize,
    speech: Sender<Utterance>,
    speaker: Option<JoinHandle<()>>,
    /// A channel of its own. A peer with another job sends its fingerprint and then hangs up, and
    /// the error should name the mismatch, not the lost connection.
    readiness: Receiver<Result<Readiness, Stopped>>,
    notices: Receiver<Notice>,
    sender: Sender<Notice>,
}

enum Utterance {
    Ready { fingerprint: u64 },
    Finished,
    HangUp,
}

struct Readiness {
    process: usize,
    fingerprint: u64,
}

impl Control {
    pub(super) fn start(cluster: &Cluster, connections: &Connections) -> io::Result<Self> {
        let ((ready, readiness), (sender, notices)) = (mpsc::channel(), mpsc::channel());
        let mut streams = Vec::new();
        for (process, stream) in connections.control() {
            stream.set_read_timeout(Some(SILENCE))?;
            streams.push(stream.try_clone()?);
            let (stream, name) = (BufReader::new(stream.try_clone()?), cluster.name(process));
            let listener = Listener { stream, process, name };
            let (ready, sender) = (ready.clone(), sender.clone());
            thread::Builder::new().spawn(move || listener.listen(&ready, &sender))?;
        }
        let (peers, (speech, script)) = (streams.len(), mpsc::channel());
        let speaker = Some(thread::Builder::new().spawn(move || speak(&streams, &script))?);
        Ok(Self { peers, speech, speaker, readiness, notices, sender })
    }

    /// Waits until every peer has read its input, and fails unless all have this same job.
    pub(super) fn agree(&self, fingerprint: u64, budget: &Budget) -> Result<(), Stopped> {
        self.say(Utterance::Ready { fingerprint });
        let mut waiting = self.peers;
        while waiting > 0 {
            match self.readiness.recv_timeout(TICK).ok().transpose()? {
                Some(peer) if peer.fingerprint == fingerprint => waiting -= 1,
                Some(peer) => return Err(Stopped::other_job(peer.process)),
                None => budget.check(0)?,
            }
        }
        Ok(())
    }

    pub(super) fn say_finished(&self) {
        self.say(Utterance::Finished);
    }

    /// The way for workers to send notices.
    pub(super) fn sender(&self) -> Sender<Notice> {
        self.sender.clone()
    }

    /// The next notice, if one comes within a [`TICK`].
    pub(super) fn next_notice(&self) -> Option<Notice> {
        self.notices.recv_timeout(TICK).ok()
    }

    /// The speaker ends after `Finished` or `HangUp`, and anything later is dropped.
    fn say(&self, utterance: Utterance) {
        drop(self.speech.send(utterance));
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        self.say(Utterance::HangUp);
        drop(self.speaker.take().map(JoinHandle::join));
    }
}

/// If a peer cannot be written to, the thread that listens to it will say so.
fn speak(streams: &[TcpStream], script: &Receiver<Utterance>) {
    let send = |bytes: &[u8]| streams.iter().for_each(|mut stream| drop(stream.write_all(bytes)));
    loop {
        match script.recv_timeout(TICK) {
            Err(RecvTimeoutError::Timeout) => send(&[PULSE]),
            Ok(Utterance::Ready { fingerprint }) => {
                send(&[&[READY][..], &fingerprint.to_be_bytes()].concat());
            }
            Ok(Utterance::Finished) => break send(&[FINISHED]),
            Ok(Utterance::HangUp) | Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    streams.iter().for_each(|stream| drop(stream.shutdown(Shutdown::Write)));
}

/// Reads one peer's control connection to its end.
struct Listener {
    stream: BufReader<TcpStream>,
    process: usize,
    name: String,
}

impl Listener {
    fn listen(mut self, ready: &Sender<Result<Readiness, Stopped>>, notices: &Sender<Notice>) {
        let readiness = self.hear(READY).map(|bytes| Readiness {
            process: self.process,
            fingerprint: u64::from_be_bytes(bytes),
        });
        let is_lost = readiness.is_err();
        if ready.send(readiness).is_ok() && !is_lost {
            let heard = self.hear(FINISHED);
            drop(notices.send(heard.map_or_else(Notice::Failed, |[]| Notice::ProcessFinished)));
        }
    }

    /// Skips the pulses up to this mark, and reads the bytes that follow it.
    fn hear<const N: usize>(&mut self, mark: u8) -> Result<[u8; N], Stopped> {
        let mut bytes = [0; N];
        let is_marked = self.stream.by_ref().bytes().map_while(Result::ok).any(|it| it == mark);
        if is_marked && self.stream.read_exact(&mut bytes).is_ok() {
            return Ok(bytes);
        }
        Err(Stopped::Cluster(format!("{} stopped before the end", self.name)))
    }
}
