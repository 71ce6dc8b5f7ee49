//! The one pivoting engine: a working set in pivoted form, and how members join and leave it.
//!
//! At a vertex the support S and the tight constraints E have one size, and the basis is only
//! `A[E, S]`. The [`working_set`] holds some features around them, and [`phases`] of [`pivot`]s take it
//! from one instance to the next. Where the constraints are curved, the tableau is that of a Newton
//! step, and may stand [`off_vertex`]. `../DERIVATION.md` derives its blocks and signs.

mod condensed;
mod invariants;
mod loading;
mod matrices;
mod off_vertex;
mod phases;
mod pivot;
mod refinement;
pub mod selection;
mod slots;
mod steepest_edge;
pub mod tolerance;
mod working_set;

use std::sync::Arc;

use faer::prelude::*;

pub use condensed::Moves;
pub use loading::{Basis, basis_of, lasso_basis};
pub use phases::{Allowance, Outcome, Phase};

use condensed::Condensed;
use matrices::{oriented, oriented_mut, rearrange, resize, swaps_to_front};
use slots::{Occupant, Slots};
use steepest_edge::{SAMPLES, random_sign};
use tolerance::{CURVED_PIVOT, FEASIBLE, SIGNED};
use working_set::{Member, WorkingSet, slope};

use crate::design::Side;
use crate::error::Result;
use crate::family::Hessian;
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::numeric::linalg::{PRODUCT_SPEED, add_matrix_product};
use crate::program::{Instance, Problem};
use crate::tally::Counted;
use crate::tuning::Tuning;

/// A basis of the working set, with the point of each side. Only its methods change it, and they keep its
/// [`invariants`].
pub struct Tableau<'a> {
    set: WorkingSet<'a>,
    condensed: Condensed,
    /// By [`Side`]. The pins of one side's point lie in the slots of the other.
    slots: [Slots; 2],
    /// The number of tight members on each side.
    size: usize,
    accuracy: refinement::Accuracy,
    /// The error of the scores that a Newton step was given, which no pivot should chase.
    score_error: f64,
    /// Whether the coefficients were set, so that the values in the slots do not follow from them.
    are_values_stale: bool,
    pivots: usize,
    /// The iterations that were no pivot: Newton steps, and the rounds of their descents.
    steps: usize,
    /// The work so far, in entries read.
    work: f64,
}

impl<'a> Tableau<'a> {
    /// `name` is that of its memory. A `hessian` takes the place of the design's row weights.
    pub fn new(problem: &'a Problem<'a>, name: &'static str, hessian: Option<Arc<dyn Hessian>>) -> Self {
        Self {
            set: WorkingSet::new(problem, name, hessian),
            condensed: Condensed::new(Mat::new()),
            slots: Default::default(),
            size: 0,
            accuracy: Default::default(),
            score_error: 0.0,
            are_values_stale: false,
            pivots: 0,
            steps: 0,
            work: 0.0,
        }
    }

    pub fn problem(&self) -> &'a Problem<'a> {
        self.set.problem
    }

    pub fn monitor(&self) -> &'a Monitor {
        self.problem().design.monitor()
    }

    pub fn tuning(&self) -> &'a Tuning {
        self.monitor().tuning()
    }

    pub fn set(&self) -> &WorkingSet<'a> {
        &self.set
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn pivots(&self) -> usize {
        self.pivots
    }

    /// The pivots and the other steps so far. Each adds rounding error, and counts against `maxit`.
    pub fn iterations(&self) -> usize {
        self.pivots + self.steps
    }

    pub fn count_step(&mut self) {
        self.steps += 1;
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    /// Counts `work` that was done for this tableau outside it.
    pub fn charge(&mut self, work: f64) {
        self.work += work;
    }

    pub fn accuracy(&self) -> &refinement::Accuracy {
        &self.accuracy
    }

    pub fn slots(&self, side: Side) -> &Slots {
        &self.slots[side as usize]
    }

    /// The slots of `side`, and those of the other.
    fn both_slots(&mut self, side: Side) -> (&mut Slots, &mut Slots) {
        let [primal, dual] = &mut self.slots;
        if side == Side::Primal { (primal, dual) } else { (dual, primal) }
    }

    /// The member in a slot of `side`.
    pub fn member(&self, side: Side, slot: usize) -> &Member {
        let slots = self.slots(side);
        &self.set.members(if slots.is_tight(slot) { side.other() } else { side })[slots.member[slot]]
    }

    /// Which members of `side` are tight.
    fn tight_members(&self, side: Side) -> Vec<bool> {
        let (slots, mut is_tight) = (self.slots(side.other()), vec![false; self.set.members(side).len()]);
        slots.tight().for_each(|slot| is_tight[slots.member[slot]] = true);
        is_tight
    }

    /// The multipliers of the other side's members, when `side` has these levels and pins.
    fn multipliers(&self, side: Side, levels: &[f64], pins: &[f64]) -> Vec<f64> {
        let (own, across) = (self.slots(side), self.slots(side.other()));
        let mut multipliers = vec![0.0; self.set.members(side.other()).len()];
        own.tight().for_each(|slot| multipliers[own.member[slot]] = levels[slot]);
        for slot in (0..across.len()).filter(|&slot| !across.is_tight(slot)) {
            multipliers[across.member[slot]] = pins[slot];
        }
        multipliers
    }

    /// Sets the instance to solve.
    pub fn set_instance(&mut self, instance: &Instance) -> Result<()> {
        self.set.instance.clone_from(instance);
        for side in Side::BOTH {
            // A scan does not rank these, so they are always members.
            let unranked =
                self.problem().unweighted[side as usize].iter().chain(&instance.weight_factors.indices);
            self.extend(side, unranked.copied())?;
        }
        Ok(())
    }

    /// Changes the lambda of the instance. The bounds follow when the primal side is next aimed.
    pub fn set_lambda(&mut self, lambda: f64) {
        self.set.instance.lambda = lambda;
    }

    /// Applies the waiting pivots, and gives access to the matrix.
    fn flushed(&mut self) -> &mut Mat<f64> {
        let waiting = self.condensed.waiting() as f64;
        self.work += self.set.area() * (waiting.min(1.0) + waiting / PRODUCT_SPEED);
        self.condensed.flushed()
    }

    /// The least pivot, where a linear program would take `linear`.
    fn least_pivot(&self, linear: f64) -> f64 {
        if self.set.is_curved() { linear.max(CURVED_PIVOT) } else { linear }
    }

    /// The work of computing so many `entries` of A.
    pub fn block_work(&self, entries: f64) -> f64 {
        entries * self.problem().design.cost().entry / PRODUCT_SPEED
    }

    /// Adds those of `features` that are new and have a constraint on `side`. Returns their number.
    pub fn extend(&mut self, side: Side, features: impl IntoIterator<Item = usize>) -> Result<usize> {
        let (first, area) = (self.set.members(side).len(), self.set.area());
        let added = self.set.extend(side, features)?;
        if added > 0 {
            self.work += self.block_work(self.set.area() - area);
            let (levels, pins) = (&self.slots(side).level, &self.slots(side.other()).pin);
            let effects = self.set.effects(side, first, &self.multipliers(side, levels, pins));
            let values = self.set.members(side)[first..]
                .iter()
                .zip(effects)
                .map(|(member, effect)| member.offset + effect);
            self.seat(side, (first..).zip(values).collect())?;
            self.check_matrix();
        }
        Ok(added)
    }

    /// Gives slots to loose members of `side`, each with its place and its value.
    fn seat(&mut self, side: Side, newcomers: Vec<(usize, f64)>) -> Result<()> {
        // A line is a combination of those of the multipliers, so these must lie together.
        let is_tight: Vec<bool> = self.slots(side).sign.iter().map(|&sign| sign != 0.0).collect();
        self.reorder(side, &swaps_to_front(&is_tight).0, is_tight.len());

        let (own, across) = (&self.slots[side as usize], &self.slots[side.other() as usize]);
        let block = self.set.matrix(side);
        let (size, first, count, monitor) = (self.size, own.len(), newcomers.len(), self.monitor());
        // A product is far quicker when all its matrices are stored the same way round.
        let places: Vec<usize> = newcomers.iter().map(|entry| entry.0).collect();
        let factors = self.set.gather(side, &places, &own.member[..size]);
        let factors = oriented(&factors, side);
        let feature = |at: usize| self.set.members(side)[places[at]].feature;
        let mut samples = Mat::from_fn(count, SAMPLES, |at, sample| random_sign(feature(at), sample));
        let known: Vec<[f64; SAMPLES]> =
            (0..size).map(|slot| own.edge_weights.get(slot).map(f64::from)).collect();
        let known = MatRef::from_row_major_slice(known.as_flattened(), size, SAMPLES);
        add_matrix_product(samples.as_mut(), slope(side), factors, known, monitor)?;

        self.work += (count * size * across.len()) as f64 / PRODUCT_SPEED;
        let matrix = self.condensed.flushed();
        resize(matrix, side, first + count);
        let (old, mut new) = oriented_mut(matrix, side).split_at_row_mut(first);
        for slot in (0..across.len()).filter(|&slot| !across.is_tight(slot)) {
            let (entries, values) = (new.rb_mut().col_mut(slot), block.col(across.member[slot]));
            entries.iter_mut().zip(&places).for_each(|(entry, &place)| *entry = -values[place]);
        }
        add_matrix_product(new, slope(side), factors, old.rb().get(..size, ..), monitor)?;
        for (at, (member, level)) in newcomers.into_iter().enumerate() {
            let (occupant, bound) =
                (Occupant { member, sign: 0.0, level, pin: 0.0 }, self.set.members(side)[member].bound);
            self.slots[side as usize].push(
                occupant,
                bound,
                std::array::from_fn(|sample| samples[(at, sample)] as f32),
            );
        }
        Ok(())
    }

    /// Swaps pairs of slots of `side`, and keeps the first `len`.
    fn reorder(&mut self, side: Side, swaps: &[(usize, usize)], len: usize) {
        rearrange(self.flushed(), side, swaps, len);
        let slots = &mut self.slots[side as usize];
        swaps.iter().for_each(|&(a, b)| slots.swap(a, b));
        slots.resize(len);
    }

    /// Drops the loose members of `side` whose feature is not to be kept.
    fn retain(&mut self, side: Side, keep: impl Fn(usize) -> bool) {
        let mut kept = self.tight_members(side);
        if side == Side::Dual {
            self.superbasics().for_each(|slot| kept[self.slots(side).member[slot]] = true);
        }
        kept.iter_mut()
            .zip(self.set.members(side))
            .for_each(|(kept, member)| *kept = *kept || keep(member.feature));
        if kept.iter().all(|&kept| kept) {
            return;
        }
        self.monitor().count(Counted::Pruning);
        self.flushed();
        let own = self.slots(side);
        let stays: Vec<bool> =
            (0..own.len()).map(|slot| own.is_tight(slot) || kept[own.member[slot]]).collect();
        let (swaps, len) = swaps_to_front(&stays);
        self.reorder(side, &swaps, len);
        let new_places = self.set.retain(side, &kept);
        for (slots, holder) in self.slots.iter_mut().zip(Side::BOTH) {
            for (member, &sign) in slots.member.iter_mut().zip(&slots.sign) {
                if (sign == 0.0) == (holder == side) {
                    *member = new_places[*member];
                }
            }
        }
        self.check_matrix();
    }

    /// The point of `side` on the problem's scale: b for the primal, u for the dual.
    pub fn point(&self, side: Side) -> SparseVector {
        let slots = self.slots(side);
        // A degenerate vertex has multipliers that are zero but for rounding. They are dropped when no
        // constraint can tell.
        let bounds = self.set.members(side).iter().map(|member| member.bound).filter(|&bound| bound > 0.0);
        let largest = slots.largest_multiplier(&slots.level);
        let least = (SIGNED * largest).max(FEASIBLE * bounds.reduce(f64::min).unwrap_or(0.0).min(largest));
        let basic = slots.tight().map(|slot| (self.member(side, slot), slots.level[slot]));
        let superbasic = self.superbasics().filter(|_| side == Side::Primal);
        let superbasic =
            superbasic.map(|slot| (self.member(Side::Dual, slot), self.slots(Side::Dual).pin[slot]));
        on_problem_scale(basic.chain(superbasic).filter(|entry| entry.1.abs() > least))
    }
}

impl Drop for Tableau<'_> {
    fn drop(&mut self) {
        self.monitor().tally().add(Counted::Work, self.work as u64);
        self.monitor().tally().add(Counted::Pivot, self.pivots as u64);
    }
}

fn on_problem_scale<'m>(multipliers: impl Iterator<Item = (&'m Member, f64)>) -> SparseVector {
    multipliers.map(|(member, multiplier)| (member.feature, multiplier / member.unit())).collect()
}
