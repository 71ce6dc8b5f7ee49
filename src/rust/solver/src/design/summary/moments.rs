//! The first pass over X: each column's centre, spread and product with the response.

use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::design::genotypes::tally::{Mask, Tally};
use crate::design::{Column, Storage};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::numeric::kernels;
use crate::tolerance;

/// The variants of one task, which share each fetch of the responses.
const COUNTED_TOGETHER: usize = 64;

/// The rows of a regression: their weights and the centred response.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Observations {
    /// Non-negative, and summing to 1.
    pub weights: Vec<f64>,
    /// The response less `mean`.
    pub response: Vec<f64>,
    /// The weighted mean of the response, or zero without an intercept.
    pub mean: f64,
    pub intercept: bool,
}

impl Observations {
    /// `weights` may have any scale; `None` means equal weights.
    pub fn new(response: &[f64], weights: Option<&[f64]>, intercept: bool) -> Self {
        let weights = Self::weights_from(response.len(), weights);
        let mut rows = Self { weights, response: response.to_vec(), mean: 0.0, intercept };
        if intercept {
            let (mean, square, _) = rows.summarise(response, rows.heaviest());
            let constant = square.sqrt() <= tolerance::CONSTANT_SPREAD * mean.abs();
            rows.mean = mean;
            rows.response.iter_mut().for_each(|y| *y = if constant { 0.0 } else { *y - mean });
        }
        rows
    }

    /// The `given` weights of `n_rows` rows, or equal ones, scaled to sum to 1.
    pub fn weights_from(n_rows: usize, given: Option<&[f64]>) -> Vec<f64> {
        let mut weights = given.map_or_else(|| vec![1.0; n_rows], <[f64]>::to_vec);
        for norm in [kernels::norm_max, kernels::norm_1] {
            let size = norm(&weights);
            weights.iter_mut().for_each(|weight| *weight /= size);
        }
        weights
    }

    /// The number of rows that take part in the fit.
    pub fn count(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight > 0.0).count()
    }

    /// The weighted variance of the response, with or without an intercept.
    pub fn variance(&self) -> f64 {
        let mean = kernels::dot(&self.weights, &self.response);
        kernels::sum_of([&self.weights, &self.response], |[weight, y]| weight * (y - mean) * (y - mean))
    }

    fn heaviest(&self) -> usize {
        (0..self.weights.len()).max_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b])).unwrap_or(0)
    }

    /// The centre, the mean square about it, and the mean product with the response.
    ///
    /// Measuring from one of the column's own values keeps one pass accurate whatever the mean,
    /// and makes a constant column exactly zero.
    fn summarise(&self, column: &[f64], origin_row: usize) -> (f64, f64, f64) {
        let origin = if self.intercept { column[origin_row] } else { 0.0 };
        let [mean, square, product] =
            kernels::weighted_moments(column, origin, &self.weights, &self.response);
        let mean = if self.intercept { mean } else { 0.0 };
        (origin + mean, square - mean * mean, product)
    }

    /// As `summarise`, or `None` for a column so full that its zeros are no safe origin.
    fn summarise_sparse(&self, rows: &[i32], values: &[f64]) -> Option<(f64, f64, f64)> {
        let (mut share, mut mean, mut square, mut product) = (0.0, 0.0, 0.0, 0.0);
        for (&i, x) in rows.iter().zip(values) {
            let weight = self.weights[i as usize];
            share += weight;
            mean += weight * x;
            square += weight * x * x;
            product += weight * x * self.response[i as usize];
        }
        let mean = if self.intercept { mean } else { 0.0 };
        (share <= 0.5).then_some((mean, square - mean * mean, product))
    }
}

/// Weighted summaries of one column.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Moments {
    /// The mean, or zero without an intercept.
    pub centre: f64,
    /// The root mean square about the centre; exactly zero for a constant column, and for a variant whose calls
    /// all agree.
    pub spread: f64,
    /// The mean product of the centred column and the centred response.
    pub product: f64,
}

impl Moments {
    /// Summarises every column, and reports the first that cannot be used.
    pub fn of(storage: &dyn Storage, rows: &Observations, monitor: &Monitor) -> Result<Vec<Self>> {
        Ok(Self::of_each(storage, &[rows], monitor)?.remove(0))
    }

    /// The same for each of several weightings of the rows, in one pass.
    pub fn of_each(
        storage: &dyn Storage,
        rows: &[&Observations],
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Self>>> {
        let origin_rows: Vec<usize> = rows.iter().map(|rows| rows.heaviest()).collect();
        let masks_of = |rows: &&Observations| -> Vec<Mask<'_>> {
            storage.samples().into_iter().map(|samples| Mask::new(samples, &rows.weights)).collect()
        };
        let masks: Vec<_> = rows.iter().map(masks_of).collect();
        // With even weights, only the product with the response needs a variant as doubles.
        let is_counted = !masks[0].is_empty() && masks.iter().flatten().all(|mask| mask.is_even);
        let weighted: Vec<Vec<f64>> = rows
            .iter()
            .filter(|_| is_counted)
            .map(|rows| kernels::times(&rows.weights, &rows.response))
            .collect();
        let sums: Vec<f64> = weighted.iter().map(|vector| kernels::sum(vector)).collect();
        let (p, width) = (
            storage.n_columns(),
            if is_counted { COUNTED_TOGETHER } else { crate::design::view::tile_width(storage) },
        );
        let mut moments = vec![vec![Self::default(); p]; rows.len()];
        let mut tiles: Vec<Vec<&mut [Self]>> = (0..p.div_ceil(width)).map(|_| Vec::new()).collect();
        for own in &mut moments {
            tiles.iter_mut().zip(own.chunks_mut(width)).for_each(|(tile, chunk)| tile.push(chunk));
        }
        let outcomes = tiles.into_par_iter().enumerate().map_init(Vec::new, |buffer, (at, mut tile)| {
            monitor.check()?;
            let features = at * width..p.min((at + 1) * width);
            let mut products = Mat::zeros(features.len(), weighted.len());
            if is_counted {
                storage.cross(&features.clone().collect::<Vec<_>>(), &weighted, products.as_mut());
            }
            for (place, j) in features.enumerate() {
                buffer.clear();
                let variant = storage.genotypes(j);
                for (path, (own, rows)) in tile.iter_mut().zip(rows).enumerate() {
                    let tally = variant.and_then(|variant| {
                        masks[path].iter().find(|mask| mask.serves(&variant)).map(|mask| mask.tally(&variant))
                    });
                    own[place] = match &tally {
                        Some(tally) if is_counted => {
                            Self::of_tally(tally, rows, products[(place, path)], sums[path])
                        }
                        _ => Self::of_column(storage, j, rows, origin_rows[path], buffer)?,
                    };
                    if tally.is_some_and(|tally| !tally.varies(rows.intercept)) {
                        own[place] = Self { centre: own[place].centre, ..Self::default() };
                    }
                }
            }
            Ok(())
        });
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        Ok(moments)
    }

    /// `product` is that of the raw column with the weighted response, which has this `sum`.
    fn of_tally(tally: &Tally, rows: &Observations, product: f64, sum: f64) -> Self {
        let centre = if rows.intercept { tally.mean() } else { 0.0 };
        Self { centre, spread: tally.mean_square_about(centre).sqrt(), product: product - centre * sum }
    }

    /// `buffer` is empty, or holds the column from an earlier call.
    fn of_column(
        storage: &dyn Storage,
        column: usize,
        rows: &Observations,
        origin_row: usize,
        buffer: &mut Vec<f64>,
    ) -> Result<Self> {
        let stored = storage.borrow(column);
        let in_place = match stored {
            Some(Column::Dense(values)) => Some(rows.summarise(values, origin_row)),
            Some(Column::Sparse { rows: indices, values }) => rows.summarise_sparse(indices, values),
            None => None,
        };
        let (centre, square, product) = in_place.unwrap_or_else(|| {
            if buffer.is_empty() {
                buffer.resize(storage.n_rows(), 0.0);
                storage.read(column, 0.0, buffer);
            }
            rows.summarise(buffer, origin_row)
        });
        if !tolerance::USABLE_SQUARES.contains(&square) {
            let values = match stored {
                Some(Column::Dense(values) | Column::Sparse { values, .. }) => values,
                None => &buffer[..],
            };
            if values.iter().any(|x| !x.is_finite()) {
                return Err(Error::NonFinite { column });
            }
            let size = kernels::norm_max(values);
            if square.abs() >= tolerance::USABLE_SQUARES.end
                || square.is_nan()
                || (size > 0.0 && size * size < tolerance::TINY_SQUARE)
            {
                return Err(Error::ExtremeScale { column });
            }
        }
        let varies = square >= tolerance::USABLE_SQUARES.start
            && square.sqrt() > tolerance::CONSTANT_SPREAD * centre.abs();
        Ok(if varies {
            Self { centre, spread: square.sqrt(), product }
        } else {
            Self { centre, ..Self::default() }
        })
    }
}
