//! Newton steps on a working set, at one level of the bounds.

use super::basis::{Basis, DRIFT};
use super::goal::Goal;
use super::products::times;
use super::sample::{Expansion, Sample};
use super::subproblem::Subproblem;
use super::trust::{Step, Trust};
use super::working::WorkingSet;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::{max_of, norm_1};
use crate::tolerance::PRODUCT_ROUNDING;

/// The longest half of a step in the linear predictors, by attempt. At 1, variances change by e.
const RADII: [f64; 3] = [1.0, 0.3, 0.1];
/// An attempt has gone astray once the scores miss by this many times the size of the response more
/// than they did.
const ASTRAY: f64 = 10.0;
/// A basis is renewed after a step that leaves more than this share of the error.
const CONTRACTION: f64 = 0.1;
/// Newton's method is given up after this many steps at one level.
const MOST_STEPS: usize = 300;
/// The estimate is running off to infinity if scores that are `VANISHING`, relative to the response,
/// still call for a step of `RUNAWAY`.
const VANISHING: f64 = 1e-9;
const RUNAWAY: f64 = 0.02;
/// A row's variance counts as at least this share of its residual.
const LEAST_VARIANCE: f64 = 1e-6;
/// A shorter step is rounding error.
const STILL: f64 = 1e-13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The goal is met, or is as near as rounding error allows.
    Converged,
    /// The steps or the pivots ran out.
    Exhausted,
    /// No finite point meets the constraints.
    Separated,
}

/// A point, with what the next step can reuse.
#[derive(Clone)]
pub struct Newton {
    pub set: WorkingSet,
    pub basis: Basis,
    /// The predictors at which the basis was made.
    anchor: Vec<f64>,
    /// The level that was last aimed at.
    pub level: f64,
    pub predictors: Vec<f64>,
    pub rms_variance: f64,
    /// Steps and pivots, since the caller last reset it.
    pub work: usize,
}

impl Newton {
    pub fn new(set: WorkingSet) -> Self {
        let (basis, anchor, predictors) = (Basis::default(), Vec::new(), Vec::new());
        Self { set, basis, anchor, level: 0.0, predictors, rms_variance: 0.0, work: 0 }
    }

    /// Iterates towards `goal`. If that goes astray, starts again with shorter steps.
    pub fn run(
        &mut self,
        sample: &Sample,
        goal: Goal,
        most_work: usize,
        monitor: &Monitor,
    ) -> Result<Outcome> {
        let (start, level) = (self.set.clone(), self.level);
        for (attempt, radius) in RADII.into_iter().enumerate() {
            if attempt > 0 {
                *self = Self { level, work: self.work, ..Self::new(start.clone()) };
            }
            let outcome = self.attempt(sample, goal, radius, most_work, monitor)?;
            if outcome != Outcome::Exhausted || self.work >= most_work {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Exhausted)
    }

    fn attempt(
        &mut self,
        sample: &Sample,
        goal: Goal,
        radius: f64,
        most_work: usize,
        monitor: &Monitor,
    ) -> Result<Outcome> {
        let mut trust = Trust::new(radius);
        let (mut last, mut last_error, mut least_miss) = (Step::default(), f64::INFINITY, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            monitor.check()?;
            let (expansion, pricing) = self.evaluate(sample);
            let noise = PRODUCT_ROUNDING * (sample.size + expansion.rms_variance);
            let errors = goal.errors(&self.set, expansion.mean_variance, noise);
            if errors.overall <= goal.accuracy && last.restoration < RUNAWAY {
                self.level = goal.level;
                return Ok(Outcome::Converged);
            }
            least_miss = least_miss.min(errors.miss);
            let is_astray = errors.miss > least_miss + ASTRAY * sample.size || !errors.overall.is_finite();
            if self.work >= most_work || is_astray {
                break;
            }
            let drift = || {
                max_of([&self.predictors, &self.anchor, &expansion.caution], |[a, b, c]| (a - b).abs() * c)
            };
            let renew =
                self.anchor.is_empty() || errors.overall > CONTRACTION * last_error || drift() > DRIFT;
            if renew {
                self.basis = Basis::new(&mut self.set, visible_variances(&expansion), monitor)?;
                self.anchor.clone_from(&self.predictors);
            }
            let mean_variance = norm_1(&self.basis.variances);
            let closing = (std::mem::replace(&mut self.level, goal.level) - goal.level).max(0.0);
            let mut subproblem = Subproblem {
                leeway: self.set.members.iter().map(|member| closing * member.weight).collect(),
                most_pivots: (most_work - self.work - 1).min(100 + 20 * self.set.members.len()),
                set: &mut self.set,
                basis: &mut self.basis,
                level: goal.level,
                curvatures: pricing.iter().zip(&expansion.skews).map(|(entry, skew)| -entry * skew).collect(),
                pricing,
                caution: &expansion.caution,
                mean_variance,
                noise,
                moved: vec![0.0; sample.len()],
                pivots: 0,
                monitor,
            };
            let step = trust.step(&mut subproblem, &last, renew)?;
            let pivots = subproblem.pivots;
            self.work += 1 + pivots;
            self.align_signs(goal.level);
            // A bound can be tinier still, and is then simply not met yet.
            let is_vanishing = errors.miss < (VANISHING * sample.size).min(1e-3 * goal.reference);
            if is_vanishing && step.restoration >= RUNAWAY {
                return Ok(Outcome::Separated);
            }
            if renew && pivots == 0 && step.restoration + step.descent < STILL {
                self.evaluate(sample);
                return Ok(Outcome::Converged);
            }
            (last, last_error) = (step, errors.overall);
        }
        self.evaluate(sample);
        Ok(Outcome::Exhausted)
    }

    /// Computes the true scores and prices, and returns the vector that gives the prices.
    fn evaluate(&mut self, sample: &Sample) -> (Expansion, Vec<f64>) {
        let set = &mut self.set;
        if set.members.iter().all(|member| member.sign * member.weight == 0.0) {
            set.members.iter_mut().for_each(|member| member.multiplier = 0.0);
        }
        self.predictors = set.image(sample.offset.clone(), |member| member.coefficient);
        let expansion = sample.expand(&self.predictors);
        self.rms_variance = expansion.rms_variance;
        let pricing =
            times(&expansion.variances, &set.image(vec![0.0; sample.len()], |member| member.multiplier));
        let all = set.places(|_| true);
        let (scores, prices) = (set.cross(&all, &expansion.residuals), set.cross(&all, &pricing));
        for (member, values) in set.members.iter_mut().zip(scores.into_iter().zip(prices)) {
            (member.score, member.price) = values;
        }
        (expansion, pricing)
    }

    /// A coefficient without a cost, and the multiplier of an equality, may have changed sign. The
    /// next instance can give them a weight.
    fn align_signs(&mut self, level: f64) {
        for member in &mut self.set.members {
            if member.weight == 0.0 && member.coefficient != 0.0 {
                member.sign = member.coefficient.signum();
            } else if member.sign * member.coefficient < 0.0 {
                member.coefficient = 0.0;
            }
            if level * member.weight == 0.0 && member.multiplier != 0.0 {
                member.side = member.multiplier.signum();
            }
        }
    }
}

/// A row can be fitted so badly that its variance is lost in rounding error, though its residual
/// is not. No step could then find the way back.
fn visible_variances(expansion: &Expansion) -> Vec<f64> {
    let rows = expansion.variances.iter().zip(&expansion.residuals);
    rows.map(|(variance, residual)| variance.max(LEAST_VARIANCE * residual.abs())).collect()
}
