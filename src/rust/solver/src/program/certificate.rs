//! The proof of optimality: a function of the problem and the returned points alone.

use super::{Instance, Problem};
use crate::design::{Findings, Probe, Scan, Side};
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
    /// The lambda that the last claim was checked at, with any allowance for measurement error.
    pub last_lambda: f64,
}

/// The matrix A of a linear program, as far as its dual point must be mended against it.
pub(crate) trait Prices {
    /// The size of its entries, for columns of norm 1.
    fn size(&self) -> f64;

    /// The entries `features` of A `dual`.
    fn of(&self, features: &[usize], dual: &SparseVector) -> Result<Vec<f64>>;

    /// A point on `features` that has these `prices` there.
    fn solve_on(&self, features: &[usize], prices: &[f64]) -> Result<SparseVector>;
}

impl Prices for Problem<'_> {
    fn size(&self) -> f64 {
        1.0
    }

    fn of(&self, features: &[usize], dual: &SparseVector) -> Result<Vec<f64>> {
        self.design.product(features, dual)
    }

    fn solve_on(&self, features: &[usize], prices: &[f64]) -> Result<SparseVector> {
        Problem::solve_on(self, features, prices)
    }
}

/// What is known of a claim before the pass over X.
pub(crate) struct Evidence {
    /// With any allowance for measurement error.
    pub lambda: f64,
    /// What infeasibility is measured against.
    pub reference: f64,
    /// The two results of [`project`].
    pub dual: SparseVector,
    pub allowed: SparseVector,
    /// c'u for that dual point.
    pub gain: f64,
}

/// Checks one claim over all p features, in a pass of its own.
pub fn certify(problem: &Problem<'_>, claim: Claim<'_>) -> Result<Certificate> {
    let trial = Trial::linear(problem, std::slice::from_ref(&claim))?;
    Ok(trial.verdict(problem.design.scan(&trial.scan(&trial.probes(), 0))?).certificates[0])
}

/// Checks several claims in one pass, and reports the `wanted` tightest constraints of each side.
pub async fn certify_all(problem: &Problem<'_>, claims: &[Claim<'_>], wanted: usize) -> Result<Verdict> {
    let trial = Trial::linear(problem, claims)?;
    Ok(trial.verdict(problem.scan(&trial.scan(&trial.probes(), wanted)).await?))
}

/// Some claims that await their pass over X.
pub(crate) struct Trial<'t> {
    pub problem: &'t Problem<'t>,
    pub claims: &'t [Claim<'t>],
    pub evidence: Vec<Evidence>,
}

impl<'t> Trial<'t> {
    fn linear(problem: &'t Problem<'t>, claims: &'t [Claim<'t>]) -> Result<Self> {
        let prepare = |claim: &Claim<'_>| {
            let ((dual, allowed), lambda) = (project(problem, problem, claim)?, claim.instance.lambda);
            let gain = dual.dot(problem.limits.target);
            Ok(Evidence { lambda, reference: problem.reference_lambda(lambda), dual, allowed, gain })
        };
        Ok(Self { problem, claims, evidence: claims.iter().map(prepare).collect::<Result<_>>()? })
    }

    /// Both points of each claim.
    pub fn probes(&self) -> Vec<Probe<'_>> {
        let mut probes = Vec::new();
        for (claim, Evidence { lambda, dual, allowed, .. }) in self.claims.iter().zip(&self.evidence) {
            let overrides = self.problem.changed_weights(Side::Primal, claim.instance);
            probes.push(Probe { side: Side::Primal, point: claim.primal, radius: *lambda, overrides });
            probes.push(Probe { side: Side::Dual, point: dual, radius: 1.0, overrides: allowed.clone() });
        }
        probes
    }

    pub fn scan<'s>(&'s self, probes: &'s [Probe<'s>], wanted: usize) -> Scan<'s> {
        Scan { limits: self.problem.limits, probes, wanted, least_lambda: self.problem.least_lambda() }
    }

    pub fn verdict(&self, found: Findings) -> Verdict {
        let Self { problem, claims, evidence } = self;
        let certify = |((claim, evidence), worst): ((&Claim<'_>, &Evidence), &[f64])| {
            let primal_value = problem.weighted_norm(Side::Dual, claim.instance, claim.primal);
            let penalty =
                evidence.lambda * problem.weighted_norm(Side::Primal, claim.instance, &evidence.dual);
            let dual_value = (evidence.gain - penalty) / worst[1].max(1.0);
            // Nothing beats an objective of zero, as u = 0 proves.
            let gap =
                if primal_value == 0.0 { 0.0 } else { (primal_value - dual_value).abs() / primal_value };
            if gap.is_nan() || evidence.gain.is_nan() {
                return Certificate::UNKNOWN;
            }
            Certificate { infeasibility: worst[0] / evidence.reference, gap }
        };
        let certificates = claims.iter().zip(evidence).zip(found.worst.chunks(2)).map(certify).collect();
        let last_lambda = evidence.last().map_or(0.0, |last| last.lambda);
        Verdict { certificates, tightest: found.tightest, last_lambda }
    }
}

/// Brings A u within the weights that are zero, or so slight that a rescaling of u would cost too much.
///
/// Returns that u, and the weights to check it against: those of the instance, with room for rounding
/// error on the slight ones.
pub(crate) fn project(
    problem: &Problem<'_>,
    prices: &dyn Prices,
    claim: &Claim<'_>,
) -> Result<(SparseVector, SparseVector)> {
    let (norm, weight) =
        (|j: usize| problem.design.norms()[j], |j: usize| problem.weight(Side::Dual, claim.instance, j));
    let per_norm = |j: usize| weight(j) / problem.design.unit(j);
    let largest = claim.primal.indices.iter().map(|&j| per_norm(j)).fold(0.0, f64::max);
    let is_slight = |&j: &usize| per_norm(j) <= tolerance::SLIGHT_WEIGHT * largest;
    let mut special =
        [&problem.unweighted[Side::Dual as usize][..], &claim.instance.weight_factors.indices].concat();
    special.extend(claim.primal.indices.iter().copied().filter(is_slight));
    special.sort_unstable();
    special.dedup();

    let noise = tolerance::PRODUCT_ROUNDING
        * prices.size()
        * claim.dual.iter().map(|(j, u)| norm(j) * u.abs()).sum::<f64>();
    let slight: Vec<usize> = special.iter().copied().filter(is_slight).collect();
    let mut dual = claim.dual.clone();
    if !slight.is_empty() && !dual.is_empty() {
        let found = slight.iter().zip(prices.of(&slight, &dual)?);
        let changes: Vec<f64> =
            found.map(|(&j, price)| price.max(-weight(j)).min(weight(j)) - price).collect();
        if slight.iter().zip(&changes).any(|(&j, change)| change.abs() > noise * norm(j)) {
            dual = dual.iter().chain(prices.solve_on(&slight, &changes)?.iter()).collect();
        }
    }
    let allowed = |j: usize| match weight(j) {
        0.0 => tolerance::FAILED_PROJECTION * noise * norm(j),
        weight if is_slight(&j) => weight + noise * norm(j),
        weight => weight,
    };
    Ok((dual, special.into_iter().map(|j| (j, allowed(j))).collect()))
}
