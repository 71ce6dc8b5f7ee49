//! A sequence of lambdas, each taken through its LLA steps.

use super::Penalty;
use crate::design::Side;
use crate::error::Result;
use crate::program::{Instance, Job, Method, Problem, Resume, Solution, Solver};
use crate::solvers::start;
use crate::tolerance;

/// What to solve at each lambda, and how.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub penalty: Penalty,
    pub lla_steps: usize,
    pub method: Method,
}

/// Solves `lambdas`, which decrease, and hands each solution to `keep` until that returns false.
pub fn trace(
    problem: &Problem<'_>,
    lambdas: &[f64],
    recipe: &Recipe,
    keep: impl FnMut(Solution) -> Result<bool>,
) -> Result<()> {
    trace_with(start(problem, &recipe.method)?.as_mut(), problem, lambdas, recipe, keep)
}

/// As [`trace`], by a solver that has been started on `problem`.
pub(crate) fn trace_with(
    solver: &mut dyn Solver,
    problem: &Problem<'_>,
    lambdas: &[f64],
    recipe: &Recipe,
    mut keep: impl FnMut(Solution) -> Result<bool>,
) -> Result<()> {
    let monitor = problem.design.monitor();
    let job = |&lambda: &f64| Job { instance: Instance::plain(lambda), stage: 0, start: None };
    let jobs: Vec<Job<'_>> = lambdas.iter().map(job).collect();
    let mut done = 0;
    'path: while done < jobs.len() {
        let mut solutions = solver.advance(&jobs[done..])?;
        for stage in 1..=recipe.lla_steps {
            if !reweight(problem, recipe.penalty, stage, solver, &mut solutions)? {
                break;
            }
        }
        for solution in solutions {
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

/// Takes one LLA step from each solution whose weights still move. Returns whether any did.
fn reweight(
    problem: &Problem<'_>,
    penalty: Penalty,
    stage: usize,
    solver: &mut dyn Solver,
    solutions: &mut [Solution],
) -> Result<bool> {
    let factors = problem.limits.weights[Side::Dual as usize];
    let (mut places, mut jobs) = (Vec::new(), Vec::new());
    for (place, solution) in solutions.iter().enumerate() {
        let instance = penalty.linearise(factors, solution.instance.lambda, &solution.primal);
        if moved(&instance, &solution.instance) || moved(&solution.instance, &instance) {
            places.push(place);
            jobs.push(Job { instance, stage, start: Some(solution) });
        }
    }
    let mut next = Vec::new();
    while next.len() < jobs.len() {
        next.extend(solver.advance(&jobs[next.len()..])?);
    }
    for (&place, solution) in places.iter().zip(next) {
        solutions[place] =
            Solution { iterations: solution.iterations + solutions[place].iterations, ..solution };
    }
    Ok(!places.is_empty())
}

fn moved(from: &Instance, to: &Instance) -> bool {
    from.weight_factors.iter().any(|(j, factor)| {
        (factor - to.weight_factors.get(j).unwrap_or(1.0)).abs() > tolerance::SETTLED_WEIGHT
    })
}
