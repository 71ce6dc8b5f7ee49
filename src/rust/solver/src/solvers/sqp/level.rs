//! The level of the bounds, which with measurement error depends on the solution:
//! level = lambda + delta * rms(variances) * sum_j w_j |b_j|.

use super::Sqp;
use super::goal::Goal;
use super::newton::{Newton, Outcome};
use crate::error::Result;

/// A level that is only passed through is solved this roughly.
const ROUGH: f64 = 1e-2;
/// Enough for bisection to use up the digits of a level.
const MOST_LEVELS: usize = 60;

impl Sqp<'_> {
    /// Solves the working set at the level that `lambda` calls for, or at `floor` if that is higher.
    /// Returns also whether it was the former.
    pub(super) fn seek_level(
        &self,
        newton: &mut Newton,
        lambda: f64,
        floor: f64,
        accuracy: f64,
    ) -> Result<(Outcome, bool)> {
        if self.delta == 0.0 || lambda >= self.lambda_max() {
            let arrived = lambda >= floor;
            let outcome = self.solve_at(newton, lambda.max(floor), if arrived { accuracy } else { ROUGH })?;
            return Ok((outcome, arrived));
        }
        let (mut level, mut low, mut high) =
            (newton.level.clamp(lambda, self.lambda_max()), lambda, f64::INFINITY);
        let mut last: Option<(f64, f64)> = None;
        for _ in 0..MOST_LEVELS {
            // An error in the level comes back this many times over, through the norm.
            let gain = 1.0 + self.delta * newton.rms_variance * newton.set.norm(|member| member.multiplier);
            let outcome = self.solve_at(newton, level, accuracy / gain)?;
            let allowance = self.delta * newton.rms_variance;
            let shortfall = lambda + allowance * newton.set.norm(|member| member.coefficient) - level;
            // The norm falls by that of the multipliers as the level rises by 1.
            let sensitivity = newton.set.norm(|member| member.multiplier);
            let against = level.min(newton.set.norm(|member| member.coefficient) / sensitivity);
            if outcome != Outcome::Converged || shortfall.abs() <= 10.0 * accuracy * against {
                return Ok((outcome, true));
            } else if shortfall < 0.0 && level <= floor {
                return Ok((outcome, false));
            }
            *(if shortfall > 0.0 { &mut low } else { &mut high }) = level;
            let secant =
                last.replace((level, shortfall)).map(|(at, earlier)| (earlier - shortfall) / (level - at));
            let next = level
                + shortfall / secant.filter(|&fall| fall > 0.0).unwrap_or(1.0 + allowance * sensitivity);
            let middle = 0.5 * (low + high.min(self.lambda_max()));
            level = if low < next && next < high { next } else { middle }.max(floor);
        }
        Ok((Outcome::Exhausted, true))
    }

    fn solve_at(&self, newton: &mut Newton, level: f64, accuracy: f64) -> Result<Outcome> {
        // At level 0 the aim is the maximum likelihood estimate, to all the digits that `glm` gives.
        let reference = if level > 0.0 { level } else { 1e-3 * self.problem.top };
        let goal = Goal { level, reference, accuracy };
        newton.run(&self.problem.sample, goal, self.most_work, self.problem.design.monitor())
    }
}
