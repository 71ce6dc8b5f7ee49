//! The times at which events happen, and the stretch of them that each row lives through.

use std::ops::Range;

/// A row is at risk after its start, up to and including its stop.
#[derive(Clone, Copy, Debug)]
pub struct Survival<'a> {
    /// `None` for right-censored times.
    pub start: Option<&'a [f64]>,
    pub stop: &'a [f64],
    /// 1 for an event, and 0 for censoring.
    pub status: &'a [f64],
    pub strata: Option<&'a [f64]>,
}

/// How tied events share their risk set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ties {
    Efron,
    Breslow,
}

/// The rows of one stratum whose events are at one time.
pub struct EventTime {
    pub rows: Vec<usize>,
    /// The first event time of its stratum.
    pub first: usize,
}

pub struct Timeline {
    /// Stratum by stratum, in order of time.
    pub times: Vec<EventTime>,
    /// Each row with the event times at which it is at risk and has no event, if there are any.
    pub survivals: Vec<(usize, Range<usize>)>,
}

impl Timeline {
    /// Of the rows with positive `weights`.
    pub fn new(Survival { start, stop, status, strata }: Survival<'_>, weights: &[f64]) -> Self {
        let stratum = |i: usize| strata.map_or(0.0, |strata| strata[i]);
        let mut rows: Vec<usize> = (0..stop.len()).filter(|&i| weights[i] > 0.0).collect();
        rows.sort_by(|&a, &b| stratum(a).total_cmp(&stratum(b)).then(stop[a].total_cmp(&stop[b])));
        let (mut times, mut survivals) = (Vec::<EventTime>::new(), Vec::new());
        for own in rows.chunk_by(|&a, &b| stratum(a) == stratum(b)) {
            let first = times.len();
            for tie in own.chunk_by(|&a, &b| stop[a] == stop[b]) {
                let before = times.len();
                let events: Vec<usize> = tie.iter().copied().filter(|&i| status[i] > 0.0).collect();
                if !events.is_empty() {
                    times.push(EventTime { rows: events, first });
                }
                for &i in tie {
                    let missed =
                        |start: &[f64]| times[first..].partition_point(|time| stop[time.rows[0]] <= start[i]);
                    let survived =
                        first + start.map_or(0, missed)..if status[i] > 0.0 { before } else { times.len() };
                    if !survived.is_empty() {
                        survivals.push((i, survived));
                    }
                }
            }
        }
        Self { times, survivals }
    }
}
