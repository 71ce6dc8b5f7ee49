//! The matrix uncertainty (MU) selector of Rosenbaum and Tsybakov (2010), by any solver.
//!
//! Its bounds are at the radius lambda + delta |b|, where |b| is the weighted norm that is minimised.
//! The least norm f at a radius is convex, falling and piecewise linear, so the ordinary solution at
//! the one root of radius = lambda + delta f(radius) is optimal: a feasible point of smaller norm would
//! be feasible at that radius too. The dual point gives the slope of f, and Newton's method ends
//! exactly, as soon as it stands on the root's piece.

use crate::design::Side;
use crate::error::Result;
use crate::numeric::task::Task;
use crate::program::{Instance, Job, Method, Problem, Solution, Solver, certify_all};

/// A tangent lies below f, so a step down overshoots, into models that are dear to find. The radius
/// falls to no less than this share of itself,
const LONGEST_FALL: f64 = 0.8;
/// until it is below this share of lambda_max, where the path hardly bends.
const LAST_BEND: f64 = 1e-6;
/// Full steps for one instance. An exact solver needs a few; the rest keep any other from hanging.
const MOST_STEPS: usize = 40;

/// The line that touches f at a solution.
#[derive(Clone, Copy)]
struct Tangent {
    radius: f64,
    norm: f64,
    descent: f64,
}

/// A solver whose solutions have the radius, and not lambda, in their instance.
pub struct MatrixUncertainty<'a> {
    inner: Box<dyn Solver + 'a>,
    problem: &'a Problem<'a>,
    method: &'a Method,
    delta: f64,
    /// At the last l1 solution that was looked at.
    last: Tangent,
    /// How many l1 jobs to try at once: it grows while they lie on one piece.
    batch: usize,
}

impl<'a> MatrixUncertainty<'a> {
    pub fn new(
        inner: Box<dyn Solver + 'a>,
        problem: &'a Problem<'a>,
        method: &'a Method,
        delta: f64,
    ) -> Self {
        let last = Tangent { radius: problem.lambda_max, norm: 0.0, descent: 0.0 };
        Self { inner, problem, method, delta, last, batch: 1 }
    }

    fn tangent(&self, Solution { instance, primal, dual, .. }: &Solution) -> Tangent {
        Tangent {
            radius: instance.lambda,
            norm: self.problem.weighted_norm(Side::Dual, instance, primal),
            descent: self.problem.weighted_norm(Side::Primal, instance, dual),
        }
    }

    /// Where the root would be if f were its tangent.
    fn root(&self, Tangent { radius, norm, descent }: Tangent, lambda: f64) -> f64 {
        // Written as a mean of two radii, so that no delta overflows.
        let share = 1.0 / (1.0 + self.delta * descent);
        let reach = if descent > 0.0 { radius + norm / descent } else { 0.0 };
        if share < 0.5 {
            share * lambda + (1.0 - share) * reach
        } else {
            share * (lambda + self.delta * (norm + descent * radius))
        }
    }

    /// The radius at which the bounds of `solution` truly lie.
    fn true_radius(&self, solution: &Solution, lambda: f64) -> f64 {
        lambda + self.delta * self.tangent(solution).norm
    }

    fn is_certified(&self, solution: &Solution) -> bool {
        solution.certificate.error() <= self.method.tolerance_for(solution.algorithm)
    }

    /// The leading `trials` that stand at their roots, each moved to its true radius and certified
    /// there. With `settle`, the first is taken wherever it stands.
    async fn accept(&self, jobs: &[Job<'_>], trials: &[Solution], settle: bool) -> Result<Vec<Solution>> {
        let mut moved = Vec::new();
        for (job, trial) in jobs.iter().zip(trials) {
            let radius = self.true_radius(trial, job.instance.lambda);
            let allowed = self.method.tolerance_for(trial.algorithm) * self.problem.reference_lambda(radius);
            if (radius - trial.instance.lambda).abs() > allowed && !(settle && moved.is_empty()) {
                break;
            }
            moved.push(Solution {
                instance: Instance { lambda: radius, ..job.instance.clone() },
                ..trial.clone()
            });
        }
        if moved.is_empty() {
            return Ok(moved);
        }
        let verdict =
            certify_all(self.problem, &moved.iter().map(Solution::claim).collect::<Vec<_>>(), 0).await?;
        moved.iter_mut().zip(verdict.certificates).for_each(|(moved, own)| moved.certificate = own);
        let may_improve = |at: usize| self.is_certified(&trials[at]) && !self.is_certified(&moved[at]);
        let count = (usize::from(settle)..moved.len()).find(|&at| may_improve(at)).unwrap_or(moved.len());
        moved.truncate(count);
        Ok(moved)
    }
}

impl Solver for MatrixUncertainty<'_> {
    fn advance<'s>(&'s mut self, jobs: &'s [Job<'s>]) -> Task<'s, Vec<Solution>> {
        Box::pin(async move {
            let (stage, mut start) = (jobs[0].stage, jobs[0].start.cloned());
            // An LLA step changes f, so it first stays at its radius to learn the new tangent.
            let stay = |start: &Solution| Tangent { descent: f64::NAN, ..self.tangent(start) };
            let mut tangent = start.as_ref().map_or(self.last, stay);
            let (mut steps, mut iterations) = (0, 0);
            loop {
                let bends = tangent.radius > LAST_BEND * self.problem.lambda_max;
                let floor =
                    if bends { LONGEST_FALL * tangent.radius.min(self.problem.lambda_max) } else { 0.0 };
                let root = |job: &Job<'_>| {
                    if tangent.descent.is_nan() {
                        tangent.radius
                    } else {
                        self.root(tangent, job.instance.lambda)
                    }
                };
                let count = if start.is_none() { self.batch.min(jobs.len()) } else { 1 };
                let within_reach = jobs[..count].iter().take_while(|job| root(job) >= floor).count();
                let at_radius = |job: &Job<'_>| Job {
                    instance: Instance { lambda: root(job).max(floor), ..job.instance.clone() },
                    stage,
                    start: start.as_ref(),
                };
                let attempts: Vec<Job<'_>> = jobs[..within_reach.max(1)].iter().map(at_radius).collect();
                let mut trials = self.inner.advance(&attempts).await?;
                steps += usize::from(within_reach > 0);
                iterations += trials[0].iterations;
                trials[0].iterations = iterations;
                let accepted = self.accept(jobs, &trials, steps >= MOST_STEPS).await?;
                tangent = self.tangent(&trials[accepted.len().min(trials.len() - 1)]);
                if stage == 0 {
                    (self.last, self.batch) =
                        (tangent, if accepted.len() == trials.len() && steps == 1 { 2 * count } else { 1 });
                }
                if !accepted.is_empty() {
                    return Ok(accepted);
                }
                start = start.and(trials.into_iter().next());
            }
        })
    }
}
