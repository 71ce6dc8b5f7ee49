//! The generalised Dantzig selector, by sequential quadratic programming (SQP).
//!
//! ```text
//! minimise  sum_j w_j |b_j|   subject to  |g_j(b)| <= level w_j,   g(b) = X'(y - mean(b))
//! ```
//!
//! The constraints are curved, so a solution is often no vertex of the linearised program, and
//! repeating that program cycles. Each [`newton`] step therefore solves a quadratic
//! [`subproblem`] with the exact curvature, by pivoting on one [`basis`]: it first [`restore`]s the
//! constraints, then [`descend`]s. Zeros are exact, as the support is explicit. All of that happens
//! on a [`working`] set, which each [`certificate`] renews from its pass over X.

mod basis;
mod certificate;
mod descend;
mod goal;
mod level;
mod newton;
mod products;
mod restore;
mod sample;
mod subproblem;
mod trust;
mod working;

use std::collections::HashSet;

pub use sample::{Likelihood, Local, Sample};

use crate::design::{Factored, Limits, Side};
use crate::error::{Error, Result};
use crate::program::{Algorithm, Instance, Method, Problem, Solution};
use crate::tolerance::CURVED_CERTIFICATE;
use certificate::{Claim, Verdict};
use goal::Goal;
use newton::{Newton, Outcome};
use working::WorkingSet;

/// Later LLA steps share the last track, which bounds the memory.
const MOST_TRACKS: usize = 3;
/// Between two passes over X, the level falls to no less than this share of itself.
const LONGEST_STEP: f64 = 0.7;
/// Below this share of lambda_max, the level may fall to its goal at once.
const LAST_LEVEL: f64 = 1e-5;
/// Newton's method aims at this share of the tolerance, and again at this share if that was too little.
const MARGIN: f64 = 0.03;
/// An instance is given up once Newton's method has failed at this many of its levels.
const MOST_FAILURES: usize = 3;

/// The data that all lambdas share.
struct CurvedProblem<'a> {
    design: &'a dyn Factored,
    sample: Sample,
    factors: &'a [f64],
    limits: Limits<'a>,
    unpenalised: &'a [usize],
    lambda_max: f64,
    /// What infeasibility is measured against at level 0: lambda_max, unless that is 0 too.
    top: f64,
}

impl CurvedProblem<'_> {
    fn weight(&self, instance: &Instance, feature: usize) -> f64 {
        self.factors[feature] * instance.weight_factors.get(feature).unwrap_or(1.0)
    }

    fn reference(&self, level: f64) -> f64 {
        if level > 0.0 { level } else { self.top }
    }
}

/// The answer to one instance.
#[derive(Clone, Debug)]
pub struct Answer {
    /// Its lambda includes the term in delta, and its iterations are Newton steps and pivots.
    pub solution: Solution,
    /// For the design's centred columns.
    pub intercept: f64,
    /// The weighted mean over the rows.
    pub deviance: f64,
    /// An estimate of the same on new rows.
    pub expected_deviance: f64,
    /// The size of the coefficients, as delta multiplies it.
    pub delta_norm: f64,
}

/// The last solution of one stage of LLA.
#[derive(Clone)]
struct Track {
    newton: Newton,
    /// How many lambdas had been begun when it was found.
    age: usize,
}

/// The solver at work on one problem.
pub struct Sqp<'a> {
    problem: CurvedProblem<'a>,
    delta: f64,
    tolerance: f64,
    most_work: usize,
    null_deviance: f64,
    tracks: Vec<Track>,
}

impl<'a> Sqp<'a> {
    /// Fits the unpenalised part of the model, from which every path starts. The `linear` problem
    /// gives the columns and their weights.
    pub fn new(linear: &'a Problem<'a>, sample: Sample, delta: f64, method: &Method) -> Result<Self> {
        let (design, limits) = (linear.design.factored()?, linear.limits);
        let mut newton = Newton::new(WorkingSet::null(&sample)?);
        let (factors, unpenalised) =
            (limits.weights[Side::Dual as usize], &linear.unweighted[Side::Dual as usize]);
        let fit = |newton: &mut Newton| {
            let goal = Goal { level: 0.0, reference: 1.0, accuracy: 0.0 };
            match newton.run(&sample, goal, usize::MAX, design.monitor())? {
                Outcome::Separated => Err(Error::Separated),
                _ => Ok(sample.deviance(&newton.predictors)),
            }
        };
        let null_deviance = fit(&mut newton)?;
        if newton.set.admit(design, &sample, unpenalised.iter().copied())? > 0 {
            fit(&mut newton)?;
        }
        let size = sample.size + newton.rms_variance.max(f64::MIN_POSITIVE);
        let mut solver = Self {
            problem: CurvedProblem {
                design,
                sample,
                factors,
                limits,
                unpenalised,
                lambda_max: 0.0,
                top: 1.0,
            },
            delta,
            tolerance: method.tolerance_for(Algorithm::Newton),
            most_work: method.max_iterations.unwrap_or(usize::MAX),
            null_deviance,
            tracks: Vec::new(),
        };
        let verdict = solver.check(&newton, &Instance::plain(1.0), 0.0)?;
        let problem = &mut solver.problem;
        // What is left after an exact fit is rounding error, and no base for a grid.
        let first = verdict.tightest[0]
            .first()
            .filter(|&&(j, ratio)| ratio * factors[j] > 1e-12 * size * design.unit(j));
        problem.lambda_max = first.map_or(0.0, |first| first.1);
        problem.top = first.map_or(size, |first| first.1);
        newton.level = problem.lambda_max;
        solver.renew(&mut newton, &Instance::default(), &verdict, false)?;
        solver.tracks.push(Track { newton, age: 0 });
        Ok(solver)
    }

    /// The smallest lambda at which every penalised coefficient is zero.
    pub fn lambda_max(&self) -> f64 {
        self.problem.lambda_max
    }

    /// The mean deviance of the model with only the intercept and the offset.
    pub fn null_deviance(&self) -> f64 {
        self.null_deviance
    }

    /// Solves the next lambda if `stage` is 0, and otherwise the next LLA step at the same lambda.
    /// Fails with [`Error::Separated`] if no finite point meets the constraints.
    pub fn solve(&mut self, instance: &Instance, stage: usize) -> Result<Answer> {
        let (own, age) =
            (stage.min(MOST_TRACKS - 1).min(self.tracks.len()), self.tracks[0].age + usize::from(stage == 0));
        // A stage's solution at the last lambda is closer than that of the stage before at this one.
        let is_near = |track: &Track| {
            track.age + 1 >= age && LONGEST_STEP * track.newton.level <= self.tracks[0].newton.level
        };
        let start = if own == 0 || self.tracks.get(own).is_some_and(is_near) { own } else { own - 1 };
        let mut newton = self.tracks[start].newton.clone();
        let answer = self.follow(&mut newton, instance)?;
        if own == self.tracks.len() {
            self.tracks.push(Track { newton, age });
        } else if answer.solution.certificate.error().is_finite() {
            // Otherwise the last solution is the better start.
            self.tracks[own] = Track { newton, age };
        }
        Ok(answer)
    }

    /// Moves from the last solution to that of `instance`, with a pass over X after each stretch.
    fn follow(&self, newton: &mut Newton, instance: &Instance) -> Result<Answer> {
        let CurvedProblem { design, sample, factors, .. } = &self.problem;
        newton.work = 0;
        newton.set.admit(*design, sample, instance.weight_factors.indices.iter().copied())?;
        let mut accuracy = MARGIN * self.tolerance.min(CURVED_CERTIFICATE);
        let (mut retries, mut failures) = (0, 0);
        loop {
            newton.set.weigh(factors, instance);
            let near_end = newton.level < LAST_LEVEL * self.problem.top;
            let floor = if near_end { 0.0 } else { LONGEST_STEP * newton.level.min(self.lambda_max()) };
            let (outcome, arrived) = self.seek_level(newton, instance.lambda, floor, accuracy)?;
            if outcome == Outcome::Separated {
                return Err(Error::Separated);
            }
            failures += usize::from(outcome == Outcome::Exhausted);
            if !arrived && newton.work < self.most_work && failures < MOST_FAILURES {
                let waypoint = Instance { lambda: floor, ..instance.clone() };
                let verdict = self.check(newton, &waypoint, 0.0)?;
                self.renew(newton, instance, &verdict, true)?;
                continue;
            }
            let verdict = self.check(newton, instance, self.delta)?;
            let certified = verdict.certificate.error() <= self.tolerance;
            let missed = self.renew(newton, instance, &verdict, certified)?;
            let is_hopeless = failures >= MOST_FAILURES || (!missed && retries == 2);
            if certified || is_hopeless || newton.work >= self.most_work {
                let (primal, dual) = newton.set.points();
                let df = primal.len() + usize::from(sample.intercept);
                let instance = Instance { lambda: verdict.level, ..instance.clone() };
                let mut solution = Solution::new(&instance, primal, dual, Algorithm::Newton);
                (solution.certificate, solution.iterations) = (verdict.certificate, newton.work);
                return Ok(Answer {
                    solution,
                    intercept: newton.set.intercept(),
                    deviance: sample.deviance(&newton.predictors),
                    expected_deviance: sample.expected_deviance(&newton.predictors, df),
                    delta_norm: verdict.delta_norm,
                });
            }
            if !missed {
                (retries, accuracy) = (retries + 1, MARGIN * accuracy);
            }
        }
    }

    fn check(&self, newton: &Newton, instance: &Instance, delta: f64) -> Result<Verdict> {
        let set = &newton.set;
        let (primal, dual) = &set.points();
        let wanted = primal.len() + primal.len() / 2 + 30;
        self.problem.certify(&Claim { instance, delta, intercept: set.intercept(), primal, dual }, wanted)
    }

    /// Admits the features that a pass found tightest, and with `prune` dismisses the idle rest.
    /// Returns whether a broken constraint lay outside the working set.
    fn renew(
        &self,
        newton: &mut Newton,
        instance: &Instance,
        verdict: &Verdict,
        prune: bool,
    ) -> Result<bool> {
        let CurvedProblem { design, sample, unpenalised, .. } = &self.problem;
        let ranked = || verdict.tightest.iter().flatten();
        let held: HashSet<usize> = newton.set.members.iter().filter_map(|member| member.feature).collect();
        if prune {
            let special = instance.weight_factors.indices.iter().chain(*unpenalised).copied();
            let places = newton.set.dismiss(&ranked().map(|entry| entry.0).chain(special).collect());
            newton.basis.renumber(&places);
        }
        newton.set.admit(*design, sample, ranked().map(|entry| entry.0))?;
        Ok(ranked().any(|(j, ratio)| *ratio > 1.0 && !held.contains(j)))
    }
}
