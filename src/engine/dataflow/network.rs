//! The connections among the processes of a cluster.
//!
//! Each pair has two. One carries timely's data. The other carries a pulse and, at the end, word
//! that the sender has finished; it alone decides whether a peer is alive.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::{Duration, Instant};

use timely::communication::allocator::zero_copy::stream::Stream;

use super::{Cluster, Event, Stopped};
use crate::source::Budget;

/// How long the processes have to start and find each other.
const PATIENCE: Duration = Duration::from_secs(60);
/// A peer that sends no pulse for this long is taken for dead.
const SILENCE: Duration = Duration::from_secs(30);
/// How long one attempt to connect, or to hear a greeting, may take.
const ATTEMPT: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_millis(20);

const MAGIC: u64 = u64::from_be_bytes(*b"dlparse1");
const PULSE: u8 = b'.';
const FINISHED: u8 = b'!';

/// The first thing said on a connection, by both sides.
#[derive(Clone, Copy)]
struct Greeting {
    /// Of the program, its facts and the shape of the cluster.
    fingerprint: u64,
    process: usize,
    /// 0 for data, 1 for control.
    channel: usize,
}

/// The open connections, by process; this process has none to itself. Dropping them tells the peers.
pub(super) struct Peers<'a> {
    cluster: &'a Cluster,
    fingerprint: u64,
    streams: Vec<[Option<TcpStream>; 2]>,
}

impl<'a> Peers<'a> {
    /// Calls the processes before this one, and is called by those after it.
    pub(super) fn connect(
        cluster: &'a Cluster,
        fingerprint: u64,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let streams = cluster.hosts.iter().map(|_| [None, None]).collect();
        let mut peers = Self { cluster, fingerprint, streams };
        let own = cluster.process;
        let listener = (own + 1 < cluster.hosts.len()).then(|| listen(&cluster.hosts[own]));
        let listener =
            listener.transpose().map_err(|error| peers.fault(own, "cannot listen", &error))?;
        let (started, mut last_error) = (Instant::now(), io::Error::from(ErrorKind::TimedOut));
        while let Some((process, channel)) = peers.first_missing() {
            budget.check(0).map_err(|limit| Stopped::Problem(limit.into()))?;
            if started.elapsed() > PATIENCE {
                return Err(peers.fault(process, "did not join within a minute", &last_error));
            }
            let attempt = match &listener {
                Some(listener) if process > own => peers.answer(listener),
                _ => peers.call(process, channel),
            };
            match attempt {
                Ok((greeting, stream)) => peers.admit(greeting, stream)?,
                Err(error) => {
                    last_error =
                        if error.kind() == ErrorKind::WouldBlock { last_error } else { error };
                    thread::sleep(RETRY);
                }
            }
        }
        Ok(peers)
    }

    /// The streams for timely.
    pub(super) fn data(&self) -> io::Result<Vec<Option<Quiet>>> {
        let copy = |stream: &TcpStream| stream.try_clone().map(Quiet);
        self.streams.iter().map(|[data, _]| data.as_ref().map(copy).transpose()).collect()
    }

    /// Starts a thread for each peer, which reports when it has finished or is lost.
    pub(super) fn watch(&self, events: &Sender<Event>) -> io::Result<()> {
        for (process, [_, control]) in self.streams.iter().enumerate() {
            let Some(control) = control else { continue };
            let (control, events) = (control.try_clone()?, events.clone());
            control.set_read_timeout(Some(SILENCE))?;
            let name = self.cluster.name(process);
            thread::Builder::new().spawn(move || {
                let mut heard = io::BufReader::new(control).bytes().map_while(Result::ok);
                drop(events.send(match heard.find(|&byte| byte == FINISHED) {
                    Some(_) => Event::PeerFinished,
                    None => {
                        Event::Failed(Stopped::Cluster(format!("{name} stopped before the end")))
                    }
                }));
            })?;
        }
        Ok(())
    }

    /// Tells every peer that this process is alive, or that it has finished. If that fails, the
    /// thread that watches the peer will say so.
    pub(super) fn signal(&self, has_finished: bool) {
        for mut control in self.streams.iter().filter_map(|[_, control]| control.as_ref()) {
            drop(control.write_all(&[if has_finished { FINISHED } else { PULSE }]));
        }
    }

    fn first_missing(&self) -> Option<(usize, usize)> {
        let others = (0..self.streams.len()).filter(|&process| process != self.cluster.process);
        let mut all = others.flat_map(|process| [(process, 0), (process, 1)]);
        all.find(|&(process, channel)| self.streams[process][channel].is_none())
    }

    fn call(&self, process: usize, channel: usize) -> io::Result<(Greeting, TcpStream)> {
        let mut connected = Err(ErrorKind::AddrNotAvailable.into());
        for address in self.cluster.hosts[process].to_socket_addrs()? {
            connected = connected.or_else(|_| TcpStream::connect_timeout(&address, ATTEMPT));
        }
        let stream = connected?;
        self.greet(&stream, channel)?;
        // The other side answers once it has reached all the processes before it.
        Ok((Greeting::read(&stream, PATIENCE)?, stream))
    }

    fn answer(&self, listener: &TcpListener) -> io::Result<(Greeting, TcpStream)> {
        let (stream, _) = listener.accept()?;
        stream.set_nonblocking(false)?;
        let greeting = Greeting::read(&stream, ATTEMPT)?;
        self.greet(&stream, greeting.channel)?;
        Ok((greeting, stream))
    }

    fn greet(&self, mut stream: &TcpStream, channel: usize) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let words = [MAGIC, self.fingerprint, self.cluster.process as u64, channel as u64];
        stream.write_all(words.map(u64::to_be_bytes).as_flattened())
    }

    fn admit(&mut self, greeting: Greeting, stream: TcpStream) -> Result<(), Stopped> {
        let Greeting { fingerprint, process, channel } = greeting;
        if fingerprint != self.fingerprint {
            return Err(Stopped::Cluster(format!(
                "process {process} has another job: all need the same files, options and version"
            )));
        }
        let slot = self.streams.get_mut(process).and_then(|pair| pair.get_mut(channel));
        match slot.filter(|slot| slot.is_none() && process != self.cluster.process) {
            Some(slot) => *slot = Some(stream),
            None => {
                return Err(Stopped::Cluster(format!("two processes have the number {process}")));
            }
        }
        Ok(())
    }

    fn fault(&self, process: usize, what: &str, error: &io::Error) -> Stopped {
        Stopped::Cluster(format!("{} {what}: {error}", self.cluster.name(process)))
    }
}

impl Drop for Peers<'_> {
    fn drop(&mut self) {
        for control in self.streams.iter().filter_map(|[_, control]| control.as_ref()) {
            drop(control.shutdown(Shutdown::Write));
        }
    }
}

impl Greeting {
    fn read(mut stream: &TcpStream, patience: Duration) -> io::Result<Self> {
        let mut bytes = [[0; 8]; 4];
        stream.set_read_timeout(Some(patience))?;
        stream.read_exact(bytes.as_flattened_mut())?;
        stream.set_read_timeout(None)?;
        match bytes.map(u64::from_be_bytes) {
            [MAGIC, fingerprint, process, channel] => {
                Ok(Self { fingerprint, process: process as usize, channel: channel as usize })
            }
            _ => Err(io::Error::other("what answers there is not dlparse")),
        }
    }
}

fn listen(address: &str) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

/// A stream whose user never learns that it has ended, but waits for good. Timely would panic, and
/// so end the process before it could say which peer was lost.
pub(super) struct Quiet(TcpStream);

fn or_wait(mut transfer: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match transfer() {
            Ok(count @ 1..) => return Ok(count),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => loop {
                thread::park();
            },
        }
    }
}

impl Read for Quiet {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        or_wait(|| self.0.read(buffer))
    }
}

impl Write for Quiet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        or_wait(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Quiet {
    fn try_clone(&self) -> io::Result<Self> {
        self.0.try_clone().map(Quiet)
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.0.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.0.shutdown(how).or(Ok(()))
    }
}
