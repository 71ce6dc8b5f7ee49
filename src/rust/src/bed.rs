//! Reading a PLINK .bed file in place. It is mapped for one call at a time, so R's handle is plain data.

use std::fs::File;
use std::path::Path;

use extendr_api::prelude::*;
use memmap2::{Mmap, MmapOptions};
use ppads_solver::design::{Calls, Dense, Joined, Packed, Storage};

use crate::input::{bytes, doubles, integers};

/// The magic number and the order of the calls.
const HEADER: u64 = 3;

#[cfg(unix)]
fn path_of(name: &[u8]) -> Option<&Path> {
    Some(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name)))
}

#[cfg(not(unix))]
fn path_of(name: &[u8]) -> Option<&Path> {
    std::str::from_utf8(name).ok().map(Path::new)
}

/// The calls, if the file still has room for exactly `len` bytes of them.
fn map(name: &[u8], len: u64) -> Option<Mmap> {
    let file = File::open(path_of(name)?).ok()?;
    if file.metadata().ok()?.len() != HEADER + len {
        return None;
    }
    // SAFETY: the map is read-only and lies inside the file, and any bytes are valid calls. That no
    // other process shortens the file during this one call is the documented duty of the user.
    unsafe { MmapOptions::new().offset(HEADER).len(len.try_into().ok()?).map(&file) }.ok()
}

/// `file` holds the bytes of a path, and `shape` the file's numbers of samples and variants.
fn calls(file: &Robj, shape: &Robj) -> Option<Calls> {
    let &[n_samples, n_variants] = integers(shape)? else { return None };
    let len = (n_samples as u64).div_ceil(4) * n_variants as u64;
    Some(Calls::new(map(bytes(file)?, len)?, n_samples as usize))
}

fn from_zero(positions: &[i32]) -> Vec<usize> {
    positions.iter().map(|position| position.unsigned_abs() as usize - 1).collect()
}

/// The parts are the file, its shape, the sample in each row, the variant in each column or minus its
/// covariate, the mean of each column, and the covariates. `None` if the file cannot be mapped.
pub fn storage(parts: &[Robj]) -> Option<Box<dyn Storage + '_>> {
    let [file, shape, rows, columns, means, covariates] = parts else { return None };
    let (calls, samples) = (calls(file, shape)?, from_zero(integers(rows)?));
    let (mut means, covariates, n) = (doubles(means)?, doubles(covariates)?, samples.len());
    let mut blocks: Vec<Box<dyn Storage>> = Vec::new();
    for run in integers(columns)?.chunk_by(|a, b| a.signum() == b.signum()) {
        let (own_means, later_means) = means.split_at(run.len());
        means = later_means;
        blocks.push(if run[0] > 0 {
            Box::new(Packed::new(calls.clone(), samples.clone(), from_zero(run), own_means))
        } else {
            let columns = from_zero(run).into_iter().map(|j| &covariates[j * n..][..n]);
            Box::new(Dense::from_columns(columns.collect(), n))
        });
    }
    if blocks.len() > 1 { Some(Box::new(Joined::new(blocks))) } else { blocks.pop() }
}

/// The mean call of each of `variants`, or `NULL` if the file cannot be mapped.
/// @noRd
#[extendr]
fn rust_bed_means(file: Robj, shape: Robj, variants: Robj) -> Nullable<Vec<f64>> {
    let variants = from_zero(integers(&variants).expect("the variants are integer"));
    calls(&file, &shape).map(|calls| variants.iter().map(|&variant| calls.mean(variant)).collect()).into()
}

/// Every entry, column by column, or `NULL` if the file cannot be mapped.
/// @noRd
#[extendr]
fn rust_bed_values(parts: List) -> Nullable<Vec<f64>> {
    let parts: Vec<Robj> = parts.values().collect();
    let read = |storage: Box<dyn Storage + '_>| {
        let mut values = vec![0.0; storage.n_stored()];
        values.chunks_mut(storage.n_rows()).enumerate().for_each(|(j, column)| storage.read(j, 0.0, column));
        values
    };
    storage(&parts).map(read).into()
}

extendr_module! {
    mod bed;
    fn rust_bed_means;
    fn rust_bed_values;
}
