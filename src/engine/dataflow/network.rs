//! The connections among the processes of a cluster.
//!
//! Each pair has two. One carries timely's data, and the other what [`super::control`] says.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::thread;
use std::time::{Duration, Instant};

use timely::communication::allocator::zero_copy::stream::Stream;

use super::{Cluster, Stopped};
use crate::source::Budget;

/// How long the processes have to find each other: enough to start them by hand, one by one.
const JOIN_TIME: Duration = Duration::from_secs(60);
/// How long one attempt to connect, or to hear a greeting, may take. It is short, so that an address
/// or a caller that stays silent leaves time for others.
const ATTEMPT: Duration = Duration::from_secs(5);
/// The pause between attempts, which keeps the wait from spinning.
const RETRY: Duration = Duration::from_millis(20);

/// Starts each greeting, to tell a peer from another program on its port.
const MAGIC: u64 = u64::from_be_bytes(*b"dlparse1");

/// The open connections, by process and then by [`Channel`]. This process has none to itself.
pub(super) struct Connections(Vec<[Option<TcpStream>; 2]>);

#[derive(Clone, Copy)]
enum Channel {
    Data,
    Control,
}

/// The first thing said on a connection, by both sides.
#[derive(Clone, Copy)]
struct Greeting {
    /// A fingerprint of the version, and of the numbers of processes and workers.
    shape: u64,
    process: usize,
    channel: Channel,
}

/// Makes the connections of one process.
struct Dialler<'c> {
    cluster: &'c Cluster,
    shape: u64,
}

impl Connections {
    /// Calls the processes before this one, and is called by those after it.
    pub(super) fn open(cluster: &Cluster, shape: u64, budget: &Budget) -> Result<Self, Stopped> {
        let mut open = Self(cluster.hosts.iter().map(|_| [None, None]).collect());
        let (dialler, own) = (Dialler { cluster, shape }, cluster.process);
        let fault = |process, what: &str, error: &io::Error| {
            Stopped::Cluster(format!("{} {what}: {error}", cluster.name(process)))
        };
        let listener = (own + 1 < cluster.hosts.len()).then(|| listen(&cluster.hosts[own]));
        let listener = listener.transpose().map_err(|error| fault(own, "cannot listen", &error))?;
        let (started, mut last_error) = (Instant::now(), io::Error::from(ErrorKind::TimedOut));
        while let Some((process, channel)) = open.first_missing(own) {
            budget.check(0)?;
            if started.elapsed() > JOIN_TIME {
                return Err(fault(process, "did not join within a minute", &last_error));
            }
            let attempt = match &listener {
                Some(listener) if process > own => dialler.answer(listener),
                _ => dialler.call(process, channel),
            };
            match attempt {
                Ok((greeting, _)) if greeting.shape != shape => {
                    return Err(Stopped::other_job(greeting.process));
                }
                Ok((greeting, stream)) => open.admit(greeting, stream, own)?,
                Err(error) => {
                    if error.kind() != ErrorKind::WouldBlock {
                        last_error = error;
                    }
                    thread::sleep(RETRY);
                }
            }
        }
        Ok(open)
    }

    /// The streams for timely.
    pub(super) fn data(&self) -> io::Result<Vec<Option<Quiet>>> {
        let copy = |stream: &TcpStream| stream.try_clone().map(Quiet);
        self.0
            .iter()
            .map(|pair| pair[Channel::Data as usize].as_ref().map(copy).transpose())
            .collect()
    }

    /// Each other process, and the control connection to it.
    pub(super) fn control(&self) -> impl Iterator<Item = (usize, &TcpStream)> {
        let streams = self.0.iter().map(|pair| pair[Channel::Control as usize].as_ref());
        streams.enumerate().filter_map(|(process, stream)| Some((process, stream?)))
    }

    fn first_missing(&self, own: usize) -> Option<(usize, Channel)> {
        let others = (0..self.0.len()).filter(|&process| process != own);
        let mut all = others.flat_map(|process| Channel::ALL.map(|channel| (process, channel)));
        all.find(|&(process, channel)| self.0[process][channel as usize].is_none())
    }

    fn admit(&mut self, greeting: Greeting, stream: TcpStream, own: usize) -> Result<(), Stopped> {
        let Greeting { process, channel, .. } = greeting;
        let slot = self.0.get_mut(process).map(|pair| &mut pair[channel as usize]);
        let taken = || Stopped::Cluster(format!("two processes have the number {process}"));
        *slot.filter(|slot| slot.is_none() && process != own).ok_or_else(taken)? = Some(stream);
        Ok(())
    }
}

impl Channel {
    const ALL: [Channel; 2] = [Channel::Data, Channel::Control];
}

impl Dialler<'_> {
    fn call(&self, process: usize, channel: Channel) -> io::Result<(Greeting, TcpStream)> {
        let mut connected = Err(ErrorKind::AddrNotAvailable.into());
        for address in self.cluster.hosts[process].to_socket_addrs()? {
            connected = connected.or_else(|_| TcpStream::connect_timeout(&address, ATTEMPT));
        }
        let stream = connected?;
        self.greet(&stream, channel)?;
        // The other side answers once it has reached all the processes before it.
        Ok((Greeting::read(&stream, JOIN_TIME)?, stream))
    }

    fn answer(&self, listener: &TcpListener) -> io::Result<(Greeting, TcpStream)> {
        let (stream, _) = listener.accept()?;
        stream.set_nonblocking(false)?;
        let greeting = Greeting::read(&stream, ATTEMPT)?;
        self.greet(&stream, greeting.channel)?;
        Ok((greeting, stream))
    }

    fn greet(&self, mut stream: &TcpStream, channel: Channel) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let words = [MAGIC, self.shape, self.cluster.process as u64, channel as u64];
        stream.write_all(words.map(u64::to_be_bytes).as_flattened())
    }
}

impl Greeting {
    fn read(mut stream: &TcpStream, timeout: Duration) -> io::Result<Self> {
        let mut bytes = [[0; 8]; 4];
        stream.set_read_timeout(Some(timeout))?;
        stream.read_exact(bytes.as_flattened_mut())?;
        stream.set_read_timeout(None)?;
        match bytes.map(u64::from_be_bytes) {
            [MAGIC, shape, process, channel @ 0..2] => Ok(Self {
                shape,
                process: process as usize,
                channel: Channel::ALL[channel as usize],
            }),
            _ => Err(io::Error::other("what answers there is not dlparse")),
        }
    }
}

fn listen(address: &str) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

/// A stream that blocks for ever once it ends or fails. Timely panics on a broken stream, which
/// would end the process before the control connection could say which peer was lost.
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
