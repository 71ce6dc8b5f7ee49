//! Where the columns of X are, and what each path makes of them.

use super::settings::Settings;
use crate::design::{Design, Observations, Summary};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::solvers::ppa::Placement;

/// The numbers that a path holds for each feature: its summary, its view, and a scan's scores.
pub(crate) const DOUBLES_PER_FEATURE: f64 = 12.0;

/// One path's request for its design.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    /// Differs between the paths that are open at one time.
    pub path: usize,
    pub rows: &'a Observations,
    /// X'y / n, where y is not known.
    pub products: Option<&'a [f64]>,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
}

/// The raw matrix X.
pub trait Source: Sync {
    fn n_rows(&self) -> usize;

    /// Makes the first pass over X.
    fn open<'a>(&'a self, order: Order<'a>) -> Result<Box<dyn Standardised + 'a>>;
}

/// X as one path sees it: centred, scaled and weighted for its rows.
pub trait Standardised: Send + Sync {
    fn design(&self) -> &dyn Design;

    fn placement(&self) -> &dyn Placement;

    fn summary(&self) -> &Summary;

    /// Frees what is held elsewhere.
    fn close(&self) -> Result<()> {
        Ok(())
    }
}
