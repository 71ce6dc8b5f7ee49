//! The step lengths of the splitting, and when to restart it with better ones.

use crate::program::{Instance, Problem};

/// How far the weight may move from its natural value. Left free it can run away, since a longer
/// step makes a point travel further, which asks for a longer step.
const WEIGHT_BAND: f64 = 3.0;
/// Gamma is changed, at the price of a new inverse, only when it is off by this factor.
const GAMMA_BAND: f64 = 1.65;

/// The step lengths of b and u are `gamma * weight^2` and `gamma / weight^2`.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub gamma: f64,
    pub weight: f64,
}

impl Steps {
    /// The steps to start from. Errors in the primal constraints count against lambda and those
    /// in the dual ones against 1, and this weight lets the two fall together.
    pub fn natural(problem: &Problem<'_>, instance: &Instance) -> Self {
        let lambda = instance.lambda.max(1e-4 * problem.reference_lambda(0.0));
        Self { gamma: 3.0, weight: (2.0 * lambda).sqrt() }
    }

    pub fn lengths(self) -> [f64; 2] {
        [self.gamma * self.weight.powi(2), self.gamma / self.weight.powi(2)]
    }

    /// Moves halfway, on the log scale, to the steps that balance the distances travelled.
    pub fn adapted(self, natural: Self, [points, subgradients]: [[f64; 2]; 2], may_invert: bool) -> Self {
        let mut steps = self;
        let weight = (points[0] / points[1]).sqrt();
        if weight.is_normal() {
            let weight = weight.clamp(natural.weight / WEIGHT_BAND, natural.weight * WEIGHT_BAND);
            steps.weight = (self.weight * weight).sqrt();
        }
        let factor = (points[0] / subgradients[0] * points[1] / subgradients[1]).sqrt() / self.gamma;
        if may_invert && factor.is_normal() && factor.max(1.0 / factor) > GAMMA_BAND {
            steps.gamma = (self.gamma * factor.clamp(0.1, 10.0).sqrt()).clamp(1e-2, 1e6);
        }
        steps
    }
}

/// The iterations since the last restart.
#[derive(Default)]
pub struct Epoch {
    pub age: usize,
    first_residual: f64,
    last_residual: f64,
}

impl Epoch {
    /// Counts an iteration. A restart is due once the residual has fallen far, or has fallen and
    /// turned, or the epoch makes up much of the run (the rules of Applegate et al., 2021).
    pub fn ends_with(&mut self, residual: f64, iteration: usize) -> bool {
        self.age += 1;
        if self.age == 1 {
            self.first_residual = residual;
        }
        let rising = residual > std::mem::replace(&mut self.last_residual, residual);
        let enough = if rising { 0.8 } else { 0.2 };
        self.age >= 10 && (residual <= enough * self.first_residual || 5 * self.age >= 2 * iteration)
    }
}
