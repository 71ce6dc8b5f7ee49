//! Exact dependence among the columns of tall data.

use faer::Mat;

use crate::design::{Design, View};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::dot;
use crate::numeric::linalg::invert_independent;
use crate::tolerance::DETERMINED;

/// A largest set of independent columns, in their order, and the inverse of their block of A.
pub struct Span {
    basis: Vec<usize>,
    inverse: Mat<f64>,
    /// For each of the basis: whether some dependent column needs it.
    is_needed: Vec<bool>,
}

impl Span {
    pub fn of(view: &View<'_>, features: &[usize]) -> Result<Self> {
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

    pub fn determines(&self, j: usize) -> bool {
        self.basis.binary_search(&j).map_or(true, |at| self.is_needed[at])
    }

    /// The unit vector of a column of the basis, less its least squares fit on the others.
    pub fn least_squares(&self, j: usize) -> SparseVector {
        let at = self.basis.partition_point(|&k| k < j);
        let entries = self.inverse.col_as_slice(at);
        self.basis.iter().zip(entries).map(|(&k, entry)| (k, entry / entries[at])).collect()
    }
}
