//! The design of a matrix whose columns the workers hold.

use std::sync::{Arc, Mutex, MutexGuard};

use faer::Mat;
use rayon::prelude::*;

use super::Cluster;
use super::columns::{Cache, Gathered, OwnedColumn};
use super::message::{Message, Opening, Request};
use super::rounds::{Rounds, share, totals};
use super::steps::RemoteSteps;
use crate::design::{
    Compressed, Cost, Design, Factored, Findings, Limits, Moments, Observations, Scan, Summary, Survey, View,
    Within,
};
use crate::error::Result;
use crate::models::source::duplicates::leave_out_duplicates;
use crate::models::source::{Order, Source, Standardised};
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::solvers::ppa::{Feature, Placement, Steps};

/// The workers derive the limits of every scan, and the blocks of every sweep, from the settings
/// that opened the path, so that nothing of length p travels with those requests.
pub struct Remote<'a> {
    rounds: Rounds<'a>,
    rows: &'a Observations,
    summary: Summary,
    norms: Vec<f64>,
    cost: Cost,
    cache: Mutex<Cache>,
    monitor: &'a Monitor,
}

impl<'a> Remote<'a> {
    /// Has the workers make their first pass.
    pub fn open(cluster: &'a Cluster<'a>, order: Order<'a>) -> Result<Vec<Self>> {
        let Order { first, rows, monitors, products, settings } = order;
        order.allow_features(cluster.n_columns())?;
        let replies: Vec<(Vec<Vec<Moments>>, usize)> = cluster.send(|own| {
            Some(Message::Open(Opening {
                first,
                rows: rows.to_vec(),
                products: products.map(|products| products[own.clone()].to_vec()),
                penalty_factors: settings
                    .penalty_factors
                    .as_ref()
                    .map(|factors| factors[own.clone()].to_vec()),
                standardise: settings.standardise,
                blocks: settings.recipe.method.blocks.as_ref().map(|blocks| blocks[own].to_vec()),
            }))
        })?;
        // The cost on one machine, so that the solver takes the same steps, and breaks ties alike.
        let cost = Cost::of_columns(cluster.n_columns(), replies.iter().map(|reply| reply.1).sum());
        let summarise = |at: usize| {
            order.summarise(replies.iter().flat_map(|reply| reply.0[at].iter().copied()).collect())
        };
        let mut summaries: Vec<Summary> = (0..rows.len()).map(summarise).collect();
        let duplicates = leave_out_duplicates(&mut summaries, order, |_, features, vectors| {
            let message = |features| Message::Cross {
                paths: first..first + rows.len(),
                features,
                vectors: vectors.to_vec(),
            };
            let replies: Vec<Vec<Vec<Vec<f64>>>> = cluster.send_about(features, message)?;
            let join = |at: usize| {
                let products: Vec<&Vec<f64>> = replies.iter().flat_map(|reply| &reply[at]).collect();
                Mat::from_fn(features.len(), vectors.len(), |row, v| products[row][v])
            };
            Ok((0..rows.len()).map(join).collect())
        })?;
        let open = |(at, summary): (usize, Summary)| {
            let rounds = Rounds { cluster, path: first + at };
            if !duplicates[at].is_empty() {
                rounds.ask_about::<()>(&duplicates[at], Request::LeaveOut)?;
            }
            let norms = View::norms_of(&summary.moments, &summary.scales);
            Ok(Self {
                rounds,
                rows: &rows[at],
                summary,
                norms,
                cost,
                cache: Mutex::default(),
                monitor: &monitors[at],
            })
        };
        summaries.into_iter().enumerate().map(open).collect()
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().expect("no holder of the cache has panicked")
    }

    /// The columns of `features`, after one round if some are not here.
    fn fetch(&self, features: &[usize]) -> Result<Vec<Arc<OwnedColumn>>> {
        let mut cache = self.cache();
        if let Some(columns) = cache.get(features) {
            return Ok(columns);
        }
        let missing = cache.shortfall(features);
        // What arrives is held by the host, as bytes, and as columns.
        let held = (cache.len() + 3 * missing.len()) as f64;
        self.monitor.allow_doubles("the working columns", held * self.cost.entry)?;
        let replies: Vec<Vec<OwnedColumn>> = self.rounds.ask_about(&missing, Request::Columns)?;
        cache.insert(&missing, replies.into_iter().flatten());
        Ok(cache.get(features).expect("every column has arrived"))
    }

    /// Runs `work` on the view whose columns are those of `features`, in their order.
    fn on_columns<T>(
        &self,
        features: &[usize],
        columns: Vec<Arc<OwnedColumn>>,
        work: impl FnOnce(&View<'_>) -> Result<T>,
    ) -> Result<T> {
        let (moments, scales): (Vec<_>, Vec<_>) =
            features.iter().map(|&j| (self.summary.moments[j], self.summary.scales[j])).unzip();
        let storage = Gathered { n_rows: self.rounds.cluster.n_rows, columns };
        work(&View::streaming(&storage, self.rows, &moments, &scales, self.monitor))
    }

    /// Z times each point. The points of the paper's algorithms can be dense, so missing columns
    /// are never fetched for this: the points go to the workers.
    fn images(&self, points: &[SparseVector]) -> Result<Vec<Vec<f64>>> {
        self.monitor.allow_doubles("the fitted values", 2.0 * (points.len() * self.row_counts().0) as f64)?;
        let held: Option<Vec<_>> = points.iter().map(|point| self.cache().get(&point.indices)).collect();
        let Some(held) = held else {
            return Ok(totals(self.rounds.ask_some(|own| {
                let shares: Vec<SparseVector> = points.iter().map(|point| share(point, &own)).collect();
                shares.iter().any(|point| !point.is_empty()).then_some(Request::Images(shares))
            })?));
        };
        let image = |(point, columns): (&SparseVector, _)| {
            let packed = SparseVector { indices: (0..point.len()).collect(), values: point.values.clone() };
            self.on_columns(&point.indices, columns, |view| view.image(&packed))
        };
        points.par_iter().zip(held).map(image).collect()
    }
}

impl Standardised for Remote<'_> {
    fn path(&self) -> usize {
        self.rounds.path
    }

    fn review(&self, found: &Findings) {
        self.cache().review(found.tightest.iter().flatten().map(|entry| entry.0).collect());
    }

    fn design(&self) -> &dyn Design {
        self
    }

    fn placement(&self) -> &dyn Placement {
        self
    }

    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn close(&self) -> Result<()> {
        self.rounds.ask_all::<()>(|_| Request::Close).map(drop)
    }
}

impl Design for Remote<'_> {
    fn norms(&self) -> &[f64] {
        &self.norms
    }

    fn gram(&self, rows: &[usize], columns: &[usize]) -> Result<Mat<f64>> {
        if rows.is_empty() || columns.is_empty() {
            return Ok(Mat::zeros(rows.len(), columns.len()));
        }
        let features = [rows, columns].concat();
        let places: Vec<usize> = (0..features.len()).collect();
        let (rows, columns) = places.split_at(rows.len());
        self.on_columns(&features, self.fetch(&features)?, |view| view.gram(rows, columns))
    }

    fn product(&self, rows: &[usize], point: &SparseVector) -> Result<Vec<f64>> {
        let (image, places) = (self.image(point)?, (0..rows.len()).collect::<Vec<_>>());
        let products = self.on_columns(rows, self.fetch(rows)?, |view| view.cross(&places, vec![image]))?;
        Ok(products.col_as_slice(0).to_vec())
    }

    fn scan(&self, scan: &Scan<'_>) -> Result<Findings> {
        self.answer(scan.limits, self.survey(scan)?.expect("the workers must make a pass"))
    }

    fn survey(&self, scan: &Scan<'_>) -> Result<Option<Survey>> {
        let Compressed { basis, mixing } = Compressed::new(scan.probes, &self.norms, self.cost.entry);
        Ok(Some(Survey::new(scan, self.images(&basis)?, mixing)))
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn monitor(&self) -> &Monitor {
        self.monitor
    }

    fn factored(&self) -> Result<&dyn Factored> {
        Ok(self)
    }
}

impl Factored for Remote<'_> {
    fn row_counts(&self) -> (usize, usize) {
        (self.rounds.cluster.n_rows, self.rows.count())
    }

    fn image(&self, point: &SparseVector) -> Result<Vec<f64>> {
        Ok(self.images(std::slice::from_ref(point))?.remove(0))
    }

    /// As with images, missing columns are never fetched for this.
    fn count_nonzeros(&self, features: &[usize]) -> Result<Vec<usize>> {
        let held = self.cache().get(features);
        let Some(columns) = held else {
            return Ok(self.rounds.ask_about::<Vec<usize>>(features, Request::Nonzeros)?.concat());
        };
        let places: Vec<usize> = (0..features.len()).collect();
        self.on_columns(features, columns, |view| view.count_nonzeros(&places))
    }

    fn lend(&self, features: &[usize], work: &mut dyn FnMut(&View<'_>, &[usize])) -> Result<()> {
        let places: Vec<usize> = (0..features.len()).collect();
        self.on_columns(features, self.fetch(features)?, |view| {
            work(view, &places);
            Ok(())
        })
    }

    fn answer(&self, _: Limits<'_>, survey: Survey) -> Result<Findings> {
        Ok(self.rounds.cluster.survey(&[self], vec![survey])?.remove(0))
    }

    fn outer(&self, vectors: &[&[f64]], within: Option<Within<'_>>) -> Result<Vec<Vec<f64>>> {
        Ok(totals(self.rounds.ask_all(|_| Request::Outer {
            vectors: vectors.iter().map(|vector| vector.to_vec()).collect(),
            labels: within.map(|within| within.labels.to_vec()),
        })?))
    }
}

impl Placement for Remote<'_> {
    fn place(&self, features: Vec<Feature>) -> Result<Box<dyn Steps + '_>> {
        self.rounds.ask_all::<()>(|own| Request::Place(features[own].to_vec()))?;
        Ok(Box::new(RemoteSteps(self.rounds)))
    }
}
