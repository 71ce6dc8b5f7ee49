use ppads_solver::design::{Dense, Sparse};
use ppads_solver::error::Error;
use ppads_solver::models::Fit;
use ppads_solver::monitor::Monitor;
use ppads_solver::program::Algorithm;

use crate::reference::{Data, Random, fit, settings};

fn assert_same_path(left: &Fit, right: &Fit, p: usize) {
    assert_eq!(left.models.len(), right.models.len());
    for (left, right) in left.models.iter().zip(&right.models) {
        let pairs =
            left.estimate.coefficients.to_dense(p).into_iter().zip(right.estimate.coefficients.to_dense(p));
        assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

/// Whole numbers, of which about two in three are zero.
fn counts() -> Data {
    Data::new(5, 60, 150, |x| if x.abs() < 0.7 { 0.0 } else { (1000.0 * x).round() })
}

#[test]
fn every_storage_gives_the_same_path() {
    let (data, settings) = (counts(), settings(Algorithm::Simplex, 40));
    let expected = data.fit(&settings);
    let integers: Vec<i32> = data.x.iter().map(|&x| x as i32).collect();
    assert_same_path(&data.fit_stored(&Dense::new(&integers, 60), &settings), &expected, 150);

    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in data.x.chunks(60) {
        rows.extend((0..60).filter(|&i| column[i as usize] != 0.0));
        values.extend(column.iter().filter(|&&x| x != 0.0));
        starts.push(rows.len() as i32);
    }
    let sparse = Sparse { n_rows: 60, starts: &starts, rows: &rows, values: &values };
    assert_same_path(&data.fit_stored(&sparse, &settings), &expected, 150);
}

#[test]
fn a_huge_mean_costs_no_accuracy() {
    let (data, settings) = (counts(), settings(Algorithm::Simplex, 40));
    let shifted: Vec<f64> = data.x.iter().map(|x| x + 1e10).collect();
    assert_same_path(&data.fit_stored(&Dense::new(&shifted, 60), &settings), &data.fit(&settings), 150);
}

#[test]
fn a_whole_number_weight_repeats_its_row() {
    let (data, settings) = (Data::new(6, 40, 90, |x| x), settings(Algorithm::Simplex, 20));
    let mut random = Random(1);
    let weights: Vec<f64> = (0..40).map(|_| (1.5 + 1.5 * random.next()).floor()).collect();
    let repeat = |column: &[f64]| -> Vec<f64> {
        column.iter().zip(&weights).flat_map(|(&x, &weight)| vec![x; weight as usize]).collect()
    };
    let repeated = Data { x: data.x.chunks(40).flat_map(repeat).collect(), y: repeat(&data.y) };
    let weighted = fit(&Dense::new(&data.x, 40), &data.y, Some(&weights), &settings, &Monitor::default());
    assert_same_path(&weighted.unwrap(), &repeated.fit(&settings), 90);
}

#[test]
fn the_first_unusable_column_is_reported() {
    for (value, expected) in [
        (f64::NAN, Error::NonFinite { column: 7 }),
        (f64::NEG_INFINITY, Error::NonFinite { column: 7 }),
        (1e200, Error::ExtremeScale { column: 7 }),
    ] {
        let mut data = Data::new(8, 10, 900, |x| x);
        (data.x[73], data.x[8001]) = (value, value);
        let settings = settings(Algorithm::Simplex, 5);
        let outcome = fit(&Dense::new(&data.x, 10), &data.y, None, &settings, &Monitor::default());
        assert_eq!(outcome.err(), Some(expected));
    }
}
