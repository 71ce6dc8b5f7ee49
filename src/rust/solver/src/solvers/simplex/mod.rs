//! The exact path, by the simplex method on a condensed tableau.
//!
//! At a vertex the support S and the tight constraints E have one size, and the basis is only
//! `A[E, S]`. A [`track`] keeps a [`working_set`] around them, and checks its answers against all
//! features. The [`tableau`] holds that set in pivoted form, and [`phases`] of [`pivot`]s take it from
//! one instance to the next.

mod accuracy;
mod condensed;
mod edges;
mod loading;
mod matrices;
mod phases;
mod pivot;
mod selection;
mod slots;
mod tableau;
mod tolerance;
mod track;
mod working_set;

use track::{LONGEST_STEP, Track};

use crate::error::Result;
use crate::program::{Job, Problem, Solution, Solver};

/// Later LLA steps share the last track, which bounds the memory.
const MOST_TRACKS: usize = 3;
/// The monitor counts memory by its name.
const NAMES: [&str; MOST_TRACKS] = [
    "the working set of the simplex method",
    "the working set of the first reweighting",
    "the working set of later reweightings",
];

/// The outcome of pivoting on a budget.
pub enum Progress {
    Solved(Vec<Solution>),
    /// The point reached, which has no certificate.
    TooCostly(Box<Solution>),
}

/// One track for each stage of LLA: a stage's solutions at neighbouring lambdas are closer to one
/// another than to those of the stage before.
pub struct Simplex<'a> {
    problem: &'a Problem<'a>,
    max_pivots: Option<usize>,
    tracks: [Option<Track<'a>>; MOST_TRACKS],
}

impl<'a> Simplex<'a> {
    pub fn new(problem: &'a Problem<'a>, max_pivots: Option<usize>) -> Self {
        Self { problem, max_pivots, tracks: Default::default() }
    }

    /// As [`Solver::advance`], but gives up if the first job needs more than `budget` entries read.
    pub fn advance_within(&mut self, jobs: &[Job<'_>], budget: f64) -> Result<Progress> {
        let is_near = |from: f64, job: &Job<'_>| (LONGEST_STEP * from..=from).contains(&job.instance.lambda);
        let at = jobs[0].stage.min(MOST_TRACKS - 1);
        let track = match (&mut self.tracks[at], jobs[0].start) {
            (Some(track), Some(start)) if !is_near(track.lambda, &jobs[0]) => {
                track.restart(start)?;
                track
            }
            (Some(track), _) => track,
            (vacant, start) => vacant.insert(Track::new(self.problem, NAMES[at], start)?),
        };
        let follows =
            |pair: &&[Job<'_>]| pair[1].start.is_none() || is_near(pair[0].instance.lambda, &pair[1]);
        let run = 1 + jobs.windows(2).take_while(follows).count();
        track.advance(&jobs[..run], self.max_pivots, budget)
    }
}

impl Solver for Simplex<'_> {
    fn advance(&mut self, jobs: &[Job<'_>]) -> Result<Vec<Solution>> {
        match self.advance_within(jobs, f64::INFINITY)? {
            Progress::Solved(solutions) => Ok(solutions),
            Progress::TooCostly(_) => unreachable!("the budget has no limit"),
        }
    }
}
