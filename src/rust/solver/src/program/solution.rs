//! What every algorithm gives.

use std::any::Any;
use std::sync::Arc;

use super::{Algorithm, Certificate, Claim, Instance, Problem, certify};
use crate::error::Result;
use crate::numeric::SparseVector;

/// What the solver that found a solution needs, besides b and u, to go on from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resume(Option<Arc<dyn Any + Send + Sync>>);

impl Resume {
    pub fn new(state: impl Any + Send + Sync) -> Self {
        Self(Some(Arc::new(state)))
    }

    /// The state, if the solver that keeps a `T` left it.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.downcast_ref()
    }
}

/// The answer to one instance.
#[derive(Clone, Debug)]
pub struct Solution {
    pub instance: Instance,
    /// The coefficients b.
    pub primal: SparseVector,
    /// The dual point u.
    pub dual: SparseVector,
    pub certificate: Certificate,
    pub iterations: usize,
    /// The algorithm that found it: never [`Algorithm::Auto`].
    pub algorithm: Algorithm,
    pub(crate) resume: Resume,
}

impl Solution {
    /// A pair of points that has yet to be checked.
    pub(crate) fn new(
        instance: &Instance,
        primal: SparseVector,
        dual: SparseVector,
        algorithm: Algorithm,
    ) -> Self {
        let (certificate, resume) = (Certificate::UNKNOWN, Resume::default());
        Self { instance: instance.clone(), primal, dual, certificate, iterations: 0, algorithm, resume }
    }

    /// The point b = u = 0, which has yet to be checked.
    pub(crate) fn zero(instance: &Instance, algorithm: Algorithm) -> Self {
        Self::new(instance, SparseVector::default(), SparseVector::default(), algorithm)
    }

    pub fn claim(&self) -> Claim<'_> {
        Claim { instance: &self.instance, primal: &self.primal, dual: &self.dual }
    }

    /// Adds the certificate.
    pub(crate) fn certified(mut self, problem: &Problem<'_>) -> Result<Self> {
        self.certificate = certify(problem, self.claim())?;
        Ok(self)
    }
}
