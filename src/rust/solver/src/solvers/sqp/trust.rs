//! One Newton step, and how long the next may be.

use super::descend::descend;
use super::face::Face;
use super::subproblem::{Position, Prices, Subproblem};
use crate::error::Result;
use crate::tally::Counted;

/// A shorter step is rounding error.
const STILL: f64 = 1e-13;
/// What a shorter descent gains is lost in the error of an older tableau.
const SHORT_DESCENT: f64 = 0.02;
/// A smaller reduction, as a share of the objective, is rounding error.
const LEAST_REDUCTION: f64 = 1e-12;
/// A descent is poor if it gains less than this share of what was predicted.
const POOR_RATIO: f64 = 0.1;
/// After a poor descent, the radius is this share of its length.
const SHRINKAGE: f64 = 0.3;
/// The radius doubles after a descent that gains more than this share of what was predicted.
const GOOD_RATIO: f64 = 0.5;
/// A descent of this share of its radius was stopped by it.
const AT_RADIUS: f64 = 0.999;
/// The damping is multiplied by this after a descent that ends within its radius.
const FADING: f64 = 0.3;
/// After a descent this short the solution is near. The damping then fades ten times as much, since it would slow
/// the last steps.
const SETTLING_DESCENT: f64 = 0.01;

/// What one step did.
#[derive(Clone, Copy, Default)]
pub struct Step {
    renewed: bool,
    /// The lengths of its two halves.
    pub restoration: f64,
    pub descent: f64,
    /// Whether it was no more than rounding error.
    pub is_still: bool,
    /// Whether its restoration failed, and a projection is to take its place. Two never follow one another, since
    /// the second would have nothing to do.
    pub needs_projection: bool,
    /// The subproblem's objective between the halves, and how much the second lowered it.
    value: f64,
    predicted_reduction: f64,
}

/// The radii of the trust regions of the two halves.
pub struct Trust {
    restoration: f64,
    descent: f64,
    /// Where the last descent ended. It serves again, as the tableau does, until a pivot is made.
    face: Face,
    damping: f64,
    /// The descents so far, and whether the last one was stopped by its radius.
    descents: usize,
    was_stopped: bool,
}

impl Trust {
    pub fn new(restoration: f64, descent: f64) -> Self {
        Self { restoration, descent, face: Face::default(), damping: 0.0, descents: 0, was_stopped: false }
    }

    /// Restores the constraints, which shows how good the `last` descent was, and descends again within a radius
    /// that follows from that.
    pub fn step(&mut self, subproblem: &mut Subproblem<'_, '_>, last: &Step, renewed: bool) -> Result<Step> {
        let (tuning, iterations) = (subproblem.tableau.tuning(), subproblem.tableau.iterations());
        let before = (subproblem.tableau.pivots(), subproblem.tableau.set().len());
        let restored = subproblem.restore(self.restoration, Prices::Ignored)?;
        if renewed || !restored || before != (subproblem.tableau.pivots(), subproblem.tableau.set().len()) {
            self.face = Face::default();
        }
        let restoration = subproblem.restoration;
        if !restored {
            if last.descent > 0.0 {
                self.descent = SHRINKAGE * last.descent;
            }
            let may_go_on = subproblem.tableau.iterations() < subproblem.last_iteration;
            let needs_projection = tuning.projects && !last.needs_projection && may_go_on;
            return Ok(Step { renewed, restoration, needs_projection, ..Step::default() });
        }
        let start = subproblem.position();
        self.resize(subproblem, last, &start);
        let descent = self.descend(subproblem, last)?;
        // At a vertex nothing descends, and the objective is never needed.
        let [value, reached] = if descent > 0.0 {
            [start, subproblem.position()].map(|at| subproblem.value(&at))
        } else {
            [0.0; 2]
        };
        let predicted_reduction = value - reached;
        let is_still =
            renewed && subproblem.tableau.iterations() == iterations && restoration + descent < STILL;
        Ok(Step {
            renewed,
            restoration,
            descent,
            is_still,
            needs_projection: false,
            value,
            predicted_reduction,
        })
    }

    /// Descends within the radius, and returns the length of that move. The damping grows while the radius stops
    /// the descents, and fades once it does not.
    fn descend(&mut self, subproblem: &mut Subproblem<'_, '_>, last: &Step) -> Result<f64> {
        let tuning = subproblem.tableau.tuning();
        self.descents += 1;
        if self.was_stopped && self.descents > tuning.undamped_steps {
            self.damping = (2.0 * self.damping).max(tuning.damping * subproblem.most_curvature());
        } else {
            self.damping *= if last.descent < SETTLING_DESCENT { 0.1 * FADING } else { FADING };
        }
        if self.damping > 0.0 {
            subproblem.tableau.monitor().count(Counted::DampedDescent);
            self.face = Face::default();
        }
        subproblem.damping = self.damping;
        let length = descend(subproblem, &mut self.face, self.descent)?;
        subproblem.damping = 0.0;
        self.was_stopped = length >= AT_RADIUS * self.descent;
        Ok(length)
    }

    /// Judges the `last` descent by the `restored` point that followed it: by what it gained, and by how far it
    /// had left the constraints.
    fn resize(&mut self, subproblem: &Subproblem<'_, '_>, last: &Step, restored: &Position) {
        let curvedness =
            subproblem.restoration / (subproblem.tableau.tuning().curved_restoration * last.descent);
        // An older tableau blurs the reduction of a short descent, and so does a longer restoration.
        let is_measurable =
            (last.renewed || last.descent > SHORT_DESCENT) && last.descent > 0.5 * last.restoration;
        if is_measurable && last.predicted_reduction > LEAST_REDUCTION * last.value.abs() {
            let ratio = (last.value - subproblem.value(restored)) / last.predicted_reduction;
            if ratio < POOR_RATIO {
                self.descent = SHRINKAGE * last.descent;
            } else if ratio > GOOD_RATIO && curvedness < 0.5 {
                self.descent = self.restoration.min(2.0 * self.descent);
            }
        }
        if last.descent > SHORT_DESCENT && curvedness > 1.0 {
            self.descent = self.descent.min(0.5 * last.descent);
        }
    }
}
