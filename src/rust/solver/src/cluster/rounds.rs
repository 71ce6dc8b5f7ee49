//! One request to each worker, and the ways to cut data up for them and to add their answers.

use std::ops::Range;

use serde::de::DeserializeOwned;

use super::Cluster;
use super::message::{Request, decode, encode};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::add_scaled;

/// The workers, as one path sees them.
#[derive(Clone, Copy)]
pub struct Rounds<'a> {
    pub cluster: &'a Cluster<'a>,
    pub path: usize,
}

impl Rounds<'_> {
    /// Asks the workers for which `request`, given their features, has a question.
    pub fn ask_some<T: DeserializeOwned>(
        &self,
        request: impl Fn(Range<usize>) -> Option<Request>,
    ) -> Result<Vec<T>> {
        let addressed =
            |own: &Range<usize>| request(own.clone()).map(|request| encode(&(self.path, request)));
        let replies = self.cluster.link.exchange(self.cluster.features.iter().map(addressed).collect())?;
        Ok(replies.into_iter().map(|reply| decode(&reply)).collect())
    }

    /// Asks the workers that hold some of `features`, which increase, about their own.
    pub fn ask_about<T: DeserializeOwned>(
        &self,
        features: &[usize],
        request: impl Fn(Vec<usize>) -> Request,
    ) -> Result<Vec<T>> {
        self.ask_some(|own| {
            let held: Vec<usize> =
                features.iter().filter(|j| own.contains(j)).map(|j| j - own.start).collect();
            (!held.is_empty()).then(|| request(held))
        })
    }

    pub fn ask_all<T: DeserializeOwned>(&self, request: impl Fn(Range<usize>) -> Request) -> Result<Vec<T>> {
        self.ask_some(|own| Some(request(own)))
    }
}

/// The entries of `vector` on a worker's features, counted from its first.
pub fn share(vector: &SparseVector, own: &Range<usize>) -> SparseVector {
    vector.within(own.clone()).map(|(j, value)| (j - own.start, value)).collect()
}

/// Adds up the workers' vectors, place by place.
pub fn totals(replies: impl IntoIterator<Item = Vec<Vec<f64>>>) -> Vec<Vec<f64>> {
    let add = |mut totals: Vec<Vec<f64>>, vectors: Vec<Vec<f64>>| {
        totals.iter_mut().zip(&vectors).for_each(|(total, vector)| add_scaled(total, 1.0, vector));
        totals
    };
    replies.into_iter().reduce(add).expect("some worker was asked")
}

/// Adds up one vector from each worker.
pub fn total(replies: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    totals(replies.into_iter().map(|vector| vec![vector])).remove(0)
}
