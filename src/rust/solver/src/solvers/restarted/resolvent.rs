//! The inverse of I + i gamma G, where G is the smaller of Z Z' and Z'Z.
//!
//! An eigendecomposition of G would serve every gamma, but takes several times as long as the few
//! inverses that a solve needs, and cannot be interrupted.

use faer::linalg::solvers::DenseSolveCore;
use faer::prelude::*;
use rayon::prelude::*;

use crate::design::{Design, View};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::{self, GROUP};
use crate::numeric::linalg::{add_matrix_product, column};

/// The columns of one panel.
const WIDTH: usize = 192;

/// The lower half of a symmetric matrix: panel k holds its columns from k * WIDTH on, from the
/// top of their diagonal square down.
pub struct Panels<T>(Vec<Mat<T>>);

fn shapes(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).step_by(WIDTH).map(move |first| (first, WIDTH.min(size - first)))
}

impl Panels<f64> {
    /// Z'Z, with column j of Z times `scales[j]`.
    pub fn of_columns(view: &View<'_>, scales: &[f64]) -> Result<Self> {
        let all: Vec<usize> = (0..scales.len()).collect();
        let panel = |(first, width): (usize, usize)| {
            let gram = view.gram(&all[first..], &all[first..first + width])?;
            Ok(Mat::from_fn(gram.nrows(), width, |i, j| gram[(i, j)] * scales[first + i] * scales[first + j]))
        };
        shapes(all.len()).map(panel).collect::<Result<_>>().map(Self)
    }

    /// Z Z', with column j of Z times `scales[j]`.
    pub fn of_rows(view: &View<'_>, scales: &[f64]) -> Result<Self> {
        let n = view.n_rows();
        let mut panels: Vec<_> = shapes(n).map(|(first, width)| Mat::zeros(n - first, width)).collect();
        let features: Vec<usize> = (0..scales.len()).filter(|&j| scales[j] > 0.0).collect();
        let mut buffer = vec![0.0; n * 2 * WIDTH];
        for features in features.chunks(2 * WIDTH) {
            buffer.par_chunks_mut(n).zip(features).for_each(|(column, &j)| view.read(j, scales[j], column));
            let tile = MatRef::from_column_major_slice(&buffer[..n * features.len()], n, features.len());
            panels.par_iter_mut().try_for_each(|panel| {
                let below = tile.get(n - panel.nrows().., ..);
                let own = below.get(..panel.ncols(), ..).transpose();
                add_matrix_product(panel.as_mut(), 1.0, below, own, view.monitor())
            })?;
        }
        Ok(Self(panels))
    }
}

/// The inverse, with each panel split into its real and imaginary part.
pub struct Resolvent {
    panels: Vec<[Mat<f64>; 2]>,
}

impl Resolvent {
    /// Sweeps the matrix panel by panel. Its real and imaginary parts are semidefinite, so it needs
    /// no pivoting (Higham, 1998).
    pub fn new(gram: &Panels<f64>, gamma: f64, monitor: &Monitor) -> Result<Self> {
        let shift = |panel: &Mat<f64>| {
            monitor.check()?;
            Ok(Mat::from_fn(panel.nrows(), panel.ncols(), |i, j| {
                c64::new(f64::from(i == j), gamma * panel[(i, j)])
            }))
        };
        let mut panels: Vec<Mat<c64>> = gram.0.par_iter().map(shift).collect::<Result<_>>()?;
        let size = panels[0].nrows();
        let one = c64::new(1.0, 0.0);
        for (at, (first, width)) in shapes(size).enumerate() {
            let whole = Mat::from_fn(size, width, |i, j| match i.checked_sub(first) {
                Some(below) => panels[at][(below, j)],
                None => panels[i / WIDTH][(first + j - i / WIDTH * WIDTH, i % WIDTH)],
            });
            let pivot = whole.subrows(first, width).partial_piv_lu().inverse();
            let mut swept = Mat::zeros(size, width);
            add_matrix_product(swept.as_mut(), one, whole.as_ref(), pivot.as_ref(), monitor)?;
            panels.par_iter_mut().enumerate().try_for_each(|(other, panel)| {
                let (top, own_width) = (other * WIDTH, panel.ncols());
                if other == at {
                    panel.copy_from(swept.get(top.., ..));
                    panel.get_mut(..width, ..).copy_from(-&pivot);
                    return Ok(());
                }
                let own = whole.subrows(top, own_width).transpose();
                add_matrix_product(panel.as_mut(), -one, swept.get(top.., ..), own, monitor)?;
                if other < at {
                    panel
                        .as_mut()
                        .subrows_mut(first - top, width)
                        .copy_from(swept.subrows(top, own_width).transpose());
                }
                Ok(())
            })?;
        }
        // A full sweep leaves minus the inverse.
        let split = |panel: Mat<c64>| {
            let part = |part: fn(c64) -> f64| {
                Mat::from_fn(panel.nrows(), panel.ncols(), |i, j| -part(panel[(i, j)]))
            };
            [part(|entry| entry.re), part(|entry| entry.im)]
        };
        Ok(Self { panels: panels.into_par_iter().map(split).collect() })
    }

    /// The inverse times a complex vector, reading each stored entry once.
    pub fn apply(&self, [re, im]: [&[f64]; 2]) -> [Vec<f64>; 2] {
        let size = re.len();
        let of_panel = |parts: &[Mat<f64>; 2]| {
            let (height, width) = parts[0].shape();
            let (re, im) = (&re[size - height..], &im[size - height..]);
            let [mut sum_re, mut sum_im] = [vec![0.0; height], vec![0.0; height]];
            for j in (0..width).step_by(GROUP / 2) {
                let (next, counts) = ((j + 1).min(width - 1), f64::from(j + 1 < width));
                let columns =
                    [(0, j), (1, j), (0, next), (1, next)].map(|(part, j)| column(parts[part].as_ref(), j));
                // The square on the diagonal is stored whole, so only what lies below is mirrored.
                let [with_re, with_im] =
                    kernels::dots(columns.map(|column| &column[width..]), [&re[width..], &im[width..]]);
                let (next_re, next_im) = (counts * re[next], counts * im[next]);
                let factors = [[re[j], -im[j], next_re, -next_im], [im[j], re[j], next_im, next_re]];
                kernels::accumulate(columns, factors, [&mut sum_re, &mut sum_im]);
                for (at, c, counts) in [(j, 0, 1.0), (next, 2, counts)] {
                    sum_re[at] += counts * (with_re[c] - with_im[c + 1]);
                    sum_im[at] += counts * (with_im[c] + with_re[c + 1]);
                }
            }
            [sum_re, sum_im]
        };
        let partial: Vec<_> = self.panels.par_iter().map(of_panel).collect();
        let mut total = [vec![0.0; size], vec![0.0; size]];
        for sums in partial {
            for (total, sum) in total.iter_mut().zip(sums) {
                kernels::add_scaled(&mut total[size - sum.len()..], 1.0, &sum);
            }
        }
        total
    }
}
