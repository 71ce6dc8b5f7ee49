//! Several storages side by side.

use faer::prelude::*;

use super::has_own_cross;
use crate::design::{Column, Genotypes, Samples, Storage};
use crate::numeric::kernels::dot;

/// The columns of each block follow those of the block before.
pub struct Joined<'a> {
    blocks: Vec<Box<dyn Storage + 'a>>,
    /// The first column of each block, then the number of columns.
    starts: Vec<usize>,
    n_stored: usize,
    /// Whether any block has a kernel of its own.
    has_own_cross: bool,
}

impl<'a> Joined<'a> {
    /// # Panics
    /// If there are no blocks, or they differ in their number of rows.
    pub fn new(blocks: Vec<Box<dyn Storage + 'a>>) -> Self {
        let n_rows = blocks[0].n_rows();
        assert!(blocks.iter().all(|block| block.n_rows() == n_rows), "the blocks must have the same rows");
        let mut starts = vec![0];
        blocks.iter().enumerate().for_each(|(at, block)| starts.push(starts[at] + block.n_columns()));
        let n_stored = blocks.iter().map(|block| block.n_stored()).sum();
        let has_own_cross = blocks.iter().any(|block| has_own_cross(block.as_ref()));
        Self { blocks, starts, n_stored, has_own_cross }
    }

    fn block_of(&self, j: usize) -> usize {
        self.starts.partition_point(|&start| start <= j) - 1
    }

    fn locate(&self, j: usize) -> (&dyn Storage, usize) {
        let at = self.block_of(j);
        (self.blocks[at].as_ref(), j - self.starts[at])
    }
}

impl Storage for Joined<'_> {
    fn n_rows(&self) -> usize {
        self.blocks[0].n_rows()
    }

    fn n_columns(&self) -> usize {
        self.starts[self.blocks.len()]
    }

    fn n_stored(&self) -> usize {
        self.n_stored
    }

    fn borrow(&self, j: usize) -> Option<Column<'_>> {
        let (block, j) = self.locate(j);
        block.borrow(j)
    }

    fn read(&self, j: usize, shift: f64, output: &mut [f64]) {
        let (block, j) = self.locate(j);
        block.read(j, shift, output);
    }

    fn gather(&self, j: usize, rows: &[usize], shift: f64, output: &mut [f64]) {
        let (block, j) = self.locate(j);
        block.gather(j, rows, shift, output);
    }

    fn genotypes(&self, j: usize) -> Option<Genotypes<'_>> {
        let (block, j) = self.locate(j);
        block.genotypes(j)
    }

    fn samples(&self) -> Vec<&Samples> {
        let mut all: Vec<&Samples> = Vec::new();
        for own in self.blocks.iter().flat_map(|block| block.samples()) {
            if !all.iter().any(|&earlier| std::ptr::eq(earlier, own)) {
                all.push(own);
            }
        }
        all
    }

    fn cross(&self, columns: &[usize], vectors: &[Vec<f64>], mut output: MatMut<'_, f64>) -> bool {
        if !self.has_own_cross {
            return false;
        }
        // Each block gets all its columns in one call, since it may first have to prepare the vectors.
        let mut places: Vec<usize> = (0..columns.len()).collect();
        places.sort_by_key(|&c| columns[c]);
        for run in places.chunk_by(|&a, &b| self.block_of(columns[a]) == self.block_of(columns[b])) {
            let (at, mut products) = (self.block_of(columns[run[0]]), Mat::zeros(run.len(), vectors.len()));
            let own: Vec<usize> = run.iter().map(|&c| columns[c] - self.starts[at]).collect();
            if !self.blocks[at].cross(&own, vectors, products.as_mut()) {
                let mut column = vec![0.0; self.n_rows()];
                for (c, &j) in own.iter().enumerate() {
                    self.blocks[at].read(j, 0.0, &mut column);
                    vectors
                        .iter()
                        .enumerate()
                        .for_each(|(v, vector)| products[(c, v)] = dot(&column, vector));
                }
            }
            run.iter()
                .zip(products.row_iter())
                .for_each(|(&c, own)| output.rb_mut().row_mut(c).copy_from(own));
        }
        true
    }
}
