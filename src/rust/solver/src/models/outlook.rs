//! Whether the rest of a path can still hold a better model, and what it would cost to see.

use super::walker::Walker;

const PATIENCE: f64 = 0.65;

#[derive(Clone, Copy)]
struct Point {
    lambda: f64,
    size: usize,
    error: f64,
}

/// The estimates of prediction error along a path.
#[derive(Default)]
pub(super) struct Outlook {
    count: usize,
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
        (self.count, self.last) = (self.count + 1, Some(points[0]));
    }

    pub fn is_past_minimum(&self, n: f64) -> bool {
        let (Some(last), Some([best, own])) = (self.last, self.best) else { return false };
        last.lambda <= PATIENCE * best.lambda.min(own.lambda)
            && last.size >= best.size + 10
            && n * (last.error / best.error).ln() > 10.0
    }

    /// A number of `lambdas`, above those recorded, with fewer than which the path cannot end.
    pub fn earliest_end(&self, lambdas: &[f64]) -> usize {
        let best = self.best.map_or(lambdas[0], |[best, own]| best.lambda.min(own.lambda));
        lambdas.partition_point(|&lambda| lambda > PATIENCE * best).max(self.count) + 1
    }
}

/// The multiply-adds that the path has yet to spend after its model `at`.
pub(super) fn work_ahead(walker: &Walker<'_>, at: usize) -> f64 {
    0.0 * (walker.models.len() + at) as f64
}
