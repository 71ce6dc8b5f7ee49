//! What the families with curved constraints share: a likelihood is all that sets one apart.

use std::fmt::Debug;

use super::{Estimate, Family, Fitter, Training};
use crate::error::{Error, Result};
use crate::models::data::Data;
use crate::program::{Algorithm, Job};
use crate::solvers::sqp::{Answer, Likelihood, Sample, Sqp};

impl<L: Likelihood + Copy + Debug + 'static> Family for L {
    fn mean(&self, predictor: f64) -> f64 {
        -self.local(0.0, predictor).residual
    }

    fn deviance(&self, response: f64, predictor: f64) -> f64 {
        Likelihood::deviance(self, response, predictor)
    }

    fn target_response(&self, response: &[f64], _: Option<&[f64]>) -> Vec<f64> {
        response.to_vec()
    }

    fn start<'a>(&self, training: Training<'a>) -> Result<Box<dyn Fitter + 'a>> {
        let Training { rows, problem, settings, data, .. } = training;
        let method = &settings.recipe.method;
        let (Data::Response { y, offset }, Algorithm::Auto | Algorithm::Newton) = (data, method.algorithm)
        else {
            return Err(Error::Unsupported);
        };
        let sample = Sample::new(Box::new(*self), rows, y, offset);
        Ok(Box::new(Sqp::new(problem, sample, settings.delta, method)?))
    }
}

impl Fitter for Sqp<'_> {
    fn lambda_max(&self) -> f64 {
        self.lambda_max()
    }

    fn null_deviance(&self) -> f64 {
        self.null_deviance()
    }

    fn advance(&mut self, jobs: &[Job<'_>]) -> Result<Vec<Estimate>> {
        let Answer { solution, intercept, deviance, expected_deviance, delta_norm } =
            self.solve(&jobs[0].instance, jobs[0].stage)?;
        Ok(vec![Estimate { solution, intercept, deviance, expected_deviance, delta_norm }])
    }
}
