//! Confidence intervals for single coefficients. Both methods start from the [`nodewise`] regression of a
//! column on all the others.

pub mod double;
mod firth;
mod nodewise;
pub mod one_step;
mod small_model;
mod span;

pub use nodewise::{Finding, Lack, Settings};
