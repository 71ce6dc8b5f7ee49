//! Cholesky factors: as a test of a whole matrix, and of one that gains and loses rows and columns.

use faer::prelude::*;

use super::kernels::{add_scaled, dot};
use super::linalg::add_matrix_product;
use crate::error::Result;
use crate::monitor::Monitor;

/// The columns of a whole factor that are computed between two matrix products.
const PANEL: usize = 48;
/// Below this share of its diagonal entry, a pivot may be the rounding error of much larger terms.
const SUSPECT_PIVOT: f64 = 1e-4;

/// Whether every pivot of the symmetric `matrix` is above the share `tolerance` of its diagonal entry, once each of
/// those is raised by the share `slack`. A singular matrix shows itself at about its rank, and so costs little.
pub fn is_definite(matrix: MatRef<'_, f64>, slack: f64, tolerance: f64, monitor: &Monitor) -> Result<bool> {
    let (p, monitor, mut panels) = (matrix.ncols(), &monitor.branch(), Vec::<Mat<f64>>::new());
    for first in (0..p).step_by(PANEL) {
        let (height, width) = (p - first, PANEL.min(p - first));
        monitor.allow_doubles("a Cholesky factor", ((first + width) * (p + height + PANEL) / 2) as f64)?;
        let mut panel = matrix.submatrix(first, first, height, width).to_owned();
        (0..width).for_each(|j| panel[(j, j)] *= 1.0 + slack);
        for earlier in &panels {
            let below = earlier.get(earlier.nrows() - height.., ..);
            add_matrix_product(panel.as_mut(), -1.0, below, below.get(..width, ..).transpose(), monitor)?;
        }
        for j in 0..width {
            let pivot = panel[(j, j)];
            if pivot.is_nan() || pivot <= tolerance * matrix[(first + j, first + j)].abs() {
                return Ok(false);
            }
            let scale = pivot.sqrt().recip();
            let own: Vec<f64> = panel.col_as_slice(j).iter().map(|entry| entry * scale).collect();
            (j + 1..width).for_each(|k| add_scaled(panel.col_as_slice_mut(k), -own[k], &own));
            panel.col_as_slice_mut(j).copy_from_slice(&own);
        }
        panels.push(panel);
    }
    Ok(true)
}

/// The upper triangular R of A = R'R.
#[derive(Clone, Default)]
pub struct Cholesky {
    /// Each ends with its diagonal entry.
    columns: Vec<Vec<f64>>,
}

impl Cholesky {
    /// The part of a diagonal entry of A that the earlier columns leave unexplained.
    pub fn pivot(&self, at: usize) -> f64 {
        self.columns[at][at].powi(2)
    }

    /// What R would gain if A gained a column with these entries `above` its `diagonal` one: the entries above the
    /// diagonal, and the pivot.
    pub fn border(&self, mut above: Vec<f64>, diagonal: f64) -> (Vec<f64>, f64) {
        self.solve_lower(&mut above);
        let pivot = diagonal - dot(&above, &above);
        (above, pivot)
    }

    /// Adds a result of [`Self::border`] whose `pivot` is positive.
    pub fn append(&mut self, mut above: Vec<f64>, pivot: f64) {
        above.push(pivot.sqrt());
        self.columns.push(above);
    }

    /// Gives A one more column, with these entries `above` its `diagonal` one, unless it depends on the earlier ones.
    /// That is so if some combination with them cancels all but the share `tolerance` of its terms' squares. Returns
    /// whether it was added.
    pub fn push(&mut self, above: Vec<f64>, diagonal: f64, tolerance: f64) -> bool {
        let ((above, pivot), mut terms) = (self.border(above, diagonal), diagonal);
        if pivot < SUSPECT_PIVOT * diagonal {
            let slopes = self.solve_upper(above.clone());
            terms += slopes
                .iter()
                .zip(&self.columns)
                .map(|(slope, own)| slope * slope * dot(own, own))
                .sum::<f64>();
        }
        let is_independent = pivot > tolerance * terms;
        if is_independent {
            self.append(above, pivot);
        }
        is_independent
    }

    /// Takes a row and a column out of A.
    pub fn remove(&mut self, at: usize) {
        self.columns.remove(at);
        self.triangularise(at);
    }

    /// The same, after multiples of that row and column are added to the others. `factors` has one for each other.
    pub fn eliminate(&mut self, at: usize, factors: &[f64]) {
        // These rotations gather the lost column in the first row, so that adding it changes no other row.
        let lost = self.columns.remove(at);
        let (mut gathered, mut rotations) = (lost[at], vec![(1.0, 0.0); at]);
        for row in (0..at).rev() {
            let length = (lost[row].powi(2) + gathered * gathered).sqrt();
            (rotations[row], gathered) = ((lost[row] / length, gathered / length), length);
        }
        for (j, (column, factor)) in self.columns.iter_mut().zip(factors).enumerate() {
            column.resize(j + 2, 0.0);
            let last = at.min(j + 1);
            let mut lower = column[last];
            for (row, &(cos, sin)) in rotations[..last].iter().enumerate().rev() {
                (lower, column[row + 1]) = (cos * column[row] + sin * lower, cos * lower - sin * column[row]);
            }
            column[0] = lower + factor * gathered;
        }
        self.triangularise(0);
    }

    /// The columns from `at` on have an entry below the diagonal, which Givens rotations take away.
    fn triangularise(&mut self, at: usize) {
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        for column in &mut self.columns[at..] {
            for (row, &(cos, sin)) in (at..).zip(&rotations) {
                let (upper, lower) = (column[row], column[row + 1]);
                (column[row], column[row + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
            }
            let (lower, row) = (column.pop().expect("it has an entry too many"), at + rotations.len());
            let length = (column[row].powi(2) + lower * lower).sqrt();
            rotations.push((column[row] / length, lower / length));
            column[row] = length;
        }
    }

    /// The inverse of A times `vector`.
    pub fn solved(&self, vector: &[f64]) -> Vec<f64> {
        let mut vector = vector.to_vec();
        self.solve_lower(&mut vector);
        self.solve_upper(vector)
    }

    /// The inverse of R times `vector`.
    pub fn solve_upper(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for (at, column) in self.columns.iter().enumerate().rev() {
            vector[at] /= column[at];
            let entry = vector[at];
            add_scaled(&mut vector[..at], -entry, &column[..at]);
        }
        vector
    }

    fn solve_lower(&self, vector: &mut [f64]) {
        for (at, column) in self.columns.iter().enumerate() {
            vector[at] = (vector[at] - dot(&column[..at], &vector[..at])) / column[at];
        }
    }
}
