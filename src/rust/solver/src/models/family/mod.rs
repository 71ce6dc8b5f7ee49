//! How a response depends on its linear predictor. Each family has a file, and all that is
//! particular to it is there: its mean, its deviance, its solver, and when its paths end.

mod binomial;
mod gaussian;
mod generalised;
mod poisson;

use std::fmt::Debug;

pub use binomial::Binomial;
pub use gaussian::Gaussian;
pub use poisson::Poisson;

use super::data::{Data, Settings};
use super::source::Standardised;
use crate::design::Observations;
use crate::error::Result;
use crate::program::{Job, Problem, Solution, StepSizes};

/// The family that R knows by this name.
pub fn named(name: &str) -> Option<&'static dyn Family> {
    match name {
        "gaussian" => Some(&Gaussian),
        "binomial" => Some(&Binomial),
        "poisson" => Some(&Poisson),
        _ => None,
    }
}

/// A distribution with its canonical link.
pub trait Family: Debug + Sync {
    /// The expected response at a linear predictor.
    fn mean(&self, predictor: f64) -> f64;

    /// The deviance of one observation of unit weight.
    fn deviance(&self, response: f64, predictor: f64) -> f64;

    /// The values whose products with the columns make up the design's vector c.
    fn target_response(&self, response: &[f64], offset: Option<&[f64]>) -> Vec<f64>;

    /// Starts the solver of one path.
    fn start<'a>(&self, training: Training<'a>) -> Result<Box<dyn Fitter + 'a>>;

    /// Whether a model that leaves hardly any deviance may still be bettered at a smaller lambda.
    /// If not, the coefficients are on their way to infinity.
    fn improves_when_saturated(&self) -> bool {
        false
    }
}

/// What one path is fitted to.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    pub columns: &'a dyn Standardised,
    /// The weights of the rows, which sum to 1, and the [`Family::target_response`].
    pub rows: &'a Observations,
    /// The program of least squares on those columns and rows.
    pub problem: &'a Problem<'a>,
    pub data: Data<'a>,
    pub settings: &'a Settings,
}

/// A solution, and how well it fits.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// On the standardised scale. The lambda of its instance includes the term in delta.
    pub solution: Solution,
    /// For centred columns.
    pub intercept: f64,
    /// The weighted mean over the rows; NaN without y.
    pub deviance: f64,
    /// An estimate of the same on new rows.
    pub expected_deviance: f64,
    /// The size of the coefficients, as delta multiplies it.
    pub delta_norm: f64,
}

/// A family's solver at work on one path.
pub trait Fitter: Send {
    /// The smallest lambda at which every penalised coefficient is zero.
    fn lambda_max(&self) -> f64;

    /// The mean deviance of the model with only the intercept and the offset.
    fn null_deviance(&self) -> f64;

    /// The mean deviance against which saturation is judged, if the first model leaves no less.
    fn deviance_to_explain(&self) -> f64 {
        self.null_deviance()
    }

    /// As [`Solver::advance`](crate::program::Solver::advance). A fitter that can fail with
    /// [`Error::Separated`](crate::error::Error::Separated) answers one job at a time.
    fn advance(&mut self, jobs: &[Job<'_>]) -> Result<Vec<Estimate>>;

    /// The step sizes of the paper's algorithms.
    fn step_sizes(&self) -> Option<StepSizes> {
        None
    }
}
