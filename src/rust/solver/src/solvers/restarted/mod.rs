//! A first-order method that reaches the certificate where pivots get too many.

mod resolvent;
mod splitting;
mod steps;

use splitting::Splitting;
use steps::{Epoch, Steps};

use crate::design::{Design, View};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::task::Task;
use crate::program::{Algorithm, Instance, Job, Method, Problem, Solution, Solver};
use crate::solvers::simplex::{Progress, Simplex};

/// Far more than a hard instance takes, and there so that no input can hang.
const DEFAULT_MAX_ITERATIONS: usize = 100_000;
/// Iterations between two certificates, each of which costs about one.
const CHECK_EVERY: usize = 25;
/// The iteration at which pivots first try to close the solve; they try again at each double.
const FIRST_CLOSING: usize = 200;
/// The share of the work so far that such a try may take.
const CLOSING_SHARE: f64 = 0.25;
/// The distances of the first iterations say little about gamma.
const FIRST_INVERSION: usize = 50;

const MATRICES: &str = "the matrices of the restarted method";

/// What the method costs on a view, in entries read.
pub struct Price {
    pub gram: f64,
    pub inversion: f64,
    pub iteration: f64,
}

impl Price {
    /// Fails if the matrices would pass the memory limit.
    pub fn of(view: &View<'_>) -> Result<Self> {
        let (n, p) = (view.n_rows() as f64, view.n_features() as f64);
        let size = n.min(p);
        view.monitor().could_allow_doubles(MATRICES, 2.0 * size * size)?;
        let sweep = if p > n { 2.0 * view.cost().product } else { 0.0 };
        // A matrix product does about four multiply-adds in the time that one entry is read.
        Ok(Self {
            gram: 0.5 * size * size * n.max(p) / 4.0,
            inversion: 2.0 * size.powi(3) / 4.0,
            iteration: sweep + 2.0 * size * size + 50.0 * p,
        })
    }
}

pub struct Restarted<'a> {
    problem: &'a Problem<'a>,
    method: &'a Method,
    view: &'a View<'a>,
    price: Price,
    /// Built at the first instance that needs an iteration.
    splitting: Option<Splitting<'a>>,
    /// The last l1 solution, from which the next lambda starts.
    pub last: Solution,
}

impl<'a> Restarted<'a> {
    pub fn new(problem: &'a Problem<'a>, method: &'a Method) -> Result<Self> {
        let view = problem.design.view()?;
        let last = Solution::zero(&Instance::plain(problem.lambda_max), Algorithm::Restarted);
        Ok(Self { problem, method, view, price: Price::of(view)?, splitting: None, last })
    }

    async fn solve(&mut self, instance: &Instance, start: &Solution) -> Result<Solution> {
        let problem = self.problem;
        let tolerance = self.method.tolerance_for(Algorithm::Restarted);
        let max_iterations = self.method.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS);
        let candidate = |[primal, dual]: [SparseVector; 2], iterations: usize| {
            Solution { iterations, ..Solution::new(instance, primal, dual, Algorithm::Restarted) }
                .certified(problem)
        };
        let is_solved = |solution: &Solution| tolerance > 0.0 && solution.certificate.error() <= tolerance;
        let unmoved = candidate([start.primal.clone(), start.dual.clone()], 0)?;
        if is_solved(&unmoved) {
            return Ok(unmoved);
        }
        let natural = Steps::natural(problem, instance);
        let splitting = match &mut self.splitting {
            Some(splitting) => splitting,
            vacant => vacant.insert(Splitting::new(self.view, natural)?),
        };
        splitting.aim(problem, instance, start, natural.weight)?;
        let inversion_wait =
            FIRST_INVERSION.max((3.0 * self.price.inversion / self.price.iteration) as usize);
        let (mut epoch, mut next_closing, mut next_inversion) =
            (Epoch::default(), FIRST_CLOSING, inversion_wait);
        for iteration in 1..=max_iterations {
            let residual = splitting.iterate(epoch.age + 1)?;
            if iteration % CHECK_EVERY == 0 {
                let solution = candidate(splitting.points(), iteration)?;
                if is_solved(&solution) {
                    return Ok(solution);
                }
                if iteration >= next_closing && iteration < max_iterations && tolerance > 0.0 {
                    next_closing *= 2;
                    let budget = CLOSING_SHARE * iteration as f64 * self.price.iteration;
                    let closed =
                        close_by_pivots(problem, &solution, budget, max_iterations - iteration).await?;
                    if let Some(closed) = closed.filter(is_solved) {
                        return Ok(closed);
                    }
                }
            }
            if epoch.ends_with(residual, iteration) {
                let steps =
                    splitting.steps.adapted(natural, splitting.travelled(), iteration >= next_inversion);
                if steps.gamma != splitting.steps.gamma {
                    next_inversion = iteration + inversion_wait;
                }
                splitting.restart(steps)?;
                epoch = Epoch::default();
            }
        }
        candidate(splitting.points(), max_iterations)
    }
}

/// Pivots from the basis that `near` suggests, if that costs no more than `budget`.
async fn close_by_pivots(
    problem: &Problem<'_>,
    near: &Solution,
    budget: f64,
    max_pivots: usize,
) -> Result<Option<Solution>> {
    let size = near.primal.len().min(near.dual.len()) as f64;
    // The working set and the inverse come before the first pivot.
    if size * size * (problem.design.cost().entry + size) > budget {
        return Ok(None);
    }
    let job = Job { instance: near.instance.clone(), stage: 0, start: Some(near) };
    let adopt = |closed: Solution| Solution {
        iterations: near.iterations + closed.iterations,
        algorithm: Algorithm::Restarted,
        ..closed
    };
    let method = Method { max_iterations: Some(max_pivots), ..Method::default() };
    Ok(match Simplex::linear(problem, &method).advance_within(&[job], budget).await? {
        Progress::Solved(mut solutions) => solutions.pop().map(adopt),
        Progress::TooCostly(_) => None,
    })
}

impl Solver for Restarted<'_> {
    fn advance<'s>(&'s mut self, jobs: &'s [Job<'s>]) -> Task<'s, Vec<Solution>> {
        Box::pin(async move {
            let job = &jobs[0];
            let last = self.last.clone();
            let solution = self.solve(&job.instance, job.start.unwrap_or(&last)).await?;
            if job.stage == 0 {
                self.last = solution.clone();
            }
            Ok(vec![solution])
        })
    }
}
