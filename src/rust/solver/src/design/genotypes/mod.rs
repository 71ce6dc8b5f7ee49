//! Sums over genotype calls that are read in place, most of them in integers.
//!
//! They run over all the samples of a file in its own order, with zeros for those that are left out, so that a
//! subset of the rows costs nothing.

mod combination;
mod gram;
mod kernels;
pub(super) mod screen;
pub(super) mod tally;
