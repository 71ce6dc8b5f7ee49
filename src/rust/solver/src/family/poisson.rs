//! Poisson regression. Counts need not be whole.

use super::glm::{Distribution, Local};
use crate::numeric::exponential::exp;

/// Larger linear predictors are cut to this, so that the square of a mean stays finite.
const LARGEST_PREDICTOR: f64 = 345.0;

#[derive(Clone, Copy, Debug)]
pub struct Poisson;

impl Distribution for Poisson {
    fn link(mean: f64) -> f64 {
        mean.ln()
    }

    #[inline(always)]
    fn local(response: f64, predictor: f64) -> Local {
        let log_variance = predictor.min(LARGEST_PREDICTOR);
        let mean = exp(log_variance);
        Local { residual: response - mean, variance: mean, log_variance, skew: 1.0 }
    }

    fn deviance(response: f64, predictor: f64) -> f64 {
        let log_ratio = if response > 0.0 { response * (response.ln() - predictor) } else { 0.0 };
        2.0 * (log_ratio - Self::local(response, predictor).residual).max(0.0)
    }
}
