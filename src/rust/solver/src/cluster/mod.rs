//! Fitting a path whose columns lie on other machines.
//!
//! The coordinator runs the usual solvers on a design that turns each of their operations into at
//! most one round of messages. Each [`Worker`] answers from a view of its own columns. The host
//! carries the bytes, through a [`Link`].

mod columns;
mod message;
mod remote;
mod rounds;
mod steps;
mod worker;

use std::ops::Range;

pub use worker::Worker;

use crate::error::{Error, Result};
use crate::models::regression::{self, Fit, Response, Settings};
use crate::monitor::Monitor;
use crate::program::Algorithm;
use remote::Remote;
use rounds::Rounds;

/// The host's way to reach the workers.
pub trait Link: Sync {
    /// Hands each worker its request, if it has one, and returns the replies in the same order.
    fn exchange(&self, requests: Vec<Option<Vec<u8>>>) -> Result<Vec<Vec<u8>>>;
}

/// Where the columns of X are.
pub struct Cluster<'a> {
    pub link: &'a dyn Link,
    pub n_rows: usize,
    /// The features of each worker, which follow those of the worker before.
    pub features: &'a [Range<usize>],
}

/// As [`regression::fit`]. Paths that are fitted at the same time must differ in their `path` number.
pub fn fit(
    cluster: &Cluster<'_>,
    path: usize,
    response: Response<'_>,
    row_weights: Option<&[f64]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Fit> {
    if matches!(settings.recipe.method.algorithm, Algorithm::Restarted | Algorithm::Baseline(_)) {
        return Err(Error::Unsupported);
    }
    let rows = response.observations(cluster.n_rows, row_weights, settings);
    let remote = Remote::open(Rounds { cluster, path }, &rows, response, settings, monitor)?;
    let fit = regression::follow(&remote, &rows, &remote.summary, settings)?;
    remote.close()?;
    Ok(fit)
}
