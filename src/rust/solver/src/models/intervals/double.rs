//! Double selection (Belloni, Chernozhukov and Hansen, 2014): a column is fitted without a penalty, together
//! with the variables that predict y and those that predict the column itself.

use super::firth::Firth;
use super::nodewise::{Finding, Node, Nodewise, Settings};
use super::small_model::{Point, SmallModel};
use crate::design::{Factored, Observations, Storage};
use crate::error::Result;
use crate::family::Family;
use crate::monitor::Monitor;
use crate::numeric::kernels::sum;
use crate::tolerance::DETERMINED;

/// The column's regression is solved this often, each time with the noise that the last one left.
const ROUNDS: usize = 3;
/// It may select one column for every so many rows.
const ROWS_PER_COLUMN: usize = 3;
/// A row that leaves less than this share of its response to the residual says nothing of its own variance.
const LEAST_FREEDOM: f64 = 1e-6;

/// The model that the intervals are for.
pub struct Model<'a> {
    pub family: &'a dyn Family,
    pub intercept: bool,
    /// The pilot's variables.
    pub selected: Vec<usize>,
    /// A label for each column. Those with the same are always in one another's refit.
    pub groups: Option<Vec<f64>>,
    /// What each row stands for in the likelihood: its weight on the scale of a count.
    pub weights: &'a [f64],
    /// Whether a row of weight w is w independent rows, and not one.
    pub is_repeated: bool,
    /// Whether the variance may exceed the family's by a factor, which is then estimated.
    pub is_overdispersed: bool,
    /// For 1, 2, ... residual degrees of freedom: the size of the statistic at the limits of an interval.
    /// The last serves for any more.
    pub quantiles: &'a [f64],
}

/// On the scale of X.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub estimate: f64,
    pub standard_error: f64,
    /// Outside the linear model, the signed root of the likelihood ratio.
    pub statistic: f64,
    pub limits: [f64; 2],
    /// Those whose quantile was used.
    pub degrees_of_freedom: usize,
}

/// `settings.lambda` is that of a column's first round.
pub fn estimate(
    storage: &dyn Storage,
    model: &Model<'_>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Finding<Interval>>> {
    let is_centred = model.intercept || !model.family.has_intercept();
    let rows = Observations::new(&vec![0.0; storage.n_rows()], Some(model.weights), is_centred);
    let nodewise = Nodewise::new(storage, &rows, settings, monitor)?;
    // The intercept is a column here, since Firth's penalty moves it off its own maximum.
    let likelihood = model.family.likelihood(&rows.weights, false);
    let factors = &nodewise.summary.weights;
    let kept: Vec<usize> =
        (0..factors.len()).filter(|&k| factors[k] == 0.0).chain(model.selected.iter().copied()).collect();
    let all_rows: Vec<usize> = (0..storage.n_rows()).collect();
    nodewise.each(|j, node| {
        let siblings =
            model.groups.iter().flat_map(|groups| (0..groups.len()).filter(|&k| groups[k] == groups[j]));
        let takes_part = |&k: &usize| factors[k].is_finite() && nodewise.summary.scales[k].is_finite();
        let kept: Vec<usize> = siblings.filter(takes_part).chain(kept.iter().copied()).collect();
        let Some(mut controls) = controls(&nodewise, node, j, &kept)? else { return Ok(None) };
        controls.push(j);
        monitor.allow_doubles(
            "the columns of the refits",
            (4 * rayon::current_num_threads() * controls.len() * all_rows.len()) as f64,
        )?;
        let mut columns = (&nodewise.view as &dyn Factored).entries(&all_rows, &controls)?;
        if model.intercept {
            columns.insert(0, vec![1.0; all_rows.len()]);
        }
        let Some(small) = SmallModel::new(columns, likelihood.as_ref(), monitor)? else { return Ok(None) };
        let scale = nodewise.summary.scales[j];
        let Some(interval @ Interval { estimate, standard_error, limits, .. }) = model.infer(&small)? else {
            return Ok(None);
        };
        Ok(Some(Interval {
            estimate: estimate / scale,
            standard_error: standard_error / scale,
            limits: limits.map(|limit| limit / scale),
            ..interval
        }))
    })
}

/// The other columns of the refit of column `j`, or `None` if others determine it.
fn controls(
    nodewise: &Nodewise<'_>,
    node: &mut Node<'_>,
    j: usize,
    kept: &[usize],
) -> Result<Option<Vec<usize>>> {
    let with_kept = |selected: &[usize]| {
        let mut all: Vec<usize> = kept.iter().chain(selected).copied().filter(|&k| k != j).collect();
        all.sort_unstable();
        all.dedup();
        all
    };
    let (mut selected, mut noise) = (Vec::new(), 1.0);
    for _ in 0..ROUNDS {
        let next = node.solve(noise * nodewise.settings.lambda)?.primal.indices;
        // Column j and the residuals need a dimension each.
        if ROWS_PER_COLUMN * next.len() > nodewise.rank + 1 || with_kept(&next).len() + 2 > nodewise.rank {
            break;
        }
        let left = 1.0 - node.least_squares(&next)?.dot(node.problem.limits.target);
        let next_noise = (left.max(0.0) * nodewise.rank as f64 / (nodewise.rank - next.len()) as f64).sqrt();
        selected = next;
        if next_noise >= noise || left < DETERMINED {
            break;
        }
        noise = next_noise;
    }
    Ok((!nodewise.fit_exactly(node, &selected, j)?).then(|| with_kept(&selected)))
}

impl Model<'_> {
    /// The interval of the last column of `small`, unless no row is left to estimate a dispersion.
    fn infer(&self, small: &SmallModel<'_>) -> Result<Option<Interval>> {
        let total = sum(self.weights);
        let count =
            if self.is_repeated { total } else { self.weights.iter().filter(|&&w| w > 0.0).count() as f64 };
        if count <= small.len() as f64 && (self.is_overdispersed || self.family.is_least_squares()) {
            return Ok(None);
        }
        let freedom = (count - small.len() as f64).max(1.0);
        let degrees_of_freedom = (freedom as usize).min(self.quantiles.len());
        let quantile = self.quantiles[degrees_of_freedom - 1];
        if self.family.is_least_squares() {
            let fit = small.least_squares()?;
            let dispersion = total * small.deviance(&fit) / freedom;
            let (estimate, standard_error) = (fit.last(), self.variance(&fit, dispersion).sqrt());
            let limits = [-1.0, 1.0].map(|side| estimate + side * quantile * standard_error);
            return Ok(Some(Interval {
                estimate,
                standard_error,
                statistic: estimate / standard_error,
                limits,
                degrees_of_freedom,
            }));
        }
        let firth = Firth::new(small, total)?;
        let (fit, expansion) = (firth.fit(), &firth.fit().expansion);
        let pearson = |(r, &v): (&f64, &f64)| if v > 0.0 { total * r * r / v } else { 0.0 };
        let pearson =
            expansion.residuals.iter().zip(expansion.hessian.variances()).map(pearson).sum::<f64>() / freedom;
        let variance = self.variance(fit, if self.is_overdispersed { pearson.max(1.0) } else { 1.0 });
        let root_inflation = (variance * total / fit.last_variance()).sqrt();
        let (root, reach) = (firth.signed_root()?, quantile * root_inflation);
        Ok(Some(Interval {
            estimate: fit.last(),
            standard_error: variance.sqrt(),
            statistic: root / root_inflation,
            limits: [firth.limit(-reach, root)?, firth.limit(reach, root)?],
            degrees_of_freedom,
        }))
    }

    /// The larger of the model's variance and a sandwich estimate, in which each squared score is divided by
    /// one less its row's leverage (HC2). Counts have long tails, so there it is divided twice (HC3).
    fn variance(&self, fit: &Point, dispersion: f64) -> f64 {
        let (hessian, influence) = (&fit.expansion.hessian, fit.last_influence());
        let unit = dispersion / sum(self.weights);
        let rows = hessian.row_scores(&influence, &fit.expansion.residuals).into_iter().zip(fit.leverages());
        let term = |(i, (score, leverage)): (usize, (f64, f64))| {
            let repeats = if self.is_repeated { self.weights[i].max(1.0) } else { 1.0 };
            if repeats - leverage > LEAST_FREEDOM {
                let again = if self.is_overdispersed { 1.0 - leverage / repeats } else { 1.0 };
                score * score / ((repeats - leverage) * again)
            } else {
                unit * hessian.variances()[i] * influence[i] * influence[i]
            }
        };
        rows.enumerate().map(term).sum::<f64>().max(unit * fit.last_variance())
    }
}
