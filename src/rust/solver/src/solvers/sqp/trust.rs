//! One Newton step, and how long the next may be.

use super::descend::descend;
use super::face::Face;
use super::subproblem::{Prices, Subproblem};
use crate::error::Result;

/// After this many steps that fall short of the constraints, a score that lies inside its bound by this share
/// is no longer held to it.
const PATIENCE: usize = 2;
const INSIDE: f64 = 1e-2;
/// What a shorter descent gains is lost in the error of an older tableau.
const SHORT_DESCENT: f64 = 0.02;
/// A smaller reduction, as a share of the objective, is rounding error.
const LEAST_REDUCTION: f64 = 1e-12;
/// The usual rule of a trust region. If a descent gains less than the poor share of what was predicted, the
/// next is held to a part of its length; if more than the good share, the radius doubles.
const POOR_RATIO: f64 = 0.1;
const SHRINKAGE: f64 = 0.3;
const GOOD_RATIO: f64 = 0.5;

/// What one step did.
#[derive(Clone, Copy, Default)]
pub struct Step {
    renewed: bool,
    /// The lengths of its two halves.
    pub restoration: f64,
    pub descent: f64,
    /// Whether it was no more than rounding error.
    pub is_still: bool,
    /// The subproblem's objective between the halves, and how much the second lowered it.
    value: f64,
    predicted_reduction: f64,
}

/// The radii of the trust regions of the two halves.
pub struct Trust {
    restoration: f64,
    descent: f64,
    /// The steps in a row that have not restored the constraints.
    failures: usize,
    /// Where the last descent ended. It serves again, as the tableau does, until a pivot is made.
    face: Face,
}

impl Trust {
    pub fn new(restoration: f64, descent: f64) -> Self {
        Self { restoration, descent, failures: 0, face: Face::default() }
    }

    /// Restores the constraints, which shows the actual reduction of the `last` descent, and descends
    /// again within a radius that follows its ratio to the predicted one.
    pub fn step(&mut self, subproblem: &mut Subproblem<'_, '_>, last: &Step, renewed: bool) -> Result<Step> {
        let before = (subproblem.tableau.pivots(), subproblem.tableau.set().len());
        // A score can be drawn to its bound along a way that has no end, and only the descent, which knows the
        // curvature, can tell.
        if self.failures >= PATIENCE {
            subproblem.tableau.loosen_inner_scores(INSIDE, subproblem.last_iteration);
        }
        let restored = subproblem.restore(self.restoration, Prices::Ignored)?;
        if renewed || !restored || before != (subproblem.tableau.pivots(), subproblem.tableau.set().len()) {
            self.face = Face::default();
        }
        self.failures = if restored { 0 } else { self.failures + 1 };
        let (restoration, start) = (subproblem.restoration, subproblem.position());
        // An older tableau blurs the reduction of a short descent, and so does a longer restoration.
        let is_measurable =
            (last.renewed || last.descent > SHORT_DESCENT) && last.descent > 0.5 * last.restoration;
        if is_measurable && last.predicted_reduction > LEAST_REDUCTION * last.value.abs() {
            let reduction = last.value - subproblem.value(&start);
            let ratio = if restored { reduction / last.predicted_reduction } else { 0.0 };
            if ratio < POOR_RATIO {
                self.descent = SHRINKAGE * last.descent;
            } else if ratio > GOOD_RATIO {
                self.descent = self.restoration.min(2.0 * self.descent);
            }
        }
        let descent = if restored { descend(subproblem, &mut self.face, self.descent)? } else { 0.0 };
        // At a vertex nothing descends, and the objective is never needed.
        let [value, reached] = if descent > 0.0 {
            [start, subproblem.position()].map(|at| subproblem.value(&at))
        } else {
            [0.0; 2]
        };
        let predicted_reduction = value - reached;
        Ok(Step { renewed, restoration, descent, is_still: false, value, predicted_reduction })
    }
}
