//! The eigenvalues that bound the step of a linearised method.

use crate::design::{Factored, Within};
use crate::error::Result;
use crate::numeric::spectrum::lanczos;

/// The most blocks whose recurrences share a pass over X.
const BATCH: usize = 48;

/// The largest eigenvalue of A_k' A_k for each block k of columns, where `blocks` labels the
/// features from zero. `None` is the single block A.
///
/// With K = Z Z' and K_k the same over block k, that is the largest eigenvalue of K_k K, which
/// Lanczos finds in the inner product of K from n-vectors alone.
pub fn block_eigenvalues(design: &dyn Factored, blocks: Option<&[usize]>) -> Result<Vec<f64>> {
    let (n_rows, _) = design.row_counts();
    let count = blocks.map_or(1, |blocks| blocks.iter().max().map_or(0, |last| last + 1));
    let batch = BATCH.min((design.cost().product as usize / (4 * n_rows)).max(1));
    let mut eigenvalues = Vec::with_capacity(count);
    for first in (0..count).step_by(batch) {
        let labels: Vec<usize> = (first..count.min(first + batch)).collect();
        eigenvalues.extend(lanczos(n_rows, &labels, |vectors, labels| {
            design.outer(vectors, blocks.zip(labels).map(|(blocks, labels)| Within { blocks, labels }))
        })?);
    }
    Ok(eigenvalues)
}
