//! What solvers may ask of Z without holding its columns.

use crate::design::{Column, Design, Findings, Limits, Survey, View, survey_together};
use crate::error::Result;
use crate::numeric::SparseVector;

/// A design with A = Z'Z, whose columns may lie on other machines. Only `lend` brings them here.
pub trait Factored: Design {
    /// The rows of Z, and how many of them have a positive weight.
    fn row_counts(&self) -> (usize, usize);

    /// `Z * point`.
    fn image(&self, point: &SparseVector) -> Result<Vec<f64>>;

    /// For each of `features`, which increase, the rows of positive weight in which X is not zero.
    fn count_nonzeros(&self, features: &[usize]) -> Result<Vec<usize>>;

    /// Calls `work` once, with a view in this process that holds `features`, and their places there.
    fn lend(&self, features: &[usize], work: &mut dyn FnMut(&View<'_>, &[usize])) -> Result<()>;

    /// Makes a pass for this `survey` alone.
    fn answer(&self, limits: Limits<'_>, survey: Survey) -> Result<Findings>;

    /// Z Z' times each vector; or, with `within`, the same over the columns of the vector's block.
    fn outer(&self, vectors: &[&[f64]], within: Option<Within<'_>>) -> Result<Vec<Vec<f64>>>;
}

/// A block for each of some vectors.
#[derive(Clone, Copy, Debug)]
pub struct Within<'a> {
    /// The block of each feature.
    pub blocks: &'a [usize],
    /// The block of each vector, in increasing order.
    pub labels: &'a [usize],
}

impl Factored for View<'_> {
    fn row_counts(&self) -> (usize, usize) {
        (self.n_rows(), self.n_observations())
    }

    fn image(&self, point: &SparseVector) -> Result<Vec<f64>> {
        View::image(self, point)
    }

    fn count_nonzeros(&self, features: &[usize]) -> Result<Vec<usize>> {
        // Without a branch, so that the count of a dense column is vectorised.
        let counts = |(x, weight): (&f64, &f64)| usize::from((*x != 0.0) & (*weight > 0.0));
        let count_dense = |column: &[f64]| column.iter().zip(&self.root_weights).map(counts).sum();
        let count = |&j: &usize| {
            self.monitor().check()?;
            Ok(match self.storage.borrow(j) {
                Some(Column::Sparse { rows, values }) => {
                    let weights = rows.iter().map(|&i| &self.root_weights[i as usize]);
                    values.iter().zip(weights).map(counts).sum()
                }
                Some(Column::Dense(column)) => count_dense(column),
                None => {
                    let mut column = vec![0.0; self.n_rows()];
                    self.storage.read(j, 0.0, &mut column);
                    count_dense(&column)
                }
            })
        };
        features.iter().map(count).collect()
    }

    fn lend(&self, features: &[usize], work: &mut dyn FnMut(&View<'_>, &[usize])) -> Result<()> {
        work(self, features);
        Ok(())
    }

    fn answer(&self, limits: Limits<'_>, survey: Survey) -> Result<Findings> {
        Ok(survey_together(&[self], &[limits], vec![survey])?.remove(0))
    }

    fn outer(&self, vectors: &[&[f64]], within: Option<Within<'_>>) -> Result<Vec<Vec<f64>>> {
        self.sweep(vectors, vectors.len(), &mut vec![(); self.n_features()], |j, (), products, factors| {
            match within {
                None => factors.copy_from_slice(products),
                Some(Within { blocks, labels }) => {
                    if let Ok(v) = labels.binary_search(&blocks[j]) {
                        factors[v] = products[v];
                    }
                }
            }
        })
    }
}
