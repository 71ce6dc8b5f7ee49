//! The exact path, by the parametric simplex method.
//!
//! At a vertex the support S and the tight constraints E have one size, and the basis is only
//! `A[E, S]`. A [`track`] keeps a working set around them, a [`homotopy`] moves through it from
//! one instance to the next, and each breakpoint on the way is one [`pivot`].

mod basis;
mod homotopy;
mod inverse;
mod members;
mod pivot;
mod selection;
mod tableau;
mod track;

use faer::prelude::*;

use track::{LONGEST_STEP, Track};

use crate::design::Side;
use crate::error::Result;
use crate::program::{Job, Problem, Solution, Solver};

/// Later LLA steps share the last track, which bounds the memory.
const MOST_TRACKS: usize = 3;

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
        let track = match (&mut self.tracks[jobs[0].stage.min(MOST_TRACKS - 1)], jobs[0].start) {
            (Some(track), Some(start)) if !is_near(track.lambda, &jobs[0]) => {
                track.restart(start)?;
                track
            }
            (Some(track), _) => track,
            (vacant, start) => vacant.insert(Track::new(self.problem, start)?),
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

/// A matrix as the primal side sees it, or its transpose for the dual side.
fn oriented(matrix: &Mat<f64>, side: Side) -> MatRef<'_, f64> {
    if side == Side::Primal { matrix.as_ref() } else { matrix.transpose() }
}

fn oriented_mut(matrix: &mut Mat<f64>, side: Side) -> MatMut<'_, f64> {
    if side == Side::Primal { matrix.as_mut() } else { matrix.as_mut().transpose_mut() }
}

/// Makes room in steps, since faer would move the matrix for every new row. An odd number of cache
/// lines to a column keeps a row from falling into one cache set.
fn reserve(matrix: &mut Mat<f64>, rows: usize, columns: usize) {
    let step = |count: usize| count.next_multiple_of((count / 8).next_power_of_two().max(32));
    matrix.reserve(step(rows) + 8, step(columns));
}
