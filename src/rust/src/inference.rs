//! The bindings of CLIME and of debiasing.

use extendr_api::prelude::*;
use ppads_solver::design::Observations;
use ppads_solver::models::clime;
use ppads_solver::models::covariance::Covariance;
use ppads_solver::models::nodewise::{self, Finding, Outcome};
use ppads_solver::program::{Algorithm, Certificate, Method, Solution};

use crate::host::Host;
use crate::input::{self, doubles, number, numbers};
use crate::{output, storage};

/// A CLIME path, or the columns that kept it from being solved.
#[derive(Default)]
struct Precision {
    constant: Vec<usize>,
    twins: Vec<[usize; 2]>,
    centres: Vec<f64>,
    scales: Vec<f64>,
    lambda_max: f64,
    lambdas: Vec<f64>,
    columns: Vec<Vec<Solution>>,
}

/// Solves CLIME for the rows of `x` that have a weight, or else for `covariance`.
/// @noRd
#[extendr]
fn rust_clime(x: List, covariance: Robj, row_weights: Robj, settings: List, host: List) -> List {
    let parts: Vec<Robj> = x.values().collect();
    let storage = (!parts.is_empty()).then(|| storage::borrow(&parts));
    let given = doubles(&covariance).map(|values| (values, covariance.nrows()));
    let (storage, row_weights) = (storage.as_deref(), doubles(&row_weights));
    let required = |name: &str| number(&settings, name).expect("the setting is given");
    let (standardise, is_resample) = (required("standardize") != 0.0, required("resample") != 0.0);
    let (ridge, count, ratio) =
        (required("perturb"), required("nlambda") as usize, required("lambda_min_ratio"));
    let (lambdas, grid_end) = (numbers(&settings, "lambda"), number(&settings, "grid_end"));
    let method = input::method(&settings);
    let found = Host::new(&host).run(|monitor, _| {
        let mut covariance = match (storage, given) {
            (Some(storage), _) => Covariance::of_rows(storage, row_weights, standardise, monitor)?,
            (None, Some((values, p))) => Covariance::given(values, p, standardise, monitor)?,
            (None, None) => unreachable!("either x or a covariance is given"),
        };
        let (constant, twins) = (covariance.constant(), covariance.twins());
        if !is_resample && (!constant.is_empty() || (!twins.is_empty() && ridge == 0.0)) {
            return Ok(Precision { constant, twins, ..Precision::default() });
        }
        covariance.perturb(ridge);
        let Covariance { matrix, centres, scales } = covariance;
        let lambda_max = clime::empty_graph_lambda(matrix.as_ref());
        let min_ratio = grid_end.map_or(ratio, |end| ratio.min(end / lambda_max));
        let lambdas = lambdas.unwrap_or_else(|| clime::grid(lambda_max, min_ratio, count));
        let columns = clime::solve(matrix.as_ref(), &lambdas, &method, monitor)?;
        Ok(Precision { constant, twins, centres, scales, lambda_max, lambdas, columns })
    });
    output::status(found, |found| precision(&found, &method))
}

fn precision(found: &Precision, method: &Method) -> List {
    let count = found.columns.first().map_or(0, Vec::len);
    let at = |step: usize| found.columns.iter().map(move |solutions| &solutions[step]);
    let certificates: Vec<Certificate> =
        (0..count).flat_map(at).map(|solution| solution.certificate).collect();
    let (gap, infeasibility, converged) = judged(&certificates, method);
    let from_one = |columns: &[usize]| columns.iter().map(|&j| j as i32 + 1).collect::<Vec<_>>();
    let primal = |step| output::sparse_columns(at(step).map(|solution| &solution.primal));
    let dual = |step| output::sparse_columns(at(step).map(|solution| &solution.dual));
    list!(
        constant = from_one(&found.constant),
        twins = from_one(found.twins.as_flattened()),
        centre = &found.centres[..],
        scale = &found.scales[..],
        lambda_max = found.lambda_max,
        lambda = &found.lambdas[..count],
        lambda_infeasible = found.lambdas.get(count).copied(),
        beta = List::from_values((0..count).map(primal).collect::<Vec<_>>()),
        dual = List::from_values((0..count).map(dual).collect::<Vec<_>>()),
        gap = gap,
        infeasibility = infeasibility,
        converged = converged
    )
}

/// Regresses some columns of `x` on the others, and sets each against a pilot's `residuals`.
/// @noRd
#[extendr]
fn rust_nodewise(x: List, residuals: Robj, row_weights: Robj, settings: List, host: List) -> List {
    let parts: Vec<Robj> = x.values().collect();
    let storage = storage::borrow(&parts);
    let required = |name: &str| numbers(&settings, name).expect("the setting is given");
    let residuals = doubles(&residuals).expect("the residuals are double");
    let rows = Observations::new(residuals, doubles(&row_weights), required("intercept")[0] != 0.0);
    let settings = nodewise::Settings {
        columns: required("columns").iter().map(|&j| j as usize - 1).collect(),
        lambda: required("lambda")[0],
        penalty_factors: numbers(&settings, "penalty_factor"),
        method: input::method(&settings),
    };
    let found =
        Host::new(&host).run(|monitor, _| nodewise::regress(storage.as_ref(), &rows, &settings, monitor));
    output::status(found, |found| findings(&found, &settings.method))
}

fn findings(found: &[Finding], method: &Method) -> List {
    let describe = |(outcome, _): &Finding| match *outcome {
        Outcome::Estimated { correction, spread } => ("estimated", correction, spread),
        Outcome::Constant => ("constant", f64::NAN, f64::NAN),
        Outcome::Excluded => ("excluded", f64::NAN, f64::NAN),
        Outcome::Determined => ("determined", f64::NAN, f64::NAN),
    };
    let (status, correction, spread): (Vec<_>, Vec<_>, Vec<_>) = found.iter().map(describe).collect();
    let certificates: Vec<Certificate> = found.iter().filter_map(|finding| finding.1).collect();
    let (gap, infeasibility, converged) = judged(&certificates, method);
    list!(
        status = status,
        correction = correction,
        spread = spread,
        gap = gap,
        infeasibility = infeasibility,
        converged = converged
    )
}

/// The gaps, the infeasibilities, and whether both are within the tolerance.
fn judged(certificates: &[Certificate], method: &Method) -> (Vec<f64>, Vec<f64>, Vec<bool>) {
    let tolerance = method.tolerance_for(Algorithm::Simplex);
    certificates.iter().map(|one| (one.gap, one.infeasibility, one.error() <= tolerance)).collect()
}

extendr_module! {
    mod inference;
    fn rust_clime;
    fn rust_nodewise;
}
