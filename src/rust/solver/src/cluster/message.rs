//! What the coordinator asks of a worker. Features are counted from the worker's first.

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::design::{Observations, Survey};
use crate::numeric::SparseVector;
use crate::solvers::ppa::Feature;

/// What a worker is sent. Each variant's comment says what the reply is.
#[derive(Serialize, Deserialize)]
pub enum Message {
    /// For each path the `Moments` of every column, and the number of stored entries.
    Open(Opening),
    /// For each of these paths and features, the products of its column of Z with the vectors.
    Cross {
        paths: Range<usize>,
        features: Vec<usize>,
        vectors: Vec<Vec<f64>>,
    },
    /// The `Findings` of each of these paths, from one pass.
    Survey(Vec<usize>, Vec<Survey>),
    About(usize, Request),
}

/// A request about one path.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Nothing: the worker forgets the path.
    Close,
    /// An `OwnedColumn` for each of these features.
    Columns(Vec<usize>),
    /// Nothing: these features take no part from now on.
    LeaveOut(Vec<usize>),
    /// For each of these features, the rows of positive weight in which it is not zero.
    Nonzeros(Vec<usize>),
    /// Z times each point.
    Images(Vec<SparseVector>),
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

/// A worker's share of the data and settings of some paths.
#[derive(Serialize, Deserialize)]
pub struct Opening {
    pub first: usize,
    pub rows: Vec<Observations>,
    pub products: Option<Vec<f64>>,
    pub penalty_factors: Option<Vec<f64>>,
    pub standardise: bool,
    pub blocks: Option<Vec<usize>>,
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("every sequence has a known length")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("the coordinator and its workers run the same version")
}
