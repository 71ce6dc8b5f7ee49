//! Answering the coordinator from a view of the columns that are here.

use std::collections::HashMap;

use faer::Mat;

use super::columns::OwnedColumn;
use super::message::{Message, Opening, Request, decode, encode};
use crate::design::{
    Factored, Observations, Storage, Summary, View, Within, cross_together, measure, survey_together,
};
use crate::error::Result;
use crate::models::source::duplicates::leave_out;
use crate::monitor::Monitor;
use crate::solvers::ppa::{Feature, Shard, Steps};

/// What a worker remembers between requests: its share of each open path.
#[derive(Debug, Default)]
pub struct Worker {
    paths: HashMap<usize, Share>,
}

#[derive(Debug)]
struct Share {
    rows: Observations,
    summary: Summary,
    blocks: Option<Vec<usize>>,
    features: Vec<Feature>,
}

impl Worker {
    /// The reply to a request that a [`Link`](super::Link) has brought. `storage` is the same each time.
    pub fn answer(&mut self, storage: &dyn Storage, request: &[u8], monitor: &Monitor) -> Result<Vec<u8>> {
        let view = |path: usize| self.paths[&path].view(storage, monitor);
        match decode(request) {
            Message::Open(Opening { first, rows, products, penalty_factors, standardise, blocks }) => {
                let moments =
                    measure(storage, &rows.iter().collect::<Vec<_>>(), products.as_deref(), monitor)?;
                let reply = encode(&(&moments, storage.n_stored()));
                for ((path, rows), moments) in (first..).zip(rows).zip(moments) {
                    let summary = Summary::new(moments, penalty_factors.as_deref(), standardise);
                    self.paths
                        .insert(path, Share { rows, summary, blocks: blocks.clone(), features: Vec::new() });
                }
                Ok(reply)
            }
            Message::Cross { paths, features, vectors } => {
                let views: Vec<View<'_>> = paths.map(view).collect();
                let by_row = |products: &Mat<f64>| {
                    products.row_iter().map(|row| row.iter().copied().collect()).collect()
                };
                let products = cross_together(&views.iter().collect::<Vec<_>>(), &features, &vectors)?;
                Ok(encode(&products.iter().map(by_row).collect::<Vec<Vec<Vec<f64>>>>()))
            }
            Message::Survey(paths, surveys) => {
                let (views, limits): (Vec<_>, Vec<_>) =
                    paths.iter().map(|&path| (view(path), self.paths[&path].summary.limits())).unzip();
                Ok(encode(&survey_together(&views.iter().collect::<Vec<_>>(), &limits, surveys)?))
            }
            Message::About(path, Request::Close) => {
                self.paths.remove(&path);
                Ok(encode(&()))
            }
            Message::About(_, Request::Columns(features)) => {
                Ok(encode(&features.iter().map(|&j| OwnedColumn::copy(storage, j)).collect::<Vec<_>>()))
            }
            Message::About(path, other) => {
                self.paths.get_mut(&path).expect("the path is open").answer(storage, other, monitor)
            }
        }
    }
}

impl Share {
    fn view<'v>(&self, storage: &'v dyn Storage, monitor: &'v Monitor) -> View<'v> {
        View::streaming(storage, &self.rows, &self.summary.moments, &self.summary.scales, monitor)
    }

    fn answer(&mut self, storage: &dyn Storage, request: Request, monitor: &Monitor) -> Result<Vec<u8>> {
        let view = &self.view(storage, monitor);
        let mut shard = Shard { view, features: std::mem::take(&mut self.features) };
        let reply = match request {
            Request::Images(points) => {
                encode(&points.iter().map(|point| view.image(point)).collect::<Result<Vec<_>>>()?)
            }
            Request::Nonzeros(features) => encode(&view.count_nonzeros(&features)?),
            Request::LeaveOut(features) => {
                leave_out(&mut self.summary, &features);
                encode(&())
            }
            Request::Outer { vectors, labels } => {
                let within = self.blocks.as_deref().zip(labels.as_deref());
                let vectors: Vec<&[f64]> = vectors.iter().map(Vec::as_slice).collect();
                encode(&view.outer(&vectors, within.map(|(blocks, labels)| Within { blocks, labels }))?)
            }
            Request::Place(features) => {
                shard.features = features;
                encode(&())
            }
            Request::IterateImages => encode(&shard.images()?),
            Request::PrimalStep { dual_image } => encode(&shard.primal_step(&dual_image)?),
            Request::DualStep { leading_image, mu, dual_rate } => {
                encode(&shard.dual_step(&leading_image, mu, dual_rate)?)
            }
            Request::Collect => encode(&shard.take_features()?),
            Request::Close | Request::Columns(_) => unreachable!("these need no view"),
        };
        self.features = shard.features;
        Ok(reply)
    }
}
