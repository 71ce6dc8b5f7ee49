//! One change of basis. The primal and the dual are mirror images, so one code serves both.

use super::tableau::{Tableau, slope};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{add_scaled, dot, norm_1, norm_max};
use crate::numeric::linalg::add_product;

/// A pivot below this share of the norms of its row and column is computed again, with care.
const SMALL_PIVOT: f64 = 1e-8;
/// Below this share it is rounding error.
const ZERO_PIVOT: f64 = 2e-14;
/// How far the ratio test may break a bound, relatively, to get a larger pivot (Harris, 1973).
const LEEWAY: f64 = 1e-12;
/// Pivots between two checks of the inverse.
const CHECK_EVERY: usize = 32;

/// What stops a side from moving on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// A nonbasic member of that side reaches the bound with this sign.
    Bound { at: usize, sign: f64 },
    /// The multiplier of a basic member of the other side reaches zero.
    Zero { at: usize },
}

/// The edge along which one side can move, once the other side is blocked.
struct Ray {
    opened_by: Obstacle,
    /// The solve with the basis that gives the edge.
    solved: Vec<f64>,
    /// The rates of the other side's basic multipliers.
    multipliers: Vec<f64>,
    /// The rates of this side's nonbasic values.
    values: Vec<f64>,
}

impl Ray {
    fn add_to(&self, step: f64, signs: &[f64], values: &mut [f64], multipliers: &mut [f64]) {
        let k = self.solved.len();
        add_scaled(&mut values[k..], step, &self.values);
        add_scaled(&mut multipliers[..k], step, &self.multipliers);
        match self.opened_by {
            Obstacle::Bound { at, sign } => multipliers[at] += step * sign,
            Obstacle::Zero { at } => values[at] -= step * signs[at],
        }
    }

    fn norm(&self) -> f64 {
        (1.0 + dot(&self.solved, &self.solved)).sqrt()
    }

    fn rate_mut(&mut self, block: Obstacle) -> &mut f64 {
        match block {
            Obstacle::Bound { at, .. } => &mut self.values[at - self.solved.len()],
            Obstacle::Zero { at } => &mut self.multipliers[at],
        }
    }
}

impl Tableau<'_> {
    /// Lets `side` move on past `block`. If no pivot can, returns the ray that proves it.
    pub fn pivot(&mut self, side: Side, block: Obstacle) -> Result<Option<SparseVector>> {
        let other = side.other();
        let k = self.size();
        self.pivots += 1;
        self.work += ((k + 20) * self.n_members()) as f64;
        let mut careful = self.is_inexact() || self.pivots % CHECK_EVERY == 0;
        let mut across = self.ray(other, block, careful);
        loop {
            let Some((answer, step)) = self.ratio_test(other, &across) else {
                return Ok(Some(self.ray_as_point(side, &across)));
            };
            if let Obstacle::Bound { at, sign } = answer {
                if at < k {
                    // The multiplier passes through zero, and its member stays basic.
                    self.follow(other, &across, step);
                    self.members[other as usize].sign[at] = sign;
                    return Ok(None);
                }
            }
            let mut along = self.ray(side, answer, careful);
            let rate = *along.rate_mut(block);
            let share = rate.abs() / (along.norm() * across.norm());
            let agrees = (rate.abs() - across.rate_mut(answer).abs()).abs() < 0.1 * rate.abs();
            if share < SMALL_PIVOT && !careful {
                careful = true;
                across = self.ray(other, block, careful);
            } else if share < ZERO_PIVOT || !agrees {
                *across.rate_mut(answer) = 0.0;
            } else {
                self.follow(other, &across, step);
                self.turn(side, block, &along, rate);
                self.exchange(side, along, across)?;
                self.drifted |= share < SMALL_PIVOT && !self.is_inexact();
                return Ok(None);
            }
        }
    }

    fn ray(&mut self, side: Side, opened_by: Obstacle, careful: bool) -> Ray {
        let k = self.size();
        let mut values = vec![0.0; self.side(side).len() - k];
        let (change, mut solved, factor);
        match opened_by {
            Obstacle::Bound { at, sign } => {
                let column = self.matrix(side).col(at);
                change = column.get(..k).iter().copied().collect::<Vec<f64>>();
                values
                    .iter_mut()
                    .zip(column.get(k..).iter())
                    .for_each(|(value, a)| *value = slope(side) * sign * a);
                (solved, factor) = (self.inverse.solve(side, &change), -sign);
            }
            Obstacle::Zero { at } => {
                change = if careful { (0..k).map(|i| f64::from(i == at)).collect() } else { Vec::new() };
                (solved, factor) =
                    (self.inverse.solve_unit(side, at), -slope(side) * self.side(side).sign[at]);
            }
        }
        if careful {
            self.refine(side, &change, &mut solved);
        }
        let mut multipliers: Vec<f64> = solved.iter().map(|entry| slope(side) * factor * entry).collect();
        add_product(&mut values, self.matrix(side).get(k.., ..k), &multipliers);
        multipliers.iter_mut().for_each(|rate| *rate *= slope(side));
        Ray { opened_by, solved, multipliers, values }
    }

    /// What first blocks `side` along `ray`, and after what step. Near ties go to the largest pivot.
    fn ratio_test(&self, side: Side, ray: &Ray) -> Option<(Obstacle, f64)> {
        let (k, own, other) = (self.size(), self.side(side), self.side(side.other()));
        let least_rate = f64::EPSILON * (1.0 + norm_1(&ray.multipliers));
        let noise = 4.0 * f64::EPSILON * norm_max(&other.multiplier[..k]);
        let mut reach = f64::INFINITY;
        let mut candidates = Vec::new();
        let mut consider = |block: Obstacle, slack: f64, rate: f64, leeway: f64| {
            // The product is NaN for a zero rate while the reach is infinite, which fails as it should.
            if slack <= reach * rate && rate > least_rate {
                let slack = slack.max(0.0);
                reach = reach.min((slack + leeway) / rate);
                candidates.push((block, slack / rate, rate));
            }
        };
        if let Obstacle::Zero { at } = ray.opened_by {
            consider(Obstacle::Bound { at, sign: -own.sign[at] }, 2.0 * own.bound[at], 1.0, 0.0);
        }
        for (at, ((&rate, &value), &bound)) in
            (k..).zip(ray.values.iter().zip(&own.value[k..]).zip(&own.bound[k..]))
        {
            let sign = 1f64.copysign(rate);
            consider(Obstacle::Bound { at, sign }, bound - sign * value, rate.abs(), LEEWAY * bound + noise);
        }
        for (at, ((&rate, &multiplier), &sign)) in
            ray.multipliers.iter().zip(&other.multiplier).zip(&other.sign).enumerate()
        {
            if !other.is_equality(at) {
                consider(Obstacle::Zero { at }, sign * multiplier, -sign * rate, noise);
            }
        }
        let within = candidates.into_iter().filter(|candidate| candidate.1 <= reach);
        within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(block, step, _)| (block, step))
    }

    /// Moves the point of `side` by `step` along `ray`.
    fn follow(&mut self, side: Side, ray: &Ray, step: f64) {
        let (own, other) = self.sides_mut(side);
        ray.add_to(step, &own.sign, &mut own.value, &mut other.multiplier);
    }

    /// Adds as much of `ray` to the direction of `side` as makes it run along `block`.
    fn turn(&mut self, side: Side, block: Obstacle, ray: &Ray, ray_rate: f64) {
        let (own, other) = self.sides_mut(side);
        let shortfall = match block {
            Obstacle::Bound { at, sign } => sign * own.bound_rate[at] - own.value_rate[at],
            Obstacle::Zero { at } => -other.multiplier_rate[at],
        };
        ray.add_to(shortfall / ray_rate, &own.sign, &mut own.value_rate, &mut other.multiplier_rate);
    }

    /// Changes the basis: `across` was opened by what blocked `side`, and `along` by the answer.
    fn exchange(&mut self, side: Side, along: Ray, across: Ray) -> Result<()> {
        let (other, k, monitor) = (side.other(), self.size(), self.problem.design.monitor());
        for (blocked, block) in [(side, across.opened_by), (other, along.opened_by)] {
            let (own, other) = self.sides_mut(blocked);
            match block {
                Obstacle::Bound { at, sign } => own.sign[at] = sign,
                Obstacle::Zero { at } => (other.multiplier[at], other.multiplier_rate[at]) = (0.0, 0.0),
            }
        }
        // x runs over the other side's basic members, and y over this side's.
        let (mut x, mut y) = (along.solved, across.solved);
        match (across.opened_by, along.opened_by) {
            (Obstacle::Bound { at: i, .. }, Obstacle::Bound { at: j, .. }) => {
                let row = self.matrix(side).row(i);
                let pivot = row[j] - row.iter().zip(&x).map(|(a, x)| a * x).sum::<f64>();
                x.push(-1.0);
                y.push(-1.0);
                self.swap(side, i, k);
                self.swap(other, j, k);
                self.inverse.grow();
                self.inverse.add(side, 1.0 / pivot, &y, &x, monitor)?;
            }
            (Obstacle::Bound { at: i, .. }, Obstacle::Zero { at: leaving }) => {
                let pivot = y[leaving];
                y[leaving] -= 1.0;
                self.swap(side, i, leaving);
                self.inverse.add(side, -1.0 / pivot, &y, &x, monitor)?;
            }
            (Obstacle::Zero { at: leaving }, Obstacle::Bound { at: j, .. }) => {
                let pivot = x[leaving];
                x[leaving] -= 1.0;
                self.swap(other, j, leaving);
                self.inverse.add(side, -1.0 / pivot, &y, &x, monitor)?;
            }
            (Obstacle::Zero { at: j }, Obstacle::Zero { at: i }) => {
                self.inverse.add(side, -1.0 / x[j], &y, &x, monitor)?;
                self.swap(side, i, k - 1);
                self.swap(other, j, k - 1);
                self.inverse.shrink(if side == Side::Primal { [i, j] } else { [j, i] });
            }
        }
        Ok(())
    }

    /// The rates of the multipliers of `side` along a ray of the other side, on the problem's scale.
    fn ray_as_point(&self, side: Side, ray: &Ray) -> SparseVector {
        let features = &self.side(side).feature;
        let opened = match ray.opened_by {
            Obstacle::Bound { at, sign } => Some((at, sign)),
            Obstacle::Zero { .. } => None,
        };
        let rates = ray.multipliers.iter().copied().enumerate().chain(opened);
        rates.map(|(at, rate)| (features[at], rate / self.problem.design.unit(features[at]))).collect()
    }
}
