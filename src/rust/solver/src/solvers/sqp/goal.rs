//! When Newton's method may stop. This only foretells the certificate, which has the last word.

use super::subproblem::SLACK;
use super::working::WorkingSet;
use crate::tolerance::SLIGHT_WEIGHT;

/// What is asked of the iteration.
#[derive(Clone, Copy)]
pub struct Goal {
    pub level: f64,
    /// What the error of a score is measured against.
    pub reference: f64,
    pub accuracy: f64,
}

/// How far a point is from a solution on the working set.
pub struct Errors {
    /// The largest miss of a score, on the members' scale.
    pub miss: f64,
    /// The largest of the relative errors that a certificate would see.
    pub overall: f64,
}

impl Goal {
    /// `noise` is the rounding error of a score.
    pub fn errors(&self, set: &WorkingSet, mean_variance: f64, noise: f64) -> Errors {
        let members = &set.members;
        let heaviest = members.iter().map(|member| member.sign.abs() * member.weight).fold(0.0, f64::max);
        let objective = set.norm(|member| member.coefficient);
        let price_noise = set.price_noise(mean_variance);
        let (mut worst_miss, mut overall, mut gap) = (0.0, 0.0, 0.0);
        for member in members {
            let bound = self.level * member.weight;
            let miss = match member.side {
                0.0 => member.score.abs() - bound * (1.0 + SLACK),
                side => (member.score - side * bound).abs(),
            };
            let miss = (miss - noise).max(0.0);
            worst_miss = f64::max(worst_miss, miss);
            overall = f64::max(overall, miss * member.norm / self.reference);
            let wrong_side = member.side * member.multiplier < 0.0;
            gap += member.multiplier.abs() * if wrong_side { miss + 2.0 * bound } else { miss };
            if objective > 0.0 {
                let excess = match member.sign {
                    0.0 => member.price.abs() - member.weight,
                    sign => (member.price - sign * member.weight).abs(),
                };
                let against =
                    if member.weight > 0.0 { member.weight.max(SLIGHT_WEIGHT * heaviest) } else { heaviest };
                overall = overall.max((excess - price_noise) / against - SLACK);
            }
        }
        if objective > 0.0 {
            overall = overall.max(gap / objective);
        }
        Errors { miss: worst_miss, overall: if gap.is_nan() { f64::INFINITY } else { overall } }
    }
}
