//! Work that can pause. A path pauses when it needs a pass over X, so that others can share the pass.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use crate::error::Result;

pub type Task<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// Runs `task` until it is done or pauses. Whoever resumes it knows when to, so nothing wakes it.
pub fn resume<T>(task: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Option<T> {
    match task.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => Some(outcome),
        Poll::Pending => None,
    }
}

/// Runs a `task` that has no one to wait for.
pub fn complete<T>(task: impl Future<Output = T>) -> T {
    resume(pin!(task)).expect("a path that shares no passes never pauses")
}
