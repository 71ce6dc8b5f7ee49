//! The working set with its block of A, and the basis inside it.

use faer::prelude::*;

use super::basis::{Basic, Basis};
use super::inverse::Inverse;
use super::members::Members;
use super::{oriented, oriented_mut, reserve};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{add_scaled, norm_max};
use crate::numeric::linalg::{add_product, invert_independent};
use crate::program::{Instance, Problem};

/// Pivots below this make a basis singular in double precision.
const SINGULAR: f64 = 1e-15;
/// The relative error of a solve above which every solve is refined.
const INEXACT: f64 = 1e-11;
/// The relative error of a solve above which the inverse is rebuilt, if that can help.
const DRIFTED: f64 = 1e-9;
/// The relative error of a solve above which refinement no longer mends it.
const HOPELESS: f64 = 2e-3;

/// The part of the problem that pivots touch. The basis is the leading square of `matrix`.
pub struct Tableau<'a> {
    pub problem: &'a Problem<'a>,
    pub members: [Members; 2],
    /// A between the primal members (rows) and the dual members (columns), at unit norms.
    matrix: Mat<f64>,
    pub inverse: Inverse,
    /// The relative error of a solve just after the last rebuild.
    fresh_error: f64,
    /// Whether a solve has shown that the inverse needs a rebuild.
    pub drifted: bool,
    pub pivots: usize,
    /// Entries read by the pivots so far.
    pub work: f64,
}

/// Values fall with b on the primal side, and rise with u on the dual side.
pub fn slope(side: Side) -> f64 {
    if side == Side::Primal { -1.0 } else { 1.0 }
}

impl<'a> Tableau<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (members, inverse) = (Default::default(), Inverse::new(Mat::new()));
        Self {
            problem,
            members,
            matrix: Mat::new(),
            inverse,
            fresh_error: 0.0,
            drifted: false,
            pivots: 0,
            work: 0.0,
        }
    }

    /// The number of basic members on each side.
    pub fn size(&self) -> usize {
        self.inverse.size()
    }

    /// The members of both sides together.
    pub fn n_members(&self) -> usize {
        self.members[0].len() + self.members[1].len()
    }

    pub fn side(&self, side: Side) -> &Members {
        &self.members[side as usize]
    }

    /// The members of `side`, then those of the other side.
    pub fn sides_mut(&mut self, side: Side) -> (&mut Members, &mut Members) {
        let [primal, dual] = &mut self.members;
        if side == Side::Primal { (primal, dual) } else { (dual, primal) }
    }

    /// The block of A with a row for each member of `side`.
    pub fn matrix(&self, side: Side) -> MatRef<'_, f64> {
        oriented(&self.matrix, side)
    }

    pub fn is_inexact(&self) -> bool {
        self.fresh_error > INEXACT
    }

    pub fn is_singular(&self) -> bool {
        self.fresh_error > HOPELESS
    }

    /// Improves a `solution` of basis * x = `change`, and notes if it was far off.
    pub fn refine(&mut self, side: Side, change: &[f64], solution: &mut [f64]) {
        for round in 0..3 {
            let error = self.refine_once(side, change, solution);
            self.drifted |= round == 0 && error > (100.0 * self.fresh_error).clamp(DRIFTED, HOPELESS);
            if error < 1e-8 {
                break;
            }
        }
    }

    fn refine_once(&self, side: Side, change: &[f64], solution: &mut [f64]) -> f64 {
        let k = self.size();
        let mut excess: Vec<f64> = change.iter().map(|entry| -entry).collect();
        add_product(&mut excess, self.matrix(side).get(..k, ..k), solution);
        let correction = self.inverse.solve(side, &excess);
        add_scaled(solution, -1.0, &correction);
        norm_max(&correction) / norm_max(solution).max(f64::MIN_POSITIVE)
    }

    /// The values of the members of `side` from `first` on, under the given basic multipliers.
    pub fn values(&self, side: Side, first: usize, multipliers: &[f64]) -> Vec<f64> {
        let mut values = self.side(side).offset[first..].to_vec();
        let signed: Vec<f64> = multipliers.iter().map(|multiplier| slope(side) * multiplier).collect();
        add_product(&mut values, self.matrix(side).get(first.., ..self.size()), &signed);
        values
    }

    pub fn swap(&mut self, side: Side, a: usize, b: usize) {
        if a != b {
            self.members[side as usize].swap(a, b);
            faer::perm::swap_rows_idx(oriented_mut(&mut self.matrix, side), a, b);
        }
    }

    /// Adds those of `features` that are new and have a constraint on `side`. Returns their number.
    pub fn extend(&mut self, side: Side, features: impl IntoIterator<Item = usize>) -> Result<usize> {
        let (design, limits) = (self.problem.design, self.problem.limits);
        let (members, _) = self.sides_mut(side);
        let first = members.len();
        for j in features {
            let weight = limits.weights[side as usize][j];
            if weight.is_finite() && members.place(j).is_none() {
                let offset = if side == Side::Primal { limits.target[j] } else { 0.0 };
                members.push(j, offset / design.unit(j), weight / design.unit(j));
            }
        }
        let added = members.len() - first;
        if added == 0 {
            return Ok(0);
        }
        let [rows, columns] = [self.members[0].len(), self.members[1].len()];
        let entries = rows as f64 * columns as f64 + (self.size() as f64).powi(2);
        design.monitor().allow_doubles("the working set of the simplex method", 3.0 * entries)?;
        let (new, across) = (&self.side(side).feature[first..], &self.side(side.other()).feature);
        let block = design.unit_gram(new, across)?;
        reserve(&mut self.matrix, rows, columns);
        self.matrix.resize_with(rows, columns, |_, _| 0.0);
        oriented_mut(&mut self.matrix, side).get_mut(first.., ..).copy_from(block);
        self.reset_nonbasic(side, first);
        Ok(added)
    }

    /// Gives the nonbasic members from `first` on the values of the current point.
    fn reset_nonbasic(&mut self, side: Side, first: usize) {
        let values = self.values(side, first, &self.side(side.other()).multiplier[..self.size()]);
        let (members, _) = self.sides_mut(side);
        members.value[first..].copy_from_slice(&values);
        // Not a number until `aim` sets it: a member that has had no bound starts from its final bound.
        members.bound[first..].fill(f64::NAN);
    }

    /// Drops the nonbasic members of `side` whose feature is not to be kept.
    pub fn retain(&mut self, side: Side, keep: impl Fn(usize) -> bool) {
        for at in (self.size()..self.side(side).len()).rev() {
            if !keep(self.side(side).feature[at]) {
                self.swap(side, at, self.side(side).len() - 1);
                self.members[side as usize].pop();
            }
        }
        self.matrix.truncate(self.members[0].len(), self.members[1].len());
    }

    /// Sets the final bounds to the bounds of `instance`.
    pub fn aim(&mut self, instance: &Instance) -> Result<()> {
        for side in Side::BOTH {
            // A scan does not rank these, so they are always members.
            let unranked =
                self.problem.unweighted[side as usize].iter().chain(&instance.weight_factors.indices);
            self.extend(side, unranked.copied())?;
            let (members, _) = self.sides_mut(side);
            for at in 0..members.len() {
                let weight_factors = instance.weight_factors.get(members.feature[at]).unwrap_or(1.0);
                members.final_bound[at] = instance.level(side) * members.weight[at] * weight_factors;
                if members.bound[at].is_nan() {
                    members.bound[at] = members.final_bound[at];
                }
            }
        }
        Ok(())
    }

    /// Inverts the leading square of `size` anew. Members with no pivot above `tolerance` leave.
    fn invert(&mut self, size: usize, tolerance: f64) -> Result<()> {
        let found =
            invert_independent(self.matrix.get(..size, ..size), tolerance, self.problem.design.monitor())?;
        for (side, places) in Side::BOTH.into_iter().zip([&found.rows, &found.columns]) {
            let features: Vec<usize> = places.iter().map(|&at| self.side(side).feature[at]).collect();
            self.move_to_front(side, &features);
            self.members[side as usize].multiplier[features.len()..].fill(0.0);
        }
        self.inverse = Inverse::new(found.inverse);
        let change = self.side(Side::Primal).sign[..self.size()].to_vec();
        self.fresh_error =
            self.refine_once(Side::Primal, &change, &mut self.inverse.solve(Side::Primal, &change));
        self.drifted = false;
        self.work += 0.3 * (size as f64).powi(3);
        Ok(())
    }

    /// Removes the error that updates have left in the inverse.
    pub fn rebuild(&mut self) -> Result<()> {
        self.invert(self.size(), SINGULAR)
    }

    fn move_to_front(&mut self, side: Side, features: &[usize]) {
        for (at, &feature) in features.iter().enumerate() {
            self.swap(side, at, self.side(side).place(feature).expect("a basic feature is a member"));
        }
    }

    pub fn basis(&self) -> Basis {
        self.members.each_ref().map(|members| {
            let basic = |at: usize| Basic {
                feature: members.feature[at],
                sign: members.sign[at],
                multiplier: members.multiplier[at],
                bound: members.bound[at],
            };
            (0..self.size()).map(basic).collect()
        })
    }

    /// Moves to `basis`, whose sides have one length. A guessed one may be far from invertible.
    pub fn load(&mut self, basis: &Basis, guessed: bool) -> Result<()> {
        for (side, basics) in Side::BOTH.into_iter().zip(basis) {
            let features: Vec<usize> = basics.iter().map(|basic| basic.feature).collect();
            self.extend(side, features.iter().copied())?;
            self.move_to_front(side, &features);
            let (members, _) = self.sides_mut(side);
            for (at, basic) in basics.iter().enumerate() {
                (members.sign[at], members.multiplier[at]) = (basic.sign, basic.multiplier);
                (members.bound[at], members.value[at]) = (basic.bound, basic.sign * basic.bound);
            }
        }
        self.invert(basis[0].len(), if guessed { 1e-9 } else { SINGULAR })?;
        Side::BOTH.into_iter().for_each(|side| self.reset_nonbasic(side, self.size()));
        Ok(())
    }

    /// The point of `side` on the problem's scale: b for the primal, u for the dual.
    pub fn point(&self, side: Side) -> SparseVector {
        let members = self.side(side.other());
        let multipliers = &members.multiplier[..self.size()];
        // A degenerate vertex has basic entries that are zero but for rounding. They are dropped
        // when no constraint can tell.
        let bounds = self.side(side).bound.iter().copied().filter(|&bound| bound > 0.0);
        let least = (1e-14 * norm_max(multipliers)).max(1e-11 * bounds.reduce(f64::min).unwrap_or(0.0));
        let entries = members.feature.iter().zip(multipliers).filter(|entry| entry.1.abs() > least);
        entries.map(|(&j, multiplier)| (j, multiplier / self.problem.design.unit(j))).collect()
    }
}
