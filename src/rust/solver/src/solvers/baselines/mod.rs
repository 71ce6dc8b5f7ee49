//! The methods that Wu, Chao, Liang, Tang and Zhang (2025) compare their algorithms with.
//!
//! Each is only another iteration on the state of [`super::ppa`], so all share its start, passes
//! over X, stopping rule and certificate. They use its scale, and its sign for u.

mod admm;
mod cppa;
mod fsm;
mod pplam;
mod tadmm;

use crate::design::Design;
use crate::error::Result;
use crate::program::{Algorithm, Baseline, StepSizes};
use crate::solvers::ppa::{Feature, Shard, StepRule};

impl Baseline {
    /// The default mu of `algorithm`, as a multiple of that of the paper's algorithms. Each is the
    /// best of a common grid: see the experiment `steps` in `inst/replication`.
    pub(crate) fn mu_factor(algorithm: Algorithm) -> f64 {
        match algorithm {
            Algorithm::Baseline(Self::Admm) => 100.0,
            Algorithm::Baseline(Self::Pplam) => 10.0,
            _ => 1.0,
        }
    }

    /// Iterates until `rule` is met, and returns the number of iterations.
    pub(crate) fn iterate(
        self,
        shard: &mut Shard<'_>,
        sizes: &StepSizes,
        mut rule: StepRule,
    ) -> Result<usize> {
        let (mu, p) = (sizes.mu, shard.view.n_features());
        match self {
            Self::Admm => admm::iterate(shard, mu, sizes.eta[0], &mut rule),
            Self::Ladmm | Self::Tadmm => tadmm::iterate(shard, mu, sizes.eta.len(), &mut rule),
            Self::Cppa1 => cppa::iterate(shard, mu, cppa::Setting::scaled(p, 1.2), &mut rule),
            Self::Cppa2 => cppa::iterate(shard, mu, cppa::Setting::scaled(p, 1.0), &mut rule),
            Self::Cppa3 => cppa::iterate(shard, mu, cppa::Setting::PLAIN, &mut rule),
            Self::Pplam => pplam::iterate(shard, mu, &mut rule),
            Self::Fsm => fsm::iterate(shard, mu, sizes.eta[0], &mut rule),
        }?;
        Ok(rule.iterations)
    }
}

/// The sum of `term` squared.
fn square<T>(items: &[T], term: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(|item| term(item).powi(2)).sum()
}

/// Applies the stopping rule to the last step in beta.
fn has_settled(rule: &mut StepRule, features: &[Feature]) -> bool {
    rule.is_met(square(features, |feature| feature.step), square(features, |feature| feature.beta))
}

/// One pass that hands each feature its entry of `A beta - X'y`, given Z beta.
/// Returns Z times the values of `update`.
fn residual_pass(
    shard: &mut Shard<'_>,
    beta_image: &[f64],
    update: impl Fn(&mut Feature, f64) -> f64 + Sync,
) -> Result<Vec<f64>> {
    let n = shard.view.n_observations() as f64;
    let mut sums =
        shard.view.sweep(&[beta_image], 1, &mut shard.features, |_, feature, products, factors| {
            let residual = n * products[0] - feature.target;
            factors[0] = update(feature, residual);
        })?;
    Ok(sums.remove(0))
}

/// `a * first + b * second`, which gives the image of a combination without a pass over X.
fn combine(a: f64, first: &[f64], b: f64, second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(first, second)| a * first + b * second).collect()
}
