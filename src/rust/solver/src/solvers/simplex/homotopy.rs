//! From any basis to the optimum of the working set, along a straight line in the bounds.
//!
//! One side moves at a time, from the current point to the basic solution at its final bounds, while the
//! other stays feasible. Between neighbouring lambdas that line is the Dantzig path itself. The
//! same motion takes in new constraints, new weights, a guessed basis and rounding error: the
//! start is made feasible by loosening its bounds, which only changes where the line begins.

use super::pivot::Obstacle;
use super::tableau::{Tableau, slope};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{add_scaled, max_of, norm_1, norm_max};

/// The relative excess over a bound that is worth a pivot.
const FEASIBLE: f64 = 1e-11;
/// The same for a multiplier of the wrong sign, relative to the largest.
const SIGNED: f64 = 1e-14;
/// The relative size of the offsets that break ties at the start of a line. They shrink to nothing
/// at its end. With no ties every pivot makes progress along the line, so no basis can come back.
const TIE_BREAK: f64 = 1e-8;
/// Lines followed for one instance. Those after the first only chase rounding error.
const MOST_LINES: usize = 6;

/// How a solve ended.
pub enum Outcome {
    Optimal,
    /// It ran out of pivots, or reached a basis that double precision cannot solve.
    CutShort,
    /// The working set has no feasible point, as this dual ray proves.
    Infeasible(SparseVector),
}

/// When a solve gives up.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The count of the tableau's pivots at which to stop.
    pub pivots: usize,
    /// The same for its work.
    pub work: f64,
    /// Whether a constraint that cannot be met is put down to rounding error.
    pub trusting: bool,
}

/// The basic solution of one side at its final bounds.
struct Goal {
    multipliers: Vec<f64>,
    values: Vec<f64>,
    /// The rounding errors to expect in the two.
    multiplier_noise: f64,
    value_noise: f64,
}

/// A number in [1, 2) that looks random, and repeats from run to run.
fn scatter(feature: usize, salt: usize) -> f64 {
    let mixed = (feature as u64 + 1).wrapping_add((salt as u64) << 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    1.0 + ((mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / (1u64 << 53) as f64
}

impl Tableau<'_> {
    /// Pivots until both sides are feasible at their final bounds.
    pub fn optimise(&mut self, allowance: Allowance) -> Result<Outcome> {
        let (mut side, mut settled, mut lines) = (Side::Dual, 0, 0);
        while settled < 2 {
            if self.drifted {
                self.rebuild()?;
                if self.is_singular() {
                    return Ok(Outcome::CutShort);
                }
            }
            let goal = self.goal(side);
            if lines == MOST_LINES || self.is_feasible(side, &goal) {
                self.jump_to(side, &goal);
                settled += 1;
            } else {
                if settled == 0 {
                    self.loosen(side.other());
                }
                self.loosen(side);
                self.head_for(side, &goal);
                match self.travel(side, &goal, allowance)? {
                    Some(Outcome::Optimal) => lines += 1,
                    Some(stopped) => return Ok(stopped),
                    None => {}
                }
                settled = 0;
                if self.drifted {
                    continue;
                }
            }
            side = side.other();
        }
        Ok(Outcome::Optimal)
    }

    fn goal(&mut self, side: Side) -> Goal {
        let k = self.size();
        let (own, _) = self.sides_mut(side);
        for at in (0..k).filter(|&at| own.bound[at] == 0.0) {
            own.sign[at] = 1f64.copysign(own.multiplier[at]);
        }
        let change: Vec<f64> =
            (0..k).map(|at| slope(side) * (own.sign[at] * own.final_bound[at] - own.offset[at])).collect();
        let mut multipliers = self.inverse.solve(side, &change);
        self.refine(side, &change, &mut multipliers);
        self.work += (k * (2 * k + self.side(side).len())) as f64;
        Goal {
            values: self.values(side, k, &multipliers),
            multiplier_noise: SIGNED * norm_max(&multipliers),
            value_noise: 4.0 * f64::EPSILON * (norm_1(&multipliers) + norm_max(&self.side(side).offset)),
            multipliers,
        }
    }

    fn is_feasible(&self, side: Side, goal: &Goal) -> bool {
        let (own, other) = (self.side(side), self.side(side.other()));
        let final_bounds = &own.final_bound[self.size()..];
        let excess = max_of([&goal.values, final_bounds], |[value, final_bound]| {
            value.abs() - (1.0 + FEASIBLE) * final_bound
        });
        let signed = |(at, multiplier): (usize, &f64)| {
            other.bound[at] == 0.0 || other.sign[at] * multiplier >= -goal.multiplier_noise
        };
        excess <= goal.value_noise && goal.multipliers.iter().enumerate().all(signed)
    }

    fn jump_to(&mut self, side: Side, goal: &Goal) {
        let k = self.size();
        let (own, other) = self.sides_mut(side);
        own.bound.copy_from_slice(&own.final_bound);
        (0..k).for_each(|at| own.value[at] = own.sign[at] * own.bound[at]);
        own.value[k..].copy_from_slice(&goal.values);
        other.multiplier[..k].copy_from_slice(&goal.multipliers);
    }

    /// Makes the point of `side` strictly feasible, with no two slacks alike.
    fn loosen(&mut self, side: Side) {
        let (k, salt) = (self.size(), self.pivots);
        let (own, other) = self.sides_mut(side);
        // Every broken bound gets about the same slack, so the most broken is met first.
        let excess = max_of([&own.value[k..], &own.bound[k..]], |[value, bound]| value.abs() - bound);
        let size = norm_max(&other.multiplier[..k]);
        for at in k..own.len() {
            let (value, bound) = (own.value[at].abs(), own.bound[at]);
            let scale =
                Some(bound.max(own.final_bound[at])).filter(|&scale| scale > 0.0).unwrap_or(size.max(excess));
            let slack = TIE_BREAK * scale + if value > bound + TIE_BREAK * scale { excess } else { 0.0 };
            own.bound[at] = bound.max(value) + slack * scatter(own.feature[at], salt);
        }
        for at in (0..k).filter(|&at| other.bound[at] != 0.0) {
            let margin = TIE_BREAK * size * scatter(other.feature[at], salt + 1);
            other.multiplier[at] = other.sign[at] * (other.multiplier[at].abs() + margin);
        }
    }

    /// Sets the rates that take `side` to `goal` in unit time.
    fn head_for(&mut self, side: Side, goal: &Goal) {
        let k = self.size();
        let (own, other) = self.sides_mut(side);
        for at in 0..own.len() {
            own.bound_rate[at] = own.final_bound[at] - own.bound[at];
            own.value_rate[at] =
                if at < k { own.sign[at] * own.bound_rate[at] } else { goal.values[at - k] - own.value[at] };
        }
        other.bound_rate.fill(0.0);
        other.multiplier_rate.fill(0.0);
        (0..k).for_each(|at| other.multiplier_rate[at] = goal.multipliers[at] - other.multiplier[at]);
    }

    /// Follows the line to its end. Returns `None` if it must be drawn again from a rebuilt inverse.
    fn travel(&mut self, side: Side, goal: &Goal, allowance: Allowance) -> Result<Option<Outcome>> {
        let mut left = 1.0;
        while let Some((block, time)) = self.next_obstacle(side, goal, left) {
            self.problem.design.monitor().check()?;
            if self.pivots >= allowance.pivots || self.work >= allowance.work {
                return Ok(Some(Outcome::CutShort));
            }
            self.pass_time(side, time);
            left -= time;
            if let Some(ray) = self.pivot(side, block)? {
                if self.drifted {
                    // A rebuild may find a pivot. It counts as a line, in case it never does.
                    return Ok(Some(Outcome::Optimal));
                } else if side == Side::Primal && !allowance.trusting {
                    return Ok(Some(Outcome::Infeasible(ray)));
                }
                let (own, other) = self.sides_mut(side);
                match block {
                    Obstacle::Bound { at, sign } => {
                        own.value_rate[at] = (sign * own.final_bound[at] - own.value[at]) / left
                    }
                    Obstacle::Zero { at } => other.multiplier_rate[at] = -other.multiplier[at] / left,
                }
            }
            if self.drifted {
                return Ok(None);
            }
        }
        self.pass_time(side, left);
        let (own, _) = self.sides_mut(side);
        own.bound.copy_from_slice(&own.final_bound);
        Ok(Some(Outcome::Optimal))
    }

    /// Of the conditions that would be broken after the time `left`, the first to be reached.
    fn next_obstacle(&self, side: Side, goal: &Goal, left: f64) -> Option<(Obstacle, f64)> {
        let (k, own, other) = (self.size(), self.side(side), self.side(side.other()));
        let size = norm_max(&other.multiplier[..k]);
        let value_noise = goal.value_noise.max(4.0 * f64::EPSILON * size);
        let multiplier_noise = goal.multiplier_noise.max(SIGNED * size);
        // The share of the time left at which the slack runs out: slack / (slack + excess).
        let (mut first, mut share) = (None, 1.0);
        let mut consider = |block: Obstacle, slack: f64, excess: f64, noise: f64| {
            if (slack < share * (slack + excess)) & (excess > noise) {
                (first, share) = (Some(block), slack.max(0.0) / (slack.max(0.0) + excess));
            }
        };
        let nonbasic = own.value[k..]
            .iter()
            .zip(&own.value_rate[k..])
            .zip(own.bound[k..].iter().zip(&own.final_bound[k..]));
        for (at, ((value, rate), (bound, final_bound))) in (k..).zip(nonbasic) {
            let end = value + left * rate;
            let sign = 1f64.copysign(end);
            consider(
                Obstacle::Bound { at, sign },
                bound - sign * value,
                end.abs() - final_bound,
                FEASIBLE * final_bound + value_noise,
            );
        }
        let basic =
            other.multiplier[..k].iter().zip(&other.multiplier_rate).zip(other.sign.iter().zip(&other.bound));
        for (at, ((multiplier, rate), (sign, &bound))) in basic.enumerate() {
            let noise = if bound == 0.0 { f64::INFINITY } else { multiplier_noise };
            consider(Obstacle::Zero { at }, sign * multiplier, -sign * (multiplier + left * rate), noise);
        }
        first.map(|block| (block, share * left))
    }

    fn pass_time(&mut self, side: Side, time: f64) {
        let k = self.size();
        let (own, other) = self.sides_mut(side);
        add_scaled(&mut own.bound, time, &own.bound_rate);
        add_scaled(&mut own.value, time, &own.value_rate);
        add_scaled(&mut other.multiplier[..k], time, &other.multiplier_rate[..k]);
    }
}
