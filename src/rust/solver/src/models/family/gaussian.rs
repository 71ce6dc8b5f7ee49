//! The linear model, in which each lambda is one linear program.

use super::{Estimate, Family, Fitter, Training};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{dot, sum_of};
use crate::program::{Job, Solution, Solver, StepSizes};
use crate::solvers::{MatrixUncertainty, start_placed};
use crate::tolerance;

/// Squared error.
#[derive(Debug)]
pub struct Gaussian;

impl Family for Gaussian {
    fn mean(&self, predictor: f64) -> f64 {
        predictor
    }

    fn deviance(&self, response: f64, predictor: f64) -> f64 {
        (response - predictor).powi(2)
    }

    fn target_response(&self, response: &[f64], offset: Option<&[f64]>) -> Vec<f64> {
        match offset {
            Some(offset) => response.iter().zip(offset).map(|(y, offset)| y - offset).collect(),
            None => response.to_vec(),
        }
    }

    fn start<'a>(&self, training: Training<'a>) -> Result<Box<dyn Fitter + 'a>> {
        let Training { columns, rows, problem, settings, .. } = training;
        let method = &settings.recipe.method;
        let mut solver = start_placed(problem, method, Some(columns.placement()))?;
        if settings.delta > 0.0 {
            solver = Box::new(MatrixUncertainty::new(solver, problem, method, settings.delta));
        }
        let response = rows.response.iter().zip(&rows.weights).map(|(y, weight)| y * weight.sqrt()).collect();
        Ok(Box::new(LeastSquares { training, solver, response }))
    }

    fn improves_when_saturated(&self) -> bool {
        true
    }
}

struct LeastSquares<'a> {
    training: Training<'a>,
    solver: Box<dyn Solver + 'a>,
    /// Centred, and times the root weights as the columns of Z are.
    response: Vec<f64>,
}

impl LeastSquares<'_> {
    /// |y - Z b|^2. Tall data takes it from A and c, unless that would cancel too many digits.
    fn mean_square(&self, b: &SparseVector) -> Result<f64> {
        let (problem, response) = (self.training.problem, &self.response[..]);
        let design = problem.design;
        if design.cost().entry * (b.len() as f64) < response.len() as f64 {
            let explained =
                2.0 * b.dot(problem.limits.target) - dot(&b.values, &design.product(&b.indices, b)?);
            let left = self.null_deviance() - explained;
            let size: f64 = b.iter().map(|(j, value)| design.norms()[j] * value.abs()).sum();
            if left > tolerance::CANCELLED_SQUARE * size * size {
                return Ok(left);
            }
        }
        Ok(sum_of([response, &design.factored()?.image(b)?], |[y, fitted]| (y - fitted) * (y - fitted)))
    }

    fn estimate(&self, solution: Solution) -> Result<Estimate> {
        let (rows, deviance) = (self.training.rows, self.mean_square(&solution.primal)?);
        let unused = 1.0 - (solution.primal.len() + usize::from(rows.intercept)) as f64 / rows.count() as f64;
        Ok(Estimate {
            intercept: rows.mean,
            deviance,
            // Generalised cross-validation.
            expected_deviance: if unused > 0.0 { deviance / unused.powi(2) } else { f64::INFINITY },
            delta_norm: self.training.problem.weighted_norm(Side::Dual, &solution.instance, &solution.primal),
            solution,
        })
    }
}

impl Fitter for LeastSquares<'_> {
    fn lambda_max(&self) -> f64 {
        self.training.problem.lambda_max
    }

    fn null_deviance(&self) -> f64 {
        dot(&self.response, &self.response)
    }

    /// A mean that no intercept takes up is no sign of saturation.
    fn deviance_to_explain(&self) -> f64 {
        self.training.rows.variance()
    }

    fn advance(&mut self, jobs: &[Job<'_>]) -> Result<Vec<Estimate>> {
        self.solver.advance(jobs)?.into_iter().map(|solution| self.estimate(solution)).collect()
    }

    fn step_sizes(&self) -> Option<StepSizes> {
        self.solver.step_sizes()
    }
}
