//! One Newton step, and how long the next may be.

use super::basis::DRIFT;
use super::subproblem::Subproblem;
use crate::error::Result;

/// What one step did.
#[derive(Clone, Copy, Default)]
pub struct Step {
    renewed: bool,
    restored: bool,
    /// The lengths of its two halves.
    pub restoration: f64,
    pub descent: f64,
    /// The subproblem's objective between the halves, and how much the second lowered it.
    value: f64,
    gain: f64,
}

/// The longest steps that are trusted.
pub struct Trust {
    restoration: f64,
    descent: f64,
}

impl Trust {
    pub fn new(radius: f64) -> Self {
        Self { restoration: radius, descent: radius }
    }

    /// Restores the constraints, which shows what the `last` descent really gained, and descends
    /// again within a radius that follows that gain.
    pub fn step(&mut self, subproblem: &mut Subproblem<'_>, last: &Step, renewed: bool) -> Result<Step> {
        let restored = subproblem.restore(self.restoration)?;
        let restoration = subproblem.distance(&vec![0.0; subproblem.moved.len()]);
        let value = subproblem.value();
        // An older basis blurs the gain of a short descent, and so does a longer restoration.
        let is_telling = (last.renewed || last.descent > DRIFT) && last.descent > 0.5 * last.restoration;
        if last.restored && is_telling && last.gain > 1e-12 * value.abs() {
            let share = if restored { (last.value - value) / last.gain } else { 0.0 };
            if share < 0.1 {
                self.descent = 0.3 * last.descent;
            } else if share > 0.5 {
                self.descent = self.restoration.min(2.0 * self.descent);
            }
        }
        // Far from the constraints, a descent must not undo the approach, nor curvature feed on itself.
        let mut radius = self.descent;
        if !restored {
            subproblem.recentre();
            radius = radius.min(0.3 * self.restoration);
        }
        let origin = subproblem.moved.clone();
        subproblem.descend(radius)?;
        let (descent, gain) = (subproblem.distance(&origin), value - subproblem.value());
        Ok(Step { renewed, restored, restoration, descent, value, gain })
    }
}
