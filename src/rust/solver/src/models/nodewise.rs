//! Debiasing: the regression of single columns of Z on all the others.
//!
//! With m the unit vector of column j less that regression, and c the correlations with a pilot's
//! residuals, coefficient j moves by m'c / (A m)_j, and its variance is m'A m / (A m)_j^2 times that
//! of a mean.

use faer::Mat;

use super::path::trace;
use crate::design::{Design, Moments, Observations, Probe, Scan, Side, Storage, Summary, View};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::dot;
use crate::numeric::linalg::invert_independent;
use crate::numeric::{SparseVector, each_in_parallel};
use crate::program::{Certificate, Method, Problem};

/// Others determine a column if they leave less than this share of its variance. The products that
/// measure it are good to about 1e-14, and an inverse loses a few digits more.
const DETERMINED: f64 = 1e-11;
/// Up to this many columns, a search of all of tall data for exact dependence takes a moment.
const SEARCHED_COLUMNS: usize = 1000;
/// Elsewhere the search adds this many columns to those selected, since shrinkage can drop a partner.
const FURTHER_COLUMNS: usize = 8;
/// It leaves this many dimensions free, so that no column is fitted exactly by chance.
const FREE_RANK: usize = 3;

/// What to regress, and how.
#[derive(Clone, Debug)]
pub struct Settings {
    pub columns: Vec<usize>,
    pub lambda: f64,
    /// Those of the pilot. Only 0 and infinity matter here.
    pub penalty_factors: Option<Vec<f64>>,
    pub method: Method,
}

/// What became of one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// On the scale of X. `spread` is the standard error for a total weight and a dispersion of 1.
    Estimated {
        correction: f64,
        spread: f64,
    },
    Constant,
    Excluded,
    Determined,
}

/// An outcome, with the certificate of the linear program behind it if there was one.
pub type Finding = (Outcome, Option<Certificate>);

/// `rows` holds the pilot's working residuals and working weights.
pub fn regress(
    storage: &dyn Storage,
    rows: &Observations,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Finding>> {
    let flatten = |&factor: &f64| if factor > 0.0 && factor.is_finite() { 1.0 } else { factor };
    let factors: Option<Vec<f64>> =
        settings.penalty_factors.as_ref().map(|all| all.iter().map(flatten).collect());
    let summary = Summary::new(Moments::of(storage, rows, monitor)?, factors.as_deref(), true);
    let view = View::new(storage, rows, &summary.moments, &summary.scales, monitor)?;
    let used: Vec<usize> = (0..summary.weights.len()).filter(|&j| summary.weights[j].is_finite()).collect();
    let rank = rows.count() - usize::from(rows.intercept);
    let is_searched = used.len() <= rank && (used.len() <= SEARCHED_COLUMNS || settings.lambda == 0.0);
    let span = is_searched.then(|| Span::of(&view, &used)).transpose()?;
    let regressions = Regressions { view: &view, summary: &summary, settings, rank, span };
    each_in_parallel(&settings.columns, |&j| regressions.find(j))
}

/// What the regressions of all columns share.
struct Regressions<'a> {
    view: &'a View<'a>,
    summary: &'a Summary,
    settings: &'a Settings,
    /// The most columns that can be independent.
    rank: usize,
    span: Option<Span>,
}

impl Regressions<'_> {
    fn find(&self, j: usize) -> Result<Finding> {
        let outcome = match &self.span {
            _ if self.summary.moments[j].spread == 0.0 => Outcome::Constant,
            _ if self.summary.weights[j].is_infinite() => Outcome::Excluded,
            Some(span) if span.determines(j) => Outcome::Determined,
            Some(span) if self.settings.lambda == 0.0 => self.measure(j, &span.least_squares(j))?,
            _ => return self.solve(j),
        };
        self.view.monitor().advance(1);
        Ok((outcome, None))
    }

    fn solve(&self, j: usize) -> Result<Finding> {
        let all: Vec<usize> = (0..self.summary.weights.len()).collect();
        let target = self.view.gram(&all, &[j])?;
        let mut weights = self.summary.weights.clone();
        weights[j] = f64::INFINITY;
        let problem = Problem::new(self.view, target.col_as_slice(0), &weights, &weights)?;
        let mut last = None;
        trace(&problem, &[self.settings.lambda], &self.settings.method, |solution| {
            Ok(last.replace(solution).is_none())
        })?;
        let solution = last.expect("a regression is feasible at every lambda");
        let outcome = if self.span.is_none() && self.fit_exactly(&problem, &solution.primal.indices, j)? {
            Outcome::Determined
        } else {
            self.measure(j, &solution.primal.iter().map(|(k, b)| (k, -b)).chain([(j, 1.0)]).collect())?
        };
        Ok((outcome, Some(solution.certificate)))
    }

    /// Whether a few columns fit column `j` exactly, though they could not fit every vector: those
    /// `selected` by its `problem`, and those that best match what least squares on them leaves.
    fn fit_exactly(&self, problem: &Problem<'_>, selected: &[usize], j: usize) -> Result<bool> {
        if selected.len() >= self.rank {
            return Ok(false);
        }
        let products: Vec<f64> = selected.iter().map(|&k| problem.limits.target[k]).collect();
        let point = problem.solve_on(selected, &products)?;
        let probes =
            [Probe { side: Side::Primal, point: &point, radius: 1.0, overrides: SparseVector::default() }];
        let wanted = FURTHER_COLUMNS.min((self.rank - selected.len()).saturating_sub(FREE_RANK));
        let found =
            self.view.scan(&Scan { limits: problem.limits, probes: &probes, wanted, least_lambda: 0.0 })?;
        let further = found.tightest[Side::Primal as usize].iter().map(|entry| entry.0);
        let features: Vec<usize> = selected.iter().copied().chain(further).chain([j]).collect();
        let gram = self.view.unit_gram(&features, &features)?;
        let independent = invert_independent(gram.as_ref(), DETERMINED, self.view.monitor())?.columns;
        Ok(independent.last() != Some(&(features.len() - 1)))
    }

    fn measure(&self, j: usize, m: &SparseVector) -> Result<Outcome> {
        let residuals = self.view.image(m)?;
        let mut own = vec![0.0; residuals.len()];
        self.view.read(j, 1.0, &mut own);
        let (square, slope) = (dot(&residuals, &residuals), dot(&residuals, &own) * self.summary.scales[j]);
        Ok(if square < DETERMINED {
            Outcome::Determined
        } else {
            let correction = m.dot(&self.summary.target) / slope;
            Outcome::Estimated { correction, spread: square.sqrt() / slope.abs() }
        })
    }
}

/// A largest set of independent columns, in their order, and the inverse of their block of A.
struct Span {
    basis: Vec<usize>,
    inverse: Mat<f64>,
    /// For each of the basis: whether some dependent column needs it.
    is_needed: Vec<bool>,
}

impl Span {
    fn of(view: &View<'_>, features: &[usize]) -> Result<Self> {
        let monitor = view.monitor();
        let gram = view.unit_gram(features, features)?;
        let mut found = invert_independent(gram.as_ref(), DETERMINED, monitor)?;
        let (independent, rank) = (found.columns.clone(), found.columns.len());
        if rank < features.len() {
            // The pivots may have come from the rows of dependent columns.
            let block = Mat::from_fn(rank, rank, |a, b| gram[(independent[a], independent[b])]);
            found = invert_independent(block.as_ref(), 0.0, monitor)?;
        }
        let mut inverse = Mat::zeros(rank, rank);
        for (at, &row) in found.rows.iter().enumerate() {
            found.columns.iter().enumerate().for_each(|(a, &k)| inverse[(k, row)] = found.inverse[(a, at)]);
        }
        let mut is_needed = vec![false; rank];
        for dependent in (0..features.len()).filter(|at| independent.binary_search(at).is_err()) {
            monitor.check()?;
            let products: Vec<f64> = independent.iter().map(|&at| gram[(at, dependent)]).collect();
            for (k, is_needed) in is_needed.iter_mut().enumerate() {
                // The variance of the dependent column that would be left without column k.
                let left = dot(inverse.col_as_slice(k), &products).powi(2) / inverse[(k, k)];
                *is_needed |= left > DETERMINED;
            }
        }
        Ok(Self { basis: independent.iter().map(|&at| features[at]).collect(), inverse, is_needed })
    }

    fn determines(&self, j: usize) -> bool {
        self.basis.binary_search(&j).map_or(true, |at| self.is_needed[at])
    }

    /// The m of a column of the basis at lambda 0.
    fn least_squares(&self, j: usize) -> SparseVector {
        let at = self.basis.partition_point(|&k| k < j);
        let entries = self.inverse.col_as_slice(at);
        self.basis.iter().zip(entries).map(|(&k, entry)| (k, entry / entries[at])).collect()
    }
}
