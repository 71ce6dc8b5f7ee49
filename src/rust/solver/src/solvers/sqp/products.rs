//! Products with a list of separately held columns.

use faer::prelude::*;
use rayon::prelude::*;

use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::{self, GROUP};
use crate::numeric::linalg::{add_columns, add_matrix_product};

/// A product of fewer entries is quicker than waking another thread.
const SERIAL_ENTRIES: usize = 200_000;

/// The product of each column with `vector`.
pub fn cross(columns: &[&[f64]], vector: &[f64]) -> Vec<f64> {
    let fill = |(output, columns): (&mut [f64], &[&[f64]])| {
        for (output, columns) in output.chunks_mut(GROUP).zip(columns.chunks(GROUP)) {
            let padded = std::array::from_fn(|c| columns[c.min(columns.len() - 1)]);
            output.copy_from_slice(&kernels::dots(padded, [vector])[0][..output.len()]);
        }
    };
    let mut output = vec![0.0; columns.len()];
    if columns.len() * vector.len() > SERIAL_ENTRIES {
        let width = (SERIAL_ENTRIES / 2).div_ceil(vector.len()).next_multiple_of(GROUP);
        output.par_chunks_mut(width).zip(columns.par_chunks(width)).for_each(fill);
    } else {
        fill((&mut output, columns));
    }
    output
}

/// Adds each column, times its factor, to `output`.
pub fn combine(output: &mut [f64], columns: &[&[f64]], factors: &[f64]) {
    add_columns(output, &columns.iter().copied().zip(factors.iter().copied()).collect::<Vec<_>>());
}

/// The entries of `a` times those of `b`.
pub fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// `left' diag(weights) right`, copied in slabs of rows that stay in cache.
pub fn weighted_gram(
    left: &[&[f64]],
    weights: &[f64],
    right: &[&[f64]],
    monitor: &Monitor,
) -> Result<Mat<f64>> {
    const SLAB: usize = 256;
    let mut gram = Mat::zeros(left.len(), right.len());
    let (mut plain, mut weighted) = (Vec::new(), Vec::new());
    for (slab, weights) in weights.chunks(SLAB).enumerate() {
        let rows = slab * SLAB..slab * SLAB + weights.len();
        plain.clear();
        weighted.clear();
        left.iter().for_each(|column| plain.extend_from_slice(&column[rows.clone()]));
        for column in right {
            weighted.extend(column[rows.clone()].iter().zip(weights).map(|(x, weight)| x * weight));
        }
        let plain = MatRef::from_column_major_slice(&plain, rows.len(), left.len());
        let weighted = MatRef::from_column_major_slice(&weighted, rows.len(), right.len());
        add_matrix_product(gram.as_mut(), 1.0, plain.transpose(), weighted, monitor)?;
    }
    Ok(gram)
}
