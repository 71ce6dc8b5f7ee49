//! Products of the standardised columns S = (X - centres) / scales, with no row weights or under any.

use faer::Mat;

use super::operands::Operands;
use crate::design::{Design, Factored, Moments, Observations, Subset, View};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::sum;
use crate::numeric::linalg::solve_dependent;
use crate::tolerance::LEAST_SPREAD;

/// The sums that stay in the cache together while the columns pass.
const COMBINED_TOGETHER: usize = 24;

/// A positive semidefinite n by n matrix H that takes the place of the row weights, so that A = S'HS.
pub trait Metric: Send + Sync {
    /// The entries of a diagonal matrix that is no less than H.
    fn diagonal(&self) -> &[f64];

    /// Whether H is blind to a constant.
    fn is_centred(&self) -> bool;

    /// Whether the diagonal, after any centring, may stand in for H in a block of A.
    fn is_diagonal(&self) -> bool;

    fn times(&self, vector: &[f64]) -> Vec<f64>;

    /// Replaces each of `vectors` by H times it.
    fn multiply(&self, vectors: &mut [Vec<f64>]) {
        vectors.iter_mut().for_each(|vector| *vector = self.times(vector));
    }
}

/// The moments of some columns under the diagonal of a metric.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spread {
    centre: f64,
    spread: f64,
    /// A bound on the root of the feature's entry of A; 1 where that is zero.
    pub unit: f64,
}

impl Spread {
    /// For a feature that no metric applies to.
    pub fn of_unit(unit: f64) -> Self {
        Self { unit, ..Self::default() }
    }
}

/// The diagonal of a metric as row weights.
fn as_rows(metric: &(impl Metric + ?Sized)) -> Observations {
    let total = sum(metric.diagonal()).max(f64::MIN_POSITIVE);
    let weights: Vec<f64> = metric.diagonal().iter().map(|entry| entry / total).collect();
    Observations { response: vec![0.0; weights.len()], weights, mean: 0.0, intercept: metric.is_centred() }
}

impl dyn Factored + '_ {
    /// Runs `work` on a view that holds `features`, with their places there.
    pub fn on_view<T>(
        &self,
        features: &[usize],
        work: impl FnOnce(&View<'_>, &[usize]) -> Result<T>,
    ) -> Result<T> {
        let (mut work, mut outcome) = (Some(work), None);
        self.lend(features, &mut |view, places| outcome = work.take().map(|work| work(view, places)))?;
        outcome.expect("the view has been lent")
    }

    /// `S * point`.
    pub fn predictors(&self, point: &SparseVector) -> Result<Vec<f64>> {
        Ok(self.combinations(&point.indices, &[&point.values])?.remove(0))
    }

    /// `S[, features]` times each of `factors`.
    pub fn combinations(&self, features: &[usize], factors: &[&[f64]]) -> Result<Vec<Vec<f64>>> {
        self.on_view(features, |view, places| {
            view.monitor().check()?;
            if let Some(sums) = view.sparse_combinations(places, factors) {
                return Ok(sums);
            }
            let sums = factors.chunks(COMBINED_TOGETHER).map(|factors| view.combine(places, factors));
            Ok(sums.collect::<Result<Vec<_>>>()?.into_iter().flatten().map(|sum| sum.centred()).collect())
        })
    }

    /// `S[, features]' * vectors`.
    pub fn products(&self, features: &[usize], vectors: Vec<Vec<f64>>) -> Result<Mat<f64>> {
        self.on_view(features, |view, places| {
            let mut products = Mat::zeros(places.len(), vectors.len());
            view.cross_into(places, &Operands::unweighted(vectors), products.as_mut())?;
            Ok(products)
        })
    }

    /// The same for one vector.
    pub fn scores(&self, features: &[usize], vector: Vec<f64>) -> Result<Vec<f64>> {
        Ok(self.products(features, vec![vector])?.col_as_slice(0).to_vec())
    }

    /// `S[rows, features]`, column by column.
    pub fn entries(&self, rows: &[usize], features: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.on_view(features, |view, places| {
            let gather = |&j: &usize| {
                let mut column = vec![0.0; rows.len()];
                view.storage.gather(j, rows, view.centres[j], &mut column);
                column.iter_mut().for_each(|entry| *entry *= view.inverse_scales[j]);
                view.monitor().check().map(|()| column)
            };
            places.iter().map(gather).collect()
        })
    }

    pub fn spreads(&self, metric: &(impl Metric + ?Sized), features: &[usize]) -> Result<Vec<Spread>> {
        let root = sum(metric.diagonal()).sqrt();
        self.on_view(features, |view, places| {
            let moments = Moments::of(&Subset::new(view.storage, places), &as_rows(metric), view.monitor())?;
            let describe = |(&j, Moments { centre, spread, .. }): (&usize, Moments)| {
                let spread = spread.max(LEAST_SPREAD * view.norms()[j] / view.inverse_scales[j]);
                let unit = root * spread * view.inverse_scales[j];
                Spread { centre, spread, unit: if unit > 0.0 { unit } else { 1.0 } }
            };
            Ok(places.iter().zip(moments).map(describe).collect())
        })
    }

    /// A point x with `A[features, features] x = values`. It lists those of `features` that do not depend on
    /// the ones before them, by pivots of at least `tolerance`.
    pub fn solve_under(
        &self,
        metric: &(impl Metric + ?Sized),
        features: &[usize],
        values: &[f64],
        tolerance: f64,
    ) -> Result<SparseVector> {
        let members: Vec<_> = features.iter().copied().zip(self.spreads(metric, features)?).collect();
        let scaled: Vec<f64> =
            members.iter().zip(values).map(|(member, value)| value / member.1.unit).collect();
        let gram = self.unit_gram_under(metric, &members, &members)?;
        let solution = solve_dependent(gram.as_ref(), &scaled, tolerance, self.monitor())?;
        Ok(solution.into_iter().map(|(at, value)| (features[at], value / members[at].1.unit)).collect())
    }

    /// `A[rows, columns]` with each feature divided by its unit. Each comes with its [`Self::spreads`].
    pub fn unit_gram_under(
        &self,
        metric: &(impl Metric + ?Sized),
        rows: &[(usize, Spread)],
        columns: &[(usize, Spread)],
    ) -> Result<Mat<f64>> {
        self.monitor().allow_doubles("a part of X'X", rows.len() as f64 * columns.len() as f64)?;
        let features: Vec<usize> = rows.iter().chain(columns).map(|entry| entry.0).collect();
        let describe = |&(_, Spread { centre, spread, .. }): &(usize, Spread)| {
            (Moments { centre, spread, product: 0.0 }, if spread > 0.0 { spread } else { f64::INFINITY })
        };
        let (moments, scales): (Vec<_>, Vec<_>) = rows.iter().chain(columns).map(describe).unzip();
        let all: Vec<usize> = (0..features.len()).collect();
        let (rows, columns) = all.split_at(rows.len());
        self.on_view(&features, |view, places| {
            let (storage, mut weighted) = (Subset::new(view.storage, places), as_rows(metric));
            if metric.is_diagonal() {
                return View::streaming(&storage, &weighted, &moments, &scales, view.monitor())
                    .gram(rows, columns);
            }
            weighted.weights.fill(1.0 / sum(metric.diagonal()).max(f64::MIN_POSITIVE));
            let view = View::streaming(&storage, &weighted, &moments, &scales, view.monitor());
            view.gram_through(rows, columns, |columns| metric.multiply(columns))
        })
    }
}
