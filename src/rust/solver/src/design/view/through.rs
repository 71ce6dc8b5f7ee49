//! A block of Z'MZ, for a symmetric map M that is no diagonal matrix.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use super::operands::{MANY, Operands, PANEL};
use super::{View, WORTH_PANELS};
use crate::design::Column;
use crate::error::Result;

/// With a shorter side, a copy of the longer costs more than the quicker product saves.
const LEAST_SIDE: usize = 48;
/// The most entries of such a copy, which then stays in the cache.
const MOST_COPIED: usize = 1 << 17;
const COPIES: &str = "copies of the working columns";

impl View<'_> {
    /// `Z[, rows]' M Z[, columns]`, for the `symmetric` map M, which changes vectors in place.
    pub(in crate::design) fn gram_through(
        &self,
        rows: &[usize],
        columns: &[usize],
        symmetric: impl Fn(&mut [Vec<f64>]) + Sync,
    ) -> Result<Mat<f64>> {
        let (mut gram, n) = (Mat::zeros(rows.len(), columns.len()), self.n_rows());
        // The shorter list is copied, a cacheful at a time. The longer is read in place, unless it is small.
        let (long, short, mut output) = if rows.len() >= columns.len() {
            (rows, columns, gram.as_mut())
        } else {
            (columns, rows, gram.as_mut().transpose_mut())
        };
        let is_sparse = |&j: &usize| matches!(self.storage.borrow(j), Some(Column::Sparse { .. }));
        let is_small =
            short.len() >= LEAST_SIDE && long.len() * n <= MOST_COPIED && !long.iter().any(is_sparse);
        let batch = if is_small {
            short.len().div_ceil(2).next_multiple_of(PANEL)
        } else if long.len() < WORTH_PANELS {
            MANY - 1
        } else {
            ((1 << 15) / n / PANEL).clamp(1, 8) * PANEL
        };
        let in_hand = short.len().min(batch * rayon::current_num_threads());
        self.monitor
            .allow_doubles(COPIES, ((2 * in_hand + usize::from(is_small) * long.len()) * n) as f64)?;
        let long_copy = is_small.then(|| {
            let mut copy = Mat::zeros(n, long.len());
            long.iter().enumerate().for_each(|(at, &j)| self.read(j, 1.0, copy.col_as_slice_mut(at)));
            copy
        });
        let mut batches = Vec::new();
        for features in short.chunks(batch) {
            let (first, rest) = output.split_at_col_mut(features.len());
            batches.push((first, features));
            output = rest;
        }
        batches.into_par_iter().try_for_each(|(output, features)| {
            let copy = |&j: &usize| {
                let mut column = vec![0.0; n];
                self.read(j, 1.0, &mut column);
                column
            };
            let mut copies: Vec<_> = features.iter().map(copy).collect();
            symmetric(&mut copies);
            let Some(left) = &long_copy else {
                return self.cross_into(long, &Operands::new(self, copies), output);
            };
            let entries = copies.concat();
            let right = MatRef::from_column_major_slice(&entries, n, features.len());
            matmul(output, Accum::Replace, left.transpose(), right, 1.0, Par::Seq);
            self.monitor.check()
        })?;
        Ok(gram)
    }
}
