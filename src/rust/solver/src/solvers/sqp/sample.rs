//! The rows of a generalised linear model, and its likelihood near given linear predictors.

use std::sync::Arc;

use crate::design::{Factored, Observations};
use crate::error::{Error, Result};
use crate::numeric::kernels::{dot, sum_of};

/// If the leverages do not reach the degrees of freedom by then, the model is as good as saturated.
const MOST_LEVERAGE_STEPS: usize = 50;

/// A likelihood with its canonical link, as a function of one row's linear predictor.
pub trait Likelihood: Send + Sync {
    fn link(&self, mean: f64) -> f64;

    /// Finite for every finite `predictor`.
    fn local(&self, response: f64, predictor: f64) -> Local;

    fn deviance(&self, response: f64, predictor: f64) -> f64;
}

/// One row at one linear predictor.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    /// The response less its mean.
    pub residual: f64,
    pub variance: f64,
    /// The logarithm of the variance to within about 1, even where the variance underflows.
    pub log_variance: f64,
    /// The derivative of that logarithm.
    pub skew: f64,
}

/// All rows at their linear predictors.
pub struct Expansion {
    /// Times the row weights, as are the variances.
    pub residuals: Vec<f64>,
    pub variances: Vec<f64>,
    pub skews: Vec<f64>,
    /// What a unit move of each predictor counts for in the length of a step. A row whose variance
    /// is negligible may move further than the rest.
    pub caution: Vec<f64>,
    /// The weighted mean of the variances, and their root mean square.
    pub mean_variance: f64,
    pub rms_variance: f64,
}

/// The rows that have a positive weight.
pub struct Sample {
    likelihood: Box<dyn Likelihood>,
    /// Their places among the `n_rows` of the design.
    places: Vec<usize>,
    n_rows: usize,
    /// These sum to 1.
    weights: Vec<f64>,
    inverse_roots: Vec<f64>,
    response: Vec<f64>,
    /// Its weighted root mean square, or 1 if that is zero.
    pub size: f64,
    pub offset: Vec<f64>,
    pub intercept: bool,
    /// The vector whose products with the columns make up the design's vector c.
    pub target: Vec<f64>,
}

impl Sample {
    /// `rows` are those with which the design was opened.
    pub fn new(
        likelihood: Box<dyn Likelihood>,
        rows: &Observations,
        response: &[f64],
        offset: Option<&[f64]>,
    ) -> Self {
        let weights = &rows.weights;
        let places: Vec<usize> = (0..weights.len()).filter(|&i| weights[i] > 0.0).collect();
        let kept = |values: &[f64]| places.iter().map(|&i| values[i]).collect::<Vec<f64>>();
        let size = sum_of([&kept(weights), &kept(response)], |[weight, y]| weight * y * y).sqrt();
        Self {
            likelihood,
            n_rows: weights.len(),
            weights: kept(weights),
            inverse_roots: places.iter().map(|&i| weights[i].sqrt().recip()).collect(),
            response: kept(response),
            size: if size > 0.0 { size } else { 1.0 },
            offset: offset.map_or_else(|| vec![0.0; places.len()], kept),
            intercept: rows.intercept,
            target: places.iter().map(|&i| weights[i] * rows.response[i]).collect(),
            places,
        }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// A column or an image of the design, without the root weights that it carries there.
    pub fn unweighted<'s>(&'s self, vector: &'s [f64]) -> impl Iterator<Item = f64> + 's {
        self.places.iter().zip(&self.inverse_roots).map(|(&i, inverse)| vector[i] * inverse)
    }

    /// The vector whose products with the design's columns are those of `vector` with [`Self::columns`].
    pub fn for_design(&self, vector: &[f64]) -> Vec<f64> {
        let mut full = vec![0.0; self.n_rows];
        for ((&i, inverse), value) in self.places.iter().zip(&self.inverse_roots).zip(vector) {
            full[i] = value * inverse;
        }
        full
    }

    /// The columns of `features`, each scaled to a weighted mean square of 1.
    pub fn columns(&self, design: &dyn Factored, features: &[usize]) -> Result<Vec<Arc<[f64]>>> {
        if features.is_empty() {
            return Ok(Vec::new());
        }
        let block = design.columns(features)?;
        let column = |(at, &j): (usize, &usize)| {
            let scale = design.unit(j).recip();
            self.unweighted(block.col_as_slice(at)).map(|x| x * scale).collect()
        };
        Ok(features.iter().enumerate().map(column).collect())
    }

    pub fn expand(&self, predictors: &[f64]) -> Expansion {
        let [mut residuals, mut variances, mut skews, mut caution] = [(); 4].map(|()| vec![0.0; self.len()]);
        let (mut mean_variance, mut mean_square) = (0.0, 0.0);
        for (i, &weight) in self.weights.iter().enumerate() {
            let local = self.likelihood.local(self.response[i], predictors[i]);
            (residuals[i], variances[i]) = (weight * local.residual, weight * local.variance);
            (skews[i], caution[i]) = (local.skew, local.log_variance);
            mean_variance += variances[i];
            mean_square += variances[i] * local.variance;
        }
        let typical = mean_variance.ln();
        caution.iter_mut().for_each(|entry| *entry = 1.0 / (1.0 + 0.5 * (typical - *entry).max(0.0)));
        Expansion { residuals, variances, skews, caution, mean_variance, rms_variance: mean_square.sqrt() }
    }

    /// The weighted mean of the rows' deviances.
    pub fn deviance(&self, predictors: &[f64]) -> f64 {
        let rows = self.weights.iter().zip(&self.response).zip(predictors);
        rows.map(|((weight, &y), &predictor)| weight * self.likelihood.deviance(y, predictor)).sum()
    }

    /// An estimate of the mean deviance on new rows, for a fit with `df` parameters.
    ///
    /// Leaving a row out moves its predictor against its residual, by x'H^-1 x times that. This
    /// takes the one value for all rows with which their leverages add up to `df`. In the linear
    /// model, that is generalised cross-validation.
    pub fn expected_deviance(&self, predictors: &[f64], df: usize) -> f64 {
        let Expansion { residuals, variances, .. } = self.expand(predictors);
        let mut spread = 0.0;
        // The sum is concave, so Newton's method climbs to the root from below.
        for _ in 0..MOST_LEVERAGE_STEPS {
            let leverages = sum_of([&variances], |[v]| v * spread / (1.0 + v * spread));
            if leverages >= (1.0 - 1e-6) * df as f64 && df < self.len() {
                let left_out: Vec<f64> =
                    predictors.iter().zip(residuals).map(|(x, r)| x - spread * r).collect();
                return self.deviance(&left_out);
            }
            spread += (df as f64 - leverages) / sum_of([&variances], |[v]| v / (1.0 + v * spread).powi(2));
        }
        f64::INFINITY
    }

    /// The intercept of the model that has nothing else, by bisection.
    pub fn null_intercept(&self) -> Result<f64> {
        let mean = dot(&self.weights, &self.response) / self.weights.iter().sum::<f64>();
        let first = self.response[0];
        let centre =
            self.likelihood.link(if self.response.iter().all(|&y| y == first) { first } else { mean });
        if !centre.is_finite() {
            return Err(Error::Separated);
        }
        let ends = self.offset.iter().map(|offset| centre - offset);
        let (mut low, mut high) =
            ends.fold((f64::MAX, f64::MIN), |(low, high), end| (end.min(low), end.max(high)));
        // Newton's method takes over from here.
        while high - low > 0.1 * (1.0 + 1e-12 * low.abs()) {
            let middle = 0.5 * low + 0.5 * high;
            let predictors: Vec<f64> = self.offset.iter().map(|offset| offset + middle).collect();
            *(if self.expand(&predictors).residuals.iter().sum::<f64>() > 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        Ok(0.5 * low + 0.5 * high)
    }
}
