//! Algorithms 1 to 3 of Wu, Chao, Liang, Tang and Zhang (2025), iterate for iterate.
//!
//! An iteration is two passes over X, and the p by p matrix is never formed.

mod eigenvalues;
mod shard;
mod stopping;

use eigenvalues::block_eigenvalues;
pub(crate) use shard::{Feature, Placement, PrimalStep, Shard, Steps};
pub(crate) use stopping::StepRule;

use crate::design::{Factored, Side};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::task::Task;
use crate::program::{
    Algorithm, Baseline, Instance, Job, Method, Problem, Resume, Solution, Solver, StepSizes,
};

/// The paper's start for every entry of beta, z and u.
pub(crate) const DEFAULT_INIT: f64 = 1e-3;

/// The paper's z, from which a warm start goes on.
struct Slack(Vec<f64>);

impl StepSizes {
    fn new(
        problem: &Problem<'_>,
        design: &dyn Factored,
        method: &Method,
        blocks: Option<&[usize]>,
    ) -> Result<Self> {
        let n = design.row_counts().1 as f64;
        let count = blocks.and_then(|blocks| blocks.iter().max()).map_or(1, |last| last + 1);
        let needs_whole = method.mu.is_none() || (method.eta.is_none() && count == 1);
        let whole = if needs_whole { n * n * block_eigenvalues(design, None)?[0] } else { 0.0 };
        let mu = method
            .mu
            .unwrap_or_else(|| Baseline::mu_factor(method.algorithm) * default_mu(problem, n, whole));
        let eta = match method.eta {
            Some(eta) => vec![eta; count],
            None if count == 1 => vec![mu * whole + 1.0],
            None => block_eigenvalues(design, blocks)?.iter().map(|value| mu * n * n * value + 1.0).collect(),
        };
        Ok(Self { mu, eta })
    }
}

/// The paper gives no mu. This one makes the steps of beta and u proportional to their sizes:
/// about lambda_max / s^2 and 1 / (n s^2) for columns of norm s. `eigenvalue` is that of A'A.
fn default_mu(problem: &Problem<'_>, n: f64, eigenvalue: f64) -> f64 {
    if eigenvalue == 0.0 {
        return 1.0;
    }
    let balanced = 10.0 / (n * problem.reference_lambda(0.0).max(1e-100) * eigenvalue.sqrt());
    // Below this the 1 in eta would set the step of beta, and a smaller mu would only slow u.
    balanced.max(1.0 / eigenvalue)
}

pub(crate) struct Ppa<'a> {
    problem: &'a Problem<'a>,
    method: &'a Method,
    design: &'a dyn Factored,
    placement: &'a dyn Placement,
    /// The blocks that have their own step size.
    blocks: Option<&'a [usize]>,
    sizes: StepSizes,
    /// The last l1 solution, from which the next lambda starts.
    last: Option<Solution>,
}

impl<'a> Ppa<'a> {
    pub fn new(problem: &'a Problem<'a>, method: &'a Method, placement: &'a dyn Placement) -> Result<Self> {
        let design = problem.design.factored()?;
        // Algorithm 2 has one step size for all blocks, so its blocks change nothing.
        let by_block =
            matches!(method.algorithm, Algorithm::ImprovedPpa | Algorithm::Baseline(Baseline::Tadmm));
        let blocks = method.blocks.as_deref().filter(|_| by_block);
        let sizes = StepSizes::new(problem, design, method, blocks)?;
        Ok(Self { problem, method, design, placement, blocks, sizes, last: None })
    }

    fn prepare(&self, instance: &Instance, start: Option<&Solution>) -> Vec<Feature> {
        let n = self.design.row_counts().1 as f64;
        let init = self.method.init.unwrap_or(DEFAULT_INIT);
        let start = start.and_then(|start| Some((start, start.resume.get::<Slack>()?)));
        let feature = |(j, target): (usize, &f64)| {
            let cost = self.problem.weight(Side::Dual, instance, j);
            let takes_part = cost.is_finite();
            let bound = if takes_part {
                n * instance.lambda * self.problem.weight(Side::Primal, instance, j)
            } else {
                0.0
            };
            let (beta, z, u) = match start {
                Some((Solution { primal, dual, .. }, Slack(z))) => {
                    (primal.get(j).unwrap_or(0.0), z[j], dual.get(j).unwrap_or(0.0) / n)
                }
                _ if takes_part => (init, init, init),
                _ => (0.0, 0.0, 0.0),
            };
            let eta = self.sizes.eta[self.blocks.map_or(0, |blocks| blocks[j])];
            Feature { beta, z, u, step: 0.0, target: n * target, cost, bound, eta }
        };
        self.problem.limits.target.iter().enumerate().map(feature).collect()
    }

    /// Returns the last iterate and the number of iterations.
    fn iterate(&self, features: Vec<Feature>, mut rule: StepRule) -> Result<(Vec<Feature>, usize)> {
        if let Algorithm::Baseline(baseline) = self.method.algorithm {
            let mut shard = Shard { view: self.design.view()?, features };
            let iterations = baseline.iterate(&mut shard, &self.sizes, rule)?;
            return Ok((shard.features, iterations));
        }
        let dual_rate = self.sizes.mu / (self.sizes.eta.len() + 1) as f64;
        let mut steps = self.placement.place(features)?;
        let [mut beta_image, mut dual_image] = steps.images()?;
        loop {
            let step = steps.primal_step(&dual_image)?;
            let leading: Vec<f64> =
                step.image.iter().zip(&beta_image).map(|(new, old)| 2.0 * new - old).collect();
            dual_image = steps.dual_step(&leading, self.sizes.mu, dual_rate)?;
            beta_image = step.image;
            if rule.is_met(step.step_square, step.beta_square) {
                return Ok((steps.take_features()?, rule.iterations));
            }
        }
    }
}

impl Solver for Ppa<'_> {
    fn advance<'s>(&'s mut self, jobs: &'s [Job<'s>]) -> Task<'s, Vec<Solution>> {
        Box::pin(async move {
            let job = &jobs[0];
            if self.problem.limits.target.iter().all(|&entry| entry == 0.0) {
                // With c = 0 the answer is zero, and the step sizes have no scale to go by.
                let solution = Solution::zero(&job.instance, self.method.algorithm);
                return Ok(vec![solution.certified(self.problem)?]);
            }
            let last = self.last.take();
            let start = job.start.or(last.as_ref());
            let rule = StepRule::new(self.problem, self.method, &job.instance, start.is_some());
            let (features, iterations) = self.iterate(self.prepare(&job.instance, start), rule)?;
            let n = self.design.row_counts().1 as f64;
            let primal = SparseVector::from_dense(features.iter().map(|feature| feature.beta));
            let dual = SparseVector::from_dense(features.iter().map(|feature| n * feature.u));
            let solution = Solution {
                iterations,
                resume: Resume::new(Slack(features.iter().map(|feature| feature.z).collect())),
                ..Solution::new(&job.instance, primal, dual, self.method.algorithm)
            };
            self.last = if job.stage == 0 { Some(solution.clone()) } else { last };
            Ok(vec![solution.certified(self.problem)?])
        })
    }

    fn step_sizes(&self) -> Option<StepSizes> {
        Some(self.sizes.clone())
    }
}
