//! The inverse of `A[tight, basic]`, where A = X'VX for the variances V of a recent point.
//!
//! Off a vertex the support is larger than the tight set. Its other coefficients are *spare*: they
//! move freely, and the basic ones follow so that the tight scores stay as they are.

use super::products::{combine, cross, times, weighted_gram};
use super::working::WorkingSet;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::kernels::{add_scaled, dot};
use crate::numeric::linalg::invert_independent;

/// A basis serves until a linear predictor has moved this far from where it was made.
pub const DRIFT: f64 = 0.02;
/// A pivot below this share of the mean variance means that a constraint repeats the others.
const DEPENDENT: f64 = 1e-12;

/// What ends a move, as the place of a member.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// Its coefficient reaches zero.
    Zero(usize),
    /// Its score reaches the bound of this sign.
    Bound(usize, f64),
}

/// What is let go to make a move possible, as the place of a member.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Release {
    Coefficient(usize),
    Score(usize),
}

#[derive(Clone, Default)]
pub struct Basis {
    pub basic: Vec<usize>,
    pub tight: Vec<usize>,
    /// For each tight member, a column over the basic ones.
    inverse: Vec<Vec<f64>>,
    /// Times the row weights.
    pub variances: Vec<f64>,
}

pub fn position(places: &[usize], place: usize) -> Option<usize> {
    places.iter().position(|&other| other == place)
}

impl Basis {
    /// Chooses the basic coefficients, and loosens any tight constraint that repeats the others.
    pub fn new(set: &mut WorkingSet, variances: Vec<f64>, monitor: &Monitor) -> Result<Self> {
        let (support, tight) =
            (set.places(|member| member.sign != 0.0), set.places(|member| member.side != 0.0));
        monitor.allow_doubles("a block of X'X", support.len() as f64 * tight.len() as f64)?;
        let gram = weighted_gram(&set.columns(&support), &variances, &set.columns(&tight), monitor)?;
        let found = invert_independent(gram.as_ref(), DEPENDENT * variances.iter().sum::<f64>(), monitor)?;
        for (_, &at) in tight.iter().enumerate().filter(|(l, _)| found.columns.binary_search(l).is_err()) {
            (set.members[at].side, set.members[at].multiplier) = (0.0, 0.0);
        }
        Ok(Self {
            basic: found.rows.iter().map(|&r| support[r]).collect(),
            tight: found.columns.iter().map(|&l| tight[l]).collect(),
            inverse: found.inverse.row_iter().map(|row| row.iter().copied().collect()).collect(),
            variances,
        })
    }

    /// Follows the members to their new `places`.
    pub fn renumber(&mut self, places: &[usize]) {
        self.basic.iter_mut().chain(&mut self.tight).for_each(|at| *at = places[*at]);
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.inverse.iter().map(Vec::as_slice).collect()
    }

    /// The change of the basic coefficients that lowers the tight scores by `falls`.
    pub fn solve(&self, falls: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; self.basic.len()];
        combine(&mut change, &self.columns(), falls);
        change
    }

    /// The change of the multipliers that raises the basic prices by `rises`.
    pub fn solve_transposed(&self, rises: &[f64]) -> Vec<f64> {
        cross(&self.columns(), rises)
    }

    /// `A[places, member]`.
    fn entries(&self, set: &WorkingSet, places: &[usize], member: usize) -> Vec<f64> {
        set.cross(places, &times(&self.variances, &set.members[member].column))
    }

    /// How the basic coefficients change as the released coefficient rises, or score falls, by 1.
    pub fn column(&self, set: &WorkingSet, release: Release) -> Vec<f64> {
        match release {
            Release::Coefficient(at) => {
                self.solve(&self.entries(set, &self.tight, at)).iter().map(|c| -c).collect()
            }
            Release::Score(at) => self.inverse[position(&self.tight, at).expect("it is tight")].clone(),
        }
    }

    /// How the stopped coefficient rises, or score falls, as each tight score falls by 1.
    pub fn row(&self, set: &WorkingSet, stop: Stop) -> Vec<f64> {
        match stop {
            Stop::Zero(at) => {
                let r = position(&self.basic, at).expect("it is basic");
                self.inverse.iter().map(|column| column[r]).collect()
            }
            Stop::Bound(at, _) => self.solve_transposed(&self.entries(set, &self.basic, at)),
        }
    }

    /// Fixes `stop`, whose [`Self::row`] is given, in exchange for `release`.
    pub fn exchange(&mut self, set: &WorkingSet, stop: Stop, mut row: Vec<f64>, release: Release) {
        let mut column = self.column(set, release);
        let pivot = match (stop, release) {
            (_, Release::Score(at)) => row[position(&self.tight, at).expect("it is tight")],
            (Stop::Zero(at), _) => column[position(&self.basic, at).expect("it is basic")],
            (Stop::Bound(at, _), Release::Coefficient(entering)) => {
                let mut image = set.members[entering].column.to_vec();
                combine(&mut image, &set.columns(&self.basic), &column);
                dot(&times(&self.variances, &set.members[at].column), &image)
            }
        };
        if let Release::Coefficient(at) = release {
            self.basic.push(at);
            self.inverse.iter_mut().for_each(|column| column.push(0.0));
            column.push(1.0);
        }
        if let Stop::Bound(at, _) = stop {
            self.tight.push(at);
            self.inverse.push(vec![0.0; self.basic.len()]);
            row.push(-1.0);
        }
        self.inverse.iter_mut().zip(row).for_each(|(own, entry)| add_scaled(own, -entry / pivot, &column));
        if let Stop::Zero(at) = stop {
            let r = position(&self.basic, at).expect("it is basic");
            self.basic.swap_remove(r);
            self.inverse.iter_mut().for_each(|column| _ = column.swap_remove(r));
        }
        if let Release::Score(at) = release {
            let l = position(&self.tight, at).expect("it is tight");
            self.tight.swap_remove(l);
            self.inverse.swap_remove(l);
        }
    }
}
