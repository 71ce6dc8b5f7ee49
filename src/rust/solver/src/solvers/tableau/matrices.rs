//! Matrices with one axis for each side, which grow, shrink and are reordered along either.

use faer::prelude::*;
use rayon::prelude::*;

use crate::design::Side;
use crate::numeric::linalg::contiguous;

/// Swapping fewer entries than this is quicker than waking another thread.
const SERIAL_SWAPS: usize = 10_000;

/// A matrix with a row for each entry of `side`: itself for the primal, its transpose for the dual.
pub fn oriented(matrix: &Mat<f64>, side: Side) -> MatRef<'_, f64> {
    if side == Side::Primal { matrix.as_ref() } else { matrix.transpose() }
}

pub fn oriented_mut(matrix: &mut Mat<f64>, side: Side) -> MatMut<'_, f64> {
    if side == Side::Primal { matrix.as_mut() } else { matrix.as_mut().transpose_mut() }
}

/// Gives `side` this many entries; new ones are zero. Room is made in steps, since faer would move
/// the matrix every time. An odd number of cache lines to a column spreads a row over the cache.
pub fn resize(matrix: &mut Mat<f64>, side: Side, len: usize) {
    let (rows, columns) = if side == Side::Primal { (len, matrix.ncols()) } else { (matrix.nrows(), len) };
    let step = |count: usize| count.next_multiple_of((count / 6).next_power_of_two().max(32));
    // Spare columns cost nothing until they are touched, so a move for new rows also makes room for many columns.
    let is_moving = (matrix.col_stride() as usize) < step(rows) + 8;
    matrix.reserve(step(rows) + 8, step(if is_moving { columns + columns / 2 } else { columns }));
    matrix.resize_with(rows, columns, |_, _| 0.0);
}

/// Swaps pairs of entries of `side`, in order, and keeps the first `len`.
pub fn rearrange(matrix: &mut Mat<f64>, side: Side, swaps: &[(usize, usize)], len: usize) {
    if side == Side::Dual {
        swaps.iter().for_each(|&(a, b)| faer::perm::swap_cols_idx(matrix.as_mut(), a, b));
        matrix.truncate(matrix.nrows(), len);
        return;
    }
    if !swaps.is_empty() {
        let columns: Vec<&mut [f64]> = matrix.col_iter_mut().map(contiguous).collect();
        let columns = columns.into_par_iter().with_min_len(SERIAL_SWAPS / swaps.len());
        columns.for_each(|column| swaps.iter().for_each(|&(a, b)| column.swap(a, b)));
    }
    matrix.truncate(len, matrix.ncols());
}

/// The fewest swaps that bring the marked entries to the front, and the number of those.
pub fn swaps_to_front(marked: &[bool]) -> (Vec<(usize, usize)>, usize) {
    let count = marked.iter().filter(|&&mark| mark).count();
    let holes = (0..count).filter(|&at| !marked[at]);
    (holes.zip((count..marked.len()).filter(|&at| marked[at])).collect(), count)
}
