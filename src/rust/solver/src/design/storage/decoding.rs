//! Two-bit calls as doubles: written out, or taken straight into a sum. A variant is its bytes, with the mean that
//! stands for a missing call.

use pulp::{Arch, Simd, WithSimd};

use crate::numeric::kernels::GROUP;

/// The calls in a byte. The first is in its lowest bits.
pub const PER_BYTE: usize = 4;
/// The code of a missing call, and the count of the first allele for each code.
pub const MISSING: usize = 1;
pub const COUNTS: [f64; 4] = [2.0, 0.0, 1.0, 0.0];

pub const fn code(byte: usize, place: usize) -> usize {
    (byte >> (2 * place)) & 3
}

/// The calls of one byte, in one cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Decoded {
    counts: [f64; PER_BYTE],
    /// 1 for a missing call, and 0 for any other.
    missing: [f64; PER_BYTE],
}

static DECODED: [Decoded; 256] = {
    let mut table = [Decoded { counts: [0.0; PER_BYTE], missing: [0.0; PER_BYTE] }; 256];
    let mut at = 0;
    while at < 256 * PER_BYTE {
        let (byte, place) = (at / PER_BYTE, at % PER_BYTE);
        table[byte].counts[place] = COUNTS[code(byte, place)];
        table[byte].missing[place] = if code(byte, place) == MISSING { 1.0 } else { 0.0 };
        at += 1;
    }
    table
};

/// By a mask of places and a byte: the byte that starts with the calls in those places.
static KEPT: [[u8; 256]; 16] = {
    let mut table = [[0; 256]; 16];
    let mut at = 0;
    while at < 16 * 256 * PER_BYTE {
        let (mask, byte, place) = (at / PER_BYTE / 256, at / PER_BYTE % 256, at % PER_BYTE);
        if (mask >> place) & 1 == 1 {
            let earlier = (mask & ((1 << place) - 1)).count_ones();
            table[mask][byte] |= (code(byte, place) as u8) << (2 * earlier);
        }
        at += 1;
    }
    table
};

/// Neighbouring rows whose samples come in order from one byte.
#[derive(Clone, Copy)]
pub struct Run {
    pub byte: u32,
    /// The first row, counted within its block.
    pub row: u16,
    /// A bit for each place that is used.
    pub mask: u8,
}

/// Fills `output` from the `runs` of `bytes`, or without any from its first calls.
pub struct Decode<'a> {
    pub bytes: &'a [u8],
    pub runs: Option<&'a [Run]>,
    pub mean: f64,
    pub shift: f64,
    pub output: &'a mut [f64],
}

impl Decode<'_> {
    pub fn run(self) {
        Arch::new().dispatch(self);
    }
}

impl WithSimd for Decode<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if size_of::<S::f64s>() > size_of::<[f64; PER_BYTE]>() {
            return self.with_simd(pulp::Scalar::new());
        }
        let Self { bytes, runs, mean, shift, output } = self;
        if let Some(runs) = runs {
            // What spills over the end of a run is overwritten by the next.
            for run in runs {
                let byte = KEPT[usize::from(run.mask & 15)][usize::from(bytes[run.byte as usize])];
                write_calls(simd, byte, mean, shift, &mut output[run.row.into()..]);
            }
        } else {
            let whole = output.len() / PER_BYTE;
            let mut outputs = output.chunks_exact_mut(PER_BYTE);
            for (&byte, output) in bytes[..whole].iter().zip(&mut outputs) {
                write_calls(simd, byte, mean, shift, output);
            }
            if let Some(&byte) = bytes.get(whole) {
                write_calls(simd, byte, mean, shift, outputs.into_remainder());
            }
        }
    }
}

/// Writes as many calls of `byte` as fit. Left to itself, the compiler would vectorise across bytes,
/// which is several times slower.
#[inline(always)]
fn write_calls<S: Simd>(simd: S, byte: u8, mean: f64, shift: f64, output: &mut [f64]) {
    let mut values = [0.0; PER_BYTE];
    for (at, value) in S::as_mut_simd_f64s(&mut values).0.iter_mut().enumerate() {
        *value = simd.sub_f64s(filled(simd, byte, mean, at), simd.splat_f64s(shift));
    }
    match output.first_chunk_mut() {
        Some(output) => *output = values,
        None => output.copy_from_slice(&values[..output.len()]),
    }
}

/// The part of the calls of `byte` that fills vector `at`.
#[inline(always)]
fn filled<S: Simd>(simd: S, byte: u8, mean: f64, at: usize) -> S::f64s {
    let Decoded { counts, missing } = &DECODED[usize::from(byte)];
    simd.mul_add_e_f64s(S::as_simd_f64s(missing).0[at], simd.splat_f64s(mean), S::as_simd_f64s(counts).0[at])
}

/// The product of each variant with each vector, whose entries are those of whole bytes.
pub fn call_dots<const V: usize>(variants: [(&[u8], f64); GROUP], vectors: [&[f64]; V]) -> [[f64; GROUP]; V] {
    struct Dots<'a, const V: usize>([(&'a [u8], f64); GROUP], [&'a [f64]; V]);
    impl<const V: usize> WithSimd for Dots<'_, V> {
        type Output = [[f64; GROUP]; V];

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let per_byte = size_of::<[f64; PER_BYTE]>() / size_of::<S::f64s>();
            if per_byte == 0 {
                return self.with_simd(pulp::Scalar::new());
            }
            let (len, mut variants, mut vectors) = (self.1[0].len() / PER_BYTE, self.0, [&[][..]; V]);
            variants.iter_mut().for_each(|variant| variant.0 = &variant.0[..len]);
            (0..V).for_each(|v| vectors[v] = &S::as_simd_f64s(self.1[v]).0[..len * per_byte]);
            let mut sums = [[simd.splat_f64s(0.0); GROUP]; V];
            for i in 0..len * per_byte {
                for (c, (bytes, mean)) in variants.into_iter().enumerate() {
                    let calls = filled(simd, bytes[i / per_byte], mean, i % per_byte);
                    for v in 0..V {
                        sums[v][c] = simd.mul_add_e_f64s(calls, vectors[v][i], sums[v][c]);
                    }
                }
            }
            let mut products = [[0.0; GROUP]; V];
            for (product, sum) in products.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                *product = simd.reduce_sum_f64s(*sum);
            }
            products
        }
    }
    Arch::new().dispatch(Dots(variants, vectors))
}

/// Adds the variants, times their `factors`, to `output`, whose entries are those of whole bytes.
pub fn add_calls(variants: [(&[u8], f64); GROUP], factors: [f64; GROUP], output: &mut [f64]) {
    struct Add<'a>([(&'a [u8], f64); GROUP], [f64; GROUP], &'a mut [f64]);
    impl WithSimd for Add<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let per_byte = size_of::<[f64; PER_BYTE]>() / size_of::<S::f64s>();
            if per_byte == 0 {
                return self.with_simd(pulp::Scalar::new());
            }
            let Self(mut variants, factors, output) = self;
            let len = output.len() / PER_BYTE;
            variants.iter_mut().for_each(|variant| variant.0 = &variant.0[..len]);
            let output = &mut S::as_mut_simd_f64s(output).0[..len * per_byte];
            for i in 0..len * per_byte {
                let mut sum = output[i];
                for ((bytes, mean), factor) in variants.into_iter().zip(factors) {
                    let calls = filled(simd, bytes[i / per_byte], mean, i % per_byte);
                    sum = simd.mul_add_e_f64s(calls, simd.splat_f64s(factor), sum);
                }
                output[i] = sum;
            }
        }
    }
    Arch::new().dispatch(Add(variants, factors, output));
}
