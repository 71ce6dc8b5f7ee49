//! Partially proximal linearised alternating minimisation, in two passes over X.
//!
//! It minimises |beta|_1 + mu / 2 |A beta - z - X'y|^2 with z in the box, so it meets the
//! constraints only as mu grows. It has no multiplier: u is the one that the penalty implies.

use super::residual_pass;
use crate::error::Result;
use crate::solvers::ppa::{Feature, Shard, StepRule, Steps};

pub fn iterate(shard: &mut Shard<'_>, mu: f64, rule: &mut StepRule) -> Result<()> {
    let project = |feature: &mut Feature, residual: f64| {
        feature.z = residual.clamp(-feature.bound, feature.bound);
        feature.u = mu * (feature.z - residual);
        feature.u
    };
    let [beta_image, _] = shard.images()?;
    let mut multiplier_image = residual_pass(shard, &beta_image, project)?;
    loop {
        let step = shard.primal_step(&multiplier_image)?;
        multiplier_image = residual_pass(shard, &step.image, project)?;
        if rule.is_met(step.step_square, step.beta_square) {
            return Ok(());
        }
    }
}
