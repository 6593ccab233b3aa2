//! The sessions of one parser, which threads borrow in turn.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::parse::{Pipeline, Session};

/// The sessions that are not in use: as many as have ever run at once. Each is boxed, since a
/// session is large and moves twice for every input.
#[derive(Default)]
#[allow(clippy::vec_box)]
pub(super) struct Pool(Mutex<Vec<Box<Session>>>);

/// A session on loan. It goes back when this is dropped, with its tables warm.
pub(super) struct Loan<'p> {
    pool: &'p Pool,
    /// `None` only while it is being dropped.
    session: Option<Box<Session>>,
}

impl Pool {
    pub(super) fn lend(&self, pipeline: &Arc<Pipeline>) -> Loan<'_> {
        let known = self.idle().pop();
        let session = known.unwrap_or_else(|| Session::new(pipeline.clone()).into());
        Loan { pool: self, session: Some(session) }
    }

    #[allow(clippy::vec_box)]
    fn idle(&self) -> MutexGuard<'_, Vec<Box<Session>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Deref for Loan<'_> {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.session.as_ref().expect("it is on loan")
    }
}

impl DerefMut for Loan<'_> {
    fn deref_mut(&mut self) -> &mut Session {
        self.session.as_mut().expect("it is on loan")
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        // A panic may have left the tables half written.
        if let Some(mut session) = self.session.take().filter(|_| !std::thread::panicking()) {
            session.release();
            self.pool.idle().push(session);
        }
    }
}
