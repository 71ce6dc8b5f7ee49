//! Generalised linear models: independent rows, and a canonical link.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{Expansion, Family, Hessian, Likelihood, move_weight};
use crate::design::Metric;
use crate::error::{Error, Result};
use crate::numeric::kernels::{add_scaled, dot, larger, reduce, sum, sum_of, times, vectorised};
use crate::numeric::root::{Bracket, Miss, Trial};

/// A row can be fitted so badly that its variance is lost in rounding error, though its residual is
/// not. No Newton step could then find the way back, so the variance counts as this share of it.
const LEAST_VARIANCE: f64 = 1e-6;
/// The square of a shorter step of the intercept is rounding error.
const LAST_STEP: f64 = 1e-8;
/// Enough for bisection to use up the digits of an intercept.
const MOST_STEPS: usize = 200;

/// One row's likelihood as a function of its whole linear predictor.
pub trait Distribution: Send + Sync {
    const IS_LEAST_SQUARES: bool = false;

    fn link(mean: f64) -> f64;

    /// Finite for every finite `predictor`.
    fn local(response: f64, predictor: f64) -> Local;

    fn deviance(response: f64, predictor: f64) -> f64;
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

/// A response with the distribution `D`.
pub struct Glm<'a, D> {
    pub(super) response: &'a [f64],
    offset: Option<&'a [f64]>,
    distribution: PhantomData<D>,
}

impl<'a, D> Glm<'a, D> {
    pub fn new(response: &'a [f64], offset: Option<&'a [f64]>) -> Self {
        Self { response, offset, distribution: PhantomData }
    }

    pub(super) fn offset(&self, row: usize) -> f64 {
        self.offset.map_or(0.0, |offset| offset[row])
    }
}

impl<D: Distribution> Family for Glm<'_, D> {
    fn likelihood(&self, weights: &[f64], intercept: bool) -> Arc<dyn Likelihood + '_> {
        // Measuring from one of the responses makes the mean of a constant one exact.
        let first = weights.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        let origin = self.response[first];
        let used = |(&y, &weight): (&f64, &f64)| if weight > 0.0 { y } else { origin };
        let response: Vec<f64> = self.response.iter().zip(weights).map(used).collect();
        let centre = D::link(origin + sum_of([weights, &response], |[weight, y]| weight * (y - origin)));
        Arc::new(Rows { glm: self, weights: weights.to_vec(), response, first, intercept, centre })
    }

    fn target(&self) -> Vec<f64> {
        let offset = |i: usize| if D::IS_LEAST_SQUARES { self.offset(i) } else { 0.0 };
        self.response.iter().enumerate().map(|(i, y)| y - offset(i)).collect()
    }

    fn is_least_squares(&self) -> bool {
        D::IS_LEAST_SQUARES
    }
}

/// A row of weight zero is computed as a copy of the `first` that has a weight, so that every loop runs over whole
/// vectors and meets only finite numbers.
struct Rows<'a, D> {
    glm: &'a Glm<'a, D>,
    weights: Vec<f64>,
    response: Vec<f64>,
    first: usize,
    intercept: bool,
    /// The link of the mean response.
    centre: f64,
}

/// The fields of every row's [`Local`].
struct Locals {
    residuals: Vec<f64>,
    variances: Vec<f64>,
    log_variances: Vec<f64>,
    skews: Vec<f64>,
}

impl<D: Distribution> Rows<'_, D> {
    fn with_offset(&self, predictors: &[f64]) -> Vec<f64> {
        let mut sums = super::plus_offset(predictors, self.glm.offset);
        let first = sums[self.first];
        sums.iter_mut()
            .zip(&self.weights)
            .for_each(|(sum, &weight)| *sum = if weight > 0.0 { *sum } else { first });
        sums
    }

    /// The `predictors` have their offset.
    fn locals(&self, predictors: &[f64], intercept: f64) -> Locals {
        let [mut residuals, mut variances, mut log_variances, mut skews] =
            [(); 4].map(|()| vec![0.0; predictors.len()]);
        let outputs = residuals.iter_mut().zip(&mut variances).zip(log_variances.iter_mut().zip(&mut skews));
        let rows = outputs.zip(self.response.iter().zip(predictors));
        vectorised(
            #[inline(always)]
            move || {
                for (((residual, variance), (log_variance, skew)), (&y, predictor)) in rows {
                    let local = D::local(y, predictor + intercept);
                    (*residual, *variance) = (local.residual, local.variance);
                    (*log_variance, *skew) = (local.log_variance, local.skew);
                }
            },
        );
        Locals { residuals, variances, log_variances, skews }
    }

    /// The intercept that balances the residuals, by Newton's method within a bracket, and the rows there.
    fn profile(&self, predictors: &[f64], near: Option<&Expansion>) -> Result<(f64, Locals)> {
        let (centre, whole) = (self.centre, self.with_offset(predictors));
        if !self.intercept {
            return Ok((0.0, self.locals(&whole, 0.0)));
        } else if !centre.is_finite() {
            return Err(Error::Separated);
        }
        let first = whole[self.first];
        let [above, below] = reduce([&whole], move |[entry]| [entry - first, first - entry], larger);
        let (low, high) = (centre - (first + above), centre - (first - below));
        let guess = match near {
            Some(near) => {
                let shift =
                    sum_of([near.hessian.diagonal(), predictors, &near.predictors], |[v, a, b]| v * (a - b));
                near.intercept - shift / sum(near.hessian.diagonal())
            }
            None => centre - dot(&self.weights, &whole),
        };
        let (mut intercept, mut last) = (f64::INFINITY, None);
        // If no step is the last, bisection has used up the digits, and the last trial stands.
        Bracket { low, high }.search(guess.max(low).min(high), MOST_STEPS, |at, _| {
            let last_step = (at - std::mem::replace(&mut intercept, at)).abs();
            let Locals { residuals, variances, skews, .. } = last.insert(self.locals(&whole, at));
            let [balance, variance, growth] = reduce(
                [&self.weights, residuals, variances, skews],
                |[weight, residual, variance, skew]| {
                    [residual, variance, variance * skew].map(|x| weight * x)
                },
                |a, b| a + b,
            );
            let (step, skew) = (balance / variance.max(f64::MIN_POSITIVE), growth / variance);
            if step.abs() <= LAST_STEP {
                add_scaled(residuals, -step, variances);
                variances
                    .iter_mut()
                    .zip(&*skews)
                    .for_each(|(variance, skew)| *variance += *variance * skew * step);
                intercept += step;
                return Ok(Trial::Final(()));
            }
            // Newton's step, as if the variances kept changing at their present rate. For counts that is exact.
            let step = Some((skew * step).ln_1p() / skew).filter(|step| step.is_finite()).unwrap_or(step);
            // A step that has not halved gains less than bisection would.
            let proposal = (step.abs() <= 0.5 * last_step).then_some(at + step);
            Ok(Trial::Miss(Miss { at, is_below_root: balance > 0.0, proposal, reach: [low, high] }))
        })?;
        Ok((intercept, last.expect("there has been a trial")))
    }
}

impl<D: Distribution> Likelihood for Rows<'_, D> {
    fn expand(&self, predictors: &[f64], near: Option<&Expansion>) -> Result<Expansion> {
        let (intercept, Locals { mut residuals, mut variances, log_variances: mut move_weights, skews }) =
            self.profile(predictors, near)?;
        let [mean_variance, mean_square] =
            reduce([&self.weights, &variances], |[weight, v]| [weight * v, weight * v * v], |a, b| a + b);
        let (log_typical, mut diagonal) = (mean_variance.ln(), vec![0.0; variances.len()]);
        let rows = residuals.iter_mut().zip(&mut variances).zip(diagonal.iter_mut().zip(&mut move_weights));
        vectorised(
            #[inline(always)]
            move || {
                for (((residual, variance), (diagonal, moving)), &weight) in rows.zip(&self.weights) {
                    (*residual, *variance) = (weight * *residual, weight * *variance);
                    let least = if D::IS_LEAST_SQUARES { 0.0 } else { LEAST_VARIANCE * residual.abs() };
                    *diagonal = larger(*variance, least);
                    *moving = if weight > 0.0 { move_weight(*moving, log_typical) } else { 0.0 };
                }
            },
        );
        let inverse_total = mean_variance.max(f64::MIN_POSITIVE).recip();
        let shares =
            self.intercept.then(|| variances.iter().map(|variance| variance * inverse_total).collect());
        let hessian = Arc::new(Diagonal { variances, diagonal, shares, skews, move_weights });
        Ok(Expansion {
            predictors: predictors.to_vec(),
            intercept,
            residuals,
            hessian,
            mean_variance,
            rms_variance: mean_square.sqrt(),
        })
    }

    fn deviance(&self, predictors: &[f64], intercept: f64) -> f64 {
        let rows = self.weights.iter().zip(&self.response).zip(self.with_offset(predictors));
        rows.map(|((weight, &y), x)| if *weight > 0.0 { weight * D::deviance(y, x + intercept) } else { 0.0 })
            .sum()
    }

    fn size(&self) -> f64 {
        let square = sum_of([&self.weights, &self.response], |[weight, y]| weight * y * y);
        if square > 0.0 { square.sqrt() } else { 1.0 }
    }
}

/// A diagonal Hessian, less the part that an intercept takes up.
struct Diagonal {
    variances: Vec<f64>,
    /// The same, raised to [`LEAST_VARIANCE`].
    diagonal: Vec<f64>,
    /// With an intercept: each row's share of the variances.
    shares: Option<Vec<f64>>,
    skews: Vec<f64>,
    move_weights: Vec<f64>,
}

impl Diagonal {
    /// What the intercept leaves of `vector`, times `factors`.
    fn centred(&self, vector: &[f64], factors: &[f64]) -> Vec<f64> {
        let mean = self.shares.as_ref().map_or(0.0, |shares| dot(shares, vector));
        vector.iter().zip(factors).map(|(entry, factor)| (entry - mean) * factor).collect()
    }
}

impl Metric for Diagonal {
    fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    fn is_centred(&self) -> bool {
        self.shares.is_some()
    }

    fn is_diagonal(&self) -> bool {
        true
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.centred(vector, &self.variances)
    }
}

impl Hessian for Diagonal {
    fn variances(&self) -> &[f64] {
        &self.variances
    }

    fn derivative(&self, vector: &[f64], along: &[f64]) -> Vec<f64> {
        let mut change = times(&self.times(vector), &self.centred(along, &self.skews));
        if let Some(shares) = &self.shares {
            let total = sum(&change);
            add_scaled(&mut change, -total, shares);
        }
        change
    }

    fn row_moves(&self, change: &[f64]) -> Vec<f64> {
        self.centred(change, &self.move_weights)
    }

    fn row_scores(&self, column: &[f64], residuals: &[f64]) -> Vec<f64> {
        self.centred(column, residuals)
    }
}
