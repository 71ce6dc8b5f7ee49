//! How a response depends on the whole vector of linear predictors. Each family has a file, and another
//! in `scoring/` for the rows that a fold leaves out.
//!
//! "Predictors" here are X b alone. A family adds its own offset, and finds its own intercept.

mod binomial;
mod cox;
mod gaussian;
mod glm;
mod poisson;
mod scoring;

use std::sync::Arc;

pub use binomial::Binomial;
pub use cox::{Cox, Survival, Ties};
pub use gaussian::Gaussian;
pub use glm::Glm;
pub use poisson::Poisson;
pub use scoring::{Fold, Measure, Scorer, Scoring};

use crate::design::Metric;
use crate::error::Result;
use crate::numeric::kernels::{add_scaled, larger, sum_of};

/// If the leverages do not reach the degrees of freedom by then, the model is as good as saturated.
const MOST_LEVERAGE_STEPS: usize = 50;
/// They may fall short by this share, which moves the estimate far less than its own error.
const LEVERAGE_MISS: f64 = 1e-6;

/// A response, its offset and its distribution.
pub trait Family: Scoring + Sync {
    /// The likelihood of the rows with these `weights`, which sum to 1. With `intercept`, it is profiled
    /// over one.
    fn likelihood(&self, weights: &[f64], intercept: bool) -> Arc<dyn Likelihood + '_>;

    /// The values whose products with the columns make up the design's vector c.
    fn target(&self) -> Vec<f64>;

    /// Whether the loss is the squared distance to [`Self::target`], so that the constraints are linear.
    fn is_least_squares(&self) -> bool {
        false
    }

    /// Whether a constant added to every predictor changes the likelihood.
    fn has_intercept(&self) -> bool {
        true
    }

    /// The rise from one mean deviance to another, in units of the dispersion.
    fn rise(&self, from: f64, to: f64) -> f64 {
        (to / from).ln()
    }
}

/// A family on some weighted rows. Rows of weight zero take no part, whatever their predictors.
pub trait Likelihood: Send + Sync {
    /// The derivatives at `predictors`. A point `near` them only speeds up the search for the intercept.
    fn expand(&self, predictors: &[f64], near: Option<&Expansion>) -> Result<Expansion>;

    /// The weighted mean deviance at `predictors` and this `intercept`.
    fn deviance(&self, predictors: &[f64], intercept: f64) -> f64;

    /// The typical size of a row's response, against which rounding error is measured.
    fn size(&self) -> f64;
}

/// The Hessian H of minus the log-likelihood, at one point.
pub trait Hessian: Metric {
    /// Each row's weight times its variance.
    fn variances(&self) -> &[f64] {
        self.diagonal()
    }

    /// The derivative of H `vector` as the predictors move `along` another: the curvature of the
    /// constraints. It is symmetric in the two.
    fn derivative(&self, vector: &[f64], along: &[f64]) -> Vec<f64>;

    /// For each of `alongs`: that derivative, less `damping` times its product with H.
    fn bends(&self, vector: &[f64], alongs: &[&[f64]], damping: f64) -> Vec<Vec<f64>> {
        let bend = |along: &&[f64]| {
            let mut bend = self.derivative(vector, along);
            if damping > 0.0 {
                add_scaled(&mut bend, -damping, &self.times(along));
            }
            bend
        };
        alongs.iter().map(bend).collect()
    }

    /// What a `change` of the predictors does to each row, on a scale where 1 can change H by a factor
    /// of e. It is linear, and its largest entry is the length of a step.
    fn row_moves(&self, change: &[f64]) -> Vec<f64>;

    /// Each row's part in the score of a `column`, as a sandwich variance needs it.
    fn row_scores(&self, column: &[f64], residuals: &[f64]) -> Vec<f64>;
}

/// A likelihood near one point.
pub struct Expansion {
    pub predictors: Vec<f64>,
    pub intercept: f64,
    /// Minus the gradient. They carry the row weights, as H does.
    pub residuals: Vec<f64>,
    pub hessian: Arc<dyn Hessian>,
    /// The weighted mean of the rows' variances, and their root mean square.
    pub mean_variance: f64,
    pub rms_variance: f64,
}

impl Expansion {
    /// An estimate of the mean deviance on new rows, for a fit with `df` parameters.
    ///
    /// Leaving a row out moves its predictor against its residual, by x'H^-1 x times that. This
    /// takes the one value for all rows with which their leverages add up to `df`. In the linear
    /// model, that is generalised cross-validation.
    pub fn expected_deviance(&self, likelihood: &dyn Likelihood, df: f64) -> f64 {
        let variances = self.hessian.variances();
        if df >= variances.iter().filter(|&&variance| variance > 0.0).count() as f64 {
            return f64::INFINITY;
        }
        let mut spread = 0.0;
        // The sum is concave, so Newton's method climbs to the root from below.
        for _ in 0..MOST_LEVERAGE_STEPS {
            let leverages = sum_of([variances], |[v]| v * spread / (1.0 + v * spread));
            if leverages >= (1.0 - LEVERAGE_MISS) * df {
                let left_out: Vec<f64> =
                    self.predictors.iter().zip(&self.residuals).map(|(x, r)| x - spread * r).collect();
                return likelihood.deviance(&left_out, self.intercept);
            }
            spread += (df - leverages) / sum_of([variances], |[v]| v / (1.0 + v * spread).powi(2));
        }
        f64::INFINITY
    }
}

/// What a unit move of a row counts for in the length of a step. A row whose variance is negligible
/// beside the typical one may move further than the rest.
#[inline(always)]
fn move_weight(log_variance: f64, log_typical: f64) -> f64 {
    1.0 / (1.0 + 0.5 * larger(0.0, log_typical - log_variance))
}

fn plus_offset(predictors: &[f64], offset: Option<&[f64]>) -> Vec<f64> {
    let mut sums = predictors.to_vec();
    offset.into_iter().for_each(|offset| add_scaled(&mut sums, 1.0, offset));
    sums
}
