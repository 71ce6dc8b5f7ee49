//! What a regression is given: its response and its settings.

use super::family::Family;
use super::grid::Grid;
use super::path::Recipe;
use crate::design::Observations;

/// What is known of the response.
#[derive(Clone, Copy, Debug)]
pub enum Data<'a> {
    /// The n values of y, and those of a known term of the linear predictor.
    Response { y: &'a [f64], offset: Option<&'a [f64]> },
    /// Only the p values of X'y / n, which rules out an intercept and the residuals.
    Products(&'a [f64]),
}

impl<'a> Data<'a> {
    pub(crate) fn observations(
        self,
        n_rows: usize,
        weights: Option<&[f64]>,
        settings: &Settings,
    ) -> Observations {
        match self {
            Self::Response { y, offset } => {
                Observations::new(&settings.family.target_response(y, offset), weights, settings.intercept)
            }
            Self::Products(_) => Observations::new(&vec![f64::NAN; n_rows], weights, false),
        }
    }

    pub(crate) fn products(self) -> Option<&'a [f64]> {
        match self {
            Self::Response { .. } => None,
            Self::Products(products) => Some(products),
        }
    }
}

/// Everything about a fit but the data.
#[derive(Clone, Debug)]
pub struct Settings {
    pub family: &'static dyn Family,
    pub recipe: Recipe,
    pub grid: Grid,
    pub penalty_factors: Option<Vec<f64>>,
    /// The multiple of the coefficients' norm that is added to lambda, for errors in X.
    pub delta: f64,
    pub standardise: bool,
    pub intercept: bool,
    /// The path ends before the first model with more nonzeros.
    pub max_nonzeros: Option<usize>,
}
