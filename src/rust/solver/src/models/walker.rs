//! A path that can be walked a few lambdas at a time, for any family.

use super::data::Training;
use super::grid::{Ending, Grid};
use super::held_out::HeldOut;
use super::lla::Lla;
use super::loss::{self, Assessment, Loss};
use super::model::{Estimate, Fit, Model};
use super::refit::Refit;
use crate::design::Side;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::program::{Instance, Job, Resume, Solution, Solver};
use crate::tolerance;

/// A saturated path still keeps this many lambdas, so that there is a path to look at.
const FEWEST_LAMBDAS: usize = 5;
/// The steps over which the growth of the models is measured.
const RECENT_STEPS: usize = 5;
/// Pivoting up to k nonzeros takes about this many times k^3 multiply-adds.
const PIVOTING: f64 = 40.0;

/// A path, and how far it has come.
pub(super) struct Walker<'a> {
    pub training: Training<'a>,
    loss: Box<dyn Loss<'a> + 'a>,
    solver: Box<dyn Solver + 'a>,
    lla: Lla<'a>,
    lambda_max: f64,
    null_deviance: f64,
    /// Every lambda that may be reached.
    pub lambdas: Vec<f64>,
    /// A fold ends where the full path does, and so has no limits of its own.
    held_out: Option<HeldOut<'a>>,
    last_refit: Option<Refit>,
    pub models: Vec<Model>,
    /// Set once no model can follow.
    pub ending: Option<Ending>,
}

impl<'a> Walker<'a> {
    /// A path on its own grid, or a `fold` on the lambdas of the full path.
    pub fn new(training: Training<'a>, fold: Option<(&[f64], HeldOut<'a>)>) -> Result<Self> {
        let loss = loss::of(training);
        let (solver, lambda_max) = loss.start()?;
        let (lambdas, held_out) = fold.unzip();
        Ok(Self {
            training,
            null_deviance: loss.assess(&SparseVector::default())?.deviance,
            loss,
            solver,
            lla: Lla::new(&training.settings.recipe, training.problem.limits.weights[Side::Dual as usize]),
            lambda_max,
            lambdas: lambdas.map_or_else(|| training.settings.grid.lambdas(lambda_max), <[f64]>::to_vec),
            held_out,
            last_refit: None,
            models: Vec::new(),
            ending: None,
        })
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
        let lambdas = &self.lambdas[self.models.len()..];
        let job = |&lambda: &f64| Job { instance: Instance::plain(lambda), stage: 0, start: None };
        let l1 = self.solver.advance(&lambdas.iter().map(job).collect::<Vec<_>>())?;
        let solutions = self.lla.solve(self.solver.as_mut(), lambdas, &l1)?;
        for (solution, l1) in solutions.into_iter().zip(&l1) {
            if self.ending.is_none() {
                self.ending = self.keep(solution, &l1.primal)?;
            }
        }
        Ok(())
    }

    /// Adds the next model, and says whether the path ends with it or before it.
    fn keep(&mut self, mut solution: Solution, l1: &SparseVector) -> Result<Option<Ending>> {
        let (training @ Training { problem, settings, .. }, is_fold) =
            (self.training, self.held_out.is_some());
        if !is_fold && settings.max_nonzeros.is_some_and(|most| solution.primal.len() > most) {
            return Ok(Some(Ending::TooManyNonzeros));
        }
        // Each entry is held with its index, here and then by the host.
        let copies = 2 + usize::from(settings.refitting.is_some());
        self.monitor()
            .keep_doubles("the path", 4.0 * (copies * solution.primal.len() + solution.dual.len()) as f64)?;
        let assessment = self.loss.assess(&solution.primal)?;
        let Assessment { expected_deviance, .. } =
            if is_fold || *l1 == solution.primal { assessment } else { self.loss.assess(l1)? };
        if let Some(refitting) = settings.refitting {
            let last = self.last_refit.take();
            self.last_refit =
                Some(Refit::of(&solution.primal, refitting.threshold, training, self.loss.as_ref(), last)?);
        }
        let (reported, intercept) = match &self.last_refit {
            Some(refit) => (&refit.coefficients, refit.intercept),
            None => (&solution.primal, assessment.intercept),
        };
        let held_out =
            self.held_out.as_mut().map(|held_out| held_out.errors(reported, intercept)).transpose()?;
        (solution.instance.lambda, solution.resume) = (self.lambdas[self.models.len()], Resume::default());
        self.models.push(Model {
            estimate: Estimate::new(&solution.primal, assessment, training),
            refit: self.last_refit.as_ref().map(|refit| refit.estimate.clone()),
            delta_norm: assessment.rms_variance
                * problem.weighted_norm(Side::Dual, &solution.instance, &solution.primal),
            held_out,
            l1: (l1.len(), expected_deviance),
            solution,
        });
        self.monitor().advance(1);
        Ok(if self.models.len() == self.lambdas.len() {
            Some(Ending::Complete)
        } else {
            (!is_fold && self.is_saturated(assessment.deviance)).then_some(Ending::Saturated)
        })
    }

    fn is_saturated(&self, deviance: f64) -> bool {
        let may_end = match self.training.settings.grid {
            Grid::Default { .. } => true,
            // Least squares may still improve. Any other coefficients are on their way to infinity.
            Grid::Auto { .. } => self.training.data.family().is_some_and(|family| !family.is_least_squares()),
            Grid::Given(_) => false,
        };
        // A strong unpenalised feature is no sign of saturation.
        let to_explain = || self.loss.deviance_to_explain().min(self.models[0].estimate.deviance);
        may_end
            && self.models.len() >= FEWEST_LAMBDAS
            && deviance < tolerance::SATURATED_DEVIANCE * to_explain()
    }

    /// The multiply-adds that the path has yet to spend after its model `at`.
    pub fn work_ahead(&self, at: usize) -> f64 {
        let Training { rows, problem, settings, .. } = self.training;
        let size = |at: usize| self.models[at].l1.0 as f64;
        let growth = (size(at) - size(at.saturating_sub(RECENT_STEPS))).max(0.0) / RECENT_STEPS as f64;
        let largest =
            rows.count().min(problem.design.n_features()).min(settings.max_nonzeros.unwrap_or(usize::MAX));
        let last = (size(at) + growth * (self.lambdas.len() - 1 - at) as f64).min(largest as f64);
        PIVOTING * (last.powi(3) - size(at).powi(3))
    }

    /// Ends the path after `count` models, for this `reason`, unless it had ended by then.
    pub fn cut(&mut self, count: usize, reason: Ending) {
        if self.models.len() > count || self.ending.is_none() {
            self.models.truncate(count);
            self.ending = Some(reason);
        }
    }

    pub fn finish(self) -> Fit {
        self.monitor().advance(self.lambdas.len() - self.models.len());
        let scales = self.training.columns.summary().scales.iter().copied().enumerate();
        let is_listed =
            |&(_, scale): &(usize, f64)| self.held_out.is_none() && scale.is_finite() && scale != 1.0;
        Fit {
            scales: scales.filter(is_listed).collect(),
            lambda_max: self.lambda_max,
            null_deviance: self.null_deviance,
            ending: self.ending.expect("the path has been walked to its end"),
            floored_from: self.lla.floored_from,
            step_sizes: self.solver.step_sizes(),
            models: self.models,
        }
    }
}
