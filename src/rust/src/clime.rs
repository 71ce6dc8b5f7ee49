//! The binding of CLIME.

use extendr_api::prelude::*;
use ppads_solver::models::clime;
use ppads_solver::models::covariance::Covariance;
use ppads_solver::program::{Certificate, Method, Solution};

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
    let (gap, infeasibility, converged) = output::judged(&certificates, method);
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

extendr_module! {
    mod clime;
    fn rust_clime;
}
