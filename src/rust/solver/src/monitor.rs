//! The host's handle on a running fit: stopping it, its progress and its memory limit.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Result};

/// Shared between the host's thread and every worker.
#[derive(Debug)]
pub struct Monitor {
    interrupted: AtomicBool,
    solved: AtomicUsize,
    memory_limit: f64,
}

impl Monitor {
    /// A monitor that refuses any one structure of more than `memory_limit` bytes.
    pub fn new(memory_limit: f64) -> Self {
        Self { interrupted: AtomicBool::new(false), solved: AtomicUsize::new(0), memory_limit }
    }

    /// Makes every later [`Self::check`] fail.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// Called by every loop that can run for more than a few milliseconds.
    pub fn check(&self) -> Result<()> {
        if self.interrupted.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// The number of lambdas finished so far, over all paths.
    pub fn solved(&self) -> usize {
        self.solved.load(Relaxed)
    }

    /// Counts `count` more lambdas as finished.
    pub fn advance(&self, count: usize) {
        self.solved.fetch_add(count, Relaxed);
    }

    /// Asks for room before allocating, because a failed allocation aborts the process.
    pub fn allow_doubles(&self, what: &'static str, count: f64) -> Result<()> {
        let bytes = 8.0 * count;
        if bytes <= self.memory_limit { Ok(()) } else { Err(Error::Memory { what, bytes }) }
    }
}

impl Default for Monitor {
    fn default() -> Self {
        Self::new(f64::INFINITY)
    }
}
