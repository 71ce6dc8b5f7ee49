//! The thresholds that tell a number from rounding error, each with its reason.
//!
//! Those that only steer one algorithm are kept with it: they change its path, and the certificate
//! still judges its answer.

// The certificate.

/// What an exact method must reach by default: half the digits, leaving the rest for conditioning.
pub const EXACT_CERTIFICATE: f64 = 1e-8;

/// The same for an iterative method, which pays dearly for each further digit.
pub const ITERATIVE_CERTIFICATE: f64 = 1e-4;

/// The same for curved constraints, which Newton's method only approaches.
pub const CURVED_CERTIFICATE: f64 = 1e-6;

/// The error of an entry of A u, relative to the sum of the sizes of its terms.
pub const PRODUCT_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Below this share of the support's largest weight, a weight can drown in that error.
pub const SLIGHT_WEIGHT: f64 = 1e-3;

/// Only a projection that failed outright leaves this many times that error on a free feature.
pub const FAILED_PROJECTION: f64 = 1e3;

/// Constraints are ranked against at least this share of lambda_max, so that they have an order at
/// lambda 0.
pub const LEAST_LAMBDA: f64 = 1e-10;

/// The relative error of the gain along a ray, whose rates carry the error of a solve.
pub const RAY_ROUNDING: f64 = 1e-11;

// The data.

/// A spread below this share of the mean is rounding error, as between 0.1 + 0.2 and 0.3.
pub const CONSTANT_SPREAD: f64 = 4.0 * f64::EPSILON;

/// Mean squares outside this range leave no room for products of columns.
pub const USABLE_SQUARES: std::ops::Range<f64> = 1e-280..1e280;

/// A column whose largest square is below this may look constant only because its spread underflows.
pub const TINY_SQUARE: f64 = 1e-240;

/// Columns of unit norm are the same if their products with a vector of unit entries agree this well:
/// above the rounding error of centring and of the sum, and too little for a certificate to notice.
pub const SAME_COLUMN: f64 = 1e-13;

/// What may be left of a unit vector outside a basis: the rounding error of a product with it.
pub const OUTSIDE_SPAN: f64 = 2e-14;

/// In a matrix with entries of at most 1, a smaller pivot is the rounding error of the elimination.
pub const DEPENDENT_PIVOT: f64 = 1e-13;

/// Others determine a column if they leave less than this share of its variance. The products that measure it
/// are good to about 1e-14, and an inverse loses a few digits more.
pub const DETERMINED: f64 = 1e-11;

/// A matrix counts as positive semidefinite if adding this share of its diagonal makes it definite. That is far
/// above the rounding error of forming a singular one from data.
pub const SEMIDEFINITE: f64 = 1e-9;

/// Near saturation, the variances of all the rows of a rare column can vanish. Its unit stays at least this share
/// of its plain norm, since the rounding error of its score, in a smaller unit, would hide the misses of all others.
pub const LEAST_SPREAD: f64 = 1e-6;

/// If unpenalised features leave less than this share of lambda_max, they fit exactly.
pub const EXACT_FIT: f64 = 1e-9;

/// A score below this share of the response's size is the rounding error of the residuals. A curved path
/// judges its first score so, as it has no lambda_max from before its unpenalised features.
pub const VANISHED_SCORE: f64 = 1e-12;

/// Newton steps that stay this long, in the linear predictors, though nothing is left to gain, lead to
/// infinity.
pub const RUNAWAY_STEP: f64 = 0.02;

// Paths.

/// LLA has settled once no weight moves by more than this, which no certificate could notice.
pub const SETTLED_WEIGHT: f64 = 1e-10;

/// A default grid ends once this share of the deviance is left, as glmnet's does.
pub const SATURATED_DEVIANCE: f64 = 1e-3;

/// A residual sum of squares below this share of its terms has lost four digits to cancellation, and
/// is taken from the residuals instead.
pub const CANCELLED_SQUARE: f64 = 1e-4;

/// How far above a lower bound the smallest feasible lambda is first looked for, as a share of it:
/// beyond rounding error, and within the certificate.
pub const FEASIBLE_MARGIN: f64 = 1e-9;
