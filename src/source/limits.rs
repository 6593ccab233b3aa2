//! Bounds on memory and time, and the error for passing any bound.

use std::time::Duration;

use super::time::system_clock;
use super::{Diagnostic, Setting, show_bytes};

/// Bounds on the memory and the time of a job. Past one, the job ends in a
/// [`LimitError`](crate::LimitError).
///
/// ```
/// use dlparse::{Error, Limits, Options, Parser};
///
/// let options = Options::new().limits(Limits::new().max_memory(64 << 10));
/// let parser = Parser::with_options("S -> S a | a", &options)?;
/// assert!(matches!(parser.parse(&"a".repeat(100_000)), Err(Error::Limit(_))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) max_memory: usize,
    pub(crate) timeout: Option<Duration>,
    clock: fn() -> Duration,
    /// When the timeout began, if all jobs share it.
    started: Option<Duration>,
}

impl Limits {
    /// The default for [`Limits::max_memory`]: 2 GiB.
    pub const DEFAULT_MEMORY: usize = 2 << 30;

    /// The default bound on memory, and none on time.
    pub fn new() -> Self {
        Self { max_memory: Self::DEFAULT_MEMORY, timeout: None, clock: system_clock, started: None }
    }

    /// The most bytes that one stage of a job may hold.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// The longest that each job may take.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), started: None, ..self }
    }

    /// The longest that all jobs together may take, counted from this call.
    pub fn deadline_in(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), started: Some((self.clock)()), ..self }
    }

    /// Where the time comes from: a function that gives the time since any fixed moment. Set it
    /// before a deadline.
    ///
    /// The default is the system's clock. `wasm32-unknown-unknown` has none, so there time stands
    /// still, and no timeout is reached, until this is set.
    pub fn clock(self, now: fn() -> Duration) -> Self {
        Self { clock: now, ..self }
    }

    /// The same, with no bound on time.
    pub(crate) fn untimed(self) -> Self {
        Self { timeout: None, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// A bound was passed. This never means that the input is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LimitExceeded {
    /// The work needs more than [`Limits::max_memory`].
    #[error("the memory limit of {} was reached", show_bytes(*.limit))]
    Memory {
        /// The limit, in bytes.
        limit: usize,
    },
    /// The work grows so fast that it is expected to need more than [`Limits::max_memory`] allows.
    #[error("at the rate that facts grow, there would be more than the memory limit of {} allows", show_bytes(*.limit))]
    Forecast {
        /// The limit, in bytes.
        limit: usize,
    },
    /// The work takes longer than [`Limits::timeout`].
    #[error("the time limit of {} s was reached", .limit.as_secs_f64())]
    Time {
        /// The limit.
        limit: Duration,
    },
    /// One of the fixed limits.
    #[error("the limit of {limit} {what} was reached")]
    Size {
        /// What was counted, in the plural: "productions", "levels of nesting".
        what: &'static str,
        /// The most that is allowed.
        limit: u64,
    },
    /// One of the fixed limits, passed in matching a token.
    #[error("{limit}, in trying {place}")]
    Token {
        /// The limit.
        limit: Box<Self>,
        /// The token, and the text at which it was tried.
        place: Box<str>,
    },
}

impl LimitExceeded {
    /// The error that says so, and which setting raises the limit.
    pub(crate) fn diagnostic(&self) -> Diagnostic {
        let error = Diagnostic::error(self.to_string());
        match self {
            Self::Memory { .. } | Self::Forecast { .. } => error.changed_by(Setting::MaxMemory),
            Self::Time { .. } => error.changed_by(Setting::Timeout),
            Self::Size { .. } => error,
            Self::Token { .. } => error.hint(
                "look for a token that is never closed, or give the pattern only one way to match a \
                 text: `(a|b)*`, not `(a+|b)*`",
            ),
        }
    }
}

/// For work that can be left out: of the limits, only the one on time stays an error.
pub fn unless_out_of_time<T>(
    result: Result<T, LimitExceeded>,
) -> Result<Result<T, LimitExceeded>, LimitExceeded> {
    match result {
        Err(limit @ LimitExceeded::Time { .. }) => Err(limit),
        other => Ok(other),
    }
}

/// One of the fixed limits. Each has a row in `docs/limits.md`.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimit {
    /// What is counted, in the plural.
    pub what: &'static str,
    /// The most that is allowed.
    pub most: usize,
}

impl SizeLimit {
    /// Fails if `count` is too many.
    #[inline]
    pub fn check(self, count: usize) -> Result<(), LimitExceeded> {
        if count > self.most { Err(self.exceeded()) } else { Ok(()) }
    }

    /// The error for passing it.
    pub fn exceeded(self) -> LimitExceeded {
        LimitExceeded::Size { what: self.what, limit: self.most as u64 }
    }
}

/// [`Limits`] with the clock running. Each stage counts its own bytes, so refusals repeat.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    limits: Limits,
    started: Duration,
}

impl Budget {
    /// Starts the clock, unless a deadline has it running already.
    pub fn new(mut limits: Limits) -> Self {
        let started = limits.started.take().or_else(|| limits.timeout.map(|_| (limits.clock)()));
        Self { limits, started: started.unwrap_or_default() }
    }

    /// The time since some fixed moment. The library reads no other clock.
    pub fn now(&self) -> Duration {
        (self.limits.clock)()
    }

    /// The time that has passed since [`Budget::now`] gave `earlier`.
    pub fn since(&self, earlier: Duration) -> Duration {
        self.now().saturating_sub(earlier)
    }

    /// The limits being kept. A new budget made from them has the whole timeout again.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Fails if `bytes` is too much to hold, or time is up. Reads the clock, so call it once in
    /// some thousands of steps, and before each large allocation.
    pub fn check(&self, bytes: usize) -> Result<(), LimitExceeded> {
        if bytes > self.limits.max_memory {
            return Err(LimitExceeded::Memory { limit: self.limits.max_memory });
        }
        match self.limits.timeout {
            Some(limit) if self.since(self.started) > limit => Err(LimitExceeded::Time { limit }),
            _ => Ok(()),
        }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}

/// Looks at a [`Budget`] once in many steps of work.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    steps: usize,
}

impl Meter {
    /// Reading the clock costs some tens of steps, and this many pass in well under a millisecond.
    const INTERVAL: usize = 1 << 14;

    pub(crate) fn new(budget: Budget) -> Self {
        Self { budget, steps: 0 }
    }

    /// Counts `steps` of work, done while holding `bytes`.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), LimitExceeded> {
        self.steps += steps;
        if self.steps < Self::INTERVAL {
            return Ok(());
        }
        self.steps = 0;
        self.budget.check(bytes)
    }
}

/// A [`Meter`] whose steps have a fixed limit too.
#[derive(Debug)]
pub(crate) struct Allowance {
    limit: SizeLimit,
    spent: usize,
    meter: Meter,
}

impl Allowance {
    pub(crate) fn new(limit: SizeLimit, budget: &Budget) -> Self {
        Self { limit, spent: 0, meter: Meter::new(*budget) }
    }

    /// The steps so far.
    pub(crate) fn spent(&self) -> usize {
        self.spent
    }

    /// Counts `steps` of work, done while holding `bytes`.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), LimitExceeded> {
        self.spent = self.spent.saturating_add(steps);
        self.limit.check(self.spent)?;
        self.meter.spend(steps, bytes)
    }
}
