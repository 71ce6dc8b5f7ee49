//! What the coordinator asks of a worker. Features are counted from the worker's first.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::design::{Mixing, Observations, Side};
use crate::numeric::SparseVector;
use crate::solvers::ppa::Feature;

/// A request about one path. Each variant's comment says what the reply is.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// The `Moments` of every column, and the number of stored entries.
    Open(Opening),
    /// Nothing: the worker forgets the path.
    Close,
    /// An `OwnedColumn` for each of these features.
    Columns(Vec<usize>),
    /// For each of these features, the products of its column of Z with the vectors.
    Cross { features: Vec<usize>, vectors: Vec<Vec<f64>> },
    /// Nothing: these features take no part from now on.
    LeaveOut(Vec<usize>),
    /// Z times each point.
    Images(Vec<SparseVector>),
    /// The `Findings`.
    Scan(Survey),
    /// Z Z' times each vector, within its block if there are labels.
    Outer { vectors: Vec<Vec<f64>>, labels: Option<Vec<usize>> },
    /// Nothing: the worker keeps this state of the paper's iteration.
    Place(Vec<Feature>),
    /// Z beta and Z u.
    IterateImages,
    /// A `PrimalStep`.
    PrimalStep { dual_image: Vec<f64> },
    /// Z u.
    DualStep { leading_image: Vec<f64>, mu: f64, dual_rate: f64 },
    /// The state that was placed, as it now is.
    Collect,
}

/// A worker's share of the data and settings of a path.
#[derive(Serialize, Deserialize)]
pub struct Opening {
    pub rows: Observations,
    pub products: Option<Vec<f64>>,
    pub penalty_factors: Option<Vec<f64>>,
    pub standardise: bool,
    pub blocks: Option<Vec<usize>>,
}

/// A scan whose points are given by their images under Z.
#[derive(Serialize, Deserialize)]
pub struct Survey {
    pub images: Vec<Vec<f64>>,
    pub mixing: Mixing,
    /// The side, radius and overrides of each probe.
    pub probes: Vec<(Side, f64, SparseVector)>,
    pub wanted: usize,
    pub least_lambda: f64,
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("every sequence has a known length")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("the coordinator and its workers run the same version")
}
