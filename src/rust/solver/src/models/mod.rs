//! The statistical models, each as a sequence of linear programs.

pub mod general;
pub mod path;
mod penalty;
pub mod regression;

pub use penalty::Penalty;
