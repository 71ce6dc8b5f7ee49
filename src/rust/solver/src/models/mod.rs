//! The statistical models, each as a sequence of programs.

pub mod clime;
pub mod covariance;
mod data;
pub(crate) mod duplicates;
pub mod general;
mod grid;
mod held_out;
pub mod intervals;
mod lla;
mod local;
mod lockstep;
mod loss;
mod model;
mod occupied;
mod outlook;
mod path;
mod penalty;
pub mod refit;
pub mod regression;
mod settings;
pub mod source;
mod walker;

pub use data::Data;
pub use grid::{Ending, Grid};
pub use model::{Estimate, Fit, Model};
pub use penalty::Penalty;
pub use settings::{Recipe, Refitting, Settings};
