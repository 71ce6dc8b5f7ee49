//! Arithmetic that knows nothing of regression.

pub(crate) mod exponential;
pub(crate) mod kernels;
pub(crate) mod linalg;
mod parallel;
pub(crate) mod root;
mod sparse_vector;
pub(crate) mod spectrum;
mod standby;
pub(crate) mod task;

pub use parallel::each_in_parallel;
pub use sparse_vector::SparseVector;
pub use standby::{available_cores, with_standby};
