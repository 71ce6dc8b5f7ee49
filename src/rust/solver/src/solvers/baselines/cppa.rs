//! The customised proximal point algorithm in primal-dual order, in two passes over X.

use super::{combine, residual_pass, square};
use crate::error::Result;
use crate::numeric::kernels::soft_threshold;
use crate::solvers::ppa::{Shard, StepRule, Steps};

/// The paper's r in units of eta, its s in units of 1 / mu, and its relaxation tau.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    r: f64,
    s: f64,
    tau: f64,
}

impl Setting {
    pub const PLAIN: Self = Self { r: 1.0, s: 1.0, tau: 1.0 };

    /// The setting of He and Xu, in which s grows with the number of features.
    pub fn scaled(n_features: usize, tau: f64) -> Self {
        let s = (n_features.max(2) as f64).ln() / 5.0;
        Self { r: 1.2 / s, s, tau }
    }
}

pub fn iterate(shard: &mut Shard<'_>, mu: f64, setting: Setting, rule: &mut StepRule) -> Result<()> {
    let n = shard.view.n_observations() as f64;
    let (dual_rate, tau) = (mu / setting.s, setting.tau);
    let [mut beta_image, mut dual_image] = shard.images()?;
    loop {
        let predicted =
            shard.view.sweep(&[&dual_image], 1, &mut shard.features, |_, feature, products, factors| {
                let r = setting.r * feature.eta;
                factors[0] = soft_threshold(feature.beta + n * products[0] / r, feature.cost / r);
                feature.step = tau * (factors[0] - feature.beta);
                feature.beta += feature.step;
            })?;
        let predicted = &predicted[0];
        let predicted_dual =
            residual_pass(shard, &combine(2.0, predicted, -1.0, &beta_image), |feature, residual| {
                let u = soft_threshold(feature.u - dual_rate * residual, dual_rate * feature.bound);
                feature.u += tau * (u - feature.u);
                u
            })?;
        beta_image = combine(tau, predicted, 1.0 - tau, &beta_image);
        dual_image = combine(tau, &predicted_dual, 1.0 - tau, &dual_image);
        // A relaxed beta only tends to zero, but the rule must know that it has yet to leave it.
        let at_zero = predicted.iter().all(|&entry| entry == 0.0);
        let beta_square = if at_zero { 0.0 } else { square(&shard.features, |feature| feature.beta) };
        if rule.is_met(square(&shard.features, |feature| feature.step), beta_square) {
            return Ok(());
        }
    }
}
