//! ADMM whose step in beta, a lasso problem, is solved by a nonmonotone gradient method.
//!
//! With q = u - mu (A beta - z - X'y), that problem is to minimise |beta|_1 + |q|^2 / (2 mu).
//! An inner step is two passes over X; its line search needs none.

use super::{has_settled, square};
use crate::design::View;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{add_scaled, soft_threshold};
use crate::solvers::ppa::{Feature, Shard, StepRule, Steps};

/// The inner loop ends after this many steps,
const MOST_INNER_STEPS: usize = 10;
/// or once its projected gradient has shrunk by this factor.
const INNER_REDUCTION: f64 = 0.1;
/// The share of the predicted decrease that a step must achieve.
const ARMIJO: f64 = 1e-4;
const MOST_HALVINGS: i32 = 60;
/// The longest spectral step, as a multiple of the safe step 1 / eta.
const LONGEST_RATE: f64 = 1e8;

/// One feature's share of the inner loop.
#[derive(Clone, Copy, Debug, Default)]
struct Search {
    /// The entry of A beta - X'y.
    residual: f64,
    /// The entry of A q: minus the gradient.
    descent: f64,
    direction: f64,
    /// The entry of A times the direction.
    response: f64,
}

struct Lasso<'a> {
    view: &'a View<'a>,
    mu: f64,
    eta: f64,
    /// The Barzilai-Borwein step, kept from one lasso problem to the next.
    rate: f64,
    searches: Vec<Search>,
}

pub fn iterate(shard: &mut Shard<'_>, mu: f64, eta: f64, rule: &mut StepRule) -> Result<()> {
    let [beta_image, _] = shard.images()?;
    let (view, features) = (shard.view, &mut shard.features);
    let n = view.n_observations() as f64;
    let mut lasso =
        Lasso { view, mu, eta, rate: 1.0 / eta, searches: vec![Search::default(); features.len()] };
    let mut multiplier_image = view
        .sweep(&[&beta_image], 1, &mut lasso.searches, |j, search, products, factors| {
            search.residual = n * products[0] - features[j].target;
            factors[0] = features[j].u - mu * (search.residual - features[j].z);
        })?
        .remove(0);
    loop {
        lasso.solve(features, multiplier_image)?;
        let update = |(feature, search): (&mut Feature, &Search)| {
            let free = search.residual - feature.u / mu;
            feature.z = free.clamp(-feature.bound, feature.bound);
            let before = std::mem::replace(&mut feature.u, mu * (feature.z - free));
            2.0 * feature.u - before
        };
        multiplier_image =
            view.image(&SparseVector::from_dense(features.iter_mut().zip(&lasso.searches).map(update)))?;
        if has_settled(rule, features) {
            return Ok(());
        }
    }
}

impl Lasso<'_> {
    /// Moves beta towards the solution, given Z q, and records the whole move as its step.
    fn solve(&mut self, features: &mut [Feature], mut multiplier_image: Vec<f64>) -> Result<()> {
        features.iter_mut().for_each(|feature| feature.step = 0.0);
        let (mut first_gradient, mut allowed_rise) = (None, 0.0);
        for _ in 0..MOST_INNER_STEPS {
            let direction_image = self.find_direction(features, &multiplier_image)?;
            let direction_square = square(&self.searches, |search| search.direction);
            let gradient = direction_square.sqrt() / self.rate;
            if gradient <= INNER_REDUCTION * *first_gradient.get_or_insert(gradient) {
                break;
            }
            let response_image = self.find_response(&direction_image)?;
            let curvature = self.mu * square(&self.searches, |search| search.response);
            let (length, change) = self.line_search(features, curvature, allowed_rise);
            for (feature, search) in features.iter_mut().zip(&mut self.searches) {
                feature.beta += length * search.direction;
                feature.step += length * search.direction;
                search.residual += length * search.response;
            }
            add_scaled(&mut multiplier_image, -self.mu * length, &response_image);
            // The next objective may rise to the larger of the last two.
            allowed_rise = (-change).max(0.0);
            self.rate = (direction_square / curvature).min(LONGEST_RATE / self.eta);
        }
        Ok(())
    }

    /// Takes the proximal gradient step as the direction, and returns Z times it.
    fn find_direction(&mut self, features: &[Feature], multiplier_image: &[f64]) -> Result<Vec<f64>> {
        let (n, rate) = (self.view.n_observations() as f64, self.rate);
        let mut sums =
            self.view.sweep(&[multiplier_image], 1, &mut self.searches, |j, search, products, factors| {
                let Feature { beta, cost, .. } = features[j];
                search.descent = n * products[0];
                search.direction = soft_threshold(beta + rate * search.descent, rate * cost) - beta;
                factors[0] = search.direction;
            })?;
        Ok(sums.remove(0))
    }

    /// Multiplies the direction by A, and returns Z times the result.
    fn find_response(&mut self, direction_image: &[f64]) -> Result<Vec<f64>> {
        let n = self.view.n_observations() as f64;
        let mut sums =
            self.view.sweep(&[direction_image], 1, &mut self.searches, |_, search, products, factors| {
                search.response = n * products[0];
                factors[0] = search.response;
            })?;
        Ok(sums.remove(0))
    }

    /// The first of 1, 1/2, 1/4, ... that passes the test, and the change in the objective there.
    fn line_search(&self, features: &[Feature], curvature: f64, allowed_rise: f64) -> (f64, f64) {
        let first_order = |length: f64| -> f64 {
            let moving = features.iter().zip(&self.searches).filter(|(_, search)| search.direction != 0.0);
            let term = |(feature, search): (&Feature, &Search)| {
                let step = length * search.direction;
                feature.cost * ((feature.beta + step).abs() - feature.beta.abs()) - search.descent * step
            };
            moving.map(term).sum()
        };
        let predicted = first_order(1.0);
        (0..MOST_HALVINGS)
            .map(|halvings| 0.5_f64.powi(halvings))
            .map(|length| (length, first_order(length) + 0.5 * length * length * curvature))
            .find(|&(length, change)| change <= allowed_rise + ARMIJO * length * predicted)
            .unwrap_or((0.0, 0.0))
    }
}
