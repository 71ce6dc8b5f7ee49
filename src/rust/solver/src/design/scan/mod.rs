//! Checking points against all p constraints, tile by tile, keeping only what is worst.

pub(super) mod compress;
mod screened;
pub(super) mod survey;

use std::ops::Range;

use faer::prelude::*;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::SparseVector;
use crate::numeric::kernels::{larger, max_of, vectorised};

/// One of the two programs, and with it that program's constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Primal,
    Dual,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Primal, Side::Dual];

    pub fn other(self) -> Self {
        match self {
            Self::Primal => Self::Dual,
            Self::Dual => Self::Primal,
        }
    }
}

/// The per-feature data of a problem.
#[derive(Clone, Copy, Debug)]
pub struct Limits<'a> {
    /// The vector c.
    pub target: &'a [f64],
    /// By [`Side`]: the weights of the primal constraints and of the dual constraints.
    pub weights: [&'a [f64]; 2],
}

/// A point to check: b against |c - A b| <= radius w, or u against |A u| <= radius w.
#[derive(Clone, Debug)]
pub struct Probe<'a> {
    pub side: Side,
    pub point: &'a SparseVector,
    pub radius: f64,
    /// Weights that replace those of the limits.
    pub overrides: SparseVector,
}

/// A batch of probes.
#[derive(Clone, Copy, Debug)]
pub struct Scan<'a> {
    pub limits: Limits<'a>,
    pub probes: &'a [Probe<'a>],
    /// How many of the tightest features to report on each side.
    pub wanted: usize,
    /// Tightness is measured against at least this primal radius, so that it exists at lambda 0.
    pub least_lambda: f64,
}

/// What a scan found. Features with weight zero or an override have no tightness.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    /// Per probe: the largest excess over a primal bound, or the largest ratio to a dual bound.
    pub worst: Vec<f64>,
    /// By [`Side`]: features with their largest ratio of value to bound, tightest first.
    pub tightest: [Vec<(usize, f64)>; 2],
}

impl Findings {
    /// Combines the findings on disjoint ranges of features, each counted from the given first.
    pub fn merged(parts: impl IntoIterator<Item = (usize, Self)>, wanted: usize) -> Self {
        let mut all = Self::default();
        for (first, part) in parts {
            all.worst.resize(part.worst.len(), 0.0);
            all.worst.iter_mut().zip(part.worst).for_each(|(all, own)| *all = all.max(own));
            for (all, own) in all.tightest.iter_mut().zip(part.tightest) {
                all.extend(own.into_iter().map(|(j, score)| (first + j, score)));
            }
        }
        for ranked in &mut all.tightest {
            ranked.sort_unstable_by(order);
            ranked.truncate(wanted);
        }
        all
    }
}

impl Scan<'_> {
    /// Runs the scan, given a way to fill in `A[tile, ] * point` with one column per probe.
    pub fn run(
        &self,
        tile_width: usize,
        monitor: &Monitor,
        multiply: impl Fn(Range<usize>, MatMut<'_, f64>) -> Result<()> + Sync,
    ) -> Result<Findings> {
        Ok(Self::run_together(std::slice::from_ref(self), tile_width, monitor, multiply)?.remove(0))
    }

    /// The same for several scans of as many features. The probes of each follow those of the scan before.
    pub fn run_together(
        scans: &[Self],
        tile_width: usize,
        monitor: &Monitor,
        multiply: impl Fn(Range<usize>, MatMut<'_, f64>) -> Result<()> + Sync,
    ) -> Result<Vec<Findings>> {
        let (p, count) =
            (scans[0].limits.target.len(), scans.iter().map(|scan| scan.probes.len()).sum::<usize>());
        // Tile by tile, the tightness on each side of each scan.
        let per_tile = 2 * scans.len() * tile_width;
        let mut tightness = vec![0.0; p.div_ceil(tile_width) * per_tile];
        let measure_tile = |(mut worst, mut values): (Vec<f64>, Vec<f64>),
                            (at, tightness): (usize, &mut [f64])| {
            monitor.check()?;
            let (tile, mut first) = (at * tile_width..p.min((at + 1) * tile_width), 0);
            let products = &mut values[..tile.len() * count];
            multiply(tile.clone(), MatMut::from_column_major_slice_mut(products, tile.len(), count))?;
            for (scan, sides) in scans.iter().zip(tightness.chunks_mut(2 * tile_width)) {
                let products = &mut products[first * tile.len()..];
                scan.measure(
                    tile.clone(),
                    products,
                    sides.split_at_mut(tile_width).into(),
                    &mut worst[first..],
                );
                first += scan.probes.len();
            }
            Ok((worst, values))
        };
        let tiles = tightness.par_chunks_mut(per_tile).enumerate();
        let worst = tiles
            .try_fold(|| (vec![0.0; count], vec![0.0; tile_width * count]), measure_tile)
            .map(|outcome| outcome.map(|(worst, _)| worst))
            .try_reduce(
                || vec![0.0; count],
                |a, b| Ok(a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect()),
            )?;
        let rank = |list: usize| {
            let tiles = tightness.chunks(per_tile).map(|tile| &tile[list * tile_width..][..tile_width]);
            tightest(tiles, scans[list / 2].wanted)
        };
        let (mut ranked, mut worst) = (
            (0..2 * scans.len()).into_par_iter().map(rank).collect::<Vec<_>>().into_iter(),
            worst.into_iter(),
        );
        let findings = |scan: &Self| Findings {
            worst: worst.by_ref().take(scan.probes.len()).collect(),
            tightest: [(); 2].map(|()| ranked.next().expect("each side has a list")),
        };
        Ok(scans.iter().map(findings).collect())
    }

    fn measure(
        &self,
        tile: Range<usize>,
        products: &mut [f64],
        tightness: [&mut [f64]; 2],
        worst: &mut [f64],
    ) {
        let target = &self.limits.target[tile.clone()];
        let weights = self.limits.weights.map(|weights| &weights[tile.clone()]);
        let inverses = weights.map(inverses_or_zero);
        for ((probe, values), worst) in self.probes.iter().zip(products.chunks_mut(tile.len())).zip(worst) {
            let (side, radius) = (probe.side as usize, probe.radius);
            let primal = probe.side == Side::Primal;
            for (j, weight) in probe.overrides.within(tile.clone()) {
                let at = j - tile.start;
                let origin = if primal { target[at] } else { 0.0 };
                let size = (std::mem::replace(&mut values[at], origin) - origin).abs();
                *worst = larger(*worst, if primal { size - radius * weight } else { size / weight });
            }
            // At radius 0 an infinite weight gives NaN, which is passed over as it should be.
            let (weights, inverses, tightness) = (weights[side], &inverses[side][..], &mut *tightness[side]);
            let scale = 1.0 / if primal { radius.max(self.least_lambda) } else { radius };
            let origin = f64::from(primal);
            let entries =
                tightness.iter_mut().zip(values.iter_mut()).zip(inverses).zip(target.iter().zip(weights));
            vectorised(
                #[inline(always)]
                move || {
                    for (((best, value), inverse), (c, weight)) in entries {
                        let size = (*value - origin * c).abs();
                        let (excess, ratio) = (size - radius * weight, size * inverse);
                        *best = larger(*best, ratio * scale);
                        *value = if primal { excess } else { ratio };
                    }
                },
            );
            *worst = larger(*worst, max_of([values], |[value]| value));
        }
    }
}

fn inverses_or_zero(weights: &[f64]) -> Vec<f64> {
    let mut inverses = weights.to_vec();
    vectorised(
        #[inline(always)]
        || inverses.iter_mut().for_each(|weight| *weight = if *weight > 0.0 { 1.0 / *weight } else { 0.0 }),
    );
    inverses
}

/// The larger score comes first; a tie goes to the earlier feature.
fn order(a: &(usize, f64), b: &(usize, f64)) -> std::cmp::Ordering {
    b.1.total_cmp(&a.1).then(a.0.cmp(&b.0))
}

/// The `wanted` largest positive scores of some `tiles` of one width, in decreasing order.
fn tightest<'s>(tiles: impl Iterator<Item = &'s [f64]>, wanted: usize) -> Vec<(usize, f64)> {
    let mut best = Vec::new();
    let mut cutoff = if wanted == 0 { f64::INFINITY } else { 0.0 };
    for (at, scores) in tiles.enumerate() {
        for (j, &score) in (at * scores.len()..).zip(scores) {
            if score > cutoff {
                best.push((j, score));
                if best.len() == 3 * wanted {
                    cutoff = best.select_nth_unstable_by(wanted - 1, order).1.1;
                    best.truncate(wanted);
                }
            }
        }
    }
    if best.len() > wanted {
        best.select_nth_unstable_by(wanted, order);
        best.truncate(wanted);
    }
    best.sort_unstable_by(order);
    best
}
