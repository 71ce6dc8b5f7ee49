//! Logistic regression. The response is a share of successes, whose trials are in the row weights.

use super::glm::{Distribution, Local};
use crate::numeric::exponential::exp;

#[derive(Clone, Copy, Debug)]
pub struct Binomial;

impl Distribution for Binomial {
    fn link(mean: f64) -> f64 {
        mean.ln() - (-mean).ln_1p()
    }

    /// Both probabilities come from the odds of the rarer outcome, so that neither overflows or cancels.
    #[inline(always)]
    fn local(response: f64, predictor: f64) -> Local {
        let odds = exp(-predictor.abs());
        let likelier = 1.0 / (1.0 + odds);
        let (success, failure) =
            if predictor >= 0.0 { (likelier, odds * likelier) } else { (odds * likelier, likelier) };
        Local {
            residual: response * failure - (1.0 - response) * success,
            variance: success * failure,
            log_variance: -predictor.abs(),
            skew: failure - success,
        }
    }

    fn deviance(response: f64, predictor: f64) -> f64 {
        let surprise = if predictor >= 0.0 { (1.0 - response) * predictor } else { -response * predictor };
        let entropy = |share: f64| if 0.0 < share && share < 1.0 { -share * share.ln() } else { 0.0 };
        let excess =
            surprise + (-predictor.abs()).exp().ln_1p() - entropy(response) - entropy(1.0 - response);
        2.0 * excess.max(0.0)
    }
}
