//! The sessions of one parser, which threads borrow.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use regex_automata::util::pool::{self, PoolGuard};

use crate::parse::{Pipeline, Session};

/// Empty until it is first lent.
type Slot = Option<Session>;

/// The sessions that are not in use. A thread mostly gets the one that it had last, without waiting
/// for the others, which matters when inputs are as short as the lines of a log.
pub(super) struct Pool(pool::Pool<Slot>);

/// A session on loan. It goes back when this is dropped, with its tables warm.
pub(super) struct Loan<'p>(PoolGuard<'p, Slot, fn() -> Slot>);

impl Pool {
    pub(super) fn new() -> Self {
        Self(pool::Pool::new(|| None))
    }

    pub(super) fn lend(&self, pipeline: &Arc<Pipeline>) -> Loan<'_> {
        let mut slot = self.0.get();
        slot.get_or_insert_with(|| Session::new(pipeline.clone()));
        Loan(slot)
    }
}

impl Deref for Loan<'_> {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.0.as_ref().expect("it was filled when lent")
    }
}

impl DerefMut for Loan<'_> {
    fn deref_mut(&mut self) -> &mut Session {
        self.0.as_mut().expect("it was filled when lent")
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        // A panic may have left the tables half written.
        if std::thread::panicking() { *self.0 = None } else { self.release() }
    }
}
