//! How well the folds of a cross-validation predict the rows that they leave out.

use super::data::Data;
use super::family::{Family, Training};
use super::walker::{Model, Walker};
use crate::error::Result;
use crate::numeric::each_in_parallel;

/// A loss by which predictions are judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Deviance,
    SquaredError,
    AbsoluteError,
    Misclassification,
    /// One less the area under the ROC curve.
    Misranking,
}

/// A row that a fold leaves out.
#[derive(Clone, Copy)]
struct Prediction {
    response: f64,
    weight: f64,
    predictor: f64,
}

impl Measure {
    /// The mean loss, times the total weight.
    fn total(self, family: &dyn Family, rows: &mut [Prediction]) -> f64 {
        let loss: &dyn Fn(f64, f64) -> f64 = match self {
            Self::Deviance => &|y, predictor| family.deviance(y, predictor),
            Self::SquaredError => &|y, predictor| (y - family.mean(predictor)).powi(2),
            Self::AbsoluteError => &|y, predictor| (y - family.mean(predictor)).abs(),
            Self::Misclassification => &|y, predictor| if family.mean(predictor) > 0.5 { 1.0 - y } else { y },
            Self::Misranking => {
                return misranked_share(rows) * rows.iter().map(|row| row.weight).sum::<f64>();
            }
        };
        rows.iter().map(|row| row.weight * loss(row.response, row.predictor)).sum()
    }
}

/// Of the pairs of a success and a failure, the share in which the failure ranks higher. A tie is half.
fn misranked_share(rows: &mut [Prediction]) -> f64 {
    rows.sort_by(|a, b| a.predictor.total_cmp(&b.predictor));
    let (mut successes, mut failures, mut misranked) = (0.0, 0.0, 0.0);
    for tie in rows.chunk_by(|a, b| a.predictor == b.predictor) {
        let won: f64 = tie.iter().map(|row| row.weight * row.response).sum();
        let lost: f64 = tie.iter().map(|row| row.weight * (1.0 - row.response)).sum();
        misranked += lost * (successes + 0.5 * won);
        (successes, failures) = (successes + won, failures + lost);
    }
    if misranked > 0.0 { misranked / (successes * failures) } else { 0.0 }
}

/// The held-out deviance and `measure` of the models `at`. `walkers` are the full path and its folds.
pub(super) fn held_out_errors(walkers: &[Walker<'_>], at: usize, measure: Measure) -> Result<[f64; 2]> {
    let full = walkers[0].training;
    let folds: Vec<_> =
        walkers[1..].iter().map(|fold| (&fold.training.rows.weights, &fold.models[at])).collect();
    let errors = each_in_parallel(&folds, |&(weights, model)| {
        let mut rows = predictions(full, weights, model)?;
        Ok([Measure::Deviance, measure].map(|measure| measure.total(full.settings.family, &mut rows)))
    })?;
    Ok([0, 1].map(|kind| errors.iter().map(|fold| fold[kind]).sum()))
}

/// Only the design of the `full` path sees the rows that a fold with these `weights` leaves out, so the
/// fold's `model` is put on its scale.
fn predictions(full: Training<'_>, weights: &[f64], model: &Model) -> Result<Vec<Prediction>> {
    let Data::Response { y, offset } = full.data else { return Ok(Vec::new()) };
    let (summary, coefficients) = (full.columns.summary(), &model.coefficients);
    let varying = coefficients.iter().filter(|&(j, _)| summary.scales[j].is_finite());
    let image =
        full.problem.design.factored()?.image(&varying.map(|(j, b)| (j, b * summary.scales[j])).collect())?;
    let intercept =
        model.intercept + coefficients.iter().map(|(j, b)| b * summary.moments[j].centre).sum::<f64>();
    let predict = |(i, &weight): (usize, &f64)| {
        let predictor = intercept + image[i] / weight.sqrt() + offset.map_or(0.0, |offset| offset[i]);
        Prediction { response: y[i], weight, predictor }
    };
    let held_out =
        full.rows.weights.iter().enumerate().filter(|&(i, &weight)| weight > 0.0 && weights[i] == 0.0);
    Ok(held_out.map(predict).collect())
}
