//! Cox's proportional hazards model, by its partial likelihood.
//!
//! Minus its logarithm is a weighted sum of terms, one for each event or each set of tied events. A
//! term is the logarithm of the total risk of a risk set, so its derivatives are the mean, the variance
//! and the third moment over that set, where each row has its share of the risk.

mod risk_sets;
mod shares;
mod timeline;

use std::sync::{Arc, OnceLock};

use pulp::bytemuck::cast_slice;

pub use timeline::{Survival, Ties};

use super::{Expansion, Family, Hessian, Likelihood, move_weight};
use crate::design::Metric;
use crate::error::Result;
use crate::numeric::exponential::rough_ln;
use crate::numeric::kernels::{larger, sum, sum_of};
use risk_sets::RiskSets;
use shares::{Risks, Shares};
pub(super) use timeline::Timeline;

/// A difference below this share of its terms is mostly rounding error.
const CANCELLED: f64 = 1e-12;
/// The reciprocal of a smaller entry of H could overflow.
const LEAST_ENTRY: f64 = 1e-290;

/// Survival times with an offset.
pub struct Cox<'a> {
    pub survival: Survival<'a>,
    pub ties: Ties,
    pub offset: Option<&'a [f64]>,
}

impl Cox<'_> {
    fn partial(&self, weights: &[f64]) -> Partial<'_> {
        let sets = Arc::new(RiskSets::new(&Timeline::new(self.survival, weights), weights, self.ties));
        Partial { cox: self, sets }
    }

    pub(super) fn with_offset(&self, predictors: &[f64]) -> Vec<f64> {
        super::plus_offset(predictors, self.offset)
    }
}

impl Family for Cox<'_> {
    fn likelihood(&self, weights: &[f64], _: bool) -> Arc<dyn Likelihood + '_> {
        Arc::new(self.partial(weights))
    }

    fn target(&self) -> Vec<f64> {
        let rows = self.survival.status.len();
        let partial = self.partial(&vec![1.0; rows]);
        partial.residuals(&partial.shares(&vec![0.0; rows]).expected_events())
    }

    fn has_intercept(&self) -> bool {
        false
    }

    /// The dispersion is 1, and the deviance of a row grows with the size of the risk sets.
    fn rise(&self, from: f64, to: f64) -> f64 {
        to - from
    }
}

struct Partial<'a> {
    cox: &'a Cox<'a>,
    sets: Arc<RiskSets>,
}

impl Partial<'_> {
    fn shares(&self, predictors: &[f64]) -> Shares {
        Shares::new(Arc::clone(&self.sets), &self.cox.with_offset(predictors))
    }

    /// The martingale residuals.
    fn residuals(&self, expected: &[f64]) -> Vec<f64> {
        self.sets.events.iter().zip(expected).map(|(observed, expected)| observed - expected).collect()
    }
}

impl Likelihood for Partial<'_> {
    fn expand(&self, predictors: &[f64], _: Option<&Expansion>) -> Result<Expansion> {
        let shares = self.shares(predictors);
        let expected = shares.expected_events();
        let mean_square = sum_of([&expected, &self.sets.weights], |[expected, weight]| {
            expected * expected / larger(f64::MIN_POSITIVE, weight)
        });
        Ok(Expansion {
            predictors: predictors.to_vec(),
            intercept: 0.0,
            residuals: self.residuals(&expected),
            mean_variance: sum(&expected),
            rms_variance: mean_square.sqrt(),
            hessian: Arc::new(Covariances { shares, expected, move_weights: OnceLock::new() }),
        })
    }

    fn deviance(&self, predictors: &[f64], _: f64) -> f64 {
        Risks::new(&self.sets, &self.cox.with_offset(predictors)).deviance()
    }

    fn size(&self) -> f64 {
        sum(&self.sets.events).sqrt()
    }
}

/// The vectors that pass through the risk sets together.
const SIDE_BY_SIDE: usize = 4;

/// The sum of the covariances over the risk sets.
struct Covariances {
    shares: Shares,
    /// Each row's expected events.
    expected: Vec<f64>,
    /// Computed only when a step from this point is measured. A solution takes no further step.
    move_weights: OnceLock<Vec<f64>>,
}

impl Covariances {
    /// H v over the diagonal of H is how far each row lies from the others in its risk sets.
    fn move_weights(&self) -> Vec<f64> {
        let log_typical = sum(&self.expected).ln();
        let weigh = |((expected, own), weight): ((&f64, f64), &f64)| match expected - own {
            entry if entry > CANCELLED * expected + LEAST_ENTRY => {
                move_weight(rough_ln(entry / weight), log_typical) / entry
            }
            _ => 0.0,
        };
        self.expected.iter().zip(self.shares.squared_shares()).zip(self.shares.weights()).map(weigh).collect()
    }

    /// The products with `L` vectors, whose entries lie side by side in `rows`.
    fn times_each<const L: usize>(&self, rows: &[[f64; L]]) -> Vec<[f64; L]> {
        let mut products = self.shares.distribute(&self.shares.means(rows));
        for ((product, expected), row) in products.iter_mut().zip(&self.expected).zip(rows) {
            *product = std::array::from_fn(|lane| expected * row[lane] - product[lane]);
        }
        products
    }

    /// As [`Hessian::bends`], in `L` lanes: one for the vector, and for each of `alongs` one for itself and one for
    /// its product with the vector.
    fn bends_together<const L: usize>(
        &self,
        vector: &[f64],
        alongs: &[&[f64]],
        damping: f64,
    ) -> Vec<Vec<f64>> {
        let mut rows = vec![[0.0; L]; vector.len()];
        rows.iter_mut().zip(vector).for_each(|(row, &entry)| row[L - 1] = entry);
        for (at, along) in alongs.iter().enumerate() {
            for (row, &along) in rows.iter_mut().zip(*along) {
                (row[2 * at], row[2 * at + 1]) = (along, row[L - 1] * along);
            }
        }
        let mut terms = self.shares.means(&rows);
        for means in &mut terms {
            (0..L / 2)
                .for_each(|at| means[2 * at + 1] = 2.0 * means[L - 1] * means[2 * at] - means[2 * at + 1]);
        }
        let shared = self.shares.distribute(&terms);
        let bend = |at: usize| {
            let change = |((shared, expected), row): ((&[f64; L], &f64), &[f64; L])| {
                let product = expected * row[2 * at] - shared[2 * at];
                shared[2 * at + 1] + (product * (row[L - 1] - damping) - row[2 * at] * shared[L - 1])
            };
            shared.iter().zip(&self.expected).zip(&rows).map(change).collect()
        };
        (0..alongs.len()).map(bend).collect()
    }
}

impl Metric for Covariances {
    fn diagonal(&self) -> &[f64] {
        &self.expected
    }

    fn is_centred(&self) -> bool {
        true
    }

    fn is_diagonal(&self) -> bool {
        false
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.times_each::<1>(cast_slice(vector)).into_flattened()
    }

    fn multiply(&self, vectors: &mut [Vec<f64>]) {
        let mut groups = vectors.chunks_exact_mut(SIDE_BY_SIDE);
        for group in &mut groups {
            let rows: Vec<[f64; SIDE_BY_SIDE]> =
                (0..self.expected.len()).map(|i| std::array::from_fn(|lane| group[lane][i])).collect();
            let products = self.times_each(&rows);
            for (lane, vector) in group.iter_mut().enumerate() {
                vector.iter_mut().zip(&products).for_each(|(entry, product)| *entry = product[lane]);
            }
        }
        groups.into_remainder().iter_mut().for_each(|vector| *vector = self.times(vector));
    }
}

impl Hessian for Covariances {
    fn derivative(&self, vector: &[f64], along: &[f64]) -> Vec<f64> {
        self.bends(vector, &[along], 0.0).remove(0)
    }

    fn bends(&self, vector: &[f64], alongs: &[&[f64]], damping: f64) -> Vec<Vec<f64>> {
        let bend_group = |group: &[&[f64]]| match group.len() {
            1 => self.bends_together::<3>(vector, group, damping),
            2 => self.bends_together::<5>(vector, group, damping),
            _ => self.bends_together::<{ 1 + 2 * SIDE_BY_SIDE }>(vector, group, damping),
        };
        alongs.chunks(SIDE_BY_SIDE).flat_map(bend_group).collect()
    }

    fn row_moves(&self, change: &[f64]) -> Vec<f64> {
        let (mut moves, weights) =
            (self.times(change), self.move_weights.get_or_init(|| self.move_weights()));
        moves.iter_mut().zip(weights).for_each(|(entry, weight)| *entry *= weight);
        moves
    }

    fn row_scores(&self, column: &[f64], _: &[f64]) -> Vec<f64> {
        let mut scores = self.shares.schoenfeld_residuals(column);
        scores.iter_mut().zip(self.times(column)).for_each(|(score, expected)| *score -= expected);
        scores
    }
}
