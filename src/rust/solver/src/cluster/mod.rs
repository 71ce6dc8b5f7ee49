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

use crate::design::{Findings, Survey};
use crate::error::{Error, Result};
use crate::models::source::{Order, Source, Standardised};
use crate::program::Algorithm;
use remote::Remote;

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

impl Source for Cluster<'_> {
    fn n_rows(&self) -> usize {
        self.n_rows
    }

    fn n_columns(&self) -> usize {
        self.features.last().map_or(0, |last| last.end)
    }

    fn open<'a>(&'a self, order: Order<'a>) -> Result<Vec<Box<dyn Standardised + 'a>>> {
        if matches!(order.settings.recipe.method.algorithm, Algorithm::Restarted | Algorithm::Baseline(_)) {
            return Err(Error::Unsupported);
        }
        Ok(Remote::open(self, order)?
            .into_iter()
            .map(|remote| Box::new(remote) as Box<dyn Standardised>)
            .collect())
    }

    fn survey(&self, paths: &[&dyn Standardised], surveys: Vec<Survey>) -> Result<Vec<Findings>> {
        let found = self.survey_paths(&paths.iter().map(|path| path.path()).collect::<Vec<_>>(), &surveys)?;
        paths.iter().zip(&found).for_each(|(path, found)| path.review(found));
        Ok(found)
    }
}
