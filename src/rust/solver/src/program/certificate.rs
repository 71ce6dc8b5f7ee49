//! The proof of optimality: a function of the problem and the returned points alone.

use super::{Instance, Problem};
use crate::design::{Probe, Scan, Side};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::tolerance;

/// How far a pair of points is from optimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Certificate {
    /// The largest excess over a primal bound, divided by lambda.
    pub infeasibility: f64,
    /// |primal - dual| / primal, after u is made dual feasible.
    pub gap: f64,
}

impl Certificate {
    /// Stands in until a point has been checked.
    pub const UNKNOWN: Self = Self { infeasibility: f64::INFINITY, gap: f64::INFINITY };

    /// The larger of the two measures.
    pub fn error(&self) -> f64 {
        self.infeasibility.max(self.gap)
    }
}

/// The claim that b and u solve an instance.
#[derive(Clone, Copy, Debug)]
pub struct Claim<'a> {
    pub instance: &'a Instance,
    pub primal: &'a SparseVector,
    pub dual: &'a SparseVector,
}

/// The outcome of checking some claims.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub certificates: Vec<Certificate>,
    /// By [`Side`]: the constraints that were tightest or most broken, with their ratio to the bound.
    pub tightest: [Vec<(usize, f64)>; 2],
}

/// Checks one claim over all p features.
pub fn certify(problem: &Problem<'_>, claim: Claim<'_>) -> Result<Certificate> {
    Ok(certify_all(problem, &[claim], 0)?.certificates[0])
}

/// Checks several claims in one pass, and reports the `wanted` tightest constraints of each side.
pub fn certify_all(problem: &Problem<'_>, claims: &[Claim<'_>], wanted: usize) -> Result<Verdict> {
    let duals = claims.iter().map(|claim| project(problem, claim)).collect::<Result<Vec<_>>>()?;
    let mut probes = Vec::new();
    for (claim, (dual, overrides)) in claims.iter().zip(&duals) {
        let changed = problem.changed_weights(Side::Primal, claim.instance);
        probes.push(Probe {
            side: Side::Primal,
            point: claim.primal,
            level: claim.instance.lambda,
            overrides: changed,
        });
        probes.push(Probe { side: Side::Dual, point: dual, level: 1.0, overrides: overrides.clone() });
    }
    let least_level = tolerance::LEAST_LEVEL * problem.reference_level(0.0);
    let found =
        problem.design.scan(&Scan { limits: problem.limits, probes: &probes, wanted, least_level })?;
    let judge = |((claim, (dual, _)), worst): ((&Claim<'_>, &(SparseVector, _)), &[f64])| {
        let instance = claim.instance;
        let primal_value = problem.weighted_norm(Side::Dual, instance, claim.primal);
        let penalty = instance.lambda * problem.weighted_norm(Side::Primal, instance, dual);
        let dual_value = (dual.dot(problem.limits.target) - penalty) / worst[1].max(1.0);
        // Nothing beats an objective of zero, as u = 0 proves.
        let gap = if primal_value == 0.0 { 0.0 } else { (primal_value - dual_value).abs() / primal_value };
        if gap.is_nan() {
            return Certificate::UNKNOWN;
        }
        Certificate { infeasibility: worst[0] / problem.reference_level(instance.lambda), gap }
    };
    let certificates = claims.iter().zip(&duals).zip(found.worst.chunks(2)).map(judge).collect();
    Ok(Verdict { certificates, tightest: found.tightest })
}

/// Makes A u vanish on the features of weight zero, which no rescaling of u can do.
///
/// Returns that u, and the weights to check it against: those of the instance, with room for
/// rounding error on the few that are too slight to absorb it.
fn project(problem: &Problem<'_>, claim: &Claim<'_>) -> Result<(SparseVector, SparseVector)> {
    let design = problem.design;
    let weight = |j: usize| problem.weight(Side::Dual, claim.instance, j);
    let base = problem.limits.weights[Side::Dual as usize];
    let largest = claim.primal.indices.iter().map(|&j| base[j]).fold(0.0, f64::max);
    let mut special = problem.unweighted[Side::Dual as usize].clone();
    special.extend(&claim.instance.weight_factors.indices);
    special.extend(claim.primal.indices.iter().filter(|&&j| base[j] < tolerance::SLIGHT_WEIGHT * largest));
    special.sort_unstable();
    special.dedup();

    let noise = tolerance::PRODUCT_ROUNDING
        * claim.dual.iter().map(|(j, u)| design.norms()[j] * u.abs()).sum::<f64>();
    let free: Vec<usize> = special.iter().copied().filter(|&j| weight(j) == 0.0).collect();
    let mut dual = claim.dual.clone();
    if !free.is_empty() && !dual.is_empty() {
        let values = design.product(&free, &dual)?;
        if free.iter().zip(&values).any(|(&j, value)| value.abs() > noise * design.norms()[j]) {
            let excess = problem.solve_on(&free, &values)?;
            dual = dual.iter().chain(excess.iter().map(|(j, value)| (j, -value))).collect();
        }
    }
    let allowed = |j: usize| match weight(j) {
        0.0 => tolerance::FAILED_PROJECTION * noise * design.norms()[j],
        slight if slight < tolerance::SLIGHT_WEIGHT * largest => slight + noise * design.norms()[j],
        plain => plain,
    };
    Ok((dual, special.into_iter().map(|j| (j, allowed(j))).collect()))
}
