//! The state of the paper's iteration on a set of columns. Only n-vectors enter and leave it.
//!
//! Everything here is on the paper's scale: its A is n Z'Z, and its bound is n lambda.

use serde::{Deserialize, Serialize};

use crate::design::View;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::soft_threshold;

/// One feature's share of the iterate and of the problem.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Feature {
    pub beta: f64,
    pub z: f64,
    pub u: f64,
    /// The last change in beta.
    pub step: f64,
    /// The entry of X'y.
    pub target: f64,
    pub cost: f64,
    pub bound: f64,
    pub eta: f64,
}

/// What a step in beta gives.
#[derive(Serialize, Deserialize)]
pub struct PrimalStep {
    /// Z beta.
    pub image: Vec<f64>,
    pub step_square: f64,
    pub beta_square: f64,
}

/// The steps of the iteration, wherever its state is.
pub trait Steps {
    /// Z beta and Z u.
    fn images(&self) -> Result<[Vec<f64>; 2]>;

    /// Updates beta, given Z u.
    fn primal_step(&mut self, dual_image: &[f64]) -> Result<PrimalStep>;

    /// Updates z and u, given Z (2 beta - the beta before). Returns Z u.
    fn dual_step(&mut self, leading_image: &[f64], mu: f64, dual_rate: f64) -> Result<Vec<f64>>;

    /// Ends the iteration and hands its state back.
    fn take_features(&mut self) -> Result<Vec<Feature>>;
}

/// The home of the columns, next to which the iteration runs.
pub trait Placement: Sync {
    /// Starts an iteration from this state.
    fn place(&self, features: Vec<Feature>) -> Result<Box<dyn Steps + '_>>;
}

impl Placement for View<'_> {
    fn place(&self, features: Vec<Feature>) -> Result<Box<dyn Steps + '_>> {
        Ok(Box::new(Shard { view: self, features }))
    }
}

pub struct Shard<'a> {
    pub view: &'a View<'a>,
    pub features: Vec<Feature>,
}

impl Steps for Shard<'_> {
    fn images(&self) -> Result<[Vec<f64>; 2]> {
        let image = |entry: fn(&Feature) -> f64| {
            self.view.image(&SparseVector::from_dense(self.features.iter().map(entry)))
        };
        let (beta, u) = rayon::join(|| image(|feature| feature.beta), || image(|feature| feature.u));
        Ok([beta?, u?])
    }

    fn primal_step(&mut self, dual_image: &[f64]) -> Result<PrimalStep> {
        let n = self.view.n_observations() as f64;
        let mut sums =
            self.view.sweep(&[dual_image], 1, &mut self.features, |_, feature, products, factors| {
                let beta =
                    soft_threshold(feature.beta + n * products[0] / feature.eta, feature.cost / feature.eta);
                (feature.step, feature.beta, factors[0]) = (beta - feature.beta, beta, beta);
            })?;
        let square =
            |entry: fn(&Feature) -> f64| self.features.iter().map(|feature| entry(feature).powi(2)).sum();
        let (step_square, beta_square) = (square(|feature| feature.step), square(|feature| feature.beta));
        Ok(PrimalStep { image: sums.remove(0), step_square, beta_square })
    }

    fn dual_step(&mut self, leading_image: &[f64], mu: f64, dual_rate: f64) -> Result<Vec<f64>> {
        let n = self.view.n_observations() as f64;
        let mut sums =
            self.view.sweep(&[leading_image], 1, &mut self.features, |_, feature, products, factors| {
                let z = (feature.z - feature.u / mu).clamp(-feature.bound, feature.bound);
                feature.u -= dual_rate * (n * products[0] - (2.0 * z - feature.z) - feature.target);
                (feature.z, factors[0]) = (z, feature.u);
            })?;
        Ok(sums.remove(0))
    }

    fn take_features(&mut self) -> Result<Vec<Feature>> {
        Ok(std::mem::take(&mut self.features))
    }
}
