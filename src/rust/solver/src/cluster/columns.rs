//! The working columns, which are all of X that the coordinator holds.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::design::{Column, Storage};

/// A copy of a raw column.
#[derive(Serialize, Deserialize)]
pub enum OwnedColumn {
    Dense(Vec<f64>),
    Sparse { rows: Vec<i32>, values: Vec<f64> },
}

impl OwnedColumn {
    pub fn copy(storage: &dyn Storage, j: usize) -> Self {
        if let Some(Column::Sparse { rows, values }) = storage.borrow(j) {
            return Self::Sparse { rows: rows.to_vec(), values: values.to_vec() };
        }
        let mut values = vec![0.0; storage.n_rows()];
        storage.read(j, 0.0, &mut values);
        Self::Dense(values)
    }

    fn as_column(&self) -> Column<'_> {
        match self {
            Self::Dense(values) => Column::Dense(values),
            Self::Sparse { rows, values } => Column::Sparse { rows, values },
        }
    }

    fn n_stored(&self) -> usize {
        let (Self::Dense(values) | Self::Sparse { values, .. }) = self;
        values.len()
    }
}

/// Some columns as a matrix of their own.
pub struct Gathered {
    pub n_rows: usize,
    pub columns: Vec<Arc<OwnedColumn>>,
}

impl Storage for Gathered {
    fn n_rows(&self) -> usize {
        self.n_rows
    }

    fn n_columns(&self) -> usize {
        self.columns.len()
    }

    fn n_stored(&self) -> usize {
        self.columns.iter().map(|column| column.n_stored()).sum()
    }

    fn borrow(&self, j: usize) -> Option<Column<'_>> {
        Some(self.columns[j].as_column())
    }

    fn read(&self, j: usize, shift: f64, output: &mut [f64]) {
        self.columns[j].as_column().read(shift, output);
    }
}

/// The cache is emptied of idle columns once it is this many times the size of those in use.
const SLACK: usize = 3;

/// The columns fetched so far.
#[derive(Default)]
pub struct Cache {
    columns: HashMap<usize, Arc<OwnedColumn>>,
    /// What the last scan ranked. The solver will ask for it piecemeal, and one round can bring it all.
    expected: Vec<usize>,
    /// What has been asked for since that scan.
    used: HashSet<usize>,
}

impl Cache {
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// The columns of `features`, if all are here.
    pub fn get(&mut self, features: &[usize]) -> Option<Vec<Arc<OwnedColumn>>> {
        self.used.extend(features);
        features.iter().map(|j| self.columns.get(j).cloned()).collect()
    }

    /// What to fetch along with `features`, in increasing order.
    pub fn shortfall(&self, features: &[usize]) -> Vec<usize> {
        let wanted = features.iter().chain(&self.expected).copied();
        let mut missing: Vec<usize> = wanted.filter(|j| !self.columns.contains_key(j)).collect();
        missing.sort_unstable();
        missing.dedup();
        missing
    }

    pub fn insert(&mut self, features: &[usize], columns: impl Iterator<Item = OwnedColumn>) {
        self.columns.extend(features.iter().copied().zip(columns.map(Arc::new)));
    }

    /// Takes note of the features that a scan `ranked`. Those in use stay with them.
    pub fn review(&mut self, ranked: Vec<usize>) {
        let kept: HashSet<usize> = ranked.iter().copied().chain(self.used.drain()).collect();
        if self.columns.len() > SLACK * kept.len() {
            self.columns.retain(|j, _| kept.contains(j));
        }
        self.expected = ranked;
    }
}
