use faer::MatRef;
use ppads_solver::design::Given;
use ppads_solver::models::Penalty;
use ppads_solver::monitor::Monitor;
use ppads_solver::numeric::SparseVector;
use ppads_solver::program::{Algorithm, Certificate, Claim, Problem, Solution, certify};

use crate::reference::{Data, dot, settings};

/// The program, and an optimal pair for it with some coefficients free of the penalty.
fn solved(penalty: Penalty) -> ((Vec<f64>, Vec<f64>), Solution) {
    let data = Data::new(11, 40, 80, |x| x);
    let mut settings = settings(Algorithm::Simplex, 10);
    settings.recipe.penalty = penalty;
    (data.program(), data.fit(&settings).models.swap_remove(5).solution)
}

fn check((a, c): &(Vec<f64>, Vec<f64>), claim: Claim<'_>) -> Certificate {
    let (monitor, weights) = (Monitor::default(), vec![1.0; c.len()]);
    let design = Given::new(MatRef::from_column_major_slice(a, c.len(), c.len()), &monitor);
    certify(&Problem::new(&design, c, &weights, &weights).unwrap(), claim).unwrap()
}

fn nudged(point: &SparseVector, feature: usize, by: f64) -> SparseVector {
    point.iter().chain([(feature, by)]).collect()
}

#[test]
fn any_nudge_to_either_point_is_rejected() {
    let (program, solution) = solved(Penalty::L1);
    assert!(check(&program, solution.claim()).error() < 1e-12);
    for feature in 0..80 {
        for by in [-1e-4, 1e-4] {
            let (primal, dual) = (nudged(&solution.primal, feature, by), nudged(&solution.dual, feature, by));
            assert!(check(&program, Claim { primal: &primal, ..solution.claim() }).error() > 1e-7);
            assert!(check(&program, Claim { dual: &dual, ..solution.claim() }).gap > 1e-7);
        }
    }
}

#[test]
fn infeasibility_is_the_largest_excess_over_lambda() {
    let (program, solution) = solved(Penalty::L1);
    let primal = nudged(&solution.primal, 70, 0.5);
    let residuals =
        program.0.chunks(80).zip(&program.1).map(|(a, c)| (c - dot(a, &primal.to_dense(80))).abs());
    let expected = residuals.fold(0.0, f64::max) / solution.instance.lambda - 1.0;
    assert!(
        (check(&program, Claim { primal: &primal, ..solution.claim() }).infeasibility - expected).abs()
            < 1e-12
    );
}

#[test]
fn an_inflated_dual_point_is_scaled_back() {
    let (program, solution) = solved(Penalty::L1);
    let dual = solution.dual.iter().map(|(j, u)| (j, 3.0 * u)).collect();
    assert!(check(&program, Claim { dual: &dual, ..solution.claim() }).gap < 1e-12);
}

#[test]
fn free_features_are_projected_out_of_the_dual_point() {
    let (program, solution) = solved(Penalty::Scad { a: 3.7 });
    let (free, _) = solution.instance.weight_factors.iter().find(|entry| entry.1 == 0.0).unwrap();
    assert!(solution.primal.len() > solution.instance.weight_factors.len());
    let dual = nudged(&solution.dual, free, 0.3);
    assert!(check(&program, Claim { dual: &dual, ..solution.claim() }).gap < 1e-12);
}

#[test]
fn a_point_that_is_not_a_number_is_rejected() {
    let (program, solution) = solved(Penalty::L1);
    let primal = nudged(&solution.primal, 0, f64::NAN);
    assert_eq!(check(&program, Claim { primal: &primal, ..solution.claim() }), Certificate::UNKNOWN);
}
