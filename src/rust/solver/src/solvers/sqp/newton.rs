//! Newton steps on a working set, at one level of the bounds.

use super::basis::Basis;
use super::products::times;
use super::sample::{Expansion, Sample};
use super::subproblem::{SLACK, Subproblem};
use super::working::WorkingSet;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::max_of;

/// The longest half of a step, in the linear predictors: variances change by a factor of e at most.
const RADIUS: f64 = 1.0;
/// A basis serves until a predictor has moved this far, or a step fails to shrink the error by `CONTRACTION`.
const DRIFT: f64 = 0.02;
const CONTRACTION: f64 = 0.1;
/// Newton's method is given up after this many steps at one level.
const MOST_STEPS: usize = 300;
/// The estimate is running off to infinity if scores that are `VANISHING`, relative to the response,
/// still call for a step of `RUNAWAY`.
const VANISHING: f64 = 1e-9;
const RUNAWAY: f64 = 0.02;
/// The rounding error of a score, relative to the response.
const ROUNDING: f64 = 1e-14;
/// A shorter step is rounding error.
const STILL: f64 = 1e-13;

/// What is asked of the iteration.
#[derive(Clone, Copy)]
pub struct Goal {
    pub level: f64,
    /// What the error of a score is measured against.
    pub reference: f64,
    pub accuracy: f64,
}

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

/// What one step did.
#[derive(Clone, Copy, Default)]
struct Step {
    renewed: bool,
    restored: bool,
    /// The lengths of its two halves.
    restoration: f64,
    descent: f64,
    /// The subproblem's objective between the halves, and how much the second lowered it.
    value: f64,
    gain: f64,
}

/// How far a point is from a solution on the working set.
struct Errors {
    /// The largest miss of a score, on the members' scale.
    miss: f64,
    /// The largest of the relative errors that a certificate would see.
    overall: f64,
}

impl Newton {
    pub fn new(set: WorkingSet) -> Self {
        let (basis, anchor, predictors) = (Basis::default(), Vec::new(), Vec::new());
        Self { set, basis, anchor, level: 0.0, predictors, rms_variance: 0.0, work: 0 }
    }

    pub fn run(
        &mut self,
        sample: &Sample,
        goal: Goal,
        most_work: usize,
        monitor: &Monitor,
    ) -> Result<Outcome> {
        let (mut radius, mut last, mut last_error) = (RADIUS, Step::default(), f64::INFINITY);
        for _ in 0..MOST_STEPS {
            monitor.check()?;
            let (expansion, pricing) = self.evaluate(sample);
            let noise = ROUNDING * (sample.size + expansion.rms_variance);
            let errors = self.errors(goal, expansion.mean_variance, noise);
            if errors.overall <= goal.accuracy && last.restoration < RUNAWAY {
                self.level = goal.level;
                return Ok(Outcome::Converged);
            }
            if self.work >= most_work || !errors.overall.is_finite() {
                break;
            }
            let drift = || {
                max_of([&self.predictors, &self.anchor, &expansion.caution], |[a, b, c]| (a - b).abs() * c)
            };
            let renew =
                self.anchor.is_empty() || errors.overall > CONTRACTION * last_error || drift() > DRIFT;
            if renew {
                self.basis = Basis::new(&mut self.set, &expansion.variances, monitor)?;
                self.anchor.clone_from(&self.predictors);
            }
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
                mean_variance: expansion.mean_variance,
                noise,
                moved: vec![0.0; sample.len()],
                pivots: 0,
                monitor,
            };
            let step = take_step(&mut subproblem, &last, &mut radius)?;
            let pivots = subproblem.pivots;
            self.work += 1 + pivots;
            self.align_signs(goal.level);
            if step.restoration >= RUNAWAY
                && errors.miss < VANISHING * sample.size
                && errors.miss < 1e-3 * goal.reference
            {
                return Ok(Outcome::Separated);
            }
            if renew && pivots == 0 && step.restoration + step.descent < STILL {
                self.evaluate(sample);
                return Ok(Outcome::Converged);
            }
            (last, last_error) = (Step { renewed: renew, ..step }, errors.overall);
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

    fn errors(&self, goal: Goal, mean_variance: f64, noise: f64) -> Errors {
        let members = &self.set.members;
        let heaviest = members.iter().map(|member| member.sign.abs() * member.weight).fold(0.0, f64::max);
        let objective = self.set.norm(|member| member.coefficient);
        let price_noise =
            ROUNDING * mean_variance * members.iter().map(|member| member.multiplier.abs()).sum::<f64>();
        let (mut worst_miss, mut overall, mut gap) = (0.0, 0.0, 0.0);
        for member in members {
            let bound = goal.level * member.weight;
            let miss = match member.side {
                0.0 => member.score.abs() - bound * (1.0 + SLACK),
                side => (member.score - side * bound).abs(),
            };
            let miss = (miss - noise).max(0.0);
            worst_miss = f64::max(worst_miss, miss);
            overall = f64::max(overall, miss * member.norm / goal.reference);
            let wrong_side = member.side * member.multiplier < 0.0;
            gap += member.multiplier.abs() * if wrong_side { miss + 2.0 * bound } else { miss };
            if objective > 0.0 {
                let excess = match member.sign {
                    0.0 => member.price.abs() - member.weight,
                    sign => (member.price - sign * member.weight).abs(),
                };
                let against = if member.weight > 0.0 { member.weight.max(1e-3 * heaviest) } else { heaviest };
                overall = overall.max((excess - price_noise) / against - SLACK);
            }
        }
        if objective > 0.0 {
            overall = overall.max(gap / objective);
        }
        Errors { miss: worst_miss, overall: if gap.is_nan() { f64::INFINITY } else { overall } }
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

/// Restores the constraints, which shows what the `last` descent really gained, and descends again
/// within a `radius` that follows that gain.
fn take_step(subproblem: &mut Subproblem<'_>, last: &Step, radius: &mut f64) -> Result<Step> {
    let restored = subproblem.restore(RADIUS)?;
    let (restoration, value) = (subproblem.distance(&vec![0.0; subproblem.moved.len()]), subproblem.value());
    // An older basis blurs the gain of a short descent.
    let is_telling = last.renewed || last.descent > DRIFT;
    if is_telling && last.descent > 0.5 * last.restoration && last.gain > 1e-12 * value.abs() {
        let share = if restored && last.restored { (last.value - value) / last.gain } else { 0.0 };
        if share < 0.1 && last.restored {
            *radius = 0.3 * last.descent;
        } else if share > 0.5 {
            *radius = RADIUS.min(2.0 * *radius);
        }
    }
    let origin = subproblem.moved.clone();
    subproblem.descend(*radius)?;
    Ok(Step {
        renewed: false,
        restored,
        restoration,
        descent: subproblem.distance(&origin),
        value,
        gain: value - subproblem.value(),
    })
}
