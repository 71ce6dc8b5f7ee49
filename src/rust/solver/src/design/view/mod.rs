//! The standardised matrix Z = sqrt(weights) (X - centres) / scales, which is never formed.

pub(super) mod factored;
pub(super) mod group;
pub(super) mod metric;
pub(super) mod operands;
mod raw;
mod sweep;
mod through;

use std::sync::OnceLock;

use faer::prelude::*;
use rayon::prelude::*;

use super::{
    Column, Cost, Design, Factored, Findings, Given, Moments, Observations, Scan, Storage, Subset, Survey,
};
use crate::design::gram::stored::{Company, Spending, is_small};
use crate::design::scan::compress::Compressed;
use crate::design::storage::{INTEGER_SPEED, has_own_cross};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::numeric::kernels::GROUP;
use crate::numeric::linalg::PRODUCT_SPEED;
use group::{Accumulator, Group};
use operands::{InPlace, MANY, Operands};

/// A column whose mean is at most this many spreads is centred after a product, at the cost of
/// about one digit. Any other is centred before it, at the cost of a copy.
const NEAR_ORIGIN: f64 = 16.0;
/// A combination of fewer entries is quicker than waking another thread.
const SERIAL_IMAGE: f64 = 1.5e5;
/// Nor is one split that has fewer entries than this many for each row.
const LEAST_HALF: f64 = 32.0;
/// Genotypes are added more quickly, and their sum must also be put in the order of the rows.
const LEAST_HALF_OF_CALLS: f64 = 256.0;

/// The products with fewer columns than this take less time than it would to lay the vectors out in panels.
const WORTH_PANELS: usize = 32;
/// Copies of about so many entries stay in the first cache.
const COPIED_ENTRIES: usize = 2048;

/// The columns of one parallel task: enough to pay for the task, few enough to stay in cache.
pub(super) fn tile_width(storage: &dyn Storage) -> usize {
    let per_column = storage.n_stored() / storage.n_columns().max(1);
    ((1 << 17) / per_column.max(1)).clamp(GROUP, 256).next_multiple_of(GROUP)
}

/// A storage with its standardisation. A left-out feature is a zero column.
pub struct View<'a> {
    pub(super) storage: &'a dyn Storage,
    pub(super) centres: Vec<f64>,
    pub(super) inverse_scales: Vec<f64>,
    norms: Vec<f64>,
    pub(super) root_weights: Vec<f64>,
    n_observations: usize,
    stored_gram: OnceLock<Mat<f64>>,
    spending: Option<Spending<'a>>,
    monitor: &'a Monitor,
}

impl<'a> View<'a> {
    /// Column j is centred by `moments[j]` and divided by `scales[j]`; an infinite scale leaves it out.
    pub fn new(
        storage: &'a dyn Storage,
        rows: &Observations,
        moments: &[Moments],
        scales: &[f64],
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let mut view = Self::streaming(storage, rows, moments, scales, monitor);
        if is_small(&view) {
            view.stored_gram = view.whole_gram()?.into();
        }
        Ok(view)
    }

    /// Lets a streaming view form A once that pays. Only one solver may then use it, or else the moment
    /// would depend on the threads.
    pub fn for_one_path(self, company: Option<Company<'a>>) -> Self {
        Self { spending: Some(Spending::new(company)), ..self }
    }

    /// As [`Self::new`], for a view that is used once: it never stores A, however tall X is.
    pub fn streaming(
        storage: &'a dyn Storage,
        rows: &Observations,
        moments: &[Moments],
        scales: &[f64],
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            storage,
            centres: moments.iter().map(|column| column.centre).collect(),
            inverse_scales: scales.iter().map(|scale| 1.0 / scale).collect(),
            norms: Self::norms_of(moments, scales),
            root_weights: rows.weights.iter().map(|weight| weight.sqrt()).collect(),
            n_observations: rows.count(),
            stored_gram: OnceLock::new(),
            spending: None,
            monitor,
        }
    }

    /// The norms of the columns of Z.
    pub fn norms_of(moments: &[Moments], scales: &[f64]) -> Vec<f64> {
        moments.iter().zip(scales).map(|(column, scale)| column.spread / scale).collect()
    }

    pub fn n_rows(&self) -> usize {
        self.root_weights.len()
    }

    /// The number of rows with a positive weight: the n of the paper's scale.
    pub fn n_observations(&self) -> usize {
        self.n_observations
    }

    /// Multiplies a vector of length n by the root weights.
    pub fn weigh(&self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.root_weights).for_each(|(entry, weight)| *entry *= weight);
    }

    pub(super) fn is_near_origin(&self, j: usize) -> bool {
        self.centres[j].abs() * self.inverse_scales[j] <= NEAR_ORIGIN * self.norms[j]
    }

    /// Whether a product with column `j` of `other`, a view of the same storage, loses little more than a
    /// digit when it is shifted and scaled into one with this view's.
    pub(super) fn can_follow(&self, other: &Self, j: usize) -> bool {
        let distance = (self.centres[j] - other.centres[j]).abs()
            + if other.is_near_origin(j) { other.centres[j].abs() } else { 0.0 };
        other.inverse_scales[j] > 0.0
            && distance * self.inverse_scales[j] <= 4.0 * NEAR_ORIGIN * self.norms[j]
    }

    /// Column `j` of Z, times `factor`.
    pub fn read(&self, j: usize, factor: f64, output: &mut [f64]) {
        self.storage.read(j, self.centres[j], output);
        let factor = factor * self.inverse_scales[j];
        output.iter_mut().zip(&self.root_weights).for_each(|(entry, weight)| *entry *= factor * weight);
    }

    /// `Z * point`.
    pub fn image(&self, point: &SparseVector) -> Result<Vec<f64>> {
        Ok(self.combine(&point.indices, &[&point.values])?.remove(0).finish(self))
    }

    /// The columns of `features` times each of `factors`, in one pass over them.
    pub(super) fn combine(&self, features: &[usize], factors: &[&[f64]]) -> Result<Vec<Accumulator>> {
        // Each half costs a second sum of length n.
        let (n, entries) = (self.n_rows() as f64, Subset::new(self.storage, features).n_stored() as f64);
        let are_calls = features.first().is_some_and(|&j| self.storage.genotypes(j).is_some());
        let least = if are_calls { LEAST_HALF_OF_CALLS } else { LEAST_HALF };
        if entries * factors.len() as f64 > SERIAL_IMAGE && entries > least * n {
            let half = (features.len() / 2).next_multiple_of(GROUP);
            let (first, second): (Vec<_>, Vec<_>) =
                factors.iter().map(|values| values.split_at(half)).unzip();
            let (first, second) = rayon::join(
                || self.combine(&features[..half], &first),
                || self.combine(&features[half..], &second),
            );
            let mut sums = first?;
            sums.iter_mut().zip(&second?).for_each(|(sum, other)| sum.merge(other));
            return Ok(sums);
        }
        let (mut sums, mut buffer) = (vec![Accumulator::new(self.n_rows()); factors.len()], Vec::new());
        let mut own = vec![[0.0; GROUP]; factors.len()];
        for places in self.add_genotypes(features, factors, &mut sums)?.chunks(GROUP) {
            self.monitor.check()?;
            for (own, values) in own.iter_mut().zip(factors) {
                *own = std::array::from_fn(|c| places.get(c).map_or(0.0, |&at| values[at]));
            }
            let group: [usize; GROUP] = std::array::from_fn(|c| features[places[c.min(places.len() - 1)]]);
            Group::load(self, &group[..places.len()], &mut buffer).accumulate(&own, &mut sums);
        }
        Ok(sums)
    }

    fn cost_of_columns(&self) -> Cost {
        let cost = Cost::of_columns(self.norms.len(), self.storage.n_stored());
        let is_screened = self.storage.samples().iter().any(|samples| samples.are_many());
        if is_screened { Cost { scan: cost.scan / INTEGER_SPEED as f64, ..cost } } else { cost }
    }

    /// `Z[, features]' * vectors`.
    pub fn cross(&self, features: &[usize], vectors: Vec<Vec<f64>>) -> Result<Mat<f64>> {
        let mut products = Mat::zeros(features.len(), vectors.len());
        self.cross_into(features, &Operands::new(self, vectors), products.as_mut())?;
        Ok(products)
    }

    pub(super) fn cross_into(
        &self,
        features: &[usize],
        operands: &Operands,
        mut output: MatMut<'_, f64>,
    ) -> Result<()> {
        if has_own_cross(self.storage) {
            return self.cross_from_raw(features, operands, output);
        }
        if features.len() > GROUP
            && features.len() as f64 * operands.len() as f64 * self.cost_of_columns().entry > 1e6
        {
            let half = (features.len() / 2).next_multiple_of(GROUP);
            let (top, bottom) = output.split_at_row_mut(half);
            let (top, bottom) = rayon::join(
                || self.cross_into(&features[..half], operands, top),
                || self.cross_into(&features[half..], operands, bottom),
            );
            return top.and(bottom);
        }
        self.monitor.check()?;
        if let Some(columns) = InPlace::of(self, features) {
            operands.cross(&columns, output);
            return Ok(());
        }
        let (mut buffer, is_sparse) =
            (Vec::new(), |&j: &usize| matches!(self.storage.borrow(j), Some(Column::Sparse { .. })));
        if operands.len() >= MANY && !features.iter().any(is_sparse) {
            let width = (COPIED_ENTRIES / self.n_rows()).max(1).next_multiple_of(GROUP);
            for (at, features) in features.chunks(width).enumerate() {
                let output = output.rb_mut().subrows_mut(at * width, features.len());
                operands.cross(&InPlace::copied(self, features, &mut buffer), output);
            }
            return Ok(());
        }
        let mut products = vec![[0.0; GROUP]; operands.len()];
        for (at, features) in features.chunks(GROUP).enumerate() {
            Group::load(self, features, &mut buffer).cross(operands, &mut products);
            for (v, products) in products.iter().enumerate() {
                (0..features.len()).for_each(|c| output[(at * GROUP + c, v)] = products[c]);
            }
        }
        Ok(())
    }

    fn spend(&self, work: f64) {
        self.spending.iter().for_each(|spending| spending.spend(work));
    }

    fn as_given(&self) -> Option<Given<'_>> {
        self.stored_gram.get().map(|gram| Given::with_norms(gram.as_ref(), &self.norms, self.monitor))
    }
}

impl Design for View<'_> {
    fn norms(&self) -> &[f64] {
        &self.norms
    }

    fn gram(&self, rows: &[usize], columns: &[usize]) -> Result<Mat<f64>> {
        if let Some(given) = self.as_given() {
            return given.gram(rows, columns);
        }
        let work = rows.len() as f64 * columns.len() as f64 * self.cost().entry / PRODUCT_SPEED;
        if let Some(gram) = self.genotype_gram(rows, columns)? {
            self.spend(work / INTEGER_SPEED as f64);
            return Ok(gram);
        }
        self.spend(work);
        match self.sparse_gram(rows, columns)? {
            Some(gram) => Ok(gram),
            None if self.suits_slabs(rows, columns) => self.gram_by_slabs(rows, columns),
            None => self.gram_through(rows, columns, |_| ()),
        }
    }

    fn product(&self, rows: &[usize], point: &SparseVector) -> Result<Vec<f64>> {
        match self.as_given() {
            Some(given) => given.product(rows, point),
            None => Ok(self.cross(rows, vec![self.image(point)?])?.col_as_slice(0).to_vec()),
        }
    }

    fn scan(&self, scan: &Scan<'_>) -> Result<Findings> {
        match self.survey(scan)? {
            Some(survey) => self.answer(scan.limits, survey),
            None => self.as_given().expect("only a stored A needs no pass").scan(scan),
        }
    }

    fn survey(&self, scan: &Scan<'_>) -> Result<Option<Survey>> {
        if let Some(spending) = self.spending.as_ref().filter(|_| self.stored_gram.get().is_none()) {
            spending.gram_if_due(self)?.map(|gram| self.stored_gram.set(gram));
        }
        if self.stored_gram.get().is_some() {
            return Ok(None);
        }
        let Compressed { basis, mixing } = Compressed::new(scan.probes, &self.norms, self.cost().entry);
        self.spend(self.cost().scan * (basis.len() as f64 / PRODUCT_SPEED).max(1.0));
        self.monitor.allow_doubles("the fitted values", 2.0 * basis.len() as f64 * self.n_rows() as f64)?;
        let images = basis.par_iter().map(|point| self.image(point)).collect::<Result<_>>()?;
        Ok(Some(Survey::new(scan, images, mixing)))
    }

    fn cost(&self) -> Cost {
        self.as_given().map_or_else(|| self.cost_of_columns(), |given| given.cost())
    }

    fn monitor(&self) -> &Monitor {
        self.monitor
    }

    fn view(&self) -> Result<&View<'_>> {
        Ok(self)
    }
}
