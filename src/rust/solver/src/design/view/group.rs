//! A few columns of a view, made ready for the kernels.

use super::operands::Operands;
use crate::design::{Column, View};
use crate::numeric::kernels::{self, GROUP, few_dots};

/// A combination of columns of Z, before its centring and row weights are applied.
#[derive(Clone)]
pub struct Accumulator {
    pub sum: Vec<f64>,
    pub shift: f64,
}

impl Accumulator {
    pub fn new(n_rows: usize) -> Self {
        Self { sum: vec![0.0; n_rows], shift: 0.0 }
    }

    pub fn merge(&mut self, other: &Self) {
        kernels::add_scaled(&mut self.sum, 1.0, &other.sum);
        self.shift += other.shift;
    }

    pub fn centred(mut self) -> Vec<f64> {
        self.sum.iter_mut().for_each(|entry| *entry -= self.shift);
        self.sum
    }

    pub fn finish(self, view: &View<'_>) -> Vec<f64> {
        let mut sum = self.centred();
        view.weigh(&mut sum);
        sum
    }
}

/// Up to [`GROUP`] columns. Column c of Z is `(columns[c] - centres[c]) * scales[c]`, weighted.
pub struct Group<'a> {
    columns: [Column<'a>; GROUP],
    centres: [f64; GROUP],
    /// Zero for the padding of a short group.
    scales: [f64; GROUP],
}

impl<'a> Group<'a> {
    /// Borrows the columns where it can, and writes the others, centred, to `buffer`.
    #[inline]
    pub fn load(view: &'a View<'_>, features: &[usize], buffer: &'a mut Vec<f64>) -> Self {
        let n = view.n_rows();
        let (mut centres, mut scales) = ([0.0; GROUP], [0.0; GROUP]);
        let mut borrowed = [None; GROUP];
        for (c, &j) in features.iter().enumerate() {
            scales[c] = view.inverse_scales[j];
            borrowed[c] = view.storage.borrow(j).filter(|_| view.is_near_origin(j));
            if borrowed[c].is_some() {
                centres[c] = view.centres[j];
            } else {
                buffer.resize(GROUP * n, 0.0);
                view.storage.read(j, view.centres[j], &mut buffer[c * n..][..n]);
            }
        }
        let buffer = &*buffer;
        let columns = std::array::from_fn(|c| {
            let c = c.min(features.len() - 1);
            borrowed[c].unwrap_or_else(|| Column::Dense(&buffer[c * n..][..n]))
        });
        Self { columns, centres, scales }
    }

    #[inline]
    fn dense(&self) -> Option<[&'a [f64]; GROUP]> {
        use Column::Dense;
        match self.columns {
            [Dense(a), Dense(b), Dense(c), Dense(d)] => Some([a, b, c, d]),
            _ => None,
        }
    }

    /// Writes the products of the columns with operand v to `output[v]`.
    #[inline]
    pub fn cross(&self, operands: &Operands, output: &mut [[f64; GROUP]]) {
        if let Some(columns) = self.dense() {
            for (vectors, output) in operands.weighted.chunks(3).zip(output.chunks_mut(3)) {
                few_dots(columns, vectors, [], output);
            }
        } else {
            (0..GROUP).for_each(|c| self.cross_column(c, operands, output));
        }
        for (products, sum) in output.iter_mut().zip(&operands.sums) {
            *products = std::array::from_fn(|c| (products[c] - self.centres[c] * sum) * self.scales[c]);
        }
    }

    fn cross_column(&self, c: usize, operands: &Operands, output: &mut [[f64; GROUP]]) {
        const WIDTH: usize = 8;
        let count = operands.len();
        let mut done = 0;
        if let Column::Sparse { rows, values } = self.columns[c] {
            done = count - count % WIDTH;
            for first in (0..done).step_by(WIDTH) {
                let (by_row, mut sums) = (operands.by_row(), [0.0; WIDTH]);
                for (&i, x) in rows.iter().zip(values) {
                    let row = &by_row[i as usize * count + first..][..WIDTH];
                    sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += x * entry);
                }
                output[first..].iter_mut().zip(sums).for_each(|(products, sum)| products[c] = sum);
            }
        }
        for (products, vectors) in output[done..].chunks_mut(2).zip(operands.weighted[done..].chunks(2)) {
            match (self.columns[c], vectors) {
                (Column::Sparse { rows, values }, [a, b]) => {
                    [products[0][c], products[1][c]] = sparse_dots(rows, values, [a, b])
                }
                (Column::Sparse { rows, values }, _) => {
                    [products[0][c]] = sparse_dots(rows, values, [&vectors[0]])
                }
                (Column::Dense(values), _) => {
                    products
                        .iter_mut()
                        .zip(vectors)
                        .for_each(|(own, vector)| own[c] = kernels::dot(values, vector));
                }
            }
        }
    }

    /// Adds the columns, times `factors[v]`, to `output[v]`.
    #[inline]
    pub fn accumulate(&self, factors: &[[f64; GROUP]], output: &mut [Accumulator]) {
        let scaled = |factors: &[f64; GROUP], output: &mut Accumulator| {
            let factors: [f64; GROUP] = std::array::from_fn(|c| factors[c] * self.scales[c]);
            output.shift += (0..GROUP).map(|c| factors[c] * self.centres[c]).sum::<f64>();
            factors
        };
        let mut pending = factors.iter().zip(output).filter(|(factors, _)| **factors != [0.0; GROUP]);
        while let Some((factors, first)) = pending.next() {
            let factors = scaled(factors, first);
            let Some(columns) = self.dense() else {
                self.columns
                    .iter()
                    .zip(factors)
                    .for_each(|(column, factor)| add_column(&mut first.sum, factor, column));
                continue;
            };
            match pending.next() {
                Some((more, second)) => {
                    let more = scaled(more, second);
                    kernels::accumulate(columns, [factors, more], [&mut first.sum, &mut second.sum]);
                }
                None => kernels::accumulate(columns, [factors], [&mut first.sum]),
            }
        }
    }
}

fn add_column(sum: &mut [f64], factor: f64, column: &Column<'_>) {
    match *column {
        Column::Dense(values) => kernels::add_scaled(sum, factor, values),
        Column::Sparse { rows, values } => {
            rows.iter().zip(values).for_each(|(&i, x)| sum[i as usize] += factor * x)
        }
    }
}

/// The products of a sparse column with each vector. Four partial sums do not wait for one another.
#[inline]
fn sparse_dots<const V: usize>(rows: &[i32], values: &[f64], vectors: [&[f64]; V]) -> [f64; V] {
    let (rows, values, mut sums) = (rows.chunks_exact(4), values.chunks_exact(4), [[0.0; 4]; V]);
    let mut add =
        |lane: usize, i: i32, x: f64| (0..V).for_each(|v| sums[v][lane] += x * vectors[v][i as usize]);
    rows.remainder().iter().zip(values.remainder()).for_each(|(&i, &x)| add(0, i, x));
    for (rows, values) in rows.zip(values) {
        (0..4).for_each(|lane| add(lane, rows[lane], values[lane]));
    }
    sums.map(|[a, b, c, d]| (a + b) + (c + d))
}
