//! Vectors of length n, prepared for products with the columns of Z.

use std::sync::OnceLock;

use faer::prelude::*;

use crate::design::{Column, View};
use crate::numeric::kernels::{self, GROUP, dots_by_row, few_dots};
use crate::numeric::linalg::contiguous;

/// Longer columns stream well by themselves, and would push one another out of the cache.
const FETCHED_ROWS: usize = 4096;
/// From this many vectors on, their products are quicker row by row.
pub const MANY: usize = 7;
/// The vectors of a full panel, whose sums with a group fill the AVX2 registers.
pub const PANEL: usize = 12;

/// Dense columns that are read in place. In Z each is its values, less its centre, times its scale.
pub struct InPlace<'a> {
    values: Vec<&'a [f64]>,
    centres: Vec<f64>,
    scales: Vec<f64>,
}

impl<'a> InPlace<'a> {
    /// `None` unless there are some `features`, and all can be read so.
    pub fn of(view: &'a View<'_>, features: &[usize]) -> Option<Self> {
        // The last is repeated to fill its group, and one more to fetch ahead.
        let (last, len) = (features.last()?, features.len().next_multiple_of(GROUP) + GROUP);
        let mut values = Vec::with_capacity(len);
        for &j in features {
            match view.storage.borrow(j)? {
                Column::Dense(column) if view.is_near_origin(j) => values.push(column),
                _ => return None,
            }
        }
        values.resize(len, values[features.len() - 1]);
        let [centres, scales] = [&view.centres, &view.inverse_scales].map(|all| {
            let mut own = Vec::with_capacity(len);
            own.extend(features.iter().map(|&j| all[j]));
            own.resize(len, all[*last]);
            own
        });
        Some(Self { values, centres, scales })
    }

    /// The same from centred copies in `buffer`.
    pub fn copied(view: &View<'_>, features: &[usize], buffer: &'a mut Vec<f64>) -> Self {
        let (n, len) = (view.n_rows(), features.len().next_multiple_of(GROUP) + GROUP);
        buffer.resize(n * features.len(), 0.0);
        buffer
            .chunks_mut(n)
            .zip(features)
            .for_each(|(column, &j)| view.storage.read(j, view.centres[j], column));
        let (buffer, padded) = (&*buffer, || (0..len).map(|at| at.min(features.len() - 1)));
        Self {
            values: padded().map(|at| &buffer[at * n..][..n]).collect(),
            centres: vec![0.0; len],
            scales: padded().map(|at| view.inverse_scales[features[at]]).collect(),
        }
    }
}

pub struct Operands {
    /// Each vector times the root weights.
    pub weighted: Vec<Vec<f64>>,
    /// Their sums, through which a column is centred after the product.
    pub sums: Vec<f64>,
    /// The same numbers row by row, for sparse columns.
    by_row: OnceLock<Vec<f64>>,
    /// And row by row within panels, for dense ones. The last panel is padded to a multiple of four.
    panels: OnceLock<Vec<Mat<f64>>>,
}

impl Operands {
    pub fn new(view: &View<'_>, mut vectors: Vec<Vec<f64>>) -> Self {
        vectors.iter_mut().for_each(|vector| view.weigh(vector));
        Self::unweighted(vectors)
    }

    /// For products with the columns before their row weights.
    pub fn unweighted(vectors: Vec<Vec<f64>>) -> Self {
        let sums = vectors.iter().map(|vector| kernels::sum(vector)).collect();
        Self { weighted: vectors, sums, by_row: OnceLock::new(), panels: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.sums.len()
    }

    pub fn by_row(&self) -> &[f64] {
        self.by_row.get_or_init(|| {
            let rows = 0..self.weighted[0].len();
            rows.flat_map(|i| self.weighted.iter().map(move |vector| vector[i])).collect()
        })
    }

    /// Each panel is one long column, which faer aligns.
    fn panels(&self) -> &[Mat<f64>] {
        let pack = |vectors: &[Vec<f64>]| {
            let width = vectors.len().next_multiple_of(4);
            let mut panel = Mat::zeros(width * vectors[0].len(), 1);
            for (i, row) in panel.col_as_slice_mut(0).chunks_exact_mut(width).enumerate() {
                row.iter_mut().zip(vectors).for_each(|(entry, vector)| *entry = vector[i]);
            }
            panel
        };
        self.panels.get_or_init(|| self.weighted.chunks(PANEL).map(pack).collect())
    }

    /// Writes the products with each of `columns` to a row of `output`.
    pub fn cross(&self, columns: &InPlace<'_>, mut output: MatMut<'_, f64>) {
        fn group<T: Copy>(items: &[T], first: usize) -> [T; GROUP] {
            *items[first..].first_chunk().expect("the columns are padded")
        }
        let height = output.nrows();
        if output.row_stride() != 1 || height % GROUP != 0 {
            let mut products = Mat::zeros(height.next_multiple_of(GROUP), self.len());
            self.cross(columns, products.as_mut());
            return output.copy_from(products.subrows(0, height));
        }
        let mut outputs: Vec<&mut [f64]> = output.col_iter_mut().map(contiguous).collect();
        let mut raw = vec![[0.0; GROUP]; self.len() + PANEL];
        for first in (0..height).step_by(GROUP) {
            let (values, next) = (group(&columns.values, first), group(&columns.values, first + GROUP));
            if self.len() >= MANY {
                self.cross_by_row(values, next, &mut raw)
            } else {
                self.cross_few(values, next, &mut raw)
            }
            let (centres, scales) = (group(&columns.centres, first), group(&columns.scales, first));
            for ((output, raw), sum) in outputs.iter_mut().zip(&raw).zip(&self.sums) {
                let products: [f64; GROUP] = std::array::from_fn(|c| (raw[c] - centres[c] * sum) * scales[c]);
                output[first..first + GROUP].copy_from_slice(&products);
            }
        }
    }

    fn cross_by_row(&self, columns: [&[f64]; GROUP], next: [&[f64]; GROUP], output: &mut [[f64; GROUP]]) {
        let n = columns[0].len();
        for (at, (panel, output)) in self.panels().iter().zip(output.chunks_mut(PANEL)).enumerate() {
            let (rows, next) =
                (panel.col_as_slice(0), if at == 0 && n <= FETCHED_ROWS { next } else { columns });
            match (self.len() - at * PANEL).next_multiple_of(4) {
                4 => dots_by_row::<4>(columns, rows, next, output),
                8 => dots_by_row::<8>(columns, rows, next, output),
                _ => dots_by_row::<PANEL>(columns, rows, next, output),
            }
        }
    }

    fn cross_few(
        &self,
        columns: [&[f64]; GROUP],
        [a, b, c, d]: [&[f64]; GROUP],
        output: &mut [[f64; GROUP]],
    ) {
        if self.len() <= 3 && a.len() <= FETCHED_ROWS {
            return few_dots(columns, &self.weighted, [a, b, c, d], output);
        }
        let (first, second) =
            self.weighted.split_at(if self.len() <= 3 { self.len() } else { self.len().div_ceil(2) });
        if a.len() <= FETCHED_ROWS {
            few_dots(columns, first, [a, b], output);
            few_dots(columns, second, [c, d], &mut output[first.len()..]);
        } else {
            few_dots(columns, first, [], output);
            few_dots(columns, second, [], &mut output[first.len()..]);
        }
    }
}
