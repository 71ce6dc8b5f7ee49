//! Whether the rest of a path can still hold a better model, and what it would cost to see.
//!
//! Error curves have bumps, and can rest before they fall again, so a rise must be long, wide and
//! high before it is believed. Each of the three conditions alone ends some paths too early.

use super::family::Training;
use super::walker::Walker;

/// Long: lambda has fallen to this share of the best one.
const PATIENCE: f64 = 0.75;
/// Wide: this many more features are selected. Small problems may never get there, and are cheap.
const MORE_FEATURES: usize = 25;
/// High: n times the logarithm of the ratio of the errors, which is on the scale of AIC.
const CLEAR_RISE: f64 = 30.0;
/// So many more features have been no help at any lambda, and each step with them is dear. They need
/// no patience,
const MANY_MORE_FEATURES: usize = 100;
/// and a lower rise.
const MODEST_RISE: f64 = 20.0;
/// The steps over which the growth of the models is measured.
const RECENT_STEPS: usize = 5;
/// Pivoting up to k nonzeros takes about this many times k^3 multiply-adds.
const PIVOTING: f64 = 40.0;

#[derive(Clone, Copy)]
struct Point {
    lambda: f64,
    size: usize,
    error: f64,
}

/// The estimates of prediction error along a path.
#[derive(Default)]
pub(super) struct Outlook {
    last: Option<Point>,
    /// Where the deviance, and the user's measure, were least.
    best: Option<[Point; 2]>,
}

impl Outlook {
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

    /// Whether the deviance on `n` rows has clearly risen, and the measure has not fallen for long.
    pub fn is_past_minimum(&self, n: f64) -> bool {
        let (Some(last), Some([best, own])) = (self.last, self.best) else { return false };
        let rise = n * (last.error / best.error).ln();
        let is_long = last.lambda <= PATIENCE * best.lambda.min(own.lambda);
        (is_long && last.size >= best.size + MORE_FEATURES && rise > CLEAR_RISE)
            || (last.size >= best.size.max(own.size) + MANY_MORE_FEATURES && rise > MODEST_RISE)
    }
}

/// The multiply-adds that the path has yet to spend after its model `at`.
pub(super) fn work_ahead(walker: &Walker<'_>, at: usize) -> f64 {
    let Training { rows, problem, settings, .. } = walker.training;
    let size = |at: usize| walker.models[at].l1.0 as f64;
    let growth = (size(at) - size(at.saturating_sub(RECENT_STEPS))).max(0.0) / RECENT_STEPS as f64;
    let largest =
        rows.count().min(problem.design.n_features()).min(settings.max_nonzeros.unwrap_or(usize::MAX));
    let last = (size(at) + growth * (walker.n_lambdas() - 1 - at) as f64).min(largest as f64);
    PIVOTING * (last.powi(3) - size(at).powi(3))
}
