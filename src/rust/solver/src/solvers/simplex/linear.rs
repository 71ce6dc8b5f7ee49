//! Linear constraints, which the simplex method meets exactly.

use super::{Constraints, Limit};
use crate::design::Side;
use crate::error::{Error, Result};
use crate::numeric::SparseVector;
use crate::program::{Algorithm, Claim, Instance, Problem, Resume, Solution, Verdict, certify_all};
use crate::solvers::tableau::selection::last_pivot;
use crate::solvers::tableau::tolerance::EXACT;
use crate::solvers::tableau::{Allowance, Basis, Outcome, Tableau};

#[derive(Clone, Copy)]
pub struct Linear<'a>(pub &'a Problem<'a>);

impl Linear<'_> {
    /// Adds variables that may refute `ray`. Returns false if it is only rounding error.
    fn widen(self, tableau: &mut Tableau<'_>, instance: &Instance, ray: &SparseVector) -> Result<bool> {
        let Self(problem) = self;
        if tableau.refute(ray)? {
            return Ok(true);
        } else if problem.design.always_feasible() {
            return Ok(false);
        } else if tableau.extend(Side::Dual, 0..problem.design.n_features())? > 0 {
            return Ok(true);
        }
        let gain = ray.dot(problem.limits.target).abs();
        let noise = 1e-11 * ray.iter().map(|(j, rate)| (rate * problem.limits.target[j]).abs()).sum::<f64>();
        let price = problem.weighted_norm(Side::Primal, instance, ray);
        if gain > instance.lambda * price + noise {
            Err(Error::Infeasible { below: gain / price })
        } else {
            Ok(false)
        }
    }
}

impl<'a> Constraints<'a> for Linear<'a> {
    const ALGORITHM: Algorithm = Algorithm::Simplex;

    fn lambda_max(&self) -> f64 {
        self.0.lambda_max
    }

    fn top(&self, name: &'static str) -> (Tableau<'a>, Solution) {
        let zero = Solution::zero(&Instance::plain(self.0.lambda_max), Self::ALGORITHM);
        (Tableau::new(self.0, name, None), Solution { resume: Resume::new(Basis::default()), ..zero })
    }

    fn solve(&mut self, tableau: &mut Tableau<'a>, instance: &Instance, limit: Limit) -> Result<Outcome> {
        let pivots = limit.pivots.unwrap_or(last_pivot(tableau));
        let mut allowance = Allowance { pivots, work: limit.work, is_known_feasible: false };
        tableau.set_instance(instance)?;
        loop {
            match tableau.optimise(allowance)? {
                Outcome::Infeasible(ray) => {
                    allowance.is_known_feasible = !self.widen(tableau, instance, &ray)?
                }
                outcome => return Ok(outcome),
            }
        }
    }

    fn certify(&self, claims: &[Claim<'_>], wanted: usize) -> Result<Verdict> {
        certify_all(self.0, claims, wanted)
    }

    fn accuracy(&self) -> f64 {
        EXACT
    }
}
