use ppads_solver::design::Dense;
use ppads_solver::error::Error;
use ppads_solver::models::{Ending, Grid, Penalty};
use ppads_solver::monitor::Monitor;
use ppads_solver::program::Algorithm;

use crate::reference::{Data, PENALTIES, fit, optimality_error, settings};

fn assert_optimal(data: &Data, algorithm: Algorithm, penalty: Penalty, count: usize, tolerance: f64) {
    let mut settings = settings(algorithm, count);
    settings.recipe.penalty = penalty;
    let (program, fit) = (data.program(), data.fit(&settings));
    assert!(fit.models.len() >= count.min(5));
    for model in fit.models {
        let (error, certificate) = (optimality_error(&program, &model.solution), model.solution.certificate);
        assert!(
            error <= tolerance && certificate.error() <= tolerance,
            "{penalty:?}: {error} and {certificate:?}"
        );
    }
}

#[test]
fn simplex_is_optimal_on_wide_and_tall_data() {
    for (seed, (n, p)) in [(30, 300), (90, 200), (200, 40), (3, 50), (20, 1)].into_iter().enumerate() {
        for penalty in PENALTIES {
            assert_optimal(&Data::new(seed as u64, n, p, |x| x), Algorithm::Simplex, penalty, 30, 1e-9);
        }
    }
}

#[test]
fn simplex_is_optimal_where_entries_of_the_block_are_taken_from_their_mirror_images() {
    assert_optimal(&Data::new(5, 300, 900, |x| x), Algorithm::Simplex, Penalty::L1, 12, 1e-9);
}

#[test]
fn simplex_is_optimal_on_degenerate_designs() {
    for seed in 0..30 {
        let shape = if seed % 2 == 0 { f64::signum } else { |x| f64::from(x > 0.7) };
        let data = Data::new(seed, 8 + 2 * seed as usize, 300, shape);
        assert_optimal(&data, Algorithm::Simplex, PENALTIES[seed as usize % 3], 50, 1e-9);
    }
}

#[test]
fn restarted_reaches_the_optimum_without_closing_pivots() {
    // Both shapes span two panels of the resolvent. A tolerance of zero rules the pivots out.
    for (n, p) in [(205, 330), (330, 205)] {
        let data = Data::new(7, n, p, |x| x);
        let mut settings = settings(Algorithm::Restarted, 1);
        settings.grid = Grid::Given(vec![0.1]);
        (settings.recipe.method.tolerance, settings.recipe.method.max_iterations) = (Some(0.0), Some(600));
        let solution = &data.fit(&settings).models[0].solution;
        assert_eq!(solution.iterations, 600);
        assert!(optimality_error(&data.program(), solution) < 1e-6);
    }
}

#[test]
fn no_result_depends_on_the_number_of_threads() {
    let data = Data::new(1, 150, 1500, |x| x);
    for algorithm in [Algorithm::Simplex, Algorithm::Restarted, Algorithm::ParallelPpa] {
        let run = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let models = pool.install(|| data.fit(&settings(algorithm, 3))).models;
            models
                .into_iter()
                .map(|model| (model.estimate.coefficients, model.solution.dual))
                .collect::<Vec<_>>()
        };
        assert!(run(1) == run(2), "{algorithm:?}");
    }
}

#[test]
fn a_path_ends_before_its_first_model_that_is_too_large() {
    let data = Data::new(2, 40, 100, |x| x);
    let mut settings = settings(Algorithm::Simplex, 50);
    let whole = data.fit(&settings);
    settings.max_nonzeros = Some(10);
    let cut = data.fit(&settings);
    assert_eq!(cut.ending, Ending::TooManyNonzeros);
    assert_eq!(
        Some(cut.models.len()),
        whole.models.iter().position(|model| model.estimate.coefficients.len() > 10)
    );
}

#[test]
fn the_monitor_stops_a_fit_and_limits_its_memory() {
    let data = Data::new(3, 40, 100, |x| x);
    let run = |monitor: &Monitor| {
        fit(&Dense::new(&data.x, 40), &data.y, None, &settings(Algorithm::Auto, 10), monitor).err()
    };
    let interrupted = Monitor::default();
    interrupted.interrupt();
    assert_eq!(run(&interrupted), Some(Error::Interrupted));
    assert!(matches!(run(&Monitor::new(1000.0)), Some(Error::Memory { .. })));
}

#[test]
fn a_numerically_singular_design_stays_nearly_feasible_at_lambda_zero() {
    for seed in 0..200 {
        let mut data = Data::new(seed, 35, 60, |x| x);
        let sites = data.x[..35].to_vec();
        let bump =
            |j: usize| sites.iter().map(move |site| (-15.0 * (site + 1.0 - j as f64 / 30.0).powi(2)).exp());
        data.x = (0..60).flat_map(bump).collect();
        let mut settings = settings(Algorithm::Simplex, 1);
        settings.grid = Grid::Given(vec![0.0]);
        assert!(data.fit(&settings).models[0].solution.certificate.infeasibility < 1e-3);
    }
}

#[test]
fn a_path_starts_with_the_unpenalised_features_alone() {
    for seed in 0..40 {
        let data = Data::new(seed, 40, 120, |x| x);
        let mut settings = settings(Algorithm::Simplex, 2);
        settings.penalty_factors = Some((0..120).map(|j| f64::from(j >= 30)).collect());
        let first = &data.fit(&settings).models[0].solution;
        assert_eq!(first.primal.indices, (0..30).collect::<Vec<_>>());
        assert!(first.certificate.error() < 1e-10);
    }
}
