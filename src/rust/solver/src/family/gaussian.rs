//! The linear model.

use super::glm::{Distribution, Local};

#[derive(Clone, Copy, Debug)]
pub struct Gaussian;

impl Distribution for Gaussian {
    const IS_LEAST_SQUARES: bool = true;

    fn link(mean: f64) -> f64 {
        mean
    }

    #[inline(always)]
    fn local(response: f64, predictor: f64) -> Local {
        Local { residual: response - predictor, variance: 1.0, log_variance: 0.0, skew: 0.0 }
    }

    fn deviance(response: f64, predictor: f64) -> f64 {
        (response - predictor).powi(2)
    }
}
