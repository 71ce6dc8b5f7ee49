//! A basis, as it is kept to start from later.

use crate::design::Side;
use crate::program::{Problem, Solution};

/// A basic member.
#[derive(Clone, Copy, Debug)]
pub struct Basic {
    pub feature: usize,
    pub sign: f64,
    /// Both in units of the feature's norm.
    pub multiplier: f64,
    pub bound: f64,
}

/// By [`Side`]: the tight constraints E, and the support S.
pub type Basis = [Vec<Basic>; 2];

/// The largest entries of b and u, in equal number, as a basis.
pub fn guess_basis(problem: &Problem<'_>, solution: &Solution) -> Basis {
    let size = solution.primal.len().min(solution.dual.len());
    [(Side::Primal, &solution.dual), (Side::Dual, &solution.primal)].map(|(side, point)| {
        let basic = |(feature, value): (usize, f64)| {
            let unit = problem.design.unit(feature);
            let bound =
                solution.instance.level(side) * problem.weight(side, &solution.instance, feature) / unit;
            Basic { feature, sign: value.signum(), multiplier: value * unit, bound }
        };
        let mut basics: Vec<Basic> = point.iter().map(basic).collect();
        let rank = |basic: &Basic| if basic.bound == 0.0 { f64::INFINITY } else { basic.multiplier.abs() };
        basics.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        basics.truncate(size);
        basics
    })
}
