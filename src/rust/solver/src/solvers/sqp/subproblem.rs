//! The quadratic program of one Newton step: the scores are linear in b, and the objective gains
//! the curvature that they have along the multipliers.

use std::cell::OnceCell;

use super::problem::{CurvedProblem, Iterate};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{dot, norm_max};
use crate::solvers::tableau::{Allowance, Outcome, Phase, Tableau};

/// The relative slack that breaks the ties among the scores while the prices are mended.
const SCORE_MARGIN: f64 = 1e-9;

/// What a restoration does about the prices that pass their costs.
#[derive(Clone, Copy, PartialEq)]
pub enum Prices {
    /// They are left to the descent, which knows the curvature.
    Ignored,
    /// The primal simplex method mends them, as if there were no curvature beyond the point that it starts from.
    Mended,
}

/// A point of the subproblem: its norm, and how the predictors have moved to it.
pub struct Position {
    norm: f64,
    moved: Vec<f64>,
}

pub struct Subproblem<'s, 'a> {
    pub problem: &'s CurvedProblem<'s>,
    pub tableau: &'s mut Tableau<'a>,
    /// Where the step starts.
    pub at: &'s Iterate,
    /// X times the multipliers that give the objective its curvature.
    pub dual_image: Vec<f64>,
    most_curvature: OnceCell<f64>,
    /// How the predictors have moved since the start.
    pub moved: Vec<f64>,
    /// The part of that move which the prices showed when the restoration ended.
    priced: Vec<f64>,
    /// The length of the last restoration.
    pub restoration: f64,
    pub last_iteration: usize,
    /// A descent adds this multiple of the likelihood's Hessian to that of the objective.
    pub damping: f64,
}

impl<'s, 'a> Subproblem<'s, 'a> {
    pub fn new(
        problem: &'s CurvedProblem<'s>,
        tableau: &'s mut Tableau<'a>,
        at: &'s Iterate,
        dual_image: Vec<f64>,
        last_iteration: usize,
    ) -> Self {
        let [moved, priced] = [(); 2].map(|()| vec![0.0; dual_image.len()]);
        Self {
            problem,
            tableau,
            at,
            dual_image,
            most_curvature: OnceCell::new(),
            moved,
            priced,
            restoration: 0.0,
            last_iteration,
            damping: 0.0,
        }
    }

    /// The vector whose products with the columns are what a `change` of the predictors adds to the
    /// prices. The Hessian of the objective is minus this map, and need not be positive.
    pub fn price_change(&self, change: &[f64]) -> Vec<f64> {
        self.price_changes(&[change]).remove(0)
    }

    /// The same for several changes.
    pub fn price_changes(&self, changes: &[&[f64]]) -> Vec<Vec<f64>> {
        self.at.expansion.hessian.bends(&self.dual_image, changes, self.damping)
    }

    /// The most curvature that a unit edge could have.
    pub fn most_curvature(&self) -> f64 {
        *self.most_curvature.get_or_init(|| self.length(&self.dual_image))
    }

    /// Adds to the prices what a `change` of the predictors does to them.
    pub fn shift_prices(&mut self, change: &[f64]) -> Result<()> {
        let features = self.tableau.set().features(Side::Dual);
        let shifts = self.problem.design.scores(&features, self.price_change(change))?;
        self.tableau.charge(self.problem.reading_work(features.len()));
        self.tableau.shift_values(Side::Dual, &shifts);
        Ok(())
    }

    /// The move of the predictors in the restoration that the prices do not show.
    pub fn unpriced(&self) -> Vec<f64> {
        self.moved.iter().zip(&self.priced).map(|(moved, priced)| moved - priced).collect()
    }

    pub fn position(&self) -> Position {
        let primal = self.tableau.point(Side::Primal);
        let norm = self.problem.linear.weighted_norm(Side::Dual, &self.tableau.set().instance, &primal);
        Position { norm, moved: self.moved.clone() }
    }

    /// The objective, which foretells the norm once the true constraints hold.
    pub fn value(&self, at: &Position) -> f64 {
        at.norm - 0.5 * dot(&at.moved, &self.price_change(&at.moved))
    }

    /// The length of a `change` of the predictors.
    pub fn length(&self, change: &[f64]) -> f64 {
        norm_max(&self.at.expansion.hessian.row_moves(change))
    }

    /// The first half of a step: meets the linearised constraints by the dual simplex method, or goes
    /// `radius` of the way. Returns whether they are met.
    pub fn restore(&mut self, radius: f64, prices: Prices) -> Result<bool> {
        let is_feasible = self.mend(prices)?;
        let change = self.measure_move()?;
        self.tableau.aim(Side::Dual);
        let length = self.length(&self.moved);
        let share = radius / length;
        self.restoration = if share < 1.0 { radius } else { length };
        if share < 1.0 {
            self.moved.iter_mut().for_each(|entry| *entry *= share);
            let start = &self.at.points[Side::Primal as usize];
            self.tableau
                .set_coefficients(&start.iter().chain(change.iter().map(|(j, b)| (j, share * b))).collect());
            // The move may be so long only because some tight constraint lacks its own variable.
            let tight = self.tableau.point(Side::Dual);
            self.tableau.refute(&tight)?;
        }
        Ok(is_feasible && share >= 1.0)
    }

    /// Brings `moved` up to date with the tableau, and returns the change in the coefficients.
    fn measure_move(&mut self) -> Result<SparseVector> {
        let change = self.tableau.point(Side::Primal).minus(&self.at.points[Side::Primal as usize]);
        self.moved = self.problem.design.predictors(&change)?;
        self.tableau.charge(self.problem.reading_work(change.len()));
        Ok(change)
    }

    fn mend(&mut self, mut prices: Prices) -> Result<bool> {
        let tuning = self.tableau.tuning();
        let work = self.tableau.work()
            + tuning.restoring_pivots * self.tableau.set().len() as f64 * self.tableau.pivot_work();
        let mut allowance = Allowance { iterations: self.last_iteration, work, is_known_feasible: false };
        loop {
            self.tableau.aim(Side::Dual);
            self.tableau.hold_superbasics(tuning.superbasic_room);
            self.tableau.aim(Side::Primal);
            match self.tableau.mend(Side::Primal, tuning.price_room, allowance)? {
                // However far that gets, the next round restores the constraints again.
                Phase::Feasible if prices == Prices::Mended => {
                    prices = Prices::Ignored;
                    self.mend_prices(allowance)?;
                }
                Phase::Feasible => return Ok(true),
                Phase::Drifted => self.tableau.reinvert()?,
                Phase::Stopped(Outcome::Infeasible(ray)) => {
                    allowance.is_known_feasible = !self.tableau.refute(&ray)?
                }
                Phase::Stopped(_) => return Ok(false),
            }
            if self.tableau.accuracy().is_singular() {
                return Ok(false);
            }
        }
    }

    fn mend_prices(&mut self, allowance: Allowance) -> Result<()> {
        self.measure_move()?;
        self.shift_prices(&self.unpriced())?;
        self.priced.clone_from(&self.moved);
        self.tableau.aim(Side::Dual);
        for slot in self.tableau.superbasics().collect::<Vec<_>>() {
            self.tableau.unbound(Side::Dual, slot);
        }
        match self.tableau.mend(Side::Dual, SCORE_MARGIN, allowance)? {
            Phase::Drifted => self.tableau.reinvert(),
            _ => Ok(()),
        }
    }
}
