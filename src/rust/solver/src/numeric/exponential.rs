//! An exponential function that the compiler can vectorise, as it cannot the system's, and a quick logarithm.

use std::f64::consts::{LN_2, LOG2_E};

/// Outside these, which are just within the range of normal doubles, the result is taken as zero or infinite.
const LEAST: f64 = -708.0;
const LARGEST: f64 = 709.0;
/// Adding this rounds a number to a whole one, which then stands in the lowest bits of the sum.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 in two parts. The first has so few digits that its product with an exponent is exact.
const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_TAIL: f64 = (LN_2 - LN_2_HEAD) + 2.319_046_813_846_299_6e-17;
/// 1 / k!, up to the last term that a double can see within half of ln 2 from zero.
const TAYLOR: [f64; 14] = {
    let (mut terms, mut k) = ([1.0; 14], 1);
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// `x.exp()` to within two units of the last place, as 2^k exp(r) for the least r = x - k ln 2.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = (x - k * LN_2_HEAD) - k * LN_2_TAIL;
    // Terms are summed in pairs, so that they do not all wait for one another.
    let (square, pair) = (r * r, |k: usize| TAYLOR[k] + TAYLOR[k + 1] * r);
    let (fourth, four) = (square * square, |k: usize| pair(k) + pair(k + 2) * square);
    let series = 1.0 + (r + square * (four(2) + fourth * (four(6) + fourth * four(10))));
    let power = f64::from_bits((rounded.to_bits() << 52).wrapping_add(1f64.to_bits()));
    if x < LEAST {
        0.0
    } else if x > LARGEST {
        f64::INFINITY
    } else {
        series * power
    }
}

/// The logarithm of a positive number to within 0.03, since its bits rise almost as that does.
#[inline(always)]
pub fn rough_ln(x: f64) -> f64 {
    let octaves = (x.to_bits() as i64 - 1f64.to_bits() as i64) as f64 / (1u64 << 52) as f64;
    LN_2 * octaves + 0.03
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_system_over_the_whole_range() {
        let tiny = (1..300).flat_map(|power| [1.0, -1.0].map(|sign| sign * 10f64.powi(-power)));
        for x in (0..=200_000).map(|at| LEAST + (LARGEST - LEAST) * f64::from(at) / 2e5).chain(tiny) {
            assert!(exp(x).to_bits().abs_diff(x.exp().to_bits()) <= 2, "{x}");
        }
    }

    #[test]
    fn the_rough_logarithm_keeps_its_bound() {
        for x in (-7000..7000).map(|at| f64::from(at) / 10.0) {
            assert!((rough_ln(x.exp()) - x).abs() < 0.0301, "{x}");
        }
    }

    #[test]
    fn it_has_the_limits_of_the_exponential() {
        assert_eq!([0.0, -750.0, f64::MIN, f64::NEG_INFINITY].map(exp), [1.0, 0.0, 0.0, 0.0]);
        assert_eq!([710.0, f64::INFINITY].map(exp), [f64::INFINITY; 2]);
        assert!(exp(f64::NAN).is_nan());
    }
}
