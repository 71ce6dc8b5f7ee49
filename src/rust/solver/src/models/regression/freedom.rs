//! The degrees of freedom by which a model's own fit foretells its error on new rows.
//!
//! That estimate spreads the cost of each coefficient over all the rows. But the coefficient of a rare word can
//! harm only the few new rows that have the word, and counting it in full ends a path before its best model.

use std::collections::HashMap;

use crate::error::Result;
use crate::models::estimate::data::Training;
use crate::numeric::SparseVector;

/// With fewer rows than this, rare columns count for less still. The estimate can be off either way, and to go on
/// costs a small problem only seconds. On 5,000 long texts it would cost 5 to 18 times as much.
const MANY_ROWS: f64 = 4000.0;

/// What a column counts for if it is nonzero in `count` of `n` rows: between k / (k + 2) and k / (k + 1).
fn share(count: usize, n: usize) -> f64 {
    let (count, n) = (count as f64, n as f64);
    let leniency = (1.0 - n / MANY_ROWS).max(0.0) * (1.0 - count / n);
    count / (count + 1.0 + leniency)
}

/// What each feature that has been selected counts for.
#[derive(Default)]
pub(super) struct Freedom(HashMap<usize, f64>);

impl Freedom {
    pub fn of(&mut self, coefficients: &SparseVector, training: Training<'_>) -> Result<f64> {
        let new: Vec<usize> =
            coefficients.indices.iter().copied().filter(|j| !self.0.contains_key(j)).collect();
        if !new.is_empty() {
            let counts = training.problem.design.factored()?.count_nonzeros(&new)?;
            let n = training.rows.count();
            self.0.extend(new.into_iter().zip(counts).map(|(j, count)| (j, share(count, n))));
        }
        Ok(coefficients.indices.iter().map(|j| self.0[j]).sum::<f64>()
            + f64::from(training.settings.intercept))
    }
}
