//! The features that pivots may touch, and their block of A, in units of their norms.

use std::collections::HashMap;

use faer::prelude::*;

use super::matrices::{oriented, oriented_mut, rearrange, resize, swaps_to_front};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::kernels::larger;
use crate::numeric::linalg::add_product;
use crate::program::{Instance, Problem};

/// Values fall with b on the primal side, and rise with u on the dual side.
pub fn slope(side: Side) -> f64 {
    if side == Side::Primal { -1.0 } else { 1.0 }
}

/// A constraint of its own side and a variable of the other. On the primal side its value is
/// (c - A b)_j and its multiplier u_j; on the dual side they are (A u)_j and b_j.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub feature: usize,
    /// The value when all multipliers are zero.
    pub offset: f64,
    /// The bound at level 1, before any LLA step.
    weight: f64,
    /// The bound on the value. It follows the instance when its side is next aimed.
    pub bound: f64,
}

impl Member {
    fn bound_in(&self, instance: &Instance, side: Side) -> f64 {
        instance.level(side) * self.weight * instance.weight_factors.get(self.feature).unwrap_or(1.0)
    }
}

pub struct WorkingSet<'a> {
    pub problem: &'a Problem<'a>,
    /// What its memory is called.
    name: &'static str,
    /// The instance being solved.
    pub instance: Instance,
    members: [Vec<Member>; 2],
    places: [HashMap<usize, usize>; 2],
    /// A between the primal members (rows) and the dual members (columns).
    matrix: Mat<f64>,
}

impl<'a> WorkingSet<'a> {
    pub fn new(problem: &'a Problem<'a>, name: &'static str) -> Self {
        let instance = Instance::plain(problem.lambda_max);
        Self {
            problem,
            name,
            instance,
            members: Default::default(),
            places: Default::default(),
            matrix: Mat::new(),
        }
    }

    pub fn members(&self, side: Side) -> &[Member] {
        &self.members[side as usize]
    }

    /// The members of both sides together.
    pub fn len(&self) -> usize {
        self.members[0].len() + self.members[1].len()
    }

    /// The entries of its block of A.
    pub fn area(&self) -> f64 {
        self.members[0].len() as f64 * self.members[1].len() as f64
    }

    pub fn largest_offset(&self, side: Side) -> f64 {
        self.members(side).iter().fold(0.0, |largest, member| larger(largest, member.offset.abs()))
    }

    pub fn place(&self, side: Side, feature: usize) -> Option<usize> {
        self.places[side as usize].get(&feature).copied()
    }

    /// The block of A with a row for each member of `side`.
    pub fn matrix(&self, side: Side) -> MatRef<'_, f64> {
        oriented(&self.matrix, side)
    }

    /// The part of the block between these members of `side` and these of the other. Its rows are primal.
    pub fn gather(&self, side: Side, own: &[usize], across: &[usize]) -> Mat<f64> {
        let (rows, columns) = if side == Side::Primal { (own, across) } else { (across, own) };
        Mat::from_fn(rows.len(), columns.len(), |i, j| self.matrix[(rows[i], columns[j])])
    }

    /// Gives the members of `side` the bounds of the instance.
    pub fn update_bounds(&mut self, side: Side) {
        for member in &mut self.members[side as usize] {
            member.bound = member.bound_in(&self.instance, side);
        }
    }

    /// What the `multipliers` of the other side's members add to the values of `side` from `first` on.
    pub fn effects(&self, side: Side, first: usize, multipliers: &[f64]) -> Vec<f64> {
        let mut effects = vec![0.0; self.members(side).len() - first];
        let signed: Vec<f64> = multipliers.iter().map(|multiplier| slope(side) * multiplier).collect();
        add_product(&mut effects, self.matrix(side).get(first.., ..), &signed);
        effects
    }

    /// Appends those of `features` that are new and have a constraint on `side`. Returns their number.
    pub fn extend(&mut self, side: Side, features: impl IntoIterator<Item = usize>) -> Result<usize> {
        let (design, limits) = (self.problem.design, self.problem.limits);
        let (members, places) = (&mut self.members[side as usize], &mut self.places[side as usize]);
        let first = members.len();
        for feature in features {
            let (weight, unit) = (limits.weights[side as usize][feature], design.unit(feature));
            if weight.is_finite() && !places.contains_key(&feature) {
                let offset = if side == Side::Primal { limits.target[feature] / unit } else { 0.0 };
                let member = Member { feature, offset, weight: weight / unit, bound: 0.0 };
                places.insert(feature, members.len());
                members.push(Member { bound: member.bound_in(&self.instance, side), ..member });
            }
        }
        let len = members.len();
        if len > first {
            // The block and the tableau, with their room to grow, and a copy of one while it moves.
            design.monitor().allow_doubles(self.name, 3.5 * self.area())?;
            let features =
                |members: &[Member]| members.iter().map(|member| member.feature).collect::<Vec<_>>();
            let block = design
                .unit_gram(&features(&self.members(side)[first..]), &features(self.members(side.other())))?;
            resize(&mut self.matrix, side, len);
            oriented_mut(&mut self.matrix, side).get_mut(first.., ..).copy_from(block);
        }
        Ok(len - first)
    }

    /// Drops the members of `side` that are not `kept`. Returns the new place of each that is.
    pub fn retain(&mut self, side: Side, kept: &[bool]) -> Vec<usize> {
        let (members, places) = (&mut self.members[side as usize], &mut self.places[side as usize]);
        let (swaps, len) = swaps_to_front(kept);
        let mut new_places: Vec<usize> = (0..kept.len()).collect();
        for &(hole, from) in &swaps {
            members.swap(hole, from);
            places.insert(members[hole].feature, hole);
            new_places[from] = hole;
        }
        for dropped in members.drain(len..) {
            places.remove(&dropped.feature);
        }
        rearrange(&mut self.matrix, side, &swaps, len);
        new_places
    }
}
