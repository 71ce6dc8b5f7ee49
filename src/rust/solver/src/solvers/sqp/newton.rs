//! Newton steps on a working set, at one lambda.

use std::collections::HashMap;
use std::sync::Arc;

use super::attempt::Attempt;
use super::descend::descend;
use super::face::Face;
use super::goal::Goal;
use super::lasso;
use super::multipliers::Multipliers;
use super::problem::{CurvedProblem, Iterate};
use super::renewal::{Anchor, is_worn_out};
use super::subproblem::{Prices, Subproblem};
use super::trust::Trust;
use crate::design::Side;
use crate::error::Result;
use crate::numeric::{SparseVector, union};
use crate::solvers::simplex::Scout;
use crate::solvers::tableau::selection::last_iteration;
use crate::solvers::tableau::tolerance::SINGULAR;
use crate::solvers::tableau::{Basis, Outcome, Tableau, lasso_basis};
use crate::tally::Counted;
use crate::tolerance::PRODUCT_ROUNDING;

/// The longest half of a step in the linear predictors. At 1, variances change by e.
const RADIUS: f64 = 1.0;
/// The radii of the attempts that start from the lasso.
const CAUTIOUS_RADII: [f64; 3] = [0.5, 0.1, 0.02];
/// An attempt is given up after this many steps.
const MOST_STEPS: usize = 300;
/// A scout that takes more iterations than this for each member has gone astray.
const SCOUTING_PER_MEMBER: usize = 2;
/// A score may pass its bound by this share of the largest miss, which the next step takes back.
const OVERSHOOT: f64 = 1e-6;
/// The rounding error that a score gathers from the scores that it depends on.
const SCORE_ROUNDING: f64 = 100.0 * PRODUCT_ROUNDING;

/// What one step leaves to the next. The point itself is in the tableau.
#[derive(Clone, Default)]
pub struct Newton {
    last: Option<Arc<Iterate>>,
    /// The scores and prices there, by feature.
    known: HashMap<usize, [f64; 2]>,
    multipliers: Multipliers,
    anchor: Anchor,
    /// Whether the last solution was a large one that was as good as a vertex.
    is_at_vertex: bool,
    /// The lambda that was last solved for.
    pub lambda: Option<f64>,
}

impl Newton {
    /// Moves to the point of `tableau`.
    pub fn evaluate(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
    ) -> Result<Arc<Iterate>> {
        let points = Side::BOTH.map(|side| tableau.point(side));
        if self.last.as_ref().is_none_or(|last| last.points != points) {
            let [predictors, dual_image] = problem.images(&points[0], &points[1])?;
            let expansion =
                problem.likelihood.expand(&predictors, self.last.as_ref().map(|last| &last.expansion))?;
            tableau.charge(problem.reading_work(2 * points[0].len()));
            self.known.clear();
            self.last = Some(Arc::new(Iterate { points, expansion, dual_image }));
        }
        Ok(Arc::clone(self.last.as_ref().expect("it has been evaluated")))
    }

    /// Takes `tableau` to another `basis` of its instance. The next step renews its block of A.
    pub fn restart(&mut self, tableau: &mut Tableau<'_>, basis: &Basis) -> Result<()> {
        self.load(tableau, basis, SINGULAR)
    }

    /// The same at the `point` of a lasso, which has this `shift` from its centre.
    fn restart_from_lasso(
        &mut self,
        tableau: &mut Tableau<'_>,
        point: &SparseVector,
        shift: &SparseVector,
    ) -> Result<()> {
        self.load(tableau, &lasso_basis(point, shift), tableau.tuning().least_lasso_pivot)
    }

    fn load(&mut self, tableau: &mut Tableau<'_>, basis: &Basis, least_pivot: f64) -> Result<()> {
        (self.anchor, self.multipliers) = Default::default();
        tableau.load_basis(basis, &tableau.set().instance.clone(), least_pivot)
    }

    /// Iterates towards `goal`, until the tableau reaches the user's `limit` of iterations. If that goes
    /// astray, starts again from the lasso, with shorter steps. Fails if no finite point is a solution.
    pub fn run(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        goal: Goal,
        limit: Option<usize>,
    ) -> Result<Outcome> {
        let (mut start, instance) = (tableau.point(Side::Primal), tableau.set().instance.clone());
        for (attempt, radius) in [RADIUS].into_iter().chain(CAUTIOUS_RADII).enumerate() {
            if attempt > 0 {
                tableau.monitor().count(Counted::LassoRestart);
                start = lasso::solve(problem, tableau, &SparseVector::default(), &start, goal.reference)?;
                self.restart_from_lasso(tableau, &start, &start)?;
            }
            if self.attempt(problem, tableau, goal, radius, limit.unwrap_or(last_iteration(tableau)))? {
                self.lambda = Some(instance.lambda);
                self.is_at_vertex = tableau.tuning().tight_per_superbasic
                    <= tableau.size() / (tableau.superbasics().count() + 1);
                return Ok(Outcome::Optimal);
            } else if limit.is_some_and(|last| tableau.iterations() >= last) {
                return Ok(Outcome::OutOfAllowance);
            }
            problem.check_separation(tableau)?;
            // An attempt from a point that is not feasible may run off for other reasons.
            if attempt > 0 {
                problem.check_runaway(tableau, &start)?;
            }
        }
        Ok(Outcome::Unsettled)
    }

    /// Returns whether the goal is met, or is as near as rounding error allows.
    fn attempt(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        goal: Goal,
        radius: f64,
        last_iteration: usize,
    ) -> Result<bool> {
        let first_descent = if self.is_at_vertex { tableau.tuning().vertex_descent * radius } else { radius };
        let (mut trust, mut attempt) = (Trust::new(radius, first_descent), Attempt::new(goal));
        // The search for a widened lambda can move the bounds by less than the goal would notice.
        let must_move = problem.delta > 0.0 && self.lambda != Some(tableau.set().instance.lambda);
        for steps in 0..MOST_STEPS {
            tableau.monitor().check()?;
            let at = self.evaluate(problem, tableau)?;
            let values = self.values(problem, tableau, &at)?;
            let errors = goal.errors(problem, tableau, &at, &values);
            let is_met = attempt.meets_goal(&errors) && !(must_move && steps == 0);
            if is_met && !attempt.polishes(&errors) {
                return Ok(true);
            } else if attempt.last.is_still {
                return Ok(is_met || attempt.accepts_rest(&errors));
            } else if attempt.is_astray(problem, &errors) || tableau.iterations() >= last_iteration {
                return Ok(is_met);
            }
            let renew = attempt.renews(problem, tableau, (&self.anchor, &at.expansion), errors.overall);
            let dual_image = self.linearise(problem, tableau, &at, &values, renew, errors.miss)?;
            tableau.count_step();
            let mut subproblem = Subproblem::new(problem, tableau, &at, dual_image, last_iteration);
            attempt.record(trust.step(&mut subproblem, &attempt.last, renew)?, errors.overall);
            if attempt.suspects_separation() {
                problem.check_separation(tableau)?;
            }
            if attempt.last.needs_projection {
                self.project(problem, tableau, &at.points[Side::Primal as usize], goal)?;
            }
        }
        Ok(false)
    }

    /// Takes `tableau` to the feasible point that is nearest to `from`.
    fn project(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        from: &SparseVector,
        goal: Goal,
    ) -> Result<()> {
        tableau.monitor().count(Counted::Projection);
        let shift = lasso::solve(problem, tableau, from, &SparseVector::default(), goal.reference)?;
        // The point has moved little, so the multipliers still tell its curvature.
        let multipliers = std::mem::take(&mut self.multipliers);
        self.restart_from_lasso(tableau, &from.plus(&shift).nonzeros(), &shift)?;
        self.multipliers = multipliers;
        Ok(())
    }

    /// Makes one step on a new tableau, whose descent is no longer than `radius`.
    pub fn creep(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        radius: f64,
    ) -> Result<()> {
        let at = self.evaluate(problem, tableau)?;
        let values = self.values(problem, tableau, &at)?;
        let dual_image = self.linearise(problem, tableau, &at, &values, true, 0.0)?;
        let mut subproblem = Subproblem::new(problem, tableau, &at, dual_image, last_iteration(tableau));
        if subproblem.restore(RADIUS, Prices::Ignored)? {
            descend(&mut subproblem, &mut Face::default(), radius)?;
        }
        Ok(())
    }

    /// Makes one step towards the instance of `tableau`, to show which features it will need.
    ///
    /// Where the solutions are vertices, curvature stops no descent. Pivots of the linear program then go the
    /// same way for a fraction of the work.
    pub fn scout(&mut self, problem: &CurvedProblem<'_>, tableau: &mut Tableau<'_>) -> Result<Scout> {
        let at = self.evaluate(problem, tableau)?;
        let values = self.values(problem, tableau, &at)?;
        let drift = self.anchor.drift(&at.expansion);
        let renew = is_worn_out(tableau, tableau.tuning().contraction_per_drift * drift)
            || self.anchor.has_paid(tableau, drift);
        let dual_image = self.linearise(problem, tableau, &at, &values, renew, 0.0)?;
        tableau.count_step();
        let last = tableau.iterations() + SCOUTING_PER_MEMBER * tableau.set().len();
        let mut subproblem = Subproblem::new(problem, tableau, &at, dual_image, last);
        let is_restored =
            subproblem.restore(RADIUS, if self.is_at_vertex { Prices::Mended } else { Prices::Ignored })?;
        if !is_restored {
            return Ok(Scout::Lost);
        }
        let radius = if self.is_at_vertex { 0.0 } else { RADIUS };
        descend(&mut subproblem, &mut Face::default(), radius)?;
        Ok(if self.is_at_vertex { Scout::Linear } else { Scout::Curved })
    }

    /// Gives `tableau` the true `values` at a point whose scores have this largest `miss`. To `renew` it is also
    /// to give it the A of that point. Returns the image of the multipliers that the step should believe.
    fn linearise(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        at: &Iterate,
        values: &[Vec<f64>; 2],
        renew: bool,
        miss: f64,
    ) -> Result<Vec<f64>> {
        tableau.monitor().count(Counted::NewtonStep);
        if renew {
            tableau.relinearise(Arc::clone(&at.expansion.hessian))?;
            self.anchor = Anchor::new(tableau, &at.expansion);
        }
        tableau.set_values(values);
        let rounding = SCORE_ROUNDING * (problem.size + at.expansion.rms_variance);
        tableau.set_score_error((OVERSHOOT * miss + rounding) / at.expansion.mean_variance.sqrt());
        self.multipliers.update(problem, tableau, at, &values[Side::Dual as usize])
    }

    /// By [`Side`]: the true scores and prices of the members, from one pass over those not yet known.
    fn values(
        &mut self,
        problem: &CurvedProblem<'_>,
        tableau: &mut Tableau<'_>,
        at: &Iterate,
    ) -> Result<[Vec<f64>; 2]> {
        let features = Side::BOTH.map(|side| tableau.set().features(side));
        let mut new = union(&features[0], &features[1]);
        new.retain(|j| !self.known.contains_key(j));
        if !new.is_empty() {
            let vectors = vec![at.expansion.residuals.clone(), at.expansion.hessian.times(&at.dual_image)];
            let products = problem.design.products(&new, vectors)?;
            self.known.extend(new.iter().zip(products.row_iter()).map(|(&j, row)| (j, [row[0], row[1]])));
            tableau.charge(problem.reading_work(new.len()));
        }
        Ok([0, 1].map(|side| features[side].iter().map(|j| self.known[j][side]).collect()))
    }
}

#[cfg(test)]
mod tests;
