//! The explicit inverse of the basis, under rank-one changes.

use faer::prelude::*;

use super::{oriented, oriented_mut, reserve};
use crate::design::Side;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::linalg::{add_matrix_product, add_product};

/// The most changes that wait. One matrix product applies them for the memory traffic of one.
const MOST_WAITING: usize = 24;

/// The inverse is `settled + waiting[Dual] * waiting[Primal]'`. Its rows belong to the basic
/// members of the dual side, and its columns to those of the primal side.
#[derive(Clone, Debug)]
pub struct Inverse {
    settled: Mat<f64>,
    waiting: [Mat<f64>; 2],
}

impl Inverse {
    pub fn new(settled: Mat<f64>) -> Self {
        let size = settled.nrows();
        Self { settled, waiting: [Mat::zeros(size, 0), Mat::zeros(size, 0)] }
    }

    pub fn size(&self) -> usize {
        self.settled.nrows()
    }

    /// The multipliers that change the basic values of `side` by `change`, up to sign.
    pub fn solve(&self, side: Side, change: &[f64]) -> Vec<f64> {
        let mut solution = vec![0.0; self.size()];
        add_product(&mut solution, oriented(&self.settled, side), change);
        let own = &self.waiting[side as usize];
        let mut weights = vec![0.0; own.ncols()];
        add_product(&mut weights, own.transpose(), change);
        add_product(&mut solution, self.waiting[side.other() as usize].as_ref(), &weights);
        solution
    }

    /// `solve` for a change of 1 in the member `at` alone.
    pub fn solve_unit(&self, side: Side, at: usize) -> Vec<f64> {
        let mut solution: Vec<f64> = oriented(&self.settled, side).col(at).iter().copied().collect();
        let weights: Vec<f64> = self.waiting[side as usize].row(at).iter().copied().collect();
        add_product(&mut solution, self.waiting[side.other() as usize].as_ref(), &weights);
        solution
    }

    /// Adds `factor` times the outer product of a vector over `side` and one over the other side.
    pub fn add(
        &mut self,
        side: Side,
        factor: f64,
        own: &[f64],
        other: &[f64],
        monitor: &Monitor,
    ) -> Result<()> {
        let (size, count) = (self.size(), self.waiting[0].ncols() + 1);
        self.waiting[side as usize].resize_with(size, count, |i, _| factor * own[i]);
        self.waiting[side.other() as usize].resize_with(size, count, |i, _| other[i]);
        if count >= MOST_WAITING.min(size / 8) {
            let [columns, rows] = &self.waiting;
            add_matrix_product(self.settled.as_mut(), 1.0, rows.as_ref(), columns.transpose(), monitor)?;
            self.waiting.iter_mut().for_each(|waiting| waiting.truncate(size, 0));
        }
        Ok(())
    }

    /// Appends a zero row and a zero column.
    pub fn grow(&mut self) {
        let size = self.size() + 1;
        reserve(&mut self.settled, size, size);
        self.settled.resize_with(size, size, |_, _| 0.0);
        for waiting in &mut self.waiting {
            reserve(waiting, size, MOST_WAITING);
            waiting.resize_with(size, waiting.ncols(), |_, _| 0.0);
        }
    }

    /// Removes a member from each side, given by [`Side`], moving the last one into its place.
    pub fn shrink(&mut self, places: [usize; 2]) {
        let last = self.size() - 1;
        for (side, at) in Side::BOTH.into_iter().zip(places) {
            faer::perm::swap_cols_idx(oriented_mut(&mut self.settled, side), at, last);
            let waiting = &mut self.waiting[side as usize];
            faer::perm::swap_rows_idx(waiting.as_mut(), at, last);
            waiting.truncate(last, waiting.ncols());
        }
        self.settled.truncate(last, last);
    }
}
