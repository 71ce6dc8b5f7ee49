//! The raw columns of X, as the user holds them.

mod decoding;
mod dense;
mod joined;
mod packed;
mod sparse;
mod subset;

use faer::prelude::*;

pub(super) use decoding::{PER_BYTE, add_calls};
pub use dense::{Dense, Element};
pub use joined::Joined;
pub use packed::{Calls, Genotypes, Packed, Samples};
pub(super) use packed::{INTEGER_SPEED, tally, tally_of};
pub use sparse::Sparse;
pub use subset::Subset;

/// A column that can be read in place.
#[derive(Clone, Copy, Debug)]
pub enum Column<'a> {
    Dense(&'a [f64]),
    Sparse { rows: &'a [i32], values: &'a [f64] },
}

impl Column<'_> {
    /// As [`Storage::read`].
    pub fn read(self, shift: f64, output: &mut [f64]) {
        match self {
            Self::Dense(values) => output.iter_mut().zip(values).for_each(|(out, x)| *out = x - shift),
            Self::Sparse { rows, values } => {
                output.fill(-shift);
                rows.iter().zip(values).for_each(|(&i, x)| output[i as usize] = x - shift);
            }
        }
    }
}

/// An n by p matrix that is read column by column and never copied whole.
pub trait Storage: Sync {
    fn n_rows(&self) -> usize;

    fn n_columns(&self) -> usize;

    /// The number of entries that one pass reads.
    fn n_stored(&self) -> usize;

    /// Column `j` in place, or `None` if its entries must be converted first.
    fn borrow(&self, j: usize) -> Option<Column<'_>>;

    /// Writes column `j`, less `shift`, to `output`. A missing value becomes NaN.
    fn read(&self, j: usize, shift: f64, output: &mut [f64]);

    /// As [`Self::read`], for some `rows` in increasing order.
    fn gather(&self, j: usize, rows: &[usize], shift: f64, output: &mut [f64]) {
        if let Some(Column::Sparse { rows: stored, values }) = self.borrow(j) {
            let mut at = stored.partition_point(|&i| rows.first().is_some_and(|&first| (i as usize) < first));
            for (out, &row) in output.iter_mut().zip(rows) {
                at += stored[at..].iter().take_while(|&&i| (i as usize) < row).count();
                *out = if stored.get(at) == Some(&(row as i32)) { values[at] } else { 0.0 } - shift;
            }
        } else {
            let mut column = vec![0.0; self.n_rows()];
            self.read(j, shift, &mut column);
            output.iter_mut().zip(rows).for_each(|(out, &row)| *out = column[row]);
        }
    }

    /// Column `j` as two-bit calls, if it is stored so.
    fn genotypes(&self, _j: usize) -> Option<Genotypes<'_>> {
        None
    }

    /// The different [`Genotypes::samples`] that its columns can have.
    fn samples(&self) -> Vec<&Samples> {
        Vec::new()
    }

    /// Writes the raw products `X[, columns]' * vectors`, if this storage has a kernel of its own.
    ///
    /// Returns whether it has, which must not depend on the arguments. Nor may a product depend on the
    /// other columns and vectors of the call.
    fn cross(&self, _columns: &[usize], _vectors: &[Vec<f64>], _output: MatMut<'_, f64>) -> bool {
        false
    }
}

/// Whether [`Storage::cross`] gives products.
pub(super) fn has_own_cross(storage: &dyn Storage) -> bool {
    storage.cross(&[], &[], Mat::new().as_mut())
}
