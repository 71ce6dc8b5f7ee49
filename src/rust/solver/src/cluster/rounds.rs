//! One request to each worker, and the ways to cut data up for them and to add their answers.

use std::ops::Range;

use serde::de::DeserializeOwned;

use super::Cluster;
use super::message::{Message, Request, decode, encode};
use crate::design::{Findings, Survey};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::add_scaled;

/// The workers, as one path sees them.
#[derive(Clone, Copy)]
pub struct Rounds<'a> {
    pub cluster: &'a Cluster<'a>,
    pub path: usize,
}

impl Cluster<'_> {
    /// Asks the workers for which there is a `message`, given their features.
    pub(super) fn send<T: DeserializeOwned>(
        &self,
        message: impl Fn(Range<usize>) -> Option<Message>,
    ) -> Result<Vec<T>> {
        let requests = self.features.iter().map(|own| message(own.clone()).map(|message| encode(&message)));
        Ok(self.link.exchange(requests.collect())?.into_iter().map(|reply| decode(&reply)).collect())
    }

    /// Asks the workers that hold some of `features`, which increase, about their own.
    pub(super) fn send_about<T: DeserializeOwned>(
        &self,
        features: &[usize],
        message: impl Fn(Vec<usize>) -> Message,
    ) -> Result<Vec<T>> {
        self.send(|own| {
            let held: Vec<usize> =
                features.iter().filter(|j| own.contains(j)).map(|j| j - own.start).collect();
            (!held.is_empty()).then(|| message(held))
        })
    }

    /// Answers a survey of each of some `paths` in one round.
    pub(super) fn survey_paths(&self, paths: &[usize], surveys: &[Survey]) -> Result<Vec<Findings>> {
        let replies: Vec<Vec<Findings>> = self.send(|own| {
            let mut surveys = surveys.to_vec();
            surveys
                .iter_mut()
                .flat_map(|survey| &mut survey.probes)
                .for_each(|probe| probe.2 = share(&probe.2, &own));
            Some(Message::Survey(paths.to_vec(), surveys))
        })?;
        let merge = |(at, survey): (usize, &Survey)| {
            let parts = self.features.iter().zip(&replies).map(|(own, reply)| (own.start, reply[at].clone()));
            Findings::merged(parts, survey.wanted)
        };
        Ok(surveys.iter().enumerate().map(merge).collect())
    }
}

impl Rounds<'_> {
    /// As [`Cluster::send`], about this path.
    pub fn ask_some<T: DeserializeOwned>(
        &self,
        request: impl Fn(Range<usize>) -> Option<Request>,
    ) -> Result<Vec<T>> {
        self.cluster.send(|own| request(own).map(|request| Message::About(self.path, request)))
    }

    pub fn ask_about<T: DeserializeOwned>(
        &self,
        features: &[usize],
        request: impl Fn(Vec<usize>) -> Request,
    ) -> Result<Vec<T>> {
        self.cluster.send_about(features, |held| Message::About(self.path, request(held)))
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
