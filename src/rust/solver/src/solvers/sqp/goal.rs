//! When Newton's method may stop. This only foretells the certificate, which has the last word.

use super::problem::{CurvedProblem, Iterate};
use crate::design::Side;
use crate::numeric::SparseVector;
use crate::solvers::tableau::Tableau;
use crate::tolerance::{CURVED_CERTIFICATE, PRODUCT_ROUNDING, SLIGHT_WEIGHT};

/// A score or a price may pass its bound by this share, as pivots do not mend less.
const SLACK: f64 = 1e-10;

/// What is asked of the iteration.
#[derive(Clone, Copy)]
pub struct Goal {
    /// What the error of a score is measured against.
    pub reference: f64,
    pub accuracy: f64,
}

/// How far a point is from a solution on the working set.
pub struct Errors {
    /// The largest miss of a score, for a column of norm 1.
    pub miss: f64,
    /// The largest of the relative errors that a certificate would see.
    pub overall: f64,
    /// Whether what was put down to rounding error could still fail the certificate.
    pub is_doubtful: bool,
}

impl Goal {
    /// `values` are the true scores and prices of the members of `tableau`.
    pub fn errors(
        &self,
        problem: &CurvedProblem<'_>,
        tableau: &Tableau<'_>,
        at: &Iterate,
        values: &[Vec<f64>; 2],
    ) -> Errors {
        let (linear, instance, [primal, dual]) = (problem.linear, &tableau.set().instance, &at.points);
        let (norm, weight) =
            (|j: usize| linear.design.unit(j), |j: usize| linear.weight(Side::Dual, instance, j));
        let heaviest = primal.indices.iter().map(|&j| weight(j) / norm(j)).fold(0.0, f64::max);
        let objective = linear.weighted_norm(Side::Dual, instance, primal);
        let terms = |point: &SparseVector| {
            at.expansion.mean_variance * point.iter().map(|(j, x)| norm(j) * x.abs()).sum::<f64>()
        };
        // The coefficients of twins can be huge and cancel, which leaves their rounding error in the predictors.
        // That excuses only misses that the certificate would pass too.
        let cancelling = terms(primal).min(self.accuracy * self.reference / PRODUCT_ROUNDING);
        let noises = [problem.size + at.expansion.rms_variance + cancelling, terms(dual)];
        let (mut worst_miss, mut overall, mut gap) = (0.0, 0.0, 0.0);
        // The last two, with no allowance for rounding error.
        let (mut bare_overall, mut bare_gap) = (0.0, 0.0);
        // Nothing beats an objective of zero, whatever the prices.
        for side in Side::BOTH.into_iter().take(if objective > 0.0 { 2 } else { 1 }) {
            for (member, value) in tableau.set().members(side).iter().zip(&values[side as usize]) {
                let (j, multiplier) = (member.feature, at.points[side.other() as usize].get(member.feature));
                let bound = instance.radius(side) * weight(j);
                let noise = PRODUCT_ROUNDING * noises[side as usize] * norm(j) + SLACK * bound;
                let excess = value.abs() - bound;
                let bare_miss = multiplier.map_or(excess, |_| excess.abs());
                let miss = (bare_miss - noise).max(0.0);
                if let Some(x) = multiplier {
                    let distance = (value - x.signum() * bound).abs();
                    gap += x.abs() * (distance - noise).max(0.0);
                    bare_gap += x.abs() * distance;
                }
                let against = match side {
                    Side::Primal => {
                        worst_miss = f64::max(worst_miss, miss / norm(j));
                        self.reference
                    }
                    Side::Dual if bound > 0.0 => bound.max(SLIGHT_WEIGHT * heaviest * norm(j)),
                    Side::Dual => heaviest * norm(j),
                };
                overall = f64::max(overall, miss / against);
                bare_overall = f64::max(bare_overall, bare_miss / against);
            }
        }
        if objective > 0.0 {
            overall = overall.max(gap / objective);
            bare_overall += bare_gap / objective;
        }
        let is_number = (gap + values.iter().flatten().sum::<f64>()).is_finite();
        Errors {
            miss: worst_miss,
            overall: if is_number { overall } else { f64::INFINITY },
            is_doubtful: bare_overall > CURVED_CERTIFICATE.max(self.accuracy),
        }
    }
}
