//! The settings that steer only the speed of the simplex method and of Newton's method.
//!
//! No value of these can make a certificate wrong. Tests lower the thresholds, so that small problems take the
//! branches for large ones, and `inst/bench/heuristics.R` switches each heuristic off to count what it saves.
//! The limits that guarantee an end, and the thresholds for rounding error, are constants beside their code.

trait Setting {
    fn from_number(number: f64) -> Self;
}

impl Setting for f64 {
    fn from_number(number: f64) -> Self {
        number
    }
}

impl Setting for usize {
    fn from_number(number: f64) -> Self {
        number as usize
    }
}

impl Setting for bool {
    fn from_number(number: f64) -> Self {
        number != 0.0
    }
}

macro_rules! tuning {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr,)*) => {
        /// One value for each setting.
        #[derive(Clone, Debug)]
        pub struct Tuning {
            $($(#[$doc])* pub $name: $type,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl Tuning {
            /// Changes the setting of this name. Returns false if there is none.
            pub fn set(&mut self, name: &str, value: f64) -> bool {
                match name {
                    $(stringify!($name) => self.$name = Setting::from_number(value),)*
                    _ => return false,
                }
                true
            }
        }
    };
}

tuning! {
    // The steps down a path.

    /// One working set is trusted while lambda falls to this share of itself. A longer step gets waypoints.
    longest_step: f64 = 0.88,
    /// A step of SCAD or MCP goes on from its solution at the lambda before, if lambda falls to no less than this
    /// share. Otherwise it starts from the solution of the step before it.
    longest_reweighted_step: f64 = 0.7,
    /// Each waypoint's lambda is this share of the one before.
    stride: f64 = 0.95,
    /// From a waypoint, the step to the lambda that was asked for may be to this share, so that it is about a stride.
    longest_last_step: f64 = 0.935,
    /// Below this share of lambda_max the path hardly bends, and needs no waypoints.
    last_waypoint: f64 = 1e-4,
    /// A waypoint whose scan shows at least this error is solved again before the path goes on. With less, the
    /// working set lags by under one stride, and catches up at the next waypoint.
    waypoint_lag: f64 = 0.05,
    /// The error that Newton's method may leave at a waypoint.
    waypoint_accuracy: f64 = 2e-3,

    // The batches of lambdas that share one scan.

    /// A batch pivots for at most the work of this many scans, since a failed check undoes it.
    scans_per_batch: f64 = 3.0,
    /// A batch of more lambdas than this has its last point scanned first, which shows most of what it lacks.
    long_batch: usize = 24,
    /// The least chance that a mended point fails its check again, and so wastes the work done beyond it.
    least_risk: f64 = 0.25,

    // The working set.

    /// The loose members of the smallest models, which one step can double in size.
    least_reserve: usize = 16,
    /// A model counts as large beyond this many tight members. Its pivots then cost more than the scans that a
    /// larger working set would save.
    many_tight: usize = 450,
    /// The loose members that join each side, for each tight member of a small model.
    joining: f64 = 0.35,
    /// The loose members that join each side, for each tight member beyond `many_tight`.
    joining_beyond: f64 = 0.25,
    /// The further loose members that may stay, for each tight member of a small model. There it is far cheaper
    /// to carry a member than to bring it back.
    staying: f64 = 0.4,
    /// The further loose members that may stay, for each tight member beyond `many_tight`.
    staying_beyond: f64 = 0.05,
    /// A variable joins for its price only if that has reached this share of its cost. Where the columns are
    /// nearly orthogonal, even the highest prices are far from their bounds.
    near_price: f64 = 0.7,
    /// For each tight member, so many nearly tight constraints bring in their own variables, if all the tight
    /// constraints have theirs in the support.
    paired: f64 = 0.7,
    /// Where scans are dear, the working set takes as many loose members as this share of a scan would pay for.
    bargain: f64 = 0.3,
    /// The most members that it takes for that reason. More would slow every pivot.
    largest_bargain: f64 = 2000.0,
    /// Loose members are dropped after this many pivots for each unit of work in one entry of A. By then they
    /// have cost as much to carry as to bring back.
    pivots_per_entry: f64 = 0.25,

    // Nearly equal columns.

    /// The twin of a tight member has a tiny slack, and moves at a tiny rate. A pivot on that rate would leave the
    /// basis all but singular. So a relative slack up to this counts as a tie, and is widened by perturbation.
    widest_tie: f64 = 1e-5,
    /// The relative slack that perturbation gives in the first phase of a linear program.
    first_margin: f64 = 1e-4,
    /// For the same reason, a level does not stop a descent if its rate is below this share of the largest. The
    /// next restoration mends it.
    slow_rate: f64 = 1e-5,
    /// A lasso can hold both of two twins. When Newton's method starts from one, the constraints with a smaller
    /// pivot than this stay loose.
    least_lasso_pivot: f64 = 1e-5,

    // Scouting.

    /// The smallest model that is scouted. Smaller ones seldom lack a feature.
    least_scouted: usize = 64,
    /// A model is scouted only if its last solve cost this many scans.
    scans_per_solve: f64 = 8.0,
    /// Scouting ends with a step that has more than this many tight constraints for each pivot that it made.
    tight_per_quiet_pivot: usize = 12,
    /// The most scouting steps at one lambda.
    most_scouts: usize = 16,

    // When Newton's method computes its A again.

    /// A step with an older A leaves a share of the error. It is about this much for each unit by which a
    /// predictor has moved since A was computed.
    contraction_per_drift: f64 = 0.2,
    /// A is always renewed if a step would leave more than this share of the error.
    worst_contraction: f64 = 0.5,
    /// An older A also leads to needless pivots. It is renewed once the work done with it would have paid for this
    /// many renewals.
    renewals_spent: f64 = 4.0,
    /// Long steps with an older A can go round in a circle. It is renewed after this many steps in which the error
    /// has not halved.
    circling_steps: usize = 6,

    // One Newton step.

    /// A solution with this many tight constraints for each superbasic coefficient is treated as a vertex.
    tight_per_superbasic: usize = 80,
    /// Between vertices every descent runs to its radius, and a long one breaks more constraints than it is
    /// worth. So the first descent there gets only this share of the radius.
    vertex_descent: f64 = 0.05,
    /// A restoration may do the work of this many pivots for each member. One that needs more has lost its way
    /// among bases that are nearly singular.
    restoring_pivots: f64 = 2.0,
    /// Whether a restoration that fails gives way to a projection. Otherwise a part of its move is taken.
    projects: bool = true,
    /// The constraints are too curved for a descent if the next restoration is longer than this share of it.
    curved_restoration: f64 = 0.3,
    /// A descent that ends at its radius has stopped before its short edges came to rest. After this many steps, the
    /// next such descent is damped instead, as in the method of Levenberg and Marquardt.
    undamped_steps: usize = 5,
    /// The least curvature that damping adds, as a share of the most that an edge could have.
    damping: f64 = 0.1,
    /// While the constraints are restored, a price at its bound may pass it by this share, which allows larger
    /// pivots. The descent puts the prices right.
    price_room: f64 = 1e-3,
    /// The price of a superbasic coefficient may move by this share of its cost during a restoration, since
    /// curvature resists the moves of that coefficient.
    superbasic_room: f64 = 0.1,
    /// The latest multipliers are believed whole if no price passes its cost by more than this share.
    credible_excess: f64 = 0.2,
    /// Looking at the prices costs a pass over the members, so a descent releases at least this many pins at once.
    least_released: usize = 8,
    /// A descent releases one more pin for every so many tight constraints.
    tight_per_release: usize = 64,
}
