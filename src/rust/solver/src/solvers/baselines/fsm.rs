//! A reconstruction of the fast splitting method, from its description: one projection onto a
//! box and some matrix-vector products per iteration.
//!
//! This is projection and contraction on the optimality conditions of (beta, u). It predicts by
//! soft thresholding both, which subtracts their projection onto a box, and corrects with a step
//! whose length it computes. It takes two passes over X, each with two vectors.

use super::has_settled;
use crate::error::Result;
use crate::numeric::kernels::{add_scaled, soft_threshold};
use crate::solvers::ppa::{Feature, Shard, StepRule, Steps};

/// Any value between 0 and 2 converges.
const RELAXATION: f64 = 1.5;

/// The corrected iterate of one feature. Its `Feature` holds the prediction, which is sparse.
#[derive(Clone, Copy, Debug)]
struct Corrected {
    beta: f64,
    u: f64,
    /// The direction of the last correction, in beta and in u.
    direction: [f64; 2],
}

pub fn iterate(shard: &mut Shard<'_>, mu: f64, eta: f64, rule: &mut StepRule) -> Result<()> {
    let (view, n) = (shard.view, shard.view.n_observations() as f64);
    // The squared norm in which the method contracts.
    let size = |[beta, u]: [f64; 2]| eta * beta * beta + u * u / mu;
    let error = |point: &Corrected, feature: &Feature| [point.beta - feature.beta, point.u - feature.u];
    let start = |feature: &Feature| Corrected { beta: feature.beta, u: feature.u, direction: [0.0; 2] };
    let mut points: Vec<_> = shard.features.iter().map(start).collect();
    let mut images = shard.images()?;
    loop {
        let mut errors = view.sweep(
            &[&images[0], &images[1]],
            2,
            &mut shard.features,
            |j, feature, products, factors| {
                let beta = soft_threshold(points[j].beta + n * products[1] / eta, feature.cost / eta);
                feature.u =
                    soft_threshold(points[j].u - mu * (n * products[0] - feature.target), mu * feature.bound);
                (feature.step, feature.beta) = (beta - feature.beta, beta);
                factors.copy_from_slice(&[-beta, -feature.u]);
            },
        )?;
        if has_settled(rule, &shard.features) {
            return Ok(());
        }
        errors.iter_mut().zip(&images).for_each(|(error, image)| add_scaled(error, 1.0, image));
        let features = &shard.features;
        let directions =
            view.sweep(&[&errors[0], &errors[1]], 2, &mut points, |j, point, products, factors| {
                let [beta, u] = error(point, &features[j]);
                point.direction = [beta + n * products[1] / eta, u - mu * n * products[0]];
                factors.copy_from_slice(&point.direction);
            })?;
        let error_size: f64 =
            points.iter().zip(features).map(|(point, feature)| size(error(point, feature))).sum();
        let direction_size: f64 = points.iter().map(|point| size(point.direction)).sum();
        let length = if direction_size > 0.0 { RELAXATION * error_size / direction_size } else { 0.0 };
        for point in &mut points {
            point.beta -= length * point.direction[0];
            point.u -= length * point.direction[1];
        }
        images
            .iter_mut()
            .zip(&directions)
            .for_each(|(image, direction)| add_scaled(image, -length, direction));
    }
}
