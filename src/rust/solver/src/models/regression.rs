//! From X and y to a path of coefficients on the original scale, alone or with the folds that
//! cross-validate it.

use std::ops::Range;
use std::sync::Mutex;

use super::data::{Data, Training};
use super::grid::{Ending, Grid};
use super::held_out::HeldOut;
use super::local::Local;
use super::model::{Fit, Model};
use super::occupied::Occupied;
use super::outlook::Outlook;
use super::settings::Settings;
use super::source::{Order, Source};
use super::walker::Walker;
use crate::design::{Observations, Storage};
use crate::error::{Error, Result};
use crate::family::{Fold, Measure};
use crate::monitor::Monitor;
use crate::numeric::{each_in_parallel, with_standby};
use crate::program::Problem;

/// A path and its folds.
#[derive(Clone, Copy)]
pub struct Regression<'a> {
    pub data: Data<'a>,
    /// Those of the full path, then those of each fold. A row of weight zero takes no part, which
    /// makes a fold a view of X.
    pub row_weights: &'a [Option<&'a [f64]>],
    /// What the folds will be judged by.
    pub measure: Measure,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
}

impl Regression<'_> {
    /// As [`Self::fit`], to a matrix that this process can read.
    pub fn fit_stored(&self, storage: &dyn Storage) -> Result<Vec<Fit>> {
        // The steps of the paper's algorithms depend on the number of columns in each block.
        let may_narrow =
            self.settings.recipe.method.algorithm.is_certified() && self.data.products().is_none();
        let occupied = if may_narrow { Occupied::of(storage, self.monitor)? } else { None };
        let Some(occupied) = occupied else { return self.fit(&Local::new(storage, self.row_weights.len())) };
        let settings = &Settings {
            penalty_factors: self.settings.penalty_factors.as_deref().map(|factors| occupied.select(factors)),
            recipe: self.settings.recipe.clone(),
            grid: self.settings.grid.clone(),
            ..*self.settings
        };
        occupied.widen(Regression { settings, ..*self }.fit(&Local::new(&occupied.storage(), self.row_weights.len())))
    }

    /// Fits all the paths, at the same lambdas. If the full path has no model, it may come back alone.
    pub fn fit(&self, source: &dyn Source) -> Result<Vec<Fit>> {
        let count = self.row_weights.len();
        let mut fits = if count > 1 && matches!(self.settings.grid, Grid::Auto { .. }) {
            self.walk(source, 0..count, None, |walkers| self.in_lockstep(walkers))?
        } else {
            self.one_by_one(source)?
        };
        // Only separation ends a fold before the full path.
        let shortest = fits.iter().map(|fit| fit.models.len()).min().unwrap_or(0);
        for fit in fits.iter_mut().filter(|fit| fit.models.len() > shortest) {
            fit.models.truncate(shortest);
            fit.ending = Ending::Separated;
        }
        Ok(fits)
    }

    /// The full path, and then the folds on its lambdas. Each thread holds one path at a time.
    fn one_by_one(&self, source: &dyn Source) -> Result<Vec<Fit>> {
        let mut fits =
            self.walk(source, 0..1, None, |walkers| with_standby(|| self.alone(&mut walkers[0])))?;
        let lambdas: Vec<f64> = fits[0].models.iter().map(|model| model.solution.instance.lambda).collect();
        let folds: Vec<usize> = (1..self.row_weights.len()).filter(|_| !lambdas.is_empty()).collect();
        let fold = |&path: &usize| {
            self.walk(source, path..path + 1, Some(&lambdas), |walkers| walkers[0].walk_to(usize::MAX))
        };
        fits.extend(each_in_parallel(&folds, fold)?.into_iter().flatten());
        Ok(fits)
    }

    /// Walks the full path, judging its models by their own fit.
    fn alone(&self, walker: &mut Walker<'_>) -> Result<()> {
        let Training { rows, settings, .. } = walker.training;
        let mut outlook = Outlook::new(self.data, rows.count());
        for at in 0.. {
            walker.walk_to(at + 1)?;
            let Some(model) = walker.models.get(at) else { break };
            // SCAD and MCP fit noise better than their nonzeros admit, so the l1 model speaks for them.
            let (size, error) = model.l1;
            outlook.record(
                model.solution.instance.lambda,
                size,
                [error, self.criterion(model, rows.count()).unwrap_or(error)],
            );
            match settings.grid {
                Grid::Auto { .. } if outlook.is_past_minimum() => {
                    walker.cut(at + 1, Ending::PastMinimum);
                    break;
                }
                Grid::Default { .. } if outlook.is_past_minimum() => {
                    self.monitor.foresee_idle_work(self.row_weights.len() as f64 * walker.work_ahead(at));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The information criterion of a model's refit, whose minimum can lie far beyond that of the model's
    /// own error. It falls without bound near `n` variables, so those have none.
    fn criterion(&self, model: &Model, n: usize) -> Option<f64> {
        let (refit, price, n) = (model.refit.as_ref()?, self.settings.refitting?.price, n as f64);
        let df = refit.coefficients.len() as f64;
        let value = self.data.family()?.rise(1.0, refit.deviance) + price * df / n;
        Some(if df <= n / n.ln() { value } else { f64::INFINITY })
    }

    /// Walks the full path and its folds side by side, until the held-out errors say to stop.
    fn in_lockstep(&self, walkers: &mut [Walker<'_>]) -> Result<()> {
        let all = walkers[0].training.rows;
        let share =
            |fold: &Walker<'_>| Fold { all: &all.weights, training: &fold.training.rows.weights }.share();
        let shares: Vec<f64> = walkers[1..].iter().map(share).collect();
        let (mut outlook, mut count) = (Outlook::new(self.data, all.count()), 0);
        let ending = loop {
            let is_over = |walker: &Walker<'_>| walker.ending.filter(|_| walker.models.len() == count);
            if let Some(ending) = walkers.iter().find_map(is_over) {
                break ending;
            }
            let shared: Vec<_> = walkers.iter_mut().map(Mutex::new).collect();
            each_in_parallel(&shared, |walker| {
                walker.lock().expect("one thread takes it").walk_to(count + 1)
            })?;
            if walkers.iter().all(|walker| walker.models.len() > count) {
                let model = &walkers[0].models[count];
                let folds =
                    || walkers[1..].iter().filter_map(|fold| fold.models[count].held_out).zip(&shares);
                let errors = [0, 1].map(|kind| folds().map(|(errors, share)| errors[kind] * share).sum());
                outlook.record(model.solution.instance.lambda, model.l1.0, errors);
                count += 1;
                if outlook.is_past_minimum() {
                    break Ending::PastMinimum;
                }
            }
        };
        walkers.iter_mut().for_each(|walker| walker.cut(count, ending));
        Ok(())
    }

    /// Opens `paths`, has `steer` walk them to their ends, and closes them. They follow `lambdas`, or
    /// else the grid of the first.
    fn walk(
        &self,
        source: &dyn Source,
        paths: Range<usize>,
        lambdas: Option<&[f64]>,
        steer: impl FnOnce(&mut [Walker<'_>]) -> Result<()>,
    ) -> Result<Vec<Fit>> {
        let Self { data, settings, .. } = *self;
        // Each stage borrows from the one before, so each is built for all paths in turn.
        let places: Vec<usize> = (0..paths.len()).collect();
        let monitors: Vec<Monitor> = places.iter().map(|_| self.monitor.branch()).collect();
        let rows = each_in_parallel(&places, |&at| {
            monitors[at].allow_doubles("the rows' weights and responses", 4.0 * source.n_rows() as f64)?;
            Ok(data.observations(source.n_rows(), self.row_weights[paths.start + at], settings.intercept))
        })?;
        let columns = each_in_parallel(&places, |&at| {
            let (path, rows, monitor) = (paths.start + at, &rows[at], &monitors[at]);
            source.open(Order { path, rows, products: data.products(), settings, monitor })
        })?;
        let problems = each_in_parallel(&places, |&at| {
            let summary = columns[at].summary();
            Problem::new(columns[at].design(), &summary.target, &summary.weights, &summary.weights)
        })?;
        let all = &Observations::weights_from(source.n_rows(), self.row_weights[0]);
        let start = |at: usize, lambdas: Option<&[f64]>| {
            let (columns, rows, problem) = (columns[at].as_ref(), &rows[at], &problems[at]);
            let fold = match lambdas.zip(data.family()) {
                Some((lambdas, family)) => {
                    let fold = Fold { all, training: &rows.weights };
                    Some((lambdas, HeldOut::new(family, problem.design.factored()?, fold, self.measure)))
                }
                None => None,
            };
            Walker::new(Training { columns, rows, problem, data, settings }, fold).map_err(
                |error| match error {
                    Error::Unbounded { column, .. } => Error::Unbounded { column, path: paths.start + at },
                    other => other,
                },
            )
        };
        let mut walkers = vec![start(0, lambdas)?];
        let lambdas = walkers[0].lambdas.clone();
        let others = each_in_parallel(&places[1..], |&at| start(at, Some(&lambdas)).map(Mutex::new))?;
        walkers.extend(others.into_iter().map(|walker| walker.into_inner().expect("it was never locked")));
        steer(&mut walkers)?;
        let fits = walkers.into_iter().map(Walker::finish).collect();
        columns.iter().try_for_each(|columns| columns.close())?;
        Ok(fits)
    }
}
