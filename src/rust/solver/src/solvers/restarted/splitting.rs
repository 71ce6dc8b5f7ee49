//! Peaceman-Rachford splitting of the optimality conditions, with Halpern's anchor.
//!
//! One operator is the pair of soft thresholds on b and u. The other is the rotation
//! (b, u) -> (-A u, A b). With b / weight as the real part and u * weight as the imaginary part of
//! one vector, its resolvent is the inverse of I + i gamma A, which is applied exactly. Each
//! feature is in units of its norm.

use super::resolvent::{Panels, Resolvent};
use super::steps::Steps;
use crate::design::{Design, Side, View};
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::numeric::kernels::soft_threshold;
use crate::program::{Instance, Problem, Solution};

/// One feature's share of the iterate. Each pair is for b, then u.
#[derive(Clone, Copy, Debug, Default)]
struct Feature {
    /// The point that the thresholds are applied to.
    state: [f64; 2],
    anchor: [f64; 2],
    /// The outcome of the thresholds: the candidate solution.
    point: [f64; 2],
    /// The squared change that the last iteration's operator made to the state.
    residual: f64,
    /// The weights of |b| and |u|, and the entry of c.
    weights: [f64; 2],
    target: f64,
    /// One over the norm, or zero for a feature that is left out.
    scale: f64,
}

impl Feature {
    fn threshold(&mut self, lengths: [f64; 2]) {
        self.point = [
            soft_threshold(self.state[0], lengths[0] * self.weights[0]),
            soft_threshold(self.state[1] + lengths[1] * self.target, lengths[1] * self.weights[1]),
        ];
    }

    /// The reflection through the thresholds, as a complex number.
    fn reflection(&self, weight: f64) -> [f64; 2] {
        [(2.0 * self.point[0] - self.state[0]) / weight, (2.0 * self.point[1] - self.state[1]) * weight]
    }

    /// Takes one anchored step, given the resolvent of the reflection.
    fn advance(&mut self, resolved: [f64; 2], steps: Steps, anchor_share: f64) {
        self.residual = 0.0;
        for (part, unit) in [steps.weight, 1.0 / steps.weight].into_iter().enumerate() {
            let change = 2.0 * (resolved[part] * unit - self.point[part]);
            self.residual += (change / unit).powi(2);
            self.state[part] =
                anchor_share * self.anchor[part] + (1.0 - anchor_share) * (self.state[part] + change);
        }
        self.threshold(steps.lengths());
    }
}

pub struct Splitting<'a> {
    view: &'a View<'a>,
    features: Vec<Feature>,
    gram: Panels<f64>,
    resolvent: Option<Resolvent>,
    pub steps: Steps,
    /// For wide data, Z times the reflection.
    image: Option<Vec<Vec<f64>>>,
}

impl<'a> Splitting<'a> {
    pub fn new(view: &'a View<'a>, steps: Steps) -> Result<Self> {
        let scales: Vec<f64> =
            view.norms().iter().map(|&norm| if norm > 0.0 { 1.0 / norm } else { 0.0 }).collect();
        view.monitor()
            .allow_doubles(super::MATRICES, 2.0 * (scales.len().min(view.n_rows()) as f64).powi(2))?;
        let is_wide = scales.len() > view.n_rows();
        let gram = if is_wide { Panels::of_rows(view, &scales)? } else { Panels::of_columns(view, &scales)? };
        let features = scales.iter().map(|&scale| Feature { scale, ..Feature::default() }).collect();
        Ok(Self { view, features, gram, resolvent: None, steps, image: is_wide.then(Vec::new) })
    }

    /// Turns to `instance`, from the state at which `start` would be a fixed point.
    pub fn aim(
        &mut self,
        problem: &Problem<'_>,
        instance: &Instance,
        start: &Solution,
        weight: f64,
    ) -> Result<()> {
        self.steps.weight = weight;
        let all: Vec<usize> = (0..self.features.len()).collect();
        let (fitted, dual_product) =
            (self.view.product(&all, &start.primal)?, self.view.product(&all, &start.dual)?);
        let lengths = self.steps.lengths();
        for (j, feature) in self.features.iter_mut().enumerate().filter(|(_, feature)| feature.scale > 0.0) {
            let weight =
                |side: Side| instance.radius(side) * problem.weight(side, instance, j) * feature.scale;
            feature.weights = [weight(Side::Dual), weight(Side::Primal)];
            feature.target = problem.limits.target[j] * feature.scale;
            let [b, u] =
                [&start.primal, &start.dual].map(|point| point.get(j).unwrap_or(0.0) / feature.scale);
            feature.state = [
                b + lengths[0] * dual_product[j] * feature.scale,
                u - lengths[1] * fitted[j] * feature.scale,
            ];
            feature.threshold(lengths);
        }
        self.restart(self.steps)
    }

    /// Drops the anchor at the current point, and goes on from there with new steps.
    pub fn restart(&mut self, steps: Steps) -> Result<()> {
        if self.resolvent.is_none() || steps.gamma != self.steps.gamma {
            // Free the old one first: it may be a quarter of the memory in use.
            self.resolvent = None;
            self.resolvent = Some(Resolvent::new(&self.gram, steps.gamma, self.view.monitor())?);
        }
        let (old, new) = (self.steps.lengths(), steps.lengths());
        self.steps = steps;
        for feature in &mut self.features {
            let (state, point) = (feature.state, feature.point);
            feature.state =
                [0, 1].map(|part| point[part] + (state[part] - point[part]) * new[part] / old[part]);
            feature.anchor = feature.state;
        }
        if let Some(image) = &mut self.image {
            *image = self.view.sweep(&[], 2, &mut self.features, |_, feature, _, factors| {
                factors.copy_from_slice(&feature.reflection(steps.weight).map(|part| part * feature.scale));
            })?;
        }
        Ok(())
    }

    /// One iteration, the `age`th since the restart. Returns its fixed-point residual.
    pub fn iterate(&mut self, age: usize) -> Result<f64> {
        self.view.monitor().check()?;
        let (steps, anchor_share) = (self.steps, 1.0 / (age + 1) as f64);
        let resolvent = self.resolvent.as_ref().expect("a restart comes first");
        if let Some(image) = &mut self.image {
            // Woodbury: (I + i gamma Z'Z)^-1 = I - i gamma Z' (I + i gamma Z Z')^-1 Z.
            let [re, im] = resolvent.apply([&image[0], &image[1]]);
            *image =
                self.view.sweep(&[&re, &im], 2, &mut self.features, |_, feature, products, factors| {
                    let ([re, im], rate) = (feature.reflection(steps.weight), steps.gamma * feature.scale);
                    feature.advance([re + rate * products[1], im - rate * products[0]], steps, anchor_share);
                    factors
                        .copy_from_slice(&feature.reflection(steps.weight).map(|part| part * feature.scale));
                })?;
        } else {
            let (re, im): (Vec<f64>, Vec<f64>) = self
                .features
                .iter()
                .map(|feature| <(f64, f64)>::from(feature.reflection(steps.weight)))
                .unzip();
            let [re, im] = resolvent.apply([&re, &im]);
            for (feature, (re, im)) in self.features.iter_mut().zip(re.into_iter().zip(im)) {
                feature.advance([re, im], steps, anchor_share);
            }
        }
        Ok(self.features.iter().map(|feature| feature.residual).sum::<f64>().sqrt())
    }

    /// The candidates for b and u, on the problem's scale.
    pub fn points(&self) -> [SparseVector; 2] {
        [0, 1].map(|part| {
            SparseVector::from_dense(self.features.iter().map(|feature| feature.point[part] * feature.scale))
        })
    }

    /// How far b and u have moved since the restart, then how far their subgradients have.
    pub fn travelled(&self) -> [[f64; 2]; 2] {
        let lengths = self.steps.lengths();
        let mut squares = [[0.0; 2]; 2];
        for feature in &self.features {
            let mut anchored = Feature { state: feature.anchor, ..*feature };
            anchored.threshold(lengths);
            for part in 0..2 {
                let moved = feature.point[part] - anchored.point[part];
                squares[0][part] += moved.powi(2);
                squares[1][part] +=
                    ((feature.state[part] - anchored.state[part] - moved) / lengths[part]).powi(2);
            }
        }
        squares.map(|pair| pair.map(f64::sqrt))
    }
}
