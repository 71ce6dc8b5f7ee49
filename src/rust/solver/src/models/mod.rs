//! The statistical models, each as a sequence of linear programs.

pub mod clime;
pub mod covariance;
mod data;
pub(crate) mod duplicates;
pub mod family;
pub mod general;
mod grid;
mod held_out;
pub mod nodewise;
mod occupied;
mod outlook;
pub mod path;
mod penalty;
pub mod regression;
pub mod source;
mod walker;

pub use penalty::Penalty;
