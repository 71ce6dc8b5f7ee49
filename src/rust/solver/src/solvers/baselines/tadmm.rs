//! The three-block ADMM of the paper's Section 2.2, which with one block is linearised ADMM.
//!
//! As printed it holds K multipliers u_i and K - 1 slacks omega_i, each of length p. With
//! R = A beta - z - X'y, its updates give omega_i = A_i beta_i - R / K and add the same mu R / K
//! to every u_i. So one u and no omega give the same iterates, in two passes over X for any K.

use super::residual_pass;
use crate::error::Result;
use crate::solvers::ppa::{Shard, StepRule, Steps};

pub fn iterate(shard: &mut Shard<'_>, mu: f64, blocks: usize, rule: &mut StepRule) -> Result<()> {
    let share = 1.0 / blocks as f64;
    let [beta_image, _] = shard.images()?;
    let mut multiplier_image = residual_pass(shard, &beta_image, |feature, residual| {
        feature.u - mu * share * (residual - feature.z)
    })?;
    loop {
        let step = shard.primal_step(&multiplier_image)?;
        multiplier_image = residual_pass(shard, &step.image, |feature, residual| {
            let free = feature.z + share * (residual - feature.z) - feature.u / mu;
            feature.z = free.clamp(-feature.bound, feature.bound);
            let change = mu * share * (residual - feature.z);
            feature.u -= change;
            feature.u - change
        })?;
        if rule.is_met(step.step_square, step.beta_square) {
            return Ok(());
        }
    }
}
