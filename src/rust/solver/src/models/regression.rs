//! From X and y to a path of coefficients on the original scale.

use super::path::{Recipe, trace_with};
use crate::design::{Factored, Observations, Storage, Summary, View, measure};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{dot, sum_of};
use crate::program::{Problem, Solution, StepSizes};
use crate::solvers::ppa::Placement;
use crate::solvers::start_placed;
use crate::tolerance;

/// A default grid keeps this many lambdas, so that there is a path to look at.
const FEWEST_LAMBDAS: usize = 5;

/// What is known of the response.
#[derive(Clone, Copy, Debug)]
pub enum Response<'a> {
    /// The n values of y.
    Values(&'a [f64]),
    /// Only the p values of X'y / n, which rules out an intercept and the residuals.
    Products(&'a [f64]),
}

impl<'a> Response<'a> {
    pub(crate) fn observations(
        self,
        n_rows: usize,
        weights: Option<&[f64]>,
        settings: &Settings,
    ) -> Observations {
        match self {
            Self::Values(y) => Observations::new(y, weights, settings.intercept),
            Self::Products(_) => Observations::new(&vec![f64::NAN; n_rows], weights, false),
        }
    }

    pub(crate) fn products(self) -> Option<&'a [f64]> {
        match self {
            Self::Values(_) => None,
            Self::Products(products) => Some(products),
        }
    }
}

/// The lambdas of a path.
#[derive(Clone, Debug)]
pub enum Grid {
    /// Evenly spaced on the log scale from lambda_max down to `min_ratio` times that.
    Default { count: usize, min_ratio: f64 },
    /// Decreasing values, all of which are solved.
    Given(Vec<f64>),
}

impl Grid {
    fn lambdas(&self, lambda_max: f64) -> Vec<f64> {
        match *self {
            Self::Given(ref lambdas) => lambdas.clone(),
            Self::Default { count, .. } if count == 1 || lambda_max == 0.0 => vec![lambda_max],
            Self::Default { count, min_ratio } => {
                (0..count).map(|at| lambda_max * min_ratio.powf(at as f64 / (count - 1) as f64)).collect()
            }
        }
    }
}

/// Everything about a fit but the data.
#[derive(Clone, Debug)]
pub struct Settings {
    pub recipe: Recipe,
    pub grid: Grid,
    pub penalty_factors: Option<Vec<f64>>,
    pub standardise: bool,
    pub intercept: bool,
    /// The path ends before the first model with more nonzeros.
    pub max_nonzeros: Option<usize>,
}

/// Why a path ends where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Complete,
    TooManyNonzeros,
    Saturated,
}

/// The model at one lambda.
#[derive(Clone, Debug)]
pub struct Model {
    /// On the standardised scale.
    pub solution: Solution,
    /// On the original scale.
    pub coefficients: SparseVector,
    pub intercept: f64,
    /// The weighted mean of the squared residuals; NaN without y.
    pub mean_square: f64,
}

/// A fitted path.
#[derive(Clone, Debug)]
pub struct Fit {
    pub models: Vec<Model>,
    pub lambda_max: f64,
    pub null_mean_square: f64,
    /// What each column was divided by.
    pub scales: Vec<f64>,
    pub ending: Ending,
    pub step_sizes: Option<StepSizes>,
}

/// Fits one path. A row of weight zero takes no part, which makes a fold a view of X.
pub fn fit(
    storage: &dyn Storage,
    response: Response<'_>,
    row_weights: Option<&[f64]>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Fit> {
    let rows = response.observations(storage.n_rows(), row_weights, settings);
    let moments = measure(storage, &rows, response.products(), monitor)?;
    let summary = Summary::new(moments, settings.penalty_factors.as_deref(), settings.standardise);
    let view = View::new(storage, &rows, &summary.moments, &summary.scales, monitor)?;
    follow(&view, &rows, &summary, settings)
}

/// Solves the path on the `design` that `summary` describes.
pub(crate) fn follow(
    design: &(impl Factored + Placement),
    rows: &Observations,
    summary: &Summary,
    settings: &Settings,
) -> Result<Fit> {
    let (Summary { moments, weights, scales, target }, monitor) = (summary, design.monitor());
    let problem = Problem::new(design, target, weights, weights)?;
    let response: Vec<f64> =
        rows.response.iter().zip(&rows.weights).map(|(y, weight)| y * weight.sqrt()).collect();
    let null_mean_square = dot(&response, &response);
    // A mean that no intercept takes up, or a strong unpenalised feature, is no sign of saturation.
    let mut to_explain = rows.variance();
    let (mut models, mut ending, mut stored) = (Vec::new(), Ending::Complete, 0);
    let lambdas = settings.grid.lambdas(problem.lambda_max);
    let mut solver = start_placed(&problem, &settings.recipe.method, Some(design))?;
    trace_with(solver.as_mut(), &problem, &lambdas, &settings.recipe, |solution| {
        if settings.max_nonzeros.is_some_and(|most| solution.primal.len() > most) {
            ending = Ending::TooManyNonzeros;
            return Ok(false);
        }
        // Each entry is held with its index, here and then by the host.
        stored += 2 * solution.primal.len() + solution.dual.len();
        monitor.allow_doubles("the path", 4.0 * stored as f64)?;
        let mean_square = mean_square(design, &problem, &response, &solution.primal)?;
        let coefficients: SparseVector = solution.primal.iter().map(|(j, b)| (j, b / scales[j])).collect();
        let intercept = rows.mean - coefficients.iter().map(|(j, b)| b * moments[j].centre).sum::<f64>();
        if models.is_empty() {
            to_explain = to_explain.min(mean_square);
        }
        models.push(Model { solution, coefficients, intercept, mean_square });
        let may_end = matches!(settings.grid, Grid::Default { .. })
            && (FEWEST_LAMBDAS..lambdas.len()).contains(&models.len());
        if may_end && mean_square < tolerance::SATURATED_DEVIANCE * to_explain {
            ending = Ending::Saturated;
        }
        Ok(ending == Ending::Complete)
    })?;
    let step_sizes = solver.step_sizes();
    let scales = scales.iter().map(|&scale| if scale.is_finite() { scale } else { 1.0 }).collect();
    Ok(Fit { models, lambda_max: problem.lambda_max, null_mean_square, scales, ending, step_sizes })
}

/// |y - Z b|^2. Tall data takes it from A and c, unless that would cancel too many digits.
fn mean_square(
    design: &impl Factored,
    problem: &Problem<'_>,
    response: &[f64],
    b: &SparseVector,
) -> Result<f64> {
    if design.cost().entry * (b.len() as f64) < response.len() as f64 {
        let total = dot(response, response);
        let explained = 2.0 * b.dot(problem.limits.target) - dot(&b.values, &design.product(&b.indices, b)?);
        let size: f64 = b.iter().map(|(j, value)| design.norms()[j] * value.abs()).sum();
        if total - explained > tolerance::CANCELLED_SQUARE * size * size {
            return Ok(total - explained);
        }
    }
    Ok(sum_of([response, &design.image(b)?], |[y, fitted]| (y - fitted) * (y - fitted)))
}
