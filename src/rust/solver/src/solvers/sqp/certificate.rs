//! The proof of a stationary point: a function of the data and the returned points alone.
//!
//! Infeasibility is that of the true constraints. The gap is that of the linear program with
//! A = X'VX and c = g(b) + A b, in which the intercept is a feature of weight zero.

use std::sync::Arc;

use super::CurvedProblem;
use super::products::{combine, cross, times, weighted_gram};
use crate::design::{Probe, Scan, Side};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{dot, norm_1};
use crate::numeric::linalg::solve_dependent;
use crate::program::{Certificate, Instance};
use crate::tolerance::{FAILED_PROJECTION, LEAST_LEVEL, PRODUCT_ROUNDING, SLIGHT_WEIGHT};

/// The claim that b and u solve an instance. The intercept's multiplier follows from the others.
pub struct Claim<'a> {
    pub instance: &'a Instance,
    pub delta: f64,
    pub intercept: f64,
    pub primal: &'a SparseVector,
    pub dual: &'a SparseVector,
}

pub struct Verdict {
    pub certificate: Certificate,
    /// Lambda, plus the allowance for measurement error.
    pub level: f64,
    /// What delta multiplies in that allowance.
    pub delta_norm: f64,
    /// By [`Side`]: the constraints that were tightest or most broken, with their ratio to the bound.
    pub tightest: [Vec<(usize, f64)>; 2],
}

/// A dual point whose prices keep within the weights that are too small for any rescaling to help.
struct Projected {
    dual: SparseVector,
    /// X u, with the intercept's share.
    image: Vec<f64>,
    /// Those weights, with room for rounding error.
    allowed: SparseVector,
}

impl CurvedProblem<'_> {
    /// Checks `claim` over all p features, and reports the `wanted` tightest constraints of each side.
    pub fn certify(&self, claim: &Claim<'_>, wanted: usize) -> Result<Verdict> {
        let (sample, instance) = (&self.sample, claim.instance);
        let norm =
            |point: &SparseVector| point.iter().map(|(j, x)| self.weight(instance, j) * x.abs()).sum::<f64>();
        let fitted: Vec<f64> = self.image(claim.primal)?.iter().map(|x| x + claim.intercept).collect();
        let predictors: Vec<f64> = fitted.iter().zip(&sample.offset).map(|(x, offset)| x + offset).collect();
        let expansion = sample.expand(&predictors);
        let objective = norm(claim.primal);
        let delta_norm = expansion.rms_variance * objective;
        let level = instance.lambda + claim.delta * delta_norm;
        let Projected { dual, image, allowed } = self.project(claim, &expansion.variances)?;
        let pricing = times(&expansion.variances, &image);

        let changed = || instance.weight_factors.indices.iter().map(|&j| (j, self.weight(instance, j)));
        let unprojected = changed().filter(|&(j, _)| allowed.get(j).is_none());
        let probes = [
            Probe { side: Side::Primal, point: claim.primal, level, overrides: changed().collect() },
            Probe {
                side: Side::Dual,
                point: &dual,
                level: 1.0,
                overrides: unprojected.chain(allowed.iter()).collect(),
            },
        ];
        let scan = Scan { limits: self.limits, probes: &probes, wanted, least_level: LEAST_LEVEL * self.top };
        // A scan takes its primal products from c, which leaves the scores.
        let explained: Vec<f64> =
            sample.target.iter().zip(&expansion.residuals).map(|(y, r)| y - r).collect();
        let vectors = vec![sample.for_design(&explained), sample.for_design(&pricing)];
        let found = self.design.scan_vectors(&scan, vectors)?;

        let balance = if sample.intercept { expansion.residuals.iter().sum::<f64>().abs() } else { 0.0 };
        let infeasibility = found.worst[0].max(balance) / self.reference(level);
        let dual_value = dot(&image, &expansion.residuals) + dot(&pricing, &fitted) - level * norm(&dual);
        // Nothing beats an objective of zero, as u = 0 proves.
        let gap = if objective == 0.0 {
            0.0
        } else {
            (1.0 - dual_value / found.worst[1].max(1.0) / objective).abs()
        };
        let is_number =
            (gap + infeasibility + expansion.mean_variance + predictors.iter().sum::<f64>()).is_finite();
        let certificate = if is_number { Certificate { infeasibility, gap } } else { Certificate::UNKNOWN };
        Ok(Verdict { certificate, level, delta_norm, tightest: found.tightest })
    }

    fn image(&self, point: &SparseVector) -> Result<Vec<f64>> {
        if point.is_empty() {
            return Ok(vec![0.0; self.sample.len()]);
        }
        Ok(self.sample.unweighted(&self.design.image(point)?).collect())
    }

    fn project(&self, claim: &Claim<'_>, variances: &[f64]) -> Result<Projected> {
        let (design, monitor) = (self.design, self.design.monitor());
        let weight = |j: usize| self.weight(claim.instance, j) / design.unit(j);
        let largest = claim.primal.indices.iter().map(|&j| weight(j)).fold(0.0, f64::max);
        let mut slight =
            [self.unpenalised, &claim.instance.weight_factors.indices, &claim.primal.indices].concat();
        slight.retain(|&j| weight(j) <= SLIGHT_WEIGHT * largest);
        slight.sort_unstable();
        slight.dedup();
        monitor.allow_doubles(
            "the unpenalised columns",
            2.0 * slight.len() as f64 * design.row_counts().0 as f64,
        )?;

        let mut columns = self.sample.columns(design, &slight)?;
        if self.sample.intercept {
            columns.push(Arc::from(vec![1.0; variances.len()]));
        }
        let columns: Vec<&[f64]> = columns.iter().map(|column| &**column).collect();
        let mut image = self.image(claim.dual)?;
        let total = norm_1(variances).max(f64::MIN_POSITIVE);
        let shares: Vec<f64> = variances.iter().map(|variance| variance / total).collect();
        if self.sample.intercept {
            let mean = dot(&shares, &image);
            image.iter_mut().for_each(|entry| *entry -= mean);
        }
        let limits = slight.iter().map(|&j| weight(j) / total).chain([0.0]);
        let prices = cross(&columns, &times(&shares, &image));
        let excess: Vec<f64> =
            prices.iter().zip(limits).map(|(q, limit)| q.clamp(-limit, limit) - q).collect();
        monitor.allow_doubles("a block of X'X", (columns.len() as f64).powi(2))?;
        let change =
            solve_dependent(weighted_gram(&columns, &shares, &columns, monitor)?.as_ref(), &excess, monitor)?;
        combine(&mut image, &columns, &change);

        let changes = slight.iter().zip(&change).map(|(&j, change)| (j, change / design.unit(j)));
        let size: f64 = claim.dual.iter().map(|(j, u)| design.unit(j) * u.abs()).sum();
        let noise = (PRODUCT_ROUNDING * total * size).max(f64::MIN_POSITIVE);
        let room = |j: usize| if weight(j) == 0.0 { FAILED_PROJECTION * noise } else { weight(j) + noise };
        let allowed = slight.iter().map(|&j| (j, room(j) * design.unit(j))).collect();
        Ok(Projected { dual: claim.dual.iter().chain(changes).collect(), image, allowed })
    }
}
