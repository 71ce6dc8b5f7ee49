use faer::Mat;
use ppads_solver::design::{Calls, Dense, Joined, Moments, Observations, Packed, Samples, Storage, View};
use ppads_solver::monitor::Monitor;

use crate::reference::Random;

const VARIANTS: usize = 11;

/// Random bytes, so that a quarter of the calls are missing and the padding is not zero.
struct File {
    calls: Calls,
    means: Vec<f64>,
    /// By variant and sample, with the means filled in.
    counts: Vec<Vec<f64>>,
}

impl File {
    fn new(n: usize) -> Self {
        let mut random = Random(n as u64);
        let bytes: Vec<u8> =
            (0..VARIANTS * n.div_ceil(4)).map(|_| (128.0 + 128.0 * random.next()) as u8).collect();
        let (mut means, mut counts) = (Vec::new(), Vec::new());
        for variant in bytes.chunks(n.div_ceil(4)) {
            let call = |i: usize| match variant[i / 4] / 4u8.pow(i as u32 % 4) % 4 {
                0b00 => Some(2.0),
                0b10 => Some(1.0),
                0b11 => Some(0.0),
                _ => None,
            };
            let mean = (0..n).filter_map(call).sum::<f64>() / (0..n).filter_map(call).count() as f64;
            means.push(mean);
            counts.push((0..n).map(|i| call(i).unwrap_or(mean)).collect());
        }
        Self { calls: Calls::new(bytes, n), means, counts }
    }

    fn packed(&self, samples: &[usize]) -> Packed<'_> {
        Packed::new(
            self.calls.clone(),
            Samples::new(&self.calls, samples.to_vec()),
            (0..VARIANTS).collect(),
            &self.means,
        )
    }
}

/// All samples, most of them, a few, all backwards, and a resample.
fn selections(n: usize) -> [Vec<usize>; 5] {
    let mut random = Random(7);
    [
        (0..n).collect(),
        (0..n).filter(|_| random.next() > -0.6).collect(),
        (0..n).step_by(7).collect(),
        (0..n).rev().collect(),
        (0..2 * n).map(|_| (n as f64 * random.next().abs()) as usize % n).collect(),
    ]
}

fn vectors(n: usize, count: usize) -> Vec<Vec<f64>> {
    let mut random = Random(3);
    (0..count).map(|_| (0..n).map(|_| random.next()).collect()).collect()
}

fn cross(storage: &dyn Storage, columns: &[usize], vectors: &[Vec<f64>]) -> Mat<f64> {
    let mut products = Mat::full(columns.len(), vectors.len(), f64::NAN);
    assert!(storage.cross(columns, vectors, products.as_mut()));
    products
}

#[test]
fn packed_calls_give_the_counts_and_products_of_plain_loops() {
    for n in [9, 32, 511, 512, 513, 1026, 1539] {
        let file = File::new(n);
        assert_eq!(
            (0..VARIANTS).map(|j| file.calls.mean_and_call_rate(j)[0]).collect::<Vec<_>>(),
            file.means
        );
        for samples in selections(n) {
            let (packed, vectors) = (file.packed(&samples), vectors(samples.len(), 5));
            let products = cross(&packed, &(0..VARIANTS).collect::<Vec<_>>(), &vectors);
            for (j, counts) in file.counts.iter().enumerate() {
                let expected: Vec<f64> = samples.iter().map(|&i| counts[i] - 0.5).collect();
                let (rows, mut found) = ((0..samples.len()).collect::<Vec<_>>(), vec![9.0; samples.len()]);
                packed.read(j, 0.5, &mut found);
                assert_eq!(found, expected);
                packed.gather(j, &rows[1..], 0.5, &mut found);
                assert_eq!(found[..rows.len() - 1], expected[1..]);
                for (v, vector) in vectors.iter().enumerate() {
                    let product: f64 = samples.iter().zip(vector).map(|(&i, entry)| counts[i] * entry).sum();
                    assert!((products[(j, v)] - product).abs() < 1e-11);
                }
            }
        }
    }
}

#[test]
fn a_product_does_not_depend_on_what_shares_its_call() {
    let (file, samples) = (File::new(1301), (0..1301).collect::<Vec<_>>());
    let (vectors, covariates) = (vectors(1301, 23), vectors(2 * 1301, 1).concat());
    let joined = Joined::new(vec![Box::new(Dense::new(&covariates, 1301)), Box::new(file.packed(&samples))]);
    let columns = [4, 0, 12, 3, 2, 7, 9, 1, 5];
    let together = cross(&joined, &columns, &vectors);
    for (c, &j) in columns.iter().enumerate() {
        let values = if j < 2 { &covariates[j * 1301..][..1301] } else { &file.counts[j - 2] };
        for (v, vector) in vectors.iter().enumerate() {
            assert_eq!(together[(c, v)], cross(&joined, &[j], &vectors[v..=v])[(0, 0)]);
            let product: f64 = values.iter().zip(vector).map(|(x, entry)| x * entry).sum();
            assert!((together[(c, v)] - product).abs() < 1e-11);
        }
    }
}

#[test]
fn a_combination_of_variants_and_covariates_is_that_of_plain_loops() {
    let file = File::new(1301);
    for samples in selections(1301) {
        let (n, monitor) = (samples.len(), Monitor::default());
        let covariate = vectors(n, 1).remove(0);
        let joined = Joined::new(vec![Box::new(Dense::new(&covariate, n)), Box::new(file.packed(&samples))]);
        let rows =
            Observations { response: vec![0.0; n], weights: vec![0.25; n], mean: 0.0, intercept: true };
        // The fifth column seems to lie far from the origin, and so is centred before it is added.
        let moments =
            |j: usize| Moments { centre: if j == 4 { 50.0 } else { 0.5 }, spread: 1.0, product: 0.0 };
        let moments: Vec<Moments> = (0..=VARIANTS).map(moments).collect();
        let view = View::streaming(&joined, &rows, &moments, &[2.0; VARIANTS + 1], &monitor);
        let factor = |j: usize| (j as f64 + 1.0).sin();
        let image = view.image(&(0..=VARIANTS).map(|j| (j, factor(j))).collect()).unwrap();
        for (row, &sample) in samples.iter().enumerate() {
            let x = |j: usize| if j == 0 { covariate[row] } else { file.counts[j - 1][sample] };
            let expected: f64 = (0..=VARIANTS).map(|j| factor(j) * (x(j) - moments[j].centre) / 4.0).sum();
            assert!((image[row] - expected).abs() < 1e-13);
        }
    }
}
