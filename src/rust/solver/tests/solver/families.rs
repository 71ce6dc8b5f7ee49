//! Each family's derivatives, against central differences.

use ppads_solver::family::Expansion;

use crate::likelihoods::{KINDS, Sample};
use crate::reference::{Random, dot};

const N: usize = 40;
const STEP: f64 = 1e-5;

fn assert_near(found: &[f64], expected: &[f64], what: &str) {
    let size = expected.iter().fold(0.0, |size, entry| entry.abs().max(size));
    assert!(size > 1e-4 && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7 * size), "{what}");
}

#[test]
fn gradients_hessians_and_curvatures_are_the_derivatives_of_the_deviance() {
    for (seed, kind) in KINDS.into_iter().enumerate() {
        let (mut sample, mut random) = (Sample::new(kind, seed as u64, N, 3, |x| x), Random(11));
        (sample.weights[3], sample.weights[4]) = (0.0, sample.weights[3] + sample.weights[4]);
        let [at, along, vector] = [(); 3].map(|()| (0..N).map(|_| 2.0 * random.next()).collect::<Vec<_>>());
        for intercept in [false, true] {
            let family = sample.family();
            let likelihood = family.likelihood(&sample.weights, intercept);
            let expand = |step: f64| {
                let moved: Vec<f64> = at.iter().zip(&along).map(|(at, along)| at + step * along).collect();
                likelihood.expand(&moved, None).unwrap()
            };
            let slope = |of: &dyn Fn(&Expansion) -> Vec<f64>| -> Vec<f64> {
                of(&expand(STEP))
                    .iter()
                    .zip(of(&expand(-STEP)))
                    .map(|(up, down)| (up - down) / (2.0 * STEP))
                    .collect()
            };
            let (here, label) = (expand(0.0), |what: &str| format!("the {what} of {kind:?}, {intercept}"));
            let gradient = slope(&|at| vec![-0.5 * likelihood.deviance(&at.predictors, at.intercept)]);
            assert_near(&[dot(&here.residuals, &along)], &gradient, &label("gradient"));
            let hessian = slope(&|at| at.residuals.iter().map(|residual| -residual).collect());
            assert_near(&here.hessian.times(&along), &hessian, &label("Hessian"));
            let curvature = slope(&|at| at.hessian.times(&vector));
            assert_near(&here.hessian.derivative(&vector, &along), &curvature, &label("curvature"));
            // Each place in a group of any size has its own lanes.
            for count in 1..=6 {
                let alongs: Vec<Vec<f64>> =
                    (1..=count).map(|k| along.iter().map(|entry| k as f64 * entry).collect()).collect();
                let alongs: Vec<&[f64]> = alongs.iter().map(Vec::as_slice).collect();
                let bends = here.hessian.bends(&vector, &alongs, 0.3);
                assert_eq!(bends.len(), count);
                for (k, bend) in (1..).zip(bends) {
                    let damped = curvature.iter().zip(&hessian).map(|(c, h)| f64::from(k) * (c - 0.3 * h));
                    assert_near(&bend, &damped.collect::<Vec<_>>(), &label("bend"));
                }
            }
        }
    }
}

#[test]
fn deviances_and_residuals_are_those_of_plain_loops() {
    // Cox's model gives each risk set a scale of its own once the predictors lie far apart.
    for ((seed, kind), stretch) in KINDS.into_iter().enumerate().flat_map(|kind| [(kind, 1.0), (kind, 25.0)])
    {
        let sample = Sample::new(kind, seed as u64, N, 3, |x| x);
        let x: Vec<f64> = sample.x.iter().map(|x| stretch * x).collect();
        let (family, points) = (sample.family(), [&x[..N], &x[2 * N..]]);
        let likelihood = family.likelihood(&sample.weights, false);
        let [first, second] = points.map(|point| sample.expand(point, point));
        let fall = likelihood.deviance(points[0], 0.0) - likelihood.deviance(points[1], 0.0);
        assert_near(&[fall], &[2.0 * (second.value - first.value)], &format!("the deviance of {kind:?}"));
        let residuals = likelihood.expand(points[0], None).unwrap().residuals;
        assert_near(&residuals, &first.residuals, &format!("the residuals of {kind:?}"));
    }
}
