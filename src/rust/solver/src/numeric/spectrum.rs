//! Upper estimates of largest eigenvalues, by the Lanczos method.

use faer::Mat;

use super::kernels::{add_scaled, dot};
use crate::error::Result;

/// The estimate is its Ritz value plus its residual. It stops once that residual is this small,
const SHARP: f64 = 1e-11;
/// or, after the given steps, this small. A step size needs no more.
const ROUGH: (usize, f64) = (30, 1e-2);
const MOST_STEPS: usize = 100;

/// One recurrence: its last two vectors, and the tridiagonal matrix so far.
struct Recurrence {
    place: usize,
    vector: Vec<f64>,
    previous: Vec<f64>,
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
}

/// For each of `labels`, the largest eigenvalue of K_label K. `outer` multiplies each vector by the
/// semidefinite K or, given a label for each, by its K_label.
pub fn lanczos(
    n_rows: usize,
    labels: &[usize],
    outer: impl Fn(&[&[f64]], Option<&[usize]>) -> Result<Vec<Vec<f64>>>,
) -> Result<Vec<f64>> {
    // Any start without structure will do, and starting inside the block ends a small one early.
    let seed: Vec<f64> = (0..n_rows).map(|i| ((i * i + i + 1) as f64).sin()).collect();
    let start = |(place, vector)| Recurrence {
        place,
        vector,
        previous: vec![0.0; n_rows],
        diagonal: Vec::new(),
        off_diagonal: Vec::new(),
    };
    let mut running: Vec<_> =
        outer(&vec![&seed[..]; labels.len()], Some(labels))?.into_iter().enumerate().map(start).collect();
    let mut eigenvalues = vec![0.0; labels.len()];
    while !running.is_empty() {
        let products = outer(&running.iter().map(|run| &run.vector[..]).collect::<Vec<_>>(), None)?;
        let mut going = Vec::new();
        for (mut run, mut product) in running.into_iter().zip(products) {
            let norm = dot(&run.vector, &product).max(0.0).sqrt();
            let (value, residual) = run.estimate(norm);
            eigenvalues[run.place] = value + residual;
            let steps = run.diagonal.len();
            let tolerance = if steps >= ROUGH.0 { ROUGH.1 } else { SHARP };
            if norm > 0.0 && steps < MOST_STEPS && (steps == 0 || residual > tolerance * value) {
                run.vector.iter_mut().chain(&mut product).for_each(|entry| *entry /= norm);
                run.off_diagonal.push(norm);
                going.push((run, product));
            }
        }
        let own_labels: Vec<usize> = going.iter().map(|(run, _)| labels[run.place]).collect();
        let inputs: Vec<&[f64]> = going.iter().map(|(_, product)| &product[..]).collect();
        let nexts = if going.is_empty() { Vec::new() } else { outer(&inputs, Some(&own_labels))? };
        let orthogonalise = |((mut run, product), mut next): ((Recurrence, Vec<f64>), Vec<f64>)| {
            let diagonal = dot(&next, &product);
            add_scaled(&mut next, -diagonal, &run.vector);
            add_scaled(&mut next, -run.off_diagonal[run.diagonal.len()], &run.previous);
            run.diagonal.push(diagonal);
            run.previous = std::mem::replace(&mut run.vector, next);
            run
        };
        running = going.into_iter().zip(nexts).map(orthogonalise).collect();
    }
    Ok(eigenvalues)
}

impl Recurrence {
    /// The largest Ritz value and its residual, given the norm of the next vector.
    fn estimate(&self, next_norm: f64) -> (f64, f64) {
        let size = self.diagonal.len();
        if size == 0 {
            return (0.0, 0.0);
        }
        let tridiagonal = Mat::from_fn(size, size, |i, j| match i.abs_diff(j) {
            0 => self.diagonal[i],
            1 => self.off_diagonal[i.max(j)],
            _ => 0.0,
        });
        match tridiagonal.self_adjoint_eigen(faer::Side::Lower) {
            Ok(eigen) => (eigen.S()[size - 1], next_norm * eigen.U()[(size - 1, size - 1)].abs()),
            // The trace bounds a semidefinite matrix.
            Err(_) => (self.diagonal.iter().sum(), next_norm),
        }
    }
}
