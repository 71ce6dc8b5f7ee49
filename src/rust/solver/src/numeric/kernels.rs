//! Inner loops, compiled for several instruction sets and chosen at run time.
//!
//! A result depends only on its own operands, never on the columns that share its group or on
//! the thread that computes it.

use std::ops::Deref;

use pulp::{Arch, Simd, WithSimd};

/// Columns handled at once: with three vectors, their sums fill the sixteen AVX2 registers.
pub const GROUP: usize = 4;

/// Runs `body` with the widest vector instructions available. Mark it `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(body)
}

#[inline(always)]
fn split<S: Simd, const N: usize>(slices: [&[f64]; N], len: usize) -> ([&[S::f64s]; N], [&[f64]; N]) {
    let (mut heads, mut tails): ([&[S::f64s]; N], [&[f64]; N]) = ([&[]; N], [&[]; N]);
    for at in 0..N {
        (heads[at], tails[at]) = S::as_simd_f64s(&slices[at][..len]);
    }
    (heads, tails)
}

/// The product of each column with each vector.
pub fn dots<const V: usize>(columns: [&[f64]; GROUP], vectors: [&[f64]; V]) -> [[f64; GROUP]; V] {
    dots_fetching::<V, 0>(columns, vectors, [])
}

/// Asks the processor to bring this place into its cache.
#[inline(always)]
pub fn prefetch(_place: *const f64) {
    // SAFETY: the instruction is part of every x86-64, and is only a hint: it never faults.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(_place.cast(), std::arch::x86_64::_MM_HINT_T1);
    }
}

/// As [`dots`], while the `next` columns are fetched. The processor finds a short column's pattern only
/// when most of it has been waited for.
fn dots_fetching<const V: usize, const N: usize>(
    columns: [&[f64]; GROUP],
    vectors: [&[f64]; V],
    next: [&[f64]; N],
) -> [[f64; GROUP]; V] {
    struct Dots<'a, const V: usize, const N: usize>([&'a [f64]; GROUP], [&'a [f64]; V], [&'a [f64]; N]);
    impl<const V: usize, const N: usize> WithSimd for Dots<'_, V, N> {
        type Output = [[f64; GROUP]; V];

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let len = self.1[0].len();
            let (columns, column_tails) = split::<S, GROUP>(self.0, len);
            let (vectors, vector_tails) = split::<S, V>(self.1, len);
            let mut sums = [[simd.splat_f64s(0.0); GROUP]; V];
            for i in 0..vectors[0].len() {
                for column in self.2 {
                    prefetch(column.as_ptr().cast::<S::f64s>().wrapping_add(i).cast());
                }
                for c in 0..GROUP {
                    let x = columns[c][i];
                    for v in 0..V {
                        sums[v][c] = simd.mul_add_e_f64s(x, vectors[v][i], sums[v][c]);
                    }
                }
            }
            let mut out = [[0.0; GROUP]; V];
            for v in 0..V {
                let tail = simd.partial_load_f64s(vector_tails[v]);
                for c in 0..GROUP {
                    let x = simd.partial_load_f64s(column_tails[c]);
                    out[v][c] = simd.reduce_sum_f64s(simd.mul_add_e_f64s(x, tail, sums[v][c]));
                }
            }
            out
        }
    }
    Arch::new().dispatch(Dots(columns, vectors, next))
}

/// The products with up to three vectors.
#[inline(always)]
pub fn few_dots<const N: usize>(
    columns: [&[f64]; GROUP],
    vectors: &[impl Deref<Target = [f64]>],
    next: [&[f64]; N],
    output: &mut [[f64; GROUP]],
) {
    match vectors {
        [] => {}
        [a] => output[..1].copy_from_slice(&dots_fetching(columns, [a], next)),
        [a, b] => output[..2].copy_from_slice(&dots_fetching(columns, [a, b], next)),
        [a, b, c, ..] => output[..3].copy_from_slice(&dots_fetching(columns, [a, b, c], next)),
    }
}

/// As [`dots_fetching`], for `W` vectors whose entries come row by row. It needs no sums across a
/// register, and so is the quicker for many vectors.
pub fn dots_by_row<const W: usize>(
    columns: [&[f64]; GROUP],
    rows: &[f64],
    next: [&[f64]; GROUP],
    output: &mut [[f64; GROUP]],
) {
    struct ByRow<'a, const W: usize>(
        [&'a [f64]; GROUP],
        &'a [f64],
        [&'a [f64]; GROUP],
        &'a mut [[f64; GROUP]],
    );
    impl<const W: usize> WithSimd for ByRow<'_, W> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self([a, b, c, d], rows, next, output) = self;
            let (len, lanes) = (a.len(), size_of::<S::f64s>() / size_of::<f64>());
            if W % lanes != 0 {
                return Self([a, b, c, d], rows, next, output).with_simd(pulp::Scalar::new());
            }
            let (rows, b, c, d) = (S::as_simd_f64s(rows).0, &b[..len], &c[..len], &d[..len]);
            let mut sums = [[simd.splat_f64s(0.0); W]; GROUP];
            for (i, row) in (0..len).zip(rows.chunks_exact(W / lanes)) {
                prefetch(next[i % GROUP].as_ptr().wrapping_add(i));
                for (sums, x) in sums.iter_mut().zip([a[i], b[i], c[i], d[i]]) {
                    for v in 0..W / lanes {
                        sums[v] = simd.mul_add_e_f64s(simd.splat_f64s(x), row[v], sums[v]);
                    }
                }
            }
            for (c, sums) in sums.into_iter().enumerate() {
                let mut entries = [0.0; W];
                S::as_mut_simd_f64s(&mut entries).0.copy_from_slice(&sums[..W / lanes]);
                output[..W].iter_mut().zip(entries).for_each(|(products, entry)| products[c] = entry);
            }
        }
    }
    Arch::new().dispatch(ByRow::<W>(columns, rows, next, output));
}

/// Adds to each output its own combination of the columns.
pub fn accumulate<const V: usize>(
    columns: [&[f64]; GROUP],
    factors: [[f64; GROUP]; V],
    outputs: [&mut [f64]; V],
) {
    struct Accumulate<'a, const V: usize>([&'a [f64]; GROUP], [[f64; GROUP]; V], [&'a mut [f64]; V]);
    impl<const V: usize> WithSimd for Accumulate<'_, V> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(columns, factors, outputs) = self;
            let len = outputs[0].len();
            let ([a, b, c, d], tails) = split::<S, GROUP>(columns, len);
            let mut outputs = outputs.map(|output| S::as_mut_simd_f64s(&mut output[..len]));
            let mut wide = [[simd.splat_f64s(0.0); GROUP]; V];
            for v in 0..V {
                for c in 0..GROUP {
                    wide[v][c] = simd.splat_f64s(factors[v][c]);
                }
            }
            for i in 0..a.len() {
                let x = [a[i], b[i], c[i], d[i]];
                for v in 0..V {
                    let mut sum = outputs[v].0[i];
                    for c in 0..GROUP {
                        sum = simd.mul_add_e_f64s(x[c], wide[v][c], sum);
                    }
                    outputs[v].0[i] = sum;
                }
            }
            for ((_, rest), factors) in outputs.iter_mut().zip(factors) {
                for (i, sum) in rest.iter_mut().enumerate() {
                    *sum += (0..GROUP).map(|c| tails[c][i] * factors[c]).sum::<f64>();
                }
            }
        }
    }
    Arch::new().dispatch(Accumulate(columns, factors, outputs));
}

/// The sum of some `rows` of a `table` of width `W`, each times its factor.
pub fn sum_rows<const W: usize>(table: &[f64], rows: &[u32], factors: &[f64]) -> [f64; W] {
    struct SumRows<'a, const W: usize>(&'a [f64], &'a [u32], &'a [f64]);
    impl<const W: usize> WithSimd for SumRows<'_, W> {
        type Output = [f64; W];

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let (table, width) = (S::as_simd_f64s(self.0).0, W * size_of::<f64>() / size_of::<S::f64s>());
            let mut sums = [simd.splat_f64s(0.0); W];
            for (&row, &factor) in self.1.iter().zip(self.2) {
                let row = &table[row as usize * width..][..width];
                for v in 0..width {
                    sums[v] = simd.mul_add_e_f64s(simd.splat_f64s(factor), row[v], sums[v]);
                }
            }
            let mut totals = [0.0; W];
            S::as_mut_simd_f64s(&mut totals).0.copy_from_slice(&sums[..width]);
            totals
        }
    }
    Arch::new().dispatch(SumRows::<W>(table, rows, factors))
}

/// Independent partial results, which let the compiler vectorise a reduction.
const LANES: usize = 8;

/// Folds `term` over the aligned entries of `slices`, giving `R` results at once.
#[inline(always)]
pub fn reduce<const N: usize, const R: usize>(
    slices: [&[f64]; N],
    term: impl Fn([f64; N]) -> [f64; R],
    merge: impl Fn(f64, f64) -> f64,
) -> [f64; R] {
    vectorised(
        #[inline(always)]
        move || {
            let len = slices[0].len();
            let mut lanes = [[0.0; LANES]; R];
            for start in (0..len - len % LANES).step_by(LANES) {
                let mut chunks = [[0.0; LANES]; N];
                for (chunk, slice) in chunks.iter_mut().zip(slices) {
                    chunk.copy_from_slice(&slice[start..start + LANES]);
                }
                for lane in 0..LANES {
                    let terms = term(std::array::from_fn(|at| chunks[at][lane]));
                    for (partial, term) in lanes.iter_mut().zip(terms) {
                        partial[lane] = merge(partial[lane], term);
                    }
                }
            }
            let mut out = lanes.map(|partial| partial.into_iter().fold(0.0, &merge));
            for i in len - len % LANES..len {
                for (total, term) in out.iter_mut().zip(term(slices.map(|slice| slice[i]))) {
                    *total = merge(*total, term);
                }
            }
            out
        },
    )
}

/// The weighted sums of d, d² and d times `response`, where d is `column` less `origin`.
///
/// This is a whole pass over X. It does not use [`reduce`], whose three sums the compiler vectorises well in some
/// builds and badly in others.
pub fn weighted_moments(column: &[f64], origin: f64, weights: &[f64], response: &[f64]) -> [f64; 3] {
    #[inline(always)]
    fn add_terms<S: Simd>(simd: S, sums: &mut [S::f64s; 3], [x, weight, y]: [S::f64s; 3], origin: f64) {
        let distance = simd.sub_f64s(x, simd.splat_f64s(origin));
        let weighted = simd.mul_f64s(weight, distance);
        sums[0] = simd.add_f64s(sums[0], weighted);
        sums[1] = simd.add_f64s(sums[1], simd.mul_f64s(weighted, distance));
        sums[2] = simd.add_f64s(sums[2], simd.mul_f64s(weighted, y));
    }
    struct Moments<'a>([&'a [f64]; 3], f64);
    impl WithSimd for Moments<'_> {
        type Output = [f64; 3];

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let Self(slices, origin) = self;
            let (len, width) = (slices[0].len(), LANES * size_of::<f64>() / size_of::<S::f64s>());
            let whole = len - len % LANES;
            let ([x, weights, y], _) = split::<S, 3>(slices, whole);
            let mut sums = [[simd.splat_f64s(0.0); 3]; LANES];
            for ((x, weights), y) in
                x.chunks_exact(width).zip(weights.chunks_exact(width)).zip(y.chunks_exact(width))
            {
                for v in 0..width {
                    add_terms(simd, &mut sums[v], [x[v], weights[v], y[v]], origin);
                }
            }
            let mut totals = [0.0; 3];
            for (at, total) in totals.iter_mut().enumerate() {
                let mut lanes = [0.0; LANES];
                S::as_mut_simd_f64s(&mut lanes)
                    .0
                    .iter_mut()
                    .zip(&sums)
                    .for_each(|(lane, own)| *lane = own[at]);
                *total = lanes.iter().fold(0.0, |sum, lane| sum + lane);
            }
            for i in whole..len {
                add_terms(pulp::Scalar::new(), &mut totals, slices.map(|slice| slice[i]), origin);
            }
            totals
        }
    }
    Arch::new().dispatch(Moments([column, weights, response], origin))
}

/// Sums `term` over the aligned entries of `slices`.
#[inline(always)]
pub fn sum_of<const N: usize>(slices: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(slices, |entries| [term(entries)], |a, b| a + b)[0]
}

/// The largest `term` over the aligned entries of `slices`, or zero. NaN terms are passed over.
#[inline(always)]
pub fn max_of<const N: usize>(slices: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(slices, move |entries| [term(entries)], larger)[0]
}

/// The first place at which `term` is largest, if it is positive anywhere.
#[inline(always)]
pub fn place_of_max<const N: usize>(
    slices: [&[f64]; N],
    term: impl Fn([f64; N]) -> f64 + Copy,
) -> Option<usize> {
    // Only the best stretch is searched entry by entry.
    const STRETCH: usize = 128;
    let len = slices[0].len();
    let (mut best, mut from) = (0.0, len);
    for start in (0..len).step_by(STRETCH) {
        let found = max_of(slices.map(|slice| &slice[start..len.min(start + STRETCH)]), term);
        if found > best {
            (best, from) = (found, start);
        }
    }
    (from..len).find(|&at| term(slices.map(|slice| slice[at])) == best)
}

/// `f64::max` in one instruction; keeps `best` when `other` is NaN.
#[inline(always)]
pub fn larger(best: f64, other: f64) -> f64 {
    if other > best { other } else { best }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of([a, b], |[a, b]| a * b)
}

pub fn sum(values: &[f64]) -> f64 {
    sum_of([values], |[value]| value)
}

/// The entries of `a` times those of `b`.
pub fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

pub fn norm_1(values: &[f64]) -> f64 {
    sum_of([values], |[value]| value.abs())
}

pub fn norm_max(values: &[f64]) -> f64 {
    max_of([values], |[value]| value.abs())
}

/// `output += factor * input`.
pub fn add_scaled(output: &mut [f64], factor: f64, input: &[f64]) {
    vectorised(
        #[inline(always)]
        move || output.iter_mut().zip(input).for_each(|(sum, x)| *sum += factor * x),
    );
}

/// The proximal map of `threshold * |value|`.
#[inline(always)]
pub fn soft_threshold(value: f64, threshold: f64) -> f64 {
    larger(0.0, value.abs() - threshold).copysign(value)
}
