//! The integer products, with AVX2 and as plain loops that give the same numbers.
//!
//! Calls are inverted first, so that the code 0 counts no allele: 1 counts one, 2 is missing, and 3 counts two.
//! They come out of their bytes in the order that is quickest, and their partners are stored in that order.

use pulp::bytemuck::cast_slice;

/// The bytes that are taken at a time, and the calls in them.
pub const CHUNK: usize = 32;
pub const CALLS: usize = 4 * CHUNK;
/// What one allele counts for beside a 16-bit vector. Two fit in a byte, and so does the mean of a missing call.
pub const ALLELE: u8 = 127;
/// The chunks that are decoded at a time. The products of two columns with a third then fit in sixteen 16-bit sums.
pub const SLAB: usize = 28;
/// Two columns of counts share their bytes, with the second shifted by this many bits, and so share each product.
pub const SHIFT: i32 = 6;

/// The entries of a vector that meet one chunk: `[k][w]` is that of call k of 16-bit word w.
pub type Entries = [[i16; 16]; 8];
/// The calls of one chunk, a byte each.
pub type Counts = [[u8; CHUNK]; 4];

/// A variant's bytes as whole chunks, and the rest of them with padding.
pub struct Chunks<'a> {
    whole: &'a [[u8; CHUNK]],
    rest: [u8; CHUNK],
}

impl<'a> Chunks<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let (whole, tail) = bytes.split_at(bytes.len() - bytes.len() % CHUNK);
        let mut rest = [0; CHUNK];
        rest[..tail.len()].copy_from_slice(tail);
        Self { whole: cast_slice(whole), rest }
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> &[u8; CHUNK] {
        self.whole.get(at).unwrap_or(&self.rest)
    }
}

/// The products of two variants with `V` vectors. A call counts `ALLELE` times, and a missing one as `fills`.
pub fn rounded_products<const V: usize>(
    variants: [&Chunks<'_>; 2],
    fills: [u8; 2],
    vectors: [&[Entries]; V],
) -> [[f64; V]; 2] {
    let values = fills.map(|fill| [0, ALLELE, fill, 2 * ALLELE]);
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return avx2::rounded_products(simd, variants, values, vectors);
    }
    plain::rounded_products(variants, values, vectors)
}

/// Adds `values[code]` for each call from chunk `first` on, except where `mask` has no bits.
pub fn add_decoded(
    variant: &Chunks<'_>,
    first: usize,
    mask: &[[u8; CHUNK]],
    values: [u8; 4],
    output: &mut [Counts],
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return avx2::add_decoded(simd, variant, first, mask, values, output);
    }
    plain::add_decoded(variant, first, mask, values, output)
}

/// The products of decoded columns of at most [`SLAB`] chunks, whose counts are at most 2. Each of `left` holds two
/// columns, as in [`SHIFT`].
pub fn count_products(left: [&[Counts]; 4], right: [&[Counts]; 3]) -> [[[i32; 2]; 4]; 3] {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return avx2::count_products(simd, left, right);
    }
    plain::count_products(left, right)
}

mod plain {
    use super::*;

    pub fn rounded_products<const V: usize>(
        variants: [&Chunks<'_>; 2],
        values: [[u8; 4]; 2],
        vectors: [&[Entries]; V],
    ) -> [[f64; V]; 2] {
        [0, 1].map(|c| {
            let (mut totals, [_, one, missing, two]) = ([0i64; V], values[c].map(i16::from));
            for at in 0..vectors[0].len() {
                let words = pulp::cast::<_, [[u8; 2]; 16]>(*variants[c].get(at)).map(u16::from_le_bytes);
                // Comparisons vectorise on every processor, and a table would not.
                let value = |code: u16| {
                    i16::from(code == 1) * one + i16::from(code == 2) * missing + i16::from(code == 3) * two
                };
                let calls: Entries = std::array::from_fn(|k| words.map(|word| value((!word >> (2 * k)) & 3)));
                for (total, vector) in totals.iter_mut().zip(vectors) {
                    let pairs = calls.as_flattened().iter().zip(vector[at].as_flattened());
                    *total += i64::from(pairs.map(|(&x, &v)| i32::from(x) * i32::from(v)).sum::<i32>());
                }
            }
            totals.map(|total| total as f64)
        })
    }

    pub fn add_decoded(
        variant: &Chunks<'_>,
        first: usize,
        mask: &[[u8; CHUNK]],
        values: [u8; 4],
        output: &mut [Counts],
    ) {
        for (at, (output, mask)) in output.iter_mut().zip(mask).enumerate() {
            let bytes = variant.get(first + at);
            for (k, output) in output.iter_mut().enumerate() {
                (0..CHUNK)
                    .for_each(|b| output[b] += values[usize::from(((!bytes[b] & mask[b]) >> (2 * k)) & 3)]);
            }
        }
    }

    pub fn count_products(left: [&[Counts]; 4], right: [&[Counts]; 3]) -> [[[i32; 2]; 4]; 3] {
        let product = |a: &[u8], b: &[u8]| {
            [0, SHIFT]
                .map(|shift| a.iter().zip(b).map(|(&a, &b)| i32::from((a >> shift) & 3) * i32::from(b)).sum())
        };
        right.map(|right| left.map(|left| product(cast_slice(left), cast_slice(right))))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::__m256i;

    use pulp::cast;
    use pulp::x86::V3;

    use super::*;
    use crate::numeric::kernels::vectorised;

    /// The chunks whose products with a rounded vector fit in eight 32-bit sums: 16 * 16 * 254 * 32767 < 2^31.
    const SAFE_CHUNKS: usize = 16;

    /// The steps after which the sums of two columns must be parted: each adds at most 8, and 7 * 8 < 2^SHIFT.
    const SHARED_STEPS: usize = 7;

    /// For a byte shuffle.
    #[inline(always)]
    fn table(values: [u8; 4]) -> __m256i {
        cast([values; 8])
    }

    pub fn rounded_products<const V: usize>(
        simd: V3,
        variants: [&Chunks<'_>; 2],
        values: [[u8; 4]; 2],
        vectors: [&[Entries]; V],
    ) -> [[f64; V]; 2] {
        vectorised(
            #[inline(always)]
            move || {
                let (avx2, len) = (simd.avx2, vectors[0].len());
                let (tables, three, ones) =
                    ([table(values[0]), table(values[1])], cast([3i16; 16]), cast([-1i16; 16]));
                let mut totals = [[0.0; V]; 2];
                for first in (0..len).step_by(SAFE_CHUNKS) {
                    let mut sums: [[__m256i; V]; 2] = [[cast([0i32; 8]); V]; 2];
                    for at in first..len.min(first + SAFE_CHUNKS) {
                        let mut words = [
                            avx2._mm256_xor_si256(cast(*variants[0].get(at)), ones),
                            avx2._mm256_xor_si256(cast(*variants[1].get(at)), ones),
                        ];
                        let entries = vectors.map(
                            #[inline(always)]
                            |vector| &vector[at],
                        );
                        for k in 0..8 {
                            for ((word, table), sums) in words.iter_mut().zip(tables).zip(&mut sums) {
                                let calls =
                                    avx2._mm256_shuffle_epi8(table, avx2._mm256_and_si256(*word, three));
                                *word = avx2._mm256_srli_epi16::<2>(*word);
                                for (sum, entries) in sums.iter_mut().zip(entries) {
                                    *sum = avx2._mm256_add_epi32(
                                        *sum,
                                        avx2._mm256_madd_epi16(calls, cast(entries[k])),
                                    );
                                }
                            }
                        }
                    }
                    for (total, sum) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                        *total += cast::<_, [i32; 8]>(*sum).into_iter().map(i64::from).sum::<i64>() as f64;
                    }
                }
                totals
            },
        )
    }

    pub fn add_decoded(
        simd: V3,
        variant: &Chunks<'_>,
        first: usize,
        mask: &[[u8; CHUNK]],
        values: [u8; 4],
        output: &mut [Counts],
    ) {
        vectorised(
            #[inline(always)]
            move || {
                let (avx2, table, three) = (simd.avx2, table(values), cast([3u8; CHUNK]));
                for (at, (output, mask)) in output.iter_mut().zip(mask).enumerate() {
                    let mut codes = avx2._mm256_andnot_si256(cast(*variant.get(first + at)), cast(*mask));
                    for output in output {
                        let values = avx2._mm256_shuffle_epi8(table, avx2._mm256_and_si256(codes, three));
                        *output = cast(avx2._mm256_add_epi8(cast(*output), values));
                        codes = avx2._mm256_srli_epi16::<2>(codes);
                    }
                }
            },
        )
    }

    pub fn count_products(simd: V3, left: [&[Counts]; 4], right: [&[Counts]; 3]) -> [[[i32; 2]; 4]; 3] {
        vectorised(
            #[inline(always)]
            move || {
                let (avx2, len) = (simd.avx2, 4 * left[0].len());
                let left = left.map(
                    #[inline(always)]
                    |column| &column.as_flattened()[..len],
                );
                let right = right.map(
                    #[inline(always)]
                    |column| &column.as_flattened()[..len],
                );
                let zeros: [[__m256i; 4]; 3] = [[cast([0i16; 16]); 4]; 3];
                let (mut both, mut second) = (zeros, zeros);
                for first in (0..len).step_by(SHARED_STEPS) {
                    let mut sums = zeros;
                    for at in first..len.min(first + SHARED_STEPS) {
                        for (sums, right) in sums.iter_mut().zip(right) {
                            for (sum, left) in sums.iter_mut().zip(left) {
                                *sum = avx2._mm256_add_epi16(
                                    *sum,
                                    avx2._mm256_maddubs_epi16(cast(left[at]), cast(right[at])),
                                );
                            }
                        }
                    }
                    let kept = both.as_flattened_mut().iter_mut().zip(second.as_flattened_mut());
                    for ((both, second), &sum) in kept.zip(sums.as_flattened()) {
                        *both = avx2._mm256_add_epi16(*both, sum);
                        *second = avx2._mm256_add_epi16(*second, avx2._mm256_srli_epi16::<SHIFT>(sum));
                    }
                }
                let mut totals = [[[0; 2]; 4]; 3];
                let kept = both.as_flattened().iter().zip(second.as_flattened());
                for (total, (&both, &second)) in totals.as_flattened_mut().iter_mut().zip(kept) {
                    let first = avx2._mm256_sub_epi16(both, avx2._mm256_slli_epi16::<SHIFT>(second));
                    // No sum of sixteen passes 16 * 8 * 4 * SLAB, so the two can be added up as one number.
                    let pairs = avx2._mm256_add_epi32(
                        avx2._mm256_madd_epi16(first, cast([1i16; 16])),
                        avx2._mm256_slli_epi32::<16>(avx2._mm256_madd_epi16(second, cast([1i16; 16]))),
                    );
                    let sum: i32 = cast::<_, [i32; 8]>(pairs).into_iter().sum();
                    *total = [sum & 0xffff, sum >> 16];
                }
                totals
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first has two alleles throughout, for the largest sums.
    fn variants(len: usize) -> [Vec<u8>; 2] {
        [vec![0; len], (0..len).map(|at| (at * at / 7 + 3 * at) as u8).collect()]
    }

    fn value(bytes: &[u8], sample: usize, values: [i64; 4]) -> i64 {
        values[usize::from(bytes[sample / 4] >> (2 * (sample % 4))) & 3]
    }

    #[test]
    fn rounded_products_are_exact_at_the_largest_entries() {
        for len in [1, 32, 33, 16 * 32, 1100] {
            let bytes = variants(len);
            let entry =
                |v: usize, sample: usize| [32767, -32767, (sample * 7919 % 65535) as i32 - 32767][v] as i16;
            let vectors = [0, 1, 2].map(|v| {
                let own = |sample: usize| if sample < 4 * len { entry(v, sample) } else { 0 };
                let chunk =
                    |at: usize| std::array::from_fn(|k| std::array::from_fn(|w| own(CALLS * at + 8 * w + k)));
                (0..len.div_ceil(CHUNK)).map(chunk).collect::<Vec<Entries>>()
            });
            let expected = bytes.each_ref().map(|bytes| {
                [0, 1, 2].map(|v| {
                    (0..4 * len)
                        .map(|i| value(bytes, i, [254, 99, 127, 0]) * i64::from(entry(v, i)))
                        .sum::<i64>() as f64
                })
            });
            let (chunks, vectors) =
                (bytes.each_ref().map(|bytes| Chunks::new(bytes)), vectors.each_ref().map(Vec::as_slice));
            assert_eq!(rounded_products(chunks.each_ref(), [99; 2], vectors), expected);
            assert_eq!(plain::rounded_products(chunks.each_ref(), [[0, 127, 99, 254]; 2], vectors), expected);
        }
    }

    #[test]
    fn counts_and_their_products_leave_out_the_masked_samples() {
        let bytes = variants(SLAB * CHUNK);
        // Half of the lanes keep all their samples, and so reach the largest sums.
        let mask = [std::array::from_fn(|b| if b < CHUNK / 2 { 0b1111_0011 } else { u8::MAX }); SLAB];
        let decoded = |variants: &[usize]| {
            let (mut counts, mut again) = ([[[0; CHUNK]; 4]; SLAB], [[[0; CHUNK]; 4]; SLAB]);
            for (&variant, shift) in variants.iter().zip([0, SHIFT]) {
                let (chunks, values) = (Chunks::new(&bytes[variant]), [0, 1 << shift, 0, 2 << shift]);
                add_decoded(&chunks, 0, &mask, values, &mut counts);
                plain::add_decoded(&chunks, 0, &mask, values, &mut again);
            }
            assert_eq!(counts, again);
            counts
        };
        let used = (0..SLAB * CALLS).filter(|sample| sample % 4 != 1 || sample % CALLS >= CALLS / 2);
        let product = |a: usize, b: usize| {
            used.clone()
                .map(|i| value(&bytes[a], i, [2, 0, 1, 0]) * value(&bytes[b], i, [2, 0, 1, 0]))
                .sum::<i64>() as i32
        };
        let (pairs, singles) = ([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 0, 1]);
        let expected = singles.map(|b| pairs.map(|pair| pair.map(|a| product(a, b))));
        let (left, right) = (pairs.map(|pair| decoded(&pair)), singles.map(|b| decoded(&[b])));
        let (left, right) = (left.each_ref().map(|own| &own[..]), right.each_ref().map(|own| &own[..]));
        assert_eq!((count_products(left, right), plain::count_products(left, right)), (expected, expected));
    }
}
