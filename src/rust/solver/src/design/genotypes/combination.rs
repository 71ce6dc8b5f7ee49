//! Combinations of variants, summed in the order of their file and only then taken to the rows.

use crate::design::storage::{PER_BYTE, add_calls};
use crate::design::view::group::Accumulator;
use crate::design::{Design, View};
use crate::error::Result;
use crate::numeric::kernels::GROUP;

/// With fewer variants, to take the sums to the rows costs more than reading the calls in place saves.
const FEWEST: usize = 8;

impl View<'_> {
    /// Adds to each of `sums` the variants among `features`, times its `factors`. Returns the places of the
    /// features that are left: covariates, variants far from the origin, and those of a file in another order.
    pub(in crate::design) fn add_genotypes(
        &self,
        features: &[usize],
        factors: &[&[f64]],
        sums: &mut [Accumulator],
    ) -> Result<Vec<usize>> {
        let first = features.iter().find_map(|&j| self.storage.genotypes(j));
        let Some(samples) =
            first.map(|first| first.samples).filter(|samples| samples.are_most() && features.len() >= FEWEST)
        else {
            return Ok((0..features.len()).collect());
        };
        let (mut variants, mut others) = (Vec::new(), Vec::new());
        for (at, &j) in features.iter().enumerate() {
            match self.storage.genotypes(j) {
                Some(own) if std::ptr::eq(own.samples, samples) && self.is_near_origin(j) => {
                    variants.push((at, j, (own.bytes, own.mean)))
                }
                _ => others.push(at),
            }
        }
        for (factors, sum) in factors.iter().zip(sums) {
            let mut by_sample = vec![0.0; samples.n_in_file().next_multiple_of(PER_BYTE)];
            for group in variants.chunks(GROUP) {
                self.monitor().check()?;
                let mut scaled = [0.0; GROUP];
                for (scaled, &(at, j, _)) in scaled.iter_mut().zip(group) {
                    *scaled = factors[at] * self.inverse_scales[j];
                    sum.shift += *scaled * self.centres[j];
                }
                add_calls(std::array::from_fn(|c| group[c.min(group.len() - 1)].2), scaled, &mut by_sample);
            }
            sum.sum.iter_mut().enumerate().for_each(|(row, entry)| *entry += by_sample[samples.get(row)]);
        }
        Ok(others)
    }
}
