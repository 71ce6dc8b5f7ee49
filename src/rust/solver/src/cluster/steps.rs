//! The paper's iteration on the workers: each step is one round of n-vectors and scalars.

use super::message::Request;
use super::rounds::{Rounds, total, totals};
use crate::error::Result;
use crate::solvers::ppa::{Feature, PrimalStep, Steps};

pub struct RemoteSteps<'a>(pub Rounds<'a>);

impl Steps for RemoteSteps<'_> {
    fn images(&self) -> Result<[Vec<f64>; 2]> {
        let replies: Vec<[Vec<f64>; 2]> = self.0.ask_all(|_| Request::IterateImages)?;
        Ok(totals(replies.into_iter().map(Vec::from)).try_into().expect("there are two images"))
    }

    fn primal_step(&mut self, dual_image: &[f64]) -> Result<PrimalStep> {
        let steps: Vec<PrimalStep> =
            self.0.ask_all(|_| Request::PrimalStep { dual_image: dual_image.to_vec() })?;
        Ok(PrimalStep {
            step_square: steps.iter().map(|step| step.step_square).sum(),
            beta_square: steps.iter().map(|step| step.beta_square).sum(),
            image: total(steps.into_iter().map(|step| step.image)),
        })
    }

    fn dual_step(&mut self, leading_image: &[f64], mu: f64, dual_rate: f64) -> Result<Vec<f64>> {
        let request = |_| Request::DualStep { leading_image: leading_image.to_vec(), mu, dual_rate };
        Ok(total(self.0.ask_all(request)?))
    }

    fn take_features(&mut self) -> Result<Vec<Feature>> {
        Ok(self.0.ask_all::<Vec<Feature>>(|_| Request::Collect)?.concat())
    }
}
