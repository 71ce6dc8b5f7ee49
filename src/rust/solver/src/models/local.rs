//! The source whose columns this process can read.

use std::sync::OnceLock;

use super::duplicates::leave_out_duplicates;
use super::source::{DOUBLES_PER_FEATURE, Order, Source, Standardised};
use crate::design::{Company, Design, SharedGram, Storage, Summary, View, measure};
use crate::error::Result;
use crate::solvers::ppa::Placement;

/// A matrix that this process can read.
pub struct Local<'a> {
    storage: &'a dyn Storage,
    n_paths: usize,
    whole: OnceLock<SharedGram>,
}

impl<'a> Local<'a> {
    /// For path 0 on all the rows, and then its folds: `n_paths` in all.
    pub fn new(storage: &'a dyn Storage, n_paths: usize) -> Self {
        Self { storage, n_paths, whole: OnceLock::new() }
    }
}

struct LocalColumns<'a> {
    view: View<'a>,
    summary: Summary,
}

impl Source for Local<'_> {
    fn n_rows(&self) -> usize {
        self.storage.n_rows()
    }

    fn open<'a>(&'a self, order: Order<'a>) -> Result<Box<dyn Standardised + 'a>> {
        let (storage, Order { path, rows, products, settings, monitor }) = (self.storage, order);
        monitor.allow_doubles(
            "the summaries of the columns",
            DOUBLES_PER_FEATURE * storage.n_columns() as f64,
        )?;
        let moments = measure(storage, rows, products, monitor)?;
        let mut summary = Summary::new(moments, settings.penalty_factors.as_deref(), settings.standardise);
        leave_out_duplicates(&mut summary, order, |summary, features, vectors| {
            View::streaming(storage, rows, &summary.moments, &summary.scales, monitor)
                .cross(features, vectors)
        })?;
        let company = (self.n_paths > 1).then_some(Company { whole: &self.whole, n_paths: self.n_paths });
        if path == 0 && company.is_some() {
            self.whole.get_or_init(|| SharedGram::new(rows, &summary.moments));
        }
        let view =
            View::streaming(storage, rows, &summary.moments, &summary.scales, monitor).for_one_path(company);
        Ok(Box::new(LocalColumns { view, summary }))
    }
}

impl Standardised for LocalColumns<'_> {
    fn design(&self) -> &dyn Design {
        &self.view
    }

    fn placement(&self) -> &dyn Placement {
        &self.view
    }

    fn summary(&self) -> &Summary {
        &self.summary
    }
}
