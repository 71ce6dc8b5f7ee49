//! Answering the coordinator from a view of the columns that are here.

use std::collections::HashMap;

use super::columns::OwnedColumn;
use super::message::{Opening, Request, Survey, decode, encode};
use crate::design::{
    Factored, Findings, Limits, Observations, Probe, Scan, Storage, Summary, View, Within, measure,
};
use crate::error::Result;
use crate::models::duplicates::leave_out;
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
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
        let (path, request): (usize, Request) = decode(request);
        match request {
            Request::Open(Opening { rows, products, penalty_factors, standardise, blocks }) => {
                let moments = measure(storage, &rows, products.as_deref(), monitor)?;
                let reply = encode(&(&moments, storage.n_stored()));
                let summary = Summary::new(moments, penalty_factors.as_deref(), standardise);
                self.paths.insert(path, Share { rows, summary, blocks, features: Vec::new() });
                Ok(reply)
            }
            Request::Close => {
                self.paths.remove(&path);
                Ok(encode(&()))
            }
            Request::Columns(features) => {
                Ok(encode(&features.iter().map(|&j| OwnedColumn::copy(storage, j)).collect::<Vec<_>>()))
            }
            other => self.paths.get_mut(&path).expect("the path is open").answer(storage, other, monitor),
        }
    }
}

impl Share {
    fn answer(&mut self, storage: &dyn Storage, request: Request, monitor: &Monitor) -> Result<Vec<u8>> {
        let view =
            &View::streaming(storage, &self.rows, &self.summary.moments, &self.summary.scales, monitor);
        let mut shard = Shard { view, features: std::mem::take(&mut self.features) };
        let reply = match request {
            Request::Images(points) => {
                encode(&points.iter().map(|point| view.image(point)).collect::<Result<Vec<_>>>()?)
            }
            Request::Cross { features, vectors } => {
                let products = view.cross(&features, vectors)?;
                encode(
                    &products.row_iter().map(|row| row.iter().copied().collect()).collect::<Vec<Vec<f64>>>(),
                )
            }
            Request::LeaveOut(features) => {
                leave_out(&mut self.summary, &features);
                encode(&())
            }
            Request::Scan(survey) => encode(&self.scan(view, survey)?),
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
            Request::Open(_) | Request::Close | Request::Columns(_) => unreachable!("these need no view"),
        };
        self.features = shard.features;
        Ok(reply)
    }

    fn scan(&self, view: &View<'_>, survey: Survey) -> Result<Findings> {
        let Survey { images, mixing, probes, wanted, least_lambda } = survey;
        // The images stand for the points.
        let point = &SparseVector::default();
        let probes: Vec<_> = probes
            .into_iter()
            .map(|(side, radius, overrides)| Probe { side, point, radius, overrides })
            .collect();
        let limits = Limits { target: &self.summary.target, weights: [&self.summary.weights; 2] };
        view.scan_images(&Scan { limits, probes: &probes, wanted, least_lambda }, images, &mixing)
    }
}
