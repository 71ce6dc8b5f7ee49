//! The quadratic program of one Newton step: the scores are linear in b, and the objective gains
//! the curvature that they have along the multipliers.

use super::problem::{CurvedProblem, Iterate};
use crate::design::Side;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{dot, norm_max};
use crate::solvers::tableau::tolerance::TIE_BREAK;
use crate::solvers::tableau::{Allowance, Outcome, Phase, Tableau};

/// While the constraints are restored, the prices only guide the pivots, and the descent puts them
/// right. So a price that has no room gets this share of its bound, for the sake of larger pivots,
const PRICE_ROOM: f64 = 1e-3;
/// and that of a superbasic coefficient this share, since curvature resists its moves.
const SUPERBASIC_ROOM: f64 = 0.1;

/// What a restoration does about the prices that pass their costs.
#[derive(Clone, Copy, PartialEq)]
pub enum Prices {
    /// They are left to the descent, which knows the curvature.
    Ignored,
    /// The primal simplex method mends them, as if there were no curvature.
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
    /// How the predictors have moved since.
    pub moved: Vec<f64>,
    /// The length of the last restoration.
    pub restoration: f64,
    pub last_iteration: usize,
}

impl<'s, 'a> Subproblem<'s, 'a> {
    pub fn new(
        problem: &'s CurvedProblem<'s>,
        tableau: &'s mut Tableau<'a>,
        at: &'s Iterate,
        last_iteration: usize,
    ) -> Self {
        Self { problem, tableau, at, moved: vec![0.0; at.dual_image.len()], restoration: 0.0, last_iteration }
    }

    /// The vector whose products with the columns are what a `change` of the predictors adds to the
    /// prices. The Hessian of the objective is minus this map, and need not be positive.
    pub fn price_change(&self, change: &[f64]) -> Vec<f64> {
        self.at.expansion.hessian.derivative(&self.at.dual_image, change)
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
        let start = &self.at.points[Side::Primal as usize];
        let end = self.tableau.point(Side::Primal);
        let change: SparseVector = end.iter().chain(start.iter().map(|(j, b)| (j, -b))).collect();
        self.moved = self.problem.design.predictors(&change)?;
        self.tableau.charge(self.problem.reading_work(change.len()));
        self.tableau.aim(Side::Dual);
        let length = self.length(&self.moved);
        let share = radius / length;
        self.restoration = if share < 1.0 { radius } else { length };
        if share < 1.0 {
            self.moved.iter_mut().for_each(|entry| *entry *= share);
            self.tableau
                .set_coefficients(&start.iter().chain(change.iter().map(|(j, b)| (j, share * b))).collect());
            // The way may be so long only because some constraint lacks its own variable.
            let tight = self.tableau.point(Side::Dual);
            self.tableau.refute(&tight)?;
        }
        Ok(is_feasible && share >= 1.0)
    }

    fn mend(&mut self, mut prices: Prices) -> Result<bool> {
        let tableau = &mut *self.tableau;
        let mut allowance =
            Allowance { iterations: self.last_iteration, work: f64::INFINITY, is_known_feasible: false };
        loop {
            tableau.aim(Side::Dual);
            tableau.hold_superbasics(SUPERBASIC_ROOM);
            tableau.aim(Side::Primal);
            match tableau.mend(Side::Primal, PRICE_ROOM, allowance)? {
                Phase::Feasible if prices == Prices::Mended => {
                    prices = Prices::Ignored;
                    tableau.aim(Side::Dual);
                    tableau
                        .superbasics()
                        .collect::<Vec<_>>()
                        .into_iter()
                        .for_each(|slot| tableau.unbound(Side::Dual, slot));
                    // However far that gets, the next round restores the constraints again.
                    if let Phase::Drifted = tableau.mend(Side::Dual, TIE_BREAK[0], allowance)? {
                        tableau.reinvert()?;
                    }
                }
                Phase::Feasible => return Ok(true),
                Phase::Drifted => tableau.reinvert()?,
                Phase::Stopped(Outcome::Infeasible(ray)) => {
                    allowance.is_known_feasible = !tableau.refute(&ray)?
                }
                Phase::Stopped(_) => return Ok(false),
            }
            if tableau.accuracy().is_singular() {
                return Ok(false);
            }
        }
    }
}
