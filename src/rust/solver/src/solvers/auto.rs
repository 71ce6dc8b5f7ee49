//! Simplex while it is the cheaper solver, then the restarted method.
//!
//! The choice rests on counted work and never on the clock, so a fit repeats exactly.

use super::restarted::{Price, Restarted};
use super::simplex::{Progress, Simplex};
use crate::numeric::task::Task;
use crate::program::{Algorithm, Job, Method, Problem, Solution, Solver};

/// About the iterations that one hard instance takes, times the root of the tolerance.
const ITERATIONS: f64 = 25.0;
/// Less work than this takes a few seconds at most, which is worth it for an exact answer.
const ALWAYS_AFFORDABLE: f64 = 1e10;

pub struct Auto<'a> {
    problem: &'a Problem<'a>,
    method: &'a Method,
    /// The work that the restarted method would need for one instance.
    budget: f64,
    current: Current<'a>,
}

enum Current<'a> {
    Simplex(Box<Simplex<'a>>),
    /// Models only grow down the path, so there is no way back.
    Restarted(Box<Restarted<'a>>),
}

impl<'a> Auto<'a> {
    pub fn new(problem: &'a Problem<'a>, method: &'a Method) -> Self {
        let iterations = ITERATIONS / method.tolerance_for(Algorithm::Restarted).sqrt();
        let price = problem.design.view().and_then(Price::of);
        let budget =
            price.map_or(f64::INFINITY, |price| price.gram + price.inversion + iterations * price.iteration);
        let current = Current::Simplex(Box::new(Simplex::linear(problem, method)));
        Self { problem, method, budget: budget.max(ALWAYS_AFFORDABLE), current }
    }
}

impl Solver for Auto<'_> {
    fn advance<'s>(&'s mut self, jobs: &'s [Job<'s>]) -> Task<'s, Vec<Solution>> {
        Box::pin(async move {
            loop {
                match &mut self.current {
                    Current::Restarted(restarted) => return restarted.advance(jobs).await,
                    Current::Simplex(simplex) => match simplex.advance_within(jobs, self.budget).await? {
                        Progress::Solved(solutions) => return Ok(solutions),
                        Progress::TooCostly(reached) => {
                            let mut restarted = Restarted::new(self.problem, self.method)?;
                            restarted.last = *reached;
                            self.current = Current::Restarted(Box::new(restarted));
                        }
                    },
                }
            }
        })
    }
}
