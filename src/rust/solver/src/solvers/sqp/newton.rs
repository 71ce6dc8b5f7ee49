//! Newton steps on a working set, at one lambda.

use std::collections::HashMap;
use std::sync::Arc;

use super::descend::descend;
use super::face::Face;
use super::goal::Goal;
use super::lasso;
use super::multipliers::Multipliers;
use super::problem::{CurvedProblem, Iterate, union};
use super::subproblem::{Prices, Subproblem};
use super::trust::{Step, Trust};
use crate::design::Side;
use crate::error::Result;
use crate::family::Expansion;
use crate::numeric::kernels::norm_max;
use crate::solvers::simplex::Scout;
use crate::solvers::tableau::selection::last_iteration;
use crate::solvers::tableau::tolerance::SINGULAR;
use crate::solvers::tableau::{Basis, Outcome, Tableau, lasso_basis};
use crate::tolerance::{PRODUCT_ROUNDING, RUNAWAY_STEP};

/// The longest half of a step in the linear predictors. At 1, variances change by e.
const RADIUS: f64 = 1.0;
/// The same for the attempts that start from the lasso.
const CAUTIOUS_RADII: [f64; 3] = [0.5, 0.1, 0.02];
/// An attempt has gone astray once the scores miss by this many times the size of the response more
/// than they did.
const ASTRAY: f64 = 10.0;
/// With an older tableau, each step leaves a share of the error: about this much for each unit by which a
/// predictor has moved since. It is renewed when that is cheaper than the further steps,
const CONTRACTION_PER_DRIFT: f64 = 0.2;
/// and in any case at this share.
const WORST_CONTRACTION: f64 = 0.5;
/// An older tableau also leads pivots astray. It is renewed once they have cost this many renewals.
const SPENDING: f64 = 4.0;
/// That matters only while the error is this large, for then each step makes many pivots.
const FAR: f64 = 0.1;
/// A solution with this many tight constraints for each superbasic, and one more, is as good as a vertex.
const TIGHT_PER_SUPERBASIC: usize = 80;
/// Between such solutions every descent runs to its radius, and a long one often breaks more constraints than it
/// is worth. The first is held to this share of a restoration.
const VERTEX_DESCENT: f64 = 0.05;
/// A scout that takes more iterations than this for each member has gone astray.
const SCOUTING_PER_MEMBER: usize = 2;
/// Within a step this short, the error that is left is more that of the tableau than of the curvature.
const SHORT_STEP: f64 = 0.1;
/// Long steps on an older tableau can go round in a circle. It is renewed after this many steps in which the error
/// has not halved.
const CIRCLING_STEPS: usize = 6;
/// Newton's method is given up after this many steps at one lambda.
const MOST_STEPS: usize = 300;
/// A point whose errors may all be rounding gets this many more steps, if they could fail its certificate.
const MOST_POLISHING: usize = 2;
/// After so many steps in a row that are not getting short, the estimate may be running off to infinity.
const SUSPECT_STEPS: usize = 6;
/// A score may pass its bound by this share of the largest miss, which the next step takes back,
const OVERSHOOT: f64 = 1e-6;
/// and by the rounding error that it gathers from the scores that it depends on.
const SCORE_ROUNDING: f64 = 100.0 * PRODUCT_ROUNDING;
/// The work of a step for each row, beside that on the columns.
const ROW_WORK: f64 = 100.0;
/// How often a step reads the block of A or the tableau, to set and aim both sides.
const BLOCK_READINGS: f64 = 6.0;
/// A shorter step is rounding error.
const STILL: f64 = 1e-13;
/// Rounding leaves no error this large. An iteration that stands still with one has lost its rows' variances.
const STALLED: f64 = 0.1;

/// What one step leaves to the next. The point itself is in the tableau.
#[derive(Clone, Default)]
pub struct Newton {
    last: Option<Arc<Iterate>>,
    /// The scores and prices there, by feature.
    known: HashMap<usize, [f64; 2]>,
    multipliers: Multipliers,
    /// The predictors at which the tableau was made.
    anchor: Vec<f64>,
    /// The tableau's work at that time.
    renewed_at: f64,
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
        self.anchor.clear();
        tableau.load_basis(basis, &tableau.set().instance.clone(), SINGULAR)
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
                let features = union(&tableau.set().features(Side::Primal), &start.indices);
                start = lasso::solve(problem, &instance, &features, start, goal.reference)?;
                self.restart(tableau, &lasso_basis(&start))?;
            }
            if self.attempt(problem, tableau, goal, radius, limit.unwrap_or(last_iteration(tableau)))? {
                self.lambda = Some(instance.lambda);
                self.is_at_vertex =
                    TIGHT_PER_SUPERBASIC * (tableau.superbasics().count() + 1) <= tableau.size();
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
        let (mut trust, mut long_steps) =
            (Trust::new(radius, if self.is_at_vertex { VERTEX_DESCENT * radius } else { radius }), 0);
        let (mut last, mut last_error, mut least_miss) = (Step::default(), f64::INFINITY, f64::INFINITY);
        // The last step that renewed the tableau or halved the error, and its error.
        let mut progress = (0, f64::INFINITY);
        let mut polished = 0;
        for steps in 0..MOST_STEPS {
            problem.design.monitor().check()?;
            let at = self.evaluate(problem, tableau)?;
            let values = self.values(problem, tableau, &at)?;
            let errors = goal.errors(problem, tableau, &at, &values);
            // The search for a widened lambda can move the bounds by less than the goal would notice.
            let must_move =
                steps == 0 && problem.delta > 0.0 && self.lambda != Some(tableau.set().instance.lambda);
            let is_met = errors.overall <= goal.accuracy && last.restoration < RUNAWAY_STEP && !must_move;
            let is_polishing = is_met && errors.is_doubtful && polished < MOST_POLISHING;
            polished += usize::from(is_polishing);
            if last.is_still || (is_met && !is_polishing) {
                return Ok(is_met || errors.overall < STALLED);
            }
            least_miss = least_miss.min(errors.miss);
            let is_astray = errors.miss > least_miss + ASTRAY * problem.size || !errors.overall.is_finite();
            if tableau.iterations() >= last_iteration || is_astray {
                return Ok(is_met);
            }
            // The error after a long step is that of the curvature, and says nothing of the tableau.
            let (drift, was_long) = (self.drift(&at.expansion), last.restoration + last.descent > SHORT_STEP);
            let seen = if was_long && drift > SHORT_STEP { 0.0 } else { errors.overall / last_error };
            let contraction = seen.max(CONTRACTION_PER_DRIFT * drift);
            let renew = problem.is_renewal_due(tableau, contraction, goal.accuracy / errors.overall)
                || (errors.overall > FAR && self.has_paid(tableau, &at))
                || steps > progress.0 + CIRCLING_STEPS;
            if renew || errors.overall < 0.5 * progress.1 {
                progress = (steps, errors.overall);
            }
            let dual_image = self.linearise(problem, tableau, &at, &values, renew, errors.miss)?;
            tableau.count_step();
            let iterations = tableau.iterations();
            let mut subproblem = Subproblem::new(problem, tableau, &at, dual_image, last_iteration);
            let mut step = trust.step(&mut subproblem, &last, renew)?;
            long_steps = if step.restoration >= RUNAWAY_STEP { long_steps + 1 } else { 0 };
            if long_steps == SUSPECT_STEPS {
                problem.check_separation(tableau)?;
            }
            step.is_still =
                renew && tableau.iterations() == iterations && step.restoration + step.descent < STILL;
            (last, last_error) = (step, errors.overall);
        }
        Ok(false)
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
        let renew = CONTRACTION_PER_DRIFT * self.drift(&at.expansion) > WORST_CONTRACTION
            || self.has_paid(tableau, &at);
        let dual_image =
            self.linearise(problem, tableau, &at, &values, renew || tableau.accuracy().drifted, 0.0)?;
        tableau.count_step();
        let last = tableau.iterations() + SCOUTING_PER_MEMBER * tableau.set().len();
        let mut subproblem = Subproblem::new(problem, tableau, &at, dual_image, last);
        let is_restored =
            subproblem.restore(RADIUS, if self.is_at_vertex { Prices::Mended } else { Prices::Ignored })?;
        let radius = if self.is_at_vertex { 0.0 } else { RADIUS };
        if is_restored {
            descend(&mut subproblem, &mut Face::default(), radius)?;
        }
        Ok(if self.is_at_vertex { Scout::Linear } else { Scout::Curved })
    }

    /// Whether so much has been spent on a tableau that is no longer that of the point, that a new one is due.
    fn has_paid(&self, tableau: &Tableau<'_>, at: &Iterate) -> bool {
        tableau.work() - self.renewed_at > SPENDING * tableau.renewal_work()
            && self.drift(&at.expansion) > SHORT_STEP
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
        if renew {
            tableau.relinearise(Arc::clone(&at.expansion.hessian))?;
            self.renewed_at = tableau.work();
            self.anchor.clone_from(&at.expansion.predictors);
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

    /// How far the predictors have moved since the tableau was made.
    fn drift(&self, expansion: &Expansion) -> f64 {
        if self.anchor.is_empty() {
            return f64::INFINITY;
        }
        let change: Vec<f64> =
            expansion.predictors.iter().zip(&self.anchor).map(|(now, then)| now - then).collect();
        norm_max(&expansion.hessian.row_moves(&change))
    }
}

impl CurvedProblem<'_> {
    /// Whether to build a new tableau, if each step on the old one leaves the share `contraction` of the error,
    /// and the share `wanted` may be left.
    fn is_renewal_due(&self, tableau: &Tableau<'_>, contraction: f64, wanted: f64) -> bool {
        let (edges, n) = (tableau.superbasics().count() as f64, self.target.len() as f64);
        let step_work = self.reading_work(2 * tableau.set().len())
            + BLOCK_READINGS * tableau.set().area()
            + (ROW_WORK + 2.0 * edges) * n;
        // A new tableau would take about two steps.
        let further_steps = wanted.max(f64::EPSILON).ln().min(-1.0) / contraction.ln() - 2.0;
        tableau.accuracy().drifted
            || contraction > WORST_CONTRACTION
            || further_steps * step_work > 0.5 * tableau.renewal_work()
    }
}

#[cfg(test)]
mod tests;
