//! Dense products and solves that split their work in the same way for any number of threads.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::traits::ComplexField;
use faer::{Accum, Par};

use super::kernels::{self, GROUP};
use crate::error::Result;
use crate::monitor::Monitor;

/// A matrix-vector product of fewer entries is quicker than waking another thread.
const SERIAL_ENTRIES: usize = 100_000;
/// The same for the multiply-adds of a matrix product.
const SERIAL_PRODUCT: usize = 1_000_000;
/// The longest side of the part of a matrix product that is left whole, as faer packs it well.
const PRODUCT_SIDE: usize = 384;
/// To fetch one entry on its own takes as long as to read this many in order.
const STRAY_COST: usize = 8;

/// The multiply-adds of a matrix product that take as long as reading one entry from memory.
pub const PRODUCT_SPEED: f64 = 6.0;

/// A column of a column-major matrix.
pub fn column<'a>(matrix: MatRef<'a, f64>, j: usize) -> &'a [f64] {
    matrix.col(j).try_as_col_major().expect("columns are contiguous").as_slice()
}

/// The entries of a column of a column-major matrix.
pub fn contiguous(column: faer::ColMut<'_, f64>) -> &mut [f64] {
    column.try_as_col_major_mut().expect("columns are contiguous").as_slice_mut()
}

/// The group of columns from `first` on, padded by repeating the last column.
fn group<'a>(matrix: MatRef<'a, f64>, first: usize) -> [&'a [f64]; GROUP] {
    std::array::from_fn(|c| column(matrix, (first + c).min(matrix.ncols() - 1)))
}

/// `output += matrix * vector`, for contiguous columns or contiguous rows.
pub fn add_product(output: &mut [f64], matrix: MatRef<'_, f64>, vector: &[f64]) {
    let (rows, columns) = matrix.shape();
    if rows == 0 || columns == 0 {
        return;
    }
    if matrix.row_stride() == 1 {
        let used = vector.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        add_columns(output, &used.map(|(j, &factor)| (column(matrix, j), factor)).collect::<Vec<_>>());
    } else if rows * columns <= SERIAL_ENTRIES {
        add_row_products(output, matrix, vector, &[]);
    } else {
        let (head, strays) = head_and_strays(vector);
        add_row_products(output, matrix, head, &strays);
    }
}

/// The start of `vector` that is worth reading whole, and the nonzero entries beyond it with their places.
fn head_and_strays(vector: &[f64]) -> (&[f64], Vec<(usize, f64)>) {
    let mut strays: Vec<(usize, f64)> =
        vector.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
    let end = |count: usize| count.checked_sub(1).map_or(0, |last| strays[last].0 + 1);
    let cost = |&count: &usize| end(count) + STRAY_COST * (strays.len() - count);
    let count = (0..=strays.len()).min_by_key(cost).unwrap_or(0);
    (&vector[..end(count)], strays.split_off(count))
}

/// As [`add_product`], for contiguous rows and a vector that is its `head`, some `strays` and zeros.
fn add_row_products(output: &mut [f64], matrix: MatRef<'_, f64>, head: &[f64], strays: &[(usize, f64)]) {
    if output.len() * (head.len() + STRAY_COST * strays.len()) > SERIAL_ENTRIES && output.len() >= 4 * GROUP {
        let half = (output.len() / 2).next_multiple_of(GROUP);
        let ((top, bottom), (upper, lower)) = (matrix.split_at_row(half), output.split_at_mut(half));
        rayon::join(
            || add_row_products(upper, top, head, strays),
            || add_row_products(lower, bottom, head, strays),
        );
        return;
    }
    for (at, chunk) in output.chunks_mut(GROUP).enumerate() {
        let rows = group(matrix.transpose(), at * GROUP);
        let [mut sums] = kernels::dots(rows, [head]);
        for &(j, factor) in strays {
            sums.iter_mut().zip(rows).for_each(|(sum, row)| *sum += factor * row[j]);
        }
        chunk.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
    }
}

/// For each of a few `vectors`, its product with each column.
pub fn cross_columns(columns: &[&[f64]], vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let (mut products, mut own) = (vec![Vec::with_capacity(columns.len()); vectors.len()], [[0.0; GROUP]; 3]);
    for group in columns.chunks(GROUP) {
        for (vectors, products) in vectors.chunks(3).zip(products.chunks_mut(3)) {
            kernels::few_dots(std::array::from_fn(|c| group[c.min(group.len() - 1)]), vectors, [], &mut own);
            products.iter_mut().zip(&own).for_each(|(all, own)| all.extend_from_slice(&own[..group.len()]));
        }
    }
    products
}

/// Adds each column, times its factor, to `output`.
pub fn add_columns(output: &mut [f64], terms: &[(&[f64], f64)]) {
    if output.len() * terms.len() > SERIAL_ENTRIES && terms.len() >= 4 * GROUP {
        // Whole columns stream better than halves of them, which is worth a second sum.
        let (left, right) = terms.split_at((terms.len() / 2).next_multiple_of(GROUP));
        let mut other = vec![0.0; output.len()];
        rayon::join(|| add_columns(output, left), || add_columns(&mut other, right));
        kernels::add_scaled(output, 1.0, &other);
        return;
    }
    for group in terms.chunks(GROUP) {
        let columns = std::array::from_fn(|c| group[c.min(group.len() - 1)].0);
        let factors = std::array::from_fn(|c| group.get(c).map_or(0.0, |term| term.1));
        kernels::accumulate(columns, [factors], [&mut *output]);
    }
}

/// `output += factor * left * right`. Stops early, leaving `output` undefined, on an interrupt.
pub fn add_matrix_product<T: ComplexField + Copy>(
    output: MatMut<'_, T>,
    factor: T,
    left: MatRef<'_, T>,
    right: MatRef<'_, T>,
    monitor: &Monitor,
) -> Result<()> {
    monitor.check()?;
    let (rows, columns) = output.shape();
    // A thin product gains nothing from long sides, and would leave a thread idle.
    let side = if rows.min(columns) < PRODUCT_SIDE / 4 { PRODUCT_SIDE / 2 } else { PRODUCT_SIDE };
    if rows * columns * left.ncols() <= SERIAL_PRODUCT || rows.max(columns) <= side {
        matmul(output, Accum::Add, left, right, factor, Par::Seq);
        return Ok(());
    }
    let (first, second) = if columns >= rows {
        let half = (columns / 2).next_multiple_of(8);
        let (output, right) = (output.split_at_col_mut(half), right.split_at_col(half));
        ((output.0, left, right.0), (output.1, left, right.1))
    } else {
        let half = (rows / 2).next_multiple_of(8);
        let (output, left) = (output.split_at_row_mut(half), left.split_at_row(half));
        ((output.0, left.0, right), (output.1, left.1, right))
    };
    let (first, second) = rayon::join(
        || add_matrix_product(first.0, factor, first.1, first.2, monitor),
        || add_matrix_product(second.0, factor, second.1, second.2, monitor),
    );
    first.and(second)
}

/// Columns eliminated between two matrix products, and between two checks for an interrupt.
const PANEL: usize = 64;

/// A largest well-conditioned square submatrix and its inverse.
pub struct Inverted {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    /// The inverse of `matrix[rows, columns]`.
    pub inverse: Mat<f64>,
}

impl Inverted {
    /// For each of its columns, the entry of the solution for a `right_side` over all the rows.
    pub fn solve(&self, right_side: &[f64]) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let mut solution = vec![0.0; self.rows.len()];
        add_product(
            &mut solution,
            self.inverse.as_ref(),
            &self.rows.iter().map(|&i| right_side[i]).collect::<Vec<_>>(),
        );
        self.columns.iter().copied().zip(solution)
    }

    /// The same for the transposed matrix.
    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, inverse: self.inverse.transpose().to_owned() }
    }
}

/// Gauss-Jordan elimination with row pivoting, taking the columns in their order and passing over
/// those with no pivot above `tolerance`. faer's factorisations cannot be interrupted.
pub fn invert_independent(matrix: MatRef<'_, f64>, tolerance: f64, monitor: &Monitor) -> Result<Inverted> {
    let (height, width) = matrix.shape();
    monitor.allow_doubles("a matrix inverse", 3.0 * height as f64 * width as f64)?;
    let mut work = matrix.to_owned();
    let mut taken = vec![false; height];
    let (mut rows, mut columns) = (Vec::new(), Vec::new());
    for start in (0..width).step_by(PANEL) {
        let (end, done) = (width.min(start + PANEL), rows.len());
        for j in start..end {
            let size = |&i: &usize| work[(i, j)].abs();
            let best = (0..height).filter(|&i| !taken[i]).max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(i) = best.filter(|i| size(i) > tolerance) {
                exchange(&mut work, start..end, i, j);
                taken[i] = true;
                rows.push(i);
                columns.push(j);
            }
        }
        let (new_rows, new_columns) = (&rows[done..], &columns[done..]);
        let change = Mat::from_fn(height, new_rows.len(), |i, at| {
            work[(i, new_columns[at])] - f64::from(i == new_rows[at])
        });
        for outside in [0..start, end..width] {
            let mut rest = work.as_mut().subcols_mut(outside.start, outside.len());
            let pivot_rows = Mat::from_fn(new_rows.len(), rest.ncols(), |at, j| rest[(new_rows[at], j)]);
            add_matrix_product(rest.rb_mut(), 1.0, change.as_ref(), pivot_rows.as_ref(), monitor)?;
        }
    }
    let inverse = Mat::from_fn(rows.len(), rows.len(), |a, b| work[(rows[a], columns[b])]);
    Ok(Inverted { rows, columns, inverse })
}

/// One Gauss-Jordan step on entry `(i, j)`, applied to the columns of `panel`.
fn exchange(work: &mut Mat<f64>, panel: std::ops::Range<usize>, i: usize, j: usize) {
    let pivot = work[(i, j)];
    let mut step: Vec<f64> = work.col_as_slice(j).iter().map(|entry| -entry / pivot).collect();
    step[i] = 1.0 / pivot;
    for other in panel.filter(|&other| other != j) {
        let factor = std::mem::take(&mut work[(i, other)]);
        kernels::add_scaled(work.col_as_slice_mut(other), factor, &step);
    }
    work.col_as_slice_mut(j).copy_from_slice(&step);
}

/// A solution of `matrix * x = right_side` on the columns that do not depend on earlier ones, each with its
/// entry. `matrix` has entries of at most about 1, and a pivot below `tolerance` is rounding error.
pub fn solve_dependent(
    matrix: MatRef<'_, f64>,
    right_side: &[f64],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Vec<(usize, f64)>> {
    let inverted = invert_independent(matrix, tolerance, monitor)?;
    let mut solution = vec![0.0; matrix.ncols()];
    // The later rounds refine, since an explicit inverse is not backward stable.
    for _ in 0..3 {
        let mut fitted = vec![0.0; right_side.len()];
        add_product(&mut fitted, matrix, &solution);
        let residual: Vec<f64> =
            right_side.iter().zip(fitted).map(|(given, fitted)| given - fitted).collect();
        inverted.solve(&residual).for_each(|(j, step)| solution[j] += step);
    }
    Ok(inverted.columns.iter().map(|&j| (j, solution[j])).collect())
}

/// The upper triangular R for which R'A R is the identity on the columns of the symmetric `matrix` A that are
/// returned with it. Those with a pivot of at most `tolerance` depend on earlier ones, and are zero in R.
pub fn inverse_cholesky(matrix: MatRef<'_, f64>, tolerance: f64) -> (Mat<f64>, Vec<usize>) {
    let (mut root, mut kept) = (Mat::zeros(matrix.nrows(), matrix.ncols()), Vec::<usize>::new());
    for j in 0..matrix.ncols() {
        let (entries, mut own) = (column(matrix, j), vec![0.0; j + 1]);
        let earlier: Vec<&[f64]> = kept.iter().map(|&k| &root.col_as_slice(k)[..j]).collect();
        let overlaps = cross_columns(&earlier, &[entries[..j].to_vec()]).remove(0);
        let pivot = entries[j] - kernels::dot(&overlaps, &overlaps);
        if pivot > tolerance {
            add_columns(&mut own[..j], &earlier.into_iter().zip(overlaps).collect::<Vec<_>>());
            own[j] = -1.0;
            let scale = -pivot.sqrt().recip();
            root.col_as_slice_mut(j).iter_mut().zip(own).for_each(|(entry, own)| *entry = scale * own);
            kept.push(j);
        }
    }
    (root, kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entries are small integers, so every order of summation gives the same bits.
    #[test]
    fn a_large_transposed_product_misses_no_entry_among_the_zeros() {
        let matrix = Mat::from_fn(700, 403, |i, j| ((7 * i + j * j) % 11) as f64 - 5.0);
        for (head, stride) in [(0, 701), (0, 97), (300, 97), (300, 701), (0, 3), (700, 1)] {
            let entry = |i: usize| if i < head || (i + 1) % stride == 0 { (i % 5 + 1) as f64 } else { 0.0 };
            let (vector, mut output): (Vec<f64>, _) = ((0..700).map(entry).collect(), vec![1.0; 403]);
            add_product(&mut output, matrix.transpose(), &vector);
            for (j, total) in output.into_iter().enumerate() {
                assert_eq!(total, 1.0 + (0..700).map(|i| matrix[(i, j)] * vector[i]).sum::<f64>());
            }
        }
    }
}
