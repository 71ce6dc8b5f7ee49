//! A sequence of lambdas, and the LLA steps at each.

use super::Penalty;
use super::family::{Estimate, Fitter};
use crate::design::Side;
use crate::error::Result;
use crate::program::{Instance, Job, Method, Problem, Resume, Solution};
use crate::solvers::start;
use crate::tolerance;

/// What to solve at each lambda, and how.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub penalty: Penalty,
    pub lla_steps: usize,
    pub method: Method,
}

/// Solves the l1 problem at `lambdas`, which decrease, and hands each solution to `keep` until that
/// returns false.
pub fn trace(
    problem: &Problem<'_>,
    lambdas: &[f64],
    method: &Method,
    mut keep: impl FnMut(Solution) -> Result<bool>,
) -> Result<()> {
    let monitor = problem.design.monitor();
    let mut solver = start(problem, method)?;
    let job = |&lambda: &f64| Job { instance: Instance::plain(lambda), stage: 0, start: None };
    let jobs: Vec<Job<'_>> = lambdas.iter().map(job).collect();
    let mut done = 0;
    'path: while done < jobs.len() {
        for solution in solver.advance(&jobs[done..])? {
            done += 1;
            monitor.advance(1);
            if !keep(Solution { resume: Resume::default(), ..solution })? {
                break 'path;
            }
        }
    }
    monitor.advance(jobs.len() - done);
    Ok(())
}

/// Takes the `estimates` of the first `l1_jobs` through their LLA steps, while any weight still moves.
pub(super) fn take_lla_steps(
    fitter: &mut dyn Fitter,
    problem: &Problem<'_>,
    recipe: &Recipe,
    l1_jobs: &[Job<'_>],
    estimates: &mut [Estimate],
) -> Result<()> {
    let factors = problem.limits.weights[Side::Dual as usize];
    for stage in 1..=recipe.lla_steps {
        let (mut places, mut jobs) = (Vec::new(), Vec::new());
        for (place, Estimate { solution, .. }) in estimates.iter().enumerate() {
            let instance =
                recipe.penalty.linearise(factors, l1_jobs[place].instance.lambda, &solution.primal);
            if moved(&instance, &solution.instance) || moved(&solution.instance, &instance) {
                places.push(place);
                jobs.push(Job { instance, stage, start: Some(solution) });
            }
        }
        if jobs.is_empty() {
            break;
        }
        let mut next = Vec::new();
        while next.len() < jobs.len() {
            next.extend(fitter.advance(&jobs[next.len()..])?);
        }
        for (place, mut estimate) in places.into_iter().zip(next) {
            estimate.solution.iterations += estimates[place].solution.iterations;
            estimates[place] = estimate;
        }
    }
    Ok(())
}

fn moved(from: &Instance, to: &Instance) -> bool {
    from.weight_factors.iter().any(|(j, factor)| {
        (factor - to.weight_factors.get(j).unwrap_or(1.0)).abs() > tolerance::SETTLED_WEIGHT
    })
}
