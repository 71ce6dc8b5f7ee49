//! Genotype calls of two bits each, laid out as in the body of a PLINK .bed file.

use std::sync::{Arc, OnceLock};

use faer::prelude::*;

use super::decoding::{COUNTS, Decode, MISSING, PER_BYTE, Run, call_dots, code};
use crate::design::{Column, Storage};
use crate::numeric::kernels::{GROUP, few_dots, vectorised};

/// The rows that are decoded at a time: a group of them takes half of the smallest L1 cache.
const BLOCK: usize = 512;
/// The same for calls that are read in place, where only the vectors need the cache.
const LONG_BLOCK: usize = 1024;
/// About how many calls the integer kernels take in the time of one that is decoded.
pub(in crate::design) const INTEGER_SPEED: usize = 6;

/// The calls of every sample at every variant. Each variant starts a new byte.
#[derive(Clone)]
pub struct Calls {
    bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    n_samples: usize,
}

impl Calls {
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static, n_samples: usize) -> Self {
        Self { bytes: Arc::new(bytes), n_samples }
    }

    fn variant(&self, variant: usize) -> &[u8] {
        let len = self.n_samples.div_ceil(PER_BYTE);
        &(*self.bytes).as_ref()[variant * len..][..len]
    }

    /// The mean count over the samples that have a call, or NaN if none has, and the share of those samples.
    pub fn mean_and_call_rate(&self, variant: usize) -> [f64; 2] {
        let tally = self.tally(variant);
        let sum: f64 = tally.iter().zip(COUNTS).map(|(&calls, count)| calls as f64 * count).sum();
        let (all, missing) = (self.n_samples as f64, tally[MISSING] as f64);
        [sum / (all - missing), 1.0 - missing / all]
    }

    /// The number of samples with each of the first three codes.
    fn tally(&self, variant: usize) -> [u64; 3] {
        let (bytes, whole) = (self.variant(variant), self.n_samples / PER_BYTE);
        let (counts, rest) =
            (tally(&bytes[..whole], None), tally_of(bytes, whole * PER_BYTE..self.n_samples));
        std::array::from_fn(|code| counts[code] + rest[code])
    }
}

/// The number of calls with each of the first three codes, among those whose bits are set in any `mask`. The
/// last code counts no allele, and so needs no tally.
pub(in crate::design) fn tally(bytes: &[u8], mask: Option<&[u8]>) -> [u64; 3] {
    const LOW_BITS: u64 = 0x5555_5555_5555_5555;
    let word = |bytes: &[u8]| u64::from_le_bytes(bytes.try_into().expect("a word has eight bytes"));
    vectorised(
        #[inline(always)]
        move || {
            let mut counts = [0u64; 3];
            let mut add = |calls: u64, mask: u64| {
                let (low, high) = (calls, calls >> 1);
                for (count, found) in counts.iter_mut().zip([!low & !high, low & !high, !low & high]) {
                    *count += u64::from((found & mask & LOW_BITS).count_ones());
                }
            };
            let words = bytes.chunks_exact(8);
            for (at, &byte) in bytes.iter().enumerate().skip(8 * words.len()) {
                add(byte.into(), mask.map_or(u8::MAX, |mask| mask[at]).into());
            }
            match mask {
                Some(mask) => {
                    words.zip(mask.chunks_exact(8)).for_each(|(calls, mask)| add(word(calls), word(mask)))
                }
                None => words.for_each(|calls| add(word(calls), u64::MAX)),
            }
            counts
        },
    )
}

/// The same for some `samples`.
pub(in crate::design) fn tally_of(bytes: &[u8], samples: impl Iterator<Item = usize>) -> [u64; 3] {
    let mut counts = [0; 4];
    samples.for_each(|sample| counts[code_of(bytes, sample)] += 1);
    std::array::from_fn(|code| counts[code])
}

fn code_of(bytes: &[u8], sample: usize) -> usize {
    code(bytes[sample / PER_BYTE].into(), sample % PER_BYTE)
}

/// The sample in each row, and the runs of each block of rows.
struct Selection {
    samples: Vec<usize>,
    blocks: Vec<Vec<Run>>,
}

impl Selection {
    fn new(samples: Vec<usize>) -> Self {
        let runs_of = |block: &[usize]| {
            let mut row = 0;
            let runs = block.chunk_by(|a, b| a < b && a / PER_BYTE == b / PER_BYTE).map(|samples| {
                let mask = samples.iter().map(|sample| 1 << (sample % PER_BYTE)).sum();
                let run = Run { byte: (samples[0] / PER_BYTE) as u32, row, mask };
                row += samples.len() as u16;
                run
            });
            runs.collect()
        };
        Self { blocks: samples.chunks(BLOCK).map(runs_of).collect(), samples }
    }
}

/// The sample of a file in each row. Files with the same people in the same order should share one.
pub struct Samples {
    n_in_file: usize,
    /// `None` for all samples in their own order.
    selection: Option<Selection>,
}

impl Samples {
    /// # Panics
    /// If one of `samples` is not in the file of `calls`.
    pub fn new(calls: &Calls, samples: Vec<usize>) -> Arc<Self> {
        let n_in_file = calls.n_samples;
        assert!(samples.iter().all(|&sample| sample < n_in_file), "the samples must have calls");
        let is_whole = samples.iter().copied().eq(0..n_in_file);
        Arc::new(Self { n_in_file, selection: (!is_whole).then(|| Selection::new(samples)) })
    }

    /// Whether it is what [`Self::new`] would make of these.
    pub fn is_same(&self, calls: &Calls, samples: &[usize]) -> bool {
        self.n_in_file == calls.n_samples
            && (0..self.n_rows()).map(|row| self.get(row)).eq(samples.iter().copied())
    }

    fn n_rows(&self) -> usize {
        self.selection.as_ref().map_or(self.n_in_file, |selection| selection.samples.len())
    }

    pub(in crate::design) fn n_in_file(&self) -> usize {
        self.n_in_file
    }

    pub(in crate::design) fn get(&self, row: usize) -> usize {
        self.selection.as_ref().map_or(row, |selection| selection.samples[row])
    }

    /// A `vector` over the rows as one over the calls of whole bytes, with zeros for the samples in no row.
    fn in_file_order(&self, vector: &[f64]) -> Vec<f64> {
        let mut spread = vec![0.0; self.n_in_file.next_multiple_of(PER_BYTE)];
        match &self.selection {
            Some(selection) => {
                selection.samples.iter().zip(vector).for_each(|(&at, entry)| spread[at] += entry)
            }
            None => spread[..vector.len()].copy_from_slice(vector),
        }
        spread
    }

    /// Whether sums of doubles over the whole file are quicker than decoding the calls of the rows.
    pub(in crate::design) fn are_most(&self) -> bool {
        3 * self.n_rows() >= 2 * self.n_in_file
    }

    /// The same for sums of integers.
    pub(in crate::design) fn are_many(&self) -> bool {
        INTEGER_SPEED * self.n_rows() >= self.n_in_file
    }
}

/// One variant in place.
#[derive(Clone, Copy)]
pub struct Genotypes<'a> {
    /// The calls of all the samples in its file.
    pub bytes: &'a [u8],
    /// What a missing call stands for.
    pub mean: f64,
    pub samples: &'a Samples,
    n_missing: &'a OnceLock<u32>,
}

impl Genotypes<'_> {
    /// At least the missing calls in the file: those of the padding count too.
    pub fn n_missing(&self) -> u32 {
        *self.n_missing.get_or_init(|| tally(self.bytes, None)[MISSING] as u32)
    }
}

/// Some samples and variants, as a matrix of counts of the first allele.
pub struct Packed<'a> {
    calls: Calls,
    samples: Arc<Samples>,
    variants: Vec<usize>,
    means: &'a [f64],
    n_missing: Vec<OnceLock<u32>>,
}

impl<'a> Packed<'a> {
    /// Column j is `variants[j]`, whose missing calls stand for `means[j]`, or for zero if that is NaN.
    ///
    /// # Panics
    /// If the samples are those of a file of another size, or a variant has no mean.
    pub fn new(calls: Calls, samples: Arc<Samples>, variants: Vec<usize>, means: &'a [f64]) -> Self {
        assert_eq!(samples.n_in_file, calls.n_samples, "the samples must be those of the file");
        assert_eq!(variants.len(), means.len(), "each variant must have a mean");
        Self { calls, samples, n_missing: vec![OnceLock::new(); variants.len()], variants, means }
    }

    fn column(&self, j: usize) -> (&[u8], f64) {
        (self.calls.variant(self.variants[j]), if self.means[j].is_nan() { 0.0 } else { self.means[j] })
    }

    /// Writes one block of column `j`, less `shift`. `output` has the length of that block.
    fn decode(&self, j: usize, block: usize, shift: f64, output: &mut [f64]) {
        let (bytes, mean) = self.column(j);
        let (bytes, runs) = match &self.samples.selection {
            Some(selection) => (bytes, Some(&selection.blocks[block][..])),
            None => (&bytes[block * BLOCK / PER_BYTE..], None),
        };
        Decode { bytes, runs, mean, shift, output }.run();
    }
}

impl Storage for Packed<'_> {
    fn n_rows(&self) -> usize {
        self.samples.n_rows()
    }

    fn n_columns(&self) -> usize {
        self.variants.len()
    }

    fn n_stored(&self) -> usize {
        self.n_rows() * self.n_columns()
    }

    fn borrow(&self, _: usize) -> Option<Column<'_>> {
        None
    }

    fn read(&self, j: usize, shift: f64, output: &mut [f64]) {
        output.chunks_mut(BLOCK).enumerate().for_each(|(block, output)| self.decode(j, block, shift, output));
    }

    fn gather(&self, j: usize, rows: &[usize], shift: f64, output: &mut [f64]) {
        let ((bytes, mean), mut values) = (self.column(j), COUNTS);
        values[MISSING] = mean;
        for (out, &row) in output.iter_mut().zip(rows) {
            *out = values[code_of(bytes, self.samples.get(row))] - shift;
        }
    }

    fn genotypes(&self, j: usize) -> Option<Genotypes<'_>> {
        let (bytes, mean) = self.column(j);
        Some(Genotypes { bytes, mean, samples: &self.samples, n_missing: &self.n_missing[j] })
    }

    fn samples(&self) -> Vec<&Samples> {
        vec![&self.samples]
    }

    /// Where the rows are most of the file, the vectors are put in its order, and the calls are read in place.
    fn cross(&self, columns: &[usize], vectors: &[Vec<f64>], mut output: MatMut<'_, f64>) -> bool {
        if columns.is_empty() || vectors.is_empty() {
            return true;
        }
        let sums = if self.samples.are_most() {
            self.cross_in_place(columns, vectors)
        } else {
            self.cross_decoded(columns, vectors)
        };
        for v in 0..vectors.len() {
            (0..columns.len()).for_each(|c| output[(c, v)] = sums[c / GROUP * vectors.len() + v][c % GROUP]);
        }
        true
    }
}

/// Both give the products of each group of columns with each vector in turn. A block of the vectors serves all the
/// columns while it is in the cache, and each product adds its blocks in order, whatever else is in the call.
impl Packed<'_> {
    fn cross_in_place(&self, columns: &[usize], vectors: &[Vec<f64>]) -> Vec<[f64; GROUP]> {
        let groups: Vec<[(&[u8], f64); GROUP]> = columns
            .chunks(GROUP)
            .map(|group| std::array::from_fn(|c| self.column(group[c.min(group.len() - 1)])))
            .collect();
        let mut sums = vec![[0.0; GROUP]; groups.len() * vectors.len()];
        for (at, pair) in vectors.chunks(2).enumerate() {
            let spread: Vec<Vec<f64>> =
                pair.iter().map(|vector| self.samples.in_file_order(vector)).collect();
            let len = spread[0].len();
            for first in (0..len).step_by(LONG_BLOCK) {
                let part = |v: usize| &spread[v][first..len.min(first + LONG_BLOCK)];
                for (group, sums) in groups.iter().zip(sums.chunks_mut(vectors.len())) {
                    let group = group.map(|(bytes, mean)| (&bytes[first / PER_BYTE..], mean));
                    match pair.len() {
                        2 => add_products(&mut sums[2 * at..], &call_dots(group, [part(0), part(1)])),
                        _ => add_products(&mut sums[2 * at..], &call_dots(group, [part(0)])),
                    }
                }
            }
        }
        sums
    }

    fn cross_decoded(&self, columns: &[usize], vectors: &[Vec<f64>]) -> Vec<[f64; GROUP]> {
        #[repr(align(64))]
        struct Aligned([[f64; BLOCK]; GROUP]);
        let (n, count) = (self.n_rows(), vectors.len());
        let mut decoded = Aligned([[0.0; BLOCK]; GROUP]);
        let mut sums = vec![[0.0; GROUP]; columns.len().div_ceil(GROUP) * count];
        for (block, first) in (0..n).step_by(BLOCK).enumerate() {
            let len = BLOCK.min(n - first);
            let parts: Vec<&[f64]> = vectors.iter().map(|vector| &vector[first..][..len]).collect();
            for (group, sums) in columns.chunks(GROUP).zip(sums.chunks_mut(count)) {
                for (&j, values) in group.iter().zip(&mut decoded.0) {
                    self.decode(j, block, 0.0, &mut values[..len]);
                }
                let values = decoded.0.each_ref().map(|values| &values[..len]);
                for (parts, sums) in parts.chunks(3).zip(sums.chunks_mut(3)) {
                    let mut products = [[0.0; GROUP]; 3];
                    few_dots(values, parts, [], &mut products);
                    add_products(sums, &products);
                }
            }
        }
        sums
    }
}

fn add_products(sums: &mut [[f64; GROUP]], products: &[[f64; GROUP]]) {
    sums.as_flattened_mut()
        .iter_mut()
        .zip(products.as_flattened())
        .for_each(|(sum, product)| *sum += product);
}
