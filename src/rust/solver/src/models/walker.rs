//! A path that can be walked a few lambdas at a time, for any family.

use super::data::Settings;
use super::family::{Estimate, Fitter, Training};
use super::grid::{Ending, Grid};
use super::path::take_lla_steps;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::program::{Instance, Job, Resume, Solution, StepSizes};
use crate::tolerance;

/// A saturated path still keeps this many lambdas, so that there is a path to look at.
const FEWEST_LAMBDAS: usize = 5;

/// The model at one lambda.
#[derive(Clone, Debug)]
pub struct Model {
    /// On the standardised scale. Its instance has lambda itself, without the term in delta.
    pub solution: Solution,
    /// On the original scale.
    pub coefficients: SparseVector,
    pub intercept: f64,
    /// The weighted mean over the rows; NaN without y.
    pub deviance: f64,
    /// The size of the coefficients, as delta multiplies it.
    pub delta_norm: f64,
    /// The nonzeros and the expected deviance before any LLA step.
    pub(super) l1: (usize, f64),
}

/// A fitted path.
#[derive(Clone, Debug)]
pub struct Fit {
    pub models: Vec<Model>,
    pub lambda_max: f64,
    pub null_deviance: f64,
    /// What the columns were divided by, where that is not 1. A fold lists only those that it selects.
    pub scales: SparseVector,
    pub ending: Ending,
    pub step_sizes: Option<StepSizes>,
}

/// A path, and how far it has come.
pub(super) struct Walker<'a> {
    pub training: Training<'a>,
    fitter: Box<dyn Fitter + 'a>,
    /// The l1 problem of every lambda that may be reached.
    jobs: Vec<Job<'static>>,
    /// A fold ends where the full path does, and so has no limits of its own.
    is_fold: bool,
    pub models: Vec<Model>,
    /// Set once no model can follow.
    pub ending: Option<Ending>,
}

impl<'a> Walker<'a> {
    /// A path on its own grid, or a fold's on the `lambdas` of the full path.
    pub fn new(training: Training<'a>, lambdas: Option<&[f64]>) -> Result<Self> {
        let Settings { family, grid, .. } = training.settings;
        let fitter = family.start(training)?;
        let job = |lambda: f64| Job { instance: Instance::plain(lambda), stage: 0, start: None };
        let own = lambdas.map_or_else(|| grid.lambdas(fitter.lambda_max()), <[f64]>::to_vec);
        let (jobs, is_fold) = (own.into_iter().map(job).collect(), lambdas.is_some());
        Ok(Self { training, fitter, jobs, is_fold, models: Vec::new(), ending: None })
    }

    pub fn n_lambdas(&self) -> usize {
        self.jobs.len()
    }

    pub fn lambdas(&self) -> Vec<f64> {
        self.jobs.iter().map(|job| job.instance.lambda).collect()
    }

    pub fn monitor(&self) -> &'a Monitor {
        self.training.problem.design.monitor()
    }

    /// Walks until there are `count` models or the path ends. A solver may run a little further.
    pub fn walk_to(&mut self, count: usize) -> Result<()> {
        while self.models.len() < count && self.ending.is_none() {
            match self.step() {
                Err(Error::Separated) if !self.models.is_empty() => self.ending = Some(Ending::Separated),
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Solves the next lambda, and those that share its passes over X.
    fn step(&mut self) -> Result<()> {
        let Training { problem, settings, .. } = self.training;
        let jobs = &self.jobs[self.models.len()..];
        let mut estimates = self.fitter.advance(jobs)?;
        let l1: Vec<_> =
            estimates.iter().map(|first| (first.solution.primal.len(), first.expected_deviance)).collect();
        take_lla_steps(self.fitter.as_mut(), problem, &settings.recipe, jobs, &mut estimates)?;
        for (estimate, l1) in estimates.into_iter().zip(l1) {
            if self.ending.is_none() {
                self.ending = self.keep(estimate, l1)?;
            }
        }
        Ok(())
    }

    /// Adds the next model, and says whether the path ends with it or before it.
    fn keep(&mut self, estimate: Estimate, l1: (usize, f64)) -> Result<Option<Ending>> {
        let Estimate { mut solution, intercept, deviance, delta_norm, .. } = estimate;
        let (summary, limit) = (self.training.columns.summary(), self.training.settings.max_nonzeros);
        if !self.is_fold && limit.is_some_and(|most| solution.primal.len() > most) {
            return Ok(Some(Ending::TooManyNonzeros));
        }
        // Each entry is held with its index, here and then by the host.
        self.monitor()
            .keep_doubles("the path", 4.0 * (2 * solution.primal.len() + solution.dual.len()) as f64)?;
        self.monitor().advance(1);
        solution.instance.lambda = self.jobs[self.models.len()].instance.lambda;
        solution.resume = Resume::default();
        let coefficients: SparseVector =
            solution.primal.iter().map(|(j, b)| (j, b / summary.scales[j])).collect();
        let intercept =
            intercept - coefficients.iter().map(|(j, b)| b * summary.moments[j].centre).sum::<f64>();
        self.models.push(Model { solution, coefficients, intercept, deviance, delta_norm, l1 });
        Ok(if self.models.len() == self.jobs.len() {
            Some(Ending::Complete)
        } else {
            self.is_saturated(deviance).then_some(Ending::Saturated)
        })
    }

    fn is_saturated(&self, deviance: f64) -> bool {
        let settings = self.training.settings;
        let may_end = match settings.grid {
            Grid::Default { .. } => true,
            Grid::Auto { .. } => !settings.family.improves_when_saturated(),
            Grid::Given(_) => false,
        };
        // A strong unpenalised feature is no sign of saturation.
        let to_explain = || self.fitter.deviance_to_explain().min(self.models[0].deviance);
        may_end
            && !self.is_fold
            && self.models.len() >= FEWEST_LAMBDAS
            && deviance < tolerance::SATURATED_DEVIANCE * to_explain()
    }

    /// Ends the path after `count` models, for this `reason`, unless it had ended by then.
    pub fn cut(&mut self, count: usize, reason: Ending) {
        if self.models.len() > count || self.ending.is_none() {
            self.models.truncate(count);
            self.ending = Some(reason);
        }
    }

    pub fn finish(self) -> Fit {
        self.monitor().advance(self.jobs.len() - self.models.len());
        let scales = &self.training.columns.summary().scales;
        let mut listed = vec![!self.is_fold; scales.len()];
        self.models.iter().flat_map(|model| &model.coefficients.indices).for_each(|&j| listed[j] = true);
        let is_listed = |&(j, scale): &(usize, f64)| listed[j] && scale.is_finite() && scale != 1.0;
        Fit {
            scales: scales.iter().copied().enumerate().filter(is_listed).collect(),
            lambda_max: self.fitter.lambda_max(),
            null_deviance: self.fitter.null_deviance(),
            ending: self.ending.expect("the path has been walked to its end"),
            step_sizes: self.fitter.step_sizes(),
            models: self.models,
        }
    }
}
