//! The first half of a Newton step: closing the bounds in on the scores, by the parametric dual
//! simplex method. The prices only guide it, as the second half puts them right.

use super::basis::{Release, Stop};
use super::products::{combine, times};
use super::subproblem::{SLACK, Subproblem};
use crate::error::Result;
use crate::numeric::kernels::{add_scaled, norm_max};

/// A broken bound starts this many times its excess away, so that the scores meet theirs in turn.
const HEAD_START: f64 = 1.1;
/// A price or a multiplier may pass its limit by this share, for the sake of a larger pivot.
const HARRIS: f64 = 1e-3;
/// A smaller pivot, relative to the direction of the multipliers, is rounding error.
const LEAST_PIVOT: f64 = 1e-11;

/// A way to make room for a stop.
struct Candidate {
    release: Release,
    /// The sign of a coefficient that enters.
    sign: f64,
    /// How far its price or multiplier is from its limit, how fast it nears that, and how far it may pass.
    room: f64,
    rate: f64,
    tolerance: f64,
}

impl Subproblem<'_> {
    /// Returns whether the linearised constraints were met within a step of length `radius`.
    pub fn restore(&mut self, radius: f64) -> Result<bool> {
        let origin = vec![0.0; self.moved.len()];
        for (leeway, member) in self.leeway.iter_mut().zip(&self.set.members) {
            *leeway = leeway.max(HEAD_START * (member.score.abs() - self.level * member.weight));
        }
        // More pivots in one place than there are members can only be a cycle.
        let mut idle = 0;
        while self.pivots < self.most_pivots && idle <= 2 * self.leeway.len() {
            self.monitor.check()?;
            let tight = self.basis.tight.iter().map(|&at| &self.set.members[at]);
            let falls: Vec<f64> =
                tight.map(|member| member.score - member.side * self.bound(member)).collect();
            let direction = self.direction(&self.basis.solve(&falls));
            let mut rates = self.score_rates(&direction);
            self.basis.tight.iter().zip(falls).for_each(|(&at, fall)| rates[at] = -fall);
            let reach = self.reach(&direction, &origin, radius).min(1.0);
            let (length, stop) = self.first_stop(&direction, &rates, reach, 1.0);
            self.advance(&direction, &rates, length);
            self.leeway
                .iter_mut()
                .filter(|leeway| leeway.is_finite())
                .for_each(|leeway| *leeway *= 1.0 - length);
            idle = if length > SLACK { 0 } else { idle + 1 };
            match stop {
                Some(stop) => self.make_room(stop),
                None => return Ok(reach == 1.0),
            }
        }
        Ok(false)
    }

    /// The dual step: moves the multipliers until something is released in exchange for `stop`.
    fn make_room(&mut self, stop: Stop) {
        self.pivots += 1;
        let row = self.basis.row(self.set, stop);
        let (Stop::Zero(stopped) | Stop::Bound(stopped, _)) = stop;
        let (mut places, mut change) = (self.basis.tight.clone(), row.clone());
        let orientation = match stop {
            Stop::Zero(at) => self.set.members[at].sign,
            Stop::Bound(at, side) => {
                places.push(at);
                change.push(-1.0);
                side
            }
        };
        change.iter_mut().for_each(|change| *change *= -orientation);
        let mut image = vec![0.0; self.moved.len()];
        combine(&mut image, &self.set.columns(&places), &change);
        if self.vanishes(&image, &change) {
            image.fill(0.0);
        }
        let pricing = times(&self.basis.variances, &image);
        let nonbasic = self.nonbasic();
        let rises = self.set.cross(&nonbasic, &pricing);

        let mut candidates = self.candidates(&nonbasic, &rises, &change);
        if let Stop::Zero(at) = stop {
            let (release, room) = (Release::Coefficient(at), 2.0 * self.set.members[at].weight);
            candidates.push(Candidate { release, sign: -orientation, room, rate: 1.0, tolerance: 0.0 });
        }
        let limit = candidates.iter().map(|c| (c.room + c.tolerance) / c.rate).fold(f64::INFINITY, f64::min);
        let allowed = candidates.iter().filter(|c| c.room / c.rate <= limit);
        let Some(chosen) = allowed.max_by(|a, b| a.rate.total_cmp(&b.rate)) else {
            // The constraint repeats the tight ones, so it is met when they are.
            self.leeway[stopped] = f64::INFINITY;
            return;
        };

        let length = chosen.room / chosen.rate;
        places
            .iter()
            .zip(change)
            .for_each(|(&at, change)| self.set.members[at].multiplier += length * change);
        nonbasic.iter().zip(rises).for_each(|(&at, rise)| self.set.members[at].price += length * rise);
        add_scaled(&mut self.pricing, length, &pricing);
        self.fix(stop);
        if let Stop::Zero(at) = stop {
            self.set.members[at].price -= length * orientation;
        }
        if (stop, chosen.release) != (Stop::Zero(stopped), Release::Coefficient(stopped)) {
            self.basis.exchange(self.set, stop, row, chosen.release);
        }
        match chosen.release {
            Release::Coefficient(at) => self.set.members[at].sign = chosen.sign,
            Release::Score(at) => {
                self.loosen(at);
                let member = &self.set.members[at];
                self.leeway[at] = (member.score.abs() - self.bound(member)).max(0.0);
            }
        }
    }

    /// What could be released as the `nonbasic` prices and the multipliers move at these rates.
    fn candidates(&self, nonbasic: &[usize], rises: &[f64], change: &[f64]) -> Vec<Candidate> {
        let (members, typical) = (&self.set.members, self.typical_weight());
        let mut candidates = Vec::with_capacity(members.len());
        for (&at, &rise) in nonbasic.iter().zip(rises) {
            let (member, heading) = (&members[at], 1f64.copysign(rise));
            let sign = if member.sign == 0.0 { heading } else { member.sign };
            candidates.push(Candidate {
                release: Release::Coefficient(at),
                sign,
                room: (heading * (sign * member.weight - member.price)).max(0.0),
                rate: rise.abs(),
                tolerance: HARRIS * member.weight.max(0.1 * typical),
            });
        }
        for (&at, change) in self.basis.tight.iter().zip(change) {
            let member = &members[at];
            if self.bound(member) > 0.0 {
                candidates.push(Candidate {
                    release: Release::Score(at),
                    sign: 0.0,
                    room: (member.side * member.multiplier * self.mean_variance).max(0.0),
                    rate: -member.side * change * self.mean_variance,
                    tolerance: HARRIS * typical,
                });
            }
        }
        let least = LEAST_PIVOT * norm_max(change) * self.mean_variance;
        candidates.retain(|candidate| candidate.rate > least);
        candidates
    }

    pub fn nonbasic(&self) -> Vec<usize> {
        let mut is_basic = vec![false; self.set.members.len()];
        self.basis.basic.iter().for_each(|&at| is_basic[at] = true);
        (0..is_basic.len()).filter(|&at| !is_basic[at]).collect()
    }
}
