//! Whether the rest of a path can still hold a better model, and what it would cost to see.
//!
//! Error curves have bumps, and can rest before they fall again, so a rise must be long, wide and
//! high before it is believed. Each of the three conditions alone ends some paths too early.

use super::data::Data;

/// Long: lambda has fallen to this share of the best one.
const PATIENCE: f64 = 0.75;
/// Wide: this many more features are selected. Small problems may never get there, and are cheap.
const MORE_FEATURES: usize = 25;
/// High: the rise of the deviance of all rows, in units of the dispersion, which is on the scale of AIC.
const CLEAR_RISE: f64 = 30.0;
/// So many more features have been no help at any lambda, and each step with them is dear. They need
/// no patience,
const MANY_MORE_FEATURES: usize = 100;
/// and a lower rise.
const MODEST_RISE: f64 = 20.0;

#[derive(Clone, Copy)]
struct Point {
    lambda: f64,
    size: usize,
    error: f64,
}

/// The estimates of prediction error along a path.
pub(super) struct Outlook<'a> {
    data: Data<'a>,
    n_rows: f64,
    last: Option<Point>,
    /// Where the deviance, and the user's measure, were least.
    best: Option<[Point; 2]>,
}

impl<'a> Outlook<'a> {
    pub fn new(data: Data<'a>, n_rows: usize) -> Self {
        Self { data, n_rows: n_rows as f64, last: None, best: None }
    }

    /// Takes the next lambda, the nonzeros there, and the estimates of the deviance and of the measure.
    pub fn record(&mut self, lambda: f64, size: usize, errors: [f64; 2]) {
        let points = errors.map(|error| Point { lambda, size, error });
        for (best, point) in self.best.get_or_insert(points).iter_mut().zip(points) {
            if point.error < best.error {
                *best = point;
            }
        }
        self.last = Some(points[0]);
    }

    /// Whether the deviance has clearly risen, and the measure has not fallen for long.
    pub fn is_past_minimum(&self) -> bool {
        let (Some(last), Some([best, own]), Some(family)) = (self.last, self.best, self.data.family()) else {
            return false;
        };
        let rise = self.n_rows * family.rise(best.error, last.error);
        let is_long = last.lambda <= PATIENCE * best.lambda.min(own.lambda);
        (is_long && last.size >= best.size + MORE_FEATURES && rise > CLEAR_RISE)
            || (last.size >= best.size.max(own.size) + MANY_MORE_FEATURES && rise > MODEST_RISE)
    }
}
