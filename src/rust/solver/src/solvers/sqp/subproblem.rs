//! The quadratic program of one Newton step: the scores are linear in b, and the objective gains
//! the curvature that they have along the multipliers.

use super::basis::{Basis, Stop};
use super::products::{combine, times};
use super::working::{Member, WorkingSet};
use crate::monitor::Monitor;
use crate::numeric::kernels::{add_scaled, max_of, norm_max, sum_of};

/// A score or a price may pass its bound by this share, so that rounding error causes no pivots.
pub const SLACK: f64 = 1e-10;
/// It may also pass it by this share of the largest move of any: the next step takes that back.
pub const OVERSHOOT: f64 = 1e-5;
/// Columns whose combination has a smaller mean square than this are dependent.
const NULL_IMAGE: f64 = 1e-16;

/// A direction of the coefficients.
#[derive(Clone)]
pub struct Direction {
    /// By member.
    pub coefficients: Vec<f64>,
    pub predictors: Vec<f64>,
}

impl Direction {
    pub fn add(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.coefficients, factor, &other.coefficients);
        add_scaled(&mut self.predictors, factor, &other.predictors);
    }
}

pub struct Subproblem<'s> {
    pub set: &'s mut WorkingSet,
    pub basis: &'s mut Basis,
    pub level: f64,
    /// The Hessian is X' diag(curvatures) X, which need not be positive.
    pub curvatures: Vec<f64>,
    /// The vector whose products with the columns are the prices.
    pub pricing: Vec<f64>,
    pub caution: &'s [f64],
    pub mean_variance: f64,
    /// The rounding error of a score.
    pub noise: f64,
    /// By member: how far its bound has yet to close in.
    pub leeway: Vec<f64>,
    /// How the predictors have moved in this step.
    pub moved: Vec<f64>,
    pub pivots: usize,
    pub most_pivots: usize,
    pub monitor: &'s Monitor,
}

impl Subproblem<'_> {
    pub fn bound(&self, member: &Member) -> f64 {
        self.level * member.weight
    }

    /// The objective of the subproblem, which foretells the norm once the true constraints hold.
    pub fn value(&self) -> f64 {
        let curved = sum_of([&self.curvatures, &self.moved], |[h, moved]| h * moved * moved);
        self.set.norm(|member| member.coefficient) + 0.5 * curved
    }

    /// The length of the step so far, measured from the predictors' move `origin`.
    pub fn distance(&self, origin: &[f64]) -> f64 {
        max_of([&self.moved, origin, self.caution], |[moved, origin, caution]| {
            (moved - origin).abs() * caution
        })
    }

    /// How far `direction` can be followed before [`Self::distance`] reaches `radius`.
    pub fn reach(&self, direction: &Direction, origin: &[f64], radius: f64) -> f64 {
        let rows = [&direction.predictors, &self.moved, origin, self.caution];
        let inverse = max_of(rows, |[rate, moved, origin, caution]| {
            let left = radius - (moved - origin) * caution * 1f64.copysign(rate);
            rate.abs() * caution / left.max(f64::MIN_POSITIVE)
        });
        inverse.recip()
    }

    /// The direction with this `change` of the basic coefficients, and none of the others.
    pub fn direction(&self, change: &[f64]) -> Direction {
        let mut coefficients = vec![0.0; self.set.members.len()];
        self.basis.basic.iter().zip(change).for_each(|(&at, &change)| coefficients[at] = change);
        let mut predictors = vec![0.0; self.moved.len()];
        combine(&mut predictors, &self.set.columns(&self.basis.basic), change);
        Direction { coefficients, predictors }
    }

    /// Whether the `image` of these `factors` of some columns is only rounding error. Its products
    /// would be too, and none may serve as a pivot.
    pub fn vanishes(&self, image: &[f64], factors: &[f64]) -> bool {
        let square = sum_of([&self.basis.variances, image], |[variance, x]| variance * x * x);
        square <= NULL_IMAGE * self.mean_variance * norm_max(factors).powi(2)
    }

    /// By member: how fast a score that is not tight rises along `direction`.
    pub fn score_rates(&self, direction: &Direction) -> Vec<f64> {
        let is_null = self.vanishes(&direction.predictors, &direction.coefficients);
        let loose = self.set.places(|member| member.side == 0.0 && !is_null);
        let falls = self.set.cross(&loose, &times(&self.basis.variances, &direction.predictors));
        let mut rates = vec![0.0; self.set.members.len()];
        loose.iter().zip(falls).for_each(|(&at, fall)| rates[at] = -fall);
        rates
    }

    /// The ratio test: how much of a move of at most `length` is possible, and what stops it. The
    /// leeway shrinks by the share `closing` per unit of length.
    pub fn first_stop(
        &self,
        direction: &Direction,
        rates: &[f64],
        length: f64,
        closing: f64,
    ) -> (f64, Option<Stop>) {
        let size = norm_max(&direction.coefficients);
        let passable = OVERSHOOT * norm_max(rates);
        let (mut shortest, mut steepest, mut stop) = (length, 0.0, None);
        let mut consider = |room: f64, rate: f64, negligible: f64, candidate: Stop| {
            let ratio = room.max(0.0) / rate;
            if rate > negligible && (ratio < shortest || (ratio == shortest && rate > steepest)) {
                (shortest, steepest, stop) = (ratio, rate, Some(candidate));
            }
        };
        for (at, member) in self.set.members.iter().enumerate() {
            if member.sign != 0.0 && member.weight > 0.0 {
                let rate = -member.sign * direction.coefficients[at];
                consider(member.sign * member.coefficient, rate, SLACK * size, Stop::Zero(at));
            }
            if member.side == 0.0 && self.leeway[at].is_finite() {
                let (bound, leeway) = (self.bound(member), self.leeway[at]);
                for side in [1.0, -1.0] {
                    let (room, rate) =
                        (bound + leeway - side * member.score, side * rates[at] + closing * leeway);
                    if (rate - passable) * length > room + SLACK * bound + self.noise {
                        consider(room, rate, 0.01 * SLACK * size * self.mean_variance, Stop::Bound(at, side));
                    }
                }
            }
        }
        (shortest, stop)
    }

    pub fn advance(&mut self, direction: &Direction, rates: &[f64], length: f64) {
        for ((member, change), rate) in self.set.members.iter_mut().zip(&direction.coefficients).zip(rates) {
            member.coefficient += length * change;
            member.score += length * rate;
        }
        add_scaled(&mut self.moved, length, &direction.predictors);
        add_scaled(&mut self.pricing, -length, &times(&self.curvatures, &direction.predictors));
    }

    /// Takes the point reached as the centre of the quadratic model.
    pub fn recentre(&mut self) {
        add_scaled(&mut self.pricing, 1.0, &times(&self.curvatures, &self.moved));
        self.moved.fill(0.0);
    }

    /// Records that `stop` has been reached.
    pub fn fix(&mut self, stop: Stop) {
        match stop {
            Stop::Zero(at) => {
                let member = &mut self.set.members[at];
                (member.price, member.coefficient, member.sign) = (member.sign * member.weight, 0.0, 0.0);
            }
            Stop::Bound(at, side) => self.set.members[at].side = side,
        }
    }

    /// Records that the score at `place` is no longer tight.
    pub fn loosen(&mut self, place: usize) {
        let member = &mut self.set.members[place];
        add_scaled(&mut self.pricing, -member.multiplier, &times(&self.basis.variances, &member.column));
        (member.side, member.multiplier) = (0.0, 0.0);
    }

    /// The mean weight over the support: the scale of a price.
    pub fn typical_weight(&self) -> f64 {
        let weighted = self.set.members.iter().filter(|member| member.sign * member.weight != 0.0);
        let (count, sum) =
            weighted.fold((0.0, 0.0), |(count, sum), member| (count + 1.0, sum + member.weight));
        sum / f64::max(count, 1.0)
    }
}
